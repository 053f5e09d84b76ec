"""A reader's own curves, with sliders."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.colors import is_color_like

from helpers.model.inputs import Values, read_values
from helpers.model.names import spelling
from helpers.plot._inputs import read_named
from helpers.plot._looks import COLOURS, FILLED, INK, Look, in_turn
from helpers.plot._text import Words, text
from helpers.plot.explore._explorer import Explorer, Frame, Positions
from helpers.plot.explore._screen import Curve, Screen
from helpers.plot.explore.slider import Slider, Sliders, read_sliders

_MARKER_SHAPES = "oDs^v"
_MARKER_COLOURS = (INK, "white")


def explore_curves(
    function: Callable[[dict[str, Any]], Any],
    values: Values,
    sliders: Sliders,
    *,
    xlabel: Words = "",
    ylabel: Words = "",
    title: Words | None = None,
    colours: Mapping[Any, Any] | None = None,
) -> None:
    """Show the curves that a function returns, and draw them again whenever a slider moves.

    A stored notebook shows a still picture, until its cell is run.

    Args:
        function: It gets `values` keyed by name, with the sliders' positions put in. It returns
            `{label: (xs, ys)}`, or that and a status line. A pair of numbers is drawn as a marker. A
            ValueError that it raises is shown in place of the plot. Labels that stay the same from call to
            call redraw fastest, so put changing numbers in the status line.
        values: What the function needs, with the number at which each slider starts.
        sliders: A dict from a name in `values` to a `Slider`.
        xlabel, ylabel: The words for the two axes.
        title: The question that the figure answers.
        colours: A dict from label to a matplotlib colour. Other curves take the species' colours.

    >>> from helpers import plot
    >>> import numpy as np
    >>> x = np.linspace(0, 1, 50)
    >>> def rates(values):
    ...     return {"growth": (x, x * (1 - x)), "catch": (x, values["E"] * x)}
    >>> plot.explore_curves(rates, {"E": 0.5}, {"E": plot.Slider("effort", 0, 1)})  # doctest: +ELLIPSIS
    {...legend: growth; catch...}
    """
    palette = _Palette(_read_colours(colours))
    sliders = read_sliders(sliders)
    fixed = {str(name): value for name, value in values.items()}
    named, initial = _match_sliders(sliders, fixed)

    def frame(positions: Positions) -> Frame:
        with np.errstate(all="ignore"):
            result = function(fixed | positions)
        status = ""
        if isinstance(result, tuple):
            result, status = result
        if not isinstance(result, Mapping):
            raise TypeError("The function must return {label: (xs, ys)}, or that and a status line.")
        curves = []
        for label, pair in result.items():
            name = text(label)
            xs, ys = _read_curve(label, pair)
            look = palette.line(name) if xs.size > 1 else palette.marker(name)
            curves.append(Curve(name, xs, ys, look))
        return curves, str(status)

    screen = Screen(title, xlabel, [ylabel], from_zero=False)
    Explorer(frame, screen, named, initial).show()


class _Palette:
    """Numbers lines and markers as they first appear, so that each keeps its look as others come and go."""

    def __init__(self, chosen: dict[str, Any]) -> None:
        self.chosen = chosen
        self.lines: dict[str, int] = {}
        self.markers: dict[str, int] = {}

    def line(self, name: str) -> Look:
        number = self.lines.setdefault(name, len(self.lines))
        colour = self.chosen.get(name, in_turn(COLOURS, number))
        return {"color": colour, "lw": 2}

    def marker(self, name: str) -> Look:
        number = self.markers.setdefault(name, len(self.markers))
        colour = self.chosen.get(name, in_turn(_MARKER_COLOURS, number))
        return FILLED | {"marker": in_turn(_MARKER_SHAPES, number), "mfc": colour}


def _match_sliders(sliders: dict[str, Slider], values: dict[str, Any]) -> tuple[dict[str, Slider], Positions]:
    """Return the sliders and their first positions, under their names as `values` spells them."""
    numbers = read_values(list(map(sp.Symbol, sliders)), values)
    keys = {spelling(name): name for name in values}
    named = {}
    initial = {}
    for name, number in zip(sliders, numbers.tolist(), strict=True):
        key = keys[spelling(name)]
        named[key] = sliders[name]
        initial[key] = number
    return named, initial


def _read_colours(colours: Mapping[Any, Any] | None) -> dict[str, Any]:
    chosen = read_named(colours, 'colours must be a dict from labels to colours, such as {"rent": "black"}.')
    for label, colour in chosen.items():
        if not is_color_like(colour):
            raise ValueError(f"The curve '{label}' cannot be drawn in {colour!r}, which is not a colour.")
    return chosen


def _read_curve(label: Any, pair: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        xs, ys = np.broadcast_arrays(*pair)
        return _real(xs), _real(ys)
    except (TypeError, ValueError):
        raise ValueError(
            f"The curve '{label}' must be a pair (xs, ys) of real numbers, equal in length."
        ) from None


def _real(numbers: np.ndarray) -> np.ndarray:
    """Return a flat array of floats, in which a complex number leaves a gap."""
    real = np.where(np.isreal(numbers), numbers.real, np.nan)
    return real.astype(float).ravel()
