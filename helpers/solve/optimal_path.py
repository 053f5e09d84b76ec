"""The path of efforts that earns the highest present value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from helpers._engine.control.plan import NoPath
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.view import View
from helpers.model import Fishery
from helpers.model.inputs import Values, read_discount, read_number, read_start, read_values, require_type
from helpers.show.numbers import format_number
from helpers.show.results import Columns, Tabular, columns_of
from helpers.show.table import Table
from helpers.solve.optimal_steady_states import optimal_steady_states

_MAX_INTERVALS = 10_000  # time and memory grow in proportion
_MAX_REGIMES = 72  # three species and two fleets. With more, listing the steady states can take seconds
_TABLE_STEPS = 10  # from a table's first row to its last
_LOCAL = "The optimum is local: no nearby efforts earn more, but very different ones might."
_SEVERAL = " It is the best of several, from guesses that head for steady states or use extreme efforts."
_UNSTABLE = (
    " The path is unstable: each interval was checked, but one replay of all the efforts drifts off it."
)


@dataclass(frozen=True, repr=False, eq=False)
class OptimalPath(Tabular):
    """The best of the local optima found. Each effort is constant from one time in `t` to the next.

    `y` and `shadow_prices` are states x times; `efforts` and `switching` are efforts x intervals.
    `switching` is the mean of dH/dE over an interval: positive at an effort's upper bound, negative at its
    lower, zero between. It and the shadow prices are current values; `value` is a present value.
    Unless `ok`, every number but `t` is NaN.
    """

    t: np.ndarray
    y: np.ndarray
    efforts: np.ndarray
    value: float
    shadow_prices: np.ndarray
    switching: np.ndarray
    ok: bool
    message: str
    fishery: Fishery

    def table(self) -> Table:
        """Return the stocks at up to eleven times, with the efforts that start then (at the last, end)."""
        if not self.ok:
            return Table([], self.message)
        states = self.fishery.model.states
        columns = {}
        for state, stocks in zip(states, self.y, strict=True):
            columns[str(state)] = _rounded(stocks)
        for effort, efforts in zip(self.fishery.efforts, self.efforts, strict=True):
            columns[str(effort)] = _rounded(np.append(efforts, efforts[-1]))
        clock = "time t" if "t" in columns else "t"
        columns = {clock: self.t, **columns}

        intervals = len(self.t) - 1
        shown = np.arange(_TABLE_STEPS + 1) * intervals // _TABLE_STEPS
        rows = []
        for k in np.unique(shown):
            rows.append({name: column[k] for name, column in columns.items()})
        return Table(rows, f"Present value {format_number(self.value, 5)}. {self.message}")

    def _columns(self) -> Columns:
        """Give each time a row. No interval starts at the last, so its efforts are NaN."""
        states, efforts = self.fishery.model.states, self.fishery.efforts
        blank = np.full((len(efforts), 1), np.nan)
        return {
            "t": self.t,
            **columns_of(states, self.y),
            **columns_of(efforts, np.hstack([self.efforts, blank])),
            **columns_of(states, self.shadow_prices, "shadow price"),
            **columns_of(efforts, np.hstack([self.switching, blank]), "switching function"),
            "present value": self.value,
        }


def optimal_path(
    fishery: Fishery,
    values: Values,
    start: Any,
    horizon: float,
    discount: float = 0,
    *,
    intervals: int = 200,
) -> OptimalPath:
    """Find efforts E(t), within their bounds, that earn the highest present value:

        maximise    the integral from 0 to the horizon of exp(-discount t) rent(x, E)
        subject to  dx/dt = rates(x, E),  x(0) = start,  x >= 0.

    Stock left at the horizon is worth nothing, so the path usually ends by fishing it down. The method is
    multiple shooting, and a second integrator checks the path and its value.

    A search finds only a local optimum, so there are several. The first starts from a moderate effort. Others
    steer for each optimal steady state or hold the extremes of effort, unless rent and rates are linear in
    effort and the first path rests at the only steady state in sight. For one species a dynamic programme
    gives one more start. The result is the best path found, which is no proof that none is better.

    Args:
        fishery: The model, its rent, and the bounds of its efforts.
        values: A number for each parameter, by name. The efforts need none.
        start: The stocks at time 0, in the model's order or by name.
        horizon: The time at which fishing ends.
        discount: The discount rate, per unit of time.
        intervals: On how many equal intervals the efforts are constant, at most 10,000.

    Returns:
        An `OptimalPath`. Check `.ok`: a search that fails gives in `.message` its likely cause, and what
        to try.

    With no costs, an owner holds the stock where its marginal growth, 1 - 2x, equals the discount rate:

    >>> from helpers import Fishery, Model, optimal_path
    >>> fishery = Fishery(Model({"x": "x*(1 - x) - E*x"}), rent="E*x", efforts={"E": (0, 1)})
    >>> path = optimal_path(fishery, {}, start=[1], horizon=20, discount=0.1)
    >>> path.y[:, 100].round(3), path.efforts[:, 100].round(3)
    (array([0.45]), array([0.55]))
    """
    require_type(fishery, Fishery, "optimal_path needs a Fishery(model, rent, efforts)")
    grid = _read_grid(horizon, discount, intervals)
    numbers = read_values(fishery.parameters, values)
    stocks = read_start(fishery.model.states, start)
    view = View(fishery.model, dict(zip(fishery.parameters, numbers, strict=True)), free=fishery.efforts)
    try:
        return _search(fishery, view, stocks, grid, partial(_steady_states, fishery, values, grid.discount))
    except NoPath as cause:
        return _failure(fishery, grid, cause)


def _search(
    fishery: Fishery,
    view: View,
    start: np.ndarray,
    grid: TimeGrid,
    steady_states: Callable[[], list[np.ndarray]],
) -> OptimalPath:
    """Guess some paths, optimise them, and price the best."""
    # These import CasADi, which is large, so they wait for the first call.
    from helpers._engine.control.best import best_optimum
    from helpers._engine.control.causes import with_likely_cause
    from helpers._engine.control.first_guesses import first_guesses
    from helpers._engine.control.guard import guarded
    from helpers._engine.control.motion import growth_and_rent, require_defined
    from helpers._engine.control.prices import present_value, shadow_prices_and_switching
    from helpers._engine.control.problem import ScaledFishery

    bounds = np.array(fishery.bounds, dtype=float)
    with guarded():
        flow = growth_and_rent(view, fishery.rent)
        require_defined(flow, view, start, efforts=bounds.mean(axis=1))
        scaling, guess, spare = first_guesses(flow, grid, view.per_head, start, bounds)
        problem = ScaledFishery(flow, scaling, grid)
        try:
            best = best_optimum(problem, guess, spare, steady_states)
        except NoPath as failure:
            raise with_likely_cause(failure, problem, spare) from None
        optimum, scaling = best.optimum, best.problem.scaling
        shadow_prices, switching = shadow_prices_and_switching(flow, grid, scaling, optimum)
        return OptimalPath(
            t=grid.times,
            y=scaling.stocks(optimum.plan.z),
            efforts=scaling.efforts(optimum.plan.levels),
            value=present_value(grid, scaling, optimum) + 0.0,  # adding 0 turns -0 into 0
            shadow_prices=shadow_prices + 0.0,
            switching=switching + 0.0,
            ok=True,
            message=_message(best.beat_another, best.repeatable),
            fishery=fishery,
        )


def _message(beat_another: bool, repeatable: bool) -> str:
    message = _LOCAL
    if beat_another:
        message += _SEVERAL
    if not repeatable:
        message += _UNSTABLE
    return message


def _steady_states(fishery: Fishery, values: Values, discount: float) -> list[np.ndarray]:
    """Return the stocks and efforts of each optimal steady state, if they can be listed quickly."""
    # Each species is present or absent, and each effort is at its least, at its most or in between.
    regimes = 2 ** len(fishery.model.states) * 3 ** len(fishery.efforts)
    if regimes > _MAX_REGIMES:
        return []
    try:
        policies = optimal_steady_states(fishery, values, discount)
    except (ValueError, ArithmeticError):  # a path needs no steady state
        return []
    return [np.append(policy.point, policy.efforts) for policy in policies]


def _failure(fishery: Fishery, grid: TimeGrid, cause: NoPath) -> OptimalPath:
    by_time = (len(fishery.model.states), grid.intervals + 1)
    by_interval = (len(fishery.efforts), grid.intervals)
    return OptimalPath(
        t=grid.times,
        y=np.full(by_time, np.nan),
        efforts=np.full(by_interval, np.nan),
        value=math.nan,
        shadow_prices=np.full(by_time, np.nan),
        switching=np.full(by_interval, np.nan),
        ok=False,
        message=f"No optimal path was found: {cause}.",
        fishery=fishery,
    )


def _read_grid(horizon: float, discount: float, intervals: int) -> TimeGrid:
    horizon = read_number(horizon, "The horizon")
    discount = read_discount(discount)
    count = read_number(intervals, "The number of intervals")
    if horizon <= 0:
        raise ValueError(f"The horizon must be positive, not {horizon:g}.")
    if count != round(count) or not 1 <= count <= _MAX_INTERVALS:
        raise ValueError(
            f"The number of intervals must be a whole number from 1 to {_MAX_INTERVALS:,}, not {count:g}."
        )
    return TimeGrid(horizon, int(count), discount)


def _rounded(series: np.ndarray) -> np.ndarray:
    """Round to four digits of the largest entry, since the solver's last digits vary between machines."""
    largest = max(abs(series).max(), 1e-200)  # 0 has no logarithm
    exponent = math.floor(math.log10(largest * 1.00001))  # so that 0.9999999 is rounded as 1 is
    return series.round(3 - exponent) + 0.0
