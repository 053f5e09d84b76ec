"""A path among the equilibria, with sliders."""

from typing import Any

import numpy as np

from helpers.model import Model
from helpers.model.inputs import Values, require_type
from helpers.plot._looks import EQUILIBRIA, PATH, START, equilibrium_kind
from helpers.plot._text import Words, caption
from helpers.plot.explore._ending import ending
from helpers.plot.explore._explorer import Explorer, Frame, Positions
from helpers.plot.explore._scenario import Scenario
from helpers.plot.explore._screen import Curve, Screen
from helpers.plot.explore.slider import Sliders
from helpers.solve.equilibria import equilibria


def explore_phase_portrait(
    model: Model,
    values: Values,
    start: Any,
    t_end: float,
    sliders: Sliders,
    *,
    title: Words | None = None,
) -> None:
    """Show a path and the equilibria, projected on the first two species, with sliders.

    A line below says how the path ends. A stored notebook shows a still picture, until its cell is run.

    Args:
        model: A model of two species or more.
        values: A number for each parameter.
        start: A stock for each species.
        t_end: How long the path is followed.
        sliders: A dict from a parameter's name, or a species' name for its start, to a `Slider`.
        title: The question that the figure answers.

    >>> from helpers import Model, plot
    >>> model = Model({"x": "x(1 - x - y)", "y": "y(x - m)"}, {"x": "prey", "y": "predator"})
    >>> sliders = {"m": plot.Slider("death rate", 0.1, 2)}
    >>> plot.explore_phase_portrait(model, {"m": 0.4}, [1, 1], 80, sliders)  # doctest: +ELLIPSIS
    {...Settles: prey 0.4, predator 0.6...}
    """
    require_type(model, Model, "This plot needs a Model")
    if len(model.states) < 2:
        raise ValueError("This explorer shows two species, not 1.")
    scenario = Scenario(model, values, start, t_end, sliders)

    def frame(positions: Positions) -> Frame:
        path = scenario.path(positions)
        status = ending(path)
        xs, ys = path.y[:2]
        curves = [Curve("path", xs, ys, PATH), Curve("start", xs[:1], ys[:1], START)]
        curves += _equilibrium_markers(model, scenario.values | positions)
        return curves, status

    xlabel = caption(model, model.states[0])
    ylabel = caption(model, model.states[1])
    screen = Screen(title, xlabel, [ylabel], from_zero=True)
    Explorer(frame, screen, scenario.sliders, scenario.initial).show()


def _equilibrium_markers(model: Model, values: Values) -> list[Curve]:
    """The two common kinds are there even if empty, so that the legend need not be drawn again."""
    groups: dict[str, list] = {"not stable": [], "undecided": [], "stable": []}
    for equilibrium in equilibria(model, values):
        kind = equilibrium_kind(equilibrium.stability)
        groups[kind].append(equilibrium.point[:2])
    if not groups["undecided"]:
        del groups["undecided"]
    curves = []
    for kind, points in groups.items():
        xs, ys = np.reshape(points, (-1, 2)).T
        curves.append(Curve(kind, xs, ys, EQUILIBRIA[kind]))
    return curves
