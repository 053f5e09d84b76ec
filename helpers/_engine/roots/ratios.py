"""A formula as a ratio of polynomials. Its denominator stays in factors, since each is a pole to avoid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import fmpq

from helpers._engine.roots.budget import STEP, Budget, NoExactMethod
from helpers._engine.roots.polynomials import (
    Polynomial,
    divide,
    monic,
    polynomial_ring,
    product,
    without_monomial,
)


@dataclass(frozen=True)
class Ratio:
    """A numerator over a product of factors, each listed as often as its power."""

    numerator: Polynomial
    factors: tuple[Polynomial, ...] = ()

    def expression(self, unknowns: Sequence[sp.Symbol]) -> sp.Expr:
        """Return the ratio as SymPy."""
        inverses = [1 / _expression(factor, unknowns) for factor in self.factors]
        return sp.Mul(_expression(self.numerator, unknowns), *inverses)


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
    generators = dict(zip(unknowns, ring.gens(), strict=True))

    def convert(node: sp.Expr) -> Ratio:
        if node in generators:
            return Ratio(generators[node])
        node = values.get(node, node)
        if node.is_Rational:
            return Ratio(ring.constant(fmpq(node.p, node.q)))
        if node.is_Add:
            return _sum(list(map(convert, node.args)), budget)
        if node.is_Mul:
            return _product(list(map(convert, node.args)), budget)
        if node.is_Pow:
            exponent = values.get(node.exp, node.exp)
            if exponent.is_Integer:
                return _power(convert(node.base), int(exponent), budget)
        raise NoExactMethod

    return _cancelled(convert(expression), budget)


def _sum(terms: list[Ratio], budget: Budget) -> Ratio:
    """Add over the least common denominator."""
    common: tuple[Polynomial, ...] = ()
    for term in terms:
        common += _missing(term.factors, common, budget)
    numerators = []
    for term in terms:
        missing = _missing(common, term.factors, budget)
        numerators.append(product(term.numerator, missing, budget))
    return Ratio(sum(numerators[1:], numerators[0]), common)


def _missing(
    wanted: Sequence[Polynomial], held: Sequence[Polynomial], budget: Budget
) -> tuple[Polynomial, ...]:
    """Return the wanted factors that are not held, counting repeats."""
    budget.spend(len(wanted) * len(held))
    missing = list(wanted)
    for factor in held:
        if factor in missing:
            missing.remove(factor)
    return tuple(missing)


def _product(parts: list[Ratio], budget: Budget) -> Ratio:
    numerators = []
    factors: list[Polynomial] = []
    for part in parts:
        budget.spend(STEP * len(part.factors))
        numerators.append(part.numerator)
        factors += part.factors
    return Ratio(product(numerators[0], numerators[1:], budget), tuple(factors))


def _power(base: Ratio, exponent: int, budget: Budget) -> Ratio:
    if exponent == 0:
        return Ratio(base.numerator**0)
    if exponent < 0:
        base = _inverse(base, budget)
    budget.spend(STEP * abs(exponent))
    return _product([base] * abs(exponent), budget)


def _inverse(ratio: Ratio, budget: Budget) -> Ratio:
    """Turn a ratio over. Its numerator splits into a number, single unknowns and a monic rest."""
    if not ratio.numerator:
        raise ZeroDivisionError
    ring = ratio.numerator.context()
    powers = ratio.numerator.term_content().degrees()
    factors = []
    for unknown, power in zip(ring.gens(), powers, strict=True):
        factors += [unknown] * int(power)
    rest = without_monomial(ratio.numerator)
    if not rest.is_constant():
        factors.append(monic(rest))
    number = ring.constant(1 / rest.leading_coefficient())
    return Ratio(product(number, ratio.factors, budget), tuple(factors))


def _cancelled(ratio: Ratio, budget: Budget) -> Ratio:
    """Cancel common factors, so that x y / (y (1 + x / y)) has no pole at y = 0."""
    numerator = ratio.numerator
    kept = []
    for factor in ratio.factors:
        quotient, remainder = divide(numerator, factor, budget)
        if remainder:
            kept.append(factor)
        else:
            numerator = quotient
    return Ratio(numerator, tuple(kept))


def _expression(polynomial: Polynomial, unknowns: Sequence[sp.Symbol]) -> sp.Expr:
    terms = []
    for powers, coefficient in polynomial.terms():
        number = sp.Rational(int(coefficient.p), int(coefficient.q))
        factors = [unknown ** int(power) for unknown, power in zip(unknowns, powers, strict=True)]
        terms.append(sp.Mul(number, *factors))
    return sp.Add(*terms)
