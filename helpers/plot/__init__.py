"""The course's figures and sliders, used as ``from helpers import plot``.

Every plot takes ``title`` and ``ax`` and returns nothing. A plot of several panels takes one axes to
divide, or one for each panel. A string is always shown as text; for mathematics give a SymPy object, a
tuple of strings and SymPy objects, or the result of `label`.
"""

from helpers.plot._looks import COLOURS, FLEET_COLOURS, GREY, INK
from helpers.plot.basins import basins
from helpers.plot.bifurcation_diagram import bifurcation_diagram
from helpers.plot.effort_surface import effort_surface
from helpers.plot.eigenvalues import eigenvalues
from helpers.plot.explore.explore_curves import explore_curves
from helpers.plot.explore.explore_phase_portrait import explore_phase_portrait
from helpers.plot.explore.explore_time_series import explore_time_series
from helpers.plot.explore.slider import Slider
from helpers.plot.food_web import food_web
from helpers.plot.label import label
from helpers.plot.optimal_path import optimal_path
from helpers.plot.phase_portrait import phase_portrait
from helpers.plot.regions import regions
from helpers.plot.survivors import survivors
from helpers.plot.time_series import time_series
from helpers.plot.use_style import use_style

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
