"""The one test of whether formulas are linear, and so of whether a model has Lotka-Volterra form."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from helpers.model.powers import with_numbers

Row = tuple[sp.Expr, ...]  # the constant, and then the slope in each variable


def linear_form(
    formula: sp.Expr, variables: tuple[sp.Symbol, ...], values: Mapping[sp.Symbol, sp.Rational]
) -> Row | None:
    """Return (c, a1, a2, ...) if the formula is c + a1 z1 + a2 z2 + ... at these values, or else None.

    The values can decide it: x y / (1 + h x) over x is linear when the handling time h is 0. A symbol with
    no value stays in the coefficients.
    """
    row = _form_at_any_values(formula, variables)
    if row is not None:
        return tuple(with_numbers(entry, values) for entry in row)
    formula = with_numbers(formula, values)
    if _bends(formula, variables):
        return None
    return _form_at_any_values(sp.cancel(formula), variables)


@lru_cache(maxsize=1024)
def _form_at_any_values(formula: sp.Expr, variables: tuple[sp.Symbol, ...]) -> Row | None:
    slopes = []
    for variable in variables:
        slope = formula.diff(variable)
        if slope.has(*variables):
            return None
        slopes.append(slope)
    constant = formula.xreplace(dict.fromkeys(variables, sp.S.Zero))
    return (constant, *slopes)


def _bends(formula: sp.Expr, variables: tuple[sp.Symbol, ...]) -> bool:
    """Take an exact second difference along one line, which settles most cases with nothing expanded."""
    heights = []
    for step in (1, 2, 3):
        point = {variable: sp.Rational(step, i + 7) for i, variable in enumerate(variables)}
        heights.append(with_numbers(formula, point))
    return heights[0] - 2 * heights[1] + heights[2] != 0
