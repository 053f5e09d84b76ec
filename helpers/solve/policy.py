"""Steady-state harvesting policies: the sole owner's, with and without discounting, and open access."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from helpers._inputs import Values, read_discount, require_type
from helpers.model import Fishery
from helpers.solve._exact_regimes import break_even_roots, pontryagin_roots
from helpers.solve._pontryagin import second_order_holds, shadow_prices, signs_hold
from helpers.solve._regimes import (
    Trials,
    content,
    distinct,
    pontryagin,
    require_few_regimes,
    switching,
)
from helpers.solve._setting import Setting, read_setting, snap, spread
from helpers.solve._stable_best import best_stable
from helpers.tables import Results, Table, Tabular, significant

_SEARCHED = "Found by a numerical search, which can miss a state."
_ALL_FAIL = "Every steady state of Pontryagin's conditions fails the second-order test"
_CONTINUUM = "These states are not isolated: a continuum of them joins some of those listed."


@dataclass(frozen=True, repr=False, eq=False)
class Policy(Tabular):
    """Constant efforts, with the steady state and the rent that they sustain.

    `stability` is that of the state under these constant efforts. `status` says of each fleet that it is "in
    port", "fishing" or "at its limit" ("at its minimum" where the lower bound is not zero). Only an optimal
    steady state has `shadow_prices`: the current value of one more unit of each stock.
    """

    fishery: Fishery
    point: np.ndarray
    efforts: np.ndarray
    rent: float
    stability: str
    status: tuple[str, ...]
    shadow_prices: np.ndarray | None = None

    def table(self) -> Table:
        return Table([self._row()])

    def _row(self) -> dict[str, Any]:
        model = self.fishery.model
        symbols = (*model.states, *self.fishery.efforts)
        labels = [model.label(symbol) for symbol in symbols]
        taken = [*labels, "rent", "stability", "fleets", "shadow prices"]
        headings = [f"{a} ({s})" if taken.count(a) > 1 else a for a, s in zip(labels, symbols, strict=True)]
        row: dict[str, Any] = dict(zip(headings, [*self.point, *self.efforts], strict=True))
        row |= {"rent": self.rent, "stability": self.stability, "fleets": ", ".join(self.status)}
        return row if self.shadow_prices is None else row | {"shadow prices": tuple(self.shadow_prices)}


@dataclass(frozen=True, repr=False, eq=False)
class Policies(Results[Policy]):
    """A sequence of policies.

    `complete` says that none can have been missed, and `isolated` that no continuum was met. `message` says
    why either fails, or why the sequence is empty. `rejected` holds the roots that fail only the second-order
    test.
    """

    fishery: Fishery
    _items: tuple[Policy, ...]
    complete: bool
    isolated: bool
    message: str
    rejected: tuple[Policy, ...] = ()

    def table(self) -> Table:
        caption = self.message.replace(_ALL_FAIL, f"{_ALL_FAIL} (see .rejected)")
        return Table([policy._row() for policy in self], caption)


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


def _read(fishery: Fishery, values: Values, edges: bool) -> Setting:
    require_type(fishery, Fishery, "A policy needs a Fishery(model, rent, efforts)")
    require_few_regimes(fishery, edges)
    return read_setting(fishery, values)


def _policy(setting: Setting, z: np.ndarray) -> Policy:
    point, efforts = np.split(z + 0.0, [setting.n])
    status = tuple(map(_status, efforts, setting.low, setting.high))
    rent, stability = float(setting.rents(z[None])[0]) + 0.0, setting.stabilities(z[None])[0]
    return Policy(setting.fishery, point, efforts, rent, stability, status)


def _status(effort: float, low: float, high: float) -> str:
    if effort == low:
        return "at its minimum" if low else "in port"
    return "at its limit" if effort == high else "fishing"


def _by_rent(setting: Setting, roots: Trials, discount: float) -> tuple[Policy, ...]:
    policies = [
        replace(_policy(setting, z), shadow_prices=shadow_prices(setting, roots[[i]], discount))
        for i, z in enumerate(roots.z)
    ]
    return tuple(
        sorted(policies, key=lambda p: (-significant(p.rent, 9), -np.count_nonzero(p.point), *_tie_break(p)))
    )


def _rank(policy: Policy) -> int:
    return {"stable": 0, "undecided": 1}.get(policy.stability, 2)


def _tie_break(policy: Policy) -> list[float]:
    return [-significant(number, 9) for number in (*policy.point, *policy.efforts)]


def _require_linear_rent(setting: Setting) -> None:
    fishery = setting.fishery
    if curved := [str(fishery.efforts[j]) for j in setting.curved_efforts()]:
        raise ValueError(
            "Open access needs a rent that is linear in each effort, "
            f"so that each unit earns the same; this rent is not linear in {', '.join(curved)}."
        )


def _joined(setting: Setting, roots: Trials, discount: float | None = None) -> bool:
    """Say whether some state between two of these meets the same conditions, as on a continuum.

    With a `discount`, the conditions are Pontryagin's, and so include the adjoint equations.
    """
    first, second = np.array(list(combinations(range(min(len(roots), 200)), 2)), int).reshape(-1, 2).T
    a, b = roots[first], roots[second]
    between = replace(
        a,
        z=a.z + 0.382 * (b.z - a.z),
        multipliers=a.multipliers + 0.382 * (b.multipliers - a.multipliers),
        held=a.held | b.held,
    )
    between = between[setting.is_steady(between.z)]
    if discount is not None:
        between = between[_prices_rest(setting, between, discount)]
    return bool(content(setting, between.z, switching(setting, between)).any())


def _prices_rest(setting: Setting, states: Trials, discount: float) -> np.ndarray:
    """Say where the shadow price of every species present is constant."""
    residual, matrix = pontryagin(discount)(setting, states)
    sizes = spread(matrix, np.hstack([states.z, states.multipliers]))
    return ((snap(residual, sizes)[:, : setting.n] == 0) | (states.z[:, : setting.n] == 0)).all(axis=1)


def _why_none(rejected: int, invadable: bool) -> str:
    if rejected:
        return f"{_ALL_FAIL}: near each, varying the effort earns more than holding it level."
    if invadable:
        return "Pontryagin's conditions hold only at steady states that an absent species would invade."
    return "No steady state with efforts within their bounds meets Pontryagin's conditions."
