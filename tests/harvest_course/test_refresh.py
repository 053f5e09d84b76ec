"""Refresh stores what strict nbval reproduces, the same way each time, and spoils nothing when it fails."""

import json
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from harvest_course.notebooks import ROOT

PROGRESS = """from tqdm.auto import tqdm
print("one", flush=True)
for _ in tqdm(range(3)):
    pass
print("two")"""
EXPLORER = """from ipywidgets import IntSlider
still = {"image/png": "aGk=", "text/plain": "Explorer"}
display(IntSlider()._repr_mimebundle_() | still, raw=True)"""
FIGURE = "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()"


@pytest.fixture
def project(tmp_path):
    """A project with its own helpers and errata, whose user has a broken kernel named python3."""
    shutil.copytree(ROOT / "harvest_course", tmp_path / "harvest_course")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    files = {
        "harvest_course/errata.py": "def write(): print('errata written')",
        "helpers/__init__.py": "NAME = 'this copy'",
        "jupyter/kernels/python3/kernel.json": json.dumps({"argv": ["absent"], "display_name": "Other"}),
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "helpers" / "show").mkdir()
    shutil.copy(ROOT / "helpers" / "show" / "files.py", tmp_path / "helpers" / "show")
    (tmp_path / "notebooks").mkdir()
    return tmp_path


def write(project, name, *sources):
    cells = [new_markdown_cell("# Δ\r\nprey"), *map(new_code_cell, sources)]
    path = project / "notebooks" / name
    nbformat.write(new_notebook(cells=cells, metadata={"widgets": {"state": {}}}), path)
    return path


def run(project, *arguments):
    variables = os.environ | {"JUPYTER_PATH": str(project / "jupyter"), "MPLBACKEND": "Agg"}
    command = [sys.executable, "-m", *arguments]
    return subprocess.run(command, cwd=project, env=variables, capture_output=True, text=True, timeout=300)


def test_outputs_are_clean_repeatable_and_pass_nbval(project):
    sources = [PROGRESS, EXPLORER, FIGURE, "import helpers\nhelpers.NAME"]
    path = write(project, "01_a.ipynb", *sources)
    assert run(project, "harvest_course.refresh").stdout.splitlines() == [
        "notebooks/01_a.ipynb: updated",
        "errata written",
    ]
    stored = path.read_bytes()
    progress, explorer, figure, name = (cell.outputs for cell in nbformat.read(path, 4).cells[1:])
    assert [output.text for output in progress] == ["one\ntwo\n"]
    assert [output.data for output in explorer] == [{"image/png": "aGk=", "text/plain": "Explorer"}]
    assert "image/png" in figure[0].data
    assert name[0].data["text/plain"] == "'this copy'"
    assert "Δ".encode() in stored
    assert [
        word for word in (b"\r", b"\\r", b"widget-", b'"widgets', b'"version', b"iopub") if word in stored
    ] == []

    write(project, "01_a.ipynb", *sources)  # with new random cell ids
    assert run(project, "harvest_course.refresh", "01").returncode == 0
    assert path.read_bytes() == stored
    assert "4 passed" in run(project, "pytest", "notebooks", "-n2").stdout

    path.write_bytes(stored.replace(b'"two\\n"', b'"too\\n"'))
    assert "Cell 0: Cell outputs differ" in run(project, "pytest", "notebooks", "-x").stdout


def test_a_failing_notebook_is_untouched_and_the_rest_go_on(project):
    failing, damaged = write(project, "01_a.ipynb", "1", "1 / 0"), write(project, "02_b.ipynb")
    damaged.write_text("<<<<<<< HEAD")
    write(project, "03_c.ipynb", "1")
    before = failing.read_bytes()
    done = run(project, "harvest_course.refresh")
    assert done.returncode == 1
    assert "01_a.ipynb is left as it was: code cell 2 failed" in done.stderr
    assert "ZeroDivisionError" in done.stderr
    assert "02_b.ipynb is left as it was: it is not a valid notebook" in done.stderr
    assert "03_c.ipynb: updated" in done.stdout
    assert (failing.read_bytes(), damaged.read_text()) == (before, "<<<<<<< HEAD")
    assert len(list(failing.parent.iterdir())) == 3


def test_an_edit_saved_during_the_run_is_kept(project):
    path = write(project, "01_a.ipynb", "from pathlib import Path\nPath('01_a.ipynb').write_text('edited')")
    assert "edited while it ran" in run(project, "harvest_course.refresh").stderr
    assert path.read_text() == "edited"


def test_an_unknown_notebook_is_refused(project):
    done = run(project, "harvest_course.refresh", "09")
    assert done.returncode == 2
    assert "'09' names no notebooks" in done.stderr
