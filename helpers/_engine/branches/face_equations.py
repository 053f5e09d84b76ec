"""The equations that a curve of equilibria solves, in a view whose one free parameter is p.

A curve lies in a face: some species are present, and the others are held at zero. Its equations are

    rate_i(x, p) / x_i = 0    for each of the m species present.

A *position* has m + 1 entries: log x_i for those species, and then p in fifths of its span. So units do not
matter, no step goes negative, and a species is lost along a straight asymptote.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import mpmath
import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.view import View
from helpers._engine.wide_range import without_overflow
from helpers.model.powers import with_numbers

_UNITS_IN_SPAN = 5  # crossing the span is as long a way as multiplying a stock by e**5
_ROUNDING = 1e-13  # a rate this small beside its terms is zero
_ALMOST_ABSENT = 1e-60  # a stock that changes no sum, yet whose fifth power is still a float
_PRECISE_DIGITS = 50  # leaves 1 - exp(-x) all the digits of a float, down to x = 1e-34


@dataclass(frozen=True, eq=False)
class FaceEquations:
    """The equations of the species that are `present`, while the parameter is within its `span`."""

    view: View
    present: np.ndarray  # True or False for each species
    span: tuple[float, float]

    @cached_property
    def unit(self) -> float:
        """The change in the parameter that moves a position by 1."""
        low, high = self.span
        return (high - low) / _UNITS_IN_SPAN

    @cached_property
    def ends(self) -> tuple[float, float]:
        """The least and greatest last entry of a position."""
        low, high = self.span
        return low / self.unit, high / self.unit

    def overshoot(self, position: np.ndarray) -> float:
        """Return how far the parameter lies outside its span: negative inside."""
        low, high = self.ends
        return max(low - position[-1], position[-1] - high)

    def position(self, point: np.ndarray, value: float) -> np.ndarray:
        return np.append(np.log(point[self.present]), value / self.unit)

    def z(self, position: np.ndarray) -> np.ndarray:
        """Return all the stocks and the parameter, at one position or at each column of several."""
        z = np.zeros((self.view.n + 1, *position.shape[1:]))
        z[:-1][self.present] = np.exp(position[:-1])
        z[-1] = position[-1] * self.unit
        return z

    def linearise(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the m rates per head, and their m x (m + 1) derivatives by the position.

        None where the whole model has no Jacobian, as stability could not be judged there.
        """
        z = self.z(position)
        slopes = with_limits(self.view.rates.slopes, z)
        jacobian = slopes[:, :-1]
        if not np.isfinite(jacobian).all():
            return None
        stocks = z[:-1][self.present]
        per_head = self._precise_rates(z)[self.present] / stocks

        heads = stocks[:, None]
        by_stocks = jacobian[self.present][:, self.present]
        by_logs = by_stocks * stocks / heads - np.diag(per_head)  # the chain rule, and the quotient rule
        by_parameter = slopes[self.present, -1:] * self.unit / heads
        return per_head, np.concatenate([by_logs, by_parameter], axis=1)

    def hold_but_for_rounding(self, position: np.ndarray) -> bool:
        """Say whether each rate is no greater than rounding in the stocks and the parameter can make it."""
        z = self.z(position)
        terms = with_limits(self.view.rates.slopes.sizes, z) @ np.abs(z)
        negligible = np.abs(self._precise_rates(z)) <= _ROUNDING * terms
        return negligible[self.present].all()

    def _precise_rates(self, z: np.ndarray) -> np.ndarray:
        rates = with_limits(self.view.rates, z)
        if self._delicate and np.isfinite(rates).all():
            formulas = self.view.formulas(self.view.rates.entries[i] for i in self._delicate)
            arguments = map(mpmath.mpf, [*z, *formulas.numbers.values()])
            with mpmath.workdps(_PRECISE_DIGITS), suppress(ZeroDivisionError):
                precise = formulas.function("mpmath")(*arguments)
                rates[self._delicate] = [rate.real for rate in precise]
        return rates

    @cached_property
    def _delicate(self) -> list[int]:
        """The species whose rate may lose its digits as the stock falls to zero, as 1 - exp(-x) does."""
        whole_rates = np.flatnonzero(self.present & ~self.view.per_head).tolist()
        rates = self.view.rates.entries
        return [i for i in whole_rates if not rates[i].is_polynomial()]


def is_defined(view: View, z: np.ndarray) -> np.ndarray:
    """Say where the rates have a value, which a ratio such as x / (x + y) lacks at the origin."""
    return np.isfinite(without_overflow(view.rates, z)).all(axis=0)


def is_invariant(view: View, present: np.ndarray) -> bool:
    """Say whether the absent species stay absent, which under a quota or an inflow they do not."""
    absent = np.flatnonzero(~present)
    zeros = {view.model.states[i]: sp.S.Zero for i in absent}
    for i in absent:
        rate = with_numbers(view.model.rates[i], view.exact)
        if rate.xreplace(zeros) != 0:
            return False
    return True


def with_limits(formulas: Formulas, z: np.ndarray) -> np.ndarray:
    """Evaluate formulas, and take the limit of any that is 0/0 at a stock of zero, as n x**n / x is."""
    results = without_overflow(formulas, z)
    finite = np.isfinite(results)
    if finite.all():
        return results
    nearby = z.copy()
    stocks = nearby[:-1]
    stocks[stocks == 0] = _ALMOST_ABSENT
    return np.where(finite, results, without_overflow(formulas, nearby))
