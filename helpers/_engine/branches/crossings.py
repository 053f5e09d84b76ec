"""Find the folds along a curve of equilibria, and where an eigenvalue crosses the imaginary axis.

The test functions are the parameter's speed and the eigenvalues' real parts, in rising order. Unlike a
determinant or a Hurwitz minor, real parts pass over a neutral saddle, and two crossings at once do not
cancel. Brent's method finds each zero, as a place along the nodes (see `node_at`).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from helpers._engine.branches.face_equations import FaceEquations, with_limits
from helpers._engine.branches.nodes import Node, node_at, node_between, positions_of
from helpers._engine.formulas import Formulas

Marks = set[tuple[float, str]]  # places along the nodes, each with a kind: one place may have several

_ROUNDING = 1e-12  # a real part this small beside the Jacobian's terms is zero
_PLACE_ERROR = 1e-12  # in steps: as exact as the nodes themselves
_NEGLIGIBLE = 1e-3  # a part of an eigenvalue at a crossing, beside the real parts at the nodes nearby
_MOST_HALVINGS = 12  # brings a step down to five millionths of the span
_ON_END = 1e-11  # a node this near an end of the span lies on it

# Speeds of the parameter.
_SPEED_ROUNDING = 1e-10  # the sign of a smaller one means nothing
_ASYMPTOTE_SPEED = 1e-5  # a curve that ends any slower ends on an asymptote
_FOLD_SPEED = 1e-4  # or, if it ends on the span's end with an eigenvalue of zero, in a fold


@dataclass(frozen=True, eq=False)
class _Block:
    """The Jacobian's block for the species present, or for the absent ones (their invasion rates)."""

    equations: FaceEquations
    of_present: bool
    neutral: int = 0  # how many eigenvalues stay on the axis along the whole curve, as at a centre

    def eigenvalues(self, nodes: list[Node]) -> np.ndarray:
        """Return all but the neutral ones, by rising real part: nodes x eigenvalues. NaN if undefined."""
        matrices = self._matrices(self.equations.view.rates.slopes, nodes)
        if not np.isfinite(matrices).all():
            return np.full(matrices.shape[:2], np.nan)
        values = np.linalg.eigvals(matrices)
        nearest_axis_first = np.argsort(np.abs(values.real))
        moving = np.take_along_axis(values, nearest_axis_first[:, self.neutral :], axis=1)
        return np.sort(moving)

    def real_parts(self, nodes: list[Node]) -> np.ndarray:
        """Return the real parts of the `eigenvalues`, as exact zeros where they are lost in rounding."""
        sizes = self._matrices(self.equations.view.rates.slopes.sizes, nodes)
        # Unlike the largest size, the largest eigenvalue of the sizes does not depend on the stocks' units.
        size_eigenvalues = np.linalg.eigvals(np.nan_to_num(sizes, posinf=0))
        scales = np.abs(size_eigenvalues).max(axis=1, keepdims=True, initial=0)
        parts = self.eigenvalues(nodes).real
        return np.where(np.abs(parts) > _ROUNDING * scales, parts, 0)

    def _matrices(self, formulas: Formulas, nodes: list[Node]) -> np.ndarray:
        species = np.flatnonzero(self.equations.present == self.of_present)
        z = self.equations.z(positions_of(nodes).T)
        whole = with_limits(formulas, z)
        return whole[np.ix_(species, species)].transpose(2, 0, 1)


def crossings(equations: FaceEquations, nodes: list[Node]) -> tuple[list[Node], Marks]:
    """Return the nodes, with more where two crossings could hide in one step, and the special places."""
    blocks = []
    for of_present in (True, False):
        on_axis = _Block(equations, of_present).real_parts(nodes) == 0
        if not on_axis.all():
            blocks.append(_Block(equations, of_present, neutral=on_axis.sum(axis=1).min()))
    if blocks:
        nodes = _refined(equations, nodes, blocks)

    marks = _turning_points(equations, nodes)
    for block in blocks:
        for rank, parts in enumerate(block.real_parts(nodes).T):
            marks |= _sign_changes(block, nodes, rank, parts)
            marks |= _zeros_at_ends(block, nodes, rank, parts)
    return nodes, marks


