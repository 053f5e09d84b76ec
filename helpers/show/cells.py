"""Write one value as the cell of a table: in plain text, in Markdown or for a spreadsheet."""

import numbers
import re
from typing import Any

import numpy as np
import sympy as sp

from helpers.show.numbers import format_number
from helpers.show.typeset import latex, markdown_text

_FULL_PRECISION = 15  # the digits that a spreadsheet keeps
_FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one of these
_NEGATIVE_NUMBER = re.compile(r"-[0-9.]+(e[-+][0-9]+)?")


def cell_text(value: Any, digits: int = 6) -> str:
    """Return a cell as plain text."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_) or value is sp.true or value is sp.false:
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Complex) or (isinstance(value, sp.Expr) and value.is_number):
        return format_number(complex(value), digits)
    if isinstance(value, np.ndarray):
        return cell_text(value.tolist(), digits)
    if isinstance(value, list | tuple):
        inside = ", ".join(cell_text(entry, digits) for entry in value)
        return f"({inside})"
    return str(value)


def cell_markdown(value: Any, digits: int = 6) -> str:
    """Return a cell as Markdown: a formula is typeset, and anything else stays text."""
    if isinstance(value, list | tuple):
        inside = ", ".join(cell_markdown(entry, digits) for entry in value)
        return f"({inside})"
    if isinstance(value, sp.Basic | sp.MatrixBase) and value.free_symbols:
        formula = latex(value).replace("|", r"\vert ")  # a bar would end the cell
        if r"\frac" in formula:
            formula = rf"\displaystyle {formula}"
        return f"${formula}$"
    return markdown_text(cell_text(value, digits))


def cell_csv(value: Any) -> str:
    """Return a cell at full precision, with an apostrophe before any text that a spreadsheet would run."""
    text = cell_text(value, _FULL_PRECISION)
    if text.lstrip().startswith(_FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(text):
        return f"'{text}"
    return text
