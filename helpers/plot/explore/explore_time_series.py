"""Stocks against time, with sliders."""

from typing import Any

from helpers.model import Model
from helpers.model.inputs import Values
from helpers.plot._looks import COLOURS
from helpers.plot._stocks import need_own_panels
from helpers.plot._text import TIME, Words, caption
from helpers.plot.explore._ending import ending
from helpers.plot.explore._explorer import Explorer, Frame, Positions
from helpers.plot.explore._scenario import Scenario
from helpers.plot.explore._screen import Curve, Screen
from helpers.plot.explore.slider import Sliders


def explore_time_series(
    model: Model,
    values: Values,
    start: Any,
    t_end: float,
    sliders: Sliders,
    *,
    title: Words | None = None,
) -> None:
    """Show the stocks against time, with sliders above and a line below that says how the path ends.

    A stored notebook shows a still picture, until its cell is run.

    Args:
        model: The model.
        values: A number for each parameter.
        start: A stock for each species.
        t_end: How long the path is followed.
        sliders: A dict from a parameter's name, or a species' name for its start, to a `Slider`.
        title: The question that the figure answers.

    >>> from helpers import Model, plot
    >>> model = Model({"x": "x(1 - x) - E x"}, {"x": "fish"})
    >>> sliders = {"E": plot.Slider("fishing effort", 0, 2)}
    >>> plot.explore_time_series(model, {"E": 0.25}, [0.1], 40, sliders)  # doctest: +ELLIPSIS
    {...Settles: fish 0.75...}
    """
    scenario = Scenario(model, values, start, t_end, sliders)
    names = [caption(model, state) for state in model.states]
    first = scenario.path(scenario.initial)
    own_panels = first.ok and need_own_panels(first.y)

    def frame(positions: Positions) -> Frame:
        path = scenario.path(positions)
        status = ending(path)
        curves = []
        for row, name in enumerate(names):
            look = {"color": COLOURS[row], "lw": 2}
            curves.append(Curve(name, path.t, path.y[row], look, panel=row if own_panels else 0))
        return curves, status

    if own_panels:
        ylabels = [caption(model, state, width=10) for state in model.states]
    elif len(names) == 1:
        ylabels = names
    else:
        ylabels = ["stock"]
    screen = Screen(title, TIME, ylabels, from_zero=True)
    Explorer(frame, screen, scenario.sliders, scenario.initial).show()
