"""Follow one curve of equilibria by pseudo-arclength continuation.

A position on the curve holds the logarithms of the populations that are present, then the parameter in
fifths of its span. So units do not matter, no step goes negative, and a face is approached along a
straight asymptote.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from helpers._engine.branches.family import Family

_MAX_STEPS = 1500  # in each direction from a seed
STILL = 1e-7  # a tangent component below this has stopped moving

Ending = Literal["span", "loop", "asymptote", "stalled"]


@dataclass(frozen=True, eq=False)
class Node:
    """A position on the curve, with its unit tangent and the Jacobian of the whole model."""

    position: np.ndarray
    tangent: np.ndarray
    jacobian: np.ndarray
    sizes: np.ndarray  # of the terms in the Jacobian
    orientation: float  # changes sign where another curve crosses this one

    def reversed(self) -> "Node":
        return replace(self, tangent=-self.tangent, orientation=-self.orientation)


@dataclass(frozen=True, eq=False)
class Face:
    """The equations of the species that are `present`, with the others held at zero."""

    family: Family
    present: np.ndarray
    span: tuple[float, float]

    @property
    def unit(self) -> float:
        return (self.span[1] - self.span[0]) / 5

    def position(self, point: np.ndarray, value: float) -> np.ndarray:
        return np.append(np.log(point[self.present]), value / self.unit)

    def state(self, position: np.ndarray) -> tuple[np.ndarray, float]:
        point = np.zeros(len(self.present))
        point[self.present] = np.exp(position[:-1])
        return point, float(position[-1] * self.unit)

    def overshoot(self, position: np.ndarray) -> float:
        """Return how far the parameter lies outside its span: negative inside."""
        return max(self.span[0] / self.unit - position[-1], position[-1] - self.span[1] / self.unit)

    def linearise(self, position: np.ndarray, normal: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return growth per head and its derivative, bordered by `normal`, and the model's Jacobian."""
        point, value = self.state(position)
        rates, jacobian, by_value = self.family.linearise(point, value)
        here, size = point[self.present], len(position)
        residual, matrix = np.zeros(size), np.empty((size, size))
        residual[:-1] = rates[self.present] / here
        matrix[:-1, :-1] = jacobian[self.present][:, self.present] * here / here[:, None]
        matrix[:-1, :-1] -= np.diag(residual[:-1])
        matrix[:-1, -1] = by_value[self.present] * self.unit / here
        matrix[-1] = normal
        sizes = np.abs(matrix).max(axis=1)
        return residual / sizes, matrix / sizes[:, None], jacobian

    def correct(self, guess: np.ndarray, normal: np.ndarray) -> Node | None:
        """Find the curve by Newton's method, in the plane through `guess` at right angles to `normal`."""
        position, previous = guess, np.inf
        for _ in range(9):
            residual, matrix, jacobian = self.linearise(position, normal)
            if not np.isfinite(matrix.sum() + residual.sum() + jacobian.sum()):
                return None
            try:
                inverse = np.linalg.inv(matrix)
            except np.linalg.LinAlgError:
                return None
            change = inverse @ residual
            size = np.abs(change).max()
            if size < 1e-13 or (previous / 2 < size < 1e-6 and self._is_rounding_error(position)):
                tangent = inverse[:, -1] / np.linalg.norm(inverse[:, -1])
                sizes = self.family.sizes(*self.state(position))
                return Node(position, tangent, jacobian, sizes, np.sign(np.linalg.det(matrix)))
            if not size < 2:
                return None
            position, previous = position - change, size
        return None

    def _is_rounding_error(self, position: np.ndarray) -> bool:
        point, value = self.state(position)
        rates, _, by_value = self.family.linearise(point, value)
        terms = self.family.sizes(point, value) @ point + np.abs(by_value * value)
        return bool(np.all(np.abs(rates) <= 1e-13 * terms, where=self.present))


def between(a: Node, b: Node, fraction: float) -> np.ndarray:
    """Interpolate with the cubic that matches both nodes and both tangents."""
    chord, s = b.position - a.position, fraction
    length = np.linalg.norm(chord)
    bend = (1 - s) * (length * a.tangent - chord) - s * (length * b.tangent - chord)
    return a.position + s * chord + s * (1 - s) * bend


def node_between(face: Face, a: Node, b: Node, fraction: float) -> Node | None:
    chord = b.position - a.position
    return face.correct(between(a, b, fraction), chord / np.linalg.norm(chord))


