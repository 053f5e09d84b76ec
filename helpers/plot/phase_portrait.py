"""Paths among the equilibria, in the plane or in space."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from helpers._engine.stability import spectrum
from helpers._engine.view import View
from helpers.model import Model
from helpers.model.inputs import Values, read_start, read_values
from helpers.plot._axes import name_axes
from helpers.plot._flow import draw_flow, draw_nullclines
from helpers.plot._inputs import Species, read_named, read_point, read_species, sample_times
from helpers.plot._legend import Entries, key, legend
from helpers.plot._looks import EQUILIBRIA, INK, PATH, equilibrium_kind
from helpers.plot._phase_space import draw_equilibria, draw_name, draw_path, phase_axes
from helpers.plot._text import Words, caption
from helpers.solve.equilibria import equilibria
from helpers.solve.simulate import Trajectory, simulate

_POINTS = 2000  # on a path: enough for a spiral of many turns to look smooth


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
    """Plot paths among the equilibria, which are filled if stable. A plane also has its flow and nullclines.

    Args:
        model: The model.
        values: A number for each parameter.
        starts: One start, with a stock for each species, or a list of starts.
        t_end: How long each path is followed.
        species: The two or three to show, of a larger model. If the rest start at zero and stay there, the
            picture is that face. If not, it is a projection, which has no flow or nullclines.
        names: A dict from a name to the point or equilibrium beside which to write it.
        title: The question that the figure answers.
        ax: The axes to draw in, made with projection="3d" for three species. By default, a new figure.

    >>> from helpers import Model, plot
    >>> rivals = Model({"x": "x(3 - x - 2y)", "y": "y(2 - x - y)"})
    >>> plot.phase_portrait(rivals, {}, [(2, 0.5), (0.1, 1)], 30, names={"saddle": (1, 1)})
    """
    rows = _read_rows(model, species, ax)
    named = _read_names(model, names)
    starts = _read_starts(model, starts)
    times = sample_times(t_end, _POINTS)
    paths = [simulate(model, values, start, times) for start in starts]
    numbers = read_values(model.parameters, values)
    view = View(model, dict(zip(model.parameters, numbers, strict=True)))

    hidden = np.delete(range(view.n), rows)
    is_face = not any(path.y[hidden].any() for path in paths)
    groups = _equilibria_by_kind(view, values, rows, is_face)
    landmarks = np.vstack([*starts, *named.values(), *groups.values()])
    top = _highest_stocks(landmarks, paths)[rows]

    ax = phase_axes(ax, top)
    entries: Entries = {}
    if is_face and len(rows) == 2:
        draw_flow(ax, view, rows, top)
        entries = draw_nullclines(ax, view, rows, top)
    for number, path in enumerate(paths, 1):
        draw_path(ax, path.y[rows], top, f"path {number}")
    entries["path from a start"] = key(**PATH)
    for kind, points in groups.items():
        entries[kind] = draw_equilibria(ax, points[:, rows], kind)
    for name, point in named.items():
        draw_name(ax, name, point[rows])
    _add_words(ax, model, rows, title, entries)


def _read_rows(model: Model, species: Species, ax: Axes | None) -> list[int]:
    rows = read_species(model, species)
    if len(rows) not in (2, 3):
        raise ValueError(f"A phase portrait shows two or three species, not {len(rows)}: pick with species=.")
    dimensions = 3 if getattr(ax, "name", "") == "3d" else 2
    if ax is not None and dimensions != len(rows):
        raise ValueError("Three species need an ax made with projection='3d', and two need an ordinary one.")
    return rows


def _read_names(model: Model, names: Mapping[Any, Any] | None) -> dict[str, np.ndarray]:
    points = read_named(names, "names must be a dict from name to point, as in {'E1': (1, 0)}.")
    for name, point in points.items():
        points[name] = read_point(model, point, f"The point {name}")
    return points


def _read_starts(model: Model, starts: Any) -> list[np.ndarray]:
    several = isinstance(starts, Sequence | np.ndarray) and any(map(np.iterable, starts))
    if not several:
        starts = [starts]
    return [read_start(model.states, start) for start in starts]


def _equilibria_by_kind(view: View, values: Values, rows: list[int], is_face: bool) -> dict[str, np.ndarray]:
    """Group the equilibria (points x species) by their marker. A face shows only those that lie on it."""
    groups: dict[str, list[np.ndarray]] = {kind: [] for kind in EQUILIBRIA}
    for equilibrium in equilibria(view.model, values):
        point = np.asarray(equilibrium.point, float)
        kind = equilibrium_kind(equilibrium.stability)
        if is_face and len(rows) < view.n:
            if np.delete(point, rows).any():
                continue
            if kind != "stable" and _is_stable_within(view, point, rows):
                kind = "stable only within this face"
        groups[kind].append(point)
    return {kind: np.array(points) for kind, points in groups.items() if points}


def _is_stable_within(view: View, point: np.ndarray, rows: list[int]) -> bool:
    jacobian = view.rates.slopes(point)
    _, stability = spectrum(jacobian[np.ix_(rows, rows)])
    return stability == "stable"


def _highest_stocks(landmarks: np.ndarray, paths: list[Trajectory]) -> np.ndarray:
    """Return where each species' axis ends. A path that blows up gets room to leave, but sets no scale."""
    top = landmarks.max(axis=0)
    room = 1.08
    for path in paths:
        if path.ok:
            top = np.maximum(top, path.y.max(axis=1))
        else:
            room = 2
    return np.where(top == 0, 1, room * top)


def _add_words(ax: Any, model: Model, rows: list[int], title: Words | None, entries: Entries) -> None:
    labels = [caption(model, model.states[row]) for row in rows]
    name_axes(ax, title, labels[0], labels[1])
    if len(rows) == 2:
        legend(ax, entries)
    else:
        ax.set_zlabel(labels[2], color=INK)
        legend(ax, entries, drop=0.25)
