"""Find all the curves of equilibria, by following each from a seed at some sample value of the parameter."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from helpers._engine.branches.curves import FaceCurve, trace
from helpers._engine.branches.diagram import copies, special_points
from helpers._engine.branches.face_equations import FaceEquations, is_invariant
from helpers._engine.branches.nodes import passes_through, seed_at
from helpers._engine.roots.steady_states import steady_states
from helpers._engine.view import View

Span = tuple[float, float]

# Fractions of the span. The samples are uneven, to miss round values of the parameter.
_MIDDLE = 0.4871
_SAMPLES = (_MIDDLE, 0.2393, 0.7577, 0.1129, 0.3659, 0.6211, 0.8863)
_CHEAP_SAMPLES = (0.0523, 0.1783, 0.3041, 0.4283, 0.5557, 0.6899, 0.8219, 0.9463)
_NARROWEST_GAP = 1e-6  # ten times the rounding of a sample
_BESIDE_BRANCH_POINT = 1e-4  # the other branch may be short, so it is sought this near

_ON_END = 1e-7  # in fifths of the span: as near as a special point is located
_SAMPLE_DIGITS = 7  # short decimals keep exact root-finding quick
_MOST_CHEAP_SPECIES = 4  # up to here, the equilibria of rational rates take little time
_MOST_SAMPLES = 60  # each costs as much as a call of `equilibria`
_MOST_NODES = 20_000  # roughly 300 branches


def find_curves(view: View, span: Span) -> tuple[list[FaceCurve], set[str]]:
    """Return the curves within the span of the view's one free parameter, and sentences on any shortfall."""
    curves: list[FaceCurve] = []
    notes = set()
    samples = _first_samples(view, span)
    for value in samples:  # which grow in number, until every gap between special points has one
        points, isolated = _equilibria_at(view, span, value)
        if not isolated:
            notes.add("Equilibria that are not isolated are left out.")
        for point in points:
            equations = FaceEquations(view, point > 0, span)
            position = equations.position(point, value)
            if _is_known(curves, equations.present, position):
                continue
            seed = seed_at(equations, position)
            if seed is None:
                continue
            if sum(len(curve.nodes) for curve in curves) > _MOST_NODES:
                notes.add("The limit on work was reached, so some branches are missing.")
                return curves, notes
            curve = trace(equations, seed)
            if curve:
                curves.append(_without_false_folds(curve))
        if value == samples[-1]:
            _add_samples_in_gaps(samples, span, curves)
    if any(curve.stalled for curve in curves):
        notes.add("A branch stops where the rates are undefined or it could not be followed further.")
    return curves, notes


def _equilibria_at(view: View, span: Span, value: float) -> tuple[list[np.ndarray], bool]:
    """Return the equilibria to start from, and whether all are isolated.

    A span often ends at a degenerate value, and what happens only there is passed over: with K = 0 the rates
    are undefined, and with a quota of 0 an absent species stays absent.
    """
    if value not in span:
        found = steady_states(view.fixing([value]))
        return list(found.points), found.isolated
    try:
        found = steady_states(view.fixing([value]))
    except ValueError:
        return [], True
    return [point for point in found.points if is_invariant(view, point > 0)], True


def _without_false_folds(curve: FaceCurve) -> FaceCurve:
    """Unmark the folds that rounding makes where a curve runs into a continuum on an end of the span."""
    equations = curve.equations
    points = list(curve.points)
    for k, point in enumerate(points):
        for end in equations.span:
            on_end = abs(point.value - end) < _ON_END * equations.unit
            if point.kind == "fold" and on_end and _has_continuum(equations, end):
                points[k] = replace(point, kind="")
    return replace(curve, points=points)


def _has_continuum(equations: FaceEquations, value: float) -> bool:
    face = tuple(np.flatnonzero(equations.present).tolist())
    try:
        faces = steady_states(equations.view.fixing([value])).faces
    except ValueError:  # the rates are not defined at this value
        return False
    return face in faces and not faces[face].isolated


def _is_known(curves: list[FaceCurve], present: np.ndarray, position: np.ndarray) -> bool:
    for curve in curves:
        same_face = curve.equations.present.tolist() == present.tolist()
        if same_face and passes_through(curve.equations, curve.nodes, position):
            return True
    return False


def _first_samples(view: View, span: Span) -> list[float]:
    fractions = list(_SAMPLES)
    if view.n <= _MOST_CHEAP_SPECIES and all(rate.is_rational_function() for rate in view.model.rates):
        fractions += _CHEAP_SAMPLES
    inside = [_sample(span, fraction, span) for fraction in fractions]
    return [*inside, *span]


def _add_samples_in_gaps(samples: list[float], span: Span, curves: list[FaceCurve]) -> None:
    """Add a sample in each interval where the curves suggest a missed branch, and none has been taken."""
    low, high = span
    for start, end in _gaps(span, curves):
        wide = end - start > _NARROWEST_GAP * (high - low)
        sampled = any(start < value < end for value in samples)
        if wide and not sampled and len(samples) < _MOST_SAMPLES:
            samples.append(_sample((start, end), _MIDDLE, span))


def _gaps(span: Span, curves: list[FaceCurve]) -> list[Span]:
    """Return the intervals between special points, and those beside a branch point with only one branch."""
    low, high = span
    special = special_points(curves)
    values = [point.value for point in special]
    gaps = list(pairwise(sorted([low, high, *values])))

    on_curves = []
    for curve in curves:
        on_curves += [point for point in curve.points if point.kind]
    near = _BESIDE_BRANCH_POINT * (high - low)
    for point in special:
        if point.kind == "branch" and len(copies(point, on_curves, curves[0].equations.unit)) < 2:
            gaps.append((max(low, point.value - near), point.value))
            gaps.append((point.value, min(high, point.value + near)))
    return gaps


def _sample(interval: Span, fraction: float, span: Span) -> float:
    """Return the value at this fraction of an interval, rounded to suit the whole span."""
    start, end = interval
    low, high = span
    decimals = _SAMPLE_DIGITS - math.floor(math.log10(high - low))
    return round(start + fraction * (end - start), decimals)
