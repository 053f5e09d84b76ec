"""A numerical search for positive roots: Newton's method in logarithms, from fixed starts at many scales."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

import mpmath
import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1

from helpers._engine.numeric import compiled, term_size

STARTS = 1200
_DECADES = (1, 1, 2, 3, 5, 8, 12, 20)  # the starts lie within these many decades of 1
_REACH = 140.0  # the largest |log x| that is looked at
_MOST_CANDIDATES = 60
_DIGITS = 120


def search(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], starts: int = STARTS
) -> tuple[list[np.ndarray], bool]:
    """Return the isolated positive roots that were found, and whether no continuum was met."""
    equations = [equation.replace(lambda node: node.is_Add, _with_expm1) for equation in equations]
    expressions = sp.Tuple(*equations, *map(term_size, equations))
    constants = {node: node.n(20) for node in expressions.atoms(sp.Function, sp.Pow) if node.is_number}
    rough = compiled(expressions.xreplace(constants).args, tuple(unknowns))
    fine = compiled(expressions.args, tuple(unknowns), "mpmath")
    random = np.random.RandomState(0)  # unlike a Generator's, its stream is the same in every NumPy
    logs = random.uniform(-1, 1, (starts, len(unknowns)))
    logs[::3] = 0.8 * logs[::3, :1] + 0.2 * logs[::3][:, ::-1]  # stocks are often of one size
    logs *= np.log(10) * np.resize(_DECADES, starts)[:, None]
    if len(unknowns) == 1:
        logs = np.vstack([logs, _sign_changes(rough, np.sort(logs[:, 0]))[:, None]])
    roots: list[np.ndarray] = []
    tried: list[np.ndarray] = []
    on_continuum = repeats = 0
    for _ in range(3):
        known = len(roots)
        for candidate in _candidates(rough, logs, tried):
            if repeats > 4 and _among(candidate, roots, 1e-3):  # rounding blurs a multiple root into many
                continue
            before, confirmed = len(roots), _confirmed(fine, candidate)
            for root, alone in confirmed:
                if not alone:
                    on_continuum += 1
                elif not _among(root, roots, 1e-14):
                    roots.append(root)
            repeats += bool(confirmed) and len(roots) == before
            if on_continuum > 3:  # the better conditioned candidates have been seen
                return roots, False
        if len(roots) == known:
            break
        logs = _near(np.log(roots), random, starts // 2)
    return roots, not on_continuum


def _with_expm1(total: sp.Expr) -> sp.Expr:
    """Write c exp(u) - c as c expm1(u), which keeps its digits where u is small."""
    constant = total.as_coeff_Add()[0]
    for term in total.args:
        coefficient, rest = term.as_coeff_Mul()
        if isinstance(rest, sp.exp) and coefficient == -constant:
            return total - term - constant + coefficient * expm1(rest.args[0])
    return total


def _among(point: np.ndarray, others: list[np.ndarray], tolerance: float) -> bool:
    return any(np.allclose(point, other, rtol=tolerance, atol=0) for other in others)


def _sign_changes(function: Callable, logs: np.ndarray) -> np.ndarray:
    """Bisect wherever the first equation changes sign: it may be too steep there for Newton's method."""

    def positive(at: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.real(function(np.exp(at))[0]) > 0, at.shape)

    cells = np.flatnonzero(np.diff(positive(logs)))
    low, high, at_low = logs[cells], logs[cells + 1], positive(logs[cells])
    for _ in range(50):
        middle = (low + high) / 2
        beyond = positive(middle) == at_low
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    return low


def _near(roots: np.ndarray, random: np.random.RandomState, count: int) -> np.ndarray:
    """Return starts around and between known roots, where a root with a small basin may hide."""
    centres = np.array([*roots, *((a + b) / 2 for a, b in combinations(roots, 2))])
    spread = 10 ** random.uniform(-6, 1.5, (count, 1)) * random.uniform(-1, 1, (count, roots.shape[1]))
    return np.resize(centres, spread.shape) + spread


def _imbalance(function: Callable, logs: np.ndarray) -> np.ndarray:
    """Return half the log of gains over losses in each equation, which is nearly linear in log x."""
    columns = np.broadcast_arrays(*function(*np.exp(np.moveaxis(logs, -1, 0))), logs[..., 0])[:-1]
    values, sizes = np.split(np.stack(columns, axis=-1), 2, axis=-1)
    ratio = np.where(np.isfinite(sizes) & (values.imag == 0), (values / sizes).real, np.nan)
    return np.arctanh(np.clip(ratio, -1 + 1e-16, 1 - 1e-16))


