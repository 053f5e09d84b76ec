"""Equilibria against a parameter."""

from itertools import groupby, pairwise

import numpy as np
from matplotlib.axes import Axes

from helpers.model.inputs import require_type
from helpers.plot._axes import Panels, name_axes, stacked_panels
from helpers.plot._inputs import Species, read_species
from helpers.plot._legend import Entries, key, legend
from helpers.plot._looks import COLOURS, GREY, INK, Look
from helpers.plot._stocks import caption_width
from helpers.plot._text import Words, caption
from helpers.solve.bifurcations import Bifurcations, SpecialPoint

# The pieces of the branches, by kind. Each is an array with the parameter in row 0 and the stocks below it.
Stretches = dict[str, list[np.ndarray]]

# White gaps hide the branches underneath, so that many lying along one line still look dashed.
_BRANCH_LOOKS: dict[str, Look] = {
    "stable": {"lw": 2.4, "zorder": 3},
    "unstable": {"lw": 1.2, "ls": (0, (4, 2.5)), "color": GREY, "gapcolor": "white", "zorder": 2},
    "undecided": {"lw": 1.8, "ls": (0, (1, 1.5)), "gapcolor": "white", "zorder": 2.5},
}
_POINT_NAMES = {"fold": "fold", "hopf": "Hopf point", "branch": "branch point"}
_POINT_LOOKS: dict[str, Look] = {
    "fold": {"marker": "o", "ms": 7, "mfc": INK},
    "hopf": {"marker": "D", "ms": 6.5, "mfc": "#F0E442"},
    "branch": {"marker": "s", "ms": 6, "mfc": "white"},
}
_RIMMED_SIZE = 12  # of a fold's dot, so that it shows round another mark in the same place
_BOLD: Look = {"mec": INK, "zorder": 4}
_FAINT: Look = {"ms": 4, "mfc": "white", "mec": GREY, "zorder": 2.8}

_SAME_PLACE = 1e-6  # of the span or the largest stock: special points are located more closely than this
_RUNAWAY = 2.5  # a stock this many times its usual height is on its way to infinity


def bifurcation_diagram(
    result: Bifurcations, species: Species = None, *, title: Words | None = None, ax: Panels = None
) -> None:
    """Plot the equilibria against the parameter, a panel a species: solid if stable, dashed if not.

    Folds, Hopf points and branch points are marked, and faintly if no stable branch meets them.

    Args:
        result: A result of `bifurcations`.
        species: The one or several to show. By default, all.
        title: The question that the figure answers.
        ax: The axes to divide into panels, or one for each panel. By default there is a new figure.

    >>> from helpers import Model, bifurcations, plot
    >>> quota = Model({"x": "x(1 - x) - h"})
    >>> plot.bifurcation_diagram(bifurcations(quota, {}, "h", (0.01, 0.3)))
    """
    require_type(result, Bifurcations, "This plot needs a result of bifurcations")
    model = result.model
    rows = read_species(model, species)
    axes = stacked_panels(ax, len(rows))
    stretches = _stretches(result)

    entries: Entries = {}
    for panel, row in zip(axes, rows, strict=True):
        key_colour = INK if len(rows) > 1 else COLOURS[row]
        entries |= _draw_branches(panel, stretches, row, key_colour)
        entries |= _draw_special_points(panel, result, stretches["stable"], row)
        top = _highest_stock(result, row)
        panel.set(xlim=result.span, ylim=(-0.07 * top, 1.1 * top))
        name_axes(panel, y=caption(model, model.states[row], caption_width(len(rows))))
    name_axes(axes[0], title)
    name_axes(axes[-1], x=caption(model, result.parameter))
    legend(axes[-1], entries)


def _stretches(result: Bifurcations) -> Stretches:
    """Cut the branches wherever their stability changes."""
    stretches: Stretches = {kind: [] for kind in _BRANCH_LOOKS}
    for branch in result.branches:
        curve = np.vstack([branch.values, branch.points])
        first = 0
        for kind, steps in groupby(pairwise(branch.stability), _step_kind):
            last = first + len(list(steps))
            stretches[kind].append(curve[:, first : last + 1])
            first = last
    return stretches


def _step_kind(ends: tuple[str, str]) -> str:
    """Classify a step of a branch. One that ends on a special point takes the stability of its other end."""
    if "saddle" in ends or "unstable" in ends:
        return "unstable"
    return "stable" if "stable" in ends else "undecided"


def _draw_branches(ax: Axes, stretches: Stretches, row: int, key_colour: str) -> Entries:
    entries = {}
    for kind, look in _BRANCH_LOOKS.items():
        for stretch in stretches[kind]:
            (line,) = ax.plot(stretch[0], stretch[1 + row], label=kind, color=COLOURS[row])
            line.set(**look)
            entries[kind] = key(color=key_colour)
            entries[kind].set(**look)
    return entries


def _draw_special_points(ax: Axes, result: Bifurcations, stable: list[np.ndarray], row: int) -> Entries:
    bold = []
    faint = []
    for special in result.points:
        if _meets(stable, special.value, special.point, result.span):
            bold.append(special)
        else:
            faint.append(special)

    entries = {}
    for group, remark, emphasis in ((bold, "", _BOLD), (faint, ", no stable side", _FAINT)):
        for kind, look in _POINT_LOOKS.items():
            places = [(special.value, special.point[row]) for special in group if special.kind == kind]
            if places:
                name = _POINT_NAMES[kind] + remark
                xs, ys = np.transpose(places)
                (entries[name],) = ax.plot(xs, ys, label=name, ls="", mew=1.1, clip_on=False)
                entries[name].set(**look | emphasis)
                if kind == "fold" and _is_shared(places, group, row):
                    entries[name].set_markersize(_RIMMED_SIZE)
    return entries


def _is_shared(folds: list[tuple[float, float]], group: list[SpecialPoint], row: int) -> bool:
    others = [special for special in group if special.kind != "fold"]
    return any((special.value, special.point[row]) in folds for special in others)


def _meets(stretches: list[np.ndarray], value: float, point: np.ndarray, span: tuple[float, float]) -> bool:
    """Tell whether any of the stretches passes through this point at this value of the parameter."""
    for stretch in stretches:
        same_value = abs(stretch[0] - value) <= _SAME_PLACE * np.ptp(span)
        same_stocks = abs(stretch[1:].T - point) <= _SAME_PLACE * point.max()
        if same_stocks[same_value].all(axis=1).any():
            return True
    return False


def _highest_stock(result: Bifurcations, row: int) -> float:
    """Return the highest stock to show, leaving out the end of a branch that runs to infinity."""
    peak = 0.0
    usual = 0.0
    for branch in result.branches:
        stocks = branch.points[row]
        travelled = np.append(0, abs(np.diff(branch.values)).cumsum())
        evenly = np.linspace(0, travelled[-1], 101)
        even_stocks = np.interp(evenly, travelled, stocks)
        peak = max(peak, stocks.max())
        usual = max(usual, np.quantile(even_stocks, 0.85))
    top = min(peak, _RUNAWAY * usual)
    for special in result.points:
        top = max(top, special.point[row])
    return top or 1.0
