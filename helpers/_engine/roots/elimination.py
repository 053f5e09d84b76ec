"""Equations with finitely many solutions, reduced to one equation in one unknown.

Let u be a sum of the unknowns that has a different value at each of the n solutions. Multiplying a remainder
by u is a linear map, and those values are the roots of its characteristic polynomial, P(u). Give each
solution s any weight w(s) but zero. A polynomial f then has the *form*

    F(u) = sum over s of w(s) f(s) P(u) / (u - u(s)),

and f(s) is its form over the form of 1, both at u(s). This is the rational univariate representation.
"""

from collections.abc import Sequence

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, fmpz_poly

from helpers._engine.roots.budget import Budget, NoExactMethod
from helpers._engine.roots.groebner import groebner_basis, remainder, standard_monomials
from helpers._engine.roots.polynomials import Polynomial
from helpers._engine.roots.real_roots import positive_intervals, positive_ratios

Point = tuple[fmpq, ...]

_MOST_TRIES = 100  # almost every choice works
_TRIES_BEFORE_RADICAL = 2  # after so many choices of u have failed, a multiple root is the likely cause


def positive_points(
    basis: list[Polynomial], size: int, nonzero: Sequence[Polynomial], budget: Budget
) -> list[Point]:
    """Return the solutions whose first `size` unknowns are positive, and where none of `nonzero` is zero."""
    unknowns = basis[0].context().gens()[:size]
    equation, one, forms = _representation(basis, unknowns, [*unknowns, *nonzero], budget)
    for form in forms:
        equation = _without_roots_of(form, equation, budget)
    points = []
    for interval in positive_intervals(equation, budget):
        point = positive_ratios(equation, interval, forms[:size], one, budget)
        if point is not None:
            points.append(point)
    return points


def _representation(
    basis: list[Polynomial], unknowns: Sequence[Polynomial], wanted: list[Polynomial], budget: Budget
) -> tuple[fmpz_poly, fmpz_poly, list[fmpz_poly]]:
    """Return P, the form of 1 and those of `wanted`. Each attempt makes another choice of u and w."""
    ring = basis[0].context()
    for attempt in range(_MOST_TRIES):
        if attempt == _TRIES_BEFORE_RADICAL:
            basis = _radical(basis, budget)
        u = ring.constant(0)
        for unknown in unknowns:
            u = attempt * u + unknown
        matrix, scale = _multiplication(basis, u, budget)
        _pay_for_forms(matrix, len(wanted) + 1, budget)
        characteristic = _characteristic(matrix, budget)
        unscaled = fmpz_poly([0, scale])  # the matrix is that of scale * u
        equation = characteristic(unscaled)
        equation //= equation.content()
        if _square_free(equation, budget) != equation:
            continue  # two solutions share a value of u
        coordinates, _ = _coordinates(basis, [ring.constant(1), *wanted], budget)
        one, *forms = [form(unscaled) for form in _forms(matrix, characteristic, coordinates, attempt)]
        if _without_roots_of(one, equation, budget).degree() == equation.degree():  # no weight is zero
            return equation, one, forms
    raise NoExactMethod


def _forms(matrix: fmpz_mat, characteristic: fmpz_poly, coordinates: fmpz_mat, seed: int) -> list[fmpz_poly]:
    """Return the form of the polynomial f in each row of `coordinates`. The matrix is n x n.

    Any n numbers can serve as the weighted sums of the n standard monomials over the solutions. Each product
    with the matrix then gives the sums with one more factor of u. The sums of f, u f, u^2 f, ... are the
    coefficients of F / P in powers of 1 / u.
    """
    size = matrix.nrows()
    sums = fmpz_mat([[seed**k] for k in range(size)])
    series = []
    for _ in range(size):
        series.append((coordinates * sums).entries())
        sums = matrix * sums
    forms = []
    for coefficients in fmpz_mat(series).transpose().tolist():
        product = characteristic * fmpz_poly(coefficients[::-1])
        forms.append(product.right_shift(size))
    return forms


def _pay_for_forms(matrix: fmpz_mat, count: int, budget: Budget) -> None:
    """Pay first for the dearest step, so that no time goes on a P that could not be used."""
    size = matrix.nrows()
    bits = _bit_size(matrix)
    entries = list(filter(None, matrix.entries()))
    budget.spend(len(entries) * size**2 // 2, bits)
    budget.spend(10 * count * size, size * bits)


def _radical(basis: list[Polynomial], budget: Budget) -> list[Polynomial]:
    """Return a basis with the same solutions, each of them simple (Seidenberg's lemma)."""
    ring = basis[0].context()
    extra = []
    for unknown in ring.gens():
        matrix, scale = _multiplication(basis, unknown, budget)
        simple = _square_free(_characteristic(matrix, budget), budget)
        equation = ring.constant(0)
        for coefficient in reversed(simple.coeffs()):
            equation = equation * scale * unknown + coefficient
        extra.append(equation)
    return groebner_basis(basis + extra, budget)


def _multiplication(basis: list[Polynomial], u: Polynomial, budget: Budget) -> tuple[fmpz_mat, fmpz]:
    """Return the matrix whose rows are u times each standard monomial, and its denominator."""
    products = [u * monomial for monomial in standard_monomials(basis)]
    return _coordinates(basis, products, budget)


def _coordinates(
    basis: list[Polynomial], polynomials: list[Polynomial], budget: Budget
) -> tuple[fmpz_mat, fmpz]:
    """Return the coefficients of each polynomial's remainder as a row, and their common denominator."""
    columns = [monomial.monomial(0) for monomial in standard_monomials(basis)]
    rows = []
    for polynomial in polynomials:
        rest = remainder(polynomial, basis, budget)
        rows.append([rest[powers] for powers in columns])
    return fmpq_mat(rows).numer_denom()


def _characteristic(matrix: fmpz_mat, budget: Budget) -> fmpz_poly:
    size = matrix.nrows()
    bits = _bit_size(matrix)
    primes = 1 + size * bits // 60  # FLINT works modulo enough primes of one machine word each
    budget.spend(primes * size**3 // 10)
    budget.spend(10 * size, size * bits)
    return matrix.charpoly()


def _bit_size(matrix: fmpz_mat) -> int:
    return max(map(fmpz.bit_length, matrix.entries()))


def _without_roots_of(other: fmpz_poly, polynomial: fmpz_poly, budget: Budget) -> fmpz_poly:
    budget.spend(len(polynomial) ** 2, polynomial.height_bits())
    return polynomial // polynomial.gcd(other)


def _square_free(polynomial: fmpz_poly, budget: Budget) -> fmpz_poly:
    return _without_roots_of(polynomial.derivative(), polynomial, budget)
