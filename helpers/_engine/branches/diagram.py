"""Join curves into one diagram, in which curves that meet hold the very same special point."""

from dataclasses import replace

import numpy as np

from helpers._engine.branches.curves import CurvePoint, FaceCurve
from helpers._engine.branches.face_equations import is_defined, with_limits
from helpers._engine.stability import spectra
from helpers._engine.view import View
from helpers.show.numbers import significant

# Two curves locate the point where they meet to within these.
_SAME_VALUE = 1e-7  # in fifths of the span
_SAME_STOCK = 1e-5  # as a share of the stock

_SORTING_DIGITS = 8  # so that rounding error cannot decide a tie
_SPECIAL_ROUNDING = 1e3  # a special point is less exact than a node, and its zero must still count as zero


def special_points(curves: list[FaceCurve]) -> list[CurvePoint]:
    """Return each once for each of its kinds, by rising value.

    Its numbers come from the curve with fewest species, where it is best located.
    """
    special: list[CurvePoint] = []
    for curve in sorted(curves, key=_species_count):
        unit = curve.equations.unit
        for point in curve.points:
            if point.kind and not copies(point, special, unit):
                located = _at_same_place(point, special, unit) or [point]
                special.append(replace(located[0], kind=point.kind))
    return sorted(special, key=_point_order)


def copies(point: CurvePoint, others: list[CurvePoint], unit: float) -> list[CurvePoint]:
    """Return the others that are this special point, in place and in kind."""
    return [other for other in _at_same_place(point, others, unit) if other.kind == point.kind]


def _at_same_place(point: CurvePoint, others: list[CurvePoint], unit: float) -> list[CurvePoint]:
    same = []
    for other in others:
        if abs(point.value - other.value) >= _SAME_VALUE * unit:
            continue
        differences = np.abs(point.point - other.point)
        if (differences <= _SAME_STOCK * other.point).all():
            same.append(other)
    return same


def points_along(curve: FaceCurve, special: list[CurvePoint]) -> list[CurvePoint]:
    """Return a curve's points from its lower end, with the `special` ones in place of their copies."""
    points: list[CurvePoint] = []
    for point in curve.points:
        if point.kind:
            point = _at_same_place(point, special, curve.equations.unit)[0]
        if not points or point.point is not points[-1].point:  # a point of two kinds is drawn once
            points.append(point)
    if _rounded(points[0].value) > _rounded(points[-1].value):
        points.reverse()
    return points


def branch_order(points: list[CurvePoint]) -> tuple:
    """Order branches by how many species are present, then which, then by their first points."""
    present = np.flatnonzero(as_columns(points)[:-1].any(axis=1)).tolist()
    return len(present), present, _point_order(points[0])


def as_columns(points: list[CurvePoint]) -> np.ndarray:
    """Return z, the stocks and then the parameter, with a column for each point."""
    return np.array([[*point.point, point.value] for point in points]).T


def stability_along(view: View, points: list[CurvePoint]) -> tuple[str, ...]:
    """Return the label of each point, as `equilibria` would give it."""
    z = as_columns(points)
    jacobians = with_limits(view.rates.slopes, z)[:, :-1].transpose(2, 0, 1)
    sizes = with_limits(view.rates.slopes.sizes, z)[:, :-1].transpose(2, 0, 1)
    jacobians[~is_defined(view, z)] = np.nan
    for k, point in enumerate(points):
        if point.kind:
            sizes[k] *= _SPECIAL_ROUNDING
    return tuple(label for _, label in spectra(jacobians, sizes))


def _species_count(curve: FaceCurve) -> int:
    return curve.equations.present.sum()


def _point_order(point: CurvePoint) -> tuple:
    return _rounded(point.value), *map(_rounded, point.point), point.kind


def _rounded(number: float) -> float:
    return significant(number, _SORTING_DIGITS)
