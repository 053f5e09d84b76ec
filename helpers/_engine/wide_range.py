"""Evaluate formulas whose parts are too large or too small for floats, although the whole is not.

The switch 1 / (1 + exp(2000 - 5 x)) has the slope inf / inf at x = 0, and x**60 / (K**60 + x**60) is
inf / inf near K = 1e6. At a few points, Arb's numbers serve, whose exponents have no limit. At many points
that is too slow, so the formula is rewritten to work with logarithms.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce

import numpy as np
import sympy as sp
from flint import arb, ctx
from sympy.codegen.cfunctions import exp2, log2
from sympy.codegen.numpy_nodes import logaddexp2

from helpers._engine.formulas import Entries, Formulas

_HIGH_POWER = 8  # a lower one leaves the floats only for stocks beyond 1e38
_BITS = 128  # well over a float's 53


def arb_value(node: sp.Expr, numbers: Mapping[sp.Symbol, arb]) -> arb:
    """Evaluate a formula. The result is NaN, which fails every comparison, if it has no real value."""
    if node.is_Symbol:
        return numbers[node]
    if node.is_Rational:
        return arb(int(node.p)) / int(node.q)
    if node.is_Float:  # which may itself be beyond the floats
        return arb_value(sp.Rational(node), numbers)
    if not node.args:
        return arb(float(node)) if node.is_real else arb.nan()
    parts = [arb_value(part, numbers) for part in node.args]
    if node.is_Add:
        return sum(parts, arb(0))
    if node.is_Mul:
        return math.prod(parts, start=arb(1))
    if node.is_Pow:
        return parts[0] ** parts[1]
    if isinstance(node, sp.Abs):
        return abs(parts[0])
    function = getattr(parts[0], node.func.__name__, arb.nan)  # Arb's names are SymPy's: exp, log, tanh
    return function()


def without_overflow(formulas: Formulas, z: np.ndarray) -> np.ndarray:
    """Return `formulas(z)`, worked out again in Arb's numbers at each point where a part left the floats."""
    results = formulas(z)
    if not overflows(formulas, z):
        return results
    symbols = (*formulas.variables, *formulas.numbers)
    for index in np.ndindex(z.shape[1:]):
        point = z[:, *index]
        if overflows(formulas, point):
            numbers = dict(zip(symbols, map(arb, [*point, *formulas.numbers.values()]), strict=True))
            with ctx.workprec(_BITS):
                values = [float(arb_value(entry, numbers)) for entry in formulas.entries]
            results[..., *index] = np.reshape(values, formulas.shape)
    return results


def overflows(formulas: Formulas, z: np.ndarray) -> bool:
    """Say whether any part of the formulas is too large or too small for a float, at any of the points."""
    if not may_overflow(formulas.entries):
        return False
    try:
        with np.errstate(all="ignore", over="raise", under="raise"):
            formulas.function("numpy")(*z, *formulas.numbers.values())
    except FloatingPointError:
        return True
    return False


@lru_cache(maxsize=256)
def may_overflow(entries: Entries) -> bool:
    """Say whether any of the formulas has a part that leaves the floats at ordinary stocks."""
    together = sp.Tuple(*entries)
    return together.has(sp.exp) or _has_high_power(together)


def _has_high_power(formula: sp.Basic) -> bool:
    """Say whether any exponent is high, or may be so."""
    exponents = [power.exp for power in formula.atoms(sp.Pow)]
    return any(not exponent.is_Number or abs(exponent) > _HIGH_POWER for exponent in exponents)


def needs_logarithms(formula: sp.Basic) -> bool:
    """Say whether huge parts of a formula may cancel, as in a high power or exp(u) / (1 + exp(u))."""
    denominators = [power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative]
    return sp.Tuple(*denominators).has(sp.exp) or _has_high_power(formula)


def through_logarithms(formula: sp.Expr, unknowns: Sequence[sp.Symbol]) -> sp.Expr:
    """Write each product in positive unknowns as 2 to the power of a sum of logarithms.

    The base is 2 because SymPy would at once turn exp(60 log(x)) back into x**60.
    """
    positive = {unknown: positive_twin(unknown) for unknown in unknowns}
    restored = {dummy: unknown for unknown, dummy in positive.items()}
    return _times(formula.xreplace(positive), sp.S.Zero).xreplace(restored)


@lru_cache(maxsize=256)
def positive_twin(unknown: sp.Symbol) -> sp.Dummy:
    """Return a positive symbol to stand for this one: the same each time, so that SymPy's cache serves."""
    return sp.Dummy(unknown.name, positive=True)


def _times(node: sp.Expr, logarithm: sp.Expr) -> sp.Expr:
    """Return node * 2**logarithm, with the logarithms of all positive factors added up first."""
    if node.is_Add:
        return sp.Add(*[_times(term, logarithm) for term in node.args])
    sign = 1
    others = []
    for factor in sp.Mul.make_args(node):
        if factor.is_positive:
            logarithm += _logarithm(factor)
        elif factor.is_negative:
            logarithm += _logarithm(-factor)
            sign = -sign
        else:
            others.append(factor)
    if len(others) == 1 and others[0].is_Add:
        return sign * _times(others[0], logarithm)
    rewritten = [_with_new_parts(factor) for factor in others]
    return sign * exp2(logarithm) * sp.Mul(*rewritten)


def _with_new_parts(node: sp.Expr) -> sp.Expr:
    if node.is_Add:
        return _times(node, sp.S.Zero)
    if node.is_number or not node.args:
        return node
    first, *rest = node.args
    return node.func(_times(first, sp.S.Zero), *rest)


def _logarithm(node: sp.Expr) -> sp.Expr:
    """Return the logarithm to base 2 of something positive."""
    if node.is_number:
        return sp.log(node.n(20)) / math.log(2)
    if isinstance(node, sp.exp):
        return _times(node.exp, sp.S.Zero) / math.log(2)
    if node.is_Pow and node.base.is_positive:
        return node.exp * _logarithm(node.base)
    if all(part.is_positive for part in node.args):
        if node.is_Mul:
            return sp.Add(*map(_logarithm, node.args))
        if node.is_Add:
            return reduce(logaddexp2, map(_logarithm, node.args))
    return log2(_with_new_parts(node))
