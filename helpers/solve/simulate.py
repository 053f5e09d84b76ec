"""The path of a model from one start."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from helpers._engine.ode.coordinates import CEILING, TINY
from helpers._engine.ode.path import follow
from helpers._engine.view import View
from helpers.model import Model
from helpers.model.inputs import Values, read_array, read_start, read_values, require_type
from helpers.show.numbers import format_number
from helpers.show.results import Columns, Tabular, columns_of
from helpers.show.table import Table

MAX_POINTS = 1_000_000
_GRID_POINTS = 501
_ONLY_ROUNDING = 1e-250  # what is left of a stock below this may be rounding alone
_NEARLY_GONE = 1e-9  # as a share of its start: the digits of a smaller stock would only distract


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Tabular):
    """Stocks `y` (states x times) at the times `t`. Unless `ok`, they stop early and `message` says why."""

    t: np.ndarray
    y: np.ndarray
    ok: bool
    message: str
    model: Model

    def table(self) -> Table:
        rows = []
        for state, path in zip(self.model.states, self.y, strict=True):
            scale = path[0] or path.max()
            row = {
                "species": self.model.label(state),
                "start": float(path[0]),
                "end": shown_stock(path[-1], scale),
                "lowest": shown_stock(path.min(), scale),
                "highest": shown_stock(path.max(), scale),
            }
            rows.append(row)
        caption = f"Path from t = {format_number(self.t[0], 4)} to {format_number(self.t[-1], 4)}."
        if not self.ok:
            caption += f" {self.message}"
        return Table(rows, caption, digits=4)

    def _columns(self) -> Columns:
        return {"t": self.t, **columns_of(self.model.states, self.y)}


def simulate(model: Model, values: Values, start: Any, times: Any) -> Trajectory:
    """Solve dx/dt = f(x) from one start, where f is the model's rates. No stock is ever negative.

    A stock that reaches zero stays there for as long as its rate there is not positive.

    Arguments:
        model: the `Model`.
        values: a number for each parameter.
        start: the stocks at the first of `times`.
        times: an increasing sequence, or one number for 501 even times from 0 to it.

    Returns a `Trajectory`, with the stocks `y` (states x times) at the times `t`. If the path blows up or
    cannot be followed, it holds the times before that, `ok` is False, and `message` says when and why.

    >>> from helpers import Model, simulate
    >>> logistic = Model({"x": "r*x*(1 - x/K)"})
    >>> simulate(logistic, {"r": 1, "K": 100}, [10], [0, 2, 20]).y.round(1).tolist()
    [[10.0, 45.1, 100.0]]
    """
    require_type(model, Model, "simulate needs a Model")
    numbers = read_values(model.parameters, values)
    stocks = read_start(model.states, start)
    if stocks.max() > CEILING:
        raise ValueError(f"A start must not pass {CEILING:g}. Choose other units.")
    t = _read_times(times)

    view = View(model, dict(zip(model.parameters, numbers, strict=True)))
    y, message = follow(view, stocks, t)
    reached = t[: y.shape[1]]
    return Trajectory(reached, y, not message, message, model)


def shown_stock(stock: float, scale: float) -> float | str:
    """Return a stock for a table, without the digits of one that has all but vanished."""
    if stock < _ONLY_ROUNDING:
        return 0.0
    if stock < _NEARLY_GONE * scale:
        return "nearly 0"
    return float(stock)


def _read_times(times: Any) -> np.ndarray:
    count = len(times) if isinstance(times, Sequence) else getattr(times, "size", 1)
    if count > MAX_POINTS:
        raise ValueError(f"times has {count:,} points, and the limit is {MAX_POINTS:,}.")
    t = np.array(read_array(times, "times"))
    if t.ndim == 0:
        if t <= 0:
            raise ValueError(f"The end time must be positive, not {format_number(float(t), 6)}.")
        t = np.linspace(0.0, t, _GRID_POINTS)
    if t.ndim != 1 or len(t) == 0:
        raise ValueError("times must be one end time, or a flat sequence of increasing times.")
    if np.abs(t).max() > CEILING:
        raise ValueError(f"times must not pass {CEILING:g} in size.")
    if 0 < t[-1] - t[0] < TINY:
        raise ValueError(f"times must span at least {TINY:g}.")
    falls = np.diff(t) <= 0
    if falls.any():
        first = falls.argmax()
        before = format_number(float(t[first]), 6)
        after = format_number(float(t[first + 1]), 6)
        raise ValueError(f"times must increase, but {before} is followed by {after}.")
    return t
