"""The typical size of each stock and effort, by which a solver makes its work independent of units."""

import numpy as np

from helpers._engine.roots.steady_states import steady_states
from helpers._engine.view import View

# Shares of the way from the least effort to the most. A species may persist only when its rival is fished.
_SHARES = (0, 0.03, 0.3, 1)


def typical_scale(view: View, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return a positive typical size for each entry of z. `low` and `high` bound the free parameters."""
    stocks = _stock_scale(view, low, high)
    efforts = _effort_scale(view, stocks, low, high)
    return np.append(stocks, efforts)


def _stock_scale(view: View, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return each species' largest equilibrium at the least effort, or at more if it has none there."""
    scale = np.zeros(view.n)
    for share in _SHARES:
        efforts = low + share * (high - low)
        points = steady_states(view.fixing(efforts)).points
        scale = np.maximum(scale, points.max(axis=0, initial=0))
        if scale.all():
            break
    scale[scale == 0] = scale.max() or 1.0
    return scale


def _effort_scale(view: View, stocks: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return the effort that would take all of a species' gains. It may be far below the effort's limit."""
    z = np.append(stocks, low)
    gains = view.growth.sizes(z) / 2  # near rest, half of the terms are gains and half are losses
    effects = view.growth.slopes(z)[:, view.n :]  # species x efforts
    with np.errstate(all="ignore"):
        rivals = gains[:, None] / abs(effects)
    rival = rivals.max(axis=0, where=np.isfinite(rivals), initial=0)
    rival[rival == 0] = np.inf
    scale = np.minimum(rival, high - low)
    scale[scale == 0] = 1.0
    return scale
