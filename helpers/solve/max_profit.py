"""The sole owner's best constant efforts."""

import numpy as np

from helpers._engine.policy.stable_best import best_stable
from helpers.model import Fishery
from helpers.model.inputs import Values
from helpers.solve._policy import Policy, _policy, _read


@np.errstate(all="ignore")
def max_profit(fishery: Fishery, values: Values) -> Policy:
    """Return the constant efforts with the highest sustained rent.

    Only steady states that are stable in the whole space, or on the edge of it ("undecided"), count. The best
    may have lost a species, and need not attract every start. With catch as the rent, it is the maximum
    sustainable yield.
    """
    setting = _read(fishery, values, edges=True)
    best = best_stable(setting)
    if best is None:
        raise ValueError(
            "No stable steady state was found for any efforts within their bounds, "
            "so no rent can be sustained: the stocks cycle, collapse or grow without limit."
        )
    return _policy(setting, best)
