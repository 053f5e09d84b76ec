"""Rational functions with exact coefficients, and the budget that bounds all work on them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp
from sympy import QQ
from sympy.polys.rings import PolyElement, PolyRing


class NoExactMethod(Exception):
    """The equations are not rational, or solving them exactly would take too much work."""


@dataclass
class Budget:
    """Work that may still be done, in units of one operation on small integers."""

    left: int = 8_000_000

    def spend(self, operations: int, bits: int = 0, other_bits: int = 0) -> None:
        """Pay in advance for multiplications of integers of these sizes."""
        self.left -= operations * (1 + (bits + 60) * (other_bits + 60) // 150_000)
        if self.left < 0:
            raise NoExactMethod


@dataclass(frozen=True)
class Ratio:
    """A numerator over a product of factors, each counted with its power."""

    numerator: PolyElement
    factors: Counter[PolyElement]


@cache
def polynomial_ring(size: int) -> PolyRing:
    """Return the polynomials in this many unknowns, with rational coefficients."""
    return PolyRing(f"x:{size}", QQ)


def bit_size(polynomial: PolyElement) -> int:
    """Return the length in bits of the longest coefficient."""
    return max(
        (int(c.numerator).bit_length() + int(c.denominator).bit_length() for c in polynomial.values()),
        default=0,
    )


def one_signed(polynomial: PolyElement) -> bool:
    """Say whether all coefficients have one sign, which rules out a positive root."""
    return len({int(c.numerator) > 0 for c in polynomial.values()}) == 1


def without_monomial(polynomial: PolyElement) -> PolyElement:
    """Divide by the greatest monomial factor, which changes no positive root."""
    lowest = [min(powers) for powers in zip(*polynomial, strict=True)]
    if not any(lowest):
        return polynomial
    divide = polynomial.ring.monomial_ldiv
    return polynomial.new([(divide(monomial, lowest), c) for monomial, c in polynomial.items()])


def without_factors(polynomial: PolyElement, factors: Iterable[PolyElement], budget: Budget) -> PolyElement:
    """Divide by monomials and by each of these non-zero factors, as often as they go."""
    polynomial = without_monomial(polynomial)
    for factor in factors:
        while not polynomial.is_linear and (quotient := _quotient(polynomial, factor, budget)) is not None:
            polynomial = quotient
    return polynomial


def as_ratio(
    expression: sp.Expr,
    unknowns: Sequence[sp.Symbol],
    values: Mapping[sp.Symbol, sp.Rational],
    budget: Budget,
) -> Ratio:
    """Put an expression over one denominator, after giving its parameters their values.

    Raises NoExactMethod if it is not rational, and ZeroDivisionError if a denominator is zero everywhere.
    """
    ring = polynomial_ring(len(unknowns))
    generators = dict(zip(unknowns, ring.gens, strict=True))

    def convert(node: sp.Expr) -> Ratio:
        if node in generators:
            return Ratio(generators[node], Counter())
        node = values.get(node, node)
        if node.is_Rational:
            return Ratio(ring.ground_new(QQ(node.p, node.q)), Counter())
        if node.is_Add or node.is_Mul:
            return (_sum if node.is_Add else _product)([convert(part) for part in node.args], budget)
        if node.is_Pow and (exponent := values.get(node.exp, node.exp)).is_Integer:
            budget.spend(100 * abs(int(exponent)))
            base = _inverse(convert(node.base), budget) if exponent < 0 else convert(node.base)
            return _product([convert(sp.S.One), *[base] * abs(int(exponent))], budget)
        raise NoExactMethod

    return _cancelled(convert(expression), budget)


def times(first: PolyElement, second: PolyElement, budget: Budget) -> PolyElement:
    """Multiply, within the budget."""
    budget.spend(20 * len(first) * len(second), bit_size(first), bit_size(second))
    return first * second


def _expanded(polynomial: PolyElement, factors: Counter[PolyElement], budget: Budget) -> PolyElement:
    for factor in factors.elements():
        polynomial = times(polynomial, factor, budget)
    return polynomial


def _sum(terms: list[Ratio], budget: Budget) -> Ratio:
    common: Counter[PolyElement] = Counter()
    for term in terms:
        if term.factors:
            common |= term.factors
    parts = [_expanded(t.numerator, common - t.factors, budget) if common else t.numerator for t in terms]
    return Ratio(sum(parts[1:], parts[0]), common)


def _product(parts: list[Ratio], budget: Budget) -> Ratio:
    numerator, factors = parts[0].numerator, parts[0].factors
    for part in parts[1:]:
        numerator = times(numerator, part.numerator, budget)
        if part.factors:
            factors = factors + part.factors
    return Ratio(numerator, factors)


def _inverse(ratio: Ratio, budget: Budget) -> Ratio:
    if not ratio.numerator:
        raise ZeroDivisionError
    ring, rest = ratio.numerator.ring, without_monomial(ratio.numerator)
    lowest = [min(powers) for powers in zip(*ratio.numerator, strict=True)]
    factors = +Counter(dict(zip(ring.gens, lowest, strict=True)))
    if not rest.is_ground:
        factors[rest.monic()] += 1
    return Ratio(_expanded(ring.ground_new(1 / rest.LC), ratio.factors, budget), factors)


def _cancelled(ratio: Ratio, budget: Budget) -> Ratio:
    """Cancel common factors, so that x y / (y (1 + x / y)) has no pole at y = 0."""
    numerator, kept = ratio.numerator, Counter[PolyElement]()
    for factor in ratio.factors.elements():
        if (quotient := _quotient(numerator, factor, budget)) is None:
            kept[factor] += 1
        else:
            numerator = quotient
    return Ratio(numerator, kept)


def _quotient(polynomial: PolyElement, factor: PolyElement, budget: Budget) -> PolyElement | None:
    """Return the quotient if the division is exact."""
    ring = polynomial.ring
    quotient = ring.zero
    while polynomial:
        monomial = ring.monomial_div(polynomial.LM, factor.LM)
        if monomial is None:
            return None
        budget.spend(2 * len(polynomial))
        term = polynomial.new([(monomial, polynomial.LC / factor.LC)])
        quotient, polynomial = quotient + term, polynomial - times(term, factor, budget)
    return quotient
