"""An optimal path: its stocks, its efforts and its switching functions against time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from helpers.model.inputs import require_type
from helpers.plot._axes import Panels, name_axes, stacked_panels
from helpers.plot._describe import DECORATION
from helpers.plot._inputs import read_point
from helpers.plot._legend import Entries, key, legend
from helpers.plot._looks import COLOURS, FLEET_COLOURS, GREY, INK, LEVEL, in_turn
from helpers.plot._stocks import need_own_panels, start_at_zero
from helpers.plot._text import TIME, Words, caption
from helpers.solve.optimal_path import OptimalPath


def optimal_path(
    result: OptimalPath,
    steady: Any = None,
    switching: bool = False,
    *,
    title: Words | None = None,
    ax: Panels = None,
) -> None:
    """Plot an optimal path's stocks against time, and under them its efforts, which are steps.

    Args:
        result: A result of `helpers.optimal_path`.
        steady: A policy, such as an optimal steady state, whose stocks and efforts are drawn dashed.
        switching: Whether to add a panel of the switching functions, whose signs set the efforts.
        title: The question that the figure answers.
        ax: The axes to divide into panels, or one for each panel. By default there is a new figure.

    >>> from helpers import Fishery, Model, optimal_path, plot
    >>> fishery = Fishery(Model({"x": "x(1 - x) - E x"}), "E x", {"E": (0, 1)})
    >>> path = optimal_path(fishery, {}, [0.2], 10, intervals=20)
    >>> plot.optimal_path(path, switching=True)
    """
    require_type(result, OptimalPath, "This plot needs a result of optimal_path")
    if not result.ok:
        raise ValueError(f"There is no path to plot. {result.message}")
    stock_levels, effort_levels = _read_steady(result, steady)
    count = len(result.y) if need_own_panels(result.y) else 1
    axes = stacked_panels(ax, count + 1 + bool(switching))
    stock_panels = axes[:count]
    effort_panel = axes[count]
    bottom = axes[-1]

    entries = _draw_stocks(stock_panels, result, stock_levels)
    entries |= _draw_fleets(effort_panel, result, result.efforts, effort_levels)
    if steady is not None:
        entries["steady state"] = key(color=INK, **LEVEL)
    for panel in (*stock_panels, effort_panel):
        start_at_zero(panel)
    if switching:
        _draw_fleets(bottom, result, result.switching)
        bottom.axhline(0, color=GREY, lw=0.8, zorder=1.8, gid=DECORATION)
        name_axes(bottom, y="switching\nfunction")

    margin = 0.01 * np.ptp(result.t)
    axes[0].set_xlim(result.t[0] - margin, result.t[-1] + margin)
    name_axes(axes[0], title)
    name_axes(effort_panel, y="effort")
    name_axes(bottom, x=TIME)
    legend(bottom, entries)


def _read_steady(result: OptimalPath, steady: Any) -> tuple[Any, Any]:
    """Return a policy's stocks and its efforts, which are None if there is no policy."""
    if steady is None:
        return None, None
    efforts = getattr(steady, "efforts", ())
    if np.shape(efforts) != (len(result.efforts),):
        raise ValueError("steady must be one policy for this fishery, such as optimal_steady_states(...)[0].")
    return read_point(result.fishery.model, steady, "steady"), efforts


def _draw_stocks(axes: list[Axes], result: OptimalPath, levels: Any) -> Entries:
    model = result.fishery.model
    entries = {}
    for row, state in enumerate(model.states):
        panel = in_turn(axes, row)
        name = caption(model, state)
        (line,) = panel.plot(result.t, result.y[row], color=COLOURS[row], lw=2, label=name)
        if levels is not None:
            panel.axhline(levels[row], color=COLOURS[row], **LEVEL)
        if len(axes) < len(model.states):
            name_axes(panel, y="stock")
            entries[name] = line
        else:
            name_axes(panel, y=caption(model, state, width=12))
    return entries


def _draw_fleets(ax: Axes, result: OptimalPath, heights: np.ndarray, levels: Any = None) -> Entries:
    """Draw `heights` (fleets x intervals) as steps. Earlier fleets are wider, so that all at a bound show."""
    fishery = result.fishery
    entries = {}
    for fleet, effort in enumerate(fishery.efforts):
        name = caption(fishery.model, effort)
        colour = in_turn(FLEET_COLOURS, fleet)
        later_fleets = len(heights) - 1 - fleet
        width = 1.6 + 0.7 * min(2, later_fleets)
        steps = np.append(heights[fleet], heights[fleet, -1])
        (entries[name],) = ax.plot(result.t, steps, ds="steps-post", color=colour, lw=width, label=name)
        if levels is not None:
            ax.axhline(levels[fleet], color=colour, **LEVEL)
    return entries
