"""A numerical search for positive roots, from fixed starts at many scales.

Newton's method in floats proposes candidates, and each is confirmed in high precision. The search is then
repeated around the roots found, where another with a small basin may hide.
"""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1

from helpers._engine.formulas import Formulas
from helpers._engine.roots.newton import newton_ends
from helpers._engine.roots.polish import confirmed_roots
from helpers._engine.terms import term_size

STARTS = 1200
_DECADES = (1, 1, 2, 3, 5, 8, 12, 20)  # the starts take turns to lie within so many decades of 1
_ROUNDS = 3
_MOST_CANDIDATES = 60  # in one round, since confirming is slow
_BISECTIONS = 50  # enough to reach the rounding of a float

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
    rough, fine = _compile(equations, unknowns)
    random = np.random.RandomState(0)  # unlike a Generator's, its stream is the same in every NumPy
    logs = _first_starts(random, starts, len(unknowns))
    if len(unknowns) == 1:
        logs = np.vstack([logs, _sign_changes(rough, logs)])
    roots, isolated = _search_rounds(rough, fine, logs, random, starts // 2)
    return [root for root in roots if not _at_pole(equations, unknowns, root)], isolated


def _search_rounds(
    rough: Formulas, fine: Callable, logs: np.ndarray, random: np.random.RandomState, later_starts: int
) -> tuple[list[np.ndarray], bool]:
    roots: list[np.ndarray] = []
    tried: list[np.ndarray] = []
    on_continuum = 0
    repeats = 0
    for _ in range(_ROUNDS):
        known = len(roots)
        candidates = _untried(newton_ends(rough, logs), tried)
        tried += candidates
        for candidate in np.exp(candidates):
            if repeats > _MOST_REPEATS and _among(candidate, roots, _SAME_MULTIPLE_ROOT):
                continue
            confirmed, isolated = confirmed_roots(fine, candidate)
            if not isolated:
                on_continuum += 1
            elif confirmed and not _add_new(confirmed, roots):
                repeats += 1
            if on_continuum > _MOST_ON_CONTINUUM:
                return roots, False
        if len(roots) == known:
            break
        logs = _starts_near(np.log(roots), random, later_starts)
    return roots, on_continuum == 0


def _compile(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> tuple[Formulas, Callable]:
    """Return the equations above the sizes of their terms, as functions of floats and of mpmath's numbers."""
    equations = list(map(with_expm1, equations))
    entries = sp.Tuple(*equations, *map(term_size, equations))
    constants = {}
    for node in entries.atoms(sp.Function, sp.Pow):
        if node.is_number:  # NumPy cannot take the logarithm of an integer as long as 10**20
            constants[node] = node.n(20)
    shape = (2, len(equations))
    rough = Formulas(entries.xreplace(constants).args, shape, tuple(unknowns), {})
    fine = Formulas(entries.args, shape, tuple(unknowns), {})
    return rough, fine.function("mpmath")


def with_expm1(formula: sp.Expr) -> sp.Expr:
    """Write c exp(u) - c as c expm1(u), which keeps its digits where u is small."""
    return formula.replace(lambda node: node.is_Add, _sum_with_expm1)


def _sum_with_expm1(total: sp.Expr) -> sp.Expr:
    constant, _ = total.as_coeff_Add()
    for term in total.args:
        coefficient, rest = term.as_coeff_Mul()
        if isinstance(rest, sp.exp) and coefficient == -constant:
            return total - term - constant + coefficient * expm1(rest.args[0])
    return total


def _first_starts(random: np.random.RandomState, count: int, size: int) -> np.ndarray:
    """Return logarithms of stocks, as starts x unknowns."""
    logs = random.uniform(-1, 1, (count, size))
    # Stocks are often of one size, so every third start stays near its own first entry.
    alike = logs[::3]
    logs[::3] = 0.8 * alike[:, :1] + 0.2 * np.fliplr(alike)
    widths = np.log(10) * np.resize(_DECADES, count)
    return logs * widths[:, None]


def _sign_changes(equations: Formulas, logs: np.ndarray) -> np.ndarray:
    """In one unknown, bisect wherever the first equation changes sign: it may be too steep for Newton."""

    def is_positive(at: np.ndarray) -> np.ndarray:
        values, _ = equations(np.exp(at.T))
        return values[0] > 0

    logs = np.sort(logs, axis=0)
    changes = np.flatnonzero(np.diff(is_positive(logs)))
    low, high = logs[changes], logs[changes + 1]
    positive_at_low = is_positive(low)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        beyond = is_positive(middle) == positive_at_low
        low[beyond] = middle[beyond]
        high[~beyond] = middle[~beyond]
    return low


def _starts_near(roots: np.ndarray, random: np.random.RandomState, count: int) -> np.ndarray:
    """Return starts around and between known roots, from very near to far. All are logarithms."""
    midpoints = [(a + b) / 2 for a, b in combinations(roots, 2)]
    shape = (count, roots.shape[1])
    centres = np.resize([*roots, *midpoints], shape)
    distances = 10 ** random.uniform(-6, 1.5, (count, 1))
    return centres + distances * random.uniform(-1, 1, shape)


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
