"""The manual agrees with the product."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import helpers

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
REFERENCE = (ROOT / "docs" / "helpers.md").read_text(encoding="utf-8")


def test_the_examples_in_the_reference_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.toml").write_text(re.search(r"```toml\n(.*?)```", REFERENCE, re.DOTALL)[1], encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(REFERENCE, {}, "helpers.md", None, 0)
    result = doctest.DocTestRunner().run(examples)
    plt.close("all")
    assert result.attempted > 20
    assert not result.failed
    assert {path.name for path in tmp_path.iterdir()} == {
        "mine.toml",
        "equilibria.csv",
        "recovery.png",
        "review.md",
    }


EXAMPLES = [path for path in sorted(ROOT.glob("helpers/**/*.py")) if ">>>" in path.read_text("utf-8")]


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: "/".join(path.parts[-2:]))
def test_the_examples_in_docstrings_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    with plt.rc_context():
        result = doctest.testmod(importlib.import_module(name), verbose=False)
    plt.close("all")
    assert result.attempted
    assert not result.failed


def public():
    yield from (name for name in helpers.__all__ if name not in ("plot", "check"))
    for module in ("plot", "check"):
        yield from (f"{module}.{name}" for name in getattr(helpers, module).__all__)


@pytest.mark.parametrize("name", list(public()))
def test_the_reference_gives_every_public_name_with_its_arguments_in_order(name):
    thing = helpers
    for part in name.split("."):
        thing = getattr(thing, part)
    if not callable(thing):
        assert f"`{name}`" in REFERENCE
        return
    documented = re.findall(r"(\w+)(?:=[^,]*)?(?:,|$)", re.search(rf"`{name}\((.*?)\)`", REFERENCE)[1])
    actual = list(inspect.signature(thing).parameters)
    assert documented == [argument for argument in actual if argument in documented]
    assert set(actual) - set(documented) <= {"title", "ax", "xlabel", "ylabel", "marks"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_lesson_and_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for path in [*ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"), *ROOT.glob("docs/*.md")]:
        assert f"({path.relative_to(ROOT).as_posix()})" in readme


def test_the_teaching_page_writes_a_parameter_file_for_each_group(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    base = helpers.load("06_your_own_model")["kelp_forest"]
    assert helpers.load("group_3.toml") == {"group_3": base | {"K": 120}}
