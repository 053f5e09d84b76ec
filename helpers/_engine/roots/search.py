"""A numerical search for positive roots, from fixed starts at many scales.

Newton's method in floats proposes candidates, and each is confirmed in high precision. The search is then
repeated around the roots found, where another with a small basin may hide.
"""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.roots.newton import in_floats, newton_ends, without_cancellation
from helpers._engine.roots.polish import Precise, confirmed_roots
from helpers._engine.roots.starts import first_starts, fixed_sign, sign_changes, starts_near
from helpers._engine.terms import term_size

STARTS = 1200
_ROUNDS = 3
_MOST_CANDIDATES = 60  # in one round, since confirming is slow

# Relative distances within which two points are one.
_SAME_CANDIDATE = 1e-6
_SAME_ROOT = 1e-14
_SAME_MULTIPLE_ROOT = 1e-3  # rounding blurs a multiple root into many candidates

_MOST_REPEATS = 4  # of known roots, before a multiple root is suspected
_MOST_ON_CONTINUUM = 3  # after these, the better conditioned candidates have all been seen
_POLE = 1e-13  # a denominator this small beside its terms is zero


def search(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], starts: int = STARTS
) -> tuple[list[np.ndarray], bool]:
    """Return the isolated positive roots that were found, and whether no continuum was met."""
    if any(map(fixed_sign, equations)):
        return [], True
    rough = in_floats(equations, unknowns)
    fine = Precise(tuple(map(without_cancellation, equations)), tuple(unknowns))
    random = np.random.RandomState(0)  # unlike a Generator's, its stream is the same in every NumPy
    logs = first_starts(equations, unknowns, random, starts)
    if len(unknowns) == 1:
        logs = np.vstack([logs, sign_changes(rough, logs)])
    roots, isolated = _search_rounds(rough, fine, logs, random, starts // 2)
    return [root for root in roots if not _at_pole(equations, unknowns, root)], isolated


def _search_rounds(
    rough: Formulas, fine: Precise, logs: np.ndarray, random: np.random.RandomState, later_starts: int
) -> tuple[list[np.ndarray], bool]:
    roots: list[np.ndarray] = []
    tried: list[np.ndarray] = []
    on_continuum = 0
    repeats = 0
    dwarfed = False  # whether large terms have passed for a continuum, by hiding those that rule it out
    for _ in range(_ROUNDS):
        known = len(roots)
        candidates = _untried(newton_ends(rough, logs), tried)
        tried += candidates
        for candidate in np.exp(candidates):
            if repeats > _MOST_REPEATS and _among(candidate, roots, _SAME_MULTIPLE_ROOT):
                continue
            if dwarfed and fine.hide_a_term(candidate):
                continue
            confirmed, isolated = confirmed_roots(fine.values_and_sizes, candidate)
            if not isolated and fine.hide_a_term(candidate):
                dwarfed = True
            elif not isolated:
                on_continuum += 1
            elif confirmed and not _add_new(confirmed, roots):
                repeats += 1
            if on_continuum > _MOST_ON_CONTINUUM:
                return roots, False
        if len(roots) == known:
            break
        logs = starts_near(np.log(roots), random, later_starts)
    return roots, on_continuum == 0


def _untried(ends: np.ndarray, tried: list[np.ndarray]) -> list[np.ndarray]:
    """Return the first few distinct end points that were not tried before. All are logarithms."""

    def apart_from(point: np.ndarray) -> np.ndarray:
        distances = np.abs(ends - point).max(axis=1)
        return ends[distances > _SAME_CANDIDATE]

    for point in tried:
        ends = apart_from(point)
    untried: list[np.ndarray] = []
    while len(ends) and len(untried) < _MOST_CANDIDATES:
        untried.append(ends[0])
        ends = apart_from(ends[0])
    return untried


def _add_new(found: list[np.ndarray], roots: list[np.ndarray]) -> bool:
    """Add to the roots those that are new, and say whether any was."""
    known = len(roots)
    for root in found:
        if not _among(root, roots, _SAME_ROOT):
            roots.append(root)
    return len(roots) > known


def _among(point: np.ndarray, others: list[np.ndarray], tolerance: float) -> bool:
    return any(np.allclose(point, other, rtol=tolerance, atol=0) for other in others)


def _at_pole(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], root: np.ndarray) -> bool:
    point = dict(zip(unknowns, map(sp.Float, root), strict=True))
    for power in sp.Tuple(*equations).atoms(sp.Pow):
        if power.exp.is_negative:
            denominator = power.base.xreplace(point).n()
            size = term_size(power.base).xreplace(point).n()
            if abs(denominator) <= _POLE * size:
                return True
    return False
