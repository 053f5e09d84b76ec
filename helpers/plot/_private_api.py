"""All that the plots need from libraries and that their documentation does not promise.

Each has a test that names it, in tests/plot/test_private_api.py.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import Stroke
from matplotlib.text import Text
from sympy.core.alphabets import greeks


def is_colour_bar(ax: Axes) -> bool:
    return ax.get_label() == "<colorbar>"


def contour_range(contours: Any) -> np.ndarray:
    """Return the lowest and highest of the heights from which contours were drawn."""
    return np.array([contours.zmin, contours.zmax])


def contour_labels(ax: Axes) -> list[Text]:
    """Return the numbers that `clabel` has written along contours."""
    labels: list[Text] = []
    for artist in ax.collections:
        labels += getattr(artist, "labelTexts", [])
    return labels


def colour_3d_axis(axis: Any, line: str, grid: str) -> None:
    """Colour one axis of a 3-D plot, and its grid, on which `Axes.grid` and `set_color` have no effect."""
    axis.line.set_color(line)
    axis.gridlines.set_path_effects([Stroke(foreground=grid)])


def is_greek(name: str) -> bool:
    return name.lower() in greeks
