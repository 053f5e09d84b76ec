"""A fishery at given values, as arrays: what the three steady-state policies compute with.

Throughout, z is the stocks followed by the efforts. A species' *growth* is its per-capita rate where its rate
has the stock as a factor, and otherwise the rate itself. Arrays have a leading axis of trial states.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import sympy as sp

from helpers._engine.numeric import compiled, growth_rates, per_capita
from helpers._engine.stability import spectra
from helpers.model import Fishery
from helpers.model.inputs import Values, read_values, with_values
from helpers.solve.equilibria import equilibria

ZERO = 1e-9  # a sum this small beside its terms is zero


class Jet(NamedTuple):
    """Each species' growth and then the rent, with their first and second derivatives in z."""

    value: np.ndarray
    slope: np.ndarray
    curve: np.ndarray

    def rows(self, kept: np.ndarray) -> "Jet":
        """Keep the rent and the marked species. The others become 0, even where they were undefined."""
        kept = np.column_stack([kept, np.ones(len(kept), bool)])
        return Jet(*(np.where(kept.reshape(kept.shape + (1,) * i), part, 0) for i, part in enumerate(self)))


@dataclass(frozen=True)
class Formulas:
    """All that does not depend on the values."""

    growth: tuple[sp.Expr, ...]
    margins: tuple[sp.Expr, ...]  # the rent of one more unit of each effort
    factored: np.ndarray  # whether each growth is per capita
    linear_growth: bool
    linear_margins: bool
    quadratic_rent: bool
    places: tuple[tuple[int, ...], ...]  # of the entries of a Jet that are not always zero
    entries: Callable[..., list]


@lru_cache(maxsize=32)
def formulas(fishery: Fishery) -> Formulas:
    model = fishery.model
    z = (*model.states, *fishery.efforts)
    growth = growth_rates(model)
    entries: dict[tuple[int, ...], sp.Expr] = {}
    for i, formula in enumerate((*growth, fishery.rent)):
        slopes = [formula.diff(variable) for variable in z]
        entries[(i,)] = formula
        entries |= {(i, a): slope for a, slope in enumerate(slopes)}
        for a, b in combinations_with_replacement(range(len(z)), 2):
            entries[i, a, b] = slopes[a].diff(z[b])
    entries = {place: entry for place, entry in entries.items() if entry != 0}
    n = len(growth)
    varying = [place for place, entry in entries.items() if entry.has(*z)]
    return Formulas(
        growth=growth,
        margins=tuple(fishery.rent.diff(effort) for effort in fishery.efforts),
        factored=np.array([per_head is not None for per_head in per_capita(model)]),
        linear_growth=not any(len(place) > 1 and place[0] < n for place in varying),
        linear_margins=not any(len(place) == 3 and place[0] == n and place[2] >= n for place in varying),
        quadratic_rent=not any(len(place) == 3 and place[0] == n for place in varying),
        places=tuple(entries),
        entries=compiled(tuple(entries.values()), (*z, *fishery.parameters)),
    )


