"""Paths under constant efforts, which give the search its scales and somewhere to start."""

from dataclasses import replace

import casadi as ca
import numpy as np

from helpers._engine.control.motion import rent_slope, scaled_motion
from helpers._engine.control.plan import NoPath, Plan
from helpers._engine.control.replay import across_horizon, replay
from helpers._engine.control.scaling import Scaling
from helpers._engine.control.time_grid import TimeGrid

# The efforts that are tried, as shares of their range. A bound may be far above what a stock can bear.
_SHARES = (1e-4, 1e-3, 0.01, 0.03, 0.1, 0.25, 0.5)
_NARROWINGS = 10.0 ** -np.arange(30)  # of a range so wide that even the least of those shares is heavy
_RUN_OUT = -1e-6  # a z that is not logged is negative, beyond the error of a trial, below this
_SPARED = 0.3  # a moderate effort leaves this share of what the lightest leaves of each stock
_DIED_OUT = 1e-4  # a stock that falls to this share of its peak under the lightest effort cannot be spared
OFF_BOUND = 0.01  # IPOPT works from inside the bounds, so no guess is nearer to one than this
_LIGHTER = 0.4  # the levels of the spare guess, as a share of the first's


def first_guesses(
    flow: ca.Function, grid: TimeGrid, logged: np.ndarray, start: np.ndarray, bounds: np.ndarray
) -> tuple[Scaling, Plan, Plan]:
    """Return a scaling, and two guesses in its variables: one moderately fished, and a spare fished lightly.

    The moderate effort is put at level 1/2, to which IPOPT's barrier pulls wherever rent counts for little.
    If that effort wiped out a stock, the search would stall, with no slope to lead it back.
    """
    rough, origin = _scaled_by_start(logged, start, bounds)
    motion = scaled_motion(flow, rough, grid)
    useful = _useful_shares(motion, grid, origin)
    cvodes = across_horizon(motion, grid)
    light = _lightest_trial(cvodes, rough, origin, useful)
    moderate = _heaviest_sparing_trial(cvodes, rough, light, useful)

    peaks = moderate.z.max(axis=1)
    peaks[logged | (peaks <= 0)] = 1
    shares = moderate.levels[:, 0]
    centre = useful * np.clip(max(shares / useful), _SHARES[0], _SHARES[-1])
    scaling = replace(rough, size=rough.size * peaks, centre=centre)

    if np.allclose(shares, centre, atol=0):
        levels = np.full_like(moderate.levels, 0.5)
    else:  # only efforts on their bounds were viable
        levels = moderate.levels.clip(OFF_BOUND, 1 - OFF_BOUND)
    guess = Plan(moderate.z / peaks[:, None], levels)
    spare = Plan(light.z / peaks[:, None], _LIGHTER * levels)

    rent_unit = rent_slope(scaled_motion(flow, scaling, grid), grid, guess.z)
    return replace(scaling, rent_unit=rent_unit), guess, spare


def _scaled_by_start(logged: np.ndarray, start: np.ndarray, bounds: np.ndarray) -> tuple[Scaling, np.ndarray]:
    """Return a scaling in which levels are plain shares of each effort's range, and the start's z in it."""
    size = start.copy()
    yet_to_arrive = ~logged & (start == 0)
    size[yet_to_arrive] = start.max() or 1.0
    origin = np.where(logged | yet_to_arrive, 0.0, 1.0)
    low, high = bounds.T
    return Scaling(logged, size, low, high, centre=np.full(len(low), 0.5)), origin


def _useful_shares(motion: ca.Function, grid: TimeGrid, origin: np.ndarray) -> np.ndarray:
    """Return the share of each effort's range within which to try it: 1, unless the range is far too wide.

    The lightest trial must be light: at its first pace, it should not move any z by 1 in the whole horizon.
    """
    fleets = motion.size1_in(1)
    unfished, _ = motion(origin, 0)
    useful = np.ones(fleets)
    for fleet, alone in enumerate(np.eye(fleets)):
        for narrowing in _NARROWINGS:
            useful[fleet] = narrowing
            fished, _ = motion(origin, alone * narrowing * _SHARES[0])
            moved = abs(fished.full() - unfished.full()) * grid.intervals
            if not (moved[np.isfinite(moved)] > 1).any():
                break
    return useful


def _lightest_trial(cvodes: ca.Function, scaling: Scaling, origin: np.ndarray, useful: np.ndarray) -> Plan:
    """Try rising efforts, and then the extremes: every fleet at its most, none at all, and each alone."""
    each_alone = np.eye(len(scaling.low))
    rising = np.outer(_SHARES, useful)
    for shares in (*rising, 1.0, 0.0, *each_alone):
        trial = constant_trial(cvodes, scaling, origin, shares)
        if trial is not None:
            return trial
    raise NoPath(
        "at every constant effort tried, a stock runs out or blows up, or a formula is undefined. "
        "See which with simulate, and try a shorter horizon, another start or other bounds"
    )


def _heaviest_sparing_trial(cvodes: ca.Function, scaling: Scaling, light: Plan, useful: np.ndarray) -> Plan:
    peaks = scaling.stocks(light.z[:, 1:]).max(axis=1)
    enough = _SPARED * _late_stocks(scaling, light) - _DIED_OUT * peaks
    for share in reversed(_SHARES):
        trial = constant_trial(cvodes, scaling, light.z[:, 0], share * useful)
        if trial is not None and (_late_stocks(scaling, trial) >= enough).all():
            return trial
    return light


def constant_trial(
    cvodes: ca.Function, scaling: Scaling, origin: np.ndarray, held: float | np.ndarray
) -> Plan | None:
    """Return the path with the levels `held`, or None if a stock runs out or cannot be followed."""
    levels = np.ones(cvodes.size_in("u")) * np.reshape(held, (-1, 1))
    found = replay(cvodes, origin, levels)
    if found is None or (found.ends[~scaling.logged] <= _RUN_OUT).any():
        return None
    return Plan(np.column_stack([origin, found.ends]), levels)


def _late_stocks(scaling: Scaling, trial: Plan) -> np.ndarray:
    """Return each stock's mean over the second half of the horizon."""
    halfway = trial.levels.shape[1] // 2
    return scaling.stocks(trial.z[:, halfway + 1 :]).mean(axis=1)
