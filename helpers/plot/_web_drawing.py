"""The discs, arrows and signs of a food web. Points and directions are complex numbers."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from helpers.model import Model
from helpers.plot._describe import DECORATION
from helpers.plot._legend import key, legend
from helpers.plot._looks import COLOURS, GREY, INK, Look
from helpers.plot._text import caption, text
from helpers.plot._web_layout import MOST_IN_SMALL_WEB, Stand

_RADIUS = 0.27  # of a species' disc
_CLEARANCE = 1.15 * _RADIUS  # from its centre to where an arrow ends
_LONGEST_IN_DISC = 3  # letters
_LONG_ARROW = 1.9  # longer ones run across the ring, and meet at their middles

# A sign is a glyph on a badge.
_BADGE: Look = {"marker": "o", "ls": "", "ms": 13, "mec": INK, "mew": 1}
_BADGE_COLOURS = {"+": INK, "−": "white", "±": "#D5D9DE"}
_GLYPHS: dict[str, Look] = {
    "+": {"marker": "+", "color": "white", "mew": 1.4},
    "−": {"marker": "_", "color": INK, "mew": 1.4},
    "±": {"marker": r"$\pm$", "color": INK, "mew": 0.2},
}


def draw_species(ax: Axes, model: Model, row: int, stand: Stand) -> None:
    """Draw a disc with the species' symbol in it, if that fits, and the rest of its name beside it."""
    state = model.states[row]
    ax.add_patch(Circle(_xy(stand.place), _RADIUS, color=COLOURS[row], zorder=3))
    if len(state.name) <= _LONGEST_IN_DISC:
        size = 15 if len(model.states) <= MOST_IN_SMALL_WEB else 10
        _write(ax, stand.place, 0, text(state), color="white", size=size)
        if model.label(state) == state.name:
            return
        name = text(textwrap.fill(model.label(state), 16))
    else:
        name = caption(model, state, 16)
    beside = stand.place + stand.name_distance * stand.name_way
    _write(ax, beside, stand.name_way, name, color=INK, size=10.5)


def draw_link(ax: Axes, source: complex, target: complex, sign: str, name: str, mutual: bool) -> None:
    """Draw one species' effect on another. It bows aside if it is `mutual`, as another arrow comes back."""
    way = (target - source) / abs(target - source)
    turn = np.exp(0.38j) if mutual else 1
    bow = 0.11j * way if mutual else 0
    tail = source + _CLEARANCE * way * turn
    head = target - _CLEARANCE * way / turn
    third = (head - tail) / 3
    controls = np.array([tail, tail + third + bow, head - third + bow, head])
    _draw_arrow(ax, controls, sign, name)


def draw_loop(ax: Axes, stand: Stand, sign: str, name: str) -> None:
    """Draw a species' effect on itself."""
    distances = _RADIUS * np.array([1.1, 3.1, 3.1, 1.1])
    turns = np.exp([0.45j, 0.55j, -0.55j, -0.45j])
    _draw_arrow(ax, stand.place + stand.loop_way * distances * turns, sign, name)


def draw_catch(ax: Axes, stand: Stand, fleets: str, colour: str) -> None:
    """Draw a broad arrow out of a species, to the names of the fleets that fish it."""
    way = stand.catch_way
    tail = stand.place + _CLEARANCE * way
    head = stand.place + 0.85 * way
    style = "simple,head_length=9,head_width=10,tail_width=3.5"
    ax.add_patch(FancyArrowPatch(_xy(tail), _xy(head), arrowstyle=style, color=colour, lw=0, shrinkA=0))
    _write(ax, head + 0.04 * way, way, fleets, color=colour, size=9.5)


def sign_legend(ax: Axes, signs: np.ndarray) -> None:
    meanings = {"+": "raises growth per head", "−": "lowers it", "±": "can do either"}
    if "+" not in signs:
        meanings["−"] = "lowers growth per head"
    entries = {}
    for sign, meaning in meanings.items():
        if sign in signs:
            badge = key(mfc=_BADGE_COLOURS[sign], **_BADGE)
            glyph = key(ls="", ms=6.5, **_GLYPHS[sign])
            entries[meaning] = (badge, glyph)
    legend(ax, entries, drop=0.05)


def _draw_arrow(ax: Axes, controls: np.ndarray, sign: str, name: str) -> None:
    """Draw the Bézier curve with these four control points, and its sign upon it."""
    codes = [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
    curve = Path(list(map(_xy, controls)), codes)
    colour = INK if sign == "+" else GREY
    ax.add_patch(FancyArrowPatch(path=curve, arrowstyle="-|>", mutation_scale=14, color=colour, lw=1.5))

    weights = [1, 3, 3, 1]  # of the control points, half way along the curve
    if abs(controls[-1] - controls[0]) > _LONG_ARROW:
        weights = [1, 6, 12, 8]  # two thirds of the way
    x, y = _xy(np.average(controls, weights=weights))
    ax.plot(x, y, label=name, mfc=_BADGE_COLOURS[sign], **_BADGE)
    ax.plot(x, y, gid=DECORATION, ls="", ms=6.5, **_GLYPHS[sign])


def _write(ax: Axes, point: complex, way: complex, words: str, **look: Any) -> None:
    """Write words that spread from a point in the direction `way`."""
    across = "center"
    if abs(way.real) > 0.3:
        across = "left" if way.real > 0 else "right"
    upright = "center"
    if abs(way.imag) > 0.7:
        upright = "bottom" if way.imag > 0 else "top"
    ax.text(point.real, point.imag, words, ha=across, va=upright, **look)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
