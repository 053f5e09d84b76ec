"""The fixture that runs lesson 06 on a reader's input."""

import warnings

import matplotlib.pyplot as plt
import nbformat
import pytest

from harvest_course.notebooks import ROOT
from helpers.plot.explore._explorer import EXPLORERS

LESSON = nbformat.read(ROOT / "notebooks" / "06_your_own_model.ipynb", as_version=4)
PAPER = ("title", "claims")


def typed(case, tag):
    """Return the entries of a case that belong in the cell with this tag."""
    return {name: value for name, value in case.items() if (name in PAPER) == (tag == "your-paper")}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the lesson in an empty folder, with a case typed over its two cells, as far as a heading.

    With `keep`, the case replaces only its own lines, and those of the worked model stay.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    explorers = len(EXPLORERS)

    def run_all(case, until="## Exercises", keep=False):
        space = {}
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            # matplotlib 3.10 calls pyparsing by its old names.
            warnings.filterwarnings("ignore", category=DeprecationWarning, module="matplotlib|pyparsing")
            for cell in LESSON.cells:
                if cell.cell_type == "code":
                    (tag,) = cell.metadata.get("tags", [None])
                    entries = typed(case, tag) if tag else {}
                    if keep or not entries:
                        exec(cell.source, space)
                    space.update(entries)
                elif until and until in cell.source.splitlines():
                    break
        return space | {"explorers": EXPLORERS[explorers:]}

    with plt.rc_context():
        yield run_all
    del EXPLORERS[explorers:]
