"""What the maps of how a sweep ends have in common."""

from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from helpers.model import Model
from helpers.model.inputs import require_type
from helpers.model.names import in_words
from helpers.plot._maps import read_grid
from helpers.plot._region_map import MapRegion
from helpers.plot._text import text
from helpers.solve.sweep import Sweep, largest_stocks

UNSETTLED = MapRegion("not settled", "white", "///")
FAILED = MapRegion("blew up or stopped", "#4B5158", "xx")


def species_scales(result: Sweep, first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Check that the sweep is over this grid, and return the size (species x 1 x 1) that judges a stock."""
    require_type(result, Sweep, "This map needs a result of sweep")
    read_grid(first, second, result.ok.shape, "The sweep")
    largest = largest_stocks(result)
    scales = np.where(largest > 0, largest, 1)
    return scales.reshape(-1, 1, 1)


def community_name(model: Model, alive: np.ndarray) -> str:
    """Name the species that are alive, as in "prey alone" or "all species"."""
    names = [model.label(state) for state in compress(model.states, alive)]
    if not names:
        return "no species"
    if len(alive) == 1:
        return text(names[0])
    if alive.all():
        return "both species" if len(names) == 2 else "all species"
    if len(names) == 1:
        return text(f"{names[0]} alone")
    return text(in_words(names))
