"""The Hurwitz test: whether every root of a polynomial decays."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from helpers.model.formula import UNDEFINED
from helpers.model.powers import without_long_exponents


def hurwitz_minors(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Return the leading minors of the Hurwitz matrix: all are positive exactly when every root decays.

    The coefficients run from the highest power down, as `Poly.all_coeffs()` gives them. The first must be
    positive; if it is known to be negative, the polynomial's sign is changed.
    """
    matrix = _hurwitz_matrix(coefficients)
    minors = [matrix[:k, :k].det(method="berkowitz") for k in range(1, matrix.rows + 1)]
    return [sp.factor(minor) if without_long_exponents(minor) == minor else minor for minor in minors]


def _hurwitz_matrix(coefficients: Sequence[sp.Expr]) -> sp.Matrix:
    try:
        terms = [sp.sympify(c, strict=True) for c in coefficients]
    except (sp.SympifyError, TypeError):
        raise ValueError("The coefficients must be a list of numbers or SymPy expressions.") from None
    if not all(isinstance(term, sp.Expr) and not term.has(*UNDEFINED) for term in terms):
        raise ValueError("The coefficients must be finite numbers or SymPy expressions.")
    if len(terms) < 2 or terms[0].is_zero:
        raise ValueError("Give at least two coefficients, from the highest power down, the first not zero.")
    degree, sign = len(terms) - 1, -1 if terms[0].is_negative else 1
    by_place = dict(enumerate(terms))
    return sp.Matrix(degree, degree, lambda i, j: sign * by_place.get(2 * j - i + 1, 0))
