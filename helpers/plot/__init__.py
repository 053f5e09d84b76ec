"""The course's figures and sliders, used as ``from helpers import plot``.

Every plot takes ``title`` and ``ax`` and returns nothing. A plot of several panels takes one axes to
divide, or one for each panel. A string is always shown as text; for mathematics give a SymPy object, a
tuple of strings and SymPy objects, or the result of `label`.
"""

from helpers.plot._text import label
from helpers.plot.dynamics import eigenvalues, time_series
from helpers.plot.explore._explorer import Slider
from helpers.plot.harvesting import bifurcation_diagram, optimal_path
from helpers.plot.maps import effort_surface, regions
from helpers.plot.outcomes import basins, survivors
from helpers.plot.portrait import phase_portrait
from helpers.plot.sliders import explore_curves, explore_phase_portrait, explore_time_series
from helpers.plot.style import COLOURS, FLEET_COLOURS, GREY, INK, use_style
from helpers.plot.web import food_web

__all__ = [
    "COLOURS",
    "FLEET_COLOURS",
    "GREY",
    "INK",
    "Slider",
    "basins",
    "bifurcation_diagram",
    "effort_surface",
    "eigenvalues",
    "explore_curves",
    "explore_phase_portrait",
    "explore_time_series",
    "food_web",
    "label",
    "optimal_path",
    "phase_portrait",
    "regions",
    "survivors",
    "time_series",
    "use_style",
]
