"""The Hurwitz test: whether every root of a polynomial decays."""

from collections.abc import Sequence

import sympy as sp

from helpers.model.formula import UNDEFINED
from helpers.model.powers import without_long_exponents


def hurwitz_minors(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Return the leading minors of the Hurwitz matrix: all are positive exactly when every root decays.

    A root decays if its real part is negative. For a0 s^n + a1 s^(n-1) + ... + an, the matrix is n x n:

        | a1  a3  a5  ... |
        | a0  a2  a4  ... |
        | 0   a1  a3  ... |
        | ...             |

    Applied to a Jacobian's characteristic polynomial, this tests stability without finding an eigenvalue.

    Args:
        coefficients: Numbers or SymPy expressions, from the highest power down, as `Poly.all_coeffs()` gives
            them. The first must be positive; if it is known to be negative, the polynomial's sign is changed.

    Returns:
        The determinants of the top left 1 x 1, 2 x 2, ..., n x n blocks, as factored SymPy expressions.

    >>> from helpers import hurwitz_minors
    >>> from sympy.abc import a, b, c
    >>> hurwitz_minors([1, a, b, c])
    [a, a*b - c, c*(a*b - c)]
    """
    matrix = _hurwitz_matrix(_read_coefficients(coefficients))
    minors = []
    for size in range(1, matrix.rows + 1):
        minor = matrix[:size, :size].det(method="berkowitz")
        if without_long_exponents(minor) == minor:  # factoring x**0.123456789 would never finish
            minor = sp.factor(minor)
        minors.append(minor)
    return minors


def _read_coefficients(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    try:
        terms = [sp.sympify(coefficient, strict=True) for coefficient in coefficients]
    except (sp.SympifyError, TypeError):
        raise ValueError("The coefficients must be a list of numbers or SymPy expressions.") from None
    for term in terms:
        if not isinstance(term, sp.Expr) or term.has(*UNDEFINED):
            raise ValueError("The coefficients must be finite numbers or SymPy expressions.")
    if len(terms) < 2 or terms[0].is_zero:
        raise ValueError("Give at least two coefficients, from the highest power down, the first not zero.")
    return terms


def _hurwitz_matrix(coefficients: list[sp.Expr]) -> sp.Matrix:
    degree = len(coefficients) - 1
    by_index = dict(enumerate(coefficients))
    matrix = sp.Matrix(degree, degree, lambda row, column: by_index.get(2 * column - row + 1, 0))
    if coefficients[0].is_negative:
        return -matrix
    return matrix
