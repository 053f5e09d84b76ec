"""Where fishing ends when anyone may enter."""

import numpy as np

from helpers._engine.linear_form import linear_form
from helpers._engine.policy.break_even import break_even_roots
from helpers._engine.policy.continuum import on_continuum
from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.pontryagin import switching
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

    For stocks x with rates f(x, E), a fleet's margin is d(rent)/dE, the rent of one unit of its effort. So a
    fixed cost deters nobody. The conditions are f(x, E) = 0 and, for each fleet, one of

        margin = 0                                   it breaks even
        margin < 0, and E is at its lower bound      it is in port at a loss
        margin > 0, and E is at its upper bound      it is at its limit with a profit

    Args:
        fishery: The model, a rent that is linear in the efforts, and the bounds of each effort.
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
    _require_linear_rent(harvest)
    roots, complete, isolated = break_even_roots(harvest)
    margins = switching(harvest, roots)  # nobody puts a price on the stock that is left
    roots = distinct(harvest, roots[efforts_rest(harvest, roots.z, margins)])
    policies = sorted(as_policies(fishery, harvest, roots.z), key=_stable_first)
    joined = on_continuum(harvest, roots)

    notes = []
    if not policies:
        notes.append("No steady state leaves every fleet breaking even, in port at a loss or at its limit.")
    if joined:
        notes.append(CONTINUUM)
    elif not isolated:
        notes.append("There may be a continuum of further states.")
    if isolated and not complete:
        notes.append(SEARCHED)
    message = " ".join(notes)
    return Policies(fishery, tuple(policies), complete and not joined, isolated and not joined, message)


def _stable_first(policy: Policy) -> tuple[int, list[float]]:
    rank = {"stable": 0, "undecided": 1}.get(policy.stability, 2)
    return rank, fullest_first(policy)


def _require_linear_rent(harvest: Harvest) -> None:
    """Refuse a rent in which a margin depends on the efforts, as it does with a quadratic cost."""
    view = harvest.view
    curved = []
    for effort, margin in zip(view.free, harvest.margins, strict=True):
        form = linear_form(margin, view.free, view.exact)
        if form is None or any(slope != 0 for slope in form[1:]):
            curved.append(str(effort))
    if curved:
        raise ValueError(
            "Open access needs a rent that is linear in each effort, "
            f"so that each unit earns the same; this rent is not linear in {', '.join(curved)}."
        )
