"""A harvesting problem in CasADi's terms and in scaled variables, with an integrator to check answers by."""

import io
import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from functools import reduce
from operator import add, mul
from types import FrameType
from typing import Any

import casadi as ca
import numpy as np
import sympy as sp

from helpers._engine.numeric import growth_rates, per_capita
from helpers.model import Fishery

_ONE_AT_A_TIME = threading.RLock()
# A model and a rent can hold no other functions.
_FUNCTIONS = {sp.exp: ca.exp, sp.log: ca.log, sp.sin: ca.sin, sp.cos: ca.cos, sp.tanh: ca.tanh}


class NoPath(Exception):
    """The search for an optimal path failed, for the reason given."""


@dataclass
class _Watch:
    """A handler of Ctrl-C that remembers what it raised, which CasADi swallows or takes for a failure."""

    handler: Callable[..., object]
    raised: BaseException | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        try:
            self.handler(number, frame)
        except BaseException as interrupt:
            self.raised = interrupt
            raise


@contextmanager
def guarded() -> Iterator[None]:
    """Silence CasADi and NumPy, and pass on a KeyboardInterrupt. Nest it round long calls to stop sooner."""
    handler, watch = signal.getsignal(signal.SIGINT), None
    if callable(handler) and threading.current_thread() is threading.main_thread():
        watch = handler if isinstance(handler, _Watch) else _Watch(handler)
    try:
        if watch:
            signal.signal(signal.SIGINT, watch)
            if watch.raised:
                raise watch.raised
        sink = io.StringIO()
        with _ONE_AT_A_TIME, redirect_stdout(sink), redirect_stderr(sink), np.errstate(all="ignore"):
            yield
    finally:
        if watch:
            signal.signal(signal.SIGINT, handler)
            if watch.raised:
                raise watch.raised from None


@dataclass(frozen=True)
class Problem:
    """The solver's view of a fishery.

    A stock whose rate has itself as a factor is `logged`: it is `size * exp(z)`, so it cannot turn negative,
    and is absent for good if its size is 0. Any other stock is `size * z`. An effort runs over its
    range as its level s runs from 0 to 1, and has covered the share `centre` of it when s is 1/2. Rent is
    counted in units of `rent_unit`, and time in intervals.
    """

    flow: ca.Function  # (stocks, efforts) -> (rates, per capita where logged; rent)
    logged: np.ndarray
    start: np.ndarray
    size: np.ndarray
    low: np.ndarray
    width: np.ndarray
    intervals: int
    length: float  # of one interval
    discount: float
    rent_unit: float = 1.0
    centre: float = 0.5
    fastest: float = 1.0  # an estimate of the largest rate of change, per interval

    @property
    def origin(self) -> np.ndarray:
        """The start, in scaled variables."""
        return np.where(self.logged, 0.0, self.start / np.where(self.logged, 1.0, self.size))

    @property
    def fading(self) -> float:
        """The discount rate, per interval."""
        return self.discount * self.length

    @property
    def mean_discount(self) -> float:
        """The mean over an interval of the discount factor, counted from its beginning."""
        return -math.expm1(-self.fading) / self.fading if self.fading else 1.0

    @property
    def value_unit(self) -> float:
        """The worth of one unit of rent that lasts for one interval."""
        return self.rent_unit * self.length * self.mean_discount

    @property
    def weights(self) -> np.ndarray:
        """The discount factor at the beginning of each interval."""
        return np.exp(-self.fading * np.arange(self.intervals))

    def stocks(self, z: np.ndarray) -> np.ndarray:
        return self.size[:, None] * np.where(self.logged[:, None], np.exp(z), np.maximum(z, 0))

    def efforts(self, levels: np.ndarray) -> np.ndarray:
        return self.low[:, None] + self.width[:, None] * self._share(levels)

    def _share(self, s: Any) -> Any:
        if self.centre == 0.5:
            return s
        return self.centre * s / (self.centre * s + (1 - self.centre) * (1 - s))

    def symbols(self) -> tuple[ca.SX, ca.SX]:
        """Return new symbols for the scaled stocks and the levels of effort."""
        return ca.SX.sym("z", len(self.size)), ca.SX.sym("s", len(self.low))

    def motion(self, z: ca.SX, s: ca.SX) -> tuple[ca.SX, ca.SX]:
        """Return the rates of the scaled stocks, and the scaled rent."""
        shapes = [ca.exp(z[i]) if logged else z[i] for i, logged in enumerate(self.logged)]
        rates, rent = self.flow(ca.vertcat(*shapes) * self.size, self.low + self.width * self._share(s))
        speed = self.length * np.where(self.logged, self.size > 0, 1 / np.where(self.logged, 1, self.size))
        return rates * speed, rent / self.rent_unit


