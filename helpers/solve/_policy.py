"""Steady-state harvesting policies: the sole owner's, with and without discounting, and open access."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from helpers._engine.policy.regimes import (
    Trials,
    content,
    pontryagin,
    require_few_regimes,
    switching,
)
from helpers._engine.policy.setting import Setting, read_setting, snap, spread
from helpers.model import Fishery
from helpers.model.inputs import Values, require_type
from helpers.show.numbers import significant
from helpers.show.results import Results, Tabular
from helpers.show.table import Table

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


def _tie_break(policy: Policy) -> list[float]:
    return [-significant(number, 9) for number in (*policy.point, *policy.efforts)]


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
