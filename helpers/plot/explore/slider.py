"""What a reader says about a slider."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from helpers.model.inputs import read_number


@dataclass(frozen=True)
class Slider:
    """A slider for one of the `explore_` plots. It starts at the value that the plot is given.

    Args:
        meaning: The words beside it.
        low, high: The ends of its range.
        step: Its smallest move. By default it has 50 to 500 steps of a round size.

    >>> from helpers import plot
    >>> plot.Slider("fishing effort", 0, 2)
    Slider(meaning='fishing effort', low=0.0, high=2.0, step=None)
    """

    meaning: str
    low: float
    high: float
    step: float | None = None

    def __post_init__(self) -> None:
        slider = f"slider '{self.meaning}'"
        fields = ["low", "high"]
        if self.step is not None:
            fields.append("step")
        for field in fields:
            number = read_number(getattr(self, field), f"The {field} of the {slider}")
            object.__setattr__(self, field, number)  # the way to set a field of a frozen dataclass
        if self.low >= self.high:
            raise ValueError(f"The {slider} runs from {self.low:g} to {self.high:g}: low first.")
        if self.step is not None and not 0 < self.step <= self.high - self.low:
            raise ValueError(f"The step of the {slider} must be positive and within its range.")


Sliders = Mapping[Any, Slider]


def read_sliders(sliders: Sliders) -> dict[str, Slider]:
    """Return the sliders by name, having checked that there are some."""
    is_dict = isinstance(sliders, Mapping) and len(sliders) > 0
    if not is_dict or not all(isinstance(slider, Slider) for slider in sliders.values()):
        raise ValueError('sliders must be a dict such as {"E": Slider("fishing effort", 0, 1)}.')
    return {str(name): slider for name, slider in sliders.items()}
