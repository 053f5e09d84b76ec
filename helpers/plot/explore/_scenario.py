"""A simulation whose parameters and starts are set by sliders."""

from typing import Any

from helpers.model import Model
from helpers.model.inputs import Values, find_symbol, read_start, read_values
from helpers.plot._inputs import sample_times
from helpers.plot.explore._explorer import Positions
from helpers.plot.explore.slider import Sliders, read_sliders
from helpers.solve.simulate import Trajectory, simulate

_POINTS = 600  # on a path: about one for each pixel across the picture


class Scenario:
    """Its own copy of a simulation's input, which later cells of a notebook cannot change."""

    def __init__(self, model: Model, values: Values, start: Any, t_end: float, sliders: Sliders) -> None:
        self.model = model
        self.times = sample_times(t_end, _POINTS)
        sliders = read_sliders(sliders)

        symbols = model.parameters + model.states
        numbers = [*read_values(model.parameters, values), *read_start(model.states, start)]
        self.values = {}  # by name: each parameter's value, and each species' start
        for symbol, number in zip(symbols, numbers, strict=True):
            self.values[symbol.name] = float(number)

        self.sliders = {}
        self.initial = {}
        for given, slider in sliders.items():
            name = find_symbol(given, symbols, "a parameter or species of the model").name
            self.sliders[name] = slider
            self.initial[name] = self.values[name]

    def path(self, positions: Positions) -> Trajectory:
        values = self.values | positions
        start = [values.pop(state.name) for state in self.model.states]
        return simulate(self.model, values, start, self.times)
