"""The pieces of an explorer's page."""

import html
import math

import ipywidgets as widgets

from helpers.plot._text import symbol_html
from helpers.plot.explore.slider import Slider

_FEWEST_STEPS = 50  # of a slider whose step is not given
_MOST_DECIMALS = 6  # that fit beside a slider
_ROUNDING = 1e-6  # of a step: a smaller remainder is not a further digit


def slider_control(slider: Slider, position: float) -> widgets.FloatSlider:
    step = slider.step
    if step is None:
        longest = (slider.high - slider.low) / _FEWEST_STEPS
        step = 10.0 ** math.floor(math.log10(longest))
    return widgets.FloatSlider(
        position,
        min=slider.low,
        max=slider.high,
        step=step,
        readout_format=_readout_format(step, position),
        layout={"flex": "1 1 0", "width": "auto"},
    )


def _readout_format(step: float, position: float) -> str:
    """Show the step's first digit, and one more if the step or the first position has more."""
    first_digit = math.floor(math.log10(step) + 1e-9)  # so that 0.0999999999 counts as 0.1
    decimals = max(0, -first_digit)
    step_remainder = abs(round(step, decimals) - step)
    position_remainder = abs(round(position, decimals) - position)
    if max(step_remainder, position_remainder) > _ROUNDING * step:
        decimals += 1
    return f".{decimals}f" if decimals <= _MOST_DECIMALS else ".2e"


def slider_row(name: str, slider: Slider, control: widgets.FloatSlider) -> widgets.HBox:
    """Return the control with its meaning and symbol on its left."""
    words = f"{html.escape(slider.meaning)} {symbol_html(name)}"
    block = f'<div style="line-height: 1.3; padding: 5px 0; overflow-wrap: anywhere">{words}</div>'
    label = widgets.HTML(block, layout={"width": "38%", "flex": "none"})
    return widgets.HBox([label, control])


def paragraph(words: str, padding: str = "5px 0") -> str:
    """Return words as HTML that a screen reader announces when it changes."""
    return f'<div role="status" style="line-height: 1.4; padding: {padding}">{html.escape(words)}</div>'