@dataclass(frozen=True)
class Setting:
    fishery: Fishery
    formulas: Formulas
    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    scale: np.ndarray  # a typical size of each entry of z

    @property
    def n(self) -> int:
        return len(self.formulas.growth)

    @property
    def least(self) -> np.ndarray:
        return np.append(np.zeros(self.n), self.low)

    @property
    def most(self) -> np.ndarray:
        return np.append(np.full(self.n, np.inf), self.high)

    def onto_bounds(self, z: np.ndarray) -> np.ndarray:
        for bound in (self.least, self.most):
            z = np.where(abs(z - bound) < 1e-12 * self.scale, bound, z)
        return z

    def probes(self) -> np.ndarray:
        """Return a fixed scatter of typical stocks and efforts."""
        return self.least + self.scale * np.random.default_rng(0).uniform(0, 1, (32, len(self.scale)))

    def jet(self, z: np.ndarray) -> Jet:
        count, size = z.shape
        jet = Jet(*(np.zeros((count, self.n + 1) + (size,) * order, z.dtype) for order in range(3)))
        entries = self.formulas.entries(*z.T, *self.values)
        for (i, *by), entry in zip(self.formulas.places, entries, strict=True):
            if z.dtype == float and np.iscomplexobj(entry):
                entry = np.nan
            jet[len(by)].T[(*reversed(by), i)] = entry
            if len(by) == 2:
                jet.curve[:, i, by[1], by[0]] = entry
        return jet

    def settled(self, z: np.ndarray) -> Jet:
        """Return the jet with exact zeros where only rounding is left, as at a fold or at break-even."""
        value, slope, curve = self.jet(z)
        return Jet(snap(value, spread(slope, z)), snap(slope, spread(curve, z)), curve)

    def jacobians(self, z: np.ndarray, jet: Jet) -> np.ndarray:
        """Return the Jacobians of the rates in the stocks."""
        n, factored = self.n, self.formulas.factored
        weight = np.where(factored, z[:, :n], 1)[:, :, None]
        own = np.where(factored, jet.value[:, :n], 0)[:, :, None]
        diagonal = np.where(np.eye(n, dtype=bool), own, 0)
        return np.where(weight == 0, 0, weight * jet.slope[:, :n, :n]) + diagonal

    def is_steady(self, z: np.ndarray) -> np.ndarray:
        """Say which trial states are admissible, at rest, and have a finite rent and Jacobian."""
        n, jet = self.n, self.settled(z)
        resting = (jet.value[:, :n] == 0) | (self.formulas.factored & (z[:, :n] == 0))
        within = (self.low <= z[:, n:]) & (z[:, n:] <= self.high)
        finite = np.isfinite(self.jacobians(z, jet)).all(axis=(1, 2)) & np.isfinite(jet.value).all(axis=1)
        return (resting & (z[:, :n] >= 0)).all(axis=1) & within.all(axis=1) & finite

    def invadable(self, z: np.ndarray) -> np.ndarray:
        """Say at which steady states the absent species would grow from rarity."""
        absent = z[:, : self.n] == 0
        block = np.where(absent[:, :, None] & absent[:, None, :], self.jacobians(z, self.settled(z)), 0)
        roots = np.linalg.eigvals(block)
        noise = 0 if self.formulas.factored.all() else ZERO
        return (roots.real > noise * abs(roots).max(axis=1)[:, None]).any(axis=1)

    def stabilities(self, z: np.ndarray) -> list[str]:
        jacobians = self.jacobians(z, self.settled(z))
        return [label for _, label in spectra(jacobians, 10 * abs(jacobians))]  # z itself has rounding errors

    def curved_efforts(self) -> list[int]:
        """Return the efforts whose margins depend on effort, as they do with a quadratic cost."""
        z = self.probes()
        jet = self.jet(z)
        slope, curve = jet.slope[:, self.n, self.n :], jet.curve[:, self.n, self.n :]
        bend = abs(curve[:, :, self.n :] * self.scale[self.n :]).sum(axis=2)
        return list(np.flatnonzero((bend > 1e-12 * (abs(slope) + spread(curve, z))).any(axis=0)))

    def rents(self, z: np.ndarray) -> np.ndarray:
        value, slope, _ = self.jet(z)
        return snap(value[:, -1], 1e-4 * spread(slope, z)[:, -1])


def spread(derivative: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Return how far a function moves when all of z changes by its own size: the size of its terms."""
    terms = abs(derivative * z.reshape(len(z), *(1,) * (derivative.ndim - 2), z.shape[1]))
    return np.where(np.isfinite(terms), terms, 0).sum(axis=-1)


def snap(total: np.ndarray, size: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(total) & (abs(total) <= ZERO * size), 0.0, total)


def read_setting(fishery: Fishery, values: Values) -> Setting:
    numbers = read_values(fishery.parameters, values)
    low, high = np.array(fishery.bounds, float).T
    stocks = _stock_scale(fishery, values, low, high)
    rough = Setting(fishery, formulas(fishery), numbers, low, high, stocks)
    setting = replace(rough, scale=np.append(stocks, _effort_scale(rough, stocks)))
    rents = setting.rents(setting.probes())
    if not np.isfinite(rents).any() or np.isposinf(rents).any():
        raise ValueError(
            "With these values the rent is not defined: it divides by zero, "
            "takes a logarithm or root that is not real, or is too large for floating point."
        )
    return setting


def _stock_scale(fishery: Fishery, values: Values, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return each species' largest equilibrium at the least effort, or at more if it has none there."""
    scale = np.zeros(len(fishery.model.states))
    for share in (0, 0.03, 0.3, 1):
        efforts = dict(zip(fishery.efforts, low + share * (high - low), strict=True))
        for state in equilibria(fishery.model, with_values(values, efforts)):
            scale = np.maximum(scale, state.point)
        if scale.all():
            return scale
    return np.where(scale > 0, scale, scale.max() or 1.0)


def _effort_scale(setting: Setting, stocks: np.ndarray) -> np.ndarray:
    """Return the effort that rivals a species' own growth, which may be far below the effort's limit."""
    n, width = setting.n, setting.high - setting.low
    z = np.append(stocks, setting.low)[None]
    value, slope, _ = setting.jet(z)
    rival = (abs(value) + spread(slope, z))[0, :n, None] / abs(slope[0, :n, n:])
    rival = np.where(np.isfinite(rival) & (rival > 0), rival, 0).max(axis=0)
    return np.where(width > 0, np.where(rival > 0, np.minimum(rival, width), width), 1.0)
