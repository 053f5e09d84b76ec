"""A quantity such as the rent, over a grid of two efforts."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter

from helpers.plot._axes import name_axes, one_panel
from helpers.plot._describe import AREA_SUMMARIES, DECORATION
from helpers.plot._looks import GREY, INK
from helpers.plot._maps import MAP_SIZE, Marks, colour_hatching, finish_map, read_grid, read_marks
from helpers.plot._summaries import array_summary, region_summary
from helpers.plot._text import Words, text

_SHADES = ListedColormap(mpl.colormaps["YlGnBu_r"](np.linspace(0.12, 0.97, 256)))  # without the extremes
_VEIL = (1, 1, 1, 0.72)  # white, through which the surface still shows
_BLUR = 1.5  # cells: enough to round off the steps in the edge of a grid of booleans
_ENOUGH_GAIN = 0.1  # if more of the map than this is above zero, the colours are spent on that part


def effort_surface(
    first: ArrayLike,
    second: ArrayLike,
    height: ArrayLike,
    *,
    feasible: ArrayLike | None = None,
    marks: Marks = None,
    xlabel: Words = "first effort",
    ylabel: Words = "second effort",
    label: Words = "rent",
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Plot the filled contours of a height over two efforts, hatched where they are not feasible.

    Args:
        first, second: The rising values along the horizontal axis, and along the vertical.
        height: `height[i, j]` belongs to `first[i]` and `second[j]`. NaN is left blank.
        feasible: A grid of booleans, or of numbers that are positive inside, which gives a truer edge.
            The colours span the heights inside it.
        marks: A dict from name to a point (first, second) to mark.
        xlabel, ylabel, label: The words for the two axes and for the colour bar.
        title: The question that the figure answers.
        ax: The axes to draw in. By default there is a new figure.

    >>> from helpers import plot
    >>> import numpy as np
    >>> efforts = np.linspace(0, 1, 21)
    >>> E, F = np.meshgrid(efforts, efforts, indexing="ij")
    >>> rent = E * (1 - E) + F * (1 - F)
    >>> plot.effort_surface(efforts, efforts, rent, feasible=1.5 - E - F, marks={"best": (0.5, 0.5)})
    """
    heights = _read_numbers(height, "height")
    xs, ys = read_grid(first, second, heights.shape, "height")
    margin = np.ones(heights.shape) if feasible is None else _read_numbers(feasible, "feasible")
    read_grid(first, second, margin.shape, "feasible")
    points = read_marks(marks)
    if not np.isfinite(heights).any():
        raise ValueError("height has no finite value to plot.")
    inside = margin > 0

    ax = one_panel(ax, MAP_SIZE)
    _draw_surface(ax, xs, ys, heights, inside, text(label))
    entries = {}
    if not inside.all():
        if np.asarray(feasible).dtype == bool:
            margin = gaussian_filter(margin, _BLUR, mode="nearest") - 0.5
        entries["not feasible"] = _hatch_outside(ax, xs, ys, margin)
    finish_map(ax, xs, ys, points, entries)
    name_axes(ax, title, xlabel, ylabel)


def _read_numbers(grid: Any, what: str) -> np.ndarray:
    try:
        return np.ma.filled(np.ma.asarray(grid).astype(float), np.nan)
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be a grid of numbers.") from None


def _draw_surface(
    ax: Axes, xs: np.ndarray, ys: np.ndarray, heights: np.ndarray, inside: np.ndarray, label: str
) -> None:
    feasible_heights = np.where(inside, heights, np.nan)
    levels = _levels(feasible_heights if np.isfinite(feasible_heights).any() else heights)
    surface = np.ma.masked_invalid(heights.T)
    filled = ax.contourf(xs, ys, surface, levels, cmap=_SHADES, extend="both")
    filled.set_label(label)
    AREA_SUMMARIES[filled] = f"{array_summary(feasible_heights)}; feasible: {region_summary(inside)}"
    lines = ax.contour(xs, ys, surface, levels, colors="white", linewidths=0.4, linestyles="-")
    lines.set_gid(DECORATION)

    bar = ax.figure.colorbar(filled, ax=ax, extendfrac=0, pad=0.03, aspect=28)
    bar.set_label(label, color=INK)
    bar.ax.tick_params(color=GREY, labelcolor=INK, labelsize=9)
    bar.outline.set(visible=False)


def _levels(heights: np.ndarray) -> Any:
    """Return round levels. A deep loss is cut short, so that it does not take all the colours."""
    heights = heights[np.isfinite(heights)]
    low = heights.min()
    high = heights.max()
    if np.mean(heights > 0) > _ENOUGH_GAIN:
        low = max(low, -high)
    if high == low:
        high = low + 1
    return MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)


def _hatch_outside(ax: Axes, xs: np.ndarray, ys: np.ndarray, margin: np.ndarray) -> Patch:
    """Veil and hatch where the margin is negative, draw the edge, and return the legend's key."""
    margin = np.nan_to_num(margin.T, nan=-1, posinf=1, neginf=-1)
    veil = ax.contourf(xs, ys, margin, [margin.min() - 1, 0], colors=[_VEIL], hatches=["//"], zorder=2.1)
    veil.set_gid(DECORATION)
    colour_hatching(veil, "#A9B0B8")
    if margin.min() < 0 < margin.max():
        edge = ax.contour(xs, ys, margin, [0], colors=INK, linewidths=1.6, zorder=2.2)
        edge.set_gid(DECORATION)
    return Patch(facecolor="white", edgecolor=GREY, hatch="////", lw=0.8)
