"""pyproject.toml, constraints.txt, environment.yml and start.py describe one and the same course."""

import ast
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import start
from harvest_course.notebooks import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
LINES = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
PINS = [Requirement(line) for line in LINES if line and not line.startswith("#")]


def test_pins_are_exact_versions_without_addresses():
    assert all(pin.url is None and [rule.operator for rule in pin.specifier] == ["=="] for pin in PINS)


@pytest.mark.parametrize("python", ["3.11.0", "3.11.9", "3.12.0", "3.13.0", "3.14.0", "3.15.0"])
@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")],
)
def test_every_requirement_has_one_pin_that_satisfies_it(python, system, machine):
    where = {
        "python_full_version": python,
        "python_version": python.rpartition(".")[0],
        "sys_platform": system,
        "platform_machine": machine,
    }
    pins = [pin for pin in PINS if pin.marker is None or pin.marker.evaluate(where)]
    versions = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
    assert len(versions) == len(pins) == len({pin.name for pin in PINS})
    for wanted in map(Requirement, PROJECT["dependencies"] + EXTRAS["test"] + EXTRAS["bench"]):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


def test_conda_installs_this_project_at_the_same_pins():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))
    python, *rest = environment["dependencies"]
    assert environment["name"] == PROJECT["name"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert rest == ["pip", {"pip": ["--constraint constraints.txt", "--editable ."]}]


def test_start_agrees_on_the_oldest_python_and_the_extras():
    assert PROJECT["requires-python"] == ">={}.{}".format(*start.OLDEST_PYTHON)
    assert {extra for extras, _ in start.TASKS.values() for extra in extras} == set(EXTRAS)


def test_helpers_import_only_what_a_learner_has_installed():
    imported = set()
    for path in (ROOT / "helpers").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    declared = {Requirement(line).name for line in PROJECT["dependencies"]}
    package = {"IPython": "ipython", "flint": "python-flint", "mpl_toolkits": "matplotlib", "PIL": "pillow"}
    assert {package.get(name, name) for name in imported - sys.stdlib_module_names} - declared == {"helpers"}
