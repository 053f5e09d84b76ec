"""A map of named regions."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from helpers.plot._axes import name_axes
from helpers.plot._maps import Marks
from helpers.plot._region_map import draw_regions, numbered_region
from helpers.plot._text import Words, text


def regions(
    first: ArrayLike,
    second: ArrayLike,
    names: ArrayLike,
    xlabel: Words = "first effort",
    ylabel: Words = "second effort",
    marks: Marks = None,
    *,
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Map a grid of names, with a colour for each name.

    Args:
        first, second: The rising values along the horizontal axis, and along the vertical.
        names: The string `names[i, j]` belongs to `first[i]` and `second[j]`.
        xlabel, ylabel: The words for the two axes.
        marks: A dict from name to a point (first, second) to mark.
        title: The question that the figure answers.
        ax: The axes to draw in. By default there is a new figure.

    >>> from helpers import plot
    >>> import numpy as np
    >>> efforts = np.linspace(0, 1, 21)
    >>> E, F = np.meshgrid(efforts, efforts, indexing="ij")
    >>> plot.regions(efforts, efforts, np.where(E + F < 1, "safe", "overfished"))
    """
    found, numbers = np.unique_inverse(np.asarray(names, dtype=str))
    looks = []
    for number, name in enumerate(found):
        looks.append(numbered_region(text(name), number))
    ax = draw_regions(first, second, numbers, looks, marks, ax)
    name_axes(ax, title, xlabel, ylabel)
