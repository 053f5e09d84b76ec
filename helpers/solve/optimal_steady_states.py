"""The steady states of a sole owner who discounts the future."""

from dataclasses import replace

import numpy as np

from helpers._engine.policy.continuum import on_continuum
from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.pontryagin import pontryagin_roots, prices_rest
from helpers._engine.policy.prices import absences_hold, incentives, shadow_prices
from helpers._engine.policy.regimes import Trials, distinct
from helpers._engine.policy.second_order import second_order_holds
from helpers._engine.policy.states import efforts_rest, invadable
from helpers.model import Fishery
from helpers.model.inputs import Values, read_discount
from helpers.show.numbers import significant
from helpers.solve._policy import (
    ALL_FAIL,
    CONTINUUM,
    SEARCHED,
    SORTED_DIGITS,
    Policies,
    Policy,
    as_policies,
    fullest_first,
    read_fishery,
)


@np.errstate(all="ignore")
def optimal_steady_states(fishery: Fishery, values: Values, discount: float) -> Policies:
    """Return the steady states of Pontryagin's conditions that pass the second-order test, best rent first.

    For stocks x with rates f(x, E) and shadow prices p, the Hamiltonian is H = rent + p . f. At rest,

        f = 0                      the stocks do not change
        dH/dx = discount * p       nor do their shadow prices
        dH/dE = 0                  for each effort, unless dH/dE pushes it against a bound

    The test is that no small oscillation of the free efforts raises the present value; it includes the
    conditions of Legendre-Clebsch and Kelley. A state that lacks a species is listed only if that species
    cannot invade it, and the owner would keep the same efforts if a little of it were left. These are
    necessary conditions: which state is best to steer for may depend on the start.

    Args:
        fishery: The model, its rent and the bounds of each effort.
        values: A number for each parameter, by name. The efforts need none.
        discount: The discount rate, zero or positive, in the model's unit of time.

    Returns:
        A sequence of policies, each with `.point`, `.efforts`, `.rent`, `.stability`, `.status` and
        `.shadow_prices`. `.rejected` holds the states that fail only the second-order test, `.complete` says
        that none can have been missed, and `.isolated` that no continuum was met.

    Example:
        >>> from helpers import Fishery, Model, optimal_steady_states
        >>> fishery = Fishery(Model({"x": "x*(1 - x) - E*x"}), "(x - c)*E", {"E": (0, 1)})
        >>> (state,) = optimal_steady_states(fishery, {"c": 0.2}, discount=0.6)
        >>> state.point.round(3), state.shadow_prices.round(3)
        (array([0.437]), array([0.543]))
    """
    discount = read_discount(discount)
    harvest = read_fishery(fishery, values, edges=not discount)
    roots, complete = pontryagin_roots(harvest, discount)
    roots = roots[prices_rest(harvest, roots, discount)]
    roots = roots[efforts_rest(harvest, roots.z, incentives(harvest, roots, discount))]
    invaded = invadable(harvest, roots.z)
    roots = distinct(harvest, roots[~invaded])
    passed, failed = _judge(harvest, roots, discount)
    kept = _priced_policies(fishery, harvest, passed, discount)
    rejected = _priced_policies(fishery, harvest, failed, discount)
    joined = on_continuum(harvest, passed, discount)

    notes = []
    if not kept:
        notes.append(_why_none(bool(rejected), bool(invaded.any())))
    if joined:
        notes.append(CONTINUUM)
    if not complete:
        notes.append(SEARCHED)
    return Policies(fishery, kept, complete and not joined, not joined, " ".join(notes), rejected)


def _judge(harvest: Harvest, roots: Trials, discount: float) -> tuple[Trials, Trials]:
    """Return the roots that pass every test, and those that fail only the second-order test."""
    passed, failed = [], []
    for k in range(len(roots)):
        if not absences_hold(harvest, roots[k], discount):
            continue
        if second_order_holds(harvest, roots[k], discount):
            passed.append(k)
        else:
            failed.append(k)
    return roots[passed], roots[failed]


def _priced_policies(
    fishery: Fishery, harvest: Harvest, roots: Trials, discount: float
) -> tuple[Policy, ...]:
    policies = []
    for k, policy in enumerate(as_policies(fishery, harvest, roots.z)):
        prices = shadow_prices(harvest, roots[k], discount)
        policies.append(replace(policy, shadow_prices=prices))
    return tuple(sorted(policies, key=_richest_first))


def _richest_first(policy: Policy) -> tuple[float, list[float]]:
    return -significant(policy.rent, SORTED_DIGITS), fullest_first(policy)


def _why_none(any_rejected: bool, any_invaded: bool) -> str:
    if any_rejected:
        return f"{ALL_FAIL}: near each, varying the effort earns more than holding it level."
    if any_invaded:
        return "Pontryagin's conditions hold only at steady states that an absent species would invade."
    return "No steady state with efforts within their bounds meets Pontryagin's conditions."
