"""Maps over two quantities: a surface, or regions with names."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter

from helpers.model.inputs import read_array
from helpers.plot._describe import DECORATION, set_summary, share, summarise
from helpers.plot._text import Words, text
from helpers.plot.style import GREY, INK, legend, name_axes, panels

_SIZE = (6.6, 4.7)
_SURFACE = ListedColormap(mpl.colormaps["YlGnBu_r"](np.linspace(0.12, 0.97, 256)))
# Paul Tol's light colours, which stay apart for colour-blind readers and let black marks show.
_FILLS = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")
_HATCHES = ("", "..", "\\\\", "xx")
_MARKS = (("*", 15, "#D55E00"), ("o", 8, "white"), ("s", 7.5, INK), ("D", 7, "#E69F00"), ("^", 9, "#CC79A7"))

Marks = Mapping[Any, ArrayLike] | None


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
    """Plot contours of `height[i, j]` at `first[i]` and `second[j]`; NaN is left blank.

    `feasible` is a grid of booleans, or of numbers that are positive inside, which gives a truer edge.
    The colours span the heights inside it, and the outside is hatched.
    """
    heights = _numbers(height, "height")
    xs, ys = read_grid(first, second, heights.shape, "height")
    margin = np.ones(heights.shape) if feasible is None else _numbers(feasible, "feasible")
    read_grid(first, second, margin.shape, "feasible")
    inside, points = margin > 0, _read_marks(marks)
    if not np.isfinite(heights).any():
        raise ValueError("height has no finite value to plot.")
    (ax,) = panels(ax, size=_SIZE)

    known = inside & np.isfinite(heights)
    levels = _levels(heights[known if known.any() else np.isfinite(heights)])
    surface = np.ma.masked_invalid(heights.T)
    filled: Any = ax.contourf(xs, ys, surface, levels, cmap=_SURFACE, extend="both")
    ax.contour(xs, ys, surface, levels, colors="white", linewidths=0.4, linestyles="-").set_gid(DECORATION)
    filled.set_label(text(label))
    set_summary(filled, f"{summarise(np.where(inside, heights, np.nan))}; feasible: {share(inside)}")
    bar = ax.figure.colorbar(filled, ax=ax, extendfrac=0, pad=0.03, aspect=28)
    bar.set_label(text(label), color=INK)
    bar.ax.tick_params(color=GREY, labelcolor=INK, labelsize=9)
    bar.outline.set(visible=False)

    entries = {}
    if not inside.all():
        if np.asarray(feasible).dtype == bool:
            margin = gaussian_filter(margin, 1.5, mode="nearest") - 0.5  # rounds off the grid's steps
        entries["not feasible"] = _hatch_outside(
            ax, xs, ys, np.nan_to_num(margin, nan=-1, posinf=1, neginf=-1)
        )
    _finish(ax, xs, ys, points, entries)
    name_axes(ax, title, xlabel, ylabel)


def _levels(heights: np.ndarray) -> np.ndarray:
    """Return round levels. A deep loss is cut short, so that it does not take all the colours."""
    low, high = heights.min(), heights.max()
    if high > 0 and np.mean(heights > 0) > 0.1:
        low = max(low, -high)
    return np.asarray(
        MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high if high > low else low + 1)
    )


def _hatch_outside(ax: Axes, xs: np.ndarray, ys: np.ndarray, margin: np.ndarray) -> Patch:
    veil = ax.contourf(xs, ys, margin.T, [margin.min() - 1, 0], colors=[(1, 1, 1, 0.72)], hatches=["//"])
    veil.set(gid=DECORATION, hatchcolor="#A9B0B8", hatch_linewidth=0.6, zorder=2.1)
    if margin.max() > 0 > margin.min():
        ax.contour(xs, ys, margin.T, [0], colors=INK, linewidths=1.6, zorder=2.2).set_gid(DECORATION)
    return Patch(facecolor="white", edgecolor=GREY, hatch="////", lw=0.8)


def regions(
    first: ArrayLike,
    second: ArrayLike,
    names: ArrayLike,
    xlabel: Words = "first effort",
    ylabel: Words = "second effort",
    marks: Marks = None,
    *,
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Colour the point at `first[i]` and `second[j]` by the string `names[i, j]`."""
    grid = np.asarray(names, dtype=str)
    found, codes = np.unique(grid, return_inverse=True)
    classes = {text(name): fill(number) for number, name in enumerate(found)}
    ax = draw_regions(first, second, codes.reshape(grid.shape), list(classes.items()), marks, ax)
    name_axes(ax, title, xlabel, ylabel)