def passes_through(face: Face, nodes: list[Node], position: np.ndarray) -> bool:
    """Say whether the curve through `nodes` holds `position`."""
    positions = np.array([node.position for node in nodes])
    if np.abs(positions - position).max(axis=1).min() < 1e-7:
        return True
    chords, offsets = np.diff(positions, axis=0), position - positions[:-1]
    squares = (chords**2).sum(axis=1)
    fractions = (offsets * chords).sum(axis=1) / squares
    for k in np.flatnonzero((np.abs(fractions - 0.5) < 0.55) & ((offsets**2).sum(axis=1) < 1.5 * squares)):
        normal = chords[k] / np.sqrt(squares[k])
        guess = between(nodes[k], nodes[k + 1], fractions[k])
        node = face.correct(guess + normal * (normal @ (position - guess)), normal)
        if node is not None and np.abs(node.position - position).max() < 1e-6:
            return True
    return False


def follow(face: Face, seed: Node) -> tuple[list[Node], Ending]:
    """Step along the seed's tangent until the curve leaves the span, closes or stops moving in it."""
    nodes, length, idle = [seed], 0.02, 0.0
    for _ in range(_MAX_STEPS):
        last = nodes[-1]
        if (
            face.overshoot(last.position) > -1e-13
            and face.overshoot(last.position + 1e-6 * last.tangent) > 1e-12
        ):
            return nodes, "span"
        node = _step(face, last, length)
        if node is None:
            length /= 2
            if length < 1e-10:
                break
            continue
        if len(nodes) > 3 and passes_through(face, [last, node], seed.position):
            return [*nodes, seed], "loop"
        nodes.append(node)
        speeds = np.abs(node.tangent)
        idle = idle + length if speeds[-1] < min(STILL, abs(last.tangent[-1]) + 1e-15) else 0.0
        settled = idle > 1 and np.all((speeds < STILL) | (speeds > 1e-2))
        if settled or idle > 20:
            return nodes, "asymptote"
        if np.abs(node.position[:-1]).max(initial=0) > 200:  # squares would soon leave floating point
            break
        if node.tangent @ last.tangent > 0.998:
            length *= 1.6
        length = min(length, 0.1 / max(speeds[-1], 0.05), 0.4 if speeds[-1] > 1e-3 else 2)
    last = nodes[-1]
    for k in range(len(nodes) - 1, 0, -1):
        if abs(nodes[k].tangent[-1]) > 1e-4:
            break
        if np.linalg.norm(nodes[k].position - last.position) > 1:
            return nodes[: k + 1], "asymptote"  # rounding error stopped it just short
    return nodes, "span" if face.overshoot(last.position) > -1e-6 else "stalled"


def limit(before: Node, last: Node) -> np.ndarray:
    """Return where an asymptote leads: a logarithm may run on for ever, and the rest settle geometrically."""
    decay = np.log(before.tangent / last.tangent) / np.linalg.norm(last.position - before.position)
    position = last.position + np.where(decay > 1e-2, last.tangent / decay, 0)
    running = np.append(np.abs(last.tangent[:-1]) > 1e-2, False)
    return np.where(running, np.inf * last.tangent, position)


def _step(face: Face, last: Node, length: float) -> Node | None:
    """Take one step, or a shorter one onto the end of the span. None asks for a shorter length."""
    guess = last.position + length * last.tangent
    if face.overshoot(guess) > 0 and last.tangent[-1] != 0:
        end = face.span[int(last.tangent[-1] > 0)] / face.unit
        landing = last.position + last.tangent * (end - last.position[-1]) / last.tangent[-1]
        node = face.correct(landing, np.sign(last.tangent[-1]) * np.eye(len(guess))[-1])
        if node is not None and _is_smooth(face, last, node, landing):
            return node
    node = face.correct(guess, last.tangent)
    return node if node is not None and _is_smooth(face, last, node, guess) else None


def _is_smooth(face: Face, last: Node, node: Node, guess: np.ndarray) -> bool:
    """Refuse a step that turns sharply, leaves the span, or may have jumped to another curve."""
    length = np.linalg.norm(guess - last.position)
    if node.tangent @ last.tangent < 0.99 or not np.linalg.norm(node.position - guess) < 0.1 * length:
        return False
    if node.orientation != last.orientation and length > 1e-4:
        return False
    if last.tangent[-1] * node.tangent[-1] < 0:
        turn = last.tangent[-1] / (last.tangent[-1] - node.tangent[-1])
        if face.overshoot(between(last, node, turn)) > 1e-9:
            return False
    return face.overshoot(node.position) < 1e-13 * max(1, abs(node.position[-1]))
