"""Functions of a model alone, for the solvers that do not take a View."""

from collections.abc import Iterable

import numpy as np
import sympy as sp

from helpers._engine.formulas import compiled
from helpers._engine.terms import term_size
from helpers._engine.view import View
from helpers._engine.view import _rates_per_head as per_capita
from helpers.model import Model

__all__ = ["compiled", "evaluate", "growth_rates", "per_capita", "term_size"]


def evaluate(
    model: Model, expressions: Iterable[sp.Expr], stocks: np.ndarray, parameters: Iterable
) -> np.ndarray:
    return View(model, dict(zip(model.parameters, parameters, strict=True))).formulas(expressions)(stocks)


def growth_rates(model: Model) -> tuple[sp.Expr, ...]:
    return View(model, {}).growth.entries
