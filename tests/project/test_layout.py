"""The package keeps the shape that lets a student open it: one file a call, and imports that run one way."""

import ast
import inspect
from collections import Counter
from pathlib import Path

import pytest

import helpers
from harvest_course.notebooks import ROOT

LAYERS = {"model": 0, "show": 0, "_engine": 1, "solve": 2, "plot": 3, "teach": 3}
SOURCES = sorted((ROOT / "helpers").glob("*/**/*.py"))
SCREEN = 40  # lines of a call's recipe, after its docstring


def nodes(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


def imports(path):
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path.name} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    wrong = []
    for path in SOURCES:
        layer = LAYERS[path.relative_to(ROOT).parts[1]]
        for name in imports(path):
            package, _, rest = name.partition(".")
            if package == "harvest_course" or package == "helpers" and LAYERS[rest.split(".")[0]] > layer:
                wrong.append(f"{path.relative_to(ROOT)} imports {name}")
    assert wrong == []


def test_no_private_module_or_name_of_a_library_is_imported():
    names = {name for path in SOURCES for name in imports(path) if not name.startswith("helpers")}
    assert "numpy" in names
    assert [name for name in names if "._" in name] == []


def test_no_class_name_means_two_things():
    classes = Counter(node.name for path in SOURCES for node in nodes(path) if isinstance(node, ast.ClassDef))
    assert [name for name, count in classes.items() if count > 1] == []


def calls():
    for module in (helpers, helpers.plot, helpers.check):
        for name in module.__all__:
            if callable(getattr(module, name)):
                yield pytest.param(getattr(module, name), id=f"{module.__name__}.{name}")


@pytest.mark.parametrize("call", list(calls()))
def test_a_call_is_in_a_file_of_its_name_and_explains_itself(call):
    assert (
        Path(inspect.getsourcefile(inspect.unwrap(call))).stem == call.__name__.lower()
        or "check" in call.__module__
    )
    docstring = inspect.getdoc(call)
    words, _, example = docstring.partition(">>>")
    assert example
    assert [name for name in inspect.signature(call).parameters if name not in words] == []
    if inspect.isfunction(call):
        (definition,) = ast.parse(inspect.getsource(call)).body
        assert definition.end_lineno - definition.body[0].end_lineno <= SCREEN
