"""Replay efforts with a second integrator, CVODES, which chooses its own steps whatever the search took."""

import math
from dataclasses import dataclass

import casadi as ca
import numpy as np

from helpers._engine.control.guard import interruptibly
from helpers._engine.control.plan import LocalOptimum
from helpers._engine.control.time_grid import TimeGrid

# The errors that are allowed, all relative.
_PATH_ERROR = 1e-4  # a table shows four digits
_VALUE_ERROR = 1e-6  # and five of the value
_INTERVAL_ERROR = 3e-8  # if no interval errs by more, a path that still drifts is unstable, not inaccurate
_LEAST_EARNINGS = 1e-3  # is added to the size of the earnings, so that a value of 0 can pass

# CVODES's own tolerances.
_FOR_A_GUESS = 1e-6
_FOR_THE_PATH = 1e-9  # errors add up over the intervals, and must stay well below _VALUE_ERROR
_FOR_AN_INTERVAL = 1e-11  # well below _INTERVAL_ERROR

# CVODES gives up on an interval after the first of these and its share of the second.
_STEPS_EACH = 500
_STEPS_SHARED = 200_000


@dataclass(frozen=True, eq=False)
class Replay:
    """What CVODES finds at the end of each interval."""

    ends: np.ndarray  # z, as species x intervals
    earnings: np.ndarray  # since CVODES last started


def replay(cvodes: ca.Function, z: np.ndarray, levels: np.ndarray) -> Replay | None:
    """Follow the levels from z. Return None if the integrator fails, or a number is not finite."""
    try:
        result = interruptibly(cvodes, x0=z, u=levels)
    except RuntimeError:
        return None
    ends = result["xf"].full()
    earnings = result["qf"].full().ravel()
    if np.isfinite(ends).all() and np.isfinite(earnings).all():
        return Replay(ends, earnings)
    return None


def error_from_start(motion: ca.Function, grid: TimeGrid, optimum: LocalOptimum, stiff: bool) -> float:
    """Return the error of the path or its value against one replay, as a multiple of what is allowed."""
    plan = optimum.plan
    cvodes = _across_interval(motion, grid, _FOR_THE_PATH, stiff)
    end_to_end = cvodes.mapaccum("end_to_end", grid.intervals, ["x0"], ["xf"])
    found = replay(end_to_end, plan.z[:, 0], plan.levels)
    if found is None:
        return math.inf
    path_error = _relative_error(found.ends, plan.z[:, 1:])
    difference = grid.discount_factors @ (found.earnings - optimum.earnings)
    gross_value = grid.discount_factors @ (abs(optimum.earnings) + _LEAST_EARNINGS)
    value_error = abs(difference) / gross_value
    return max(path_error / _PATH_ERROR, value_error / _VALUE_ERROR)


def error_by_interval(motion: ca.Function, grid: TimeGrid, optimum: LocalOptimum, stiff: bool) -> float:
    """Return the worst error of an interval replayed on its own, as a multiple of what is allowed."""
    plan = optimum.plan
    cvodes = _across_interval(motion, grid, _FOR_AN_INTERVAL, stiff)
    found = replay(cvodes.map(grid.intervals), plan.z[:, :-1], plan.levels)
    if found is None:
        return math.inf
    ends_error = _relative_error(found.ends, optimum.ends)
    earnings_error = _relative_error(found.earnings, optimum.earnings)
    gap = _relative_error(optimum.ends, plan.z[:, 1:])  # is left by IPOPT, and no number of steps closes it
    return max(ends_error / _INTERVAL_ERROR, earnings_error / _INTERVAL_ERROR, gap / _PATH_ERROR)


def _relative_error(found: np.ndarray, expected: np.ndarray) -> float:
    sizes = np.maximum(abs(expected), 1)
    return float(np.max(abs(found - expected) / sizes))


def across_horizon(motion: ca.Function, grid: TimeGrid) -> ca.Function:
    """Return CVODES for a rough run through every interval, which suits efforts that never change."""
    stops = list(range(1, grid.intervals + 1))
    return ca.integrator("replay", "cvodes", _system(motion, grid), 0, stops, _options(grid, _FOR_A_GUESS))


def _across_interval(motion: ca.Function, grid: TimeGrid, tolerance: float, stiff: bool) -> ca.Function:
    """Return CVODES for one interval, with the same inputs and outputs.

    Inside, the earnings are one more state. That controls their error in half the time of a quadrature.
    """
    system = _system(motion, grid)
    system["x"] = ca.vertcat(system["x"], ca.SX.sym("earnings"))
    system["ode"] = ca.vertcat(system["ode"], system.pop("quad"))
    options = {
        "linear_multistep_method": "adams",  # quicker off the mark than BDF, and each interval starts afresh
        "nonlinear_solver_iteration": "newton" if stiff else "functional",
    }
    cvodes = ca.integrator("replay", "cvodes", system, 0, [1], _options(grid, tolerance) | options)
    z, levels = motion.mx_in()
    end = cvodes(x0=ca.vertcat(z, 0), u=levels)["xf"]
    return ca.Function("interval", [z, levels], [end[:-1], end[-1]], ["x0", "u"], ["xf", "qf"])


def _system(motion: ca.Function, grid: TimeGrid) -> dict[str, ca.SX]:
    z, levels = motion.sx_in()
    t = ca.SX.sym("t")
    rates, rent = motion(z, levels)
    earning_rate = ca.exp(-grid.decay * t) * rent / grid.mean_discount
    return {"t": t, "x": z, "u": levels, "ode": rates, "quad": earning_rate}


def _options(grid: TimeGrid, tolerance: float) -> dict[str, float | str]:
    return {
        "linear_multistep_method": "bdf",
        "nonlinear_solver_iteration": "newton",
        "abstol": tolerance,
        "reltol": tolerance,
        "max_num_steps": _STEPS_EACH + _STEPS_SHARED // grid.intervals,
        "disable_internal_warnings": True,
        "show_eval_warnings": False,
    }
