"""A model's rates in the coordinates that `simulate` and `sweep` integrate.

A species whose rate has its own stock as a factor is followed by the stock's logarithm: it cannot
turn negative, and keeps its relative accuracy however low it dips. Any other species (a quota, an
inflow) is followed by the stock itself, and the rates read a negative coordinate as a stock of zero.

Arrays have a row for each species and a column for each member. `values` lists the parameters, each
a NumPy number or an array over members. Callers silence NumPy's warnings and test for NaN.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from helpers._engine.numeric import compiled, growth_rates, per_capita
from helpers.model import Model

CEILING = 1e100  # a stock above this has blown up
INFINITE = 1e150  # a rate above this counts as infinite
TINY = 1e-300  # stands for zero in a rate that is not defined there
ABSENT = -1e300  # the logarithm of a stock of zero, finite so that solvers can do sums with it
SHORTEST_STEP = 1e-14  # as a share of the time elapsed: a solver that needs less has stalled
_DEEP = -140.0  # logarithms below this are near enough to underflow to spoil a ratio of stocks
_WIDEST_GAP = 40.0  # between two logarithms: beyond it, one stock is lost in the other's rounding


@dataclass(frozen=True, eq=False)
class Flow:
    """The rate of each coordinate, in terms of the stocks, the coordinates and the parameters."""

    logged: np.ndarray  # whether each species is followed by its logarithm
    expressions: tuple[sp.Expr, ...]
    arguments: tuple[sp.Symbol, ...]
    has_ratios: bool  # whether a rate is undefined when every stock is zero

    @cached_property
    def plain(self) -> list[int]:
        """The species that are followed by the stock itself."""
        return np.flatnonzero(~self.logged).tolist()

    @cached_property
    def ceiling(self) -> np.ndarray:
        """The coordinates at which the stocks count as having blown up."""
        return np.where(self.logged, np.log(CEILING), CEILING)

    def coordinates(self, stocks: np.ndarray) -> np.ndarray:
        return np.where(self.logged[:, None], np.maximum(np.log(stocks), ABSENT), stocks)

    def stocks(self, u: np.ndarray) -> np.ndarray:
        x = np.exp(u)
        for i in self.plain:
            x[i] = np.maximum(u[i], 0.0) + 0.0  # the sum clears the sign of a negative zero
        return x

    def rates(self, u: np.ndarray, values: Sequence) -> np.ndarray:
        """Return du/dt. An absent species has none, and a rate undefined at zero takes its limit there."""
        k = self._limits(u, values)
        k[u == ABSENT] = 0.0
        for i in self.plain:
            k[i, (u[i] <= 0) & (k[i] < -INFINITE)] = 0.0
        return k

    def vector_rates(self, start: np.ndarray, values: Sequence) -> Callable[..., np.ndarray]:
        """Return a function that writes `rates` to `out`, for members that set out from `start`."""

        def general(u: np.ndarray, out: np.ndarray) -> np.ndarray:
            out[:] = self.rates(u, values)
            return out

        if self._linear_terms is None:
            return general
        n, terms = len(start), self._linear_terms(*values)
        growth = np.reshape(np.array(np.broadcast_arrays(*terms[:n]), dtype=float), (n, -1))
        matrix = np.reshape(np.array(np.broadcast_arrays(*terms[n:]), dtype=float), (n, n, -1))
        absent, stocks = np.nonzero(start == ABSENT), np.empty_like(start)

        def linear(u: np.ndarray, out: np.ndarray) -> np.ndarray:
            np.einsum("ijm,jm->im", matrix, np.exp(u, out=stocks), out=out)
            out += growth
            out[absent] = 0.0
            return out

        return linear

    def scalar_rates(self, values: Sequence) -> Callable[[float, np.ndarray], Any]:
        """Return `rates` for one member, in plain floats wherever they suffice: many times faster."""
        function = compiled(self.expressions, self.arguments, "math")
        numbers, plain, exp = [float(value) for value in values], self.plain, math.exp
        lowest = _DEEP if self.has_ratios else ABSENT

        def rates(_t: float, point: np.ndarray) -> Any:
            u = point.tolist()
            try:
                if plain:
                    x = [max(v, 0.0) if i in plain else exp(v) for i, v in enumerate(u)]
                    k = function(*x, *u, *numbers)
                else:
                    k = function(*map(exp, u), *u, *numbers)
                if min(u) <= lowest:
                    k = [0.0 if v == ABSENT else rate for v, rate in zip(u, k, strict=True)]
                    if any(ABSENT < v <= lowest for v in u):
                        raise FloatingPointError
                if math.fabs(sum(k)) < INFINITE:
                    return k
            except (ArithmeticError, ValueError, TypeError):  # the last is a complex power
                pass
            # LSODA would accept a step through NaN, but it rejects one through a huge rate.
            careful = self.rates(point[:, None], values)[:, 0]
            return np.clip(np.where(np.isnan(careful), INFINITE, careful), -INFINITE, INFINITE)

        return rates

    def jacobian(self, u: np.ndarray, values: Sequence) -> np.ndarray:
        """Return the derivatives of `rates`, species x species x members, with 0 for any undefined."""
        n = len(u)
        entries = _evaluate(self._jacobian, self._readable(u), u, values, np.empty((n * n, u.shape[1])))
        matrix = np.where(np.isfinite(entries), entries, 0.0).reshape(n, n, -1)
        moving = u != ABSENT
        matrix *= moving[:, None]
        if self.plain:
            moving &= self.logged[:, None] | (u > 0) | ((u == 0) & (self.rates(u, values) > 0))
        return matrix * moving

    def fastest(self, u: np.ndarray, values: Sequence) -> np.ndarray:
        """Estimate the size of the largest eigenvalue from the sum of their squares, the trace of J J."""
        jacobian = self.jacobian(u, values)
        return np.sqrt(np.abs(np.einsum("ijm,jim->m", jacobian, jacobian)))

    def turnover(self, u: np.ndarray, values: Sequence) -> np.ndarray:
        """Return each plain species' gains plus losses, which set the rounding error of its rate."""
        gross = _evaluate(self._turnover, self._readable(u), u, values, np.empty_like(u))
        return np.where(np.isfinite(gross), gross, 0.0)

    def speeds(self, u: np.ndarray, k: np.ndarray) -> np.ndarray:
        """Return the growth per head where the rates are `k`, or 0 where the stock is zero."""
        return np.where(self.logged[:, None], k, np.where(u > 0, k / u, 0.0))

    def runaways(self, u: np.ndarray, values: Sequence, step: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return which stocks run to infinity, and which to zero, where steps have shrunk to `step`.

        Such a stock still changes by a fair share in each step, and one that nears a pole does not.
        """
        speeds = self.speeds(u, self.rates(u, values))
        sudden = (np.abs(speeds) * step > 1e-4) | (np.abs(speeds) >= INFINITE)
        if np.isinf(speeds).any():  # a stock of zero may be the cause, but not a parameter of zero
            raised = np.maximum(self.stocks(u), 1e-20)
            sudden &= np.isfinite(_evaluate(self._rates, raised, u, values, np.empty_like(u)))
        return sudden & (speeds > 0), sudden & (speeds < 0)

    def emptied(self, u: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Return the coordinates with the chosen stocks at zero."""
        return np.where(which, np.where(self.logged, ABSENT, 0.0)[:, None], u)

    def _limits(self, u: np.ndarray, values: Sequence) -> np.ndarray:
        x = self._readable(u)
        k = _evaluate(self._rates, x, u, values, np.empty_like(u))
        if not np.isfinite(k).all():
            limits = _evaluate(self._rates, np.maximum(x, TINY), u, values, np.empty_like(u))
            k = np.where(np.isfinite(k), k, limits)
        return k

    def _readable(self, u: np.ndarray) -> np.ndarray:
        """Return the stocks, with those near underflow raised in a way that keeps x/(x + y) right."""
        x = self.stocks(u)
        if not self.has_ratios or u.min() > _DEEP:
            return x
        deep = (u < _DEEP) & (u > ABSENT) & self.logged[:, None]
        depths = np.where(deep, _DEEP - u, 0.0)
        order = np.argsort(depths, axis=0)
        gaps = np.diff(np.take_along_axis(depths, order, axis=0), axis=0, prepend=0.0)
        np.put_along_axis(depths, order, np.minimum(gaps, _WIDEST_GAP).cumsum(axis=0), axis=0)
        return np.where(deep, np.exp(_DEEP - depths), x)

    @cached_property
    def _rates(self) -> Callable:
        return compiled(self.expressions, self.arguments)

    @cached_property
    def _linear_terms(self) -> Callable | None:
        """Where growth per head is r + A x, a function giving r and A: one product is twice as fast."""
        n = len(self.logged)
        stocks, variables = self.arguments[:n], self.arguments[: 2 * n]
        if self.plain or self.has_ratios:
            return None
        matrix = [rate.diff(x) for rate in self.expressions for x in stocks]
        if any(entry.has(*variables) for entry in matrix):
            return None
        growth = [rate.xreplace(dict.fromkeys(stocks, sp.S.Zero)) for rate in self.expressions]
        if any(entry.has(*variables) for entry in growth):
            return None
        return compiled((*growth, *matrix), self.arguments[2 * n :])

    @cached_property
    def _jacobian(self) -> Callable:
        n = len(self.logged)
        columns = list(zip(self.arguments[:n], self.arguments[n : 2 * n], self.logged, strict=True))
        entries = tuple(
            x * rate.diff(x) + rate.diff(u) if logged else rate.diff(x)
            for rate in self.expressions
            for x, u, logged in columns
        )
        return compiled(entries, self.arguments)

    @cached_property
    def _turnover(self) -> Callable:
        pairs = zip(self.expressions, self.logged, strict=True)
        return compiled(
            tuple(sp.S.Zero if logged else _gross(rate) for rate, logged in pairs), self.arguments
        )


@lru_cache(maxsize=64)
def flow_of(model: Model) -> Flow:
    """Return the model's flow. A rate reads log(x) from the coordinate, which never underflows."""
    logged = np.array([per_head is not None for per_head in per_capita(model)])
    stocks = [sp.Dummy(positive=True) for _ in model.states]
    logs = [sp.Dummy() for _ in model.states]
    renamed = dict(zip(model.states, stocks, strict=True))
    known = {sp.log(x): u for x, u, is_logged in zip(stocks, logs, logged, strict=True) if is_logged}
    expressions = tuple(
        rate.xreplace(renamed).replace(sp.log, _split_log).xreplace(known) for rate in growth_rates(model)
    )
    origin = dict.fromkeys(stocks, sp.S.Zero)
    has_ratios = any(
        power.exp.is_nonnegative is not True and power.base.xreplace(origin) in (0, sp.nan)
        for rate in expressions
        for power in rate.atoms(sp.Pow)
    )
    return Flow(logged, expressions, (*stocks, *logs, *model.parameters), has_ratios)


def _split_log(argument: sp.Expr) -> sp.Expr:
    return sp.expand_log(sp.log(argument), deep=False)


def _gross(expression: sp.Expr) -> sp.Expr:
    """Return the size that an expression would have if none of its terms cancelled.

    Unlike `term_size`, it does not look inside powers or take slopes, which are infinite for log(x) at zero.
    """
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(_gross, expression.args))
    if isinstance(expression, sp.sin | sp.cos):
        return _gross(expression.args[0]) + 1
    size = sp.Abs(expression, evaluate=False)
    return size + 1 if isinstance(expression, sp.log) else size


def _evaluate(
    function: Callable, x: np.ndarray, u: np.ndarray, values: Sequence, out: np.ndarray
) -> np.ndarray:
    for i, row in enumerate(function(*x, *u, *values)):
        out[i] = row
    return out
