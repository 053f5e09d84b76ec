"""Guess in floating point at positive weights w that make W M + M^T W positive definite, where W = diag(w).

M is n x n. Dividing each row by its diagonal entry gives N, which no longer depends on the units of time.
With S = diag(exp(s)) and w_i = exp(2 s_i) / M_ii, the form is positive definite exactly when the *margin*

    the least eigenvalue of (A + A^T) / 2,    where A = S N S^-1,

is positive. The margin is concave in s, so a climb has no false summit to stop on.
"""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
import sympy as sp
from scipy.optimize import minimize

_LARGEST_LOG = 100  # of an entry of A: keeps a wild step within floating point
_FAINT_LOG = 20  # a diagonal entry of zero is taken as this far below the largest in its column
_MOST_DIGITS = 15  # that a float can give to a weight
_FEW_DIGITS = 2  # up to here, a small multiple of the weights may round better than they do


def proposals(matrix: sp.Matrix) -> Iterator[list[sp.Rational]]:
    """Yield equal weights, then ever finer roundings of those with the widest margin."""
    yield [sp.S.One] * matrix.rows
    logs = _best_log_weights(matrix)
    logs -= logs.min()
    ratios = [Decimal(log).exp() for log in logs]  # they may be too large for floats
    for digits in range(1, _MOST_DIGITS + 1):
        multiples = range(1, 10) if digits <= _FEW_DIGITS else [1]
        for multiple in multiples:
            yield [_rounded(multiple * ratio, digits) for ratio in ratios]


def _rounded(number: Decimal, digits: int) -> sp.Rational:
    return sp.Rational(f"{number:.{digits - 1}e}")


def _best_log_weights(matrix: sp.Matrix) -> np.ndarray:
    """Return log w. The entries are held as signs and logarithms, since they may be of any size."""
    signs = np.array(matrix.applyfunc(sp.sign), dtype=float)
    logs = np.reshape([_log_size(entry) for entry in matrix], matrix.shape)
    faint = logs.max(axis=0) - _FAINT_LOG
    diagonal = np.where(signs.diagonal() != 0, logs.diagonal(), faint)
    logs -= diagonal[:, None]

    # With no tolerance, BFGS climbs until rounding stops it: a margin may be as thin as that.
    start = _balanced(signs, logs)
    best = minimize(_negative_margin, start, (signs, logs), method="BFGS", jac=True, tol=0)
    return 2 * best.x - diagonal


def _log_size(entry: sp.Rational) -> float:
    if entry == 0:
        return 0.0
    return math.log(abs(entry.p)) - math.log(entry.q)


def _balanced(signs: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """Return the s that brings the entries of A nearest to 1 in size, which takes out the stocks' units."""
    rows, columns = np.nonzero(signs)
    identity = np.eye(len(signs))
    differences = identity[columns] - identity[rows]
    return np.linalg.lstsq(differences, logs[rows, columns])[0]


def _negative_margin(s: np.ndarray, signs: np.ndarray, logs: np.ndarray) -> tuple[float, np.ndarray]:
    """Return it and its gradient. With eigenvector v, the margin's slope in s_i is v_i ((A - A^T) v)_i."""
    scaled_logs = logs + s[:, None] - s
    scaled = signs * np.exp(np.minimum(scaled_logs, _LARGEST_LOG))
    symmetric = (scaled + scaled.T) / 2
    eigenvalues, eigenvectors = np.linalg.eigh(symmetric)
    v = eigenvectors[:, 0]
    slopes = v * ((scaled - scaled.T) @ v)
    return -eigenvalues[0], -slopes
