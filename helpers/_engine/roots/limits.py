"""Limit states: those at which a rate is not defined, but every rate tends to 0 from inside the orthant.

A ratio-dependent catch x y / (x + y) makes the origin one. On each face where a rate is not defined, the
absent stocks first vanish together. The limits of the rates along that one direction are solved like any
other equations. A solution is kept if the rates tend to 0 there from every other direction too.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import sympy as sp

from helpers._engine.roots.approach import tends_to_zero
from helpers._engine.roots.budget import Budget
from helpers._engine.roots.faces import in_whole_space, solve_each
from helpers._engine.roots.polish import DIGITS
from helpers._engine.roots.rates import Face, Rate, as_expression, as_rate, on_face
from helpers._engine.terms import term_size
from helpers._engine.view import View
from helpers.model.formula import UNDEFINED
from helpers.model.powers import with_numbers

MOST_FACES = 64  # all that six species have: each may need a search of its own

_SCARCE = sp.Dummy("scarce", positive=True)  # the stock of every absent species, on its way to 0
_ROUNDING = 1e-12  # a rate this small beside its terms is zero
_NUDGE = 1e-15  # moves a stock off its root, where (1 - x) y / z is 0 although it has no limit


def limit_states(view: View, undefined: list[Face]) -> np.ndarray:
    """Return the isolated limit states in the first MOST_FACES of these faces, as states x species."""
    if not undefined:
        return np.empty((0, view.n))
    states = view.model.states
    rates = [with_numbers(rate, view.exact, DIGITS) for rate in view.model.rates]
    limits = {}

    def equations(face: Face, budget: Budget) -> list[Rate]:
        present = [states[k] for k in face]
        together = dict.fromkeys(set(states) - set(present), _SCARCE)
        limits[face] = [_limit(rate.xreplace(together), present, budget) for rate in rates]
        return [as_rate(limit, present, {}, budget) for limit in limits[face]]

    faces = solve_each(undefined[:MOST_FACES], states, equations)
    points = []
    for point in in_whole_space(faces, view.n):
        face = tuple(np.flatnonzero(point).tolist())
        if _from_every_direction(rates, limits[face], states, point):
            points.append(point)
    return np.reshape(points, (-1, view.n))


def _limit(formula: sp.Expr, present: list[sp.Symbol], budget: Budget) -> sp.Expr:
    """Return the limit as the scarce stock vanishes. Raises ZeroDivisionError if no finite one is found."""
    if formula == _SCARCE:
        return sp.S.Zero
    if not formula.has(_SCARCE):
        return formula

    with suppress(ZeroDivisionError):  # a continuous function of parts that have limits
        parts = [_limit(part, present, budget) for part in formula.args]
        value = formula.func(*parts)
        if not value.has(*UNDEFINED):
            return value

    arbitrary = {stock: np.sqrt(2 + k) / np.e for k, stock in enumerate(present)}
    if tends_to_zero(formula, arbitrary, [_SCARCE]):  # as x log(x) does
        return sp.S.Zero

    unknowns = [*present, _SCARCE]  # a ratio of polynomials, from which the scarce stock may cancel
    ratio = as_rate(formula, unknowns, {}, budget)
    return as_expression(on_face(ratio, tuple(range(len(present))), unknowns, budget), present)


def _from_every_direction(
    rates: list[sp.Expr], limits: list[sp.Expr], states: Sequence[sp.Symbol], point: np.ndarray
) -> bool:
    """Say whether every rate tends to 0 at a point where their `limits` along one direction are 0."""
    stocks = {}
    for state, stock in zip(states, point, strict=True):
        if stock:
            stocks[state] = sp.Float(stock * (1 + _NUDGE))
    absent = [state for state in states if state not in stocks]
    floats = {state: float(stock) for state, stock in stocks.items()}
    for rate, limit in zip(rates, limits, strict=True):
        size = term_size(limit).xreplace(stocks).n()
        if not size.is_real or not tends_to_zero(rate, floats, absent, _ROUNDING * float(size)):
            return False
    return True
