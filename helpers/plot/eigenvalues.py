"""Eigenvalues in the complex plane."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import SymmetricalLogLocator

from helpers.plot._axes import name_axes, one_panel
from helpers.plot._describe import DECORATION
from helpers.plot._legend import Entries, key, legend
from helpers.plot._looks import COLOURS, FILLED, FLEET_COLOURS, GREY, INK, OPEN, in_turn, tint
from helpers.plot._text import Words, text

_SHAPES = "osD^vP"
_SET_COLOURS = (INK, *FLEET_COLOURS[:2], *COLOURS)
_SHADE = tint(COLOURS[0], 0.9)

# As shares of the largest eigenvalue:
_ROUNDING = 1e-12  # a real part that is no further below zero does not show stability
_NO_FREQUENCY = 1e-6  # rounding can split a double root by nearly this much
_NO_GROWTH = 1e-9  # a smaller real part is drawn at zero, and does not stretch the axis

_LINEAR_RANGE = 101  # the ratio of real parts that a linear axis can show: a hundred, and room for rounding


@dataclass(frozen=True)
class _EigenvalueSet:
    name: Any  # None for a lone set
    roots: np.ndarray
    stable: bool


def eigenvalues(equilibrium: Any, *, title: Words | None = None, ax: Axes | None = None) -> None:
    """Plot eigenvalues in the complex plane, filled if their set is stable, with the left half shaded.

    Several sets that are wholly real get a row each, where they cannot hide one another. Real parts of very
    different size get an axis that is logarithmic on each side of zero.

    Args:
        equilibrium: An equilibrium or an array of eigenvalues, or a dict from name to either.
        title: The question that the figure answers.
        ax: The axes to draw in. By default there is a new figure.

    >>> from helpers import plot
    >>> plot.eigenvalues({"spiral": [-1 + 2j, -1 - 2j], "saddle": [-2, 1]})
    """
    given = equilibrium if isinstance(equilibrium, Mapping) else {None: equilibrium}
    sets = [_read_set(name, one) for name, one in given.items()]
    if not sets:
        raise ValueError("There are no eigenvalues to plot.")
    roots = np.concatenate([one.roots for one in sets])
    size = abs(roots).max()
    frequency = abs(roots.imag).max()

    ax = one_panel(ax, (7, 3.6))
    _growth_axis(ax, roots.real, size or 1)
    if len(sets) > 1 and frequency <= _NO_FREQUENCY * size:
        entries = _draw_in_rows(ax, sets)
    else:
        height = max(1.35 * frequency, 0.02 * size) or 1
        entries = _draw_in_plane(ax, sets, height)
    name_axes(ax, title)
    entries["disturbances decay"] = Patch(color=_SHADE)
    legend(ax, entries, drop=0.56)


def _read_set(name: Any, given: Any) -> _EigenvalueSet:
    numbers = getattr(given, "eigenvalues", given)
    try:
        roots = np.array(numbers, dtype=complex).ravel()
    except (TypeError, ValueError):
        raise ValueError("Give an equilibrium, an array of eigenvalues, or a dict of either.") from None
    if not roots.size or not np.isfinite(roots).all():
        raise ValueError("The eigenvalues must be finite numbers, and there must be at least one.")
    if hasattr(given, "stability"):
        stable = given.stability == "stable"
    else:
        stable = roots.real.max() < -_ROUNDING * abs(roots).max()
    return _EigenvalueSet(name, roots, stable)


def _draw_in_plane(ax: Axes, sets: list[_EigenvalueSet], height: float) -> Entries:
    entries = {}
    for number, one in enumerate(sets):
        markers = _draw_set(ax, one, one.roots.imag, number)
        if one.name is not None:
            entries[text(one.name)] = markers
    ax.set_ylim(-height, height)
    ax.axhline(0, color=GREY, lw=0.8, zorder=1, gid=DECORATION)
    name_axes(ax, x="real part (growth rate)", y="imaginary part (frequency)")
    return entries


def _draw_in_rows(ax: Axes, sets: list[_EigenvalueSet]) -> Entries:
    names = []
    for row, one in enumerate(sets):
        _draw_set(ax, one, np.full(len(one.roots), row), style=0)
        names.append(text(one.name))
    ax.set_yticks(range(len(sets)), names, size=11)
    ax.set_ylim(len(sets) - 0.4, -0.6)  # the first set is on top
    name_axes(ax, x="eigenvalue (growth rate; all are real)")
    return {"stable": key(**FILLED), "not stable": key(**OPEN)}


def _draw_set(ax: Axes, one: _EigenvalueSet, heights: np.ndarray, style: int) -> Line2D:
    colour = in_turn(_SET_COLOURS, style)
    (markers,) = ax.plot(
        one.roots.real,
        heights,
        label="eigenvalues" if one.name is None else text(one.name),
        marker=in_turn(_SHAPES, style),
        color=colour,
        mfc=colour if one.stable else "none",
        ms=8,
        mew=1.6,
        ls="",
    )
    return markers


def _growth_axis(ax: Axes, real_parts: np.ndarray, size: float) -> None:
    """Scale the horizontal axis so that it shows both sides of zero, and shade the stable side."""
    rates = abs(real_parts)
    rates = rates[rates > _NO_GROWTH * size]
    if not rates.size:
        rates = np.array([size])
    margin = 1.15
    if rates.max() > _LINEAR_RANGE * rates.min():
        margin = 2.0
        decade = np.floor(np.log10(rates.min()) + 1e-3)  # so that 0.0999999 counts as 0.1
        linear_part = 10**decade
        ax.set_xscale("symlog", linthresh=linear_part)
        ax.xaxis.set_major_locator(SymmetricalLogLocator(linthresh=linear_part, base=10))
    least_reach = 0.3 * rates.max()
    left = min(margin * real_parts.min(), -least_reach)
    right = max(margin * real_parts.max(), least_reach)
    ax.set_xlim(left, right)
    ax.axvspan(left, 0, color=_SHADE, lw=0, zorder=0)
    ax.axvline(0, color=INK, lw=1, zorder=1, gid=DECORATION)
