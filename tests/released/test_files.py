"""The second promise: parameter files and folders of lessons from a release open whole."""

import shutil
import tomllib
from fractions import Fraction

import nbformat
import pytest

from harvest_course import cli
from harvest_course.notebooks import find_notebooks
from harvest_course.refresh import run
from helpers import load


def test_parameter_files_hold_the_same_numbers(release):
    files = sorted(release.glob("data/*.toml"))
    assert len(files) >= 7
    for path in files:
        document = tomllib.loads(path.read_text("utf-8"))
        sets = {name: table for name, table in document.items() if isinstance(table, dict)}
        shared = {name: value for name, value in document.items() if name not in sets}
        loaded = load(path)
        assert list(loaded) == list(sets)
        for name, table in sets.items():
            given = shared | table
            assert (loaded[name].source, loaded[name].note) == (given.pop("source"), given.pop("note"))
            assert loaded[name] == {key: number(value) for key, value in given.items()}


def number(value):
    if isinstance(value, list):
        return [number(entry) for entry in value]
    return float(Fraction(value)) if isinstance(value, str) else value


@pytest.fixture(scope="module")
def folder(release, tmp_path_factory):
    """A reader's copy of the release, with no code beside it."""
    copy = tmp_path_factory.mktemp("reader")
    for name in ("notebooks", "data"):
        shutil.copytree(release / name, copy / name)
    return copy


def test_a_new_copy_changes_nothing_in_the_folder(folder):
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    assert cli.main(["copy", str(folder)]) == 0
    assert {path: path.read_bytes() for path in before} == before


def verdicts(notebook):
    """Return what each exercise's check said of its answer: the heading, without the hint."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    texts = [output.get("data", {}).get("text/plain", "") for output in outputs]
    return [text.partition(".")[0] for text in texts if text.startswith(("Right.", "Not yet.", "No answer"))]


def test_every_notebook_runs_and_marks_answers_as_it_did(folder, subtests):
    paths = find_notebooks(folder / "notebooks")
    assert len(paths) >= 14
    for path in paths:
        with subtests.test(path.relative_to(folder).as_posix()):
            notebook = nbformat.read(path, 4)
            stored = verdicts(notebook)
            run(notebook, path.parent)
            assert stored
            assert verdicts(notebook) == stored
