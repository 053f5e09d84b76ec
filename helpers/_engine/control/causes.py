"""Why a search may have failed, and what to try. Each cause is named only where there is a sign of it."""

import math

import numpy as np

from helpers._engine.control.first_guesses import constant_trial
from helpers._engine.control.plan import NoPath, Plan, TooFast
from helpers._engine.control.problem import ScaledFishery
from helpers._engine.control.refine import fastest_rate
from helpers._engine.control.replay import across_horizon
from helpers._engine.control.rough import rough_steps
from helpers._engine.control.runge_kutta import shooting
from helpers._engine.control.windows import USABLE_SPAN

_BLOWN_UP = 1e12  # times a stock's usual size
_WIDE = 1e-3  # bounds are far too wide if the stocks can bear no more than this share of an effort's range
_AMPLE = 20  # times the effort that the stocks can bear, which makes a generous bound
_LONG_INTERVAL = 5  # times the model's shortest time scale: an effort held for so long cannot steer


def with_likely_cause(failure: NoPath, problem: ScaledFishery, light: Plan) -> NoPath:
    """Add to a failure's reason each sign of a cause, or else what is worth trying. `light` is a guess."""
    if _blows_up(problem, light):
        return NoPath(
            f"{failure}. Under some constant efforts a stock blows up, so there may be no best path. "
            "Check the signs in the rates, or shorten the horizon"
        )
    advice = _wide_bounds(problem) + _far_horizon(problem)
    if not isinstance(failure, TooFast):  # which has said so already
        advice += _long_intervals(problem, light)
        advice = advice or ["Try a shorter horizon, narrower bounds or another number of intervals"]
    return NoPath(". ".join([str(failure), *advice]))


def _blows_up(problem: ScaledFishery, light: Plan) -> bool:
    """Whether, at an extreme of effort, CVODES cannot follow the stocks and fixed steps see one soar."""
    grid, scaling = problem.grid, problem.scaling
    cvodes = across_horizon(problem.motion, grid)
    shoot = shooting(problem.motion, grid, rough_steps(problem, [light]))
    too_high = np.where(scaling.logged, math.log(_BLOWN_UP), _BLOWN_UP)
    for level in (0.0, 1.0):
        z = light.z[:, 0]
        if constant_trial(cvodes, scaling, z, level) is not None:
            continue
        for _ in range(grid.intervals):
            end, _ = shoot(np.append(z, np.full(len(scaling.low), level)))
            z = end.full().ravel()
            if (z > too_high).any():
                return True
    return False


def _wide_bounds(problem: ScaledFishery) -> list[str]:
    scaling = problem.scaling
    if scaling.centre.min() > _WIDE:
        return []
    bearable = scaling.centre * (scaling.high - scaling.low)
    ample = np.minimum(scaling.low + _AMPLE * bearable, scaling.high)
    numbers = ", ".join(f"{bound:.2g}" for bound in ample)
    return [f"The bounds allow far more effort than the stocks can bear: try upper bounds near {numbers}"]


def _far_horizon(problem: ScaledFishery) -> list[str]:
    grid = problem.grid
    if grid.discount * grid.horizon <= USABLE_SPAN:
        return []
    enough = USABLE_SPAN / grid.discount
    return [f"Rent after t = {enough:.3g} is discounted to almost nothing: try that as the horizon"]


def _long_intervals(problem: ScaledFishery, light: Plan) -> list[str]:
    time_scales = fastest_rate(problem.motion, [light])
    if time_scales < _LONG_INTERVAL:
        return []
    return [
        f"Each interval is {time_scales:.0f} times the model's shortest time scale: "
        "try a shorter horizon or more intervals"
    ]
