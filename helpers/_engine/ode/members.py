"""The end states of a sweep's many members.

The members advance in rounds of a few steps, a chunk at a time. Between rounds those that have finished or
failed drop out, and those found stiff change to an implicit method. Nothing that a member does depends on
any other.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from helpers._engine.ode import series
from helpers._engine.ode.coordinates import SHORTEST_STEP, TINY, ceilings, emptied, to_coordinates, to_stocks
from helpers._engine.ode.progress import progress
from helpers._engine.ode.rates import fastest_rate, runaways
from helpers._engine.ode.rounds import ROUND, State, pair_round, series_round
from helpers._engine.view import View

_MAX_STEPS = 20_000  # for each member
_CHUNK = 30_000  # stocks in hand at once: a step's arrays then take a few megabytes, and stay in the cache
_THREADS = 2  # only Taylor steps spend long enough in each call of NumPy to gain from them
_STIFFNESS_CHECK = 4  # rounds between two looks for stiff members


@dataclass(frozen=True)
class _StiffWhen:
    """When an explicit method should give way to the implicit one."""

    step: float  # times the fastest time scale: stability limits so long a step, and not accuracy
    steps_left: int  # with fewer, the dearer implicit steps would not pay


_PAIR_IS_STIFF = _StiffWhen(step=1.0, steps_left=300)
_SERIES_IS_STIFF = _StiffWhen(step=5.0, steps_left=100)


@dataclass(frozen=True)
class _Members:
    """Every member's coordinates `u`, time `t` and step size `h`, which the rounds change in place."""

    view: View
    end: float
    by_series: bool  # whether the explicit steps are Taylor's, or else Dormand and Prince's
    u: np.ndarray
    t: np.ndarray
    h: np.ndarray
    ok: np.ndarray
    stiff: np.ndarray


def end_stocks(view: View, starts: np.ndarray, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the stocks at the time `end` (species x members), and which members reach it.

    Each of the view's values is a number, or an array with as many entries as there are members.
    """
    count = starts.shape[1]
    if end == 0:
        return starts + 0.0, np.ones(count, dtype=bool)
    with np.errstate(all="ignore"):
        members = _Members(
            view,
            end,
            by_series=series.coefficients(view.model) is not None,
            u=to_coordinates(view, starts),
            t=np.zeros(count),
            h=np.zeros(count),
            ok=np.ones(count, dtype=bool),
            stiff=np.zeros(count, dtype=bool),
        )
        _run(members)
        ok = members.ok & (members.t >= end)
        stocks = to_stocks(view, members.u)
    stocks[:, ~ok] = np.nan
    return stocks, ok


def _run(members: _Members) -> None:
    # Freeing one large block teaches malloc to keep each step's arrays, not return them to the system.
    np.empty(32 * _CHUNK)
    with progress("Sweep") as report, ThreadPoolExecutor(_THREADS) as pool:
        for number in range(_MAX_STEPS // ROUND):
            active = members.ok & (members.t < members.end)
            if not active.any():
                return
            for chunk in _take_a_round(members, active, pool):
                _unstick(members, chunk)
                if (number + 1) % _STIFFNESS_CHECK == 0:
                    _mark_the_stiff(members, chunk)
            done = np.where(members.ok, members.t / members.end, 1.0)
            report(float(done.mean()))


def _take_a_round(members: _Members, active: np.ndarray, pool: ThreadPoolExecutor) -> list[np.ndarray]:
    """Advance the active members, and return the chunks in which that was done."""
    if members.by_series:
        explicit = _chunks(members, active & ~members.stiff, _CHUNK // _THREADS)
        advance = partial(_advance, members, series_round)
        list(pool.map(advance, explicit))  # on Ctrl-C, this drops the chunks not yet begun
    else:
        explicit = _chunks(members, active & ~members.stiff, _CHUNK)
        for chunk in explicit:
            _advance(members, partial(pair_round, stiff=False), chunk)
    implicit = _chunks(members, active & members.stiff, _CHUNK)
    for chunk in implicit:
        _advance(members, partial(pair_round, stiff=True), chunk)
    return explicit + implicit


def _chunks(members: _Members, chosen: np.ndarray, stocks: int) -> list[np.ndarray]:
    """Divide the numbers of the chosen members evenly, into chunks of about so many stocks at most."""
    numbers = np.flatnonzero(chosen)
    if len(numbers) == 0:
        return []
    size = max(stocks // members.view.n, 1)
    return np.array_split(numbers, math.ceil(len(numbers) / size))


@np.errstate(all="ignore")  # each thread has its own setting
def _advance(members: _Members, take_round: Callable[..., State], chunk: np.ndarray) -> None:
    view = _view_of(members, chunk)
    u = members.u.take(chunk, axis=1)
    u, t, h = take_round(view, u, members.t[chunk], members.h[chunk], members.end)
    members.u[:, chunk] = u
    members.t[chunk] = t
    members.h[chunk] = h
    members.ok[chunk] = (u <= ceilings(view)[:, None]).all(axis=0)


def _view_of(members: _Members, chunk: np.ndarray) -> View:
    values = {}
    for symbol, value in members.view.values.items():
        values[symbol] = value.flat[chunk] if isinstance(value, np.ndarray) else value
    return View(members.view.model, values)


def _unstick(members: _Members, chunk: np.ndarray) -> None:
    """Go on from a stall only where its cause is a stock that reaches zero."""
    t = members.t[chunk]
    stalled = (t < members.end) & (members.h[chunk] <= np.maximum(SHORTEST_STEP * t, TINY))
    if not stalled.any():
        return
    chunk = chunk[stalled]
    view = _view_of(members, chunk)
    u, t = members.u[:, chunk], members.t[chunk]
    rising, falling = runaways(view, u, SHORTEST_STEP * t)
    members.ok[chunk] &= falling.any(axis=0) & ~rising.any(axis=0)
    members.u[:, chunk] = emptied(view, u, falling)
    members.h[chunk] = 0.0


def _mark_the_stiff(members: _Members, chunk: np.ndarray) -> None:
    """Mark the members with far to go whose steps are about as long as their fastest decay allows."""
    limit = _SERIES_IS_STIFF if members.by_series else _PAIR_IS_STIFF
    left = members.end - members.t[chunk]
    far = left > limit.steps_left * members.h[chunk]
    chunk = chunk[far & ~members.stiff[chunk]]
    if len(chunk) > 0:
        fastest = fastest_rate(_view_of(members, chunk), members.u[:, chunk])
        members.stiff[chunk] = fastest * members.h[chunk] > limit.step
