"""Where fishing ends when anyone may enter."""

import numpy as np

from helpers._engine.policy.break_even import break_even_roots
from helpers._engine.policy.continuum import steady_between
from helpers._engine.policy.fleets import require_fleets
from helpers._engine.policy.limits import empty_sea_is_singular
from helpers._engine.policy.own_rents import average_rents, own_rents
from helpers._engine.policy.regimes import distinct
from helpers._engine.policy.states import efforts_rest
from helpers.model import Fishery
from helpers.model.inputs import Values
from helpers.solve._policy import (
    CONTINUUM,
    SEARCHED,
    Policies,
    Policy,
    as_policies,
    fullest_first,
    read_fishery,
)


@np.errstate(all="ignore")
def open_access(fishery: Fishery, values: Values) -> Policies:
    """Return the bionomic equilibria: the steady states that no boat wants to enter or leave.

    Boats enter a fleet until its own rent is zero. That is the sum of its terms in the rent, less what they
    come to while it stays in port, so a fixed cost deters nobody. For stocks x with rates f(x, E), and with
    average = (own rent)/E, the conditions are f(x, E) = 0 and, for each fleet, one of

        average = 0                                   it breaks even
        average < 0, and E is at its lower bound      it is in port, where the first unit would lose
        average > 0, and E is at its upper bound      it is at its limit with a profit

    A term with several efforts belongs to the one fleet without which it is zero, as E1 x/(1 + E1 + E2) does
    to E1. If there is no such fleet, or a control is not an effort (a tax, say), it raises ValueError.

    Args:
        fishery: The model, its rent and the bounds of each effort.
        values: A number for each parameter, by name. The efforts need none.

    Returns:
        A sequence of policies, each with `.point`, `.efforts`, `.rent`, `.stability` and `.status`. Stable
        states come first, then those with more species. `.complete` says that none can have been missed. Of a
        continuum, as when two fleets break even at one stock, the ends are listed and `.isolated` is False.

    Example:
        >>> from helpers import Fishery, Model, open_access
        >>> fishery = Fishery(Model({"x": "x*(1 - x) - E*x"}), "(x - c)*E", {"E": (0, 1)})
        >>> fished, empty = open_access(fishery, {"c": 0.2})
        >>> fished.point.round(3), fished.efforts.round(3), fished.rent
        (array([0.2]), array([0.8]), 0.0)
    """
    harvest = read_fishery(fishery, values, edges=False)
    require_fleets(harvest)
    own = own_rents(harvest)

    def nobody_moves(z: np.ndarray) -> np.ndarray:
        return efforts_rest(harvest, z, average_rents(harvest, own, z))

    roots, complete, isolated = break_even_roots(harvest, own.average)
    roots = distinct(harvest, roots[nobody_moves(roots.z)])
    policies = sorted(as_policies(fishery, harvest, roots.z), key=_stable_first)
    joined = nobody_moves(steady_between(harvest, roots).z).any()

    notes = []
    if not policies:
        notes.append("No steady state leaves every fleet breaking even, in port at a loss or at its limit.")
    if joined:
        notes.append(CONTINUUM)
    elif not isolated:
        notes.append("There may be a continuum of further states.")
    if isolated and not complete:
        notes.append(SEARCHED)
    if empty_sea_is_singular(harvest):
        notes.append("The empty sea is left out, since growth has no value there.")
    for effort, terms in own.crowded.items():
        notes.append(f"The rent {terms} is counted as that of {effort} alone.")
    message = " ".join(notes)
    return Policies(fishery, tuple(policies), complete and not joined, isolated and not joined, message)


def _stable_first(policy: Policy) -> tuple[int, list[float]]:
    rank = {"stable": 0, "undecided": 1}.get(policy.stability, 2)
    return rank, fullest_first(policy)
