"""Explorers: a plot with sliders. Each shows itself, and is a still picture until its cell is run."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.colors import is_color_like

from helpers.model import Model
from helpers.model.inputs import Values, find_symbol, read_start, read_values, require_type
from helpers.model.names import spelling
from helpers.plot._text import Words, caption, text, three_digits
from helpers.plot.dynamics import unequal
from helpers.plot.explore._explorer import Explorer, NoPicture, Slider
from helpers.plot.explore._screen import Curve, Screen
from helpers.plot.portrait import MARKERS, PATH, START, marker_name, sample_times
from helpers.plot.style import COLOURS, FILLED, INK
from helpers.solve.equilibria import equilibria
from helpers.solve.simulate import Trajectory, simulate

Sliders = Mapping[Any, Slider]

_POINTS = 600
_SHAPES = "oDs^v"


def explore_time_series(
    model: Model,
    values: Values,
    start: Any,
    t_end: float,
    sliders: Sliders,
    *,
    title: Words | None = None,
) -> None:
    """Show stocks against time, with a line that says how the path ends.

    `sliders` maps a parameter's name, or a species' name for its start, to a `Slider`.
    """
    run = _Run(model, values, start, t_end, sliders)
    names = [caption(model, state) for state in model.states]
    first = run.path(run.initial)
    apart = len(names) <= 4 and first.ok and unequal(first.y)

    def frame(positions: dict[str, float]) -> tuple[list[Curve], str]:
        path = _whole(run.path(positions))
        curves = [
            Curve(name, path.t, path.y[row], {"color": COLOURS[row], "lw": 2}, row if apart else 0)
            for row, name in enumerate(names)
        ]
        return curves, _ending(path)

    ylabels: list[Words] = [caption(model, state, 10) for state in model.states] if apart else ["stock"]
    if len(names) == 1:
        ylabels = [names[0]]
    screen = Screen(title, ("time", sp.Symbol("t")), ylabels, from_zero=True)
    Explorer(frame, screen, run.sliders, run.initial).show()


def explore_phase_portrait(
    model: Model,
    values: Values,
    start: Any,
    t_end: float,
    sliders: Sliders,
    *,
    title: Words | None = None,
) -> None:
    """Show a path and the equilibria, projected on the first two species."""
    require_type(model, Model, "This plot needs a Model")
    if len(model.states) < 2:
        raise ValueError("This explorer shows two species, not 1.")
    run = _Run(model, values, start, t_end, sliders)

    def frame(positions: dict[str, float]) -> tuple[list[Curve], str]:
        path = _whole(run.path(positions))
        found = equilibria(model, run.values | positions)
        xs, ys = path.y[:2]
        curves = [Curve("path", xs, ys, {"color": PATH, "lw": 1.4}), Curve("start", xs[:1], ys[:1], START)]
        for name in ("not stable", "undecided", "stable"):
            points = [one.point for one in found if marker_name(one.stability) == name]
            xs, ys = np.reshape(points, (-1, len(model.states))).T[:2]
            if points or name != "undecided":
                curves.append(Curve(name, xs, ys, MARKERS[name]))
        return curves, _ending(path)

    xlabel, ylabel = (caption(model, state) for state in model.states[:2])
    Explorer(frame, Screen(title, xlabel, [ylabel], from_zero=True), run.sliders, run.initial).show()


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
    """Show the curves `{label: (xs, ys)}` that `function(values)` returns, with a status line or not.

    The function gets `values` keyed by name, with the sliders' positions put in. A pair of numbers is drawn
    as a marker. A ValueError that it raises is shown in place of the plot. Labels that stay the same from
    call to call redraw fastest, so put changing numbers in the status line. `colours` maps labels to
    Matplotlib colours; a curve that it leaves out takes one of the species' colours.
    """
    given_colours = _read_colours({} if colours is None else colours)
    named, fixed = _read_sliders(sliders), {str(name): value for name, value in values.items()}
    positions = read_values([sp.Symbol(name) for name in named], values)
    keys = {spelling(name): name for name in fixed}
    named = {keys[spelling(name)]: slider for name, slider in named.items()}
    looks: dict[tuple[str, bool], dict[str, Any]] = {}

    def frame(positions: dict[str, float]) -> tuple[list[Curve], str]:
        with np.errstate(all="ignore"):
            result = function(fixed | positions)
        given, status = result if isinstance(result, tuple) else (result, "")
        if not isinstance(given, Mapping):
            raise TypeError("The function must return {label: (xs, ys)}, or that and a status line.")
        curves = []
        for label, pair in given.items():
            name, (xs, ys) = text(label), _read_curve(label, pair)
            point = xs.size <= 1
            if (name, point) not in looks:  # a label keeps its look while others come and go
                looks[name, point] = _look(
                    point, sum(kind == point for _, kind in looks), given_colours.get(name)
                )
            curves.append(Curve(name, xs, ys, looks[name, point]))
        return curves, str(status)

    initial = dict(zip(named, positions.tolist(), strict=True))
    Explorer(frame, Screen(title, xlabel, [ylabel], from_zero=False), named, initial).show()


def _look(point: bool, number: int, colour: Any) -> dict[str, Any]:
    if point:
        face = ("white" if number % 2 else INK) if colour is None else colour
        return FILLED | {"marker": _SHAPES[number % len(_SHAPES)], "mfc": face}
    return {"color": COLOURS[number % len(COLOURS)] if colour is None else colour, "lw": 2}


def _read_colours(colours: Mapping[Any, Any]) -> dict[str, Any]:
    if not isinstance(colours, Mapping):
        raise ValueError('colours must be a dict from labels to colours, such as {"rent": "black"}.')
    for label, colour in colours.items():
        if not is_color_like(colour):
            raise ValueError(f"The curve '{label}' cannot be drawn in {colour!r}, which is not a colour.")
    return {text(label): colour for label, colour in colours.items()}


def _read_curve(label: Any, pair: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        xs, ys = np.broadcast_arrays(*(np.asarray(part) for part in pair))
        xs, ys = (np.where(np.isreal(part), part.real, np.nan).astype(float) for part in (xs, ys))
    except (TypeError, ValueError):
        raise ValueError(
            f"The curve '{label}' must be a pair (xs, ys) of real numbers, equal in length."
        ) from None
    return xs.ravel(), ys.ravel()


def _read_sliders(sliders: Sliders) -> dict[str, Slider]:
    if (
        not isinstance(sliders, Mapping)
        or not sliders
        or not all(isinstance(s, Slider) for s in sliders.values())
    ):
        raise ValueError('sliders must be a dict such as {"E": Slider("fishing effort", 0, 1)}.')
    return {str(name): slider for name, slider in sliders.items()}


class _Run:
    """A private copy of a simulation's input, in which sliders replace parameters and starts."""

    def __init__(self, model: Model, values: Values, start: Any, t_end: float, sliders: Sliders) -> None:
        self.model, self.times, self.sliders = model, sample_times(t_end, _POINTS), _read_sliders(sliders)
        symbols = (*model.parameters, *model.states)
        numbers = [*read_values(model.parameters, values), *read_start(model.states, start)]
        self.values = {symbol.name: float(number) for symbol, number in zip(symbols, numbers, strict=True)}
        names = [
            find_symbol(name, symbols, "a parameter or species of the model").name for name in self.sliders
        ]
        self.sliders = dict(zip(names, self.sliders.values(), strict=True))
        self.initial = {name: self.values[name] for name in names}

    def path(self, positions: dict[str, float]) -> Trajectory:
        values = self.values | positions
        start = [values.pop(state.name) for state in self.model.states]
        return simulate(self.model, values, start, self.times)


