"""A food web read from the model's own rates."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from helpers._engine.numeric import compiled, per_capita
from helpers.model import Fishery, Model
from helpers.model.inputs import Values, as_list, find_symbol, read_values, require_type, with_values
from helpers.plot._describe import DECORATION
from helpers.plot._text import Words, caption, text
from helpers.plot.style import COLOURS, FLEET_COLOURS, GREY, INK, key, legend, name_axes, panels

_RADIUS = 0.27
_MEANINGS = {"+": "raises growth per head", "−": "lowers it", "±": "can do either"}
_LOOKS = {"+": (INK, "white"), "−": ("white", INK), "±": ("#D5D9DE", INK)}  # a badge's face and its sign


def food_web(
    model: Model | Fishery,
    values: Values | None = None,
    *,
    efforts: Sequence[str | sp.Symbol] = (),
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Draw each species' effect on the growth per head of every species, and the fleets that fish them.

    Signs are those found at a fixed sample of positive stocks; without `values` the parameters are
    sampled too, as positive numbers. Those who gain from another species stand above it.
    """
    if isinstance(model, Fishery):
        efforts = efforts or model.efforts
        model = model.model
    require_type(model, Model, "food_web needs a Model or a Fishery")
    fleets = [find_symbol(name, model.parameters, "a parameter of the model") for name in as_list(efforts)]
    count = len(model.states)
    signs = _signs(model, values, fleets)
    places = _places(_levels(signs[:, :count]))
    (ax,) = panels(ax, size=(7, 2.6 if np.ptp(places.imag) < 0.1 else min(6.5, max(4, 1 + count))))

    for row, place in enumerate(places):
        loop, name, catch = _directions(place, count)
        _draw_species(ax, model, row, place, name, 0.85 if count > 4 and signs[row, row] else 0.38)
        for column in np.flatnonzero(signs[row, :count] != ""):
            path = _loop(place, loop) if row == column else _link(places[column], place, signs[column, row])
            _draw_arrow(ax, path, signs[row, column], f"{model.states[column]} on {model.states[row]}")
        fishing = np.flatnonzero(signs[row, count:] != "")
        if fishing.size:
            names = "\n".join(caption(model, fleets[fleet], 18) for fleet in fishing)
            _draw_catch(ax, place, catch, names, FLEET_COLOURS[fishing[0] % len(FLEET_COLOURS)])
    reach = abs(places.real).max() + 1.9
    ax.set(xlim=(-reach, reach), aspect="equal")
    ax.set_ylim(
        places.imag.min() - (0.8 if count <= 4 else 1.2), places.imag.max() + (0.85 if count <= 4 else 1.2)
    )
    ax.set_axis_off()
    name_axes(ax, title)
    shown = [sign for sign in _MEANINGS if sign in signs[:, :count]]
    meanings = _MEANINGS if "+" in shown else _MEANINGS | {"−": "lowers growth per head"}
    legend(ax, {meanings[sign]: tuple(key(**part) for part in _badge(sign)) for sign in shown}, 0.05)


def _signs(model: Model, values: Values | None, fleets: list[sp.Symbol]) -> np.ndarray:
    """Return the effect of each species, then each effort (columns), on each species' growth per head."""
    generator = np.random.default_rng(0)
    stocks = list(10 ** generator.uniform(-4, 7, (len(model.states), 400)))
    parameters = list(10 ** generator.uniform(-2, 2, (len(model.parameters), 400)))
    if values is not None:
        parameters = list(read_values(model.parameters, with_values(values, dict.fromkeys(fleets, 1))))
    growth = [
        rate / state if known is None else known
        for known, rate, state in zip(per_capita(model), model.rates, model.states, strict=True)
    ]
    slopes = sp.Matrix(growth).jacobian([*model.states, *fleets])
    with np.errstate(all="ignore"):
        function = compiled(tuple(map(sp.together, slopes)), (*model.states, *model.parameters))
        samples = function(*stocks, *parameters)
    return np.reshape([_sign(slope) for slope in samples], slopes.shape)


def _sign(slopes: np.ndarray) -> str:
    if np.any(slopes > 0):
        return "±" if np.any(slopes < 0) else "+"
    return "−" if np.any(slopes < 0) else ""


def _levels(signs: np.ndarray) -> np.ndarray:
    """Return heights that best put each gainer one above its source, and other neighbours side by side."""
    gains = (signs == "+") & (signs.T != "+")
    weights = np.where(gains | gains.T, 1, 0.05 * ((signs != "") | (signs.T != "")))
    laplacian = np.diag(weights.sum(axis=1)) - weights
    levels = np.linalg.lstsq(laplacian, gains.sum(axis=1) - gains.sum(axis=0), rcond=1e-9)[0]
    return levels.round(6)


