"""The path of a model from one start."""

import itertools
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import LSODA, ODEintWarning, OdeSolver, Radau, odeint

from helpers._engine.ode.flow import CEILING, INFINITE, SHORTEST_STEP, TINY, Flow, flow_of
from helpers.model import Model
from helpers.model.inputs import Values, read_array, read_start, read_values, require_type
from helpers.show.numbers import format_number
from helpers.show.results import Tabular
from helpers.show.table import Table

MAX_POINTS = 1_000_000
_GRID_POINTS = 501
_TOLERANCE = 1e-10  # the relative error of a stock in one step
_MAX_EVALUATIONS = 1_000_000  # of the rates, in one uninterrupted run
_MAX_STEPS = 100_000  # when each step is inspected
_MIN_STEPS = 100  # so that a quiet stretch does not lead to a leap over what follows
_RESTART_COST = 20  # in steps of LSODA
_RADAU_COST = 10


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
            stocks = {"start": path[0], "end": path[-1], "lowest": path.min(), "highest": path.max()}
            shown = {key: shown_stock(stock, path[0] or path.max()) for key, stock in stocks.items()}
            rows.append({"species": self.model.label(state), **shown, "start": float(path[0])})
        span = f"Path from t = {format_number(self.t[0], 4)} to {format_number(self.t[-1], 4)}."
        return Table(rows, span if self.ok else f"{span} {self.message}", digits=4)


def shown_stock(stock: float, scale: float) -> float | str:
    """Return a stock for a table, without the digits of one that has all but vanished."""
    if stock < 1e-250:  # what is left here may be rounding alone
        return 0.0
    return "nearly 0" if stock < 1e-9 * scale else float(stock)


def simulate(model: Model, values: Values, start: Any, times: Any) -> Trajectory:
    """Follow the stocks from `start`, which holds at the first of `times`. No stock is ever negative.

    `times` is an increasing sequence, or one number for 501 even times from 0 to it. A stock that
    reaches zero stays there for as long as its rate there is not positive. If the path blows up, or
    cannot be followed, the result holds the times before that, and its message says when and why.
    """
    require_type(model, Model, "simulate needs a Model")
    numbers = list(read_values(model.parameters, values))
    stocks = read_start(model.states, start)
    if stocks.max() > CEILING:
        raise ValueError(f"A start must not pass {CEILING:g}. Choose other units.")
    t = _read_times(times)
    flow = flow_of(model)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=ODEintWarning)
        warnings.filterwarnings("ignore", message="lsoda")
        run = _Run(flow, numbers, t - t[0], flow.coordinates(stocks[:, None])[:, 0])
        stop = None if run.dash() else run.walk()
        y = flow.stocks(run.path[:, : run.filled])
    y[:, 0] = stocks
    message = "" if stop is None else _explain(stop, t[0] + run.now, model)
    return Trajectory(t[: run.filled], y, stop is None, message, model)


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
    if 0 < t[-1] - t[0] < 1e-300:
        raise ValueError("times must span at least 1e-300.")
    if len(falls := np.flatnonzero(np.diff(t) <= 0)):
        before, after = (format_number(float(time), 6) for time in t[falls[0] : falls[0] + 2])
        raise ValueError(f"times must increase, but {before} is followed by {after}.")
    return t


@dataclass(frozen=True)
class _Stop:
    """Why a run ended early: a sentence with gaps for the time and the species concerned."""

    sentence: str
    species: Sequence[int] = ()


_BLOW_UP = "The solution blows up near t = {time}, with unbounded growth of {species}."
_OVERFLOW = f"The solution blows up near t = {{time}}, with growth of {{species}} past {CEILING:g}."
_SINGULAR = "The path stops near t = {time}, where a rate becomes infinite or undefined."
_TOO_LONG = "The path stops before the end, having used up its budget of steps. Try a shorter time."


def _explain(stop: _Stop, time: float, model: Model) -> str:
    species = " and ".join(model.label(model.states[i]) for i in stop.species)
    return stop.sentence.format(time=format_number(float(time), 4), species=species)


class _GiveUp(Exception):
    """Raised from the rates, to leave LSODA's compiled loop."""


