"""A model with every parameter fixed but one, as numerical functions of the stocks and that one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import mpmath
import numpy as np
import sympy as sp

from helpers._engine.numeric import compiled, per_capita, term_size
from helpers.model import Model
from helpers.model.powers import with_numbers


@dataclass(frozen=True, eq=False)
class Family:
    model: Model
    parameter: sp.Symbol
    fixed: dict[sp.Symbol, sp.Rational]

    def linearise(self, point: np.ndarray, value: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the rates, their Jacobian, and their derivative by the parameter."""
        n, flat = len(point), self._evaluate(self._derivatives, point, value)
        if self._delicate and point[self._delicate].any() and np.isfinite(flat).all():
            with mpmath.workdps(50), suppress(ZeroDivisionError):
                numbers = map(mpmath.mpf, [*point, value, *self._constants])
                flat[self._delicate] = [float(rate.real) for rate in self._precise_rates(*numbers)]
        return flat[:n], flat[n:-n].reshape(n, n), flat[-n:]

    def sizes(self, point: np.ndarray, value: float) -> np.ndarray:
        """Return the size of the terms in each entry of the Jacobian, which sets its rounding error."""
        return self._evaluate(self._sizes, point, value).reshape(len(point), -1)

    def is_defined(self, point: np.ndarray, value: float) -> bool:
        """Say whether the rates have a value here, which a ratio such as x / (x + y) lacks at the origin."""
        rates = self._derivatives(*point, np.float64(value), *self._constants)[: len(point)]
        return bool(np.isfinite(rates).all())

    def is_invariant(self, present: np.ndarray) -> bool:
        """Say whether the absent species stay absent, which under a quota or an inflow they do not."""
        absent = np.flatnonzero(~present).tolist()
        zeros = {self.model.states[i]: sp.S.Zero for i in absent}
        return all(with_numbers(self.model.rates[i], self.fixed).xreplace(zeros) == 0 for i in absent)

    def _evaluate(self, function: Callable[..., list], point: np.ndarray, value: float) -> np.ndarray:
        flat = np.array(function(*point, np.float64(value), *self._constants), dtype=float)
        if not np.isfinite(flat).all() and not point.all():  # the slope n x**n / x has a limit at zero
            return self._evaluate(function, np.where(point == 0, 1e-60, point), value)
        return flat

    def _compile(self, *expressions: sp.Expr, module: str = "numpy") -> Callable[..., list]:
        return compiled(expressions, (*self.model.states, self.parameter, *self.fixed), module)

    @cached_property
    def _constants(self) -> list[np.float64]:
        return [np.float64(number) for number in self.fixed.values()]

    @cached_property
    def _derivatives(self) -> Callable[..., list]:
        return self._compile(*self.model.rates, *self.model.jacobian, *self.model.rates.diff(self.parameter))

    @cached_property
    def _sizes(self) -> Callable[..., list]:
        return self._compile(*map(term_size, self.model.jacobian))

    @cached_property
    def _delicate(self) -> list[int]:
        """The rates that may lose their digits as a stock falls to zero, as 1 - exp(-x) does."""
        pairs = zip(self.model.rates, per_capita(self.model), strict=True)
        return [i for i, (rate, growth) in enumerate(pairs) if growth is None and not rate.is_polynomial()]

    @cached_property
    def _precise_rates(self) -> Callable[..., list]:
        return self._compile(*(self.model.rates[i] for i in self._delicate), module="mpmath")
