"""A map in which each cell of a grid takes the colour of its region."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from helpers.plot._axes import one_panel
from helpers.plot._describe import AREA_SUMMARIES
from helpers.plot._looks import GREY, in_turn
from helpers.plot._maps import MAP_SIZE, Marks, colour_hatching, finish_map, read_grid, read_marks
from helpers.plot._summaries import region_summary

# Paul Tol's light colours, which stay apart for colour-blind readers and let black marks show.
_FILLS = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")
_HATCHES = ("", "..", "\\\\", "xx")
_MOST_REGIONS = len(_FILLS) * len(_HATCHES)


@dataclass(frozen=True)
class MapRegion:
    name: str
    colour: str
    hatch: str = ""


def numbered_region(name: str, number: int) -> MapRegion:
    """Return a region with the look of this number: eight colours, and then the same with hatching."""
    lap, fill = divmod(number, len(_FILLS))
    return MapRegion(name, _FILLS[fill], in_turn(_HATCHES, lap))


def draw_regions(
    first: ArrayLike,
    second: ArrayLike,
    numbers: np.ndarray,
    regions: list[MapRegion],
    marks: Marks,
    ax: Axes | None,
) -> Axes:
    """Draw the cell at `first[i]` and `second[j]` as part of `regions[numbers[i, j]]`."""
    xs, ys = read_grid(first, second, numbers.shape, "The map")
    points = read_marks(marks)
    present = np.unique(numbers)
    if len(present) > _MOST_REGIONS:
        raise ValueError(f"The map has {len(present)} regions; {_MOST_REGIONS} is the limit.")

    ax = one_panel(ax, MAP_SIZE)
    entries = {}
    for number in present:
        region = regions[number]
        _draw_cells(ax, xs, ys, numbers == number, region)
        entries[region.name] = Patch(facecolor=region.colour, hatch=region.hatch, edgecolor=GREY, lw=0)
    finish_map(ax, xs, ys, points, entries)
    return ax


def _draw_cells(ax: Axes, xs: np.ndarray, ys: np.ndarray, inside: np.ndarray, region: MapRegion) -> None:
    """Fill the cells as one shape. Each has its value at all four corners, so a contour follows its sides."""
    corners = np.kron(inside.T, np.ones((2, 2)))
    area = ax.contourf(
        _cell_sides(xs),
        _cell_sides(ys),
        corners,
        levels=[0.4, 2],  # between which lies 1, but not 0
        colors=[region.colour],
        hatches=[region.hatch],
    )
    area.set_label(region.name)
    colour_hatching(area, GREY)
    AREA_SUMMARIES[area] = region_summary(inside)


def _cell_sides(values: np.ndarray) -> np.ndarray:
    """Return where each cell begins and ends. Neighbours meet half way."""
    halfway = (values[1:] + values[:-1]) / 2
    return np.hstack([values[0], halfway.repeat(2), values[-1]])
