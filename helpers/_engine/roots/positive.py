"""The strictly positive solutions of a system of equations: exactly if possible, else by a search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod

import numpy as np
import sympy as sp
from sympy import QQ
from sympy.polys.rings import PolyElement, PolyRing

from helpers._engine.numeric import term_size
from helpers._engine.roots.groebner import Ideal
from helpers._engine.roots.linear import echelon, has_positive_solution, integer_row
from helpers._engine.roots.polynomials import (
    Budget,
    NoExactMethod,
    as_ratio,
    bit_size,
    one_signed,
    polynomial_ring,
    without_factors,
    without_monomial,
)
from helpers._engine.roots.real_roots import PRECISION, Point, positive_points
from helpers._engine.roots.search import STARTS, search
from helpers.model.formula import UNDEFINED

Flat = tuple[PolyElement, ...]  # the linear equations of a continuum


@dataclass(frozen=True)
class Roots:
    """The isolated solutions. A continuum is not listed, so `complete` is False where there is one."""

    points: list[np.ndarray]
    complete: bool
    isolated: bool = True
    searched: bool = False
    flats: tuple[Flat, ...] = ()


def positive_roots(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Roots:
    """Return the solutions with every unknown positive and no denominator zero, a multiple root once."""
    equations = [sp.S(equation) for equation in equations]
    if any(equation.has(*UNDEFINED) for equation in equations):
        return Roots([], complete=True)
    budget = Budget()
    try:
        ratios = [as_ratio(equation, unknowns, {}, budget) for equation in equations]
        nonzero = [factor for ratio in ratios for factor in ratio.factors]
        return exact_roots([ratio.numerator for ratio in ratios], nonzero, len(unknowns), budget)
    except ZeroDivisionError:
        return Roots([], complete=True)
    except NoExactMethod:
        return searched_roots(equations, unknowns)


def exact_roots(
    polynomials: Sequence[PolyElement], nonzero: Sequence[PolyElement], size: int, budget: Budget
) -> Roots:
    """Solve polynomial equations where none of `nonzero` vanishes, or raise NoExactMethod."""
    factors = dict.fromkeys(without_monomial(factor).monic() for factor in nonzero if len(factor) > 1)
    points, flats = _solve(polynomials, list(factors), polynomial_ring(size), budget)
    alone = [p for p in points if not any(all(_vanishes(e, p) for e in flat) for flat in flats)]
    return Roots(_as_floats(alone), complete=not flats, isolated=not flats, flats=tuple(dict.fromkeys(flats)))


def searched_roots(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], starts: int = STARTS
) -> Roots:
    """Search numerically. Every point returned is a root, but others may have been missed."""
    equations = [equation for equation in equations if equation != 0]
    if not unknowns or not equations:
        solved = all(abs(equation.evalf(50, chop=True)) == 0 for equation in equations)
        return Roots([np.empty(0)] if solved and not unknowns else [], False, not unknowns, searched=True)
    points, isolated = search(equations, unknowns, starts)
    points = [point for point in points if not _at_pole(equations, dict(zip(unknowns, point, strict=True)))]
    return Roots(sorted(points, key=tuple), complete=False, isolated=isolated, searched=True)


def _at_pole(equations: Sequence[sp.Expr], point: dict[sp.Symbol, float]) -> bool:
    bases = {power.base for e in equations for power in e.atoms(sp.Pow) if power.exp.is_negative}
    values = {unknown: sp.Float(value) for unknown, value in point.items()}
    return any(abs(b.xreplace(values).n()) <= 1e-13 * term_size(b).xreplace(values).n() for b in bases)


def _as_floats(points: list[Point]) -> list[np.ndarray]:
    try:
        rounded = sorted({tuple(map(float, point)) for point in points})
    except OverflowError:
        rounded = [(0.0,)]
    if not all(all(point) for point in rounded):
        raise ValueError("A solution is too large or too small for floating point. Choose other units.")
    return [np.array(point) for point in rounded]


def _solve(
    polynomials: Sequence[PolyElement], nonzero: list[PolyElement], ring: PolyRing, budget: Budget
) -> tuple[list[Point], list[Flat]]:
    """Return the positive points and the linear continua that make up the solutions."""
    if any(map(one_signed, polynomials)):
        return [], []
    polynomials = [without_factors(p, nonzero, budget) for p in polynomials if p]
    if all(p.is_linear for p in polynomials):
        return _solve_linear(polynomials, nonzero, ring)
    if any(map(one_signed, polynomials)) or not _may_be_positive(polynomials):
        return [], []
    ideal = Ideal(polynomials, ring, budget)
    basis = ideal.basis()
    if any(map(one_signed, basis)) or not _may_be_positive(basis):
        return [], []
    if ideal.is_finite():
        return positive_points(ideal, ring.ngens, [p for p in nonzero if not one_signed(p)]), []
    return _solve_infinite(ideal, polynomials, nonzero)


def _solve_infinite(
    ideal: Ideal, polynomials: list[PolyElement], nonzero: list[PolyElement]
) -> tuple[list[Point], list[Flat]]:
    """Deal with infinitely many complex solutions: often all but a few lie on an axis or a pole."""
    ring, budget, basis = ideal.ring, ideal.budget, ideal.basis()
    if all(p.is_linear for p in basis) or any(without_factors(p, nonzero, budget) != p for p in basis):
        return _solve(basis, nonzero, ring, budget)
    for polynomial in [*basis, *polynomials]:
        factors = _factors(polynomial, budget)
        if factors and all(ideal.remainder(ideal.pack(factor))[0] for factor in factors):
            parts = [_solve([*basis, factor], nonzero, ring, budget) for factor in factors]
            return [p for points, _ in parts for p in points], [f for _, flats in parts for f in flats]
    for factor in [*nonzero, *ring.gens]:  # a new unknown t with t * factor = 1 removes that factor's zeros
        wider = polynomial_ring(ideal.ring.ngens + 1)
        inverse = wider.gens[-1] * factor.set_ring(wider) - 1
        ideal = Ideal([*(p.set_ring(wider) for p in ideal.basis()), inverse], wider, budget)
        if ideal.basis()[0].is_ground:
            return [], []
        if ideal.is_finite():
            return positive_points(ideal, ring.ngens, [p.set_ring(wider) for p in nonzero]), []
    raise NoExactMethod


def _factors(polynomial: PolyElement, budget: Budget) -> list[PolyElement]:
    """Return the irreducible factors of a polynomial small enough to factor quickly, else none."""
    if len(polynomial) > 40 or max(map(sum, polynomial)) > 8 or bit_size(polynomial) > 300:
        return []
    budget.spend(5000 * len(polynomial))
    return [factor for factor, _ in polynomial.factor_list()[1]]


def _may_be_positive(polynomials: list[PolyElement]) -> bool:
    return has_positive_solution(echelon([integer_row(p) for p in polynomials if p.is_linear]))


def _solve_linear(
    polynomials: list[PolyElement], nonzero: list[PolyElement], ring: PolyRing
) -> tuple[list[Point], list[Flat]]:
    reduced = echelon([integer_row(p) for p in polynomials])
    if not has_positive_solution(reduced):
        return [], []
    # The free unknowns get values so arbitrary that a denominator is zero there only if it is throughout.
    point = [Fraction(2**61 - 1, 10**9 + 7 * k**5) ** (k + 1) for k in range(ring.ngens)]
    for k, row in reduced.items():
        point[k] = -Fraction(row[-1] + sum(a * point[j] for j, a in enumerate(row[:-1]) if j != k), row[k])
    if any(sum(_terms(p, point)) == 0 for p in nonzero if not one_signed(p)):
        return [], []
    if len(reduced) < ring.ngens:
        terms = (*ring.gens, ring.one)
        flat = (sum(QQ(a, row[k]) * x for a, x in zip(row, terms, strict=True)) for k, row in reduced.items())
        return [], [tuple(flat)]
    return [tuple(point)], []


def _terms(polynomial: PolyElement, point: Sequence[Fraction]) -> list[Fraction]:
    return [
        Fraction(int(c.numerator), int(c.denominator))
        * prod(x**k for x, k in zip(point, monomial, strict=True))
        for monomial, c in polynomial.items()
    ]


def _vanishes(polynomial: PolyElement, point: Point) -> bool:
    terms = _terms(polynomial, point)
    return abs(sum(terms)) * 2 ** (PRECISION - 4) <= sum(map(abs, terms))
