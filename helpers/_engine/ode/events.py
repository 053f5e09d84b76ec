"""The events that interrupt a path: a stock passes the ceiling, or must leave zero.

While a plain stock is held at zero, its coordinate goes on falling below zero. This keeps the rate
continuous and under the solver's error control, so the moment at which it turns is not missed.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import OdeSolver

from helpers._engine.ode.rates import PathRates

_HALVINGS = 40  # these place an event to 1e-12 of a step


def first_event(
    solver: OdeSolver, before: np.ndarray, du_dt: PathRates, ceilings: np.ndarray, plain: list[int]
) -> float | None:
    """Return the time of the first event in the solver's last step, which began at `before`, or None."""
    events = []
    if (solver.y > ceilings).any():
        events.append(_crossing(solver, lambda u: (u - ceilings).max()))
    if plain:
        slope = du_dt(0.0, solver.y)
        rising = [i for i in plain if slope[i] > 0]
        if rising:
            events += _departures_from_zero(solver, before, du_dt, rising)
    return min(events, default=None)


def _departures_from_zero(
    solver: OdeSolver, before: np.ndarray, du_dt: PathRates, rising: list[int]
) -> list[float]:
    """Return the times at which those of the `rising` stocks that were held at zero began to rise."""
    slope = du_dt(0.0, before)
    times = []
    for i in rising:
        foreseen = before[i] + slope[i] * solver.step_size
        if slope[i] <= 0 and foreseen < 0:
            turn = _crossing(solver, lambda u, i=i: du_dt(0.0, u)[i])
            lowest = solver.dense_output()(turn)
            if lowest[i] < 0:
                times.append(turn)
        elif before[i] < 0:
            times.append(solver.t_old)
    return times


def _crossing(solver: OdeSolver, function: Callable[..., float]) -> float:
    """Return a time in the last step just after a function of the coordinates has turned positive.

    A library's root finder could return a time just before, and the event would then be met again.
    """
    path = solver.dense_output()
    early, late = solver.t_old, solver.t
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        if function(path(middle)) > 0:
            late = middle
        else:
            early = middle
    return late
