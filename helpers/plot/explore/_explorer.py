"""Sliders, a reset button and a picture: the part that all explorers share."""

import base64
import itertools
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from helpers.plot._describe import describe
from helpers.plot.explore._screen import HEIGHT_PIXELS, WIDTH_PIXELS, Curve, Screen
from helpers.plot.explore._widgets import paragraph, slider_control, slider_row
from helpers.plot.explore.slider import Slider

Positions = dict[str, float]  # of the sliders, by name
Frame = tuple[list[Curve], str]  # what to draw, and the status line

EXPLORERS: list["Explorer"] = []  # every explorer of this kernel, so that tests can drive them


class NoPicture(ValueError):
    """Sound input that leaves nothing to draw, such as a blow-up. It is a message even at the first frame."""


class Explorer:
    """Redraws `frame(positions)` whenever a slider moves.

    Drawing is synchronous on purpose. The browser sends a slider's next position only when the kernel has
    dealt with the last, and drops those in between, so no queue can build up.
    """

    def __init__(
        self,
        frame: Callable[[Positions], Frame],
        screen: Screen,
        sliders: dict[str, Slider],
        initial: Positions,
    ) -> None:
        for name, slider in sliders.items():
            if not slider.low <= initial[name] <= slider.high:
                span = _span(slider)
                raise ValueError(f"{name} starts at {initial[name]:g}, outside its slider's range of {span}.")
        self.frame = frame
        self.screen = screen
        self.sliders = sliders
        self.initial = initial
        self.summary = ""  # the status line
        self.problem = ""  # why there is no picture
        self._paused = False
        self._make_widgets()
        self.redraw(expected=NoPicture)

    def _make_widgets(self) -> None:
        self.controls = {}
        rows = []
        for name, slider in self.sliders.items():
            control = slider_control(slider, self.initial[name])
            control.observe(self._moved, "value")
            self.controls[name] = control
            rows.append(slider_row(name, slider, control))
        self.image = widgets.Image(format="png", layout={"width": f"{WIDTH_PIXELS}px", "max_width": "100%"})
        self.message = widgets.HTML(layout={"display": "none", "min_height": f"{HEIGHT_PIXELS}px"})
        self.status = widgets.HTML(layout={"flex": "1 1 0", "min_width": "0"})
        self.button = widgets.Button(description="Reset", layout={"width": "6em", "flex": "none"})
        self.button.on_click(lambda _: self.reset())
        footer = widgets.HBox([self.status, self.button])
        rows += [self.image, self.message, footer]
        self.box = widgets.VBox(rows, layout={"max_width": f"{WIDTH_PIXELS + 8}px"})

    def show(self) -> None:
        """Display one output that holds the live widget, a still picture and a description."""
        EXPLORERS.append(self)
        settings = []
        ranges = []
        for name, slider in self.sliders.items():
            settings.append(f"{slider.meaning} = {self.initial[name]:g}")
            ranges.append(f"{name} from {_span(slider)}")
        invitation = f"Run this cell for the sliders: {'; '.join(settings)}."
        status = self.problem or self.summary
        png, size = self.screen.still(status, invitation)
        lines = [f"Sliders: {'; '.join(ranges)}", invitation, status, describe(self.screen.figure)]
        bundle = {
            "application/vnd.jupyter.widget-view+json": self.box.get_view_spec(),
            "image/png": base64.b64encode(png).decode(),
            "text/plain": "\n".join(filter(None, lines)),
        }
        display(bundle, metadata={"image/png": size}, raw=True)

    def redraw(self, expected: Any = (ValueError, ArithmeticError)) -> None:
        """Show the picture for the sliders' positions, or the `expected` error that leaves none."""
        positions = {name: control.value for name, control in self.controls.items()}
        try:
            curves, self.summary = self.frame(positions)
        except expected as error:
            if isinstance(error, ValueError):
                self._show_problem(str(error))
            else:
                self._show_problem(f"The formula fails: {error}.")
        except Exception as error:
            self._show_problem(f"{type(error).__name__}: {error}")  # the old picture would now be a lie
            raise
        else:
            self.image.value = self.screen.draw(curves)
            self._show_problem("")
        self.status.value = paragraph(self.summary)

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

    def visit_corners(self) -> list[tuple[Positions, str]]:
        """Go to every corner of the sliders' ranges and back; return each with its message, or ''."""
        ends = [(slider.low, slider.high) for slider in self.sliders.values()]
        visits = []
        for corner in itertools.product(*ends):
            positions = dict(zip(self.sliders, corner, strict=True))
            self.move(positions)
            visits.append((positions, self.problem))
        self.reset()
        return visits

    def _moved(self, _change: Any) -> None:
        if not self._paused:
            self.redraw()

    def _show_problem(self, problem: str) -> None:
        """Put a message in the picture's place, or the picture back if there is no problem."""
        self.problem = problem
        if problem:
            self.summary = ""
            self.message.value = paragraph(f"No picture at these values. {problem}", padding="7em 3em")
        self.message.layout.display = None if problem else "none"
        self.image.layout.display = "none" if problem else None


def _span(slider: Slider) -> str:
    return f"{slider.low:g} to {slider.high:g}"
