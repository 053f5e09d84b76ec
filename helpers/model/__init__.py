"""Models and fisheries, formulas as text, values and parameter files."""

from helpers.model.model import Fishery, Model, substitute

__all__ = ["Fishery", "Model", "substitute"]
