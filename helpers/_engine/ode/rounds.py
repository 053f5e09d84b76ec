"""A round of steps for a chunk of a sweep's members, each with its own time `t` and step size `h`.

A member with h = 0 makes a fresh start. One that ends a round with h = 0 has stalled.
"""

from functools import partial

import numpy as np

from helpers._engine.ode.coordinates import INFINITE, TINY, per_head, plain_species
from helpers._engine.ode.rates import jacobian, rates, turnover
from helpers._engine.ode.series import first_length, growth_and_interactions, taylor_step
from helpers._engine.ode.steps import Step, dormand_prince, rosenbrock
from helpers._engine.view import View

State = tuple[np.ndarray, np.ndarray, np.ndarray]  # u, t and h

ROUND = 8  # steps
_TOLERANCE = 5e-7  # the relative error of a stock in one step
_FIRST_SHARE = 0.01  # of the time left: the longest first step
_FIRST_CHANGE = 0.05  # the share of itself by which a stock may change in a first step
_SAFETY = 0.85  # a step aims a little short, so that few are rejected
_LEAST_FACTOR, _MOST_FACTOR = 0.2, 5.0  # from one step size to the next
_FLOW_ROUNDING = 1e-15  # the share of what flows through a stock in a step that is lost to rounding
_ZERO_ROUNDING = 1e-12  # and for a stock at zero, of all that has flowed, so that it can leave


def series_round(view: View, u: np.ndarray, t: np.ndarray, h: np.ndarray, end: float) -> State:
    """Take a round of Taylor steps, in a model of Lotka-Volterra form."""
    r, a = growth_and_interactions(view, u)
    if not h.all():
        h = np.where(h == 0, first_length(r, a, u), h)
    for _ in range(ROUND):
        u, passed, h = taylor_step(r, a, u, h, end - t)
        t = _later(t, passed, end)
        if (t == end).all():
            break
    return u, t, h


def pair_round(view: View, u: np.ndarray, t: np.ndarray, h: np.ndarray, end: float, stiff: bool) -> State:
    """Take a round of steps with an embedded pair, which is implicit if the members are `stiff`."""
    du_dt = partial(rates, view)
    slope = du_dt(u)
    if not h.all():
        h = np.where(h == 0, _first_step(view, u, slope, end - t), h)
    error_order = 4 if stiff else 5
    for _ in range(ROUND):
        h = np.minimum(h, end - t)
        if stiff:
            step = rosenbrock(du_dt, jacobian(view, u), u, slope, h)
        else:
            step = dormand_prince(du_dt, u, slope, h)
        error = _error(view, u, slope, step, t, h)
        accepted = error <= 1
        u, slope = _kept(view, accepted, u, slope, step)
        t = _later(t, np.where(accepted, h, 0.0), end)
        factor = _SAFETY * error ** (-1 / error_order)
        h = h * np.fmin(np.fmax(factor, _LEAST_FACTOR), _MOST_FACTOR)  # NaN gives the least
        if (t == end).all():
            break
    return u, t, h


def _first_step(view: View, u: np.ndarray, slope: np.ndarray, left: np.ndarray) -> np.ndarray:
    """Return 0 where a rate is infinite or undefined, so that the member is seen to have stalled."""
    speed = np.abs(per_head(view, u, slope)).max(axis=0)
    h = np.minimum(_FIRST_SHARE * left, _FIRST_CHANGE / speed)
    finite = np.abs(slope).max(axis=0) < INFINITE
    return np.where(finite, h, 0.0)


def _later(t: np.ndarray, passed: np.ndarray, end: float) -> np.ndarray:
    """Return t + passed, which is exactly `end` after a last step."""
    return np.where(passed >= end - t, end, t + passed)


def _error(
    view: View, u: np.ndarray, slope: np.ndarray, step: Step, t: np.ndarray, h: np.ndarray
) -> np.ndarray:
    """Return each member's error as a share of what is allowed."""
    new, estimate, new_slope = step
    error = np.abs(estimate)  # in a logarithm, this is already the stock's relative error
    plain = plain_species(view)
    if plain:
        flows = turnover(view, u)
        for i in plain:
            # A stock whose rate turns upwards may have been held at zero for part of the step.
            below_zero = np.maximum(-u[i] - h * slope[i], 0.0)
            error[i] += np.where(new_slope[i] > 0, below_zero, 0.0)
            rounding = flows[i] * np.where(u[i] > 0, _FLOW_ROUNDING * h, _ZERO_ROUNDING * (t + h))
            stock = np.maximum(u[i], np.abs(new[i]))
            error[i] /= stock + (rounding + TINY) / _TOLERANCE
    return error.max(axis=0) / _TOLERANCE


def _kept(
    view: View, accepted: np.ndarray, u: np.ndarray, slope: np.ndarray, step: Step
) -> tuple[np.ndarray, np.ndarray]:
    """Return the coordinates and the rates after the step where it is accepted, and before it elsewhere."""
    new, _, new_slope = step
    rejected = np.flatnonzero(~accepted)
    new[:, rejected] = u[:, rejected]
    new_slope[:, rejected] = slope[:, rejected]
    for i in plain_species(view):
        new[i] = np.maximum(new[i], 0.0)
    return new, new_slope
