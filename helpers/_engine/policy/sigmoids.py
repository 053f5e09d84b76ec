"""Rewrite a steep sigmoid with tanh, since far from its step its derivatives would read infinity/infinity.

With w = u + log(b/a),

         1/(a + b exp(u)) = (1 - tanh(w/2))/(2 a)
    exp(u)/(a + b exp(u)) = (1 + tanh(w/2))/(2 b)
"""

import numpy as np
import sympy as sp

from helpers._engine.view import View

_STEEP = 100  # a second derivative holds the cube of exp(u), which overflows at u = 237


def with_tanh(formula: sp.Expr, view: View, z: np.ndarray) -> sp.Expr:
    """Rewrite the sigmoids that are steep over these states. The others keep more digits as they are."""
    for power in sp.ordered(formula.atoms(sp.Pow)):
        if not (power.exp.is_Integer and power.exp < 0 and power.base.has(sp.exp)):
            continue
        a, rest = power.base.as_independent(*view.variables, as_Add=True)
        b, exponential = rest.as_independent(*view.variables, as_Add=False)
        if not isinstance(exponential, sp.exp) or a == 0:
            continue
        w = exponential.args[0] + sp.log(b / a)
        heights = view.formulas([w])(z.T)  # NaN where b/a is negative, and this is no sigmoid
        if np.any(abs(heights) > _STEEP) and np.isfinite(heights).all():
            falling = (1 - sp.tanh(w / 2)) / (2 * a)
            rising = (1 + sp.tanh(w / 2)) / (2 * b)
            formula = _with_halves(formula, power, exponential, falling, rising)
    return formula


def _with_halves(
    formula: sp.Expr, power: sp.Pow, exponential: sp.Expr, falling: sp.Expr, rising: sp.Expr
) -> sp.Expr:
    """Put `rising` for exp(u) over one factor of the denominator, and `falling` for each other factor."""
    factors = -power.exp
    replacements = {power: falling**factors}
    for product in formula.atoms(sp.Mul):
        others = set(product.args) - {exponential, power}
        if len(others) == len(product.args) - 2:
            replacements[product] = sp.Mul(*others, rising, falling ** (factors - 1))
    return formula.xreplace(replacements)
