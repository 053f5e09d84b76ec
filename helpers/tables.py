"""Rounded tables and lists of equations, which look the same on every machine."""

import cmath
import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from helpers._files import save
from helpers._inputs import as_list, require_type
from helpers._typeset import aligned, latex, markdown_text
from helpers.formula import parse

_Item = TypeVar("_Item")


def significant(number: float, digits: int) -> float:
    """Round to significant digits. In a sort key, this keeps rounding error from deciding a tie."""
    return float(f"{number:.{digits}g}")


def format_number(number: complex, digits: int = 6) -> str:
    """Round to significant digits. A real or imaginary part that is only rounding noise is left out."""
    if number.imag and not cmath.isfinite(number):
        return "nan"
    if number.imag:
        floor = abs(number) * 10.0 ** -(digits + 3)
        real, imaginary = (part if abs(part) > floor else 0.0 for part in (number.real, number.imag))
        if not imaginary:
            return format_number(real, digits)
        size = format_number(abs(imaginary), digits)
        if not real:
            return f"{'-' if imaginary < 0 else ''}{size}i"
        return f"{format_number(real, digits)} {'-' if imaginary < 0 else '+'} {size}i"
    # Rounding twice stops a last-bit difference between machines from deciding a tie such as 0.125.
    rounded = significant(significant(number.real, digits + 4), digits) + 0.0
    return f"{rounded:.{max(digits, 9)}g}"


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


class Tabular:
    """A result that displays as its table."""

    def table(self) -> Table:
        """Return the result as a table, which can be saved with `to_csv`."""
        raise NotImplementedError

    def _repr_markdown_(self) -> str:
        return self.table()._repr_markdown_()

    def __repr__(self) -> str:
        return repr(self.table())


class Results(Tabular, Sequence[_Item]):
    """A sequence of results that displays as one table."""

    _items: tuple[_Item, ...]

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[_Item]:
        return iter(self._items)


@dataclass(frozen=True, repr=False, eq=False)
class Equations:
    """A dict from left side to right side, shown as a stack of equations. A text key is read as a name."""

    sides: Mapping[Any, Any]

    def __post_init__(self) -> None:
        if not isinstance(self.sides, Mapping):
            raise ValueError("Equations needs a dict from left side to right side, as in {'x': K/2}.")
        self._pairs()  # a bad side is refused here, and not when the result is displayed

    def _pairs(self) -> list[tuple[Any, Any]]:
        return [
            (sp.Symbol(left) if isinstance(left, str) else _side(left), _side(right))
            for left, right in self.sides.items()
        ]

    def _repr_latex_(self) -> str:
        return aligned((latex(left), f"= {latex(right)}") for left, right in self._pairs())

    def __repr__(self) -> str:
        return "\n".join(f"{left} = {right}" for left, right in self._pairs())


def _side(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return sp.Tuple(*map(_side, value))
    if isinstance(value, complex):
        return _side(value.real) + _side(value.imag) * sp.I
    if isinstance(value, float):
        return sp.Float(format_number(value), 6)
    return value if isinstance(value, sp.Basic | sp.MatrixBase) else parse(value)
