"""A rounded table, which looks the same on every machine."""

import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.inputs import as_list, require_type
from helpers.show.files import save
from helpers.show.numbers import format_number
from helpers.show.typeset import latex, markdown_text


def cell_text(value: Any, digits: int = 6) -> str:
    """Return a table cell as plain text."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_) or value is sp.true or value is sp.false:
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Complex) or isinstance(value, sp.Expr) and value.is_number:
        return format_number(complex(value), digits)
    if isinstance(value, np.ndarray):
        return cell_text(value.tolist(), digits)
    if isinstance(value, list | tuple):
        return f"({', '.join(cell_text(entry, digits) for entry in value)})"
    return str(value)


def cell_markdown(value: Any, digits: int = 6) -> str:
    """Return a table cell as Markdown: a formula is typeset, and anything else stays text."""
    if isinstance(value, list | tuple):
        return f"({', '.join(cell_markdown(entry, digits) for entry in value)})"
    if isinstance(value, sp.Basic | sp.MatrixBase) and value.free_symbols:
        formula = latex(value).replace("|", r"\vert ")
        return rf"$\displaystyle {formula}$" if r"\frac" in formula else f"${formula}$"
    return markdown_text(cell_text(value, digits))


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """A list of rows, each a dict from heading to a number, a point, text or a formula."""

    rows: Sequence[Mapping[Any, Any]]
    caption: str = ""
    digits: int = 6

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", as_list(self.rows))
        if not all(isinstance(row, Mapping) for row in self.rows):
            raise ValueError("A table needs a list of rows, each a dict such as {'effort': 0.5, 'rent': 2}.")
        require_type(self.caption, str, "A table's caption must be text")
        if not isinstance(self.digits, int | np.integer) or not 1 <= self.digits <= 17:
            raise ValueError(f"digits must be a whole number from 1 to 17, not {self.digits!r:.60}.")

    def to_csv(self, path: str | Path) -> None:
        """Save at full precision, so that a spreadsheet opens it without running any text as a formula."""
        import pandas as pd  # large, and needed only here

        headings = self._headings()
        cells = [[_csv_cell(row.get(heading)) for heading in headings] for row in self.rows]
        frame = pd.DataFrame(cells, columns=[_csv_cell(str(heading)) for heading in headings])
        save(path, "\ufeff" + frame.to_csv(index=False, lineterminator="\r\n"))

    def _headings(self) -> list[Any]:
        return list(dict.fromkeys(heading for row in self.rows for heading in row))

    def _grid(self, write: Any) -> list[list[str]]:
        headings = self._headings()
        cells = [headings, *([row.get(heading) for heading in headings] for row in self.rows)]
        return [[write(cell, self.digits) for cell in row] for row in cells] if headings else []

    def _repr_markdown_(self) -> str:
        lines = [f"| {' | '.join(row)} |" for row in self._grid(cell_markdown)]
        if lines:
            lines.insert(1, "|:--" * len(self._headings()) + "|")
        return "\n\n".join(filter(None, ["\n".join(lines), markdown_text(self.caption)]))

    def __repr__(self) -> str:
        grid = self._grid(cell_text)
        widths = [min(max(map(len, column)), 40) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        return "\n".join(filter(None, [*lines, self.caption]))


def _csv_cell(value: Any) -> str:
    text = cell_text(value, digits=15)
    is_number = re.fullmatch(r"-[0-9.]+(e[-+][0-9]+)?", text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not is_number else text
