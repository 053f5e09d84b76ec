"""Find where an eigenvalue crosses the imaginary axis along a curve of equilibria.

The test functions are the real parts themselves, in rising order. Unlike a determinant or a Hurwitz
minor, they pass over a neutral saddle, and two crossings at once do not cancel.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from helpers._engine.branches.arclength import Face, Node, between, node_between


@dataclass(frozen=True, eq=False)
class Crossing:
    kind: str
    position: np.ndarray
    place: float  # along the nodes: 2.5 is half-way from the third to the fourth


@dataclass(frozen=True, eq=False)
class _Block:
    """The Jacobian's block for the species present, or for the absent ones (their invasion rates)."""

    species: np.ndarray
    inside: bool
    neutral: int = 0  # eigenvalues that stay on the axis along the whole curve, as at a centre

    def eigenvalues(self, jacobians: np.ndarray) -> np.ndarray:
        values = np.linalg.eigvals(jacobians[..., self.species, :][..., self.species])
        moving = np.take_along_axis(values, np.argsort(np.abs(values.real))[..., self.neutral :], axis=-1)
        return np.sort(moving, axis=-1)

    def tests(self, nodes: list[Node]) -> np.ndarray:
        """Return the real parts (nodes x eigenvalues), as exact zeros where they are lost in rounding."""
        sizes = np.nan_to_num([node.sizes for node in nodes], posinf=0)[:, self.species][..., self.species]
        scales = np.abs(np.linalg.eigvals(sizes)).max(axis=1, keepdims=True, initial=0)  # whatever the units
        parts = self.eigenvalues(np.array([node.jacobian for node in nodes])).real
        return np.where(np.abs(parts) > 1e-12 * scales, parts, 0)


def crossings(face: Face, nodes: list[Node]) -> tuple[list[Node], list[Crossing]]:
    """Return the nodes, refined where two crossings could hide in one step, and the crossings on them."""
    blocks = []
    for species, inside in ((face.present, True), (~face.present, False)):
        neutral = int((_Block(species, inside).tests(nodes) == 0).sum(axis=1).min())
        if neutral < species.sum():
            blocks.append(_Block(species, inside, neutral))
    nodes = _refined(face, nodes, blocks)
    found = [_turn(face, nodes, k) for k in range(len(nodes) - 1) if _turns(nodes[k], nodes[k + 1])]
    for block in blocks:
        for index, test in enumerate(block.tests(nodes).T):
            found += _roots(face, nodes, block, index, test)
    return nodes, [crossing for crossing in found if crossing is not None]


def _refined(face: Face, nodes: list[Node], blocks: list[_Block]) -> list[Node]:
    """Halve the steps on each side of a node where a real part dips towards zero."""
    for _ in range(12 if blocks else 0):
        tests = np.hstack([block.tests(nodes) for block in blocks])
        padded = np.pad(tests, ((1, 1), (0, 0)), mode="reflect")
        sides = np.array([padded[:-2], padded[2:]]) * np.sign(tests)
        dips = ((sides.min(axis=0) >= np.abs(tests)) & (sides.max(axis=0) > 2 * np.abs(tests))).any(axis=1)
        dips &= [abs(node.tangent[-1]) > 1e-5 or 0 < k < len(nodes) - 1 for k, node in enumerate(nodes)]
        if not dips.any():
            break
        nodes = list(nodes)
        for k in np.flatnonzero(dips[:-1] | dips[1:])[::-1]:
            if middle := node_between(face, nodes[k], nodes[k + 1], 0.5):
                nodes.insert(k + 1, middle)
    return nodes


def _turns(a: Node, b: Node) -> bool:
    moving = max(abs(a.tangent[-1]), abs(b.tangent[-1])) > 1e-10
    return bool(moving and (a.tangent[-1] > 0) != (b.tangent[-1] > 0))


def _turn(face: Face, nodes: list[Node], k: int) -> Crossing:
    """Locate a turn in the parameter: a fold, unless another curve crosses there, as at a pitchfork."""
    a, b = nodes[k : k + 2]
    if a.orientation != b.orientation:
        fraction = a.tangent[-1] / (a.tangent[-1] - b.tangent[-1])
        return Crossing("branch", between(a, b, fraction), k + fraction)

    def speed(fraction: float) -> float:
        node = a if fraction == 0 else b if fraction == 1 else node_between(face, a, b, fraction)
        return node.tangent[-1] if node else 0.0

    fraction = brentq(speed, 0, 1, xtol=1e-11, disp=False)
    return Crossing("fold", _position(face, a, b, fraction), k + fraction)


def _position(face: Face, a: Node, b: Node, fraction: float) -> np.ndarray:
    """Return a position within a step. Steps past a branch point are short enough to need no correction."""
    node = node_between(face, a, b, fraction) if a.orientation == b.orientation else None
    return node.position if node else between(a, b, fraction)


def _roots(face: Face, nodes: list[Node], block: _Block, index: int, test: np.ndarray) -> list[Crossing]:
    """Locate the zeros of one real part, leaving out folds, which `_turn` finds."""

    def at(place: float) -> tuple[np.ndarray, complex]:
        k = min(int(place), len(nodes) - 2)
        position = _position(face, nodes[k], nodes[k + 1], place - k)
        jacobian = face.family.linearise(*face.state(position))[1]
        return position, block.eigenvalues(jacobian)[index] if np.isfinite(jacobian).all() else np.inf

    found = []
    for i, j in [*pairwise(map(int, np.flatnonzero(test))), *_ends_on_axis(face, nodes, test)]:
        if i != j and (test[i] * test[j] > 0 or at(i)[1].real * at(j)[1].real > 0):
            continue
        place = i if i == j else brentq(lambda place: at(place)[1].real, i, j, xtol=1e-12, disp=False)
        position, eigenvalue = at(place)
        near = slice(max(i - 1, 0), j + 2)
        if abs(eigenvalue.real) > 1e-3 * np.abs(test[[i, j]]).max() and i != j:
            continue  # the sign changed through a pole
        if abs(eigenvalue.imag) > 1e-3 * np.abs(test[near]).max():
            if block.inside:
                found.append(Crossing("hopf", position, place))
        elif block.inside and i == j and abs(nodes[i].tangent[-1]) < 1e-4:
            found.append(Crossing("fold", position, place))
        elif not (block.inside and any(_turns(a, b) for a, b in pairwise(nodes[i : j + 1]))):
            found.append(Crossing("branch", position, place))
    return found


def _ends_on_axis(face: Face, nodes: list[Node], test: np.ndarray) -> list[tuple[int, int]]:
    """Return, as empty brackets, the curve's ends that lie at an end of the span with the real part zero."""
    last = len(nodes) - 1
    return [
        (end, end)
        for end, inner in ((0, 1), (last, last - 1))
        if face.overshoot(nodes[end].position) > -1e-11 and test[end] == 0 and test[inner] != 0
    ]
