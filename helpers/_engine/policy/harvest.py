"""What a fishery adds to the view of its model: the rent, the bounds and the typical scale."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.linear_form import linear_form
from helpers._engine.scale import typical_scale
from helpers._engine.view import View
from helpers.model import Fishery
from helpers.model.inputs import Values, read_exact

_PROBES = 32  # typical states, at which a formula is tried for a value or a sign


@dataclass(frozen=True, eq=False)
class Harvest:
    """A fishery at given values. Each array has an entry for each stock, and then for each effort."""

    view: View  # with the efforts free
    rent: Formulas
    low: np.ndarray  # 0 for a stock
    high: np.ndarray  # infinite for a stock
    scale: np.ndarray

    @property
    def n(self) -> int:
        """The number of species."""
        return self.view.n

    @property
    def margins(self) -> tuple[sp.Expr, ...]:
        """The rent of one more unit of each effort."""
        return self.rent.slopes.entries[self.n :]


def read_harvest(fishery: Fishery, values: Values) -> Harvest:
    """Put the values in, and refuse them if they leave the rent undefined."""
    view = View(fishery.model, read_exact(fishery.parameters, values), free=fishery.efforts)
    least_efforts, most_efforts = np.array(fishery.bounds, float).T
    harvest = Harvest(
        view,
        rent=view.formulas([fishery.rent]),
        low=np.append(np.zeros(view.n), least_efforts),
        high=np.append(np.full(view.n, np.inf), most_efforts),
        scale=typical_scale(view, least_efforts, most_efforts),
    )
    _require_defined_rent(harvest)
    return harvest


def always_linear(view: View, formulas: Iterable[sp.Expr]) -> bool:
    """Say whether these formulas are linear in z whatever the values."""
    return all(linear_form(formula, view.variables, {}) is not None for formula in formulas)


def typical_states(harvest: Harvest) -> np.ndarray:
    """Return fixed states, one a row, that are spread over the typical scale. They are not steady."""
    shares = np.random.RandomState(0).uniform(size=(_PROBES, len(harvest.scale)))
    return harvest.low + shares * harvest.scale


def _require_defined_rent(harvest: Harvest) -> None:
    rents = harvest.rent(typical_states(harvest).T)
    if not np.isfinite(rents).any() or np.isposinf(rents).any():
        raise ValueError(
            "With these values the rent is not defined: it divides by zero, "
            "takes a logarithm or root that is not real, or is too large for floating point."
        )
