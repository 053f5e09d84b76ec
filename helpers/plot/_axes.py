"""Axes in the course's look, whether or not `use_style` has been called."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from helpers.plot._looks import GREY, GRID, INK
from helpers.plot._text import Words, text

Panels = Axes | Sequence[Axes] | np.ndarray | None

SIZE = (7.0, 4.0)  # inches


def one_panel(ax: Panels, size: tuple[float, float]) -> Axes:
    """Return the reader's axes, or new ones in a figure of this size."""
    return _panels(ax, 1, size)[0]


def stacked_panels(ax: Panels, count: int) -> list[Axes]:
    """Return `count` axes one above another: new ones, the reader's own, or the reader's one divided."""
    width, least_height = SIZE
    height = max(least_height, 1.3 + 1.35 * count)
    axes = _panels(ax, count, (width, height))
    axes[0].figure.align_ylabels(axes)
    return axes


def listed(ax: Panels) -> list[Axes]:
    """Return whatever the reader gave as `ax` in a flat list."""
    return list(np.array(ax, dtype=object).flat)


def _panels(ax: Panels, count: int, size: tuple[float, float]) -> list[Axes]:
    if ax is None:
        figure = plt.figure(figsize=size, facecolor="white", layout="constrained")
        ax = figure.subplots(count, sharex=True)
    axes = listed(ax)
    all_axes = all(isinstance(panel, Axes) for panel in axes)
    if not all_axes or len(axes) not in (1, count):
        raise ValueError(f"ax must be one matplotlib axes, or one for each panel ({count} here).")
    if len(axes) < count:
        axes = _divide(axes[0], count)
    for panel in axes:
        dress(panel)
    return axes


def _divide(ax: Axes, count: int) -> list[Axes]:
    place = ax.get_subplotspec()
    if place is None:
        raise ValueError(f"This plot has {count} panels: give an ax made by plt.subplots, or one for each.")
    grid = place.subgridspec(count, 1)
    ax.set_subplotspec(grid[0])
    axes = [ax]
    for row in range(1, count):
        axes.append(ax.figure.add_subplot(grid[row], sharex=ax))
    for upper in axes[:-1]:
        upper.tick_params(labelbottom=False)
    return axes


def dress(ax: Axes) -> None:
    """Style one axes directly, leaving matplotlib's global settings alone."""
    ax.set(facecolor="white", axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color(GREY)
    ax.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    ax.grid(True, color=GRID, linewidth=0.8)
    if ax.get_xscale() == ax.get_yscale() == "linear":
        ax.ticklabel_format(useOffset=False)


def name_axes(ax: Axes, title: Words | None = None, x: Words | None = None, y: Words | None = None) -> None:
    """Set whichever of the title and the two axis labels are given."""
    if title is not None:
        ax.set_title(text(title), loc="left", size=11, weight="bold", color=INK, pad=10, wrap=True)
    if x is not None:
        ax.set_xlabel(text(x), color=INK)
    if y is not None:
        ax.set_ylabel(text(y), color=INK)
