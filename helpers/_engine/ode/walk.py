"""A path followed a step at a time, in legs. Each leg has a new solver, and ends at an event or a stall."""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.integrate import LSODA, OdeSolver, Radau

from helpers._engine.ode.coordinates import (
    CEILING,
    INFINITE,
    SHORTEST_STEP,
    TINY,
    ceilings,
    emptied,
    per_head,
    plain_species,
    to_stocks,
)
from helpers._engine.ode.events import first_event
from helpers._engine.ode.lsoda import FIRST_STEP, MIN_STEPS, ROUNDING, TOLERANCE, jacobian_at, quiet
from helpers._engine.ode.rates import PathRates, fastest_rate, path_rates, rates, runaways, turnover
from helpers._engine.view import View
from helpers.show.numbers import format_number

_MAX_STEPS = 100_000  # of LSODA: a few seconds
_RESTART_COST = 20  # in steps of LSODA
_RADAU_COST = 10  # likewise, for one of its steps
_LONGEST_CRAWL = 200  # steps in a row too short to move the clock: more is a stall, not a restart
_FIRST_STEP_FROM_ZERO = 1e-14  # of the time scale, since a stock of zero has almost no tolerance

_TOLERANCE_CHECK = 4  # steps between two looks at whether the tolerances still suit the stocks
_STALE_DIGITS = 4  # they do not once they are out by so many powers of ten
_STOCK_ROUNDING = 1e-14  # a plain stock's absolute tolerance, as a share of the stock,
_FLOW_ROUNDING = 1e-16  # and of all that has flowed through it,
_NEGLIGIBLE = 1e-30  # or of the largest stock, if both of those are zero

_STIFFNESS_CHECK = 250  # steps between two looks at which solver suits
_STIFF_STEP = 0.3  # times the fastest time scale: accuracy alone would not allow so long a step
_STIFF_STEPS = 5000  # in a shorter leg, Radau's dearer steps would not pay


class _EarlyEnd(Exception):
    """The path cannot go on, and the message says why."""


@dataclass
class _Walker:
    """A walk under way: the coordinates `u` at the time `now`, and the `filled` columns of `path`."""

    view: View
    du_dt: PathRates
    first_time: float  # the other times are counted from it
    times: np.ndarray
    path: np.ndarray
    u: np.ndarray
    budget: int
    now: float = 0.0
    filled: int = 1
    step: float = 0.0  # the length of the last one
    crawl: int = 0  # steps in a row too short to move the clock
    stiff: bool = False


def walk(view: View, start: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, str]:
    """Return the coordinates (species x the times reached), and why they end early, or "" if they do not."""
    path = np.empty((view.n, len(times)))
    path[:, 0] = start
    du_dt = path_rates(view, if_infinite=_huge)
    walker = _Walker(view, du_dt, times[0], times - times[0], path, start, _MAX_STEPS)
    try:
        while walker.filled < len(times):
            _settle(walker)
            _leg(walker)
    except _EarlyEnd as end:
        return path[:, : walker.filled], str(end)
    return path, ""


def _leg(walker: _Walker) -> None:
    """Step until the end, an event, a stall, or the need for another solver or other tolerances."""
    origin = walker.now
    highest = ceilings(walker.view)
    plain = plain_species(walker.view)
    atol = _tolerances(walker)
    solver = _solver(walker, atol)
    _spend(walker, _RESTART_COST)
    for count in itertools.count(1):
        _spend(walker, _RADAU_COST if walker.stiff else 1)
        solver.step()
        if solver.status == "failed" or not np.isfinite(solver.y).all():
            if count == 1:  # otherwise a new solver, with its short first step, may yet get past
                _unstick(walker)
            return
        event = first_event(solver, walker.u, walker.du_dt, highest, plain)
        _record(walker, solver, origin, solver.t if event is None else event)
        if event is not None or walker.filled == len(walker.times):
            return
        if _stalls(walker, solver):
            _unstick(walker)
            return
        if plain and count % _TOLERANCE_CHECK == 0:
            digits_out = np.abs(np.log10(_tolerances(walker) / atol))
            if digits_out.max() > _STALE_DIGITS:
                return
        if count % _STIFFNESS_CHECK == 0 and _needs_radau(walker, solver) != walker.stiff:
            walker.stiff = not walker.stiff
            return


def _spend(walker: _Walker, steps: int) -> None:
    walker.budget -= steps
    if walker.budget < 0:
        raise _EarlyEnd(
            "The path stops before the end, having used up its budget of steps. Try a shorter time."
        )


def _record(walker: _Walker, solver: OdeSolver, origin: float, end: float) -> None:
    """Move on to the time `end` within the solver's last step, and fill in the path up to it."""
    times = walker.times
    walker.now = min(origin + end, times[-1])
    if end >= solver.t_bound:  # the sum may fall short by rounding
        walker.now = times[-1]
    walker.u = solver.y if end == solver.t else solver.dense_output()(end)
    if walker.now >= times[walker.filled]:
        passed = int(np.searchsorted(times, walker.now, side="right"))
        due = slice(walker.filled, passed)
        walker.path[:, due] = solver.dense_output()(times[due] - origin)
        walker.filled = passed