def _places(levels: np.ndarray) -> np.ndarray:
    """Stand the species on a ring, so that no arrow crosses one, turned to suit their levels.

    Points of the picture are complex numbers.
    """
    count = len(levels)
    if count == 1:
        return np.zeros(1, complex)
    best, fit = np.zeros(count, complex), -np.inf
    for turn in (0, 0.5) if count != 2 else (0.5, 0.3):
        ring = 1j * np.exp(2j * np.pi * (np.arange(count) + turn) / count).round(9)
        ring = ring[np.lexsort((ring.real, ring.imag))]
        places = ring[np.argsort(np.argsort(levels, kind="stable"))]
        if places.imag @ levels > fit + 1e-6:
            best, fit = places, places.imag @ levels
    return max(1, count**0.7 / 2.2) * (1.35 * best.real + 1.1j * best.imag)


def _directions(place: complex, count: int) -> tuple[complex, complex, complex]:
    """Return the ways in which a species' loop, name and catch point: all away from the other species."""
    if count > 4:
        outward = place / abs(place)
        return outward, outward, outward * np.exp(1.1j)
    side, up = (-1 if place.real < -0.01 else 1), (-1 if place.imag < -0.01 else 1)
    if abs(place.real) < 0.01:
        return up * 1j, 1, -1
    return up * 1j, side, side * 0.8 + up * 0.6j


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _write(ax: Axes, point: complex, way: complex, words: str, **style: Any) -> None:
    across = "left" if way.real > 0.3 else "right" if way.real < -0.3 else "center"
    upright = "bottom" if way.imag > 0.7 else "top" if way.imag < -0.7 else "center"
    ax.text(*_xy(point), words, ha=across, va=upright, **style)


def _draw_species(ax: Axes, model: Model, row: int, place: complex, way: complex, gap: float) -> None:
    state = model.states[row]
    ax.add_patch(Circle(_xy(place), _RADIUS, color=COLOURS[row], zorder=3))
    short, meaning = len(state.name) <= 3, model.label(state)
    if short:
        _write(ax, place, 0j, text(state), color="white", size=15 if len(model.states) <= 4 else 10)
    if meaning != state.name:
        words = text(textwrap.fill(meaning, 16)) if short else caption(model, state, 16)
        _write(ax, place + gap * way, way, words, color=INK, size=10.5)
    elif not short:
        _write(ax, place + gap * way, way, text(state), color=INK, size=10.5)


def _link(source: complex, target: complex, returned: str) -> np.ndarray:
    """Return the control points of an arrow, which bows aside if another comes back."""
    way, bow = (target - source) / abs(target - source), np.exp(0.38j if returned else 0)
    tail, head = source + 1.15 * _RADIUS * way * bow, target - 1.15 * _RADIUS * way / bow
    aside = 0.11j * way if returned else 0
    return np.array([tail, (2 * tail + head) / 3 + aside, (tail + 2 * head) / 3 + aside, head])


def _loop(place: complex, way: complex) -> np.ndarray:
    return place + way * _RADIUS * np.array([1.1, 3.1, 3.1, 1.1]) * np.exp([0.45j, 0.55j, -0.55j, -0.45j])


def _badge(sign: str) -> list[dict[str, Any]]:
    face, ink = _LOOKS[sign]
    glyph = {"+": "+", "−": "_", "±": r"$\pm$"}[sign]
    return [
        {"marker": "o", "ls": "", "ms": 13, "mfc": face, "mec": INK, "mew": 1},
        {"marker": glyph, "ls": "", "ms": 6.5, "color": ink, "mew": 0.2 if sign == "±" else 1.4},
    ]


def _draw_arrow(ax: Axes, controls: np.ndarray, sign: str, name: str) -> None:
    path = Path([_xy(point) for point in controls], [Path.MOVETO, *[Path.CURVE4] * 3])
    colour = INK if sign == "+" else GREY
    arrow = FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=14, color=colour, lw=1.5)
    ax.add_patch(arrow)
    disc, glyph = _badge(sign)
    middle = _xy(controls @ np.array([1, 3, 3, 1]) / 8)
    if abs(controls[0] - controls[3]) > 1.9:  # long arrows cross at their middles
        middle = _xy(controls @ np.array([1, 6, 12, 8]) / 27)
    ax.plot(*middle, label=f"{name} {sign}", **disc)
    ax.plot(*middle, gid=DECORATION, **glyph)


def _draw_catch(ax: Axes, place: complex, way: complex, names: str, colour: str) -> None:
    tail, head = place + 1.15 * _RADIUS * way, place + 0.85 * way
    style = "simple,head_length=9,head_width=10,tail_width=3.5"
    ax.add_patch(FancyArrowPatch(_xy(tail), _xy(head), arrowstyle=style, color=colour, lw=0, shrinkA=0))
    _write(ax, head + 0.04 * way, way, names, color=colour, size=9.5)
