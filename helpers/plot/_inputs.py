"""Arguments that several plots take: species, points, names, and the time for which to follow a path."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from helpers.model import Model
from helpers.model.inputs import as_list, find_symbol, read_array, read_number, require_type
from helpers.plot._text import text

Species: TypeAlias = str | sp.Symbol | Sequence[str | sp.Symbol] | None


def read_species(model: Model, species: Species) -> list[int]:
    """Return the places in `model.states` of the species asked for, which by default are all."""
    require_type(model, Model, "This plot needs a Model")
    if species is None:
        species = model.states
    rows = []
    for name in as_list(species):
        state = find_symbol(name, model.states, "a species of the model")
        rows.append(model.states.index(state))
    if not rows or len(set(rows)) < len(rows):
        raise ValueError("species must name at least one species, and none twice.")
    return rows


def read_point(model: Model, point: Any, what: str) -> np.ndarray:
    """Return one number a species, from a sequence or from a result that has a `.point`."""
    point = getattr(point, "point", point)
    numbers = np.atleast_1d(read_array(point, what))
    count = len(model.states)
    if numbers.shape != (count,):
        raise ValueError(f"{what} needs one number for each of the {count} species.")
    return numbers


def read_named(given: Any, refusal: str) -> dict[str, Any]:
    """Return an optional dict with its keys as words for a figure."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ValueError(refusal)
    return {text(name): value for name, value in given.items()}


def sample_times(t_end: float, count: int) -> np.ndarray:
    """Return evenly spaced times, with the first ten steps split finer, as a fast species settles there."""
    end = read_number(t_end, "t_end")
    if end <= 0:
        raise ValueError(f"t_end is {end:g}; it must be positive.")
    even = np.linspace(0, end, count)
    early = np.geomspace(0.01 * even[1], even[10], 69, endpoint=False)
    return np.concatenate([[0], early, even[10:]])
