"""Judge what a paper says of a state's stability, at its own values and under constant efforts."""

from typing import Any

import numpy as np

from helpers.model.names import listed
from helpers.solve.equilibria import equilibria
from helpers.solve.global_stability import global_stability
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import shown, values_at
from helpers.teach._claims.state import require_state
from helpers.teach._claims.words import one_of
from helpers.teach._evidence import Evidence, observed, proved, remarked

_ALLOWED = {  # what may be said, and the local stabilities that it allows
    "stable": ("stable",),
    "unstable": ("unstable", "saddle"),
    "saddle": ("saddle",),
    "globally stable": ("stable",),
}


def judge_stability(claim: Claim, printed: Any) -> Evidence:
    """Compare with the eigenvalues. Only a state that passes that test is tested for global stability."""
    said = one_of(printed, _ALLOWED, "The stability")
    state = require_state(claim)
    if state.stability == "undecided":
        raise ValueError("The eigenvalues do not decide the stability of this state.")
    holds = state.stability in _ALLOWED[said]

    held = ", with the efforts held constant" if claim.is_policy else ""
    opening = f"Said to be {said}. At these values{held}, {shown(state.point)} is"
    if holds and said == "globally stable":
        return _globally(claim, state, opening)
    found = state.stability.replace("saddle", "a saddle")
    return observed(f"{opening} {found}.", holds)


def _globally(claim: Claim, state: Any, opening: str) -> Evidence:
    """A Lyapunov function proves it. Another equilibrium refutes it, if stable or with every species."""
    values = values_at(claim, state)
    certificate = global_stability(claim.model, values)
    if certificate.point is not None:
        if not np.allclose(certificate.point, state.point, atol=0):
            raise ValueError(f"The state that is proved globally stable is {shown(certificate.point)}.")
        weights = listed(certificate.weights or ())
        return proved(f"{opening} so, by the Lyapunov weights ({weights}).")

    others = []
    for other in equilibria(claim.model, values):
        if not np.allclose(other.point, state.point, atol=0):
            others.append(other)
    only_locally = f"{opening} stable only locally:"
    for other in others:
        if other.stability == "stable":
            return observed(f"{only_locally} {shown(other.point)} is stable too.", holds=False)
    for other in others:
        if other.point.min() > 0:
            return observed(f"{only_locally} a start at {shown(other.point)} stays there.", holds=False)
    return remarked(f"{opening} locally stable. We can neither prove nor refute the rest.")
