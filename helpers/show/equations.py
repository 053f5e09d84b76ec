"""A stack of equations, typeset."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.formula import parse
from helpers.show.numbers import format_number
from helpers.show.typeset import aligned, latex

_DIGITS = 6  # as in a table


@dataclass(frozen=True, repr=False, eq=False)
class Equations:
    """A stack of equations, aligned at their equals signs.

    Arguments, which are kept as attributes:
        sides: a dict from left side to right side. A side is SymPy, a number, or a list of them. Text is
            read as a name on the left, and as a formula on the right. Decimals are rounded to six digits.

    >>> from helpers import Equations
    >>> Equations({"x^*": "K/2", "share": 1 / 3})
    x^* = K/2
    share = 0.333333
    """

    sides: Mapping[Any, Any]

    def __post_init__(self) -> None:
        if not isinstance(self.sides, Mapping):
            raise ValueError("Equations needs a dict from left side to right side, as in {'x': K/2}.")
        list(self._pairs())  # a bad side is refused here, and not when the result is displayed

    def _pairs(self) -> Iterator[tuple[Any, Any]]:
        for left, right in self.sides.items():
            if isinstance(left, str):
                left = sp.Symbol(left)
            yield _in_sympy(left), _in_sympy(right)

    def _repr_latex_(self) -> str:
        return aligned((latex(left), f"= {latex(right)}") for left, right in self._pairs())

    def __repr__(self) -> str:
        return "\n".join(f"{left} = {right}" for left, right in self._pairs())


def _in_sympy(side: Any) -> Any:
    if isinstance(side, np.ndarray | np.generic):
        side = side.tolist()
    if isinstance(side, sp.Basic | sp.MatrixBase):
        return side
    if isinstance(side, list | tuple):
        return sp.Tuple(*map(_in_sympy, side))
    if isinstance(side, complex):
        return _in_sympy(side.real) + _in_sympy(side.imag) * sp.I
    if isinstance(side, float):
        return sp.Float(format_number(side, _DIGITS), _DIGITS)
    return parse(side)
