"""A model's rates with exact numbers for its parameters, in the whole space or on one face of it."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import sympy as sp

from helpers._engine.roots.budget import WORK, Budget, NoExactMethod
from helpers._engine.roots.polish import DIGITS
from helpers._engine.roots.polynomials import polynomial_ring
from helpers._engine.roots.ratios import Ratio, as_ratio
from helpers.model import Model
from helpers.model.formula import UNDEFINED
from helpers.model.powers import with_numbers

Face = tuple[int, ...]  # the species that are present
Rate: TypeAlias = Ratio | sp.Expr  # a Ratio if it is rational in the stocks

_EXPANSION = WORK // 8  # the work allowed for putting one rate over one denominator


def exact_rates(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> list[Rate]:
    """Give the parameters their values, which may change a rate's form, as a handling time of 0 does."""
    rates = []
    for state, formula in zip(model.states, model.rates.flat(), strict=True):
        try:
            rates.append(as_rate(formula, model.states, values, Budget(_EXPANSION)))
        except ZeroDivisionError:
            zeros = [str(p) for p in model.parameters if values[p] == 0 and formula.has(p)]
            hint = f" These are zero: {', '.join(zeros)}." if zeros else ""
            raise ValueError(
                f"With these values the rate of {state} is not defined: it divides by zero, or takes a "
                f"logarithm or root that is not real.{hint}"
            ) from None
    return rates


def on_face(rate: Rate, face: Face, states: Sequence[sp.Symbol], budget: Budget) -> Rate:
    """Return a rate in the present species alone. Raises ZeroDivisionError if it is not defined there."""
    if not isinstance(rate, Ratio):
        present = [states[k] for k in face]
        zeros = dict.fromkeys(set(states) - set(present), sp.S.Zero)
        return as_rate(rate.xreplace(zeros), present, {}, budget)
    ring = polynomial_ring(len(face))
    stocks = [ring.constant(0)] * len(states)
    for species, unknown in zip(face, ring.gens(), strict=True):
        stocks[species] = unknown
    factors = tuple(factor.compose(*stocks, ctx=ring) for factor in rate.factors)
    if not all(factors):
        raise ZeroDivisionError
    return Ratio(rate.numerator.compose(*stocks, ctx=ring), factors)


def as_expression(rate: Rate, states: Sequence[sp.Symbol]) -> sp.Expr:
    """Return a rate as SymPy."""
    return rate.expression(states) if isinstance(rate, Ratio) else rate


def as_rate(
    formula: sp.Expr, states: Sequence[sp.Symbol], values: Mapping[sp.Symbol, sp.Rational], budget: Budget
) -> Rate:
    """Return a Ratio if the formula is one. Raises ZeroDivisionError if it is nowhere defined."""
    try:
        return as_ratio(formula, states, values, budget)
    except NoExactMethod:
        formula = with_numbers(formula, values, DIGITS)
    if formula.has(*UNDEFINED, sp.I):
        raise ZeroDivisionError
    try:  # SymPy may have simplified it: exp(-a x) is 1 when a is 0
        return as_ratio(formula, states, {}, budget)
    except NoExactMethod:
        return formula
