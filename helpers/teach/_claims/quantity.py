"""Judge printed stocks, efforts, rents, catches, and the Jacobian with all that follows from it."""

from typing import Any

import numpy as np

from helpers.teach._claims.by_value import ONLY_HERE, by_value
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.comparison import compare_at
from helpers.teach._claims.derived import derived
from helpers.teach._claims.entries import Entries, are_general, are_numbers, only_names_species, read_versions
from helpers.teach._claims.exact import by_algebra
from helpers.teach._claims.instead import caution, what_instead
from helpers.teach._claims.meant import (
    has_the_species,
    judge_each,
    printed,
    states_described,
    states_meant,
    why_no_state,
)
from helpers.teach._claims.states import State, shown
from helpers.teach._claims.threshold import tipping_points
from helpers.teach._claims.words import OF_A_POLICY
from helpers.teach._evidence import Evidence, observed

_SCALES = (1.37, 0.0219, 83.1, 47_300)  # of the stocks at which a formula for any stocks is tried


def judge_quantity(claim: Claim, quantity: str, text: Any) -> list[Evidence]:
    """Judge each version that is printed, as both a formula and a number are in "x* = K/2 = 50"."""
    derived(claim, quantity)  # which refuses a rent or an effort that the subject lacks
    if quantity == "efforts" and not claim.is_policy:
        raise ValueError('Say whose efforts these are, as in "state": "open access".')
    return [_judge(claim, quantity, entries) for entries in read_versions(claim, quantity, text)]


def _judge(claim: Claim, quantity: str, entries: Entries) -> Evidence:
    """Beside a threshold, a paper may print what holds at that point and not at its usual values."""
    try:
        evidence = _at_the_values(claim, quantity, entries)
    except ValueError:
        at_a_threshold = _at_a_threshold(claim, quantity, entries)
        if at_a_threshold is None:
            raise
        return at_a_threshold
    if evidence.holds:
        return evidence
    return _at_a_threshold(claim, quantity, entries) or evidence


def _at_the_values(claim: Claim, quantity: str, entries: Entries) -> Evidence:
    """Compare by algebra where we have a formula to compare with, and otherwise by value."""
    if are_numbers(entries):
        return _at_the_state(claim, quantity, entries)
    algebra = by_algebra(claim, quantity, entries, printed(claim, "stocks"))
    if algebra is None:
        return _at_the_state(claim, quantity, entries)
    if algebra.holds:
        return algebra
    if not claim.names_a_state:
        return _at_any_stocks(claim, quantity, entries) or algebra
    if not are_general(entries):  # an example's formula need not hold for all values
        return _at_the_state(claim, quantity, entries)
    return algebra.adding(_example(claim, quantity, entries))


def _at_the_state(claim: Claim, quantity: str, entries: Entries) -> Evidence:
    try:
        states = states_meant(claim) if quantity in OF_A_POLICY else states_described(claim)
    except ValueError as error:  # as when no steady state is stable
        instead = what_instead(claim, quantity, entries, []) if claim.is_policy else ""
        if not instead:
            raise
        return observed(f"{error} {instead}", holds=False)

    if not states:
        instead = what_instead(claim, quantity, entries, [])
        if quantity == "stocks" or (claim.is_policy and instead):
            return observed(why_no_state(claim), holds=False).adding(instead)
    evidence = judge_each(claim, states, lambda state: _at_one(claim, quantity, entries, state))
    if evidence.holds:
        return evidence
    return evidence.adding(what_instead(claim, quantity, entries, states) or caution(states[0]))


def _at_one(claim: Claim, quantity: str, entries: Entries, state: State) -> Evidence:
    if only_names_species(claim, quantity, entries):
        holds = has_the_species(claim, state)
        evidence = observed(f"At these values the state is {shown(state.point)}.", holds)
    else:
        evidence = by_value(claim, quantity, entries, state)

    if evidence.holds and not has_the_species(claim, state):
        says = f"What is printed belongs to {shown(state.point)}, which has other species than those named."
        return observed(says, holds=False)
    if state.is_limit:
        return evidence.adding("It is a limit state: a rate is not defined there, but all tend to 0.")
    if state.flaw:
        return evidence.adding(f"This is at {shown(state.point)}, which {state.flaw}.")
    return evidence


def _at_any_stocks(claim: Claim, quantity: str, entries: Entries) -> Evidence | None:
    """Return the evidence that a formula with an example's numbers in it holds, if it does."""
    if are_general(entries):
        return None
    uneven = np.sqrt(np.arange(2, len(claim.model.states) + 2))
    states: list[State] = []
    for scale in _SCALES:
        states.append(State(scale * uneven, search=lambda _: states))
    try:
        holds = all(by_value(claim, quantity, entries, state).holds for state in states)
    except ValueError:  # the paper's values are not all given
        return None
    if not holds:
        return None
    says = f"Agrees with the derivation at {len(states)} sets of stocks, to the digits printed,"
    return observed(f"{says} once the paper's values are put in.", holds=True)


def _at_a_threshold(claim: Claim, quantity: str, entries: Entries) -> Evidence | None:
    """Return the evidence that the entries hold at a tipping point that the claim prints, if they do.

    A formula in the stocks, or in the parameter that is tipped, is about the whole branch and not that point.
    """
    for place, state in tipping_points(claim):
        if only_names_species(claim, quantity, entries):
            return observed(f"A state with these species reaches {place}.", holds=True)
        if any(entry.formula.has(*claim.model.states, *state.chosen) for entry in entries.values()):
            continue
        try:
            evidence = _at_one(claim, quantity, entries, state)
        except ValueError:
            continue
        if evidence.holds:
            return evidence.adding(f"This is at {place}.")
    return None


def _example(claim: Claim, quantity: str, entries: Entries) -> str:
    """Say what refuted formulas give at the paper's own values, and what they are instead."""
    try:
        states = states_meant(claim)
        if not states:
            return what_instead(claim, quantity, entries, states)
        here = compare_at(claim, quantity, entries, states[0])
    except ValueError:  # the state is not feasible at these values, and the witness must do
        return ""
    rest = ONLY_HERE if here.holds else what_instead(claim, quantity, entries, states)
    return f"At these values {here.says} {rest}".strip()
