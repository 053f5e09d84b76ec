"""Branches of non-negative equilibria as one parameter varies, with their fold, Hopf and branch points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from helpers._engine.branches.diagram import (
    as_columns,
    branch_order,
    points_along,
    special_points,
    stability_along,
)
from helpers._engine.branches.search import find_curves
from helpers._engine.view import View
from helpers.model import Model
from helpers.model.inputs import Values, find_symbol, read_array, read_exact, require_type, with_values
from helpers.show.numbers import format_number
from helpers.show.results import Columns, Tabular, columns_of
from helpers.show.table import Table

_LARGEST_END = 1e300  # so that the width of a span is still a float
_NARROWEST_SPAN = 1e-7  # beside its ends: leaves nine digits to tell its values apart


@dataclass(frozen=True, repr=False, eq=False)
class Branch(Tabular):
    """A curve of equilibria in order along it: parameter `values`, `points` (states x values) and labels."""

    model: Model
    parameter: sp.Symbol
    values: np.ndarray
    points: np.ndarray
    stability: tuple[str, ...]

    def table(self) -> Table:
        """Show the ends of the branch, and each place where its stability changes."""
        ends = (0, len(self.values) - 1)
        rows = []
        for k, label in enumerate(self.stability):
            if k in ends or label != self.stability[k - 1]:
                numbers = _numbers(self, self.values[k], self.points[:, k])
                rows.append(numbers | {"stability": label})
        return Table(rows)

    def _columns(self) -> Columns:
        stocks = columns_of(self.model.states, self.points)
        return {self.parameter: self.values, **stocks, "stability": list(self.stability)}


@dataclass(frozen=True, repr=False, eq=False)
class SpecialPoint(Tabular):
    """A "fold", "hopf" or "branch" point: the parameter's `value` and the equilibrium `point` there."""

    model: Model
    parameter: sp.Symbol
    kind: str
    value: float
    point: np.ndarray

    def table(self) -> Table:
        return Table([self._row()])

    def _columns(self) -> Columns:
        stocks = columns_of(self.model.states, self.point)
        return {self.parameter: [self.value], **stocks, "kind": [self.kind]}

    def _row(self) -> dict:
        return {"kind of point": self.kind} | _numbers(self, self.value, self.point)


@dataclass(frozen=True, repr=False, eq=False)
class Bifurcations(Tabular):
    """The `branches`, and their special `points` by rising value. Any `message` says what is missing."""

    model: Model
    parameter: sp.Symbol
    span: tuple[float, float]
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]
    message: str

    def table(self) -> Table:
        low, high = self.span
        count = "1 branch" if len(self.branches) == 1 else f"{len(self.branches)} branches"
        caption = f"{count} of equilibria for {self.parameter}"
        caption += f" from {format_number(low, 6)} to {format_number(high, 6)}"
        if not self.points:
            caption += ", with no fold, Hopf or branch point"
        rows = [point._row() for point in self.points]
        return Table(rows, caption=f"{caption}. {self.message}".strip())

    def _columns(self) -> Columns:
        """List the branches one after another, with the kind of each special point on them."""
        headings = ["branch", self.parameter, *self.model.states, "stability", "kind"]
        columns: Columns = {heading: [] for heading in headings}
        for number, branch in enumerate(self.branches):
            for heading, column in branch._columns().items():
                columns[heading].extend(column)
            for value, point in zip(branch.values, branch.points.T, strict=True):
                columns["branch"].append(number)
                columns["kind"].append(self._kinds_at(value, point))
        return columns

    def _kinds_at(self, value: float, point: np.ndarray) -> str:
        kinds = []
        for special in self.points:
            if special.value == value and np.array_equal(special.point, point):
                kinds.append(special.kind)
        return ", ".join(kinds)


def bifurcations(
    model: Model, values: Values, parameter: str | sp.Symbol, span: Sequence[float]
) -> Bifurcations:
    """Follow the non-negative equilibria as one parameter varies, and find where they change in kind.

    The solutions x >= 0 of rates(x, p) = 0 form curves, called branches. Each keeps one set of species, and
    ends where one of them reaches zero. On them lie special points of three kinds:

        "fold"    the branch turns back in p, so two equilibria meet and vanish
        "hopf"    a complex pair of the Jacobian's eigenvalues crosses the imaginary axis
        "branch"  branches meet, usually where an absent species becomes able to invade

    A point of two kinds, such as a fold at which a species also invades, is listed once for each.

    Branches are followed by pseudo-arclength continuation from the equilibria at sample values of p, so a
    closed loop that lies wholly between two samples can be missed.

    Args:
        model: The Model.
        values: A number for each other parameter, by name or symbol.
        parameter: The parameter p that varies, by name or symbol.
        span: Its range, (low, high).

    Returns:
        `.branches`, each with `.values`, `.points` (states x values) and `.stability`; the special `.points`,
        each with `.kind`, `.value` and `.point`; and a `.message` that says if anything was left out.

    >>> from helpers import Model, bifurcations
    >>> quota = Model({"x": "r*x*(1 - x/K) - h"})
    >>> bifurcations(quota, {"r": 0.5, "K": 100}, "h", (0, 20))
    kind of point  h     x
    fold           12.5  50
    1 branch of equilibria for h from 0 to 20.
    """
    require_type(model, Model, "bifurcations needs a Model")
    symbol = find_symbol(parameter, model.parameters, "a parameter of the model")
    ends = _read_span(span)
    fixed = read_exact(model.parameters, with_values(values, {symbol: 0}))
    del fixed[symbol]
    view = View(model, fixed, free=(symbol,))

    with np.errstate(all="ignore"):  # a step may land where the rates are undefined, and is then refused
        curves, notes = find_curves(view, ends)
        special = special_points(curves)
        paths = [points_along(curve, special) for curve in curves]
        branches = []
        for path in sorted(paths, key=branch_order):
            z = as_columns(path)
            branches.append(Branch(model, symbol, z[-1], z[:-1], stability_along(view, path)))

    points = tuple(SpecialPoint(model, symbol, one.kind, one.value, one.point) for one in special)
    return Bifurcations(model, symbol, ends, tuple(branches), points, " ".join(sorted(notes)))


def _read_span(span: Sequence[float]) -> tuple[float, float]:
    ends = read_array(span, "The span")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"The span must be two numbers (low, high) with low below high, not {span!r}.")
    low, high = ends.tolist()
    size = max(abs(low), abs(high))
    if size > _LARGEST_END:
        raise ValueError(f"The ends of the span must not pass {_LARGEST_END} in size.")
    if high - low < _NARROWEST_SPAN * size:
        raise ValueError("The span is too narrow: its ends must differ within their first seven digits.")
    return low, high


def _numbers(owner: Branch | SpecialPoint, value: float, point: np.ndarray) -> dict:
    """Return the cells of a table's row that give the parameter and the stocks."""
    cells = {str(owner.parameter): float(value)}
    for state, stock in zip(owner.model.states, point, strict=True):
        cells[str(state)] = float(stock)
    return cells
