"""The positive solutions of polynomial equations, with a proof that there are no others."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flint import fmpq

from helpers._engine.roots.budget import Budget, NoExactMethod
from helpers._engine.roots.elimination import Point, positive_points
from helpers._engine.roots.groebner import groebner_basis, is_finite, remainder
from helpers._engine.roots.linear import Flat, as_row, pivot, positive_flat
from helpers._engine.roots.polynomials import (
    Polynomial,
    irreducible_factors,
    is_linear,
    one_signed,
    polynomial_ring,
    without_factors,
)


@dataclass(frozen=True)
class Solutions:
    """Single points, and the lines, planes and so on that consist of solutions."""

    points: list[Point] = field(default_factory=list)
    flats: list[Flat] = field(default_factory=list)


def solve_polynomials(
    polynomials: Sequence[Polynomial], poles: list[Polynomial], size: int, budget: Budget
) -> Solutions:
    """Solve for `size` positive unknowns, where none of the `poles` is zero, or raise NoExactMethod."""
    if any(map(one_signed, polynomials)):
        return Solutions()
    polynomials = [without_factors(p, poles, budget) for p in polynomials if p]
    reachable_poles = [pole for pole in poles if not one_signed(pole)]
    if all(map(is_linear, polynomials)):
        return solve_linear(list(map(as_row, polynomials)), reachable_poles, size)
    if _plainly_unsolvable(polynomials):
        return Solutions()
    basis = groebner_basis(polynomials, budget)
    if _plainly_unsolvable(basis):
        return Solutions()
    if is_finite(basis):
        return Solutions(positive_points(basis, size, reachable_poles, budget))

    # There are infinitely many complex solutions, but often all but a few lie on an axis or a pole.
    can_divide = any(without_factors(p, poles, budget) != p for p in basis)
    if can_divide or all(map(is_linear, basis)):
        return solve_polynomials(basis, poles, size, budget)
    for polynomial in [*basis, *polynomials]:
        factors = irreducible_factors(polynomial, budget)
        if factors and all(remainder(factor, basis, budget) for factor in factors):
            return _solve_each_factor(basis, factors, poles, size, budget)
    return _solve_saturated(basis, poles, size, budget)


def solve_linear(rows: Sequence[Sequence[fmpq]], poles: list[Polynomial], size: int) -> Solutions:
    """Solve a1 x1 + ... + an xn + b = 0 for each row (a1, ..., an, b), where none of the `poles` is zero."""
    flat = positive_flat(rows)
    if flat is None:
        return Solutions()
    point = _generic_point(flat, size)
    if any(pole(*point) == 0 for pole in poles):
        return Solutions()
    if len(flat) < size:
        return Solutions(flats=[flat])
    return Solutions([point])


def _generic_point(flat: Flat, size: int) -> Point:
    """Return a point of the flat, so arbitrary that a denominator is zero there only if it is throughout."""
    if len(flat) == size:
        return tuple(-row[-1] for row in flat)
    point = [fmpq(2**61 - 1, 10**9 + 7 * k**5) ** (k + 1) for k in range(size)]
    for row in flat:
        point[pivot(row)] -= sum(row_terms(row, point))
    return tuple(point)


def row_terms(row: Sequence[fmpq], point: Sequence[fmpq]) -> list[fmpq]:
    """Return the terms of a linear equation at a point."""
    return [a * x for a, x in zip(row, [*point, fmpq(1)], strict=True)]


def _plainly_unsolvable(polynomials: list[Polynomial]) -> bool:
    """Say whether the signs of one equation, or the linear equations alone, rule out a positive solution."""
    if any(map(one_signed, polynomials)):
        return True
    rows = [as_row(p) for p in polynomials if is_linear(p)]
    return positive_flat(rows) is None


def _solve_each_factor(
    basis: list[Polynomial], factors: list[Polynomial], poles: list[Polynomial], size: int, budget: Budget
) -> Solutions:
    """Split the solutions by which factor of one equation is zero."""
    points, flats = [], []
    for factor in factors:
        part = solve_polynomials([*basis, factor], poles, size, budget)
        points += part.points
        flats += part.flats
    return Solutions(points, flats)


def _solve_saturated(
    basis: list[Polynomial], poles: list[Polynomial], size: int, budget: Budget
) -> Solutions:
    """Remove the zeros of each pole and unknown f in turn, by a new unknown t and the equation t f = 1."""
    for factor in [*poles, *polynomial_ring(size).gens()]:
        wider = polynomial_ring(basis[0].context().nvars() + 1)
        t = wider.gens()[-1]
        equations = [p.project_to_context(wider) for p in basis]
        equations.append(t * factor.project_to_context(wider) - 1)
        basis = groebner_basis(equations, budget)
        if basis[0].is_constant():
            return Solutions()
        if is_finite(basis):
            wider_poles = [pole.project_to_context(wider) for pole in poles]
            return Solutions(positive_points(basis, size, wider_poles, budget))
    raise NoExactMethod
