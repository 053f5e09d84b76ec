"""Follow a curve by pseudo-arclength continuation.

Each step predicts along the tangent, guess = position + length * tangent, and corrects at right angles to
it. A step that fails is halved, and one on a straight stretch is lengthened. All lengths are distances
between positions, in which the span of the parameter is 5.
"""

from typing import Literal

import numpy as np
from numpy.linalg import norm

from helpers._engine.branches.face_equations import FaceEquations
from helpers._engine.branches.nodes import Node, correct, interpolate, parameter_axis, passes_through

Ending = Literal["span", "loop", "asymptote", "stalled"]

# The length of a step.
_MOST_STEPS = 1500  # from one seed in one direction, failed steps included
_FIRST_STEP = 0.02  # short, as nothing is yet known of how the curve bends
_SHORTEST_STEP = 1e-10  # any shorter would be lost in rounding
_GROWTH = 1.6  # less than 2, so that a step that has just been halved is not tried again
_STRAIGHT = 0.998  # cosine of the turn, under 4 degrees, after which a step may grow
_LONGEST_IN_PARAMETER = 0.1  # a fiftieth of the span, so that a branch is drawn smoothly
_LONGEST_STEP = 0.4  # a stock changes by half at most
_LONGEST_IN_TAIL = 2  # where the parameter hardly moves, there is nothing to draw
_TAIL_SPEED = 1e-3  # of the parameter, below which the curve counts as such a tail

# Signs that a step has jumped to another curve.
_SHARPEST_TURN = 0.99  # cosine of 8 degrees
_LARGEST_CORRECTION = 0.1  # as a share of the step
_LONGEST_AT_CROSSING = 1e-4  # only a step this short can tell crossing curves from ones that nearly meet

# The ends of the span.
_ON_END = 1e-13  # an overshoot that is only rounding
_LOOK_AHEAD = 1e-6  # how far along the tangent to look for the way out of the span
_PAST_END = 1e-12  # a smaller overshoot there means that the curve only touches the end, as at a fold
_FOLD_OUTSIDE = 1e-9  # an overshoot too large to be the error of interpolation
_STALLED_ON_END = 1e-6  # a stall this near is the end's doing: the rates may be undefined on it

# Asymptotes, along which some logarithms run on for ever while everything else settles.
_SETTLED = 1e-7  # an entry of the tangent below this has stopped
_RUNNING = 1e-2  # and one above this has not
_SPEED_ROUNDING = 1e-15  # a gain in speed that means nothing
_LEAST_IDLE = 1  # the parameter must stay settled this far, which at a fold it does not
_MOST_IDLE = 20  # and no further, even if a logarithm has neither settled nor run
_NEARLY_SETTLED = 1e-4  # will do for the parameter's speed, if rounding then stalls the curve
_LEAST_DECAY = 1e-2  # a slower decay of the tangent is too uncertain to extrapolate
_LARGEST_LOG = 200  # beyond it, the square of a stock soon leaves floating point


def follow(equations: FaceEquations, seed: Node) -> tuple[list[Node], Ending]:
    """Step along the seed's tangent. Return the nodes, the seed first, and why they end."""
    nodes = [seed]
    length = _FIRST_STEP
    idle = 0.0  # how far the curve has come since the parameter last moved
    for _ in range(_MOST_STEPS):
        last = nodes[-1]
        if _is_leaving_span(equations, last):
            return nodes, "span"

        node = _step(equations, last, length)
        if node is None:
            length /= 2
            if length < _SHORTEST_STEP:
                break
            continue

        back_near_seed = len(nodes) > 3 and norm(last.position - seed.position) < 2 * length
        if back_near_seed and passes_through(equations, [last, node], seed.position):
            return [*nodes, seed], "loop"
        nodes.append(node)

        idle = idle + length if _is_idle(last, node) else 0.0
        if _is_on_asymptote(node, idle):
            return nodes, "asymptote"
        if (np.abs(node.position[:-1]) > _LARGEST_LOG).any():
            break
        length = _next_length(last, node, length)
    return _after_stalling(equations, nodes)


