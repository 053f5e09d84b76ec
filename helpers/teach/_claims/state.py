"""Find the computed state that a claim is about: an equilibrium, or the steady state of a policy."""

from functools import lru_cache
from typing import Any

import numpy as np

from helpers.model.names import listed
from helpers.solve.equilibria import equilibria
from helpers.solve.max_profit import max_profit
from helpers.solve.open_access import open_access
from helpers.solve.optimal_steady_states import optimal_steady_states
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import derived, evaluate, shown
from helpers.teach._claims.exact import is_exact
from helpers.teach._claims.words import are_numbers, entries

_TINY = 1e-300  # makes the distance from 0 to 0 come out as 0


@lru_cache(maxsize=1)  # claims are judged one after another
def find_state(claim: Claim) -> Any:
    """Return the computed state nearest to the printed one, or None. An equilibrium has the same species."""
    if not claim.names_a_state:
        example = listed(claim.model.states)
        raise ValueError(f'Say which equilibrium is meant, as in "stocks": "{example}", or a "state".')
    candidates = _candidates(claim)
    distances = [_distance(claim, state) for state in candidates]
    if not np.isfinite(distances).any():
        return None
    if not claim.is_policy and distances.count(0) > 1:
        raise ValueError("Several equilibria have these species: give the stocks as numbers.")
    nearest = int(np.argmin(distances))
    return candidates[nearest]


def require_state(claim: Claim) -> Any:
    """Return the state that the claim is about, or raise ValueError with the reason that there is none."""
    state = find_state(claim)
    if state is None:
        raise ValueError(why_no_state(claim))
    return state


def why_no_state(claim: Claim) -> str:
    """Say that no state was found, with the solver's own message if it may have missed or rejected one."""
    candidates = _candidates(claim)
    if claim.is_policy:
        says = "No such state was found at these values."
    else:
        says = "No equilibrium with just these species was found at these values."
        if candidates.complete:
            return says
    return f"{says} {getattr(candidates, 'message', '')}".strip()


def caution(claim: Claim) -> str:
    """Say how the policy that we compared may not be the one that the paper means."""
    if not claim.is_policy:
        return ""
    policy = find_state(claim)
    if policy is None:
        return ""
    if any(status.startswith("at its") for status in policy.status):
        return "A fleet is at a bound on its effort, which the paper may not have."
    if not policy.point.all():
        return f"The state compared, {shown(policy.point)}, lacks a species."
    return ""


@lru_cache(maxsize=1)
def _candidates(claim: Claim) -> Any:
    if claim.kind == "open access":
        return open_access(claim.fishery, claim.values)
    if claim.kind == "maximum profit":
        return [max_profit(claim.fishery, claim.values)]
    if claim.kind == "optimal steady state":
        return optimal_steady_states(claim.fishery, claim.values, claim.required_discount())
    return equilibria(claim.model, claim.values)


def _distance(claim: Claim, state: Any) -> float:
    """Add up the relative gaps in the printed efforts and stocks. It is infinite if this cannot be meant."""
    total = 0.0
    for quantity in ("efforts", "stocks"):
        if quantity not in claim.given or (quantity == "efforts" and not claim.is_policy):
            continue
        texts = entries(claim.given[quantity])
        symbols = derived(claim, quantity)
        printed = claim.formulas(texts, len(symbols))
        try:
            theirs = evaluate(claim, printed, state)
            ours = evaluate(claim, symbols, state).real
        except ValueError:  # a formula in the stocks, such as y/x, need not be defined at every state
            return np.inf
        if quantity == "stocks" and not claim.is_policy and not _same_species(claim, texts, theirs, ours):
            return np.inf
        sizes = abs(theirs) + abs(ours) + _TINY
        total += np.sum(abs(theirs - ours) / sizes)
    return total


def _same_species(claim: Claim, texts: list[str], theirs: np.ndarray, ours: np.ndarray) -> bool:
    """A printed "0" is an absent species, "x" is a present one, and "0.00" may be absent or rare."""
    are_values = is_exact(claim) or are_numbers(texts)
    are_populations = not theirs.imag.any() and theirs.real.min() >= 0
    if are_values and not are_populations:
        raise ValueError(f"At these values the printed stocks are {shown(theirs)}: not populations.")
    for text, printed, stock in zip(texts, theirs, ours, strict=True):
        must_be_absent = text == "0"
        may_be_absent = must_be_absent or (are_values and printed == 0)
        if stock == 0 and not may_be_absent:
            return False
        if stock != 0 and must_be_absent:
            return False
    return True
