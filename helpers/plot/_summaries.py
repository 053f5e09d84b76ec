"""Curves and grids in a few numbers, rounded so coarsely that they are the same on every machine."""

import math

import numpy as np
from numpy.typing import ArrayLike

_NOISE = 1e-7  # anything smaller is described as 0
_SKEW = 0.0137  # moves every boundary off the round numbers, where exact results lie
_FEWEST_STEPS = 40  # into which a ruler divides its range
_DECADES = 10  # that count as the whole length of a log axis
_SHORTEST_CURVE = 1e-4  # as a share of the axes: a shorter one is rounding error about a point
_MOST_LISTED = 3  # markers, beyond which only the first, mean and last are given


class Ruler:
    """Rounds to between a fortieth and a four-hundredth of a range, or to one digit on a log axis."""

    def __init__(self, limits: ArrayLike, log: bool = False) -> None:
        self.low = float(np.min(limits))
        self.high = float(np.max(limits))
        self.log = log
        size = max(-self.low, self.high)
        self.span = max(self.high - self.low, 0.01 * size, 100 * _NOISE)  # so that noise sets no scale

    def positions(self, values: np.ndarray) -> np.ndarray:
        """Return where values lie along the axis. What lies off it counts as at its end."""
        values = np.clip(values, self.low, self.high)
        if self.log:
            return np.log10(np.maximum(values, _NOISE))
        return values

    def steps(self, positions: np.ndarray) -> np.ndarray:
        """Return the step from each position to the next, as a share of the axis."""
        length = _DECADES if self.log else self.span
        return np.diff(positions) / length

    def show(self, position: float) -> str:
        if not self.log:
            return _rounded(position, math.log10(self.span / _FEWEST_STEPS))
        if position < math.log10(_NOISE) + _SKEW:
            return "0"
        return _rounded(10**position, position)


def _rounded(value: float, exponent: float) -> str:
    """Round to a multiple of the greatest power of ten that is at most 10**exponent."""
    unit = 10.0 ** math.floor(exponent + _SKEW)
    units = math.floor(value / unit + 0.5 + _SKEW)
    return f"{units * unit:.6g}"


def series_summary(values: np.ndarray, rulers: list[Ruler], joined: bool) -> str:
    """Give the first, mean and last point of a curve, or of markers. `values` is axes x points."""
    points = np.array(list(map(Ruler.positions, rulers, values)))
    finite = np.isfinite(points).all(axis=0)
    seen = points.T[finite]
    if not len(seen):
        return "empty"
    if not joined and len(seen) <= _MOST_LISTED:
        return " ".join(_point(point, rulers) for point in seen)

    mean = seen.mean(axis=0)
    lengths = _segment_lengths(points, rulers)
    if joined and lengths.sum() > _SHORTEST_CURVE:  # an integral, so that the sampling does not matter
        middles = np.nan_to_num(points[:, 1:] + points[:, :-1]) / 2
        mean = middles @ lengths / lengths.sum()
    first = _point(seen[0], rulers)
    last = _point(seen[-1], rulers)
    return f"first {first}, mean {_point(mean, rulers)}, last {last}"


def _segment_lengths(points: np.ndarray, rulers: list[Ruler]) -> np.ndarray:
    """Measure along a curve, or just across it if it is a function's graph, so that chatter adds nothing."""
    steps = list(map(Ruler.steps, rulers, points))
    across = np.nan_to_num(steps[0])
    advance = abs(across.sum())
    travel = abs(across).sum()
    if advance > max((1 - _SKEW) * travel, _SKEW):
        return abs(across)
    return np.nan_to_num(np.linalg.norm(steps, axis=0))


def _point(positions: np.ndarray, rulers: list[Ruler]) -> str:
    coordinates = ", ".join(map(Ruler.show, rulers, positions))
    return f"({coordinates})"


def array_summary(values: np.ndarray) -> str:
    """Give an array's range and, for a grid, the mean of each quarter, which shows a transposed one."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return "empty"
    ruler = Ruler(finite)
    summary = f"from {ruler.show(ruler.low)} to {ruler.show(ruler.high)}"
    if values.ndim < 2:
        return summary
    summary += ", quarters"
    for half in np.array_split(values, 2):
        for quarter in np.array_split(half, 2, axis=1):
            known = quarter[np.isfinite(quarter)]
            summary += f" {ruler.show(known.mean())}" if known.size else " -"
    return summary


def region_summary(inside: np.ndarray) -> str:
    """Give the part of a grid that a region covers, and its centre, to a tenth of the grid."""
    if not inside.any():
        return "nowhere"
    tenths = Ruler((0, 10))
    centre = np.argwhere(inside).mean(axis=0) / inside.shape
    return f"share {tenths.show(inside.mean())} around {_point(centre, [tenths, tenths])}"
