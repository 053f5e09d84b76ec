"""Find the computed state that a claim is about, from the stocks and efforts that it prints."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp

from helpers.model.names import listed
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import derived
from helpers.teach._claims.entries import Entries, are_numbers, read_versions
from helpers.teach._claims.exact import is_exact
from helpers.teach._claims.nearby import gaps
from helpers.teach._claims.solvers import excluded_states, found_states, solver_result
from helpers.teach._claims.states import State, evaluate, shown
from helpers.teach._evidence import Evidence

NEAR = 0.01  # a state is plainly the printed one within this relative gap, whatever the rounding
_TIE = 1e-9  # gaps that differ by less do so only by the solver's error
_REMEMBERED = 4  # claims are judged one after another


@lru_cache(maxsize=_REMEMBERED)
def printed(claim: Claim, quantity: str) -> Entries:
    """Return the stocks or the efforts that tell which state is meant, of which there may be none."""
    if quantity not in claim.given or (quantity == "efforts" and not claim.is_policy):
        return {}
    return read_versions(claim, quantity, claim.given[quantity])[-1]


def states_meant(claim: Claim) -> list[State]:
    """Return the state nearest to the printed one, or several if what is printed fits them all alike.

    An equilibrium must have the printed species. A policy with others is compared if none has those.
    """
    if not claim.names_a_state:
        example = listed(claim.model.states)
        raise ValueError(f'Say which equilibrium is meant, as in "stocks": "{example}", or a "state".')
    states = found_states(claim)
    _require_populations(claim)
    alike = [state for state in states if has_the_species(claim, state)]
    if claim.is_policy:
        return _nearest(claim, alike or states)[:1]
    return _nearest(claim, alike)


def states_described(claim: Claim) -> list[State]:
    """Return the states meant, unless the claim plainly prints a root that its solver leaves out."""
    states = states_meant(claim)
    if not claim.is_policy or (states and distance(claim, states[0]) < NEAR):
        return states
    roots = [root for root in excluded_states(claim) if distance(claim, root) < NEAR]
    return _nearest(claim, roots)[:1] or states


def judge_each(claim: Claim, states: list[State], judge: Callable[[State], Evidence]) -> Evidence:
    """Judge the state that is meant. Where several fit, there is a verdict only if it is the same of all."""
    if not states:
        raise ValueError(why_no_state(claim))
    first, *others = map(judge, states)
    if any(other.verdicts != first.verdicts for other in others):
        raise ValueError("Several equilibria have these species: give the stocks as numbers.")
    if others:
        points = listed(shown(state.point) for state in states[1:])
        return first.adding(f"The verdict is the same of {points}, which the stocks fit as well.")
    return first


def has_the_species(claim: Claim, state: State) -> bool:
    """A printed "0" is an absent species, "x" is a present one, and "0.00" may be absent or rare."""
    for place, entry in printed(claim, "stocks").items():
        is_present = state.point[place] > 0
        if entry.text == "0" and is_present:
            return False
        if not is_present and not _may_be_zero(claim, entry.formula, state):
            return False
    return True


def distance(claim: Claim, state: State) -> float:
    """Add up the relative gaps in the printed efforts and stocks. It is infinite if they have no value."""
    total = 0.0
    for quantity in ("efforts", "stocks"):
        entries = printed(claim, quantity)
        if not entries:
            continue
        symbols = derived(claim, quantity)
        try:
            theirs = evaluate(claim, [entry.formula for entry in entries.values()], state)
        except ValueError:  # a formula in the stocks, such as y/x, need not be defined at every state
            return np.inf
        ours = evaluate(claim, [symbols[place] for place in entries], state)
        total += gaps(theirs, ours).sum()
    return total


def why_no_state(claim: Claim) -> str:
    """Say that no state was found, with the solver's own message if it may have missed or rejected one."""
    result = solver_result(claim)
    if claim.is_policy:
        says = "No such state was found at these values."
    else:
        says = "No equilibrium with just these species was found at these values."
        if result.complete and "not defined" not in result.message:
            return says
    return f"{says} {getattr(result, 'message', '')}".strip()


def _nearest(claim: Claim, states: list[State]) -> list[State]:
    distances = np.array([distance(claim, state) for state in states])
    if not np.isfinite(distances).any():
        return []
    places = np.flatnonzero(distances <= distances.min() + _TIE)
    return [states[place] for place in places]


def _may_be_zero(claim: Claim, formula: sp.Expr, state: State) -> bool:
    """A formula in the parameters may be zero at these values. One in the stocks names a species."""
    if formula.has(*claim.model.states):
        return False
    try:
        return not evaluate(claim, [formula], state).any()
    except ValueError:
        return False


def _require_populations(claim: Claim) -> None:
    stocks = printed(claim, "stocks")
    if claim.is_policy or not (are_numbers(stocks) or is_exact(claim, stocks)):
        return
    values = evaluate(claim, [entry.formula for entry in stocks.values()])
    if values.imag.any() or values.real.min() < 0:
        raise ValueError(f"At these values the printed stocks are {shown(values)}: not populations.")
