"""A figure that is redrawn many times a second: only its lines change, over a cached background."""

import math
import struct
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import PlaceHolderLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from helpers.plot._text import Words
from helpers.plot.style import dress, legend, legend_columns, name_axes

WIDTH, HEIGHT = 7.0, 3.8  # inches, at 100 pixels each


@dataclass(frozen=True, eq=False)
class Curve:
    """One line of a frame. Its name is in matplotlib's notation, and `look` is fixed for that name."""

    name: str
    xs: np.ndarray
    ys: np.ndarray
    look: dict[str, Any]
    panel: int = 0


class Screen:
    """Panels one above another, outside pyplot, that turn a list of curves into a PNG."""

    def __init__(self, title: Words | None, xlabel: Words, ylabels: list[Words], from_zero: bool) -> None:
        # Fixed margins, so that the axes never jump. With no engine, saving would bring in the default.
        fixed = PlaceHolderLayoutEngine(adjust_compatible=True, colorbar_gridspec=True)
        self.figure = Figure((WIDTH, HEIGHT), dpi=100, facecolor="white", layout=fixed)
        self.canvas = FigureCanvasAgg(self.figure)
        self.axes = list(self.figure.subplots(len(ylabels), sharex=True, squeeze=False)[:, 0])
        for ax, ylabel in zip(self.axes, ylabels, strict=True):
            dress(ax)
            name_axes(ax, y=ylabel)
            ax.yaxis.set_major_locator(MaxNLocator(6 if len(ylabels) == 1 else 3, steps=[1, 2, 5, 10]))
            ax.ticklabel_format(scilimits=(-3, 6))
        name_axes(self.axes[0], title)
        name_axes(self.axes[-1], x=xlabel)
        self.figure.align_ylabels(self.axes)
        self._top = 0.42 if title else 0.2
        self._from_zero = from_zero
        self._lines: list[Line2D] = []
        self._layout: Any = None
        self._limits: list[Any] = [None] * (len(self.axes) + 1)  # horizontal, then each panel's vertical
        self._background: Any = None

    def draw(self, curves: list[Curve]) -> bytes:
        """Return the picture, having redrawn the axes only if their limits or the legend must change."""
        layout = [(curve.name, curve.look, curve.panel) for curve in curves]
        if layout != self._layout:
            self._background = self._layout = None
            self._make_lines(curves)
            self._layout = layout
        for line, curve in zip(self._lines, curves, strict=True):
            line.set_data(curve.xs, curve.ys)
        data = [[curve.xs for curve in curves]]
        data += [[curve.ys for curve in curves if curve.panel == panel] for panel in range(len(self.axes))]
        limits = [self._fit(old, arrays) for old, arrays in zip(self._limits, data, strict=True)]
        if self._limits[0] is None:
            limits[0] = _crossed(data[0]) or limits[0]
        if self._background is None or limits != self._limits:
            self._background, self._limits = None, limits
            self._draw_background()
        self.canvas.restore_region(self._background)
        for line in self._lines:
            self.figure.draw_artist(line)
        return _png(np.asarray(self.canvas.buffer_rgba()))

    def forget_limits(self) -> None:
        self._limits = [None] * len(self._limits)

    def _make_lines(self, curves: list[Curve]) -> None:
        for ax in self.axes:
            for line in list(ax.lines):
                line.remove()
        self._lines = [
            self.axes[curve.panel].plot([], [], label=curve.name, animated=True, **curve.look)[0]
            for curve in curves
        ]
        entries = {curve.name: Line2D([], [], **curve.look) for curve in curves if len(self.axes) == 1}
        self.figure.subplots_adjust(left=0.145, right=0.97, top=1 - self._top / HEIGHT, hspace=0.16)
        rows = math.ceil(len(entries) / legend_columns(self.axes[-1], list(entries)))
        self.figure.subplots_adjust(bottom=min(0.6 + 0.21 * rows, 2) / HEIGHT)
        legend(self.axes[-1], entries)

    def _fit(self, old: tuple[float, float] | None, arrays: list[np.ndarray]) -> tuple[float, float]:
        """Keep the limits while the data stay inside and fill a tenth of them; else leave room to grow."""
        values = np.concatenate([[], *arrays])
        values = values[abs(values) < 1e150]
        if not values.size:
            return old or (0.0, 1.0)
        low, high = float(values.min()), float(values.max())
        if low > 0 and (self._from_zero or low <= 0.47 * high or high - low < 1e-6 * high):
            low = 0.0
        span = high - low if high - low > 1e-9 * abs(low) else abs(low) or 1.0
        if old is not None and old[0] <= low and high <= old[1] and span > 0.1 * (old[1] - old[0]):
            return old
        room = (0.2 if old is None else 0.5) * span
        return low - (room if low else 0.03 * span), low + span + room

    def _draw_background(self) -> None:
        self.axes[0].set_xlim(self._limits[0])
        for ax, limits in zip(self.axes, self._limits[1:], strict=True):
            ax.set_ylim(limits)
        self.canvas.draw()
        self._background = self.canvas.copy_from_bbox(self.figure.bbox)


def _crossed(arrays: list[np.ndarray]) -> tuple[float, float] | None:
    """Return the ends of an axis such as time, which needs no margin since a curve runs its whole length."""
    values = np.concatenate([[], *arrays])
    for array in arrays:
        whole = array.size > 1 and np.isfinite(values).all() and np.ptp(array) == np.ptp(values)
        if whole and (np.diff(array) > 0).all():
            return float(array[0]), float(array[-1])
    return None


def _png(pixels: np.ndarray) -> bytes:
    """Encode RGBA pixels with no filter and the lightest compression, which is faster than Pillow's way."""

    def chunk(kind: bytes, body: bytes) -> bytes:
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each row opens with its filter, 0
    rows[:, 1:] = pixels.reshape(height, -1)
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    body = zlib.compress(rows.data, 1)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", body) + chunk(b"IEND", b"")
