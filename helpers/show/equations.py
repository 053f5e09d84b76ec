"""A stack of equations, typeset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.formula import parse
from helpers.show.numbers import format_number
from helpers.show.typeset import aligned, latex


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
