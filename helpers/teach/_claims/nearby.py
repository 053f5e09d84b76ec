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


def nearby(claim: Claim, state: State, symbols: Sequence[sp.Symbol]) -> Iterator[tuple[Claim, State]]:
    """Yield the claim and its state at a few fixed sets of values, with each symbol moved differently.

    Values at which the state is lost, or its regime changes, are passed over.
    """
    count = len(_in_the_regime(state, state.search(claim)))
    generator = random.Random(0)  # Python promises the stream of its .random()
    found = 0
    for trial, move in enumerate(_MOVES):
        moved = claim.at(_moved(claim, symbols, move * (-1) ** trial, generator))
        try:
            alike = _in_the_regime(state, state.search(moved))
        except ValueError:  # the model has no meaning, or the policy no state, at those values
            continue
        if len(alike) != count:
            continue
        nearest = min(alike, key=lambda other: _gap(state, other))
        if _gap(state, nearest) > _FARTHEST:
            continue
        yield moved, nearest
        found += 1
        if found == _WANTED:
            return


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
