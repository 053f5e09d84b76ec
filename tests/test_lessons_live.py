"""What stored outputs cannot show: sliders at their ends, and checks that tell right from wrong."""

import ast
import json
import re
from types import SimpleNamespace

import nbformat
import pytest
from exercise_answers import ANSWERS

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
    notebook.cells.append(nbformat.v4.new_code_cell(PROBE))
    run(notebook, request.param.parent)
    return SimpleNamespace(asked=asked, answers=answers, attempts=attempts, probe=notebook.cells[-1])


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


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_exercises_are_stored_blank_and_each_has_a_solution_that_passes(path):
    asked, solved = feedback(path), feedback(path.parent / "solutions" / path.name)
    assert set(asked) == {"No answer yet"}
    assert len(asked) >= (3 if path.name.startswith("06") else 4)
    assert solved.count("Right") >= len(asked)
    assert "Not yet" in solved, "The solutions should show that a wrong answer is refused."
    assert "No answer yet" not in solved
