"""The colours, markers and dashes that mean the same in every figure."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgb

Look = dict[str, Any]  # keyword arguments for matplotlib

# One for each species, from two sets that were made for colour-blind readers.
_OKABE_ITO = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_PAUL_TOL = ("#332288", "#882255", "#999933", "#117733", "#AA4499", "#661100")
COLOURS = _OKABE_ITO + _PAUL_TOL
FLEET_COLOURS = ("#5B3A8C", "#B8860B", "#4D4D4D", "#A23B55")
INK = "#24292F"
GREY = "#7A828A"
GRID = "#E8EAED"

FILLED: Look = {"marker": "o", "ls": "", "ms": 8, "mec": INK, "mfc": INK, "mew": 1.4}
OPEN: Look = FILLED | {"mfc": "white"}
LEVEL: Look = {"lw": 1, "ls": (0, (5, 4)), "zorder": 1.8}  # a steady value, behind the paths

# What a phase portrait holds, with sliders or without.
PATH: Look = {"color": "#4A5568", "lw": 1.4}
START: Look = {"marker": "o", "ls": "", "ms": 3.5, "color": PATH["color"]}
EQUILIBRIA = {
    "stable": FILLED,
    "stable only within this face": FILLED | {"fillstyle": "left", "mfcalt": "white"},
    "not stable": OPEN,
    "undecided": OPEN | {"marker": "D", "ms": 6.5},
}


def equilibrium_kind(stability: str) -> str:
    """Return the key in `EQUILIBRIA` for an equilibrium's stability."""
    return stability if stability in EQUILIBRIA else "not stable"


def in_turn(choices: Any, number: int) -> Any:
    """Return the choice of this number, starting again from the first when they run out."""
    return choices[number % len(choices)]


def tint(colour: str, share: float) -> tuple[float, float, float]:
    """Return the colour with `share` of it replaced by white."""
    rgb = np.array(to_rgb(colour))
    return to_rgb(rgb + share * (1 - rgb))
