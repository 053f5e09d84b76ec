"""A map of which species are left at the end of a sweep."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from helpers.model import Model
from helpers.plot._axes import name_axes
from helpers.plot._maps import Marks
from helpers.plot._outcomes import FAILED, UNSETTLED, community_name, species_scales
from helpers.plot._region_map import MapRegion, draw_regions, numbered_region
from helpers.plot._text import Words
from helpers.solve.sweep import Sweep, end_drift

# Stocks, as shares of the species' largest in the sweep:
_RARE = 1e-3  # too small to be seen on a plot
_GONE = 1e-100  # lost even if it is not falling

# Rates, as shares of the terms that make them up:
_FALLING = -1e-6  # clear of the integrator's error
_AT_REST = 3e-3  # loose, as a run nears its equilibrium slowly by a region's edge


def survivors(
    result: Sweep,
    first: ArrayLike,
    second: ArrayLike,
    xlabel: Words = "first effort",
    ylabel: Words = "second effort",
    marks: Marks = None,
    *,
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Map which species are left at the end of each run of a sweep.

    A species is lost if it ends under a thousandth of its largest stock in the sweep, and is falling.
    Runs that are still moving, as on a cycle, get a region of their own, and so do runs that failed.

    Args:
        result: A result of `sweep`, whose run [i, j] belongs to `first[i]` and `second[j]`.
        first, second: The rising values along the horizontal axis, and along the vertical.
        xlabel, ylabel: The words for the two axes.
        marks: A dict from name to a point (first, second) to mark.
        title: The question that the figure answers.
        ax: The axes to draw in. By default there is a new figure.

    >>> from helpers import Model, plot, sweep
    >>> import numpy as np
    >>> model = Model({"x": "x(1 - x - E)", "y": "y(1 - y - F)"})
    >>> efforts = np.linspace(0.1, 1.9, 10)
    >>> ends = sweep(model, {"E": efforts[:, None], "F": efforts}, [0.5, 0.5], 200)
    >>> plot.survivors(ends, efforts, efforts)
    """
    scales = species_scales(result, first, second)
    drift = end_drift(result)  # like result.y, it is species x first x second
    dwindling = (result.y <= _RARE * scales) & (drift < _FALLING)
    lost = dwindling | (result.y <= _GONE * scales)
    at_rest = abs(drift) <= _AT_REST
    settled = result.ok & (lost | at_rest).all(axis=0)

    # Each community has a code, in which the loss of species k counts 2**k.
    codes = np.tensordot(2 ** np.arange(len(lost)), lost, axes=1)
    found = sorted(np.unique(codes[settled]).tolist(), key=_richest_first)

    numbers = np.where(result.ok, len(found), len(found) + 1)  # UNSETTLED, or FAILED
    regions = []
    for number, code in enumerate(found):
        runs = settled & (codes == code)
        numbers[runs] = number
        alive = ~lost[:, runs].any(axis=1)
        regions.append(_region(result.model, alive, code, number))
    ax = draw_regions(first, second, numbers, [*regions, UNSETTLED, FAILED], marks, ax)
    name_axes(ax, title, xlabel, ylabel)


def _richest_first(code: int) -> tuple[int, int]:
    losses = code.bit_count()
    return losses, -code


def _region(model: Model, alive: np.ndarray, code: int, number: int) -> MapRegion:
    name = community_name(model, alive)
    if not alive.any():
        return MapRegion(name, "#C9CDD2")
    if len(alive) <= 3:  # there are colours enough for each community to have the same one in every map
        return numbered_region(name, code)
    return numbered_region(name, number)
