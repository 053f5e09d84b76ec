"""Confirm a root by Newton's method in high precision, and tell whether it is isolated.

A point that only looks like a root in floats, as where 1 - exp(-x) rounds to 0, fails here. Steps and slopes
are relative to the point, and values are relative to their sizes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import mpmath
import numpy as np
import sympy as sp

from helpers._engine.formulas import Entries, Symbols, compiled
from helpers._engine.terms import term_size

DIGITS = 120
_DIFFERENCE = 1e-60  # the step of the forward differences: half of the digits
_DAMPING = 1e-90  # keeps a step defined where the slopes are dependent
_OFFSET = 1e-13  # moves the start off an exact multiple root, where every slope is zero
_ITERATIONS = 250  # enough for the slow approach to a multiple root

_CONVERGED = 1e-19  # a step that cannot change a float
_BALANCED = 1e-16  # the largest value at a root, unless it is steep
_NEAR = 1e-17  # the largest value over its slope, which is about the distance to a root
_LONGEST_STEP = 0.1  # a longer one leaves the candidate behind
_SLOWEST = 0.9  # the ratio of one step to the last, which is 1 - 1/m at a root of multiplicity m
_FREE_STEPS = 3  # those that need not shrink yet

_SINGULAR = 1e-4  # a least singular value below which the root may not be simple
_ALONG_CONTINUUM = 1e-3  # a step after which Newton's method comes back, unless it is on a continuum
_TO_TWIN = 2e-6  # a step just past a root too near to have been a candidate of its own
_UNSEEN = 1e-40  # the damping hides a term this small beside the others in its sum
_CANCELLED = 1e-6  # a sum this small beside its terms is zero, as nearly as a candidate can tell


@dataclass(frozen=True)
class Precise:
    """Equations in mpmath's numbers."""

    equations: Entries
    unknowns: Symbols

    @cached_property
    def values_and_sizes(self) -> Callable[..., list]:
        """A function that lists the value of each equation, and then the size of each one's terms."""
        sizes = map(term_size, self.equations)
        return compiled((*self.equations, *sizes), self.unknowns, "mpmath")

    @cached_property
    def _sums(self) -> list[Callable[..., list]]:
        """For each sum in the equations, a function that lists its value and the size of each term."""
        functions = []
        for total in sp.Tuple(*self.equations).atoms(sp.Add):
            functions.append(compiled((total, *map(term_size, total.args)), self.unknowns, "mpmath"))
        return functions

    @mpmath.workdps(DIGITS)
    def hide_a_term(self, point: np.ndarray) -> bool:
        """Say whether some sum is zero only as far as its large terms go, which dwarf another.

        So it is with -u + (1 - u) exp(w) at u = 1, for every large w.
        """
        for function in self._sums:
            try:
                value, *sizes = map(abs, function(*map(mpmath.mpf, point)))
            except ZeroDivisionError:
                continue
            if value < _CANCELLED * max(sizes) and min(sizes) < _UNSEEN * max(sizes):
                return True
        return False


@dataclass(frozen=True)
class Polished:
    point: np.ndarray
    slopes: np.ndarray  # equations x unknowns


def confirmed_roots(equations: Callable, candidate: np.ndarray) -> tuple[list[np.ndarray], bool]:
    """Return the isolated roots at a candidate, and False if it lies on a continuum.

    Where the slopes are nearly singular, a step along the flat direction tells the cases apart. Newton's
    method comes back to a double root, finds the twin of a close pair, and stays put on a continuum.
    """
    root = _polish(equations, candidate)
    if root is None:
        return [], True
    _, singular_values, directions = np.linalg.svd(root.slopes)
    if len(singular_values) == len(candidate) and singular_values[-1] > _SINGULAR:
        return [root.point], True
    flat = directions[-1]
    for step in (_ALONG_CONTINUUM, -_ALONG_CONTINUUM):
        moved = root.point * (1 + step * flat)
        other = _polish(equations, moved)
        if other and np.allclose(other.point, moved, rtol=_ALONG_CONTINUUM / 10, atol=0):
            return [], False
    roots = [root.point]
    for step in (_TO_TWIN, -_TO_TWIN):
        twin = _polish(equations, root.point * (1 + step * flat))
        if twin:
            roots.append(twin.point)
    return roots, True


@mpmath.workdps(DIGITS)
def _polish(equations: Callable, start: np.ndarray) -> Polished | None:
    """Return the root near the start, if Newton's method converges to one."""
    point = [mpmath.mpf(x) * (1 + mpmath.mpf(_OFFSET)) for x in start]
    previous = _LONGEST_STEP
    for iteration in range(_ITERATIONS):
        try:
            values, slopes = _linearise(equations, point)
            step, distance = _newton_step(values, slopes)
        except (ArithmeticError, TypeError):  # a pole, a plateau or a complex value
            return None
        point = [x * (1 + change) for x, change in zip(point, step, strict=True)]
        length = mpmath.norm(step, mpmath.inf)
        if length < _CONVERGED:
            steepness = max(1, mpmath.mnorm(slopes, mpmath.inf))
            if mpmath.norm(values, mpmath.inf) < _BALANCED * steepness and distance < _NEAR:
                return Polished(np.array(point, float), np.array(slopes.tolist(), float))
            return None
        too_slow = iteration > _FREE_STEPS and length > _SLOWEST * previous
        if too_slow or length > _LONGEST_STEP:
            return None
        previous = length
    return None


def _linearise(equations: Callable, point: list[mpmath.mpf]) -> tuple[mpmath.matrix, mpmath.matrix]:
    """Return the values, and their slopes as equations x unknowns."""
    here = list(map(mpmath.mpf, equations(*point)))
    count = len(here) // 2
    sizes = here[count:]
    values = mpmath.matrix([here[i] / sizes[i] for i in range(count)])
    slopes = mpmath.matrix(count, len(point))
    for j in range(len(point)):
        moved = list(point)
        moved[j] += _DIFFERENCE * point[j]
        there = list(map(mpmath.mpf, equations(*moved)))
        for i in range(count):
            slopes[i, j] = (there[i] - here[i]) / (_DIFFERENCE * sizes[i])
    return values, slopes


def _newton_step(values: mpmath.matrix, slopes: mpmath.matrix) -> tuple[mpmath.matrix, mpmath.mpf]:
    """Solve slopes @ step = -values by least squares, with each equation scaled to slopes of length 1.

    Also return the length of the scaled values.
    """
    weights = mpmath.diag([1 / mpmath.norm(row) for row in slopes.tolist()])
    rows = weights * slopes
    targets = -weights * values
    normal = rows.T * rows + _DAMPING * mpmath.eye(slopes.cols)
    return mpmath.lu_solve(normal, rows.T * targets), mpmath.norm(targets)
