"""A rounded table, which looks the same on every machine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from helpers.model.inputs import as_list, require_type
from helpers.show.cells import cell_csv, cell_markdown, cell_text
from helpers.show.files import save
from helpers.show.typeset import markdown_row, markdown_text

_MOST_DIGITS = 17  # all that a float has
_WIDEST_PADDING = 40  # characters, so that one long cell does not push its whole column apart
_UTF8_MARK = "\ufeff"  # without it, Excel garbles Greek letters


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """A table in which numbers are rounded, formulas are typeset, and text stays text.

    Arguments, which are kept as attributes:
        rows: a list of dicts, each from heading to a number, a point, text or a formula. A row may leave
            out a heading.
        caption: text to show below the table.
        digits: how many significant digits to show.

    >>> from helpers import Table
    >>> Table([{"effort": 20, "share": 1 / 3}, {"effort": 40, "stable": True}], "Two policies.", digits=3)
    effort  share  stable
    20      0.333
    40             yes
    Two policies.
    """

    rows: Sequence[Mapping[Any, Any]]
    caption: str = ""
    digits: int = 6

    def __post_init__(self) -> None:
        vars(self).update(rows=as_list(self.rows))  # a frozen dataclass refuses plain assignment
        for row in self.rows:
            if not isinstance(row, Mapping):
                raise ValueError(
                    "A table needs a list of rows, each a dict such as {'effort': 0.5, 'rent': 2}."
                )
        require_type(self.caption, str, "A table's caption must be text")
        digits = self.digits
        if not isinstance(digits, int | np.integer) or not 1 <= digits <= _MOST_DIGITS:
            raise ValueError(f"digits must be a whole number from 1 to {_MOST_DIGITS}, not {digits!r:.60}.")

    def to_csv(self, path: str | Path) -> None:
        """Save to the file `path`, to 15 digits. A spreadsheet that opens it runs no text as a formula."""
        import pandas as pd  # large, and needed only here

        headings, *rows = self._grid()
        names = [cell_csv(str(heading)) for heading in headings]
        cells = [list(map(cell_csv, row)) for row in rows]
        frame = pd.DataFrame(cells, columns=names)
        save(path, _UTF8_MARK + frame.to_csv(index=False, lineterminator="\r\n"))

    def _grid(self) -> list[list[Any]]:
        """Return the headings, in order of appearance, and then each row with None in its gaps."""
        headings: dict[Any, Any] = {}
        for row in self.rows:
            headings.update(row)
        grid = [list(headings)]
        for row in self.rows:
            grid.append(list(map(row.get, headings)))
        return grid

    def _written(self, write: Callable[[Any, int], str]) -> list[list[str]]:
        """Return the grid with each cell written as text. Without headings it has no lines."""
        grid = []
        for row in self._grid():
            if row:
                grid.append([write(cell, self.digits) for cell in row])
        return grid

    def _repr_markdown_(self) -> str:
        grid = self._written(cell_markdown)
        lines = list(map(markdown_row, grid))
        if grid:
            rule = "|:--" * len(grid[0]) + "|"
            lines.insert(1, rule)
        lines += ["", markdown_text(self.caption)]
        return "\n".join(lines).strip()

    def __repr__(self) -> str:
        grid = self._written(cell_text)
        widths = []
        for column in zip(*grid, strict=True):
            longest = max(map(len, column))
            widths.append(min(longest, _WIDEST_PADDING))
        lines = []
        for row in grid:
            padded = map(str.ljust, row, widths)
            lines.append("  ".join(padded).rstrip())
        lines.append(self.caption)
        return "\n".join(filter(None, lines))