def _whole(path: Trajectory) -> Trajectory:
    if not path.ok:
        raise NoPicture(path.message)
    return path


def _ending(path: Trajectory) -> str:
    """Say what the last third of a path shows, which is evidence of its attractor and no proof."""
    peaks, last = path.y.max(axis=1), path.y[:, -1]
    tail = path.y[:, path.t >= 0.67 * path.t[-1]]
    falling = (np.diff(tail) <= 1e-9 * peaks[:, None]).all(axis=1)
    lost = (last == 0) | (falling & (last < 1.1e-3 * peaks) & (last < 0.7 * tail[:, 0]))
    moving = ~lost & (np.ptp(tail, axis=1) > 0.011 * tail.max(axis=1))
    names = [path.model.label(state) for state in path.model.states]
    fates = []
    for name, gone, peak, stock in zip(names, lost, peaks, last, strict=True):
        if gone:
            fates.append(f"{name} dies out" if peak else f"{name} absent")
        else:
            fates.append(f"{name} {three_digits(stock)}")
    stocks = ", ".join(fates)
    if not moving.any():
        return f"Settles: {stocks}."
    turns = (np.diff(np.sign(np.diff(tail[moving]))) != 0).sum(axis=1).max()
    return f"Still {'oscillating' if turns >= 2 else 'changing'} at t = {path.t[-1]:g}: {stocks}."
