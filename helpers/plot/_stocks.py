"""The vertical axis of a stock: where it starts, what it is called, and whether others may share it."""

import numpy as np
from matplotlib.axes import Axes

MOST_PANELS = 4  # more are too flat to read
_UNEQUAL = 15  # a stock this many times smaller than another is lost on a shared linear axis


def unequal(stocks: np.ndarray) -> bool:
    """Tell whether these stocks (species x times) differ too much in size to share a linear axis."""
    peaks = stocks.max(axis=1)
    least = peaks[peaks > 0].min(initial=np.inf)
    return peaks.max() > _UNEQUAL * least


def need_own_panels(stocks: np.ndarray) -> bool:
    return len(stocks) <= MOST_PANELS and unequal(stocks)


def caption_width(panels: int) -> int:
    """Return how many letters fit along the side of one of this many panels."""
    return 40 // panels + 3


def start_at_zero(ax: Axes) -> None:
    """Start the vertical axis just under zero, so that an extinct stock is still seen."""
    top = ax.dataLim.y1
    if top <= 0:
        top = 1
    ax.set_ylim(-0.03 * top, 1.08 * top)
