"""What stored outputs cannot show: sliders at their ends, contours, and checks given an answer."""

import ast
import json
import re
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest

from harvest_course.notebooks import find_notebooks
from harvest_course.refresh import run
from tests.notebooks.exercise_answers import ANSWERS

NOTEBOOKS = find_notebooks()
LESSONS = [path for path in NOTEBOOKS if path.parent.name != "solutions"]

PROBE = """
import json as _json

from helpers.plot.explore._explorer import EXPLORERS as _EXPLORERS



def _watch(explorer):
    frame, shapes = explorer.frame, {}

    def watched(positions):
        curves, status = frame(positions)
        for curve in curves:
            shapes.setdefault(curve.name, set()).add((curve.xs.tobytes(), curve.ys.tobytes()))
        return curves, status

    explorer.frame = watched
    return shapes


_report = []
for _explorer in _EXPLORERS:
    _shapes = _watch(_explorer)
    _first, _effects = bytes(_explorer.image.value), {}
    for _name, _slider in _explorer.sliders.items():
        _shown = set()
        for _position in (_slider.low, _explorer.initial[_name], _slider.high):
            _explorer.move(_explorer.initial | {_name: _position})
            _shown.add(_explorer.problem or (_explorer.summary, bytes(_explorer.image.value)))
        _effects[_name] = len(_shown) > 1
    _problems = [problem for _, problem in _explorer.visit_corners()]
    _report.append({"effects": _effects, "problems": _problems, "reset": _explorer.image.value == _first})
    _report[-1]["still"] = [name for name, seen in _shapes.items() if len(seen) == 1]
print(_json.dumps(_report))
"""

CONTOUR_PROBE = """
import json as _json

_drawn = [one for one in ax.collections if hasattr(one, "allsegs") and not one.filled]
_contours = [[point for piece in one.allsegs[0] for point in piece.tolist()] for one in _drawn]
_marks = [line.get_xydata()[0].tolist() for line in ax.lines if len(line.get_xydata()) == 1]
print(_json.dumps({"contours": _contours, "marks": _marks}))
"""

# The curves that no slider should move, by lesson.
STILL = {
    "00": {"growth"},
    "01": {"edge of R"},
    "03": {"the sole owner's rent"},
    "05": {"host $z$"},  # nothing acts on the host
    "06": {"stable", "not stable", "optimal path, in all"},  # equilibria do not depend on the start
}


def feedback(path):
    """Return the first words of what the checks in a stored notebook said. A table counts each kind once."""
    cells = nbformat.read(path, 4).cells
    texts = [out.get("data", {}).get("text/plain", "") for cell in cells for out in cell.get("outputs", [])]
    said = re.compile(r"(?:^|  )(Right|Not yet|No answer yet)\.")
    return [words for text in texts for words in sorted(set(said.findall(text)))]


def exercises(notebook):
    """Return the cell that holds each exercise's check, by the number in the exercise's heading."""
    found, number = {}, None
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            for heading in re.findall(r"^#+ Exercise (\d+)", cell.source, re.MULTILINE):
                number = int(heading)
                found[number] = None
        elif re.search(r"^check\.\w+\(", cell.source, re.MULTILINE):
            assert number is not None and found[number] is None, f"No exercise of its own:\n{cell.source}"
            found[number] = cell
    assert all(found.values()), "An exercise has no check."
    return found


def trials(answers):
    """Return each answer to try, with the words of its hint, or None if it is right."""
    wrong = [(answer, words) for words, listed in answers.wrong.items() for answer in listed]
    return [(answer, None) for answer in answers.right] + wrong


def attempt(cell, answers):
    """Return a cell that makes an exercise's own last call on each answer, and prints what it said."""
    call = ast.unparse(ast.parse(cell.source).body[-1])
    given = [answer for answer, _ in trials(answers)]
    source = f"import json as _json\nprint(_json.dumps([repr({call}) for answer in {given!r}]))"
    return nbformat.v4.new_code_cell(source)


def hints(cell):
    """Return a pattern for each sentence in the functions of a cell, in which a {field} matches anything."""
    functions = [node for node in ast.parse(cell.source).body if isinstance(node, ast.FunctionDef)]
    nodes = [node for function in functions for node in ast.walk(function)]
    texts = [node.values for node in nodes if isinstance(node, ast.JoinedStr)]
    pieces = [piece for text in texts for piece in text]
    texts += [[node] for node in nodes if isinstance(node, ast.Constant) and node not in pieces]
    patterns = [
        "".join(re.escape(str(piece.value)) if isinstance(piece, ast.Constant) else ".*" for piece in text)
        for text in texts
    ]
    return [pattern for pattern in patterns if pattern.endswith(r"\.")]


