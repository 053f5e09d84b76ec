"""The numerical view of a model, which every solver shares.

Throughout the engine, z is the stocks followed by the `free` parameters, such as the efforts. A species'
*growth* is its rate per head if its rate has its own stock as a factor, and otherwise its whole rate, as
under a quota or an inflow.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.linear_form import Row, linear_form
from helpers.model import Model
from helpers.model.inputs import rational


@dataclass(frozen=True, eq=False)
class View:
    """A model with `values` for all its parameters but the `free` ones.

    A value is a fraction, a float, or an array with a float for each of many runs. `view.rates(z)` gives the
    rates, `view.rates.slopes(z)` their derivatives by z, and `view.rates.sizes(z)` the size of their terms.
    """

    model: Model
    values: Mapping[sp.Symbol, Any]
    free: tuple[sp.Symbol, ...] = ()

    @property
    def n(self) -> int:
        """The number of species."""
        return len(self.model.states)

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        """The symbols of z."""
        return self.model.states + self.free

    @cached_property
    def per_head(self) -> np.ndarray:
        """Whether each species' growth is per head. If so, it can neither arrive nor turn negative."""
        return np.array([quotient is not None for quotient in _rates_per_head(self.model)])

    @cached_property
    def rates(self) -> Formulas:
        return self.formulas(self.model.rates.flat())

    @cached_property
    def growth(self) -> Formulas:
        entries = []
        for rate, quotient in zip(self.rates.entries, _rates_per_head(self.model), strict=True):
            entries.append(rate if quotient is None else quotient)
        return self.formulas(entries)

    def formulas(self, entries: Iterable[sp.Expr]) -> Formulas:
        """Return a list of other formulas in z, such as the rent, with these values in them."""
        entries = tuple(entries)
        return Formulas(entries, (len(entries),), self.variables, self._floats)

    def fixing(self, numbers: Iterable[float]) -> "View":
        """Return the view in which the free parameters have these values."""
        fixed = dict(zip(self.free, numbers, strict=True))
        return View(self.model, {**self.values, **fixed})

    @cached_property
    def exact(self) -> dict[sp.Symbol, sp.Rational]:
        """The values that are single numbers, as the fractions that they were meant to be."""
        exact = {}
        for symbol, value in self.values.items():
            if not isinstance(value, np.ndarray):
                exact[symbol] = rational(value)
        return exact

    def linear_per_head(self, species: int) -> Row | None:
        """Return (r, a1, a2, ...) if this species' rate is x (r + a1 z1 + a2 z2 + ...), or else None."""
        growth = self.growth.entries[species]
        if not self.per_head[species]:  # a quota of 0 may yet leave the stock as a factor
            growth = growth / self.model.states[species]
        return linear_form(growth, self.variables, self.exact)

    @cached_property
    def lotka_volterra(self) -> list[Row] | None:
        """Each species' `linear_per_head`, or None unless the model has Lotka-Volterra form."""
        rows = []
        for species in range(self.n):
            row = self.linear_per_head(species)
            if row is None:
                return None
            rows.append(row)
        return rows

    def jacobians_at_rest(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the Jacobians in the stocks at steady states, and the size of the terms in their entries.

        `z` is variables x states, and both results are states x species x species.
        """
        growth = self.growth
        jacobians = self._product_rule(z, growth(z), growth.slopes(z))
        sizes = self._product_rule(z, growth.sizes(z), growth.slopes.sizes(z))
        return jacobians, sizes

    def _product_rule(self, z: np.ndarray, growth: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """Differentiate x g as x g' + g. At rest one of the terms is zero, and so is its rounding error."""
        matrices = slopes[:, : self.n].transpose(2, 0, 1)
        for i in np.flatnonzero(self.per_head):
            absent = z[i] == 0
            matrices[absent, i] = 0
            matrices[:, i] *= z[i, :, None]
            matrices[absent, i, i] = growth[i, absent]
        return matrices

    @cached_property
    def _floats(self) -> dict[sp.Symbol, Any]:
        """The values as NumPy floats, which give NaN where Python's would raise an error."""
        floats = {}
        for symbol, value in self.values.items():
            if isinstance(value, sp.Rational):
                value = value.p / value.q  # many times faster than float(value)
            floats[symbol] = np.float64(value)
        return floats


@lru_cache(maxsize=64)
def _rates_per_head(model: Model) -> tuple[sp.Expr | None, ...]:
    return tuple(map(_divided, model.rates, model.states))


def _divided(rate: sp.Expr, stock: sp.Symbol) -> sp.Expr | None:
    """Cancel the stock from each term, if it is a factor of each. Nothing is expanded."""
    if rate == 0:
        return rate
    if rate == stock:
        return sp.S.One
    if rate.is_Add:
        terms = [_divided(term, stock) for term in rate.args]
        return None if None in terms else sp.Add(*terms)
    if rate.is_Mul:
        for i, factor in enumerate(rate.args):
            quotient = _divided(factor, stock)
            if quotient is not None:
                return sp.Mul(*rate.args[:i], quotient, *rate.args[i + 1 :])
    if rate.is_Pow and rate.exp.is_Rational and rate.exp > 1:
        quotient = _divided(rate.base, stock)
        if quotient is not None:
            return quotient * rate.base ** (rate.exp - 1)
    return None
