"""The end states of many runs at once."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from helpers._engine.ode.coordinates import CEILING
from helpers._engine.ode.members import end_stocks
from helpers._engine.view import View
from helpers.model import Model
from helpers.model.inputs import Values, read_arrays, read_number, read_starts, require_type
from helpers.show.results import Columns, Tabular, columns_of
from helpers.show.table import Table
from helpers.solve.simulate import shown_stock

MAX_MEMBERS = 2_000_000
_ALL_BUT_A_FEW = 0.95  # a quantile of the end stocks that the few members near a blow-up do not move


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Tabular):
    """End stocks `y` (states x the members' shape). They are NaN where `ok` (that shape) is False."""

    y: np.ndarray
    ok: np.ndarray
    model: Model
    _starts: np.ndarray  # states x members
    _view: View

    def table(self) -> Table:
        rows = []
        for state, ends, start in zip(self.model.states, self.y, _largest_start(self), strict=True):
            row: dict[str, Any] = {"species": self.model.label(state)}
            reached = ends[self.ok]
            if len(reached) > 0:
                scale = start or reached.max()
                row["lowest"] = shown_stock(reached.min(), scale)
                row["median"] = shown_stock(np.median(reached), scale)
                row["highest"] = shown_stock(reached.max(), scale)
            rows.append(row)
        runs = "run" if self.ok.size == 1 else "runs"
        caption = f"End stocks of {self.ok.size:,} {runs}."
        failed = np.count_nonzero(~self.ok)
        if failed:
            caption += f" Left out: {failed:,} that blew up or could not be followed to the end."
        return Table(rows, caption, digits=4)

    def _columns(self) -> Columns:
        columns: Columns = {}
        for symbol, value in self._view.values.items():
            if isinstance(value, np.ndarray):
                columns[symbol] = value.ravel()
        columns |= columns_of(self.model.states, self._starts, "start")
        columns |= columns_of(self.model.states, self.y)
        columns["ok"] = self.ok.ravel()
        return columns


def sweep(model: Model, values: Values, start: Any, t_end: float) -> Sweep:
    """Solve dx/dt = f(x) from t = 0 to `t_end` for many runs at once, and keep only the end stocks.

    The arrays among the values and the start broadcast to one shape. Each member of that shape follows the
    rules of `simulate`, with a step size of its own.

    Arguments:
        model: the `Model`, whose rates are f.
        values: a number or an array for each parameter.
        start: a number or an array for each stock.
        t_end: the end time.

    Returns a `Sweep`, with the end stocks `y` (states x shape) and `ok` (shape). For a member that is not
    `ok` the stocks are NaN, and `simulate` gives the path and the reason.

    >>> from helpers import Model, sweep
    >>> fished = Model({"x": "x*(1 - x/100 - E)"})
    >>> sweep(fished, {"E": [0, 0.5, 2]}, [10], 50).y.round(1).tolist()
    [[100.0, 50.0, 0.0]]
    """
    require_type(model, Model, "sweep needs a Model")
    parameters = read_arrays(model.parameters, values)
    starts = read_starts(model.states, start)
    t_end = read_number(t_end, "The end time")
    if not 0 <= t_end <= CEILING:
        raise ValueError(f"The end time must be between 0 and {CEILING:g}, not {t_end:g}.")
    shape = _common_shape(_by_name(model, parameters, starts))

    view = _view(model, parameters, shape)
    stocks = np.array([np.broadcast_to(stock, shape) for stock in starts]).reshape(view.n, -1)
    y, ok = end_stocks(view, stocks, t_end)
    return Sweep(y.reshape(view.n, *shape), ok.reshape(shape), model, stocks, view)


def largest_stocks(result: Sweep) -> np.ndarray:
    """Return each species' largest stock, at a start or at all but the highest few of the ends."""
    if not result.ok.any():
        return _largest_start(result)
    ends = np.quantile(result.y[:, result.ok], _ALL_BUT_A_FEW, axis=1)
    return np.maximum(ends, _largest_start(result))


def end_drift(result: Sweep) -> np.ndarray:
    """Return each rate at the end, as a share of how much it would change if all stocks doubled."""
    rates, y = result._view.rates, result.y
    with np.errstate(all="ignore"):
        change = np.nansum(abs(rates.slopes(y)) * y, axis=1)
        return np.nan_to_num(rates(y) / change)


def _largest_start(result: Sweep) -> np.ndarray:
    return result._starts.max(axis=1, initial=0.0)


def _view(model: Model, parameters: list[np.ndarray], shape: tuple[int, ...]) -> View:
    """Return the view in which a value that all members share is one number, and any other has the shape."""
    values = {}
    for symbol, array in zip(model.parameters, parameters, strict=True):
        if array.size == 1:
            values[symbol] = array.item()
        else:
            values[symbol] = np.broadcast_to(array.copy(), shape)  # the result outlives the reader's array
    return View(model, values)


def _by_name(model: Model, parameters: list[np.ndarray], starts: list[np.ndarray]) -> dict[str, np.ndarray]:
    names = [str(parameter) for parameter in model.parameters]
    names += [f"the start of {state}" for state in model.states]
    return dict(zip(names, parameters + starts, strict=True))


def _common_shape(arrays: Mapping[str, np.ndarray]) -> tuple[int, ...]:
    # NumPy refuses to broadcast a shape whose size overflows, so each axis is taken alone, from the last.
    backwards = [reversed(array.shape) for array in arrays.values()]
    shape: tuple[int, ...] = ()
    for lengths in itertools.zip_longest(*backwards, fillvalue=1):
        stretched = set(lengths) - {1}
        if len(stretched) > 1:
            raise ValueError(_mismatch(arrays))
        shape = (max(stretched, default=1), *shape)
    count = math.prod(shape)
    if count > MAX_MEMBERS:
        raise ValueError(f"This sweep has {count:,} members, and the limit is {MAX_MEMBERS:,}.")
    return shape


def _mismatch(arrays: Mapping[str, np.ndarray]) -> str:
    shapes = []
    for name, array in arrays.items():
        if array.size != 1:
            shapes.append(f"{name} has shape {array.shape}")
    return f"The arrays do not broadcast: {', '.join(shapes)}. For a grid, give one as array[:, None]."
