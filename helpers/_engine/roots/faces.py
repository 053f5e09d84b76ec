"""The equilibria on each face of the orthant, that is, for each choice of the species that are present."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np
import sympy as sp
from sympy.polys.rings import PolyElement

from helpers._engine.roots.linear import echelon, integer_row
from helpers._engine.roots.polynomials import (
    Budget,
    NoExactMethod,
    Ratio,
    as_ratio,
    one_signed,
    polynomial_ring,
)
from helpers._engine.roots.positive import Roots, exact_roots, searched_roots
from helpers._engine.roots.search import STARTS
from helpers.model import Model
from helpers.model.formula import UNDEFINED
from helpers.model.powers import with_numbers

Face = tuple[int, ...]
Rate: TypeAlias = Ratio | sp.Expr  # with numbers for its parameters; a Ratio if it is rational in the stocks
MOST_SEARCHES = 256
_EXPANSION = 1_000_000  # the work allowed for putting one rate over one denominator
_NONE = Roots([], complete=True)
_UNKNOWN = Roots([], complete=False)


def numeric_rates(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> list[Rate]:
    """Give the parameters their values, which may change a rate's form, as a handling time of 0 does."""
    rates = []
    for state, formula in zip(model.states, model.rates.flat(), strict=True):
        try:
            rates.append(_as_rate(formula, model.states, values, Budget(_EXPANSION)))
        except ZeroDivisionError:
            zeros = [str(p) for p in model.parameters if values[p] == 0 and formula.has(p)]
            hint = f" These are zero: {', '.join(zeros)}." if zeros else ""
            raise ValueError(
                f"With these values the rate of {state} is not defined: it divides by zero, or takes a "
                f"logarithm or root that is not real.{hint}"
            ) from None
    return rates


def as_expression(rate: Rate, states: Sequence[sp.Symbol]) -> sp.Expr:
    """Return a rate as SymPy."""
    if not isinstance(rate, Ratio):
        return rate
    powers = (factor.as_expr(*states) ** -power for factor, power in rate.factors.items())
    return sp.Mul(rate.numerator.as_expr(*states), *powers)


def solve_faces(rates: list[Rate], states: Sequence[sp.Symbol]) -> dict[Face, Roots | None]:
    """Return the equilibria inside every face, fewest species first; None where a rate is not defined."""
    faces = [face for size in range(len(states) + 1) for face in combinations(range(len(states)), size)]
    rows = _lotka_volterra_rows(rates)
    solved: dict[Face, Roots | None] = {}
    hard: dict[Face, list[sp.Expr]] = {}
    work = 2 * Budget().left  # for all the boundary faces together
    for face in faces:
        if rows and (roots := _solve_lotka_volterra(rows, face)):
            solved[face] = roots
            continue
        interior = len(face) == len(states)  # it comes last, and is never short of work
        if len(hard) == MOST_SEARCHES and not interior:
            solved[face] = _UNKNOWN
            continue
        allowed = Budget().left if interior else min(work, Budget().left)
        present, budget = [states[k] for k in face], Budget(allowed)
        try:
            equations = [_restricted(rate, face, states, budget) for rate in rates]
            solved[face] = _solve_exactly(equations, len(face), budget)
        except ZeroDivisionError:
            solved[face] = None
        except NoExactMethod:
            solved[face] = _UNKNOWN
            hard[face] = [as_expression(equation, present) for equation in equations]
        work -= allowed - max(budget.left, 0)
    for face, expressions in hard.items():
        starts = max(100, min(STARTS, 16 * STARTS // len(hard)))
        solved[face] = searched_roots(expressions, [states[k] for k in face], starts)
    return solved


def _as_rate(
    formula: sp.Expr, states: Sequence[sp.Symbol], values: Mapping[sp.Symbol, sp.Rational], budget: Budget
) -> Rate:
    try:
        return as_ratio(formula, states, values, budget)
    except NoExactMethod:
        formula = with_numbers(formula, values, digits=120)
    if formula.has(*UNDEFINED, sp.I):
        raise ZeroDivisionError
    try:
        return as_ratio(formula, states, {}, budget)
    except NoExactMethod:
        return formula


def _restricted(rate: Rate, face: Face, states: Sequence[sp.Symbol], budget: Budget) -> Rate:
    """Set the absent species to zero. Raises ZeroDivisionError if the rate is then not defined."""
    if not isinstance(rate, Ratio):
        zeros = {state: sp.S.Zero for k, state in enumerate(states) if k not in face}
        return _as_rate(rate.xreplace(zeros), [states[k] for k in face], {}, budget)
    factors = Counter[PolyElement]()
    for factor, power in rate.factors.items():
        factors[_on_face(factor, face)] += power
    if not all(factors):
        raise ZeroDivisionError
    return Ratio(_on_face(rate.numerator, face), factors)


def _on_face(polynomial: PolyElement, face: Face) -> PolyElement:
    """Keep the terms that hold no absent species, as a polynomial in those present."""
    terms = []
    for powers, coefficient in polynomial.items():
        present = tuple(powers[k] for k in face)
        if sum(present) == sum(powers):
            terms.append((present, coefficient))
    return polynomial_ring(len(face)).zero.new(terms)


def _solve_exactly(equations: list[Rate], size: int, budget: Budget) -> Roots:
    ratios = [equation for equation in equations if isinstance(equation, Ratio)]
    if any(one_signed(ratio.numerator) for ratio in ratios):
        return _NONE
    if len(ratios) < len(equations):
        raise NoExactMethod
    nonzero = [factor for ratio in ratios for factor in ratio.factors]
    return exact_roots([ratio.numerator for ratio in ratios], nonzero, size, budget)


def _lotka_volterra_rows(rates: list[Rate]) -> list[list[int]]:
    """Return each per-capita rate's coefficients if all are linear, and otherwise nothing."""
    rows = []
    for k, rate in enumerate(rates):
        if (
            not isinstance(rate, Ratio)
            or rate.factors
            or not all(m[k] and sum(m) <= 2 for m in rate.numerator)
        ):
            return []
        lowered = [((*m[:k], m[k] - 1, *m[k + 1 :]), c) for m, c in rate.numerator.items()]
        rows.append(integer_row(rate.numerator.new(lowered)))
    return rows


def _solve_lotka_volterra(rows: list[list[int]], face: Face) -> Roots | None:
    """Solve a face in integers alone, unless it has a continuum or stocks beyond the range of floats."""
    reduced = echelon([[rows[i][k] for k in (*face, -1)] for i in face])
    if len(face) in reduced:
        return _NONE
    if len(reduced) < len(face) or any(
        abs(r[-1].bit_length() - r[k].bit_length()) > 1000 for k, r in reduced.items()
    ):
        return None
    point = [-row[-1] / row[k] for k, row in reduced.items()]
    return Roots([np.array(point)], complete=True) if all(x > 0 for x in point) else _NONE
