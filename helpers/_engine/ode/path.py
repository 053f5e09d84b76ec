"""One path: a dash through all of it if nothing gets in the way, and otherwise a walk, a step at a time."""

import warnings

import numpy as np
from scipy.integrate import ODEintWarning

from helpers._engine.ode.coordinates import to_coordinates, to_stocks
from helpers._engine.ode.lsoda import dash
from helpers._engine.ode.walk import walk
from helpers._engine.view import View


def follow(view: View, start: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, str]:
    """Return the stocks (species x the times reached), and why they end early, or "" if they do not."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # SciPy warns when LSODA fails, which the walk deals with.
        warnings.filterwarnings("ignore", category=ODEintWarning)
        warnings.filterwarnings("ignore", category=UserWarning, module="scipy")
        u = to_coordinates(view, start)
        path, message = None, ""
        if view.per_head.all():
            path = dash(view, u, times - times[0])
        if path is None:
            path, message = walk(view, u, times)
        stocks = to_stocks(view, path)
    stocks[:, 0] = start  # not rounded by the logarithm
    return stocks, message