class _Run:
    """An integration under way: the coordinates `u` at the time `now`, and the `filled` part of `path`."""

    def __init__(self, flow: Flow, values: list, times: np.ndarray, u: np.ndarray) -> None:
        self.flow, self.values, self.times = flow, values, times
        self.rates = flow.scalar_rates(values)
        self.now, self.u = 0.0, u
        self.path = np.empty((len(u), len(times)))
        self.path[:, 0], self.filled = u, 1
        self.budget = _MAX_STEPS
        self.step = 0.0  # the length of the last one
        self.crawl = 0  # steps in a row too short to move the clock
        self.stiff = False

    def jacobian(self, _t: float, u: np.ndarray) -> np.ndarray:
        return self.flow.jacobian(u[:, None], self.values)[:, :, 0]

    def dash(self) -> bool:
        """Try the whole path in one call of LSODA's compiled loop, which cannot stop for an event."""
        if self.flow.plain:
            return False
        end = self.times[-1]
        limits = {"rtol": 1e-13, "atol": _TOLERANCE, "mxstep": _MAX_EVALUATIONS, "hmax": end / _MIN_STEPS}
        try:
            path, info = odeint(
                self._watched_rates(),
                self.u,
                self.times,
                Dfun=self.jacobian,
                tfirst=True,
                tcrit=[end],
                full_output=True,
                **limits,
            )
        except _GiveUp:
            return False
        if info["message"] != "Integration successful." or not np.isfinite(path).all():
            return False
        self.path, self.filled = path.T.copy(), len(self.times)
        return True

    def walk(self) -> _Stop | None:
        """Follow the path a step at a time, restarting the solver after each event."""
        while self.filled < len(self.times):
            self.budget -= _RESTART_COST
            if stop := self._settle() or self._leg():
                return stop
        return None

    def _watched_rates(self) -> Callable[[float, np.ndarray], Any]:
        """Return rates that give up at a blow-up, a singularity, or a pace that will not reach the end."""
        rates, ceiling, end = self.rates, float(self.flow.ceiling[0]), self.times[-1]
        count, checked = 0, 0.0

        def watched(t: float, u: np.ndarray) -> Any:
            nonlocal count, checked
            count += 1
            if count % 5000 == 0:
                if count >= _MAX_EVALUATIONS or (t - checked) / 5000 < (end - t) / (10 * _MAX_EVALUATIONS):
                    raise _GiveUp
                checked = t
            k = rates(t, u)
            if max(u.tolist()) > ceiling or (type(k) is not list and np.abs(k).max() >= INFINITE):
                raise _GiveUp
            return k

        return watched

    def _leg(self) -> _Stop | None:
        """Step until the end or the next event."""
        origin, atol = self.now, self._tolerances()
        solver = self._solver(atol)
        for count in itertools.count(1):
            self.budget -= _RADAU_COST if self.stiff else 1
            if self.budget < 0:
                return _Stop(_TOO_LONG)
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                return self._unstick()
            event = min(self._events(solver), default=None)
            self._record(solver, origin, solver.t if event is None else event)
            if event is not None or self.filled == len(self.times):
                break
            self.step = solver.step_size
            self.crawl = self.crawl + 1 if self.step <= SHORTEST_STEP * self.now else 0
            if self.crawl > 200 or self.step <= SHORTEST_STEP * solver.t:
                return self._unstick()
            if count % 4 == 0 and self.flow.plain and np.abs(np.log10(self._tolerances() / atol)).max() > 4:
                break
            if count % 250 == 0 and self._needs_radau(solver) != self.stiff:
                self.stiff = not self.stiff
                break
        return None

    def _solver(self, atol: np.ndarray) -> OdeSolver:
        """Start a solver with its own clock at 0, where floats are densest."""
        return (Radau if self.stiff else LSODA)(
            self.rates,
            0.0,
            self.u,
            self.times[-1] - self.now,
            first_step=self._first_step(),
            max_step=self.times[-1] / _MIN_STEPS,
            rtol=_TOLERANCE / 10 if self.stiff else np.where(self.flow.logged, 1e-13, _TOLERANCE),
            atol=atol,
            jac=self.jacobian,
        )

    def _needs_radau(self, solver: OdeSolver) -> bool:
        """LSODA, started at rest on a stiff problem, can fail to change to its implicit method."""
        stiff = self.flow.fastest(self.u[:, None], self.values)[0] * self.step > 0.3
        return bool(stiff and (self.stiff or (not solver.njev and solver.t_bound > 5000 * self.step)))

    def _record(self, solver: OdeSolver, origin: float, end: float) -> None:
        """Move on to the time `end` within the solver's last step, and fill in the path up to it."""
        finished = end >= solver.t_bound or origin + end >= self.times[-1]
        self.now = self.times[-1] if finished else origin + end
        self.u = solver.y if end == solver.t else solver.dense_output()(end)
        if self.now >= self.times[self.filled]:
            due = slice(self.filled, int(np.searchsorted(self.times, self.now, side="right")))
            self.path[:, due] = solver.dense_output()(self.times[due] - origin)
            self.filled = due.stop

    def _events(self, solver: OdeSolver) -> Iterator[float]:
        """Yield the times in the last step at which a stock passes the ceiling or must leave zero.

        While a stock is held at zero, its coordinate goes on falling below zero. This keeps the rate
        continuous and under the solver's error control, so the moment at which it turns is not missed.
        """
        if (solver.y > self.flow.ceiling).any():
            yield _crossing(lambda u: (u - self.flow.ceiling).max(), solver)
        if not self.flow.plain:
            return
        after = self.rates(0.0, solver.y)
        if not (rising := [i for i in self.flow.plain if after[i] > 0]):
            return
        before = self.rates(0.0, self.u)
        for i in rising:
            if before[i] <= 0 and self.u[i] + before[i] * solver.step_size < 0:
                turn = _crossing(lambda u, i=i: self.rates(0.0, u)[i], solver)
                if solver.dense_output()(turn)[i] < 0:
                    yield turn
            elif self.u[i] < 0:
                yield solver.t_old

    def _settle(self) -> _Stop | None:
        """Put stocks at or running to zero exactly there, and stop if the path cannot go on."""
        u = self.u[:, None]
        u = self.flow.emptied(u, (u < 0) & ~self.flow.logged[:, None])
        rising, falling = self._runaways()
        if self.now and rising.any():
            return _Stop(_BLOW_UP, np.flatnonzero(rising).tolist())
        u = self.flow.emptied(u, falling)
        self.u = u[:, 0]
        if falling.any():
            self.step, self.crawl = 0.0, 0
        if (self.u > self.flow.ceiling).any():
            return _Stop(_OVERFLOW, np.flatnonzero(self.u > self.flow.ceiling).tolist())
        return None if np.abs(self.flow.rates(u, self.values)).max() < INFINITE else _Stop(_SINGULAR)

    def _unstick(self) -> _Stop | None:
        """Go on from a stall only if its cause is a stock that reaches zero."""
        _, falling = self._runaways()
        return self._settle() or (None if falling.any() else _Stop(_SINGULAR))

    def _runaways(self) -> tuple[np.ndarray, np.ndarray]:
        return self.flow.runaways(self.u[:, None], self.values, min(self.step, SHORTEST_STEP * self.now))

    def _tolerances(self) -> np.ndarray:
        """Return absolute tolerances that follow each plain stock down, as far as rounding allows."""
        if not self.flow.plain:
            return np.full(len(self.u), _TOLERANCE)
        turnover = self.flow.turnover(self.u[:, None], self.values)[:, 0]
        stocks = self.flow.stocks(self.u[:, None])[:, 0]
        plain = 1e-14 * stocks + 1e-16 * turnover * (self.now or self._first_step())
        plain[plain == 0] = 1e-30 * (stocks.max() or turnover.max() * self.times[-1])
        return np.where(self.flow.logged, _TOLERANCE, np.maximum(plain, TINY))

    def _first_step(self) -> float:
        """Start short: LSODA lengthens a step quickly, but gives up after shortening one ten times."""
        u, left = self.u[:, None], self.times[-1] - self.now
        speeds = self.flow.speeds(u, self.flow.rates(u, self.values))
        speed = max(np.abs(speeds).max(), self.flow.fastest(u, self.values)[0])
        at_zero = (self.u[self.flow.plain] == 0).any()
        return min(left, 1 / speed) * (1e-14 if at_zero else 1e-6)


def _crossing(function: Callable[..., float], solver: OdeSolver) -> float:
    """Return a time in the last step just after a function of the coordinates has turned positive."""
    path, early, late = solver.dense_output(), solver.t_old, solver.t
    for _ in range(40):
        middle = (early + late) / 2
        early, late = (early, middle) if function(path(middle)) > 0 else (middle, late)
    return late
