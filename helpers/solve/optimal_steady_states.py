"""The steady states of a sole owner who discounts the future."""

from dataclasses import replace

import numpy as np

from helpers._engine.policy.exact_regimes import pontryagin_roots
from helpers._engine.policy.pontryagin import second_order_holds, shadow_prices, signs_hold
from helpers._engine.policy.regimes import (
    Trials,
    content,
    distinct,
    switching,
)
from helpers._engine.policy.setting import Setting
from helpers.model import Fishery
from helpers.model.inputs import Values, read_discount
from helpers.show.numbers import significant
from helpers.solve._policy import (
    _ALL_FAIL,
    _CONTINUUM,
    _SEARCHED,
    Policies,
    Policy,
    _joined,
    _policy,
    _read,
    _tie_break,
)


@np.errstate(all="ignore")
def optimal_steady_states(fishery: Fishery, values: Values, discount: float) -> Policies:
    """Return the steady states of Pontryagin's conditions that pass the second-order test, best rent first.

    The test is that no small oscillation of the free efforts raises the present value; it includes the
    conditions of Legendre-Clebsch and Kelley. A state that lacks a species is listed only if that species
    cannot invade it. These are necessary conditions: which state is best to steer for may depend on the
    start.
    """
    discount = read_discount(discount)
    setting = _read(fishery, values, edges=not discount)
    roots, complete = pontryagin_roots(setting, values, discount)
    roots = roots[content(setting, roots.z, switching(setting, roots))]
    invadable = setting.invadable(roots.z)
    roots = distinct(setting, roots[~invadable])
    roots = roots[[i for i in range(len(roots)) if signs_hold(setting, roots[[i]], discount)]]
    passes = np.array([second_order_holds(setting, roots[[i]], discount) for i in range(len(roots))], bool)
    kept, rejected = (_by_rent(setting, roots[which], discount) for which in (passes, ~passes))
    joined = _joined(setting, roots[passes], discount)
    notes = [] if kept else [_why_none(len(rejected), bool(invadable.any()))]
    if joined:
        notes.append(_CONTINUUM)
    if not complete:
        notes.append(_SEARCHED)
    return Policies(fishery, kept, complete and not joined, not joined, " ".join(notes), rejected)


def _by_rent(setting: Setting, roots: Trials, discount: float) -> tuple[Policy, ...]:
    policies = [
        replace(_policy(setting, z), shadow_prices=shadow_prices(setting, roots[[i]], discount))
        for i, z in enumerate(roots.z)
    ]
    return tuple(
        sorted(policies, key=lambda p: (-significant(p.rent, 9), -np.count_nonzero(p.point), *_tie_break(p)))
    )


def _why_none(rejected: int, invadable: bool) -> str:
    if rejected:
        return f"{_ALL_FAIL}: near each, varying the effort earns more than holding it level."
    if invadable:
        return "Pontryagin's conditions hold only at steady states that an absent species would invade."
    return "No steady state with efforts within their bounds meets Pontryagin's conditions."
