"""Put numbers into a formula without ever working out an enormous power."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

_LONGEST_EXPONENT = 100  # its numerator or denominator
_MOST_BITS = 10_000  # in an exact power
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
    if node.is_Pow or isinstance(node, sp.exp | sp.sin | sp.cos | sp.tanh):
        size = abs(parts[-1].n(3)) if parts[-1].is_number else sp.S.Zero
        if size.is_Float and size > _LARGEST_ARGUMENT:
            raise ValueError(f"A part of the formula is too large to work out: {node}.")
    if node.is_Pow and _is_long(parts[1], parts[0]):
        parts[1] = sp.Float(parts[1], digits)
    elif isinstance(node, sp.exp) and parts[0].has(sp.log):  # SymPy turns exp(n*log(a)) into a**n
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(parts[0])]
        parts[0] = sp.Add(*[(n.n(digits) if _is_long(n, rest) else n) * rest for n, rest in terms])
    return node if tuple(parts) == node.args else node.func(*parts)


def without_long_exponents(expression: sp.Expr) -> sp.Expr:
    """Name each long exponent, lest SymPy factor x**0.123456789 as a polynomial of degree 123456789."""
    powers = [p for p in expression.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q > _LONGEST_EXPONENT]
    names = {fraction: sp.Dummy(positive=True) for fraction in sorted({p.exp % 1 for p in powers})}
    return expression.xreplace({p: p.base ** (p.exp // 1 + names[p.exp % 1]) for p in powers})


def _is_long(exponent: sp.Expr, base: sp.Expr) -> bool:
    if not exponent.is_Rational:
        return False
    order = max(abs(exponent.p), exponent.q)
    bits = max((max(abs(x.p), x.q).bit_length() for x in base.atoms(sp.Rational)), default=0)
    return order > _LONGEST_EXPONENT or order > 1 and order * bits > _MOST_BITS
