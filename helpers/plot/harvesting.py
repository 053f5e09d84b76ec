"""What harvesting does: equilibria against a parameter, and an optimal path with its efforts."""

from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from helpers.model.inputs import require_type
from helpers.plot._describe import DECORATION
from helpers.plot._text import Words, caption, text
from helpers.plot.dynamics import LEVEL, Species, chosen, from_zero, read_point, unequal
from helpers.plot.style import COLOURS, FLEET_COLOURS, GREY, INK, Panels, key, legend, name_axes, stack
from helpers.solve.bifurcations import Bifurcations, Branch
from helpers.solve.optimal_path import OptimalPath

# White gaps hide the branches underneath, so that many lying along one line still look dashed.
_BRANCHES: dict[str, dict[str, Any]] = {
    "stable": {"lw": 2.4, "zorder": 3},
    "unstable": {"lw": 1.2, "ls": (0, (4, 2.5)), "color": GREY, "gapcolor": "white", "zorder": 2},
    "undecided": {"lw": 1.8, "ls": (0, (1, 1.5)), "gapcolor": "white", "zorder": 2.5},
}
_POINTS: dict[str, dict[str, Any]] = {
    "fold": {"marker": "o", "ms": 7, "mfc": INK},
    "Hopf point": {"marker": "D", "ms": 6.5, "mfc": "#F0E442"},
    "branch point": {"marker": "s", "ms": 6, "mfc": "white"},
}
_MARKER: dict[str, Any] = {"ls": "", "mec": INK, "mew": 1.1, "zorder": 4, "clip_on": False}
_FAINT: dict[str, Any] = {"ms": 4, "mfc": "white", "mec": GREY, "zorder": 2.8}


