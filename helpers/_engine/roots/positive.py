"""The strictly positive solutions of a system of equations: exactly if possible, else by a search."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from helpers._engine.roots.budget import Budget, NoExactMethod
from helpers._engine.roots.elimination import Point
from helpers._engine.roots.exact import Solutions, row_terms, solve_polynomials
from helpers._engine.roots.linear import Flat
from helpers._engine.roots.newton import without_cancellation
from helpers._engine.roots.polynomials import monic, without_monomial
from helpers._engine.roots.ratios import Ratio, as_ratio
from helpers._engine.roots.real_roots import PRECISION
from helpers._engine.roots.search import STARTS, search
from helpers._engine.terms import term_size
from helpers.model.formula import UNDEFINED

_ZERO_DIGITS = 50  # terms that agree so far are equal
_OUT_OF_RANGE = "A solution is too large or too small for floating point. Choose other units."


@dataclass(frozen=True)
class Roots:
    """The isolated solutions. A continuum is not listed, so `complete` is False where there is one."""

    points: list[np.ndarray]
    complete: bool
    isolated: bool = True
    searched: bool = False
    flats: tuple[Flat, ...] = ()  # the continua that are known to be linear


def positive_roots(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Roots:
    """Return the solutions with every unknown positive and no denominator zero, a multiple root once."""
    equations = list(map(sp.S, equations))
    if any(equation.has(*UNDEFINED) for equation in equations):
        return Roots([], complete=True)
    budget = Budget()
    try:
        ratios = [as_ratio(equation, unknowns, {}, budget) for equation in equations]
        return exact_roots(ratios, len(unknowns), budget)
    except ZeroDivisionError:
        return Roots([], complete=True)
    except NoExactMethod:
        return searched_roots(equations, unknowns)


def exact_roots(ratios: Sequence[Ratio], size: int, budget: Budget) -> Roots:
    """Solve rational equations in `size` unknowns, or raise NoExactMethod."""
    poles = []
    for ratio in ratios:
        for factor in ratio.factors:
            pole = monic(without_monomial(factor))
            if not pole.is_constant() and pole not in poles:
                poles.append(pole)
    numerators = [ratio.numerator for ratio in ratios]
    return rounded(solve_polynomials(numerators, poles, size, budget))


def rounded(solutions: Solutions) -> Roots:
    """Return the isolated points as floats, in order and each once."""
    flats = tuple(dict.fromkeys(solutions.flats))
    distinct = set()
    for point in solutions.points:
        if not any(_lies_on(flat, point) for flat in flats):
            distinct.add(_as_floats(point))
    points = list(map(np.array, sorted(distinct)))
    return Roots(points, complete=not flats, isolated=not flats, flats=flats)


def searched_roots(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], starts: int = STARTS
) -> Roots:
    """Search numerically. Every point returned is a root, but others may have been missed."""
    equations = [equation for equation in equations if equation != 0]
    if not unknowns:
        solved = all(map(_is_zero, equations))
        points, isolated = [np.empty(0)] if solved else [], True
    elif not equations:
        points, isolated = [], False
    else:
        points, isolated = search(equations, unknowns, starts)
    return Roots(sorted(points, key=tuple), complete=False, isolated=isolated, searched=True)


def _is_zero(number: sp.Expr) -> bool:
    """Say whether the terms cancel. A number that is merely tiny, such as exp(-200), is not zero."""
    number = without_cancellation(number)
    return abs(number.evalf(2 * _ZERO_DIGITS)) <= term_size(number).evalf() / 10**_ZERO_DIGITS


def _lies_on(flat: Flat, point: Point) -> bool:
    """Say whether each equation of the flat holds, to within a few of the last bits of the point."""
    for row in flat:
        terms = row_terms(row, point)
        if abs(sum(terms)) > sum(map(abs, terms)) / 2 ** (PRECISION - 4):
            return False
    return True


def _as_floats(point: Point) -> tuple[float, ...]:
    try:
        floats = tuple(map(float, point))
    except OverflowError:
        raise ValueError(_OUT_OF_RANGE) from None
    if 0 in floats:
        raise ValueError(_OUT_OF_RANGE)
    return floats
