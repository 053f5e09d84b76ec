"""The end states of many runs at once.

The members advance in rounds of a few steps, a chunk at a time. Between rounds those that have
finished or failed drop out, and those found stiff change to an implicit method. Nothing that a
member does depends on any other.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from helpers._engine.numeric import evaluate
from helpers._engine.ode.flow import CEILING, INFINITE, SHORTEST_STEP, TINY, Flow, flow_of
from helpers._engine.ode.progress import progress
from helpers._engine.ode.steps import Step, dormand_prince, rosenbrock
from helpers.model import Model
from helpers.model.inputs import Values, read_arrays, read_number, read_starts, require_type
from helpers.show.results import Tabular
from helpers.show.table import Table
from helpers.solve.simulate import shown_stock

MAX_MEMBERS = 2_000_000
_TOLERANCE = 5e-7  # the relative error of a stock in one step
_MAX_STEPS = 20_000  # for each member
_ROUND = 8  # steps
_ROUNDS_TO_STIFFNESS_TEST = 4
_STIFF_STEPS = 300  # with fewer left to take, the dearer implicit steps would not pay
_CHUNK = 30_000  # stocks: a step's arrays then take a few megabytes


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Tabular):
    """End stocks `y` (states x the members' shape). They are NaN where `ok` (that shape) is False."""

    y: np.ndarray
    ok: np.ndarray
    model: Model
    _largest_start: np.ndarray
    _parameters: list[np.ndarray]

    def table(self) -> Table:
        rows = []
        for state, ends, start in zip(self.model.states, self.y, self._largest_start, strict=True):
            row: dict[str, Any] = {"species": self.model.label(state)}
            if len(reached := ends[self.ok]):
                summary = {"lowest": reached.min(), "median": np.median(reached), "highest": reached.max()}
                row |= {key: shown_stock(x, start or reached.max()) for key, x in summary.items()}
            rows.append(row)
        size, failed = self.ok.size, np.count_nonzero(~self.ok)
        caption = f"End stocks of {size:,} run{'' if size == 1 else 's'}."
        if failed:
            caption += f" Left out: {failed:,} that blew up or could not be followed to the end."
        return Table(rows, caption, digits=4)


def sweep(model: Model, values: Values, start: Any, t_end: float) -> Sweep:
    """Return the stocks at `t_end` for many runs. Any value or entry of `start` may be an array.

    The arrays broadcast, and each member of that shape follows the rules of `simulate` with a step
    size of its own. For a member that is not `ok`, `simulate` gives the path and the reason.
    """
    require_type(model, Model, "sweep needs a Model")
    parameters = read_arrays(model.parameters, values)
    starts = read_starts(model.states, start)
    t_end = read_number(t_end, "The end time")
    if not 0 <= t_end <= CEILING:
        raise ValueError(f"The end time must be between 0 and {CEILING:g}, not {t_end:g}.")
    names = [*map(str, model.parameters), *(f"the start of {state}" for state in model.states)]
    shape = _common_shape(dict(zip(names, parameters + starts, strict=True)))
    stocks = np.array([np.broadcast_to(stock, shape) for stock in starts]).reshape(len(starts), -1)
    numbers = [
        array.flat[0] if array.size == 1 else np.broadcast_to(array, shape).flat for array in parameters
    ]
    with np.errstate(all="ignore"):
        members = _Members(flow_of(model), numbers, stocks, t_end)
        members.run()
        y = np.where(members.ok, members.flow.stocks(members.u), np.nan) if t_end else stocks + 0.0
    largest = stocks.max(axis=1, initial=0.0)
    return Sweep(y.reshape(len(y), *shape), members.ok.reshape(shape), model, largest, parameters)


def largest_stocks(result: Sweep) -> np.ndarray:
    """Return each species' largest stock, at a start or at all but the highest few of the ends."""
    ends = np.quantile(result.y[:, result.ok], 0.95, axis=1) if result.ok.any() else 0
    return np.maximum(ends, result._largest_start)


def end_drift(result: Sweep) -> np.ndarray:
    """Return each rate at the end, as a share of how much it would change if all stocks doubled."""
    model, count = result.model, len(result.y)
    rows = evaluate(model, (*model.rates, *model.jacobian), result.y, result._parameters)
    rates, slopes = rows[:count], rows[count:].reshape(count, *result.y.shape)
    with np.errstate(all="ignore"):
        return np.nan_to_num(rates / np.nansum(abs(slopes) * result.y, axis=1))


def _common_shape(arrays: Mapping[str, np.ndarray]) -> tuple[int, ...]:
    # NumPy refuses to broadcast a shape whose size overflows, so each axis is taken alone.
    ndim = max(array.ndim for array in arrays.values())
    padded = [(1,) * (ndim - array.ndim) + array.shape for array in arrays.values()]
    axes = [set(lengths) - {1} for lengths in zip(*padded, strict=True)]
    if any(len(lengths) > 1 for lengths in axes):
        shapes = ", ".join(
            f"{name} has shape {array.shape}" for name, array in arrays.items() if array.size != 1
        )
        raise ValueError(f"The arrays do not broadcast: {shapes}. For a grid, give one as array[:, None].")
    shape = tuple(max(lengths, default=1) for lengths in axes)
    if math.prod(shape) > MAX_MEMBERS:
        raise ValueError(f"This sweep has {math.prod(shape):,} members, and the limit is {MAX_MEMBERS:,}.")
    return shape


class _Members:
    """Every member's coordinates `u`, time `t` and next step size `h`."""

    def __init__(self, flow: Flow, values: list, stocks: np.ndarray, t_end: float) -> None:
        self.flow, self.values, self.t_end = flow, values, t_end
        self.u = flow.coordinates(stocks)
        self.t, self.h = np.zeros((2, stocks.shape[1]))
        self.ok = np.ones(stocks.shape[1], dtype=bool)
        self.stiff = ~self.ok

    def run(self) -> None:
        size = max(_CHUNK // len(self.u), 1)
        # Freeing one large block teaches malloc to keep each step's arrays, not return them to the system.
        np.empty(32 * _CHUNK)
        with progress("Sweep") as report:
            for number in range(_MAX_STEPS // _ROUND):
                active = self.ok & (self.t < self.t_end)
                if not active.any():
                    return
                for stiff, group in ((False, active & ~self.stiff), (True, active & self.stiff)):
                    if len(indices := np.flatnonzero(group)):
                        for chunk in np.array_split(indices, math.ceil(len(indices) / size)):
                            self._advance(chunk, stiff, number)
                report(float(np.where(self.ok, self.t / self.t_end, 1.0).mean()))
        self.ok &= self.t >= self.t_end

    def _advance(self, chunk: np.ndarray, stiff: bool, number: int) -> None:
        """Take one round of steps with these members."""
        flow, values = self.flow, self._values(chunk)
        u, t, h = self.u.take(chunk, axis=1), self.t[chunk], self.h[chunk]
        rates = flow.vector_rates(u, values)
        slope = rates(u, np.empty_like(u))
        if number == 0:
            h = self._first_step(u, slope, t)
        for _ in range(_ROUND):
            left = self.t_end - t
            size = np.minimum(h, left)
            if stiff:
                step = rosenbrock(rates, flow.jacobian(u, values), u, slope, size)
            else:
                step = dormand_prince(rates, u, slope, size)
            error = _error(flow, values, u, slope, step, t, size)
            accepted = error <= 1
            u, slope = _accept(flow, accepted, u, slope, step)
            t = np.where(accepted, np.where(size == left, self.t_end, t + size), t)
            h = size * np.fmin(np.fmax(0.85 * np.exp(np.log(error) / (-4 if stiff else -5)), 0.2), 5.0)
        self.u[:, chunk], self.t[chunk], self.h[chunk] = u, t, h
        self.ok[chunk] &= (u <= flow.ceiling[:, None]).all(axis=0)
        going = t < self.t_end
        if len(stalled := chunk[going & (h <= np.maximum(SHORTEST_STEP * t, TINY))]):
            self._unstick(stalled)
        if not stiff and (number + 1) % _ROUNDS_TO_STIFFNESS_TEST == 0:
            self._test_stiffness(chunk[self.t_end - t > _STIFF_STEPS * h])

    def _values(self, chunk: np.ndarray) -> list:
        return [value if isinstance(value, float) else value[chunk] for value in self.values]

    def _first_step(self, u: np.ndarray, slope: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return 0 where a rate is infinite or undefined, so that the member is seen to have stalled."""
        speed = np.abs(self.flow.speeds(u, slope)).max(axis=0)
        step = np.minimum(0.01 * (self.t_end - t), 0.05 / speed)
        return np.where(np.abs(slope).max(axis=0) < INFINITE, step, 0.0)

    def _unstick(self, chunk: np.ndarray) -> None:
        """Go on from a stall only where its cause is a stock that reaches zero."""
        values, u, t = self._values(chunk), self.u[:, chunk], self.t[chunk]
        rising, falling = self.flow.runaways(u, values, SHORTEST_STEP * t)
        u = self.flow.emptied(u, falling)
        self.ok[chunk] &= falling.any(axis=0) & ~rising.any(axis=0)
        self.u[:, chunk], self.h[chunk] = u, self._first_step(u, self.flow.rates(u, values), t)

    def _test_stiffness(self, chunk: np.ndarray) -> None:
        """Mark the members whose steps are about as long as their fastest decay allows."""
        if len(chunk):
            fastest = self.flow.fastest(self.u[:, chunk], self._values(chunk))
            self.stiff[chunk] = fastest * self.h[chunk] > 1


def _error(
    flow: Flow, values: list, u: np.ndarray, slope: np.ndarray, step: Step, t: np.ndarray, h: np.ndarray
) -> np.ndarray:
    """Return each member's error as a share of what is allowed."""
    new, estimate, new_slope = step
    error = np.abs(estimate, out=estimate)
    turnover = flow.turnover(u, values) if flow.plain else u
    for i in flow.plain:
        # A stock whose rate turns upwards may have been held at zero for part of the step.
        overshoot = np.where(new_slope[i] > 0, np.maximum(-u[i] - h * slope[i], 0.0), 0.0)
        rounding = turnover[i] * np.where(u[i] > 0, 1e-15 * h, 1e-12 * (t + h)) + TINY
        error[i] = (error[i] + overshoot) / (np.maximum(u[i], np.abs(new[i])) + rounding / _TOLERANCE)
    return error.max(axis=0) / _TOLERANCE


def _accept(
    flow: Flow, accepted: np.ndarray, u: np.ndarray, slope: np.ndarray, step: Step
) -> tuple[np.ndarray, np.ndarray]:
    new, _, new_slope = step
    rejected = np.flatnonzero(~accepted)
    new[:, rejected], new_slope[:, rejected] = u[:, rejected], slope[:, rejected]
    for i in flow.plain:
        np.maximum(new[i], 0.0, out=new[i])
    return new, new_slope
