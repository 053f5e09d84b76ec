"""The axes of a phase portrait, and the paths, equilibria and names in them, in two dimensions or three.

`top` holds the stock at which each axis ends.
"""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d import proj3d

from helpers.plot._axes import one_panel
from helpers.plot._describe import DECORATION
from helpers.plot._looks import EQUILIBRIA, GREY, INK, PATH, START
from helpers.plot._private_api import colour_3d_axis

_SHORTEST_WITH_ARROW = 0.05  # of an axis: the arrowhead would hide a shorter path
_ARROWHEAD = {
    "arrowstyle": "-|>",
    "color": PATH["color"],
    "lw": 0,
    "shrinkA": 0,
    "shrinkB": 0,
    "mutation_scale": 19,
}


def phase_axes(ax: Any, top: np.ndarray) -> Axes:
    """Return the reader's axes, or new ones, running from zero to `top`."""
    if len(top) == 2:
        ax = one_panel(ax, (6.4, 4.8))
        ax.set_xlim(-0.025 * top[0], top[0])
        ax.set_ylim(-0.03 * top[1], top[1])
        return ax

    if ax is None:
        figure = plt.figure(figsize=(6.4, 5.2), facecolor="white", layout="constrained")
        ax = figure.add_subplot(projection="3d", facecolor="white")
    ax.view_init(elev=20, azim=-62)
    ax.set_xlim(0, top[0])
    ax.set_ylim(0, top[1])
    ax.set_zlim(0, top[2])
    ax.set_box_aspect((4.6, 4, 3.2), zoom=1.08)
    ax.computed_zorder = False
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_pane_color("#F4F6F8")
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        colour_3d_axis(axis, line=GREY, grid="#DADEE3")
    ax.tick_params(color=GREY, labelcolor=INK, labelsize=9, pad=1)
    # Matplotlib leaves the labels of 3-D axes out when it crops a figure; this keeps room for them.
    ax.text2D(1.2, 0.5, " ", transform=ax.transAxes, gid=DECORATION)
    return ax


def draw_path(ax: Axes, stocks: np.ndarray, top: np.ndarray, name: str) -> None:
    """Draw a path (species x times) up to where it leaves the picture, with its start and an arrowhead."""
    outside = (top < stocks.T).any(axis=1)
    if outside.any():
        end = outside.argmax()
        if len(top) == 2:  # flat axes cut a line off at their edge, so it may cross that
            end += 1
        stocks = stocks[:, :end]
    ax.plot(*stocks, label=name, zorder=3, **PATH)
    ax.plot(*stocks[:, :1], gid=DECORATION, zorder=3, **START)

    steps = np.diff(stocks).T / top
    travelled = np.append(0, np.linalg.norm(steps, axis=1).cumsum())
    length = travelled[-1]
    if length > _SHORTEST_WITH_ARROW:
        distance = min(0.4 * length, 0.35)  # early on, before the paths run together
        tail = [np.interp(distance, travelled, stock) for stock in stocks]
        head = [np.interp(distance + 0.01, travelled, stock) for stock in stocks]
        ax.add_artist(_Note("", head, tail, textcoords="data", arrowprops=_ARROWHEAD, zorder=4))


def draw_equilibria(ax: Axes, points: np.ndarray, kind: str) -> Line2D:
    """Mark equilibria (points x species). In space, dotted lines help the eye to place the stable ones."""
    if ax.name == "3d" and kind.startswith("stable"):
        for x, y, z in points:
            gap = (np.nan, np.nan, np.nan)
            down_to_x_axis = [(x, y, z), (x, y, 0), (x, 0, 0)]
            across_to_y_axis = [(x, y, 0), (0, y, 0)]
            corners = np.vstack([down_to_x_axis, gap, across_to_y_axis])
            ax.plot(*corners.T, color=GREY, lw=0.9, ls=":", gid=DECORATION)
    (markers,) = ax.plot(*points.T, label=kind, zorder=5, **EQUILIBRIA[kind])
    return markers


def draw_name(ax: Axes, name: str, point: np.ndarray) -> None:
    halo = withStroke(linewidth=3, foreground="white")
    note = _Note(name, point, textcoords="offset points")
    note.set(color=INK, size=11, path_effects=[halo], zorder=6, clip_on=False)
    ax.add_artist(note)


class _Note(Annotation):
    """Words beside a point, or an arrow from `tail` to it, which follow 3-D axes when they are turned."""

    def __init__(self, words: str, point: Any, tail: Any = None, **look: Any) -> None:
        super().__init__(words, xy=(0, 0), xytext=(7, 7), in_layout=False, **look)
        self.point = point
        self.tail = tail

    def draw(self, renderer: Any) -> None:
        self.xy = _on_page(self.axes, self.point)
        if self.tail is not None:
            self.xyann = _on_page(self.axes, self.tail)
        super().draw(renderer)


def _on_page(ax: Any, point: Any) -> tuple[float, float]:
    if len(point) == 3:
        point = proj3d.proj_transform(*point, ax.get_proj())
    return float(point[0]), float(point[1])
