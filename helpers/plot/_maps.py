"""What all maps over two quantities share: their grid, their marked points and their hatching."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from numpy.typing import ArrayLike

from helpers.model.inputs import read_array
from helpers.plot._inputs import read_named
from helpers.plot._legend import Entries, legend
from helpers.plot._looks import INK, in_turn

Marks = Mapping[Any, ArrayLike] | None

MAP_SIZE = (6.6, 4.7)  # inches
_MARKERS = (  # shape, size, colour
    ("*", 15, "#D55E00"),
    ("o", 8, "white"),
    ("s", 7.5, INK),
    ("D", 7, "#E69F00"),
    ("^", 9, "#CC79A7"),
)


def read_grid(first: Any, second: Any, shape: tuple[int, ...], what: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the values along the two axes, having checked that they suit `what`, which has this shape."""
    xs = read_array(first, "first")
    ys = read_array(second, "second")
    for name, values in (("first", xs), ("second", ys)):
        if values.ndim != 1 or len(values) < 2 or np.diff(values).min() <= 0:
            raise ValueError(f"{name} must be a rising list of two or more numbers, as from np.linspace.")
    needed = (len(xs), len(ys))
    if shape != needed:
        raise ValueError(
            f"{what} has shape {shape}, but first and second need {needed}, "
            "as from np.meshgrid(first, second, indexing='ij')."
        )
    return xs, ys


def read_marks(marks: Marks) -> dict[str, np.ndarray]:
    points = read_named(marks, "marks must be a dict from name to point, as in {'best': (1, 2)}.")
    for name, point in points.items():
        if read_array(point, f"The mark {name}").shape != (2,):
            raise ValueError(f"The mark {name} needs two numbers, one for each axis.")
        points[name] = np.array(point, float)
    return points


def colour_hatching(area: ContourSet, colour: str) -> None:
    """Hatching takes the colour of the edge, in every version of matplotlib. The edge itself has no width."""
    area.set(edgecolor=colour, linewidth=0, hatch_linewidth=0.6)


def finish_map(ax: Axes, xs: np.ndarray, ys: np.ndarray, marks: dict[str, Any], areas: Entries) -> None:
    """Draw the marks, fit the axes to them and the grid, and add the legend."""
    entries = {}
    for number, (name, point) in enumerate(marks.items()):
        shape, size, colour = in_turn(_MARKERS, number)
        (marker,) = ax.plot(*point, label=name, ls="", zorder=5, clip_on=False)
        marker.set(marker=shape, ms=size, mfc=colour, mec=INK, mew=0.9)
        entries[name] = marker
    corners = [(xs[0], ys[0]), (xs[-1], ys[-1])]
    across, up = np.transpose([*corners, *marks.values()])
    ax.set_xlim(across.min(), across.max())
    ax.set_ylim(up.min(), up.max())
    ax.grid(False)
    legend(ax, entries | areas)
