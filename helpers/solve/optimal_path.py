"""The path of efforts that earns the highest present value."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from helpers.model import Fishery
from helpers.model.inputs import Values, read_discount, read_number, read_start, read_values, require_type
from helpers.show.numbers import format_number
from helpers.show.results import Tabular
from helpers.show.table import Table

_MAX_INTERVALS = 10_000
_LOCAL = "The optimum is local: no nearby efforts earn more, but very different ones might."
_UNSTABLE = (
    " The path is unstable: each interval was checked, but one replay of all the efforts drifts off it."
)


@dataclass(frozen=True, repr=False, eq=False)
class OptimalPath(Tabular):
    """A locally optimal path, on which each effort is constant from one time in `t` to the next.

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
        names = [str(symbol) for symbol in (*self.fishery.model.states, *self.fishery.efforts)]
        clock = "time t" if "t" in names else "t"
        series = [_rounded(row) for row in (*self.y, *np.column_stack([self.efforts, self.efforts[:, -1]]))]
        rows = [
            {clock: self.t[k], **{name: row[k] for name, row in zip(names, series, strict=True)}}
            for k in np.unique(np.arange(11) * (len(self.t) - 1) // 10)
        ]
        return Table(rows, f"Present value {format_number(self.value, 5)}. {self.message}")


def _rounded(series: np.ndarray) -> np.ndarray:
    """Round to four digits of the largest entry, since the solver's last digits vary between machines."""
    return series.round(3 - math.floor(math.log10(max(abs(series).max(), 1e-200) * 1.00001))) + 0.0


def optimal_path(
    fishery: Fishery,
    values: Values,
    start: Any,
    horizon: float,
    discount: float = 0,
    *,
    intervals: int = 200,
) -> OptimalPath:
    """Return efforts that maximise the integral of exp(-discount t) * rent from 0 to the horizon, locally.

    Efforts are constant on each of `intervals` equal intervals (at most 10,000). Stock left at the horizon is
    worth nothing, so the path usually ends by fishing it down. The path and its value are checked against a
    second integrator. Check `.ok`: a search that fails gives its cause in `.message`.
    """
    require_type(fishery, Fishery, "optimal_path needs a Fishery(model, rent, efforts)")
    horizon, discount, intervals = _read_timing(horizon, discount, intervals)
    numbers, stocks = read_values(fishery.parameters, values), read_start(fishery.model.states, start)
    t = np.linspace(0, horizon, intervals + 1)

    from helpers._engine.control import problem as _control_problem  # these import CasADi, which is large
    from helpers._engine.control import shooting as _control_shooting

    try:
        with _control_problem.guarded():
            posed = _control_problem.pose(fishery, numbers, stocks, horizon, discount, intervals)
            problem, guess, spare = _control_problem.first_guesses(posed)
            plan, steps, repeatable = _control_shooting.optimise(problem, guess, spare)
            shadow_prices, switching = _control_shooting.prices(problem, plan, steps)
            y, efforts = problem.stocks(plan.z), problem.efforts(plan.levels)
    except _control_problem.NoPath as cause:
        y = np.full((len(stocks), len(t)), np.nan)
        efforts = np.full((len(fishery.efforts), intervals), np.nan)
        message = f"No optimal path was found: {cause}."
        return OptimalPath(t, y, efforts, math.nan, y.copy(), efforts.copy(), False, message, fishery)
    value = float(problem.weights @ plan.earnings * problem.value_unit) + 0.0
    message = _LOCAL if repeatable else _LOCAL + _UNSTABLE
    return OptimalPath(t, y, efforts, value, shadow_prices + 0.0, switching + 0.0, True, message, fishery)


def _read_timing(horizon: float, discount: float, intervals: int) -> tuple[float, float, int]:
    horizon, discount = read_number(horizon, "The horizon"), read_discount(discount)
    count = read_number(intervals, "The number of intervals")
    if horizon <= 0:
        raise ValueError(f"The horizon must be positive, not {horizon:g}.")
    if count != round(count) or not 1 <= count <= _MAX_INTERVALS:
        raise ValueError(
            f"The number of intervals must be a whole number from 1 to {_MAX_INTERVALS:,}, not {count:g}."
        )
    return horizon, discount, int(count)
