"""Call the solver for a claim's kind of state, and return what it finds and what it leaves out."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from helpers._engine.policy.pontryagin import pontryagin_roots, switching
from helpers._engine.policy.regimes import distinct
from helpers._engine.policy.states import efforts_rest, invadable
from helpers.model import Fishery, Model
from helpers.model.inputs import read_exact
from helpers.solve._policy import Policy, as_policies, read_fishery
from helpers.solve.equilibria import equilibria
from helpers.solve.max_profit import max_profit
from helpers.solve.open_access import open_access
from helpers.solve.optimal_steady_states import optimal_steady_states
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import total_catch
from helpers.teach._claims.states import State

_REMEMBERED = 32  # solvers' results, since the claims of a paper share their values
_UNSTABLE = "is excluded as unstable under constant efforts"

_Values = tuple[tuple[sp.Symbol, sp.Rational], ...]  # pairs, which can be a key of a cache


def solver_result(claim: Claim) -> Any:
    """Return what the solver for the claim's kind of state returns."""
    if not claim.is_policy:
        return _solved(claim.kind, claim.model, _exact(claim, claim.model))
    fishery = _objective(claim)
    return _solved(claim.kind, fishery, _exact(claim, fishery), _discount(claim))


def found_states(claim: Claim) -> list[State]:
    """Return the states of the claim's kind, in the solver's order."""
    result = solver_result(claim)
    if claim.is_policy:
        return [_policy(policy, found_states) for policy in result]
    states = [State(state.point, found_states, state.stability) for state in result]
    for limit in result.limits:
        states.append(State(limit.point, found_states, limit.stability, is_limit=True))
    return states


def excluded_states(claim: Claim) -> list[State]:
    """Return the roots of a policy's necessary conditions that its solver leaves out, and why."""
    if claim.kind in ("equilibrium", "open access"):
        return []
    fishery = _objective(claim)
    values = _exact(claim, fishery)
    discount = _discount(claim)
    roots = _solved("optimal steady state", fishery, values, discount)

    flaws = []
    if claim.kind == "optimal steady state":
        flaws += [(root, "fails the second-order test") for root in roots.rejected]
    else:  # with no discount, the conditions are those for the highest sustained rent
        for root in [*roots, *roots.rejected]:
            is_unstable = root.stability in ("unstable", "saddle")
            flaws.append((root, _UNSTABLE if is_unstable else "is not the highest"))
    for root in _invaded_roots(fishery, values, discount):
        flaws.append((root, "is excluded as unstable, since an absent species would invade it"))

    states = []
    for root, flaw in flaws:
        states.append(_policy(root, excluded_states, f"solves the necessary conditions, but {flaw}"))
    return states


def _discount(claim: Claim) -> float:
    return claim.required_discount() if claim.kind == "optimal steady state" else 0


def _objective(claim: Claim) -> Fishery:
    """Return the fishery whose rent the policy is about: for the maximum yield, that is the catch."""
    fishery = claim.fishery
    if claim.kind != "maximum yield":
        return fishery
    bounds = dict(zip(fishery.efforts, fishery.bounds, strict=True))
    return Fishery(fishery.model, total_catch(fishery), bounds)


def _exact(claim: Claim, subject: Model | Fishery) -> _Values:
    return tuple(read_exact(subject.parameters, claim.values).items())


@lru_cache(maxsize=_REMEMBERED)
def _solved(kind: str, subject: Any, values: _Values, discount: float = 0) -> Any:
    if kind == "open access":
        return open_access(subject, dict(values))
    if kind in ("maximum profit", "maximum yield"):
        return [max_profit(subject, dict(values))]
    if kind == "optimal steady state":
        return optimal_steady_states(subject, dict(values), discount)
    return equilibria(subject, dict(values))


def _policy(policy: Policy, search: Callable[[Claim], list[State]], flaw: str = "") -> State:
    efforts = dict(zip(policy.fishery.efforts, policy.efforts, strict=True))
    return State(policy.point, search, policy.stability, efforts, policy.status, flaw=flaw)


@lru_cache(maxsize=_REMEMBERED)
@np.errstate(all="ignore")
def _invaded_roots(fishery: Fishery, values: _Values, discount: float) -> list[Policy]:
    """Return the rest points of Pontryagin's conditions that `optimal_steady_states` drops unlisted."""
    harvest = read_fishery(fishery, dict(values), edges=not discount)
    roots, _ = pontryagin_roots(harvest, discount)
    roots = roots[efforts_rest(harvest, roots.z, switching(harvest, roots))]
    roots = distinct(harvest, roots[invadable(harvest, roots.z)])
    return as_policies(fishery, harvest, roots.z)