@dataclass(frozen=True)
class Plan:
    """A path in scaled variables. `costates` are the current-value prices of z as each interval ends."""

    z: np.ndarray
    levels: np.ndarray
    costates: np.ndarray
    earnings: np.ndarray  # of each interval, discounted to its beginning, in units of `value_unit`


def pose(
    fishery: Fishery, numbers: np.ndarray, start: np.ndarray, horizon: float, discount: float, intervals: int
) -> Problem:
    model = fishery.model
    x, u = ca.SX.sym("x", len(start)), ca.SX.sym("u", len(fishery.efforts))
    known = dict(zip(fishery.parameters, map(ca.SX, numbers.tolist()), strict=True))
    known.update(zip((*model.states, *fishery.efforts), ca.vertsplit(ca.vertcat(x, u)), strict=True))
    rates = [_translate(rate, known) for rate in growth_rates(model)]
    flow = ca.Function("flow", [x, u], [ca.vertcat(*rates), _translate(fishery.rent, known)], {"cse": True})
    logged = np.array([per_head is not None for per_head in per_capita(model)])
    size = np.where(logged | (start > 0), start, start.max() or 1.0)
    low, high = np.array(fishery.bounds, dtype=float).T
    at_start = np.append(*(part.full() for part in flow(start, (low + high) / 2)))
    names = [*(f"rate of {state}" for state in model.states), "rent"]
    for name, number, matters in zip(names, at_start, [*(size > 0), True], strict=True):
        if matters and not math.isfinite(number):
            raise ValueError(f"The {name} is undefined or infinite at the start, with these values.")
    return Problem(flow, logged, start, size, low, high - low, intervals, horizon / intervals, discount)