def end_of_asymptote(nodes: list[Node]) -> np.ndarray:
    """Return the position that an asymptote leads to, in which a logarithm that runs on is infinite.

    Each other entry of the tangent decays like exp(-decay * distance), and so has tangent / decay to go.
    """
    before, last = nodes[-2:]
    decay = np.log(before.tangent / last.tangent) / norm(last.position - before.position)
    to_go = np.where(decay > _LEAST_DECAY, last.tangent / decay, 0)
    running = np.abs(last.tangent) > _RUNNING
    return np.where(running, np.inf * last.tangent, last.position + to_go)


def _step(equations: FaceEquations, last: Node, length: float) -> Node | None:
    """Take one step, or a shorter one onto the end of the span. None asks for a shorter length."""
    guess = last.position + length * last.tangent
    if equations.overshoot(guess) > 0 and last.speed != 0:
        low, high = equations.ends
        end = high if last.speed > 0 else low
        on_end = last.position + last.tangent * (end - last.position[-1]) / last.speed
        node = correct(equations, on_end, np.sign(last.speed) * parameter_axis(on_end))
        if node and _is_acceptable(equations, last, on_end, node):
            return node
    node = correct(equations, guess, last.tangent)
    if node and _is_acceptable(equations, last, guess, node):
        return node
    return None


def _is_acceptable(equations: FaceEquations, last: Node, guess: np.ndarray, node: Node) -> bool:
    """Refuse a step that may have jumped to another curve, or that leaves the span even briefly."""
    length = norm(guess - last.position)
    if node.tangent @ last.tangent < _SHARPEST_TURN:
        return False
    if norm(node.position - guess) >= _LARGEST_CORRECTION * length:
        return False
    if node.orientation != last.orientation and length > _LONGEST_AT_CROSSING:
        return False
    if last.speed * node.speed < 0:
        fold = interpolate(last, node, last.speed / (last.speed - node.speed))
        if equations.overshoot(fold) > _FOLD_OUTSIDE:
            return False
    return equations.overshoot(node.position) < _ON_END * max(1, abs(node.position[-1]))


def _next_length(last: Node, node: Node, length: float) -> float:
    if node.tangent @ last.tangent > _STRAIGHT:
        length *= _GROWTH
    speed = abs(node.speed)
    if speed > _TAIL_SPEED:
        return min(length, _LONGEST_STEP, _LONGEST_IN_PARAMETER / speed)
    return min(length, _LONGEST_IN_TAIL)


def _is_leaving_span(equations: FaceEquations, node: Node) -> bool:
    if equations.overshoot(node.position) <= -_ON_END:
        return False
    just_ahead = node.position + _LOOK_AHEAD * node.tangent
    return equations.overshoot(just_ahead) > _PAST_END


def _is_idle(last: Node, node: Node) -> bool:
    """Say whether the parameter has settled, and is not picking up speed again."""
    return abs(node.speed) < min(_SETTLED, abs(last.speed) + _SPEED_ROUNDING)


def _is_on_asymptote(node: Node, idle: float) -> bool:
    if idle <= _LEAST_IDLE:
        return False
    speeds = np.abs(node.tangent)
    decided = (speeds < _SETTLED) | (speeds > _RUNNING)
    return decided.all() or idle > _MOST_IDLE


def _after_stalling(equations: FaceEquations, nodes: list[Node]) -> tuple[list[Node], Ending]:
    """See whether the curve had all but ended. If on an asymptote, drop the nodes that rounding spoiled."""
    stall = nodes[-1].position
    sound = list(nodes)
    while len(sound) > 1 and abs(sound[-1].speed) <= _NEARLY_SETTLED:
        if norm(sound[-1].position - stall) > _LEAST_IDLE:
            return sound, "asymptote"
        sound.pop()
    if equations.overshoot(stall) > -_STALLED_ON_END:
        return nodes, "span"
    return nodes, "stalled"
