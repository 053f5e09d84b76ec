"""The sole owner's best constant efforts."""

import numpy as np

from helpers._engine.policy.stable_best import best_stable
from helpers.model import Fishery
from helpers.model.inputs import Values
from helpers.solve._policy import Policy, as_policies, read_fishery


@np.errstate(all="ignore")
def max_profit(fishery: Fishery, values: Values) -> Policy:
    """Return the constant efforts with the highest sustained rent.

    For stocks x with rates f(x, E), and efforts E within their bounds:

        maximise rent(x, E)    subject to f(x, E) = 0, and x stable under these efforts

    Only steady states that are stable in the whole space count, or those on the edge of it, at a fold or a
    Hopf point ("undecided"). The best may have lost a species, and need not attract every start. With catch
    as the rent, it is the maximum sustainable yield.

    Args:
        fishery: The model, its rent and the bounds of each effort.
        values: A number for each parameter, by name. The efforts need none.

    Returns:
        A policy, with the stocks as `.point`, and `.efforts`, `.rent`, `.stability` and each fleet's
        `.status`. If no stable steady state is found, it raises ValueError.

    Example:
        >>> from helpers import Fishery, Model, max_profit
        >>> fishery = Fishery(Model({"x": "x*(1 - x) - E*x"}), "(x - c)*E", {"E": (0, 1)})
        >>> best = max_profit(fishery, {"c": 0.2})
        >>> best.point.round(3), best.efforts.round(3), round(best.rent, 3)
        (array([0.6]), array([0.4]), 0.16)
    """
    harvest = read_fishery(fishery, values, edges=True)
    best = best_stable(harvest)
    if best is None:
        raise ValueError(
            "No stable steady state was found for any efforts within their bounds, "
            "so no rent can be sustained: the stocks cycle, collapse or grow without limit."
        )
    (policy,) = as_policies(fishery, harvest, np.array([best]))
    return policy
