"""All non-negative equilibria of a model, with their stability."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from helpers._engine.roots.limits import limit_states
from helpers._engine.roots.steady_states import steady_states
from helpers._engine.view import View
from helpers.model import Model
from helpers.model.inputs import Values, read_exact, require_type
from helpers.show.results import Columns, Results, Tabular, columns_of
from helpers.show.table import Table
from helpers.solve._equilibria_message import describe, species_name


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Tabular):
    """Stocks at which every rate is zero. An absent species is exactly 0; the leading eigenvalue is first."""

    point: np.ndarray
    eigenvalues: np.ndarray
    stability: str
    model: Model

    def table(self) -> Table:
        """Return the stocks, eigenvalues and stability as a table of one row."""
        return Table([_row(self)])

    def _columns(self) -> Columns:
        return _columns(self.model, [self])


@dataclass(frozen=True, repr=False, eq=False)
class Equilibria(Results[Equilibrium]):
    """Equilibria, ordered by how many species are present, then which, then by stock.

    `complete` says that there is provably no other. `isolated` is False if a continuum of equilibria was
    found: `message` then describes it, and it is not listed. `limits` holds the states at which a rate is
    not defined but every rate tends to 0. They are not in the sequence, and `complete` does not cover them.
    """

    _items: tuple[Equilibrium, ...]
    complete: bool
    isolated: bool
    message: str
    model: Model
    limits: tuple[Equilibrium, ...] = ()

    def table(self) -> Table:
        """Return one row for each equilibrium, with the message as the caption."""
        return Table(list(map(_row, self)), caption=self.message)

    def _columns(self) -> Columns:
        return _columns(self.model, self)


def equilibria(model: Model, values: Values) -> Equilibria:
    """Find every state at which no stock changes, and say whether it is stable.

    For the model dx/dt = f(x), this solves

        f(x) = 0,  x >= 0,

    once for each choice of the species that are present, with the others at 0. Stability is read from the
    eigenvalues of the Jacobian df/dx. Rational rates are solved exactly. Others, and any that would take too
    long, get a numerical search. A state at which a rate is not defined, such as 0/0, is no equilibrium.
    It is a limit state if every rate tends to 0 there from every direction, as x y/(x + y) does at the
    origin. Paths can end at one, but it has no Jacobian.

    Args:
        model: The rates f. For a fishery, pass `fishery.model`.
        values: A number for each parameter, efforts included, such as {"r": 1.5}.

    Returns:
        A sequence that shows as a table. Each item has `.point` (the stocks), `.eigenvalues` and
        `.stability`: "stable", "saddle", "unstable" or "undecided". The sequence has `.complete` (there is
        provably no other), `.isolated` (no continuum was found) and `.message`, which says so in words.
        Its `.limits` are the limit states, with NaN for eigenvalues and "undecided" for stability.

    Example:
        >>> from helpers import Model, equilibria
        >>> model = Model({"x": "x (1 - x - y)", "y": "y (x - m)"})
        >>> found = equilibria(model, {"m": 0.25})
        >>> for state in found:
        ...     print(state.point.tolist(), state.stability)
        [0.0, 0.0] saddle
        [1.0, 0.0] saddle
        [0.25, 0.75] stable
        >>> found.complete
        True
    """
    require_type(model, Model, "equilibria needs a Model")
    exact_values = read_exact(model.parameters, values)
    view = View(model, exact_values)
    found = steady_states(view)
    items = []
    for point, (eigenvalues, stability) in zip(found.points, found.spectra, strict=True):
        items.append(Equilibrium(point, eigenvalues, stability, model))

    limit_points = limit_states(view, found.undefined)
    limits = []
    for point in limit_points:
        limits.append(Equilibrium(point, np.full(view.n, np.nan), "undecided", model))

    message = describe(model, found, limit_points)
    return Equilibria(tuple(items), found.complete, found.isolated, message, model, tuple(limits))


def _columns(model: Model, states: Sequence[Equilibrium]) -> Columns:
    shape = (len(states), len(model.states))
    points = np.reshape([state.point for state in states], shape)
    eigenvalues = np.reshape([state.eigenvalues for state in states], shape)
    columns = columns_of(model.states, points.T)
    for number, eigenvalue in enumerate(eigenvalues.T, start=1):
        columns[f"real part {number}"] = eigenvalue.real
        columns[f"imaginary part {number}"] = np.where(np.isnan(eigenvalue), np.nan, eigenvalue.imag)
    columns["stability"] = [state.stability for state in states]
    return columns


def _row(state: Equilibrium) -> dict[str, object]:
    row: dict[str, object] = {}
    for species, stock in enumerate(state.point):
        heading = species_name(state.model, species)
        if heading in ("eigenvalues", "stability"):
            heading += " (stock)"
        row[heading] = stock
    if np.isnan(state.eigenvalues).any():
        row["eigenvalues"] = "not defined"
    elif len(state.eigenvalues) == 1:
        row["eigenvalues"] = state.eigenvalues[0]
    else:
        row["eigenvalues"] = tuple(state.eigenvalues)
    row["stability"] = state.stability
    return row
