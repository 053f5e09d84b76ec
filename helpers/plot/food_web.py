"""A food web, read from the model's own rates."""

from collections.abc import Sequence

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from helpers._engine.view import View
from helpers.model import Fishery, Model
from helpers.model.inputs import Values, as_list, find_symbol, read_values, require_type, with_values
from helpers.plot._axes import name_axes, one_panel
from helpers.plot._looks import FLEET_COLOURS, in_turn
from helpers.plot._text import Words, caption
from helpers.plot._web_drawing import draw_catch, draw_link, draw_loop, draw_species, sign_legend
from helpers.plot._web_layout import MOST_IN_SMALL_WEB, lay_out

# The sample at which signs are read. It is wide, since the units are the reader's.
_SAMPLES = 400
_STOCK_DECADES = (-4, 7)
_PARAMETER_DECADES = (-2, 2)


def food_web(
    model: Model | Fishery,
    values: Values | None = None,
    *,
    efforts: Sequence[str | sp.Symbol] = (),
    title: Words | None = None,
    ax: Axes | None = None,
) -> None:
    """Draw each species' effect on the growth per head of every species, and the fleets that fish them.

    The arrow from y to x bears the sign of d(x'/x)/dy, as found at a fixed sample of positive stocks.
    Those who gain from another species stand above it.

    Args:
        model: A model, or a fishery, whose efforts are then drawn.
        values: A number for each parameter. Without it they are sampled too, as positive numbers.
        efforts: The parameters to draw as fleets, each beside the species whose growth it changes.
        title: The question that the figure answers.
        ax: The axes to draw in. By default there is a new figure.

    >>> from helpers import Model, plot
    >>> model = Model({"x": "x(1 - x - y)", "y": "y(x - m - E)"}, {"x": "prey", "y": "predator"})
    >>> plot.food_web(model, efforts=["E"], title="Who affects whom?")
    """
    if isinstance(model, Fishery):
        efforts = efforts or model.efforts
        model = model.model
    require_type(model, Model, "food_web needs a Model or a Fishery")
    fleets = [find_symbol(name, model.parameters, "a parameter of the model") for name in as_list(efforts)]
    signs, fleet_signs = np.hsplit(_signs(model, values, fleets), [len(model.states)])
    stands = lay_out(signs)
    ax = _web_axes(ax, np.array([stand.place for stand in stands]))

    for row, stand in enumerate(stands):
        draw_species(ax, model, row, stand)
        for source in np.flatnonzero(signs[row]):
            sign = signs[row, source]
            name = f"{model.states[source]} on {model.states[row]} {sign}"
            if source == row:
                draw_loop(ax, stand, sign, name)
            else:
                draw_link(ax, stands[source].place, stand.place, sign, name, mutual=signs[source, row] != "")
        fishing = np.flatnonzero(fleet_signs[row])
        if fishing.size:
            names = [caption(model, fleets[fleet], width=18) for fleet in fishing]
            draw_catch(ax, stand, "\n".join(names), in_turn(FLEET_COLOURS, fishing[0]))
    name_axes(ax, title)
    sign_legend(ax, signs)


def _signs(model: Model, values: Values | None, fleets: list[sp.Symbol]) -> np.ndarray:
    """Return the effect of each species, then each effort (columns), on each species' growth per head.

    Each is "+", "−", "±" if the sample has both, or "" if it has neither.
    """
    random = np.random.RandomState(0)
    stocks = 10 ** random.uniform(*_STOCK_DECADES, (len(model.states), _SAMPLES))
    if values is None:
        numbers = 10 ** random.uniform(*_PARAMETER_DECADES, (len(model.parameters), _SAMPLES))
    else:
        unit_efforts = dict.fromkeys(fleets, 1)
        numbers = read_values(model.parameters, with_values(values, unit_efforts))
    view = View(model, dict(zip(model.parameters, numbers, strict=True)))

    slopes = []
    for row, growth in enumerate(view.growth.entries):
        if not view.per_head[row]:
            growth = growth / model.states[row]
        for cause in (*model.states, *fleets):
            slopes.append(sp.together(growth.diff(cause)))  # one fraction, in which less is lost to rounding
    samples = view.formulas(slopes)(stocks)
    raises = (samples > 0).any(axis=1)
    lowers = (samples < 0).any(axis=1)
    signs = np.select([raises & lowers, raises, lowers], ["±", "+", "−"], default="")
    return signs.reshape(view.n, -1)


def _web_axes(ax: Axes | None, places: np.ndarray) -> Axes:
    """Return bare axes with room for the species at these places, and for their names."""
    count = len(places)
    in_one_row = np.ptp(places.imag) < 0.1
    height = 2.6 if in_one_row else np.clip(1 + count, 4, 6.5)
    ax = one_panel(ax, (7, height))

    below, above = 1.2, 1.2
    if count <= MOST_IN_SMALL_WEB:
        below, above = 0.8, 0.85
    reach = abs(places.real).max() + 1.9
    ax.set(xlim=(-reach, reach), aspect="equal")
    ax.set_ylim(places.imag.min() - below, places.imag.max() + above)
    ax.set_axis_off()
    return ax