def _refined(equations: FaceEquations, nodes: list[Node], blocks: list[_Block]) -> list[Node]:
    """Halve the steps on each side of a node where a real part dips towards zero."""
    nodes = list(nodes)
    for _ in range(_MOST_HALVINGS):
        parts = [block.real_parts(nodes) for block in blocks]
        dips = _dips(np.hstack(parts))
        for end in (0, -1):
            dips[end] &= abs(nodes[end].speed) > _ASYMPTOTE_SPEED
        if not dips.any():
            break
        steps = np.flatnonzero(dips[:-1] | dips[1:])
        for k in reversed(steps):
            middle = node_between(equations, nodes[k], nodes[k + 1], 0.5)
            if middle:
                nodes.insert(k + 1, middle)
    return nodes


def _dips(parts: np.ndarray) -> np.ndarray:
    """Mark the nodes where a real part is nearer zero than at both neighbours, and twice as near as one."""
    heights = np.abs(parts)
    padded = np.pad(parts, ((1, 1), (0, 0)), mode="reflect")
    before = padded[:-2] * np.sign(parts)
    after = padded[2:] * np.sign(parts)
    lowest = heights <= np.minimum(before, after)
    steep = 2 * heights < np.maximum(before, after)
    return (lowest & steep).any(axis=1)


def _turning_points(equations: FaceEquations, nodes: list[Node]) -> Marks:
    """Find where the parameter turns back: a fold, unless another curve crosses there, as at a pitchfork."""

    def speed(place: float) -> float:
        return node_at(equations, nodes, place).speed

    marks = set()
    for k, (a, b) in enumerate(pairwise(nodes)):
        if _turns(a, b):
            place = brentq(speed, k, k + 1, xtol=_PLACE_ERROR, disp=False)
            kind = "fold" if a.orientation == b.orientation else "branch"
            marks.add((place, kind))
    return marks


def _turns(a: Node, b: Node) -> bool:
    moving = max(abs(a.speed), abs(b.speed)) > _SPEED_ROUNDING
    return moving and (a.speed > 0) != (b.speed > 0)


def _sign_changes(block: _Block, nodes: list[Node], rank: int, parts: np.ndarray) -> Marks:
    """Find where the eigenvalue of this rank crosses the axis, given its real part at each node."""

    def eigenvalue(place: float) -> complex:
        node = node_at(block.equations, nodes, place)
        return block.eigenvalues([node])[0, rank]

    def real_part(place: float) -> float:
        return np.nan_to_num(eigenvalue(place).real, nan=np.inf)

    marks = set()
    for i, j in pairwise(np.flatnonzero(parts).tolist()):
        if parts[i] * parts[j] > 0 or real_part(i) * real_part(j) > 0:
            continue
        place = brentq(real_part, i, j, xtol=_PLACE_ERROR, disp=False)
        crossing = eigenvalue(place)
        height = max(abs(parts[i]), abs(parts[j]))
        if not abs(crossing.real) <= _NEGLIGIBLE * height:
            continue  # the sign changed through a pole
        if _is_complex(crossing, parts, i, j):
            if block.of_present:
                marks.add((place, "hopf"))
            continue
        steps = pairwise(nodes[i : j + 1])
        at_turning_point = block.of_present and any(_turns(a, b) for a, b in steps)
        if not at_turning_point:
            marks.add((place, "branch"))
    return marks


def _zeros_at_ends(block: _Block, nodes: list[Node], rank: int, parts: np.ndarray) -> Marks:
    """Find where that eigenvalue reaches the axis just as the span ends, so that no sign changes."""
    marks: Marks = set()
    last = len(nodes) - 1
    for end, neighbour in ((0, 1), (last, last - 1)):
        node = nodes[end]
        reaches_axis = parts[end] == 0 and parts[neighbour] != 0
        ends_span = block.equations.overshoot(node.position) > -_ON_END
        if not (reaches_axis and ends_span):
            continue
        eigenvalue = block.eigenvalues([node])[0, rank]
        if _is_complex(eigenvalue, parts, end, end):
            if block.of_present:
                marks.add((end, "hopf"))
        elif block.of_present and abs(node.speed) < _FOLD_SPEED:
            marks.add((end, "fold"))
        else:
            marks.add((end, "branch"))
    return marks


def _is_complex(eigenvalue: complex, parts: np.ndarray, i: int, j: int) -> bool:
    """Judge an imaginary part by the real parts from just before node i to just after node j."""
    nearby = parts[max(i - 1, 0) : j + 2]
    return abs(eigenvalue.imag) > _NEGLIGIBLE * np.abs(nearby).max()
