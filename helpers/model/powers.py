"""Put numbers into a formula without ever working out an enormous power."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

_LONGEST_EXPONENT = 100  # in height: SymPy works out a^(p/q) from the integer a^p
_MOST_BITS = 10_000  # in an exact power, beyond which its roots are slow to find
_LARGEST_ARGUMENT = sp.Float("1e10000")  # exp or sin of a number needs as many digits as the number has


def with_numbers(node: Any, values: Mapping[sp.Symbol, sp.Expr], digits: int = 17) -> Any:
    """Substitute like `xreplace`, but make a long exponent a decimal of so many digits.

    SymPy would work out 12**(123456789/10**9) in integers, and never finish.
    """
    if isinstance(node, sp.MatrixBase):
        return node.applyfunc(lambda entry: with_numbers(entry, values, digits))
    if not node.args:
        return values.get(node, node)

    parts = [with_numbers(part, values, digits) for part in node.args]
    if node.is_Pow:
        base, exponent = parts
        _require_moderate(exponent, node)
        parts = [base, _rounded_if_long(exponent, base, digits)]
    elif isinstance(node, sp.exp | sp.sin | sp.cos | sp.tanh):
        (argument,) = parts
        _require_moderate(argument, node)
        if isinstance(node, sp.exp) and argument.has(sp.log):
            parts = [_with_short_factors(argument, digits)]

    if tuple(parts) == node.args:
        return node
    return node.func(*parts)


def without_long_exponents(expression: sp.Expr) -> sp.Expr:
    """Name each long exponent, lest SymPy factor x**0.123456789 as a polynomial of degree 123456789."""
    names: dict[sp.Rational, sp.Dummy] = {}
    renamed = {}
    for power in sp.ordered(expression.atoms(sp.Pow)):
        if power.exp.is_Rational and power.exp.q > _LONGEST_EXPONENT:
            whole, fraction = divmod(power.exp, 1)
            name = names.setdefault(fraction, sp.Dummy(positive=True))
            renamed[power] = power.base ** (whole + name)
    return expression.xreplace(renamed)


def height(number: sp.Expr) -> int:
    """Return the largest numerator or denominator in a fraction or a formula, or 0 if it has none."""
    largest = 0
    for fraction in number.atoms(sp.Rational):
        largest = max(largest, abs(fraction.p), fraction.q)
    return int(largest)


def _require_moderate(argument: sp.Expr, node: sp.Expr) -> None:
    if argument.is_number:
        size = abs(argument.n(3))
        if size.is_Float and size > _LARGEST_ARGUMENT:
            raise ValueError(f"A part of the formula is too large to work out: {node}.")


def _rounded_if_long(exponent: sp.Expr, base: sp.Expr, digits: int) -> sp.Expr:
    if not exponent.is_Rational:
        return exponent
    order = height(exponent)
    bits = order * height(base).bit_length()
    if order > _LONGEST_EXPONENT or (order > 1 and bits > _MOST_BITS):
        return sp.Float(exponent, digits)
    return exponent


def _with_short_factors(argument: sp.Expr, digits: int) -> sp.Expr:
    """SymPy turns exp(n*log(a)) into a**n, so the factor n of each term is an exponent too."""
    terms = []
    for term in sp.Add.make_args(argument):
        factor, rest = term.as_coeff_Mul()
        terms.append(_rounded_if_long(factor, rest, digits) * rest)
    return sp.Add(*terms)
