"""Whole weights w that make the form W M + M^T W positive definite, where W = diag(w).

Floating point only proposes weights. Whether they work is decided here, in rational arithmetic.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import shortest_path

from helpers._engine.lyapunov.proposals import proposals

Weights = tuple[int, ...]
Group = list[int]  # of species


def definite_weights(matrix: sp.Matrix) -> Weights | None:
    """Return small whole weights that make the form positive definite, or None if none are found.

    Each group of species that all affect one another is solved alone. A group that lies downstream
    of the others cannot spoil their form once its own weights are small enough.
    """
    if min(matrix.diagonal()) <= 0:
        return None
    solved: Group = []
    weights: list[sp.Rational] = []
    for group in _groups(matrix):
        own = _weights_of_group(matrix[group, group])
        if own is None:
            return None
        solved += group
        while not _is_definite(matrix[solved, solved], weights + own):
            own = [weight / 10 for weight in own]
        weights += own
    by_species = [weights[k] for k in np.argsort(solved)]
    return _whole(by_species)


def semidefinite_weights(matrix: sp.Matrix, singular: list[Group]) -> Weights | None:
    """Return weights that make the form semidefinite, given the groups whose minor is zero, smallest first.

    The form is zero on their null vectors, so its matrix must annihilate them: equations linear in w.
    """
    unknowns = sp.symbols(f"w:{matrix.rows}")
    weighted = sp.diag(*unknowns) * matrix
    form = weighted + weighted.T
    equations = [sp.S.Zero]  # linsolve finds no solution to an empty list
    for group in _smallest(singular):
        for vector in matrix[group, group].nullspace():
            equations.extend(form[:, group] * vector)
    (general,) = sp.linsolve(equations, unknowns)
    if 0 in general:
        return None
    for proposal in proposals(matrix):
        weights = general.xreplace(dict(zip(unknowns, proposal, strict=True)))
        if min(weights) > 0 and min(_eigenvalue_sums(matrix, weights)) >= 0:
            return _whole(weights)
    return None


def principal_minors(matrix: sp.Matrix) -> Iterator[tuple[Group, sp.Rational]]:
    """Yield each group of species with its minor, smallest groups first."""
    exact = matrix.to_DM(sp.QQ)
    for size in range(1, matrix.rows + 1):
        for species in combinations(range(matrix.rows), size):
            group = list(species)
            minor = exact.extract(group, group).det()
            yield group, sp.QQ.to_sympy(minor)


def _weights_of_group(block: sp.Matrix) -> list[sp.Rational] | None:
    for proposal in proposals(block):
        if _is_definite(block, proposal):
            return list(map(sp.Integer, _whole(proposal)))
    return None


def _is_definite(matrix: sp.Matrix, weights: Sequence[sp.Rational]) -> bool:
    return min(_eigenvalue_sums(matrix, weights)) > 0


def _eigenvalue_sums(matrix: sp.Matrix, weights: Sequence[sp.Rational]) -> list:
    """Return the elementary symmetric sums of the form's eigenvalues, all positive exactly when those are."""
    weighted = sp.diag(*weights).to_DM(sp.QQ) * matrix.to_DM(sp.QQ)
    form = weighted + weighted.transpose()
    return (-form).charpoly()


def _groups(matrix: sp.Matrix) -> list[Group]:
    """Return the strongly connected groups of species, each after all those that affect it."""
    links = np.array(matrix) != 0
    feels = np.isfinite(shortest_path(links))  # [i, j]: j affects i, directly or through others
    groups = []
    for species in np.argsort(feels.sum(axis=1), stable=True):
        mutual = feels[species] & feels[:, species]
        group = np.flatnonzero(mutual).tolist()
        if group not in groups:
            groups.append(group)
    return groups


def _smallest(groups: list[Group]) -> list[Group]:
    """Leave out each group that holds an earlier one."""
    kept: list[Group] = []
    for group in groups:
        if not any(set(other) <= set(group) for other in kept):
            kept.append(group)
    return kept


def _whole(weights: Sequence[sp.Rational]) -> Weights:
    """Return the smallest whole numbers in the same proportions."""
    denominator = math.lcm(*[weight.q for weight in weights])
    whole = [int(weight * denominator) for weight in weights]
    divisor = math.gcd(*whole)
    return tuple(weight // divisor for weight in whole)
