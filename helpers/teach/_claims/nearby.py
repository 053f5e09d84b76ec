"""Follow a state to other values near the paper's, where a formula that agrees by chance no longer does."""

import random
from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp

from helpers.model.inputs import read_values
from helpers.show.numbers import significant
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.states import State

_MOVES = (0.1, 0.1, 0.02, 0.02, 0.004, 0.004)  # relative, at most: smaller ones serve near a change of regime
_WANTED = 2  # sets of values: each costs a call of a solver, and a coincidence does not survive two
_DIGITS = 5  # of a moved value, since short decimals keep the exact solvers quick
_FARTHEST = 0.2  # a state that is further than this relative gap from ours may be another one
_TINY = 1e-300  # makes the gap between 0 and 0 come out as 0


def nearby(claim: Claim, state: State, symbols: Sequence[sp.Symbol]) -> Iterator[tuple[Claim, list[State]]]:
    """Yield the claim at a few fixed sets of values, with each symbol moved differently, and its state there.

    Values at which the state is lost, or its regime changes, are passed over. Where another state lies close
    by, either may be ours, and both are given, the nearer first.
    """
    count = len(_in_the_regime(state, state.search(claim)))
    generator = random.Random(0)  # Python promises the stream of its .random()
    found = 0
    for trial, move in enumerate(_MOVES):
        moved = claim.at(_moved(claim, symbols, move * (-1) ** trial, generator))
        alike = _in_the_regime(state, _states_at(moved, state))
        close = [other for other in alike if _gap(state, other) <= _FARTHEST]
        if len(alike) != count or not close:
            continue
        yield moved, sorted(close, key=lambda other: _gap(state, other))
        found += 1
        if found == _WANTED:
            return


def across_the_edge(
    claim: Claim, state: State, symbols: Sequence[sp.Symbol], moved: Claim
) -> tuple[Claim, list[State]]:
    """Return the claim at values moved the opposite way, and the states there that are in another regime.

    The paper's values may lie just on the edge between two regimes, as when the best effort equals its bound.
    A formula for either is then true.
    """
    mirrored = 2 * read_values(symbols, claim.values) - read_values(symbols, moved.values)
    opposite = claim.at(dict(zip(symbols, mirrored, strict=True)))
    if set(state.status) <= {"fishing"}:  # no fleet is at a bound
        return opposite, []
    others = [other for other in _states_at(opposite, state) if _regime(other) != _regime(state)]
    return opposite, others


def gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the relative gap between each two numbers, from 0 to 1."""
    return abs(first - second) / (abs(first) + abs(second) + _TINY)


def _moved(
    claim: Claim, symbols: Sequence[sp.Symbol], move: float, generator: random.Random
) -> dict[sp.Symbol, float]:
    """Give each symbol its own share of the move, from a ladder of shares that alternate in sign."""
    ladder = np.linspace(1, 0.3, len(symbols)) ** 1.5  # uneven, so that no two differences are equal
    ladder[1::2] *= -1
    shares = sorted(ladder, key=lambda _: generator.random())
    changes = {}
    for symbol, value, share in zip(symbols, read_values(symbols, claim.values), shares, strict=True):
        new = value * (1 + move * share) if value else abs(move * share)
        changes[symbol] = significant(new, _DIGITS)
    return changes


def _states_at(claim: Claim, state: State) -> list[State]:
    try:
        return state.search(claim)
    except ValueError:  # the model has no meaning, or the policy no state, at those values
        return []


def _in_the_regime(state: State, others: list[State]) -> list[State]:
    return [other for other in others if _regime(other) == _regime(state)]


def _regime(state: State) -> tuple[object, ...]:
    """An optimum on the edge of stability obeys other equations than one within it."""
    on_the_edge = bool(state.status) and state.stability == "undecided"
    return state.species, state.status, state.is_limit, on_the_edge


def _gap(state: State, other: State) -> float:
    here = np.array([*state.point, *state.chosen.values()])
    there = np.array([*other.point, *other.chosen.values()])
    return float(gaps(here, there).max())
