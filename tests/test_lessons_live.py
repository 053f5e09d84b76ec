"""What stored outputs cannot show: sliders at their ends, and checks that tell right from wrong."""

import json

import nbformat
import pytest

from tools.notebooks import find_notebooks
from tools.refresh import run

NOTEBOOKS = find_notebooks()
LESSONS = [path for path in NOTEBOOKS if path.parent.name != "solutions"]

PROBE = """
import json as _json

from helpers.plot._explorer import EXPLORERS as _EXPLORERS

_report = []
for _explorer in _EXPLORERS:
    _first, _effects = bytes(_explorer.image.value), {}
    for _name, _slider in _explorer.sliders.items():
        _shown = set()
        for _position in (_slider.low, _explorer.initial[_name], _slider.high):
            _explorer.move(_explorer.initial | {_name: _position})
            _shown.add(_explorer.problem or (_explorer.summary, bytes(_explorer.image.value)))
        _effects[_name] = len(_shown) > 1
    _problems = [problem for _, problem in _explorer.visit_corners()]
    _report.append({"effects": _effects, "problems": _problems, "reset": _explorer.image.value == _first})
print(_json.dumps(_report))
"""


def feedback(path):
    """Return the first words of what each check in a stored notebook said."""
    cells = nbformat.read(path, 4).cells
    texts = [out.get("data", {}).get("text/plain", "") for cell in cells for out in cell.get("outputs", [])]
    return [text.split(".")[0] for text in texts if text.startswith(("Right.", "Not yet.", "No answer yet."))]


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_every_explorer_survives_every_corner(path):
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(PROBE))
    run(notebook, path.parent)
    outputs = notebook.cells[-1].outputs
    assert {output.get("name") for output in outputs} == {"stdout"}, outputs
    explorers = json.loads("".join(output.text for output in outputs))
    assert explorers
    for explorer in explorers:
        assert all(explorer["effects"].values()), f"A slider changes nothing: {explorer['effects']}"
        assert "" in explorer["problems"], "No corner has a picture."
        assert explorer["reset"], "Reset does not bring back the first picture."


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_exercises_are_stored_blank_and_each_has_a_solution_that_passes(path):
    asked, solved = feedback(path), feedback(path.parent / "solutions" / path.name)
    assert set(asked) == {"No answer yet"}
    assert len(asked) >= (3 if path.name.startswith("06") else 4)
    assert solved.count("Right") >= len(asked)
    assert "Not yet" in solved, "The solutions should show that a wrong answer is refused."
    assert "No answer yet" not in solved