def _solver(walker: _Walker, atol: np.ndarray) -> OdeSolver:
    """Start a solver with its own clock at 0, where floats are densest."""
    end = walker.times[-1]
    rtol: float | np.ndarray
    if walker.stiff:
        method, du_dt = Radau, walker.du_dt
        rtol = TOLERANCE / 10  # Radau takes only one for all species
    else:
        method, du_dt = LSODA, quiet(walker.du_dt, escape=_undefined)
        rtol = np.where(walker.view.per_head, ROUNDING, TOLERANCE)
    return method(
        du_dt,
        0.0,
        walker.u,
        end - walker.now,
        first_step=_first_step(walker),
        max_step=end / MIN_STEPS,
        rtol=rtol,
        atol=atol,
        jac=partial(jacobian_at, walker.view),
    )


def _huge(slope: np.ndarray) -> np.ndarray:
    """Make LSODA reject a step, as it does one through a huge rate."""
    return np.nan_to_num(slope, nan=INFINITE).clip(-INFINITE, INFINITE)


def _undefined(_t: float, u: np.ndarray) -> list[float]:
    """Make LSODA end a step in silence: it accepts one through NaN."""
    return [np.nan] * len(u)


def _tolerances(walker: _Walker) -> np.ndarray:
    """Return absolute tolerances that follow each plain stock down, as far as rounding allows."""
    view = walker.view
    if view.per_head.all():
        return np.full(view.n, TOLERANCE)
    stocks = to_stocks(view, walker.u)
    flows = np.where(view.per_head, 0.0, turnover(view, walker.u))
    elapsed = walker.now or _first_step(walker)
    atol = _STOCK_ROUNDING * stocks + _FLOW_ROUNDING * flows * elapsed
    largest = stocks.max() or flows.max() * walker.times[-1]
    atol[atol == 0] = _NEGLIGIBLE * largest
    return np.where(view.per_head, TOLERANCE, np.maximum(atol, TINY))


def _first_step(walker: _Walker) -> float:
    view, u = walker.view, walker.u
    speeds = np.abs(per_head(view, u, rates(view, u)))
    speed = max(speeds.max(), fastest_rate(view, u))
    time_scale = min(walker.times[-1] - walker.now, 1 / speed)
    if (u[plain_species(view)] == 0).any():
        return _FIRST_STEP_FROM_ZERO * time_scale
    return FIRST_STEP * time_scale


def _needs_radau(walker: _Walker, solver: OdeSolver) -> bool:
    """LSODA, started at rest on a stiff problem, can fail to change to its implicit method."""
    stiff = fastest_rate(walker.view, walker.u) * walker.step > _STIFF_STEP
    overlooked = solver.njev == 0 and solver.t_bound > _STIFF_STEPS * walker.step
    return bool(stiff and (walker.stiff or overlooked))


def _stalls(walker: _Walker, solver: OdeSolver) -> bool:
    """Note the last step's length, and return whether the steps have become too short to go on."""
    walker.step = solver.step_size
    if walker.step <= SHORTEST_STEP * walker.now:
        walker.crawl += 1
    else:
        walker.crawl = 0
    return walker.crawl > _LONGEST_CRAWL or walker.step <= SHORTEST_STEP * solver.t


def _unstick(walker: _Walker) -> None:
    """Go on from a stall only if its cause is a stock that reaches zero."""
    if not _settle(walker):
        raise _singularity(walker)


def _settle(walker: _Walker) -> bool:
    """Put stocks at or running to zero exactly there, and end the path if it cannot go on.

    Return whether any stock was running to zero.
    """
    view = walker.view
    rising, falling = runaways(view, walker.u, min(walker.step, SHORTEST_STEP * walker.now))
    if walker.now > 0 and rising.any():
        raise _blow_up(walker, f"unbounded growth of {_names(view, rising)}")
    below_zero = (walker.u < 0) & ~view.per_head
    walker.u = emptied(view, walker.u, below_zero | falling)
    if falling.any():
        walker.step, walker.crawl = 0.0, 0
    too_high = walker.u > ceilings(view)
    if too_high.any():
        raise _blow_up(walker, f"growth of {_names(view, too_high)} past {CEILING:g}")
    if not np.abs(rates(view, walker.u)).max() < INFINITE:
        raise _singularity(walker)
    return bool(falling.any())


def _blow_up(walker: _Walker, cause: str) -> _EarlyEnd:
    return _EarlyEnd(f"The solution blows up near t = {_time(walker)}, with {cause}.")


def _singularity(walker: _Walker) -> _EarlyEnd:
    return _EarlyEnd(f"The path stops near t = {_time(walker)}, where a rate becomes infinite or undefined.")


def _time(walker: _Walker) -> str:
    return format_number(float(walker.first_time + walker.now), 4)


def _names(view: View, chosen: np.ndarray) -> str:
    states = itertools.compress(view.model.states, chosen)
    return " and ".join(map(view.model.label, states))
