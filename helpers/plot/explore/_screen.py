"""A figure that is redrawn many times a second: only its lines change, over a cached background."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import PlaceHolderLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from helpers.plot._axes import dress, listed, name_axes
from helpers.plot._legend import key, legend, legend_columns
from helpers.plot._looks import GREY, INK, Look
from helpers.plot._png import SHOWN_DPI, quick_png, small_png
from helpers.plot._text import Words, text
from helpers.plot.explore._limits import Limits, fitted_limits, spanned_limits

WIDTH_PIXELS = 700
HEIGHT_PIXELS = 380
_WIDTH = WIDTH_PIXELS / SHOWN_DPI  # inches
_HEIGHT = HEIGHT_PIXELS / SHOWN_DPI
_LINE_LENGTH = 96  # letters, under a still picture


@dataclass(frozen=True, eq=False)
class Curve:
    """One line of a frame. Its name is in matplotlib's notation, and `look` is fixed for that name."""

    name: str
    xs: np.ndarray
    ys: np.ndarray
    look: Look
    panel: int = 0


class Screen:
    """Panels one above another, outside pyplot, that turn a list of curves into a PNG.

    What is cached is forgotten before it is replaced, so that an interrupt leaves nothing stale.
    """

    def __init__(self, title: Words | None, xlabel: Words, ylabels: Sequence[Words], from_zero: bool) -> None:
        # Fixed margins, so that the axes never jump. With no engine, saving would bring in the default.
        fixed = PlaceHolderLayoutEngine(adjust_compatible=True, colorbar_gridspec=True)
        self.figure = Figure((_WIDTH, _HEIGHT), dpi=SHOWN_DPI, facecolor="white", layout=fixed)
        self.canvas = FigureCanvasAgg(self.figure)
        self.axes = listed(self.figure.subplots(len(ylabels), sharex=True))

        ticks = 6 if len(ylabels) == 1 else 3
        for ax, ylabel in zip(self.axes, ylabels, strict=True):
            dress(ax)
            name_axes(ax, y=ylabel)
            ax.yaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            ax.ticklabel_format(scilimits=(-3, 6))
        name_axes(self.axes[0], title)
        name_axes(self.axes[-1], x=xlabel)
        self.figure.align_ylabels(self.axes)

        self._headroom = 0.42 if title else 0.2  # inches
        self._from_zero = from_zero
        self._lines: list[Line2D] = []
        self._layout: list | None = None  # the name, look and panel of each line
        self._limits: dict[str | int, Limits] = {}  # under "x", and under the number of each panel
        self._background: Any = None  # the pixels of all but the lines

    def draw(self, curves: list[Curve]) -> bytes:
        """Return the picture, having redrawn the axes only if their limits or the legend must change."""
        layout = [(curve.name, curve.look, curve.panel) for curve in curves]
        if layout != self._layout:
            self._background = None
            self._layout = None
            self._make_lines(curves)
            self._arrange(curves)
            self._layout = layout
        for line, curve in zip(self._lines, curves, strict=True):
            line.set_data(curve.xs, curve.ys)

        limits = self._limits_for(curves)
        if self._background is None or limits != self._limits:
            self._background = None
            self._limits = limits
            self._draw_background()
        self.canvas.restore_region(self._background)
        for line in self._lines:
            self.figure.draw_artist(line)
        return quick_png(np.asarray(self.canvas.buffer_rgba()))

    def forget_limits(self) -> None:
        self._limits = {}

    def still(self, status: str, invitation: str) -> tuple[bytes, dict[str, int]]:
        """Return the `small_png` of the last picture, with the status line and an invitation under it."""
        lines = textwrap.wrap(status, _LINE_LENGTH)
        upper = "\n".join(lines)
        lower = "\n" * len(lines) + textwrap.fill(invitation, _LINE_LENGTH)
        notes = []
        for words, colour in ((upper, INK), (lower, GREY)):
            note = self.figure.text(0.02, 0, text(words), va="top", size=9, color=colour, linespacing=1.5)
            notes.append(note)
        try:
            return small_png(self.figure)
        finally:
            for note in notes:
                note.remove()

    def _make_lines(self, curves: list[Curve]) -> None:
        for ax in self.axes:
            for line in list(ax.lines):
                line.remove()
        self._lines = []
        for curve in curves:
            ax = self.axes[curve.panel]
            self._lines += ax.plot([], [], label=curve.name, animated=True, **curve.look)

    def _arrange(self, curves: list[Curve]) -> None:
        """Set the margins, with room for a legend under the axes. Several panels need no legend."""
        self.figure.subplots_adjust(left=0.145, right=0.97, top=1 - self._headroom / _HEIGHT, hspace=0.16)
        ax = self.axes[-1]
        entries = {}
        if len(self.axes) == 1:
            entries = {curve.name: key(**curve.look) for curve in curves}
        rows = math.ceil(len(entries) / legend_columns(ax, entries))
        room = min(0.6 + 0.21 * rows, 2)  # inches
        self.figure.subplots_adjust(bottom=room / _HEIGHT)
        legend(ax, entries)

    def _limits_for(self, curves: list[Curve]) -> dict[str | int, Limits]:
        old = self._limits
        xs = [curve.xs for curve in curves]
        across = None if old else spanned_limits(xs)
        limits: dict[str | int, Limits] = {"x": across or fitted_limits(old.get("x"), xs, self._from_zero)}
        for panel in range(len(self.axes)):
            ys = [curve.ys for curve in curves if curve.panel == panel]
            limits[panel] = fitted_limits(old.get(panel), ys, self._from_zero)
        return limits

    def _draw_background(self) -> None:
        self.axes[0].set_xlim(self._limits["x"])
        for panel, ax in enumerate(self.axes):
            ax.set_ylim(self._limits[panel])
        self.canvas.draw()
        self._background = self.canvas.copy_from_bbox(self.figure.bbox)
