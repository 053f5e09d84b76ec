"""Positive weights w that make W M + M^T W positive definite, where W = diag(w).

Floating point only proposes weights. Whether they work is decided in rational arithmetic.
"""

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import combinations

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import shortest_path

Weights = tuple[int, ...]


def definite_weights(matrix: sp.Matrix) -> Weights | None:
    """Return small whole weights that make the form positive definite, or None if none are found.

    Each group of species that all affect one another is solved alone. A group that lies downstream
    of the others cannot spoil their form once its own weights are small enough.
    """
    order: list[int] = []
    weights: list[sp.Rational] = []
    for group in _groups(matrix):
        block = matrix[group, group]
        own = next((w for w in _proposals(block) if is_definite(block, w)), None)
        if own is None:
            return None
        order += group
        scaled = [sp.Integer(w) for w in own]
        while not is_definite(matrix[order, order], weights + scaled):
            scaled = [w / 10 for w in scaled]
        weights += scaled
    return _whole(weights[order.index(i)] for i in range(matrix.rows))


def semidefinite_weights(matrix: sp.Matrix, singular: list[list[int]]) -> Weights | None:
    """Return weights that make the form semidefinite, given the singular principal submatrices.

    The form is zero on their null vectors, so its matrix must annihilate them: equations linear in w.
    """
    unknowns = sp.symbols(f"w:{matrix.rows}")
    form = sp.diag(*unknowns) * matrix + matrix.T * sp.diag(*unknowns)
    smallest: list[list[int]] = []
    for group in singular:
        if not any(set(other) <= set(group) for other in smallest):
            smallest.append(group)
    equations = [e for g in smallest for v in matrix[g, g].nullspace() for e in form[:, g] * v]
    (general,) = sp.linsolve(equations, unknowns) if any(equations) else (sp.Tuple(*unknowns),)
    if 0 in general:
        return None
    for proposal in _proposals(matrix):
        weights = general.xreplace(dict(zip(unknowns, map(sp.Integer, proposal), strict=True)))
        if min(weights) > 0 and min(_eigenvalue_sums(matrix, weights)) >= 0:
            return _whole(weights)
    return None


def principal_minors(matrix: sp.Matrix) -> Iterator[tuple[list[int], sp.Rational]]:
    """Yield each set of species with its minor, smallest sets first."""
    exact = matrix.to_DM(sp.QQ)
    for size in range(1, matrix.rows + 1):
        for group in map(list, combinations(range(matrix.rows), size)):
            yield group, sp.QQ.to_sympy(exact.extract(group, group).det())


def is_definite(matrix: sp.Matrix, weights: Iterable[sp.Rational]) -> bool:
    """Decide exactly whether W M + M^T W is positive definite."""
    return bool(min(_eigenvalue_sums(matrix, weights)) > 0)


def _eigenvalue_sums(matrix: sp.Matrix, weights: Iterable[sp.Rational]) -> list:
    """Return the elementary symmetric sums of the form's eigenvalues, all positive exactly when those are."""
    weighted = sp.diag(*weights).to_DM(sp.QQ) * matrix.to_DM(sp.QQ)
    return (-weighted - weighted.transpose()).charpoly()


def _groups(matrix: sp.Matrix) -> list[list[int]]:
    """Return the strongly connected groups of species, each after all those that affect it."""
    links = np.array([[float(entry != 0) for entry in row] for row in matrix.tolist()])
    feels = np.isfinite(shortest_path(links))
    groups = {tuple(np.flatnonzero(row).tolist()) for row in feels & feels.T}
    return [list(group) for group in sorted(groups, key=lambda group: (feels[group[0]].sum(), group))]


def _proposals(matrix: sp.Matrix) -> Iterator[Weights]:
    """Yield equal weights, then ever finer roundings of the best ones."""
    yield (1,) * matrix.rows
    logs = _best_log_weights(matrix)
    ratios = [Decimal(log).exp() for log in logs - logs.min()]
    for digits in range(1, 16):
        for multiple in range(1, 10 if digits < 3 else 2):
            yield _whole(sp.Rational(f"{multiple * ratio:.{digits - 1}e}") for ratio in ratios)


def _best_log_weights(matrix: sp.Matrix) -> np.ndarray:
    """Return the logarithms of the weights that leave the form furthest from singular.

    With a unit diagonal, a change of units is a diagonal similarity, which balancing takes out.
    """
    signs = np.array(matrix.applyfunc(sp.sign), dtype=float)
    logs = np.array([[math.log(abs(e.p) or 1) - math.log(e.q) for e in row] for row in matrix.tolist()])
    diagonal = np.where(signs.diagonal() != 0, logs.diagonal(), logs.max(axis=0) - 20)
    logs = logs - diagonal[:, None]
    rows, columns = np.nonzero(signs)
    identity = np.eye(matrix.rows)
    balance = np.linalg.lstsq(identity[columns] - identity[rows], logs[rows, columns], rcond=None)[0]
    balanced = signs * np.exp(np.minimum(logs + balance[:, None] - balance, 100))
    return 2 * (balance + _widest_margin(balanced)) - diagonal


def _widest_margin(matrix: np.ndarray) -> np.ndarray:
    """Maximise over s the least eigenvalue of the symmetric part of e^s M e^-s, by the ellipsoid method.

    That eigenvalue is concave in s, so there is no false summit to stop on.
    """
    size = len(matrix)
    centre = best = np.zeros(size)
    axes, margin = 30 * np.eye(size)[:, 1:], -np.inf
    n = max(size - 1, 2)
    for _ in range(100 * n * n):
        scaled = matrix * np.exp(np.minimum(centre[:, None] - centre, 100))
        values, vectors = np.linalg.eigh((scaled + scaled.T) / 2)
        if values[0] > margin:
            best, margin = centre, values[0]
        cut = axes.T @ (vectors[:, 0] * ((scaled - scaled.T) @ vectors[:, 0]))
        most_to_gain = np.linalg.norm(cut)
        if values[0] + most_to_gain <= margin + max(1e-3 * abs(margin), 1e-15):
            break
        cut /= most_to_gain
        shift = axes @ cut
        centre = centre + shift / (n + 1)
        axes = n / math.sqrt(n * n - 1) * (axes - (1 - math.sqrt((n - 1) / (n + 1))) * np.outer(shift, cut))
    return best


def _whole(weights: Iterable[sp.Rational]) -> Weights:
    """Return the smallest whole numbers in the same proportions."""
    fractions = list(weights)
    unit = sp.Rational(math.gcd(*(w.p for w in fractions)), math.lcm(*(w.q for w in fractions)))
    return tuple(int(w / unit) for w in fractions)
