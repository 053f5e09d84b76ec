"""One whole curve of equilibria, from a seed to both its ends, in the model's own units."""

from dataclasses import dataclass, replace

import numpy as np

from helpers._engine.branches.arclength import end_of_asymptote, follow
from helpers._engine.branches.crossings import crossings
from helpers._engine.branches.face_equations import FaceEquations, is_defined, is_invariant
from helpers._engine.branches.nodes import Node, node_at

# Distances in the parameter, in fifths of its span.
_ROUNDING = 1e-11  # a value this near zero or an end of the span is exactly that
_GAP_BEFORE_FACE = 1e-5  # nodes crowd towards a face, and nearer ones would be drawn on top of it
_GAP_BEFORE_INFINITY = 5e-3  # nearer stocks would dwarf the rest of a figure


@dataclass(frozen=True, eq=False)
class CurvePoint:
    """The equilibrium `point` at a `value` of the parameter. `kind` is empty unless it is a special point."""

    point: np.ndarray
    value: float
    kind: str = ""


@dataclass(frozen=True, eq=False)
class FaceCurve:
    """The `points` of a curve in order along it, and the `nodes` by which it was followed."""

    equations: FaceEquations
    nodes: list[Node]
    points: list[CurvePoint]
    stalled: bool  # whether it could not be followed to an end


def trace(equations: FaceEquations, seed: Node) -> FaceCurve | None:
    """Follow the curve both ways from a seed. None if no step can be taken."""
    ahead, ending_ahead = follow(equations, seed)
    behind, ending_behind = [seed], ending_ahead
    if ending_ahead != "loop":
        behind, ending_behind = follow(equations, seed.reversed())
    nodes = [node.reversed() for node in reversed(behind[1:])] + ahead
    if len(nodes) < 2:
        return None

    nodes, marks = crossings(equations, nodes)
    marked = {place for place, _ in marks}
    plain = {(k, "") for k in range(len(nodes)) if k not in marked}
    points = []
    for place, kind in sorted(marks | plain):
        node = node_at(equations, nodes, place)
        points.append(_curve_point(equations, node.position, kind))

    if ending_behind == "asymptote":
        points.reverse()
        _finish_asymptote(equations, points, behind)
        points.reverse()
    if ending_ahead == "asymptote":
        _finish_asymptote(equations, points, ahead)
    return FaceCurve(equations, nodes, points, stalled="stalled" in (ending_behind, ending_ahead))


def _curve_point(equations: FaceEquations, position: np.ndarray, kind: str = "") -> CurvePoint:
    z = equations.z(position)
    value = float(z[-1])
    low, high = equations.span
    for exact in (low, high, 0.0):
        if abs(value - exact) < _ROUNDING * equations.unit:
            value = exact
            break
    value = min(max(value, low), high) + 0.0  # adding zero turns -0.0 into 0.0
    return CurvePoint(z[:-1], value, kind)


def _finish_asymptote(equations: FaceEquations, points: list[CurvePoint], nodes: list[Node]) -> None:
    """Replace the crowded tail of `points` by its end on a face, or cut it short if it runs to infinity."""
    end = _curve_point(equations, end_of_asymptote(nodes))
    bounded = np.isfinite(end.point).all()
    gap = _GAP_BEFORE_FACE if bounded else _GAP_BEFORE_INFINITY
    while len(points) > 2 and not points[-1].kind:
        if abs(points[-1].value - end.value) >= gap * equations.unit:
            break
        points.pop()
    if bounded:
        view = equations.view
        if is_defined(view, np.append(end.point, end.value)) and is_invariant(view, end.point > 0):
            end = replace(end, kind="branch")  # it meets a curve that lies in that face
        points.append(end)