def _translate(expression: sp.Expr, known: dict[sp.Symbol, ca.SX]) -> ca.SX:
    if expression.is_Symbol:
        return known[expression]
    if expression.is_number:
        return ca.SX(float(expression))
    parts = [_translate(part, known) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        return reduce(add if expression.is_Add else mul, parts)
    if expression.is_Pow:
        return parts[0] ** parts[1]
    return _FUNCTIONS[expression.func](*parts)


def integrator(problem: Problem, count: int, tolerance: float) -> ca.Function:
    """Return CVODES over `count` intervals. It chooses its own steps, whatever the shooting took."""
    (z, s), t = problem.symbols(), ca.SX.sym("t")
    rates, rent = problem.motion(z, s)
    earning = ca.exp(-problem.fading * t) * rent / problem.mean_discount
    mild = count == 1 and problem.fastest < 3
    options = {
        "abstol": tolerance,
        "reltol": tolerance,
        "quad_err_con": count == 1,
        "linear_multistep_method": "adams" if count == 1 else "bdf",  # Adams is quicker off the mark
        "nonlinear_solver_iteration": "functional" if mild else "newton",
        "max_num_steps": 500 + 200_000 // problem.intervals,
        "disable_internal_warnings": True,
        "show_eval_warnings": False,
    }
    system = {"t": t, "x": z, "u": s, "ode": rates, "quad": earning}
    return ca.integrator("replay", "cvodes", system, 0, list(range(1, count + 1)), options)


def replay(cvodes: ca.Function, z: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the scaled stocks and the earnings at each of the integrator's stops, or None if it fails."""
    try:
        with guarded():
            result = cvodes(x0=z, u=levels)
    except RuntimeError:
        return None
    path, value = result["xf"].full(), result["qf"].full().ravel()
    return (path, value) if np.isfinite(path).all() and np.isfinite(value).all() else None


def first_guesses(problem: Problem) -> tuple[Problem, Plan, Plan]:
    """Return the problem scaled and centred on a moderate effort, its path, and a lightly fished path.

    Wherever rent counts for little, IPOPT's barrier pulls each level to 1/2. If that effort wiped out a
    stock, the search would stall, with no slope to lead it back.
    """
    trials = _trial_efforts(problem)
    problem = replace(problem, fastest=max(_fastest_rate(problem, *trial) for trial in trials))
    shares, count = trials[1][0], problem.intervals
    light, moderate = (np.column_stack([problem.origin, path]) for _, path in trials)
    peak = np.where(problem.logged | (moderate.max(axis=1) <= 0), 1.0, moderate.max(axis=1))
    problem = replace(problem, size=problem.size * peak, centre=float(shares.max().clip(1e-4, 0.5)))
    levels = np.full_like(shares, 0.5) if shares.min() == problem.centre else shares.clip(0.01, 0.99)

    def plan(z: np.ndarray, level: np.ndarray) -> Plan:
        return Plan(
            z / peak[:, None], np.tile(level[:, None], count), np.zeros((len(z), count)), np.zeros(count)
        )

    guess = plan(moderate, levels)
    return replace(problem, rent_unit=rent_slope(problem, guess.z)), guess, plan(light, 0.4 * levels)


def _trial_efforts(problem: Problem) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the lightest effort and the heaviest that spares every stock, as shares with their paths."""
    cvodes, ones = integrator(problem, problem.intervals, 1e-6), np.ones(len(problem.low))

    def viable(trials: list[np.ndarray]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for shares in trials:
            result = replay(cvodes, problem.origin, np.tile(shares[:, None], problem.intervals))
            if result is not None and (result[0][~problem.logged] > -1e-6).all():
                yield shares, result[0]

    def late_stocks(path: np.ndarray) -> np.ndarray:
        return problem.stocks(path[:, problem.intervals // 2 :]).mean(axis=1)

    rising = [share * ones for share in (1e-4, 1e-3, 0.01, 0.03, 0.1, 0.25, 0.5)]
    lightest = next(viable([*rising, ones, 0 * ones, *np.diag(ones)]), None)
    if lightest is None:
        raise NoPath(
            "at every constant effort tried, a stock runs out or blows up, or a formula is undefined"
        )
    enough = 0.3 * late_stocks(lightest[1]) - 1e-4 * problem.stocks(lightest[1]).max(axis=1)
    sparing = (trial for trial in viable(rising[::-1]) if (late_stocks(trial[1]) >= enough).all())
    return [lightest, next(sparing, lightest)]


def rent_slope(problem: Problem, path: np.ndarray) -> float:
    """Return how much the rent on a path moves with stocks and efforts. A fixed cost has no say."""
    z, s = problem.symbols()
    slope = ca.norm_1(ca.gradient(problem.motion(z, s)[1], ca.vertcat(z, s)))
    slopes = ca.Function("slope", [z, s], [slope])(path[:, :-1], 0.5).full().ravel()
    mean = float(np.average(np.nan_to_num(slopes, posinf=0), weights=problem.weights[: len(slopes)]))
    return mean if mean > 1e-250 else 1.0


def _fastest_rate(problem: Problem, levels: np.ndarray, path: np.ndarray) -> float:
    """Return the largest modulus of an eigenvalue along a path, per interval."""
    z, s = problem.symbols()
    jacobian = ca.Function("jacobian", [z, s], [ca.jacobian(problem.motion(z, s)[0], z)])
    sample = np.column_stack([problem.origin, path[:, :: 1 + problem.intervals // 64]])
    blocks = unstack(jacobian(sample, levels), sample.shape[1])
    return float(abs(np.linalg.eigvals(np.nan_to_num(blocks, posinf=0, neginf=0))).max())


def unstack(blocks: ca.DM, count: int) -> np.ndarray:
    """Return matrices that stand side by side as an array of matrices."""
    return blocks.full().reshape(blocks.size1(), count, -1).transpose(1, 0, 2)
