"""Where fishing ends when anyone may enter."""

import numpy as np

from helpers._engine.policy.exact_regimes import break_even_roots
from helpers._engine.policy.regimes import (
    content,
    distinct,
    switching,
)
from helpers._engine.policy.setting import Setting
from helpers.model import Fishery
from helpers.model.inputs import Values
from helpers.solve._policy import _CONTINUUM, _SEARCHED, Policies, Policy, _joined, _policy, _read, _tie_break


@np.errstate(all="ignore")
def open_access(fishery: Fishery, values: Values) -> Policies:
    """Return the states where each fleet breaks even, is in port at a loss, or is at its limit with a profit.

    A fleet's profit is the rent of a unit of its effort, so a fixed cost deters nobody. Stable states come
    first, then those with more species. Of a continuum, as when two fleets break even at one stock, the ends
    are listed.
    """
    setting = _read(fishery, values, edges=False)
    _require_linear_rent(setting)
    trials, complete, isolated = break_even_roots(setting, values)
    trials = distinct(setting, trials[content(setting, trials.z, switching(setting, trials))])
    policies = [_policy(setting, z) for z in trials.z]
    policies.sort(key=lambda p: (_rank(p), -np.count_nonzero(p.point), *_tie_break(p)))
    joined = _joined(setting, trials)
    notes = []
    if not policies:
        notes.append("No steady state leaves every fleet breaking even, in port at a loss or at its limit.")
    if joined:
        notes.append(_CONTINUUM)
    elif not isolated:
        notes.append("There may be a continuum of further states.")
    if isolated and not complete:
        notes.append(_SEARCHED)
    return Policies(
        fishery, tuple(policies), complete and not joined, isolated and not joined, " ".join(notes)
    )


def _rank(policy: Policy) -> int:
    return {"stable": 0, "undecided": 1}.get(policy.stability, 2)


def _require_linear_rent(setting: Setting) -> None:
    fishery = setting.fishery
    if curved := [str(fishery.efforts[j]) for j in setting.curved_efforts()]:
        raise ValueError(
            "Open access needs a rent that is linear in each effort, "
            f"so that each unit earns the same; this rent is not linear in {', '.join(curved)}."
        )
