"""A legend under the axes, where it can cover no data."""

import math
import re
from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from helpers.plot._looks import INK

Entries = dict[str, Any]  # each name in a legend, and the artist to show beside it

_MARKUP = re.compile(r"\\[A-Za-z]+|[${}_]")  # the part of a formula that takes no room
_KEY_WIDTH = 0.62  # inches, with the gaps on either side
_LETTER_WIDTH = 0.068  # inches, on average
_OVERHANG = 1.1  # a legend may be a little wider than its axes


def key(**look: Any) -> Line2D:
    """Return a line that appears only in a legend."""
    return Line2D([], [], **look)


def legend(ax: Axes, entries: Entries, drop: float = 0.5) -> None:
    """Put a legend `drop` inches under the axes."""
    if not entries:
        return
    lowered = ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans)
    ax.legend(
        list(entries.values()),
        list(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + lowered,
        ncols=legend_columns(ax, entries),
        frameon=False,
        fontsize=9,
        labelcolor=INK,
        borderaxespad=0,
        columnspacing=1.6,
        handletextpad=0.6,
    )


def legend_columns(ax: Axes, names: Collection[str]) -> int:
    """Return how many columns of these names fit under the axes, with the rows evenly filled."""
    widths = []
    for name in names:
        letters = _MARKUP.sub("", name)
        widths.append(_KEY_WIDTH + _LETTER_WIDTH * len(letters))
    room = _OVERHANG * ax.bbox.width / ax.figure.dpi
    for rows in range(1, len(names)):
        count = math.ceil(len(names) / rows)
        columns = np.array_split(widths, count)
        if sum(map(max, columns)) <= room:
            return count
    return 1