def bifurcation_diagram(
    result: Bifurcations, species: Species = None, *, title: Words | None = None, ax: Panels = None
) -> None:
    """Plot the equilibria against the parameter, a panel a species: solid if stable, dashed if not."""
    require_type(result, Bifurcations, "This plot needs a result of bifurcations")
    model, rows = result.model, chosen(result.model, species)
    axes, entries = stack(ax, len(rows)), {}
    curves = {kind: _stretches(result, kind) for kind in _BRANCHES}
    for panel, row in zip(axes, rows, strict=True):
        for kind, stretches in curves.items():
            look: dict[str, Any] = {"color": COLOURS[row]} | _BRANCHES[kind]
            for stretch in stretches:
                panel.plot(stretch[0], stretch[1 + row], label=kind, **look)
                entries[kind] = key(**{"color": INK if len(rows) > 1 else COLOURS[row]} | _BRANCHES[kind])
        for (kind, faint), points in _special(result, curves["stable"]).items():
            look = _MARKER | _POINTS[kind]
            name = f"{kind}, no stable side" if faint else kind
            look |= _FAINT if faint else {}
            (entries[name],) = panel.plot(points[0], points[1 + row], label=name, **look)
        top = _top(result, row)
        panel.set(xlim=result.span, ylim=(-0.07 * top, 1.1 * top))
        name_axes(panel, y=caption(model, model.states[row], 40 // len(rows) + 3))
    name_axes(axes[0], title)
    name_axes(axes[-1], x=caption(model, result.parameter))
    legend(axes[-1], entries)


def _stretches(result: Bifurcations, kind: str) -> list[np.ndarray]:
    """Return the parts of the branches that are of one kind, each as the parameter above the stocks."""
    found = []
    for branch in result.branches:
        wanted = np.concatenate([[False], _step_kinds(branch) == kind, [False]])
        curve = np.vstack([branch.values, branch.points])
        found += [curve[:, begin : end + 1] for begin, end in np.flatnonzero(np.diff(wanted)).reshape(-1, 2)]
    return found


def _step_kinds(branch: Branch) -> np.ndarray:
    """Classify each step of a branch. One that ends on a special point takes the label of its other end."""
    labels = np.array(branch.stability)
    stable, unstable = labels == "stable", np.isin(labels, ["saddle", "unstable"])
    return np.select(
        [unstable[1:] | unstable[:-1], stable[1:] | stable[:-1]], ["unstable", "stable"], "undecided"
    )


def _special(result: Bifurcations, stable: list[np.ndarray]) -> dict[tuple[str, bool], np.ndarray]:
    """Group the special points by kind, and by whether they lie away from every stable state."""
    groups: dict[tuple[str, bool], list] = {(kind, away): [] for away in (False, True) for kind in _POINTS}
    for special in result.points:
        place = np.append(special.value, special.point)
        kind = {"fold": "fold", "hopf": "Hopf point", "branch": "branch point"}[special.kind]
        room = 1e-6 * np.append(np.ptp(result.span), np.full(len(special.point), special.point.max()))
        touches = any((abs(stretch.T - place) <= room).all(axis=1).any() for stretch in stable)
        groups[kind, not touches].append(place)
    return {kind: np.transpose(places) for kind, places in groups.items() if places}


def _top(result: Bifurcations, row: int) -> float:
    """Return the highest stock to show, leaving out the end of a branch that runs to infinity."""
    peaks, usual = [0.0], [0.0]
    for branch in result.branches:
        stocks = branch.points[row]
        along = np.append(0, abs(np.diff(branch.values)).cumsum())
        peaks.append(stocks.max())
        usual.append(np.quantile(np.interp(np.linspace(0, along[-1], 101), along, stocks), 0.85))
    return max([min(max(peaks), 2.5 * max(usual)), *(special.point[row] for special in result.points)]) or 1.0


def optimal_path(
    result: OptimalPath,
    steady: Any = None,
    switching: bool = False,
    *,
    title: Words | None = None,
    ax: Panels = None,
) -> None:
    """Plot an optimal path's stocks, its efforts and, if asked, its switching functions.

    `steady` is a policy, such as an optimal steady state, whose stocks and efforts are drawn dashed.
    """
    require_type(result, OptimalPath, "This plot needs a result of optimal_path")
    if not result.ok:
        raise ValueError(f"There is no path to plot. {result.message}")
    model, efforts = result.fishery.model, result.fishery.efforts
    if steady is not None and np.shape(getattr(steady, "efforts", ())) != (len(efforts),):
        raise ValueError("steady must be one policy for this fishery, such as optimal_steady_states(...)[0].")
    levels = None if steady is None else read_point(model, steady, "steady")
    count = len(model.states) if len(model.states) <= 4 and unequal(result.y) else 1
    axes = stack(ax, count + 1 + bool(switching))

    entries: dict[str, Any] = {}
    for row, state in enumerate(model.states):
        panel, name = axes[row % count], caption(model, state)
        (line,) = panel.plot(result.t, result.y[row], color=COLOURS[row], lw=2, label=name)
        if count < len(model.states):
            entries[name] = line
        name_axes(panel, y="stock" if entries else caption(model, state, 12))
        if levels is not None:
            panel.axhline(levels[row], color=COLOURS[row], **LEVEL)
    for row, effort in enumerate(efforts):
        colour, name = FLEET_COLOURS[row % len(FLEET_COLOURS)], caption(model, effort)
        width = 1.6 + 0.7 * min(2, len(efforts) - 1 - row)  # so that fleets at one bound all show
        entries[name] = _steps(axes[count], result.t, result.efforts[row], color=colour, lw=width, label=name)
        if steady is not None:
            axes[count].axhline(steady.efforts[row], color=colour, **LEVEL)
        if switching:
            _steps(axes[-1], result.t, result.switching[row], color=colour, lw=width, label=name)
    for panel in axes[: count + 1]:
        from_zero(panel)
    if switching:
        axes[-1].axhline(0, color=GREY, lw=0.8, zorder=1.8, gid=DECORATION)
        name_axes(axes[-1], y="switching\nfunction")
    if steady is not None:
        entries["steady state"] = key(color=INK, **LEVEL)
    span = result.t[-1] - result.t[0]
    axes[0].set_xlim(result.t[0] - 0.01 * span, result.t[-1] + 0.01 * span)
    name_axes(axes[0], title)
    name_axes(axes[count], y="effort")
    name_axes(axes[-1], x=text(("time", sp.Symbol("t"))))
    legend(axes[-1], entries)


def _steps(ax: Axes, times: np.ndarray, heights: np.ndarray, **look: Any) -> Any:
    return ax.plot(times, np.append(heights, heights[-1]), drawstyle="steps-post", **look)[0]
