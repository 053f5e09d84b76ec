"""Maps of how a sweep ends: who survives, and which equilibrium is reached."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from helpers.model import Model
from helpers.model.inputs import as_list, require_type
from helpers.model.names import in_words
from helpers.plot._text import Words, text, three_digits
from helpers.plot.dynamics import read_point
from helpers.plot.maps import Marks, draw_regions, fill, read_grid
from helpers.plot.style import name_axes
from helpers.solve.sweep import Sweep, end_drift, largest_stocks

_RARE = 1e-3  # of a species' largest stock in the sweep
_AT_REST = 3e-3  # a rate, as a share of the terms that make it up
_NEAR = 0.02  # the distance from an equilibrium, in each species' largest stock

_NOBODY = {"facecolor": "#C9CDD2", "hatch": ""}
_UNSETTLED = ("not settled", {"facecolor": "white", "hatch": "///"})
_FAILED = ("blew up or stopped", {"facecolor": "#4B5158", "hatch": "xx"})


def survivors(
    result: Sweep,
    first: ArrayLike,
    second: ArrayLike,
    xlabel: Words = "first effort",
    ylabel: Words = "second effort",
    marks: Marks = None,
    *,
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Map which species are left at the end of a sweep over the grid of `first` and `second`.

    A species is lost if it ends under a thousandth of its largest stock in the sweep, and is falling.
    Runs that are still moving, as on a cycle, get a class of their own.
    """
    scale, drift = _scales(result, first, second), end_drift(result)
    lost = (result.y <= _RARE * scale) & ((drift < -1e-6) | (result.y <= 1e-100 * scale))
    moving = (~lost & (abs(drift) > _AT_REST)).any(axis=0)
    count = len(result.y)
    codes = np.tensordot(2 ** np.arange(count), lost, axes=1)  # bit k is set where species k is lost
    settled = result.ok & ~moving
    found = sorted(np.unique(codes[settled]).tolist(), key=lambda code: (code.bit_count(), -code))
    classes, ranks = [], np.where(result.ok, len(found), len(found) + 1)
    for rank, code in enumerate(found):
        alive = np.array([not code >> row & 1 for row in range(count)])
        # With three species or fewer, a community has the same colour in every map.
        look = fill(code if count <= 3 else rank) if alive.any() else _NOBODY
        classes.append((_community(result.model, alive), look))
        ranks[settled & (codes == code)] = rank
    ax = draw_regions(first, second, ranks, [*classes, _UNSETTLED, _FAILED], marks, ax)
    name_axes(ax, title, xlabel, ylabel)


def basins(
    result: Sweep,
    equilibria: Any,
    first: ArrayLike,
    second: ArrayLike,
    xlabel: Words = "first start",
    ylabel: Words = "second start",
    marks: Marks = None,
    *,
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Map which of `equilibria` (a sequence, or a dict from name to one) each run of a sweep ends at.

    A run has arrived if every stock is within 2% of that species' largest stock from the equilibrium.
    """
    scale, model = _scales(result, first, second), result.model
    given = as_list(equilibria.values() if isinstance(equilibria, Mapping) else equilibria)
    if not given:
        raise ValueError("basins needs at least one equilibrium.")
    points = np.array([read_point(model, one, "An equilibrium") for one in given])
    distances = np.array([(abs(result.y - point[:, None, None]) / scale).max(axis=0) for point in points])
    codes = np.where(distances.min(axis=0) < _NEAR, distances.argmin(axis=0), len(points))
    codes[~result.ok] = len(points) + 1
    names = [
        text((_community(model, point > 0), f"at ({', '.join(map(three_digits, point))})"))
        for point in points
    ]
    if isinstance(equilibria, Mapping):
        names = [text(name) for name in equilibria]
    # The largest basins get the plainest colours.
    order = np.argsort(np.argsort([-np.count_nonzero(codes == k) for k in range(len(points))], kind="stable"))
    classes = [(name, fill(rank)) for name, rank in zip(names, order, strict=True)]
    ax = draw_regions(first, second, codes, [*classes, _UNSETTLED, _FAILED], marks, ax)
    name_axes(ax, title, xlabel, ylabel)


def _scales(result: Sweep, first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Check that the sweep is over this grid, and return the size by which each species is judged."""
    require_type(result, Sweep, "This map needs a result of sweep")
    read_grid(first, second, result.ok.shape, "The sweep")
    scale = largest_stocks(result)
    return np.where(scale > 0, scale, 1)[:, None, None]


def _community(model: Model, alive: np.ndarray) -> str:
    names = [model.label(state) for state, lives in zip(model.states, alive, strict=True) if lives]
    if len(names) == len(alive) > 1:
        return "both species" if len(names) == 2 else "all species"
    if len(names) == 1 < len(alive):
        return text(f"{names[0]} alone")
    return text(in_words(names) if names else "no species")
