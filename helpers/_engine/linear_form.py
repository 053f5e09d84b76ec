"""The one test of whether formulas are linear, and so of whether a model has Lotka-Volterra form."""

from collections.abc import Mapping
from functools import lru_cache
from math import prod

import sympy as sp
from flint import fmpq

from helpers._engine.formulas import derivative
from helpers.model.powers import with_numbers

Row = tuple[sp.Expr, ...]  # the constant, and then the slope in each variable
Numbers = Mapping[sp.Symbol, sp.Rational]


def linear_form(formula: sp.Expr, variables: tuple[sp.Symbol, ...], values: Numbers) -> Row | None:
    """Return (c, a1, a2, ...) if the formula is c + a1 z1 + a2 z2 + ... at these values, or else None.

    The values can decide it: x y / (1 + h x) over x is linear when the handling time h is 0. A symbol with
    no value stays in the coefficients.
    """
    row = _form_at_any_values(formula, variables)
    if row is not None:
        return tuple(_value(entry, values) for entry in row)
    if _bends(formula, variables, values):
        return None
    return _form_at_any_values(sp.cancel(with_numbers(formula, values)), variables)


@lru_cache(maxsize=1024)
def _form_at_any_values(formula: sp.Expr, variables: tuple[sp.Symbol, ...]) -> Row | None:
    slopes = []
    for variable in variables:
        slope = derivative(formula, variable)
        if slope.has(*variables):
            return None
        slopes.append(slope)
    constant = formula.xreplace(dict.fromkeys(variables, sp.S.Zero))
    return (constant, *slopes)


def _bends(formula: sp.Expr, variables: tuple[sp.Symbol, ...], values: Numbers) -> bool:
    """Take an exact second difference along one line, which settles most cases with nothing expanded."""
    heights = []
    for step in (1, 2, 3):
        point = dict(values)
        for i, variable in enumerate(variables):
            point[variable] = sp.Rational(step + i, i + 7)  # off the origin, lest x / y be constant
        heights.append(_value(formula, point))
    return heights[0] - 2 * heights[1] + heights[2] != 0


def _value(formula: sp.Expr, values: Numbers) -> sp.Expr:
    """Put in the values. Plain arithmetic is done in FLINT's fractions, many times faster than in SymPy's."""
    try:
        fraction = _fraction(formula, values)
    except ZeroDivisionError:
        return sp.zoo
    except NotImplementedError:
        return with_numbers(formula, values)
    return sp.Rational(int(fraction.p), int(fraction.q))


def _fraction(node: sp.Expr, values: Numbers) -> fmpq:
    node = values.get(node, node)
    if node.is_Rational:
        return fmpq(node.p, node.q)
    parts = [_fraction(part, values) for part in node.args]
    if node.is_Add:
        return sum(parts, fmpq(0))
    if node.is_Mul:
        return prod(parts, start=fmpq(1))
    if node.is_Pow and node.exp.is_Integer:
        return parts[0] ** int(node.exp)
    raise NotImplementedError
