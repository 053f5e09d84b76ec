"""What a fishery adds to the view of its model: the rent, the bounds and the typical scale."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.linear_form import linear_form
from helpers._engine.policy.sigmoids import with_tanh
from helpers._engine.roots.steady_states import steady_states
from helpers._engine.scale import typical_scale
from helpers._engine.view import View
from helpers.model import Fishery, Model
from helpers.model.inputs import Values, read_exact

_LANDMARK_SHARES = (0.15, 0.5, np.inf)  # of the efforts' scale; the last is their limit
_LANDMARK_SPECIES = 3  # with more, every steady state at all those efforts takes too long to find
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

    @cached_property
    def landmarks(self) -> np.ndarray:
        """Every steady state at a few efforts, one a row. Scattered starts miss those on a steep rate."""
        states = []
        if self.n <= _LANDMARK_SPECIES and self.view.lotka_volterra is None:
            for share in _LANDMARK_SHARES:
                efforts = np.minimum(self.low + share * self.scale, self.high)[self.n :]
                with suppress(ValueError):  # the rates may have no value at just these efforts
                    points = steady_states(self.view.fixing(efforts)).points
                    states += [np.append(point, efforts) for point in points]
        return np.reshape(states, (-1, len(self.scale)))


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
    harvest = _with_tame_sigmoids(harvest)
    _require_defined_rent(harvest)
    return harvest


def always_linear(view: View, formulas: Iterable[sp.Expr]) -> bool:
    """Say whether these formulas are linear in z whatever the values."""
    return all(linear_form(formula, view.variables, {}) is not None for formula in formulas)


def typical_states(harvest: Harvest) -> np.ndarray:
    """Return fixed states, one a row, that are spread over the typical scale. They are not steady."""
    shares = np.random.RandomState(0).uniform(size=(_PROBES, len(harvest.scale)))
    return harvest.low + shares * harvest.scale


def _with_tame_sigmoids(harvest: Harvest) -> Harvest:
    view = harvest.view
    z = typical_states(harvest)
    written = [*view.rates.entries, *harvest.rent.entries]
    *rates, rent = [with_tanh(formula, view, z) for formula in written]
    if [*rates, rent] == written:
        return harvest
    model = Model(dict(zip(view.model.states, rates, strict=True)))
    view = replace(view, model=model)
    return replace(harvest, view=view, rent=view.formulas([rent]))


def _require_defined_rent(harvest: Harvest) -> None:
    rents = harvest.rent(typical_states(harvest).T)
    if not np.isfinite(rents).any() or np.isposinf(rents).any():
        raise ValueError(
            "With these values the rent is not defined: it divides by zero, "
            "takes a logarithm or root that is not real, or is too large for floating point."
        )
