"""Stocks against time, and eigenvalues in the complex plane."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import SymmetricalLogLocator

from helpers.model import Model
from helpers.model.inputs import as_list, find_symbol, read_array, require_type
from helpers.plot._describe import DECORATION
from helpers.plot._text import Words, caption, text
from helpers.plot.style import (
    COLOURS,
    FILLED,
    FLEET_COLOURS,
    GREY,
    INK,
    OPEN,
    Panels,
    key,
    legend,
    name_axes,
    panels,
    stack,
    tint,
)
from helpers.solve.simulate import Trajectory

Species: TypeAlias = str | sp.Symbol | Sequence[str | sp.Symbol] | None

LEVEL: dict[str, Any] = {"lw": 1, "ls": (0, (5, 4)), "zorder": 1.8}
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)))
_STOP: dict[str, Any] = {"marker": "X", "ms": 8, "ls": "", "clip_on": False}
_SHAPES = "osD^vP"
_UNEQUAL = 15  # a stock this many times smaller than another is lost on a shared linear axis


def chosen(model: Model, species: Species) -> list[int]:
    """Return the places in `model.states` of the species asked for, which by default are all."""
    require_type(model, Model, "This plot needs a Model")
    if species is None:
        return list(range(len(model.states)))
    names = as_list(species)
    rows = [model.states.index(find_symbol(name, model.states, "a species of the model")) for name in names]
    if not rows or len(set(rows)) < len(rows):
        raise ValueError("species must name at least one species, and none twice.")
    return rows


def read_point(model: Model, point: Any, what: str) -> np.ndarray:
    """Return one number a species, from a sequence or from a result that has a `.point`."""
    numbers = np.atleast_1d(read_array(getattr(point, "point", point), what))
    if numbers.shape != (len(model.states),):
        raise ValueError(f"{what} needs one number for each of the {len(model.states)} species.")
    return numbers


def unequal(stocks: np.ndarray) -> bool:
    """Tell whether these stocks (species by times) differ too much in size to share a linear axis."""
    peaks = stocks.max(axis=1)
    peaks = peaks[peaks > 0]
    return bool(peaks.size and peaks.max() > _UNEQUAL * peaks.min())


def from_zero(ax: Axes) -> None:
    """Start the vertical axis just under zero, so that an extinct stock is still seen."""
    top = ax.dataLim.y1 if ax.dataLim.y1 > 0 else 1
    ax.set_ylim(-0.03 * top, 1.08 * top)


def time_series(
    path: Trajectory | Mapping[Any, Trajectory],
    *,
    levels: Any = None,
    scale: str = "auto",
    title: Words | None = None,
    ax: Panels = None,
) -> None:
    """Plot the stocks along one path, or along each path of a dict from label to path.

    `levels` is a point or an equilibrium, drawn as dashed lines. `scale` is "linear", "log", "panels" (one
    a species) or "auto", which takes panels for several paths and for stocks of very different size.
    """
    paths = dict(path) if isinstance(path, Mapping) else {None: path}
    model = _common_model(list(paths.values()))
    rows = range(len(model.states))
    marks = None if levels is None else read_point(model, levels, "levels")
    if scale not in ("auto", "linear", "log", "panels"):
        raise ValueError(f"scale is {scale!r}; it must be 'auto', 'linear', 'log' or 'panels'.")
    if scale == "auto":
        scale = _best_scale([one.y for one in paths.values()], ax)
    count = len(rows) if scale == "panels" else 1
    axes = stack(ax, count)

    entries: dict[str, Any] = {}
    for row in rows:
        panel, name = axes[row % count], caption(model, model.states[row])
        for number, (which, one) in enumerate(paths.items()):
            label = name if which is None else f"{name}, {text(which)}"
            panel.plot(one.t, one.y[row], label=label, **_path_style(COLOURS[row], number))
            if not one.ok:
                panel.plot(one.t[-1], one.y[row, -1], color=COLOURS[row], gid=DECORATION, **_STOP)
        if marks is not None:
            panel.axhline(marks[row], color=COLOURS[row], **LEVEL)
        if count < len(rows):
            entries[name] = key(color=COLOURS[row], lw=2)
        name_axes(panel, y="stock" if entries else caption(model, model.states[row], 40 // count + 3))
    for number, which in enumerate(paths):
        if which is not None:
            entries[text(which)] = key(**_path_style(COLOURS[0] if len(rows) == 1 else INK, number))
    if not all(one.ok for one in paths.values()):
        entries["cannot be followed further"] = key(color=INK, **_STOP)
    for panel in axes:
        panel.margins(x=0)
        if scale == "log" and panel.dataLim.y1 > 0:
            panel.set_yscale("log", nonpositive="mask")
        else:
            from_zero(panel)
    name_axes(axes[0], title)
    name_axes(axes[-1], x=("time", sp.Symbol("t")))
    legend(axes[-1], entries)


def _common_model(paths: list[Any]) -> Model:
    if not paths or not all(isinstance(one, Trajectory) for one in paths):
        raise ValueError("time_series needs a result of simulate, or a dict from label to such a result.")
    if len({tuple(state.name for state in one.model.states) for one in paths}) > 1:
        raise ValueError("The paths must all have the same species, in the same order.")
    return paths[0].model


def _best_scale(stocks: list[np.ndarray], ax: Panels) -> str:
    if ax is not None and np.size(np.array(ax, dtype=object)) > 1:
        return "panels"
    apart = unequal(np.hstack(stocks))
    if ax is None and len(stocks[0]) <= 4 and (apart or len(stocks) > 1):
        return "panels"
    return "log" if apart else "linear"


def _path_style(colour: str, number: int) -> dict[str, Any]:
    lap, dash = divmod(number, len(_DASHES))
    return {"color": tint(colour, 0.7 * (1 - 0.5**lap)), "ls": _DASHES[dash], "lw": 2}


def eigenvalues(equilibrium: Any, *, title: Words | None = None, ax: Axes | None = None) -> None:
    """Plot the eigenvalues of an equilibrium, or of each equilibrium or array in a dict, in the plane.

    A stable set is filled. Several sets that are wholly real get a row each, where they cannot hide one
    another. Real parts of very different size get an axis that is logarithmic on each side of zero.
    """
    given = equilibrium if isinstance(equilibrium, Mapping) else {None: equilibrium}
    spectra = {name: _read_spectrum(one) for name, one in given.items()}
    if not spectra:
        raise ValueError("There are no eigenvalues to plot.")
    (ax,) = panels(ax, size=(7, 3.6))
    together = np.concatenate(list(spectra.values()))
    in_rows = len(spectra) > 1 and abs(together.imag).max() <= 1e-6 * abs(together).max()
    entries: dict[str, Any] = {}
    for number, (name, roots) in enumerate(spectra.items()):
        kind = 0 if in_rows else number
        colour = (INK, *FLEET_COLOURS[:2], *COLOURS)[kind % 15]
        heights = np.full(len(roots), number) if in_rows else roots.imag
        decays = bool(roots.real.max() < -1e-12 * abs(roots).max())
        stable = getattr(given[name], "stability", "stable" if decays else "") == "stable"
        style: dict[str, Any] = {
            "marker": _SHAPES[kind % len(_SHAPES)],
            "ms": 8,
            "mew": 1.6,
            "ls": "",
            "color": colour,
        }
        label = "eigenvalues" if name is None else text(name)
        (line,) = ax.plot(roots.real, heights, mfc=colour if stable else "none", label=label, **style)
        if name is not None:
            entries[label] = line
    _growth_axis(ax, together)
    if in_rows:
        ax.set_yticks(range(len(spectra)), [text(name) for name in spectra], size=11)
        ax.set_ylim(len(spectra) - 0.4, -0.6)
        name_axes(ax, title, "eigenvalue (growth rate; all are real)")
        entries = {"stable": key(**FILLED), "not stable": key(**OPEN)}
    else:
        height = max(1.35 * abs(together.imag).max(), 0.02 * abs(together).max()) or 1
        ax.set_ylim(-height, height)
        ax.axhline(0, color=GREY, lw=0.8, zorder=1, gid=DECORATION)
        name_axes(ax, title, "real part (growth rate)", "imaginary part (frequency)")
    legend(ax, entries | {"disturbances decay": Patch(color=tint(COLOURS[0], 0.9))}, 0.56)


def _read_spectrum(given: Any) -> np.ndarray:
    try:
        roots = np.array(getattr(given, "eigenvalues", given), dtype=complex).ravel()
    except (TypeError, ValueError):
        raise ValueError("Give an equilibrium, an array of eigenvalues, or a dict of either.") from None
    if not roots.size or not np.isfinite(roots).all():
        raise ValueError("The eigenvalues must be finite numbers, and there must be at least one.")
    return roots


def _growth_axis(ax: Axes, roots: np.ndarray) -> None:
    size = abs(roots).max() or 1.0
    rates = abs(roots.real)[abs(roots.real) > 1e-9 * size]
    reach, margin = (rates.max() if rates.size else size), 1.15
    if rates.size and reach > 101 * rates.min():
        linear, margin = 10 ** np.floor(np.log10(rates.min()) + 1e-3), 2.0
        ax.set_xscale("symlog", linthresh=linear)
        ax.xaxis.set_major_locator(SymmetricalLogLocator(linthresh=linear, base=10))
    left = min(margin * roots.real.min(), -0.3 * reach)
    ax.set_xlim(left, max(margin * roots.real.max(), 0.3 * reach))
    ax.axvspan(left, 0, color=tint(COLOURS[0], 0.9), lw=0, zorder=0)
    ax.axvline(0, color=INK, lw=1, zorder=1, gid=DECORATION)
