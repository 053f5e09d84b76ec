"""One look for every figure, whether or not `use_style` has been called."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from IPython import get_ipython
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation
from PIL import Image

from helpers.plot._describe import describe
from helpers.plot._text import Words, text

# Okabe and Ito's colours, then some of Paul Tol's: both sets were made for colour-blind readers.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#332288", "#882255", "#999933", "#117733", "#AA4499", "#661100"),
)
FLEET_COLOURS = ("#5B3A8C", "#B8860B", "#4D4D4D", "#A23B55")
INK = "#24292F"
GREY = "#7A828A"
GRID = "#E8EAED"
SIZE = (7.0, 4.0)
DPI = 150  # shown at 100 pixels an inch, so that a figure is sharp on a dense screen

FILLED: dict[str, Any] = {"marker": "o", "ls": "", "ms": 8, "mec": INK, "mfc": INK, "mew": 1.4}
OPEN: dict[str, Any] = FILLED | {"mfc": "white"}

Panels = Axes | Sequence[Axes] | np.ndarray | None

_STYLE: dict[Any, Any] = {
    "figure.figsize": SIZE,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.family": "DejaVu Sans",
    "text.color": INK,
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.facecolor": "white",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlepad": 10,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "lines.linewidth": 2,
    "legend.frameon": False,
    "legend.fontsize": 9,
    **{f"{axis}tick.color": GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 9 for axis in "xy"},
}


def use_style() -> None:
    """Give matplotlib the course's look.

    In a notebook each figure then also carries a coarse description of its data as its plain text,
    which nbval compares although it never compares pictures.
    """
    shell = get_ipython()
    if shell is not None and hasattr(shell, "kernel"):
        plt.close(plt.figure())  # the first figure starts the backend, which resets the formatters
        formatters = shell.display_formatter.formatters
        formatters["text/plain"].for_type(Figure, lambda figure, out, _: out.text(describe(figure)))
        formatters["image/png"].for_type(Figure, small_png)
    mpl.rcParams.update(_STYLE)


def small_png(figure: Figure) -> tuple[bytes, dict[str, int]]:
    """Return the figure in 256 colours, a third of the usual size, and the width at which to show it."""
    full, small = io.BytesIO(), io.BytesIO()
    options = {"compress_level": 0}
    figure.savefig(full, format="png", dpi=DPI, bbox_inches="tight", facecolor="white", pil_kwargs=options)
    image = Image.open(full).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(small, "png", optimize=True)
    return small.getvalue(), {"width": round(image.width * 100 / DPI)}


def tint(colour: str, share: float) -> tuple[float, float, float]:
    """Return the colour with `share` of it replaced by white."""
    red, green, blue = (part + share * (1 - part) for part in to_rgb(colour))
    return red, green, blue


def panels(ax: Panels, count: int = 1, size: tuple[float, float] = SIZE) -> list[Axes]:
    """Return `count` axes one above another: new ones, the reader's own, or the reader's one divided."""
    if ax is None:
        figure = plt.figure(figsize=size, facecolor="white", layout="constrained")
        axes = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
    else:
        axes = list(np.ravel(np.array(ax, dtype=object)))
        if not all(isinstance(one, Axes) for one in axes) or len(axes) not in (1, count):
            raise ValueError(f"ax must be one matplotlib axes, or one for each panel ({count} here).")
        if len(axes) < count:
            axes = _divide(axes[0], count)
    for one in axes:
        dress(one)
    return axes


def stack(ax: Panels, count: int) -> list[Axes]:
    """Return `panels` in a figure tall enough for them, with their labels in line."""
    axes = panels(ax, count, (SIZE[0], max(SIZE[1], 1.3 + 1.35 * count)))
    axes[0].figure.align_ylabels(axes)
    return axes


def _divide(ax: Axes, count: int) -> list[Axes]:
    place = ax.get_subplotspec()
    if place is None:
        raise ValueError(f"This plot has {count} panels: give an ax made by plt.subplots, or one for each.")
    grid = place.subgridspec(count, 1)
    ax.set_subplotspec(grid[0])
    axes = [ax, *(ax.figure.add_subplot(grid[row], sharex=ax) for row in range(1, count))]
    for upper in axes[:-1]:
        upper.tick_params(labelbottom=False)
    return axes


def dress(ax: Axes) -> None:
    """Style one axes directly, leaving matplotlib's global settings alone."""
    ax.set_facecolor("white")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color(GREY)
    ax.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    ax.grid(True, color=GRID, linewidth=0.8)
    ax.set_axisbelow(True)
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


def key(**style: Any) -> Line2D:
    """Return a line that appears only in a legend."""
    return Line2D([], [], **style)


def legend_columns(ax: Axes, names: Sequence[str]) -> int:
    """Return how many columns of these names fit under the axes, with the rows evenly filled."""
    shown = [re.sub(r"\\[A-Za-z]+|[${}_]", "", name) for name in names]
    widths = [0.62 + 0.068 * len(name) for name in shown]
    room = 1.1 * ax.bbox.width / ax.figure.dpi
    for rows in range(1, len(names)):
        columns = math.ceil(len(names) / rows)
        if sum(max(column) for column in np.array_split(widths, columns)) <= room:
            return columns
    return 1


def legend(ax: Axes, entries: dict[str, Any], drop: float = 0.5) -> None:
    """Put a legend `drop` inches under the axes, where it can cover no data."""
    if not entries:
        return
    figure = ax.get_figure(root=True)
    assert figure is not None
    ax.legend(
        list(entries.values()),
        list(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -drop, figure.dpi_scale_trans),
        ncols=legend_columns(ax, list(entries)),
        frameon=False,
        fontsize=9,
        labelcolor=INK,
        borderaxespad=0,
        columnspacing=1.6,
        handletextpad=0.6,
    )
