"""A map of which equilibrium each run of a sweep reaches."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from helpers.model import Model
from helpers.model.inputs import as_list
from helpers.plot._axes import name_axes
from helpers.plot._inputs import read_point
from helpers.plot._maps import Marks
from helpers.plot._outcomes import FAILED, UNSETTLED, community_name, species_scales
from helpers.plot._region_map import draw_regions, numbered_region
from helpers.plot._text import Words, text, three_digits
from helpers.solve.sweep import Sweep

_ARRIVED = 0.02  # of each species' largest stock: as near as the eye can tell on a plot


def basins(
    result: Sweep,
    equilibria: Any,
    first: ArrayLike,
    second: ArrayLike,
    xlabel: Words = "first start",
    ylabel: Words = "second start",
    marks: Marks = None,
    *,
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Map the equilibrium at which each run of a sweep ends.

    A run has arrived if every stock is within 2% of that species' largest stock from the equilibrium.
    Runs that have arrived at none get a region of their own, and so do runs that failed.

    Args:
        result: A result of `sweep`, whose run [i, j] belongs to `first[i]` and `second[j]`.
        equilibria: A sequence of equilibria or points, or a dict from name to one.
        first, second: The rising values along the horizontal axis, and along the vertical.
        xlabel, ylabel: The words for the two axes.
        marks: A dict from name to a point (first, second) to mark.
        title: The question that the figure answers.
        ax: The axes to draw in. By default there is a new figure.

    >>> from helpers import Model, plot, sweep
    >>> import numpy as np
    >>> rivals = Model({"x": "x(3 - x - 2y)", "y": "y(2 - x - y)"})
    >>> stocks = np.linspace(0.1, 3, 10)
    >>> ends = sweep(rivals, {}, [stocks[:, None], stocks], 40)
    >>> plot.basins(ends, {"x wins": (3, 0), "y wins": (0, 2)}, stocks, stocks)
    """
    scales = species_scales(result, first, second)
    names, points = _read_equilibria(result.model, equilibria)

    distances = []  # equilibria x first x second
    for point in points:
        gaps = abs(result.y - point.reshape(-1, 1, 1)) / scales
        distances.append(gaps.max(axis=0))
    numbers = np.argmin(distances, axis=0)
    arrived = np.min(distances, axis=0) < _ARRIVED
    numbers[~arrived] = len(points)  # UNSETTLED
    numbers[~result.ok] = len(points) + 1  # FAILED

    # The largest basins get the plainest colours.
    sizes = [np.count_nonzero(numbers == number) for number in range(len(points))]
    largest_first = sorted(range(len(points)), key=lambda number: -sizes[number])
    regions = []
    for number, name in enumerate(names):
        regions.append(numbered_region(name, largest_first.index(number)))
    ax = draw_regions(first, second, numbers, [*regions, UNSETTLED, FAILED], marks, ax)
    name_axes(ax, title, xlabel, ylabel)


def _read_equilibria(model: Model, equilibria: Any) -> tuple[list[str], list[np.ndarray]]:
    """Return the equilibria's names, which are the reader's own if there are any, and their points."""
    is_named = isinstance(equilibria, Mapping)
    given = as_list(equilibria.values() if is_named else equilibria)
    if not given:
        raise ValueError("basins needs at least one equilibrium.")
    points = [read_point(model, one, "An equilibrium") for one in given]
    if is_named:
        return list(map(text, equilibria)), points
    names = []
    for point in points:
        stocks = ", ".join(map(three_digits, point))
        names.append(f"{community_name(model, point > 0)} at ({stocks})")
    return names, points