def printed(cell):
    assert {output.get("name") for output in cell.outputs} == {"stdout"}, cell.outputs
    return json.loads("".join(output.text for output in cell.outputs))


@pytest.fixture(scope="module", params=LESSONS, ids=lambda path: path.stem)
def lesson(request):
    """Run a lesson once. Each exercise is tried where it stands, since a later one may reuse its names."""
    notebook = nbformat.read(request.param, 4)
    asked, answers = exercises(notebook), ANSWERS.get(request.param.name[:2], {})
    attempts = {number: attempt(asked[number], answers[number]) for number in asked.keys() & answers.keys()}
    for number, cell in attempts.items():
        notebook.cells.insert(notebook.cells.index(asked[number]) + 1, cell)
    figures = []
    for cell in [cell for cell in notebook.cells if cell.cell_type == "code" and ".contour(" in cell.source]:
        figures.append(nbformat.v4.new_code_cell(CONTOUR_PROBE))
        notebook.cells.insert(notebook.cells.index(cell) + 1, figures[-1])
    notebook.cells.append(nbformat.v4.new_code_cell(PROBE))
    run(notebook, request.param.parent)
    return SimpleNamespace(
        number=request.param.name[:2],
        asked=asked,
        answers=answers,
        attempts=attempts,
        figures=figures,
        probe=notebook.cells[-1],
    )


def test_every_check_tells_right_from_wrong(lesson):
    assert lesson.answers.keys() == lesson.asked.keys(), "Give each exercise an entry in exercise_answers.py."
    faults = []
    for number, answers in lesson.answers.items():
        assert answers.right and answers.wrong, f"Exercise {number} needs right answers and wrong ones."
        replies = printed(lesson.attempts[number])
        for (answer, words), reply in zip(trials(answers), replies, strict=True):
            if not (reply == "Right." if words is None else reply.startswith("Not yet.") and words in reply):
                faults.append(
                    f"Exercise {number}: {answer!r} should draw {words or 'Right.'!r}, not {reply!r}"
                )
        for hint in hints(lesson.asked[number]):
            if not any(re.search(hint, reply) for reply in (*replies, *answers.guards)):
                faults.append(f"Exercise {number}: no wrong answer draws the hint {hint}")
    assert not faults, "\n".join(faults)


def test_every_explorer_survives_every_corner(lesson):
    explorers = printed(lesson.probe)
    assert explorers
    for explorer in explorers:
        assert all(explorer["effects"].values()), f"A slider changes nothing: {explorer['effects']}"
        assert "" in explorer["problems"], "No corner has a picture."
        assert explorer["reset"], "Reset does not bring back the first picture."


def test_every_curve_follows_the_sliders(lesson):
    still = {name for explorer in printed(lesson.probe) for name in explorer["still"]}
    assert still == STILL.get(lesson.number, set()), "Only the curves in STILL should ignore the sliders."


def edges_of_coexistence(contours, marks):
    """In Example 2, the first line is where y* = 0 and the second where z* = 0."""
    interactions = [[0.0001, 0.003, 0.004], [-0.002, 0.2, 0], [-0.001, 0, 0.1]]
    for species, points in zip((1, 2), contours, strict=True):
        stocks = np.linalg.solve(interactions, np.transpose([(2, -0.05 - a, -0.04 - b) for a, b in points]))
        np.testing.assert_allclose(stocks[species], 0, atol=1e-6)


def crossings_at_the_policies(contours, marks):
    """The derived F = 0 and G = 0 cross at the first policy marked, and the printed ones at the second."""
    for points, mark in zip(contours, np.repeat(marks[:2], 2, axis=0), strict=True):
        assert np.linalg.norm(points - mark, axis=1).min() < 0.0105  # half the diagonal of a cell of the mesh


def test_contours_lie_where_they_should(lesson):
    laws = {"01": [edges_of_coexistence], "04": [crossings_at_the_policies]}.get(lesson.number, [])
    assert len(laws) == len(lesson.figures), "Say here where each figure's contours should lie."
    for law, figure in zip(laws, lesson.figures, strict=True):
        law(**printed(figure))


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_exercises_are_stored_blank_and_each_has_a_solution_that_passes(path):
    asked, solved = feedback(path), feedback(path.parent / "solutions" / path.name)
    assert set(asked) == {"No answer yet"}
    assert len(asked) >= (3 if path.name.startswith("06") else 4)
    assert solved.count("Right") >= len(asked)
    assert "Not yet" in solved, "The solutions should show that a wrong answer is refused."
    assert "No answer yet" not in solved
