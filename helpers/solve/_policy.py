"""What `max_profit`, `open_access` and `optimal_steady_states` share: their input and their results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from helpers._engine.policy.harvest import Harvest, read_harvest
from helpers._engine.policy.regimes import require_few_regimes
from helpers._engine.policy.states import rents, stabilities
from helpers.model import Fishery
from helpers.model.inputs import Values, require_type
from helpers.show.numbers import significant
from helpers.show.results import Columns, Results, Tabular, columns_of
from helpers.show.table import Table

SEARCHED = "Found by a numerical search, which can miss a state."
ALL_FAIL = "Every steady state of Pontryagin's conditions fails the second-order test"
CONTINUUM = "These states are not isolated: a continuum of them joins some of those listed."
SORTED_DIGITS = 9  # those that are sure to be right, so that rounding error decides no order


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

    def _columns(self) -> Columns:
        return _columns(self.fishery, [self])

    def _row(self) -> dict[str, Any]:
        model = self.fishery.model
        symbols = model.states + self.fishery.efforts
        labels = [model.label(symbol) for symbol in symbols]
        taken = [*labels, "rent", "stability", "fleets", "shadow prices"]
        row: dict[str, Any] = {}
        for symbol, label, number in zip(symbols, labels, [*self.point, *self.efforts], strict=True):
            heading = f"{label} ({symbol})" if taken.count(label) > 1 else label
            row[heading] = number
        row["rent"] = self.rent
        row["stability"] = self.stability
        row["fleets"] = ", ".join(self.status)
        if self.shadow_prices is not None:
            row["shadow prices"] = tuple(self.shadow_prices)
        return row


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
        caption = self.message.replace(ALL_FAIL, f"{ALL_FAIL} (see .rejected)")
        return Table([policy._row() for policy in self], caption)

    def _columns(self) -> Columns:
        return _columns(self.fishery, self)


def _columns(fishery: Fishery, policies: Sequence[Policy]) -> Columns:
    def rows(attribute: str, size: int) -> np.ndarray:
        entries = [getattr(policy, attribute) for policy in policies]
        return np.reshape(entries, (len(policies), size)).T

    states, efforts = fishery.model.states, fishery.efforts
    columns = columns_of(states, rows("point", len(states)))
    columns |= columns_of(efforts, rows("efforts", len(efforts)))
    columns["rent"] = [policy.rent for policy in policies]
    columns["stability"] = [policy.stability for policy in policies]
    columns |= columns_of(efforts, rows("status", len(efforts)), "status")
    if policies and policies[0].shadow_prices is not None:
        columns |= columns_of(states, rows("shadow_prices", len(states)), "shadow price")
    return columns


def read_fishery(fishery: Fishery, values: Values, edges: bool) -> Harvest:
    """Check the input. `edges` says whether a free effort may hold a species just at extinction."""
    require_type(fishery, Fishery, "A policy needs a Fishery(model, rent, efforts)")
    require_few_regimes(fishery, edges)
    return read_harvest(fishery, values)


def as_policies(fishery: Fishery, harvest: Harvest, z: np.ndarray) -> list[Policy]:
    """Return a policy for each row of stocks and efforts."""
    policies = []
    for state, rent, stability in zip(z, rents(harvest, z), stabilities(harvest, z), strict=True):
        point, efforts = np.split(state + 0.0, [harvest.n])  # adding 0.0 turns -0.0 into 0.0
        status = tuple(map(_status, efforts, fishery.bounds))
        policies.append(Policy(fishery, point, efforts, float(rent), stability, status))
    return policies


def fullest_first(policy: Policy) -> list[float]:
    """Return a key that sorts by most species, then by the largest stocks, and then by the most effort."""
    numbers = [sum(policy.point > 0), *policy.point, *policy.efforts]
    return [-significant(number, SORTED_DIGITS) for number in numbers]


def _status(effort: float, bounds: tuple[float, float]) -> str:
    low, high = bounds
    if effort == low == 0:
        return "in port"
    if effort == low:
        return "at its minimum"
    if effort == high:
        return "at its limit"
    return "fishing"