def fill(number: int) -> dict[str, Any]:
    """Return the look of a map's region: eight colours, and then the same with hatching."""
    lap, colour = divmod(number, len(_FILLS))
    return {"facecolor": _FILLS[colour], "hatch": _HATCHES[lap % len(_HATCHES)]}


def draw_regions(
    first: ArrayLike,
    second: ArrayLike,
    codes: np.ndarray,
    classes: list[tuple[str, dict[str, Any]]],
    marks: Marks,
    ax: Axes | None,
) -> Axes:
    """Draw the cells whose code is k with the name and look `classes[k]`, for each code that occurs."""
    xs, ys = read_grid(first, second, codes.shape, "The map")
    present, points = np.unique(codes), _read_marks(marks)
    if len(present) > len(_FILLS) * len(_HATCHES):
        raise ValueError(f"The map has {len(present)} regions; {len(_FILLS) * len(_HATCHES)} is the limit.")
    (ax,) = panels(ax, size=_SIZE)
    # Each cell is split in two a hair's breadth from its edge, so that contours follow the cells exactly.
    fine = [np.repeat(_edges(grid), 2)[1:-1] for grid in (xs, ys)]
    entries = {}
    for code in present:
        name, look = classes[code]
        cells = (codes == code).repeat(2, axis=0).repeat(2, axis=1).T.astype(float)
        area: Any = ax.contourf(*fine, cells, [0.4, 2], colors=[look["facecolor"]], hatches=[look["hatch"]])
        area.set(label=name, hatchcolor=GREY, hatch_linewidth=0.6)
        set_summary(area, share(codes == code))
        entries[name] = Patch(edgecolor=GREY, lw=0, **look)
    _finish(ax, xs, ys, points, entries)
    return ax


def _edges(grid: np.ndarray) -> np.ndarray:
    return np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])


def read_grid(first: Any, second: Any, shape: tuple[int, ...], what: str) -> tuple[np.ndarray, np.ndarray]:
    xs, ys = read_array(first, "first"), read_array(second, "second")
    for name, grid in (("first", xs), ("second", ys)):
        if grid.ndim != 1 or len(grid) < 2 or not (np.diff(grid) > 0).all():
            raise ValueError(f"{name} must be a rising list of two or more numbers, as from np.linspace.")
    if shape != (len(xs), len(ys)):
        raise ValueError(
            f"{what} has shape {shape}, but first and second need {(len(xs), len(ys))}, "
            "as from np.meshgrid(first, second, indexing='ij')."
        )
    return xs, ys


def _numbers(grid: Any, what: str) -> np.ndarray:
    try:
        return np.ma.filled(np.ma.asarray(grid).astype(float), np.nan)
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be a grid of numbers.") from None


def _read_marks(marks: Marks) -> dict[str, np.ndarray]:
    if not isinstance(marks, Mapping | None):
        raise ValueError("marks must be a dict from name to point, as in {'best': (1, 2)}.")
    points = {text(name): read_array(at, f"The mark {name}") for name, at in (marks or {}).items()}
    for name, point in points.items():
        if point.shape != (2,):
            raise ValueError(f"The mark {name} needs two numbers, one for each axis.")
    return points


def _finish(ax: Axes, xs: np.ndarray, ys: np.ndarray, points: dict[str, np.ndarray], entries: dict) -> None:
    marked = {}
    for number, (name, point) in enumerate(points.items()):
        shape, size, face = _MARKS[number % len(_MARKS)]
        look: dict[str, Any] = {
            "marker": shape,
            "ms": size,
            "mfc": face,
            "mec": INK,
            "mew": 0.9,
            "ls": "",
            "zorder": 5,
        }
        (marked[name],) = ax.plot(*point, label=name, clip_on=False, **look)
    corners = np.array([(xs[0], ys[0]), (xs[-1], ys[-1]), *points.values()])
    ax.set_xlim(corners[:, 0].min(), corners[:, 0].max())
    ax.set_ylim(corners[:, 1].min(), corners[:, 1].max())
    ax.grid(False)
    legend(ax, marked | entries)
