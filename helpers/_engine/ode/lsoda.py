"""SciPy's LSODA, run through a whole path at once, and kept from printing."""

from functools import partial
from typing import Any, NoReturn

import numpy as np
from scipy.integrate import odeint

from helpers._engine.ode.coordinates import ceilings
from helpers._engine.ode.rates import PathRates, jacobian, path_rates
from helpers._engine.view import View

TOLERANCE = 1e-10  # the relative error of a stock in one step, and so the absolute error of its logarithm
ROUNDING = 1e-13  # the relative error allowed in a logarithm: about the least that SciPy accepts
MIN_STEPS = 100  # so that a quiet stretch does not lead to a leap over what follows
FIRST_STEP = 1e-6  # of the time scale: LSODA lengthens a step quickly, but shortens one only ten times
_MAX_EVALUATIONS = 1_000_000  # of the rates: a few seconds
_PACE_CHECK = 5000  # evaluations between two looks at the progress made
_HOPELESS = 10  # times the budget: a pace that needs more is not expected to improve enough
_LAST_TRY = 8  # moves back in one step: LSODA prints at its tenth failure, and need not move at its first
_FEW_FLOATS = 1e-15  # as a share of t: LSODA prints a message once t + h == t


class _GiveUp(Exception):
    """Raised from the rates, to leave LSODA's compiled loop."""


def dash(view: View, start: np.ndarray, times: np.ndarray) -> np.ndarray | None:
    """Return the coordinates (species x times) from one call of LSODA, or None if anything gets in its way.

    The call cannot stop for an event, so every species must be logged. `times` begins at 0.
    """
    du_dt = path_rates(view, if_infinite=_give_up)
    longest_step = times[-1] / MIN_STEPS
    try:
        speed = np.abs(du_dt(0.0, start)).max()
        path, report = odeint(
            quiet(_within_limits(du_dt, view, times[-1]), escape=_give_up),
            start,
            times,
            Dfun=partial(jacobian_at, view),
            tfirst=True,
            full_output=True,
            rtol=ROUNDING,
            atol=TOLERANCE,
            h0=FIRST_STEP * min(longest_step, 1 / speed),
            hmax=longest_step,
            mxstep=_MAX_EVALUATIONS,
        )
    except _GiveUp:
        return None
    reached_every_time = (report["tcur"] >= times[1:]).all()
    if reached_every_time and np.isfinite(path).all():
        return path.T.copy()
    return None


def jacobian_at(view: View, _t: float, u: np.ndarray) -> np.ndarray:
    return jacobian(view, u)


def quiet(du_dt: PathRates, escape: PathRates) -> PathRates:
    """Return rates that change to `escape` just before LSODA would print that it is stuck.

    Up to SciPy 1.16 LSODA prints from Fortran, which Python cannot silence without silencing every thread.
    The times at which it asks for rates show how it fares: it moves on after a success, and back after
    a failure.
    """
    reached = tried = 0.0
    failures = 0
    stuck = False

    def watched(t: float, u: np.ndarray) -> list[float]:
        nonlocal reached, tried, failures, stuck
        if t != tried and not stuck:
            if t < tried:
                failures += 1
            elif tried > reached:  # it has not merely looked again at where the step begins
                reached, failures = tried, 0
            tried = t
            stuck = failures >= _LAST_TRY or 0 < t - reached < _FEW_FLOATS * t
        return escape(t, u) if stuck else du_dt(t, u)

    return watched


def _within_limits(du_dt: PathRates, view: View, end: float) -> PathRates:
    """Return rates that give up at a blow-up, or at a pace that will not reach the end."""
    ceiling = float(ceilings(view)[0])
    evaluations = 0
    checked = 0.0  # the time at the last look

    def limited(t: float, u: np.ndarray) -> list[float]:
        nonlocal evaluations, checked
        evaluations += 1
        if evaluations % _PACE_CHECK == 0:
            pace = (t - checked) / _PACE_CHECK
            checked = t
            if evaluations >= _MAX_EVALUATIONS or t + pace * _HOPELESS * _MAX_EVALUATIONS < end:
                raise _GiveUp
        if max(u.tolist()) > ceiling:
            raise _GiveUp
        return du_dt(t, u)

    return limited


def _give_up(*_: Any) -> NoReturn:
    raise _GiveUp
