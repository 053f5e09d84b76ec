"""Say what a printed value that differs is instead, if it is something."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from helpers.model import Fishery
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.comparison import compare_at
from helpers.teach._claims.entries import Entries, only_names_species
from helpers.teach._claims.solvers import excluded_states, found_states
from helpers.teach._claims.states import State, shown
from helpers.teach._claims.words import OF_A_POLICY, STATES

_CALLED = {
    "equilibrium": "the equilibrium",
    "open access": "the open-access state",
    "maximum profit": "the state of maximum profit",
    "maximum yield": "the state of maximum yield",
    "optimal steady state": "the optimal steady state",
}
_MISTAKEN_FOR = {"rent": "catch", "catch": "rent", "trace": "determinant", "determinant": "trace"}


def what_instead(claim: Claim, quantity: str, entries: Entries, meant: list[State]) -> str:
    """Return a sentence on what the entries do fit at the paper's values, or nothing."""
    if any(entry.is_sign for entry in entries.values()) or only_names_species(claim, quantity, entries):
        return ""
    for state in _states_of(claim, excluded_states):
        if _is_new(state, meant) and _fits(claim, quantity, entries, state):
            return f"What is printed belongs to {_described(state)}, which {state.flaw}."
    for state in _states_of(claim, found_states):
        if _is_new(state, meant) and _fits(claim, quantity, entries, state):
            return f"What is printed belongs to {_called(claim, state)}."

    for state in meant:
        for says, other_quantity, other_entries in _slips(claim, quantity, entries):
            if _fits(claim, other_quantity, other_entries, state):
                return says

    for other in _other_kinds(claim, quantity):
        for state in _states_of(other, found_states):
            if _fits(other, quantity, entries, state):
                return f"What is printed belongs to {_called(other, state)}."
    return ""


def caution(state: State) -> str:
    """Say how the policy that we compared may not be the one that the paper means."""
    if any(status.startswith("at its") for status in state.status):
        return "A fleet is at a bound on its effort, which the paper may not have."
    if state.status and not state.point.all():
        return f"The state compared, {shown(state.point)}, lacks a species."
    return ""


def _slips(claim: Claim, quantity: str, entries: Entries) -> Iterator[tuple[str, str, Entries]]:
    """Yield the common slips: a sentence on each, with the quantity and entries that would then be right."""
    if quantity in _MISTAKEN_FOR:
        other = _MISTAKEN_FOR[quantity]
        yield f"What is printed is the {other} there, not the {quantity}.", other, entries
    size = len(claim.model.states)
    if quantity == "jacobian":
        transposed = {place % size * size + place // size: entry for place, entry in entries.items()}
        yield "What is printed is the transpose.", quantity, transposed
    if quantity in ("stocks", "efforts") and len(entries) > 1:
        backwards = dict(zip(entries, reversed(entries.values()), strict=True))
        yield "What is printed is in the reverse order.", quantity, backwards

    negated = {}
    for place, entry in entries.items():
        number = entry.number and entry.number.negated()
        roundings = tuple(-formula for formula in entry.roundings)
        negated[place] = replace(entry, formula=-entry.formula, number=number, roundings=roundings)
    yield "What is printed has the opposite sign.", quantity, negated


def _other_kinds(claim: Claim, quantity: str) -> list[Claim]:
    """Return the claim as if it were about each other kind of state, where that mistake is likely."""
    if not isinstance(claim.subject, Fishery):
        return []
    if not claim.is_policy and quantity not in OF_A_POLICY:
        return []
    return [replace(claim, kind=kind) for kind in STATES if kind != claim.kind]


def _states_of(claim: Claim, search: Callable[[Claim], list[State]]) -> list[State]:
    try:
        return search(claim)
    except ValueError:  # the fishery has no such policy, or lacks a value for it
        return []


def _is_new(state: State, meant: list[State]) -> bool:
    return not any(np.allclose(state.point, other.point, atol=0) for other in meant)


def _fits(claim: Claim, quantity: str, entries: Entries, state: State) -> bool:
    """A species that is named must be present, and one that is printed as 0 absent."""
    if quantity == "stocks":
        for place, entry in entries.items():
            if (entry.formula == 0) != (state.point[place] == 0):
                return False
    try:
        return compare_at(claim, quantity, entries, state).holds
    except ValueError:
        return False


def _called(claim: Claim, state: State) -> str:
    called = "the limit state" if state.is_limit else _CALLED[claim.kind]
    if claim.kind == "optimal steady state":
        return f"{called} {_described(state)}, for a discount of {claim.discount:g}"
    return f"{called} {_described(state)}"


def _described(state: State) -> str:
    if not state.chosen:
        return shown(state.point)
    efforts = np.array(list(state.chosen.values()))
    return f"{shown(state.point)} with effort {shown(efforts)}"
