"""Polynomials with exact coefficients: FLINT's, with the operations that can be costly put on a budget."""

from collections.abc import Iterable
from functools import cache
from math import comb

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly

from helpers._engine.roots.budget import Budget, NoExactMethod

Polynomial = fmpq_mpoly
Ring = fmpq_mpoly_ctx

_TERM = 200  # the work charged for a new term, mostly for handling it later in Python
_LONGEST_QUOTIENT = 30_000  # the terms that dividing a single term may give

# Factoring has no useful bound on its work, so only polynomials within these limits are factored.
_MOST_TERMS = 40
_MOST_DEGREE = 8
_MOST_BITS = 300
_FACTORING = 20_000  # the work charged for each term


@cache
def polynomial_ring(size: int) -> Ring:
    """Return the polynomials in this many unknowns. Their terms are ordered by degree, highest first."""
    return fmpq_mpoly_ctx.get(("x", size), "degrevlex")


def bit_size(polynomial: Polynomial) -> int:
    """Return the length in bits of the longest coefficient."""
    return max(map(fmpq.height_bits, polynomial.coeffs()), default=0)


def is_linear(polynomial: Polynomial) -> bool:
    return polynomial.total_degree() <= 1


def one_signed(polynomial: Polynomial) -> bool:
    """Say whether all coefficients have one sign, which rules out a positive root."""
    signs = {c > 0 for c in polynomial.coeffs()}
    return len(signs) == 1


def monic(polynomial: Polynomial) -> Polynomial:
    return polynomial / polynomial.leading_coefficient()


def product(first: Polynomial, others: Iterable[Polynomial], budget: Budget) -> Polynomial:
    for other in others:
        terms = len(first) * len(other)
        budget.spend(_TERM * terms)
        budget.spend(terms, bit_size(first) + bit_size(other))
        first = first * other
    return first


def require_short_quotient(polynomial: Polynomial | fmpz_mpoly, divisor: Polynomial | fmpz_mpoly) -> None:
    """Refuse a division that could be long: one term can give every monomial in the divisor's unknowns."""
    degree = polynomial.total_degree() - divisor.total_degree()
    if degree > 1:
        unknowns = sum(map(bool, divisor.degrees()))
        if comb(degree + unknowns, unknowns) > _LONGEST_QUOTIENT:
            raise NoExactMethod


def divide(polynomial: Polynomial, divisor: Polynomial, budget: Budget) -> tuple[Polynomial, Polynomial]:
    """Return the quotient and the remainder."""
    require_short_quotient(polynomial, divisor)
    quotient, remainder = divmod(polynomial, divisor)
    terms = len(polynomial) + len(quotient) * len(divisor)
    budget.spend(terms, bit_size(quotient))
    return quotient, remainder


def without_monomial(polynomial: Polynomial) -> Polynomial:
    """Divide by the greatest monomial factor, which changes no positive root."""
    return polynomial / polynomial.term_content()


def without_factors(polynomial: Polynomial, factors: Iterable[Polynomial], budget: Budget) -> Polynomial:
    """Divide by monomials and by each of these non-zero factors, as often as they go."""
    polynomial = without_monomial(polynomial)
    for factor in factors:
        while not is_linear(polynomial):
            quotient, remainder = divide(polynomial, factor, budget)
            if remainder:
                break
            polynomial = quotient
    return polynomial


def irreducible_factors(polynomial: Polynomial, budget: Budget) -> list[Polynomial]:
    """Return the factors of a polynomial that is small enough to factor quickly, and otherwise none."""
    if len(polynomial) > _MOST_TERMS or polynomial.total_degree() > _MOST_DEGREE:
        return []
    if bit_size(polynomial) > _MOST_BITS:
        return []
    budget.spend(_FACTORING * len(polynomial))
    _, factors = polynomial.factor()
    return [factor for factor, _ in factors]
