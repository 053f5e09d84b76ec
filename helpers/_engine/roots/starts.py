"""Where the numerical search starts. Every start is a row of logarithms of the unknowns."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, islice

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.roots.newton import in_floats, newton_ends
from helpers._engine.wide_range import positive_twin

_DECADES = (1, 1, 2, 3, 5, 8, 12, 20)  # the starts take turns to lie within so many decades of 1
_BISECTIONS = 50  # enough to reach the rounding of a float
_MOST_SWITCH_SETS = 15  # all that four switches have: each set costs a search


def first_starts(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], random: np.random.RandomState, count: int
) -> np.ndarray:
    """Return `count` starts at many scales, and more where the equations are too steep for those."""
    logs = _at_many_scales(random, count, len(unknowns))
    found = [logs]
    for switches in islice(_sets_of_switches(equations, unknowns), _MOST_SWITCH_SETS):
        found.append(_on_switches(equations, unknowns, switches, logs[: count // 3]))
    return np.vstack(found)


def _at_many_scales(random: np.random.RandomState, count: int, size: int) -> np.ndarray:
    """Return logarithms of stocks, as starts x unknowns."""
    logs = random.uniform(-1, 1, (count, size))
    # Stocks are often of one size, so every third start stays near its own first entry.
    alike = logs[::3]
    logs[::3] = 0.8 * alike[:, :1] + 0.2 * np.fliplr(alike)
    widths = np.log(10) * np.resize(_DECADES, count)
    return logs * widths[:, None]


def fixed_sign(formula: sp.Expr) -> int:
    """Return 1 or -1 if a formula plainly has that sign at all positive unknowns, and otherwise 0."""
    positive = {unknown: positive_twin(unknown) for unknown in formula.free_symbols}
    formula = formula.xreplace(positive)
    if formula.is_positive:
        return 1
    return -1 if formula.is_negative else 0


def _sets_of_switches(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]
) -> Iterator[tuple[sp.Expr, ...]]:
    """Yield each choice of the functions exp(u) and tanh(u) in which u is a difference, fewest first."""
    switches = []
    for function in sp.ordered(sp.Tuple(*equations).atoms(sp.exp, sp.tanh)):
        if not fixed_sign(function.args[0]):
            switches.append(function)
    for size in range(1, len(unknowns) + 1):
        yield from combinations(switches, size)


def _on_switches(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], switches: Sequence[sp.Expr], logs: np.ndarray
) -> np.ndarray:
    """Return the roots at which these switches are part of the way over.

    A start seldom falls on the narrow step of 1 / (1 + exp(u)). So s = exp(u) becomes an unknown of its own,
    with the equation u = log(s), and then no equation is steep.
    """
    levels = [_level(k) for k in range(len(switches))]
    smooth = {}
    links = []
    for switch, level in zip(switches, levels, strict=True):
        smooth[switch] = level if isinstance(switch, sp.exp) else 1 - 2 / (1 + level**2)
        links.append(switch.args[0] - sp.log(level))
    widened = [equation.xreplace(smooth) for equation in equations] + links
    half_way = np.zeros((len(logs), len(levels)))
    ends = newton_ends(in_floats(widened, [*unknowns, *levels]), np.hstack([logs, half_way]))
    return ends[:, : len(unknowns)]


@cache
def _level(k: int) -> sp.Dummy:
    return sp.Dummy(f"s{k}")


def sign_changes(equations: Formulas, logs: np.ndarray) -> np.ndarray:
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


def starts_near(roots: np.ndarray, random: np.random.RandomState, count: int) -> np.ndarray:
    """Return starts around and between known roots, from very near to far. All are logarithms."""
    midpoints = [(a + b) / 2 for a, b in combinations(roots, 2)]
    shape = (count, roots.shape[1])
    centres = np.resize([*roots, *midpoints], shape)
    distances = 10 ** random.uniform(-6, 1.5, (count, 1))
    return centres + distances * random.uniform(-1, 1, shape)
