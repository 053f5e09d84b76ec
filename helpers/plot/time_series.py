"""Stocks against time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from helpers.model import Model
from helpers.plot._axes import Panels, listed, name_axes, stacked_panels
from helpers.plot._describe import DECORATION
from helpers.plot._inputs import read_point
from helpers.plot._legend import Entries, key, legend
from helpers.plot._looks import COLOURS, INK, LEVEL, Look, in_turn, tint
from helpers.plot._stocks import MOST_PANELS, caption_width, start_at_zero, unequal
from helpers.plot._text import TIME, Words, caption, text
from helpers.solve.simulate import Trajectory

Paths = dict[Any, Trajectory]  # by name; a lone path has the name None

_DASHES = (
    "-",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.2, 1, 1.2)),
)
_STOP: Look = {"marker": "X", "ms": 8, "ls": "", "clip_on": False}


def time_series(
    path: Trajectory | Mapping[Any, Trajectory],
    *,
    levels: Any = None,
    scale: str = "auto",
    title: Words | None = None,
    ax: Panels = None,
) -> None:
    """Plot the stocks against time, each species in its colour. A cross marks where a path had to stop.

    Args:
        path: A result of `simulate`, or a dict from name to such a result. Dashes tell the paths apart.
        levels: A point or an equilibrium, whose stocks are drawn as dashed lines.
        scale: "linear", "log", "panels" (one a species) or "auto", which takes panels for several paths and
            for stocks of very different size.
        title: The question that the figure answers.
        ax: The axes to draw in, or one for each panel. By default there is a new figure.

    >>> from helpers import Model, plot, simulate
    >>> path = simulate(Model({"x": "x(1 - x) - E x"}), {"E": 0.25}, [0.1], 20)
    >>> plot.time_series(path, levels=[0.75], title="Does the stock recover?")
    """
    paths: Paths = dict(path) if isinstance(path, Mapping) else {None: path}
    model = _common_model(list(paths.values()))
    if levels is not None:
        levels = read_point(model, levels, "levels")
    if scale not in ("auto", "linear", "log", "panels"):
        raise ValueError(f"scale is {scale!r}; it must be 'auto', 'linear', 'log' or 'panels'.")
    if scale == "auto":
        scale = _best_scale(paths, ax)
    axes = stacked_panels(ax, len(model.states) if scale == "panels" else 1)

    entries: Entries = {}
    for row, state in enumerate(model.states):
        panel = in_turn(axes, row)
        name = caption(model, state)
        _draw_species(panel, paths, row, name)
        if levels is not None:
            panel.axhline(levels[row], color=COLOURS[row], **LEVEL)
        if len(axes) < len(model.states):
            name_axes(panel, y="stock")
            entries[name] = key(color=COLOURS[row], lw=2)
        else:
            name_axes(panel, y=caption(model, state, caption_width(len(axes))))

    for panel in axes:
        _set_scale(panel, scale)
    name_axes(axes[0], title)
    name_axes(axes[-1], x=TIME)
    legend(axes[-1], entries | _path_entries(model, paths))


def _common_model(paths: list[Any]) -> Model:
    if not paths or not all(isinstance(path, Trajectory) for path in paths):
        raise ValueError("time_series needs a result of simulate, or a dict from label to such a result.")
    model = paths[0].model
    for path in paths:
        if str(path.model.states) != str(model.states):
            raise ValueError("The paths must all have the same species, in the same order.")
    return model


def _best_scale(paths: Paths, ax: Panels) -> str:
    if len(listed(ax)) > 1:
        return "panels"
    stocks = np.hstack([path.y for path in paths.values()])
    crowded = unequal(stocks) or len(paths) > 1
    if crowded and ax is None and len(stocks) <= MOST_PANELS:
        return "panels"
    return "log" if unequal(stocks) else "linear"


def _set_scale(ax: Axes, scale: str) -> None:
    ax.margins(x=0)
    if scale == "log" and ax.dataLim.y1 > 0:
        ax.set_yscale("log", nonpositive="mask")
    else:
        start_at_zero(ax)


def _draw_species(ax: Axes, paths: Paths, row: int, species: str) -> None:
    colour = COLOURS[row]
    for number, (name, path) in enumerate(paths.items()):
        stock = path.y[row]
        label = species if name is None else f"{species}, {text(name)}"
        ax.plot(path.t, stock, label=label, **_path_look(colour, number))
        if not path.ok:
            ax.plot(path.t[-1], stock[-1], color=colour, gid=DECORATION, **_STOP)


def _path_entries(model: Model, paths: Paths) -> Entries:
    colour = COLOURS[0] if len(model.states) == 1 else INK
    entries = {}
    for number, name in enumerate(paths):
        if name is not None:
            entries[text(name)] = key(**_path_look(colour, number))
    if not all(path.ok for path in paths.values()):
        entries["cannot be followed further"] = key(color=INK, **_STOP)
    return entries


def _path_look(colour: str, number: int) -> Look:
    """Each path takes the next dashes. Whenever those run out, the colour gets paler."""
    lap, dash = divmod(number, len(_DASHES))
    paleness = 0.7 * (1 - 0.5**lap)
    return {"color": tint(colour, paleness), "ls": _DASHES[dash], "lw": 2}
