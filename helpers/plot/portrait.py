"""Phase portraits: paths and equilibria in the plane or in space."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d import proj3d

from helpers._engine.numeric import evaluate, growth_rates
from helpers._engine.stability import spectrum
from helpers.model import Model
from helpers.model.inputs import Values, read_number, read_start, read_values
from helpers.plot._describe import DECORATION
from helpers.plot._text import Words, caption, text
from helpers.plot.dynamics import Species, chosen, read_point
from helpers.plot.style import COLOURS, FILLED, GREY, INK, OPEN, key, legend, name_axes, panels
from helpers.solve.equilibria import equilibria
from helpers.solve.simulate import simulate

PATH = "#4A5568"
START: dict[str, Any] = {"marker": "o", "ls": "", "ms": 3.5, "color": PATH}
MARKERS = {
    "stable": FILLED,
    "stable only within this face": FILLED | {"fillstyle": "left", "mfcalt": "white"},
    "not stable": OPEN,
    "undecided": OPEN | {"marker": "D", "ms": 6.5},
}


def sample_times(t_end: float, count: int) -> np.ndarray:
    """Return evenly spaced times, with more near zero, where a fast species settles."""
    end = read_number(t_end, "t_end")
    if end <= 0:
        raise ValueError(f"t_end is {end:g}; it must be positive.")
    even = np.linspace(0, end, count)
    return np.concatenate([[0], np.geomspace(1e-2 * even[1], even[10], 70)[:-1], even[10:]])


def marker_name(stability: str) -> str:
    return stability if stability in MARKERS else "not stable"


def phase_portrait(
    model: Model,
    values: Values,
    starts: Any,
    t_end: float,
    *,
    species: Species = None,
    names: Mapping[Any, Any] | None = None,
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Plot the paths from `starts` among the equilibria, for two species or three.

    `species` picks two or three of a larger model. If the rest start at zero and stay there the picture
    is that face; if not, it is a projection, which has no flow or nullclines. `names` maps a name to
    the point or equilibrium beside which to write it.
    """
    rows = chosen(model, species)
    if len(rows) not in (2, 3):
        raise ValueError(f"A phase portrait shows two or three species, not {len(rows)}: pick with species=.")
    if ax is not None and (getattr(ax, "name", "") == "3d") != (len(rows) == 3):
        raise ValueError("Three species need an ax made with projection='3d', and two need an ordinary one.")
    if not isinstance(names, Mapping | None):
        raise ValueError("names must be a dict from name to point, as in {'E1': (1, 0)}.")
    named = {text(name): read_point(model, at, f"The point {name}") for name, at in (names or {}).items()}
    begins = _read_starts(model, starts)
    paths = [simulate(model, values, start, sample_times(t_end, 2000)) for start in begins]
    hidden = [row for row in range(len(model.states)) if row not in rows]
    face = not any(path.y[hidden].any() for path in paths)
    points = _classified(model, values, rows, hidden if face else [])
    extent = [*begins, *(path.y.max(axis=1) for path in paths if path.ok), *named.values()]
    extent += [point for group in points.values() for point in group]
    top = np.max(extent, axis=0)[rows] * (1.08 if all(path.ok for path in paths) else 2)
    top[top == 0] = 1

    ax = _plane(ax, top) if len(rows) == 2 else _space(ax, top)
    entries = _flow(ax, model, values, rows, top) if face and len(rows) == 2 else {}
    for number, path in enumerate(paths, 1):
        _draw_path(ax, path.y[rows], top, f"path {number}")
    entries["path from a start"] = key(color=PATH, lw=1.4)
    for name, group in points.items():
        where = np.transpose(group)[rows]
        if len(rows) == 3 and name.startswith("stable"):
            _drop_lines(ax, where)
        (entries[name],) = ax.plot(*where, label=name, zorder=5, **MARKERS[name])
    for name, point in named.items():
        halo = [withStroke(linewidth=3, foreground="white")]
        ax.add_artist(
            _Note(name, point[rows], color=INK, size=11, path_effects=halo, zorder=6, clip_on=False)
        )
    for axis, row in zip("xyz", rows, strict=False):
        getattr(ax, f"set_{axis}label")(caption(model, model.states[row]), color=INK)
    name_axes(ax, title)
    legend(ax, entries, 0.5 if len(rows) == 2 else 0.25)


def _read_starts(model: Model, starts: Any) -> list[np.ndarray]:
    several = isinstance(starts, Sequence | np.ndarray) and any(np.iterable(start) for start in starts)
    return [read_start(model.states, start) for start in (starts if several else [starts])]


def _classified(model: Model, values: Any, rows: list[int], absent: list[int]) -> dict[str, list[np.ndarray]]:
    """Group the equilibria that lack the `absent` species by the marker that each should get."""
    groups: dict[str, list[np.ndarray]] = {name: [] for name in MARKERS}
    for found in equilibria(model, values):
        point, name = np.asarray(found.point, float), marker_name(found.stability)
        if point[absent].any():
            continue
        if absent and name != "stable":
            block = evaluate(model, model.jacobian[rows, rows], point, read_values(model.parameters, values))
            if np.isfinite(block).all() and spectrum(block.reshape(len(rows), -1))[1] == "stable":
                name = "stable only within this face"
        groups[name].append(point)
    return {name: group for name, group in groups.items() if group}


