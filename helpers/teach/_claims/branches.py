"""Find the tipping points along one parameter, and tell which of them lie on a given state's branch."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import Model
from helpers.model.inputs import read_exact
from helpers.solve.bifurcations import Bifurcations, bifurcations
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.nearby import gaps

Span = tuple[float, float]

_REMEMBERED = 8  # diagrams, since a paper prints several points of one
_SAME = 1e-5  # the relative gap within which two computed points are one


def diagram_of(claim: Claim, parameter: sp.Symbol, span: Span) -> Bifurcations:
    """Return the branches of equilibria as the parameter crosses the span, at the claim's other values."""
    others = [symbol for symbol in claim.model.parameters if symbol != parameter]
    values = read_exact(others, claim.values)
    return _diagram(claim.model, tuple(values.items()), parameter, span)


def special_points(diagram: Bifurcations, kind: str) -> list[tuple[float, np.ndarray]]:
    """Return the value and stocks of each point of a kind.

    A branch that ends at a stock of zero has a branch point there, even if a rate is not defined at it.
    """
    found = [(point.value, point.point) for point in diagram.points if point.kind == kind]
    if kind != "branch":
        return found
    for branch in diagram.branches:
        present = branch.points.any(axis=1)
        for end in (0, -1):
            value = branch.values[end]
            stocks = branch.points[:, end]
            is_known = any(_is_same(value, stocks, *other) for other in found)
            if not stocks[present].all() and not is_known:
                found.append((value, stocks))
    return found


def species_through(diagram: Bifurcations, value: float, stocks: np.ndarray) -> list[np.ndarray]:
    """Return which species are present on each branch through a point."""
    found: list[Any] = []
    for branch in diagram.branches:
        if passes_through(branch.values, branch.points, value, stocks):
            found.append(branch.points.any(axis=1))
    return found


def arcs_through(diagram: Bifurcations, value: float, stocks: np.ndarray) -> list[tuple[Any, Any]]:
    """Return the values and points of the arc that an equilibrium lies on, or of both if it is at a fold.

    An arc is a stretch of a branch between folds, so that it has one equilibrium at each value.
    """
    arcs = []
    misses = []
    for values, points in _arcs(diagram):
        has_the_species = np.array_equal(points.any(axis=1), stocks > 0)
        slack = _SAME * abs(value)
        if has_the_species and values[0] - slack <= value <= values[-1] + slack:
            there = np.array([np.interp(value, values, row) for row in points])
            arcs.append((values, points))
            misses.append(gaps(there, stocks).max())
    return [arc for arc, miss in zip(arcs, misses, strict=True) if miss <= min(misses) + _SAME]


def passes_through(values: np.ndarray, points: np.ndarray, value: float, stocks: np.ndarray) -> bool:
    """Say whether a special point is among the points of a branch or an arc."""
    return any(_is_same(value, stocks, *other) for other in zip(values, points.T, strict=True))


def _arcs(diagram: Bifurcations) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Cut each branch where it turns, and yield each piece by rising value."""
    for branch in diagram.branches:
        rising = np.diff(branch.values) > 0
        turns = 1 + np.flatnonzero(rising[:-1] != rising[1:])
        for first, last in pairwise([0, *turns, len(rising)]):
            order = first + np.argsort(branch.values[first : last + 1])
            yield branch.values[order], branch.points[:, order]


def _is_same(value: float, stocks: np.ndarray, other_value: float, other_stocks: np.ndarray) -> bool:
    return bool(gaps(np.append(stocks, value), np.append(other_stocks, other_value)).max() <= _SAME)


@lru_cache(maxsize=_REMEMBERED)
def _diagram(
    model: Model, values: tuple[tuple[Any, Any], ...], parameter: sp.Symbol, span: Span
) -> Bifurcations:
    return bifurcations(model, dict(values), parameter, span)
