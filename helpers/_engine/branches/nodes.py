"""Nodes on the curve F(u) = 0, where F is m equations and the position u has m + 1 entries.

One more equation picks out a single position: it must lie in the plane through a guess at right angles to a
given normal. Newton's method then repeats

    | F'(u)  |            | F(u) |
    | normal | change  =  |  0   | ,      u <- u - change.

This bordered matrix is (m + 1) x (m + 1), and stays regular at a fold. The last column of its inverse is
tangent to the curve, and its determinant changes sign where another curve crosses.
"""

from dataclasses import dataclass

import numpy as np
from numpy.linalg import LinAlgError, norm

from helpers._engine.branches.face_equations import FaceEquations

_NEWTON_STEPS = 9  # a guess that needs more is better replaced by a nearer one
_CONVERGED = 1e-13  # a change that is only rounding
_DIVERGED = 2  # a change as long as the longest step along the curve
_SAME_POSITION = 1e-6  # rounding can keep Newton's method this far from an ill-conditioned curve
_WORST_CONDITION = 1e11  # of a bordered matrix that still gives the tangent to five digits
_LEAST_SEED_SPEED = 1e-6  # of the parameter: a slower seed is already on a fold or an asymptote
_BESIDE_CHORD = 0.55  # from a chord's middle, in chords: a little past its ends, since the curve bends
_NEAR_CHORD = 1.5  # squared distance from a chord's start, in chords


@dataclass(frozen=True, eq=False)
class Node:
    """A position on the curve, with its unit tangent."""

    position: np.ndarray
    tangent: np.ndarray
    orientation: float  # the sign of the bordered determinant

    @property
    def speed(self) -> float:
        """How fast the parameter changes along the curve, from -1 to 1."""
        return self.tangent[-1]

    def reversed(self) -> "Node":
        return Node(self.position, -self.tangent, -self.orientation)


def correct(equations: FaceEquations, guess: np.ndarray, normal: np.ndarray) -> Node | None:
    """Find the curve in the plane through `guess` at right angles to `normal`. None if Newton fails."""
    position = guess
    previous_size = np.inf
    for _ in range(_NEWTON_STEPS):
        try:
            residual, matrix = _bordered(equations, position, normal)
            inverse = np.linalg.inv(matrix)
        except LinAlgError:
            return None
        change = inverse @ residual
        size = np.abs(change).max()
        stagnant = previous_size / 2 < size < _SAME_POSITION
        if size < _CONVERGED or (stagnant and equations.hold_but_for_rounding(position)):
            tangent = inverse[:, -1]
            return Node(position, tangent / norm(tangent), np.sign(np.linalg.det(matrix)))
        if not size < _DIVERGED:  # or NaN
            return None
        position = position - change
        previous_size = size
    return None


def _bordered(
    equations: FaceEquations, position: np.ndarray, normal: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return both sides of Newton's equation, each row scaled by its largest entry to take out its units.

    Raises LinAlgError where the equations are undefined, as NumPy does where they are singular.
    """
    linearised = equations.linearise(position)
    if linearised is None:
        raise LinAlgError
    residual, slopes = linearised
    matrix = np.concatenate([slopes, [normal]])
    scales = np.abs(matrix).max(axis=1)
    residual = np.concatenate([residual, [0.0]])
    return residual / scales, matrix / scales[:, None]


def parameter_axis(position: np.ndarray) -> np.ndarray:
    """Return the normal with which `correct` holds the parameter fixed."""
    return np.eye(len(position))[-1]


def seed_at(equations: FaceEquations, position: np.ndarray) -> Node | None:
    """Return the node at a known solution, or None if it is too near singular to start from."""
    normal = parameter_axis(position)
    node = correct(equations, position, normal)
    if node is None or node.speed <= _LEAST_SEED_SPEED:
        return None
    _, matrix = _bordered(equations, position, normal)
    if np.linalg.cond(matrix) > _WORST_CONDITION:
        return None
    return node


def interpolate(a: Node, b: Node, fraction: float) -> np.ndarray:
    """Return a position on the cubic that matches both nodes and both tangents (Hermite's)."""
    chord = b.position - a.position
    length = norm(chord)
    rest = 1 - fraction
    bend = rest * (length * a.tangent - chord) - fraction * (length * b.tangent - chord)
    return a.position + fraction * chord + fraction * rest * bend


def node_between(equations: FaceEquations, a: Node, b: Node, fraction: float) -> Node | None:
    chord = b.position - a.position
    return correct(equations, interpolate(a, b, fraction), chord / norm(chord))


def node_at(equations: FaceEquations, nodes: list[Node], place: float) -> Node:
    """Return the node at a place along a list of them: 2.5 is half-way from nodes[2] to nodes[3]."""
    k = int(place)
    fraction = place - k
    if fraction == 0:
        return nodes[k]
    a, b = nodes[k], nodes[k + 1]
    # Where another curve crosses, Newton's method fails, but the step is short enough to interpolate.
    if a.orientation == b.orientation:
        node = node_between(equations, a, b, fraction)
        if node:
            return node
    tangent = a.tangent + fraction * (b.tangent - a.tangent)
    return Node(interpolate(a, b, fraction), tangent, a.orientation)


def positions_of(nodes: list[Node]) -> np.ndarray:
    """Return an array with a row for each node."""
    return np.array([node.position for node in nodes])


def passes_through(equations: FaceEquations, nodes: list[Node], position: np.ndarray) -> bool:
    """Say whether the curve through `nodes` holds `position`, by finding the curve abreast of it."""
    positions = positions_of(nodes)
    offsets = position - positions
    if np.abs(offsets).max(axis=1).min() < _SAME_POSITION / 10:
        return True
    offsets = offsets[:-1]
    chords = np.diff(positions, axis=0)
    squared_lengths = np.vecdot(chords, chords)
    fractions = np.vecdot(offsets, chords) / squared_lengths
    beside = np.abs(fractions - 0.5) < _BESIDE_CHORD
    near = np.vecdot(offsets, offsets) < _NEAR_CHORD * squared_lengths
    for k in np.flatnonzero(beside & near):
        normal = chords[k] / norm(chords[k])
        guess = interpolate(nodes[k], nodes[k + 1], fractions[k])
        abreast = guess + normal * (normal @ (position - guess))
        node = correct(equations, abreast, normal)
        if node and np.abs(node.position - position).max() < _SAME_POSITION:
            return True
    return False