def _plane(ax: Axes | None, top: np.ndarray) -> Axes:
    (ax,) = panels(ax, size=(6.4, 4.8))
    ax.set(xlim=(-0.025 * top[0], top[0]), ylim=(-0.03 * top[1], top[1]))
    return ax


def _space(ax: Any, top: np.ndarray) -> Axes:
    if ax is None:
        figure = plt.figure(figsize=(6.4, 5.2), facecolor="white", layout="constrained")
        ax = figure.add_subplot(projection="3d", facecolor="white")
    ax.view_init(elev=20, azim=-62)
    ax.set(xlim=(0, top[0]), ylim=(0, top[1]), zlim=(0, top[2]))
    ax.set_box_aspect((4.6, 4, 3.2), zoom=1.08)
    ax.computed_zorder = False
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_pane_color("#F4F6F8")
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.line.set_color(GREY)
        axis._axinfo["grid"]["color"] = "#DADEE3"
    ax.tick_params(color=GREY, labelcolor=INK, labelsize=9, pad=1)
    # Matplotlib leaves the labels of 3-D axes out when it crops a figure; this keeps room for them.
    ax.text2D(1.2, 0.5, " ", transform=ax.transAxes, gid=DECORATION)
    return ax


def _drop_lines(ax: Axes, points: np.ndarray) -> None:
    """Join points in space to the floor and the axes, so that the eye can place them."""
    for x, y, z in points.T:
        corners = [(x, y, z), (x, y, 0), (x, 0, 0), (np.nan,) * 3, (x, y, 0), (0, y, 0)]
        ax.plot(*np.transpose(corners), color=GREY, lw=0.9, ls=":", gid=DECORATION)


class _Note(Annotation):
    """Words at a point, or an arrowhead from `tail` to it, which follow 3-D axes when they are turned."""

    def __init__(self, words: str, point: np.ndarray, tail: np.ndarray | None = None, **look: Any) -> None:
        coordinates = "offset points" if tail is None else "data"
        super().__init__(words, (0, 0), (7, 7), textcoords=coordinates, in_layout=False, **look)
        self.point, self.tail = point, tail

    def draw(self, renderer: Any) -> None:
        self.xy = self._on_page(self.point)
        if self.tail is not None:
            self.xyann = self._on_page(self.tail)
        super().draw(renderer)

    def _on_page(self, point: np.ndarray) -> tuple[float, float]:
        ax: Any = self.axes
        x, y, *_ = proj3d.proj_transform(*point, ax.M) if len(point) == 3 else point
        return float(x), float(y)


def _draw_path(ax: Axes, path: np.ndarray, top: np.ndarray, name: str) -> None:
    """Draw a path up to where it leaves the picture, with its start and an arrowhead."""
    outside = np.flatnonzero((path > top[:, None]).any(axis=0))
    if outside.size:
        path = path[:, : outside[0] + (len(path) == 2)]
    ax.plot(*path, color=PATH, lw=1.4, label=name, zorder=3)
    ax.plot(*path[:, :1], gid=DECORATION, zorder=3, **START)
    travelled = np.append(0, np.linalg.norm(np.diff(path) / top[:, None], axis=0).cumsum())
    if travelled[-1] > 0.05:
        at = min(0.4 * travelled[-1], 0.35)
        tail, head = np.transpose([np.interp([at, at + 0.01], travelled, row) for row in path])
        arrow = {"arrowstyle": "-|>", "color": PATH, "lw": 0, "shrinkA": 0, "shrinkB": 0}
        ax.add_artist(_Note("", head, tail, arrowprops=arrow | {"mutation_scale": 19}, zorder=4))


def _flow(ax: Axes, model: Model, values: Any, rows: list[int], top: np.ndarray) -> dict[str, Any]:
    """Draw the direction of the flow and the nullclines, and return their legend entries."""

    def on_grid(expressions: tuple, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        states = np.zeros((len(model.states), len(steps), len(steps)))
        states[rows] = np.meshgrid(steps * top[0], steps * top[1])
        return states[rows], evaluate(model, expressions, states, read_values(model.parameters, values))

    grid, rates = on_grid(tuple(model.rates[row] for row in rows), np.linspace(0.035, 0.965, 17))
    with np.errstate(all="ignore"):
        arrows = np.ma.masked_invalid(0.03 * rates / np.hypot(*(rates / top[:, None, None])))
    look: dict[str, Any] = {"color": "#B9C0C8", "width": 0.0028, "headwidth": 4.5, "pivot": "mid"}
    ax.quiver(*grid, *arrows, angles="xy", scale_units="xy", scale=1, **look)
    ax.grid(False)
    entries = {}
    for row in rows:
        grid, (height,) = on_grid((growth_rates(model)[row],), np.linspace(1e-6, 1, 241))
        surface = np.ma.masked_invalid(height)
        contours: Any = contour_generator(grid[0], grid[1], surface, line_type="ChunkCombinedNan")
        ((curve,),) = contours.lines(0.0)
        if curve is not None:
            name = f"nullcline of {text(model.states[row])}"
            (entries[name],) = ax.plot(*np.transpose(curve), color=COLOURS[row], lw=2, label=name)
    return entries
