"""The flow and the nullclines in the plane of the two species in `rows`, with the others absent.

`top` holds the stock at which each of the two axes ends.
"""

from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes

from helpers._engine.view import View
from helpers.plot._legend import Entries
from helpers.plot._looks import COLOURS
from helpers.plot._text import text

# As shares of an axis:
_ARROW_PLACES = np.linspace(0.035, 0.965, 17)
_ARROW_LENGTH = 0.03
_NULLCLINE_PLACES = np.linspace(1e-6, 1, 241)  # off the axes, where growth may have no value


def draw_flow(ax: Axes, view: View, rows: list[int], top: np.ndarray) -> None:
    """Draw arrows of equal length, which show the way that the stocks move."""
    stocks = _grid(view, rows, top, _ARROW_PLACES)
    rates = view.rates(stocks)[rows]
    with np.errstate(all="ignore"):
        speed = np.hypot(rates[0] / top[0], rates[1] / top[1])
        arrows = np.ma.masked_invalid(_ARROW_LENGTH * rates / speed)
    ax.quiver(
        *stocks[rows],
        *arrows,
        angles="xy",
        scale_units="xy",
        scale=1,
        pivot="mid",
        color="#B9C0C8",
        width=0.0028,
        headwidth=4.5,
    )
    ax.grid(False)


def draw_nullclines(ax: Axes, view: View, rows: list[int], top: np.ndarray) -> Entries:
    """Draw the curve on which each species' growth is zero, and return their entries for the legend."""
    stocks = _grid(view, rows, top, _NULLCLINE_PLACES)
    xs, ys = stocks[rows]
    growth = np.ma.masked_invalid(view.growth(stocks))
    entries = {}
    for row in rows:
        contours: Any = contour_generator(xs, ys, growth[row], line_type="ChunkCombinedNan")
        curve = contours.lines(0.0)[0][0]  # all its pieces in one array, with NaN between them
        if curve is not None:
            name = f"nullcline of {text(view.model.states[row])}"
            (entries[name],) = ax.plot(*curve.T, color=COLOURS[row], lw=2, label=name)
    return entries


def _grid(view: View, rows: list[int], top: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Return the stocks of all species (species x up x across) on a square grid in the plane."""
    stocks = np.zeros((view.n, len(shares), len(shares)))
    stocks[rows] = np.meshgrid(shares * top[0], shares * top[1])
    return stocks