def _candidates(function: Callable, logs: np.ndarray, tried: list[np.ndarray]) -> list[np.ndarray]:
    """Run Newton's method from every start at once, and return the new end points, best conditioned first."""
    size = logs.shape[1]
    offsets = np.vstack([np.zeros(size), 1e-7 * np.eye(size), -1e-7 * np.eye(size)])[:, None, :]
    ends: list[tuple[float, np.ndarray]] = []
    radius, last = np.full(len(logs), 3.0), np.zeros_like(logs)
    with np.errstate(all="ignore"):
        for _ in range(70):
            values = _imbalance(function, logs + offsets)
            inside = np.isfinite(values).all(axis=(0, 2)) & (np.abs(logs).max(axis=1) < _REACH)
            values = np.where(inside[:, None], values, 0.0)
            slopes = np.moveaxis(values[1 : size + 1] - values[size + 1 :], 0, -1) / 2e-7
            step = _newton_step(slopes, values[0])
            length = np.abs(step).max(axis=1)
            done = inside & (np.abs(values[0]).max(axis=1) < 1e-14) & (length < 1e-4)
            conditioning = np.linalg.svd(slopes[done], compute_uv=False)[:, -1]
            ends += zip(conditioning, logs[done], strict=True)
            radius = np.where(
                ~inside | ((step * last).sum(axis=1) < 0), radius / 2, np.minimum(1.3 * radius, 4)
            )
            step *= np.minimum(1, radius / np.maximum(length, 1e-300))[:, None]
            step[~inside] = -last[~inside] / 2  # outside the domain of a root or a logarithm: go back
            last = np.where(inside[:, None], step, last / 2)
            going = ~done & (np.abs(step).max(axis=1) > 1e-15) & (np.abs(logs).max(axis=1) < _REACH)
            logs, radius, last = (logs + step)[going], radius[going], last[going]
            if not len(logs):
                break
    known = len(tried)
    for _, end in sorted(ends, key=lambda end: (-min(end[0], 1e-3), np.abs(end[1]).max())):
        fresh = not tried or np.abs(np.array(tried) - end).max(axis=1).min() > 1e-6
        if fresh and len(tried) < known + _MOST_CANDIDATES:
            tried.append(end)
    return [np.exp(end) for end in tried[known:]]


def _newton_step(slopes: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return least-squares steps, damped just enough to be defined where the slopes are singular."""
    norms = np.linalg.norm(slopes, axis=2, keepdims=True) + 1e-12
    rows, transposed = slopes / norms, np.swapaxes(slopes / norms, 1, 2)
    normal = transposed @ rows + 1e-14 * np.eye(slopes.shape[2])
    return -np.linalg.solve(normal, transposed @ (values[..., None] / norms))[..., 0]


def _confirmed(function: Callable, candidate: np.ndarray) -> list[tuple[np.ndarray, bool]]:
    """Return the roots at a candidate, each with whether it is isolated.

    Where the slopes are nearly singular, a step along the flat direction tells the cases apart. Newton's
    method comes back to a double root, finds the twin of a close pair, and stays put on a continuum.
    """
    polished = _polish(function, candidate)
    if polished is None:
        return []
    root, slopes = polished
    _, singular_values, directions = np.linalg.svd(slopes)
    if len(singular_values) == len(root) and singular_values[-1] > 1e-4:
        return [(root, True)]
    for step in (1e-3, -1e-3):
        moved = root * (1 + step * directions[-1])
        if (other := _polish(function, moved)) and np.allclose(other[0], moved, rtol=1e-4, atol=0):
            return [(root, False)]
    twins = (_polish(function, root * (1 + step * directions[-1])) for step in (2e-6, -2e-6))
    return [(root, True), *((twin[0], True) for twin in twins if twin)]


def _polish(function: Callable, start: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the root and its relative slopes, if Newton's method in high precision converges to one.

    A point that only looks like a root in doubles, as where 1 - exp(-x) rounds to 0, fails here.
    """
    with mpmath.workdps(_DIGITS):
        point, previous = [mpmath.mpf(x) * (1 + mpmath.mpf("1e-13")) for x in start], mpmath.mpf("0.1")
        for iteration in range(250):
            try:
                values, slopes = _linearised(function, point)
                norms = [mpmath.norm(slopes[k, :]) for k in range(slopes.rows)]
                weights = mpmath.diag([1 / norm for norm in norms])
                rows = weights * slopes
                normal = rows.T * rows + mpmath.mpf("1e-90") * mpmath.eye(len(point))
                step = mpmath.lu_solve(normal, rows.T * weights * values)
            except (ArithmeticError, TypeError):  # a pole, a plateau or a complex value
                return None
            length = mpmath.norm(step, mpmath.inf)
            point = [x * (1 - dx) for x, dx in zip(point, step, strict=True)]
            if length < 1e-19:
                vanishes = mpmath.norm(values, mpmath.inf) < 1e-16 and mpmath.norm(weights * values) < 1e-17
                return (np.array(point, float), np.array(slopes.tolist(), float)) if vanishes else None
            if length > 0.1 or (iteration > 3 and length > 0.9 * previous):
                return None
            previous = length
    return None


def _linearised(function: Callable, point: list[mpmath.mpf]) -> tuple[mpmath.matrix, mpmath.matrix]:
    """Return the equations and their slopes in log x, each relative to the size of its terms."""
    step = mpmath.mpf("1e-60")
    moved = [[x * (1 + step * (i == k)) for i, x in enumerate(point)] for k in range(len(point))]
    here, *there = ([mpmath.mpf(value) for value in function(*p)] for p in [point, *moved])
    count = len(here) // 2
    values = [here[k] / here[count + k] for k in range(count)]
    slopes = [[(other[k] - here[k]) / (step * here[count + k]) for other in there] for k in range(count)]
    return mpmath.matrix(values), mpmath.matrix(slopes)
