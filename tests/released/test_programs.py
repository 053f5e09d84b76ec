"""The first promise: what was written against a release keeps working."""

import doctest
import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from harvest_course.notebooks import ROOT
from helpers import Fishery, Model, review


def run(tree, *arguments):
    """Return what Python prints with that tree's packages. A release may need SymPy's plain integers."""
    variables = os.environ | {"PYTHONPATH": str(tree), "SYMPY_GROUND_TYPES": "python"}
    done = subprocess.run([sys.executable, *arguments], cwd=tree, env=variables, capture_output=True)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode()


def broken_calls(old, new):
    """Yield each way in which a call that suits the `old` arguments would fail, or differ, on the `new`."""
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in by_name:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = by_name.pop(name)
        if kind != "KEYWORD_ONLY" and (new_place, new_kind) != (place, kind):
            yield f"{name} has moved"
        if default is not None and new_default != default:
            yield f"{name} has another default"
    for name, (_, kind, default) in by_name.items():
        if default is None and not kind.startswith("VAR_"):
            yield f"{name} is new, and has no default"


def test_every_name_argument_and_attribute_is_still_there(release):
    script = Path(__file__).with_name("surface.py")
    old, new = (json.loads(run(tree, script)) for tree in (release, ROOT))
    assert len(old) > 150
    assert old.keys() - new.keys() == set()
    assert old["review"][2][0] == "fishery"
    old["review"][2][0] = "subject"  # its signature shows this name, and the next test passes the other
    faults = [f"{name}: {fault}" for name in old if old[name] for fault in broken_calls(old[name], new[name])]
    assert faults == []


def test_review_takes_its_subject_under_the_released_keyword():
    fishery = Fishery(Model({"x": "x (1 - x) - E x"}), "E x", {"E": (0, 1)})
    claims = {"(1)": {"state": "optimal steady state", "stocks": "0.400"}}
    (finding,) = review("", claims, fishery=fishery, values={}, discount=0.2)
    assert finding.verdict == "holds"
    with pytest.raises(TypeError, match="subject"):
        review("", claims, subject=fishery, fishery=fishery, values={})


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ([["b", "POSITIONAL_OR_KEYWORD", "0"]], "a is gone"),
        ([["a", "KEYWORD_ONLY", "0"]], "a has moved"),
        ([["a", "POSITIONAL_OR_KEYWORD", "1"]], "a has another default"),
        ([["a", "POSITIONAL_OR_KEYWORD", "0"], ["b", "KEYWORD_ONLY", None]], "b is new, and has no default"),
    ],
)
def test_a_broken_call_is_noticed(new, fault):
    assert list(broken_calls([["a", "POSITIONAL_OR_KEYWORD", "0"]], new)) == [fault]


def test_the_reference_examples_give_what_they_gave(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (release / "docs" / "helpers.md").read_text(encoding="utf-8")
    Path("mine.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, "helpers.md", None, 0))
    plt.close("all")
    assert result.attempted > 20
    assert not result.failed


def command_words(tree):
    """Return the flags of harvest-course, and the tasks of start.py."""
    project = tomllib.loads((tree / "pyproject.toml").read_text("utf-8"))["project"]
    module = project["scripts"]["harvest-course"].partition(":")[0]
    helps = {task: run(tree, "-m", module, *task.split(), "--help") for task in ("", "copy")}
    flags = {(task, flag) for task, text in helps.items() for flag in re.findall(r"--[\w-]+", text)}
    return flags | set(re.findall(r"(start\.py) (\w+)", run(tree, "start.py", "--help")))


def test_every_command_and_flag_is_still_there(release):
    old = command_words(release)
    assert {("copy", "--no-solutions"), ("start.py", "refresh")} <= old
    assert old <= command_words(ROOT)


def version(tree):
    settings = tomllib.loads((tree / "pyproject.toml").read_text("utf-8"))
    text = (tree / settings["tool"]["hatch"]["version"]["path"]).read_text("utf-8")
    return [int(part) for part in re.search(r'VERSION = "(.*)"', text)[1].split(".")]


def test_the_version_has_risen_so_that_pip_upgrades(release):
    assert version(ROOT) > version(release)
