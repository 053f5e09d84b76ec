"""Sliders, a reset button and a picture: the part that all explorers share."""

import base64
import html
import itertools
import math
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from helpers.model.inputs import read_number
from helpers.plot._describe import describe
from helpers.plot._text import symbol_html, text
from helpers.plot.explore._screen import HEIGHT, WIDTH, Curve, Screen
from helpers.plot.style import GREY, INK, small_png

Frame = Callable[[dict[str, float]], tuple[list[Curve], str]]

EXPLORERS: list["Explorer"] = []  # every explorer of this kernel, so that tests can drive them


@dataclass(frozen=True)
class Slider:
    """A slider's meaning in words and its range. By default it has 50 to 500 steps of a round size."""

    meaning: str
    low: float
    high: float
    step: float | None = None

    def __post_init__(self) -> None:
        for name in ("low", "high") if self.step is None else ("low", "high", "step"):
            number = read_number(getattr(self, name), f"The {name} of the slider '{self.meaning}'")
            object.__setattr__(self, name, number)
        if self.low >= self.high:
            raise ValueError(
                f"The slider '{self.meaning}' runs from {self.low:g} to {self.high:g}: low first."
            )
        if self.step is not None and not 0 < self.step <= self.high - self.low:
            raise ValueError(
                f"The step of the slider '{self.meaning}' must be positive and within its range."
            )


class NoPicture(ValueError):
    """Sound input that leaves nothing to draw, such as a blow-up. It is a message even at the first frame."""


class Explorer:
    """Redraws `frame(positions)` whenever a slider moves.

    Drawing is synchronous on purpose. The browser sends a slider's next position only when the kernel has
    dealt with the last, and drops those in between, so no queue can build up.
    """

    def __init__(
        self, frame: Frame, screen: Screen, sliders: dict[str, Slider], initial: dict[str, float]
    ) -> None:
        self.frame, self.screen, self.sliders, self.initial = frame, screen, sliders, initial
        for name, slider in sliders.items():
            if not slider.low <= initial[name] <= slider.high:
                span = f"{slider.low:g} to {slider.high:g}"
                raise ValueError(f"{name} starts at {initial[name]:g}, outside its slider's range of {span}.")
        self.problem = self.summary = ""
        self._paused = False
        self.controls = {name: _control(slider, initial[name]) for name, slider in sliders.items()}
        self.image = widgets.Image(
            format="png", layout={"width": f"{100 * WIDTH:.0f}px", "max_width": "100%"}
        )
        self.status = widgets.HTML(layout={"flex": "1 1 0", "min_width": "0"})
        self.message = widgets.HTML(layout={"display": "none", "min_height": f"{100 * HEIGHT:.0f}px"})
        self.button = widgets.Button(description="Reset", layout={"width": "6em", "flex": "none"})
        rows = [
            widgets.HBox([_name(name, sliders[name]), control]) for name, control in self.controls.items()
        ]
        rows += [self.image, self.message, widgets.HBox([self.status, self.button])]
        self.box = widgets.VBox(rows, layout={"max_width": f"{100 * WIDTH + 8:.0f}px"})
        self.redraw(expected=NoPicture)
        for control in self.controls.values():
            control.observe(self._moved, "value")
        self.button.on_click(lambda _: self.reset())

    def redraw(self, expected: Any = (ValueError, ArithmeticError)) -> None:
        """Show the picture for the sliders' positions, or the reason that there is none."""
        try:
            curves, self.summary = self.frame({name: one.value for name, one in self.controls.items()})
        except expected as error:
            self._show_problem(
                str(error) if isinstance(error, ValueError) else f"The formula fails: {error}."
            )
        except Exception as error:
            self._show_problem(f"{type(error).__name__}: {error}")  # the old picture would now be a lie
            raise
        else:
            self.image.value = self.screen.draw(curves)
            self._show_problem("")
        self.status.value = _paragraph(self.summary)

    def move(self, positions: Mapping[str, float]) -> None:
        """Set several sliders and redraw once. An unexpected exception reaches the caller."""
        self._paused = True
        try:
            for name, position in positions.items():
                self.controls[name].value = position
        finally:
            self._paused = False
        self.redraw()

    def reset(self) -> None:
        self.screen.forget_limits()
        self.move(self.initial)

    def visit_corners(self) -> list[tuple[dict[str, float], str]]:
        """Go to every corner of the sliders' ranges and back; return each with its message, or ''."""
        visits = []
        for corner in itertools.product(*((slider.low, slider.high) for slider in self.sliders.values())):
            positions = dict(zip(self.sliders, corner, strict=True))
            self.move(positions)
            visits.append((positions, self.problem))
        self.reset()
        return visits

    def show(self) -> None:
        """Display one output that holds the live widget, a still picture and a description."""
        EXPLORERS.append(self)
        settings = [f"{one.meaning} = {self.initial[name]:g}" for name, one in self.sliders.items()]
        ranges = [f"{name} from {one.low:g} to {one.high:g}" for name, one in self.sliders.items()]
        invitation = f"Run this cell for the sliders: {'; '.join(settings)}."
        png, size = self._still(invitation)
        lines = [f"Sliders: {'; '.join(ranges)}", invitation, self.problem or self.summary]
        bundle = self.box._repr_mimebundle_() | {
            "image/png": base64.b64encode(png).decode(),
            "text/plain": "\n".join(filter(None, [*lines, describe(self.screen.figure)])),
        }
        display(bundle, metadata={"image/png": size}, raw=True)

    def _still(self, invitation: str) -> tuple[bytes, dict[str, int]]:
        figure, lines = self.screen.figure, textwrap.wrap(self.problem or self.summary, 96)
        below = "\n" * len(lines) + textwrap.fill(invitation, 96)
        notes = [
            figure.text(0.02, 0, text(words), va="top", size=9, color=colour, linespacing=1.5)
            for words, colour in (("\n".join(lines), INK), (below, GREY))
        ]
        try:
            return small_png(figure)
        finally:
            for note in notes:
                note.remove()

    def _moved(self, _: Any) -> None:
        if not self._paused:
            self.redraw()

    def _show_problem(self, problem: str) -> None:
        self.problem = problem
        if problem:
            self.summary = ""
            self.message.value = _paragraph(f"No picture at these values. {problem}", "padding: 7em 3em")
        self.message.layout.display = None if problem else "none"
        self.image.layout.display = "none" if problem else None


def _control(slider: Slider, position: float) -> widgets.FloatSlider:
    step = slider.step or 10.0 ** math.floor(math.log10((slider.high - slider.low) / 50))
    layout = {"flex": "1 1 0", "width": "auto"}
    decimals = max(0, math.ceil(-math.log10(step) - 1e-9))
    if any(abs(round(number, decimals) - number) > 1e-6 * step for number in (step, position)):
        decimals += 1
    readout = f".{decimals}f" if decimals <= 6 else ".2e"
    return widgets.FloatSlider(
        position, min=slider.low, max=slider.high, step=step, readout_format=readout, layout=layout
    )


def _name(name: str, slider: Slider) -> widgets.HTML:
    words = f"{html.escape(slider.meaning)} {symbol_html(name)}"
    block = f'<div style="line-height: 1.3; padding: 5px 0; overflow-wrap: anywhere">{words}</div>'
    return widgets.HTML(block, layout={"width": "38%", "flex": "none"})


def _paragraph(words: str, style: str = "padding: 5px 0") -> str:
    return f'<div role="status" style="line-height: 1.4; {style}">{html.escape(words)}</div>'
