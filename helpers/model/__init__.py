"""Models and fisheries, formulas as text, values and parameter files."""

from helpers.model.fishery import Fishery
from helpers.model.model import Model
from helpers.model.substitute import substitute

__all__ = ["Fishery", "Model", "substitute"]
