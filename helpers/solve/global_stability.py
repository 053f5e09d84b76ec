"""Proofs of global stability for models of Lotka-Volterra form, x' = diag(x) (r - M x)."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from helpers._engine.lyapunov.uninvadable import uninvadable
from helpers._engine.lyapunov.weights import Weights, definite_weights, principal_minors, semidefinite_weights
from helpers._engine.view import View
from helpers.model import Model
from helpers.model.formula import UNDEFINED
from helpers.model.inputs import Values, read_exact, require_type
from helpers.model.powers import with_numbers
from helpers.show.numbers import format_number
from helpers.show.results import Columns, Tabular
from helpers.show.table import Table

_CAUTION = "Not proved does not mean unstable."


@dataclass(frozen=True, repr=False, eq=False)
class GlobalStability(Tabular):
    """A proof that `point` attracts every start with all species present, or the reason for having none.

    `weights` are whole numbers w for which diag(w) M + M^T diag(w) is positive definite.
    They and `point` are None unless `proved`.
    """

    model: Model
    proved: bool
    reason: str
    point: np.ndarray | None = None
    weights: Weights | None = None

    def table(self) -> Table:
        if self.point is None or self.weights is None:
            return Table([{"global stability": "not proved", "reason": self.reason}])
        rows = []
        for state, stock, weight in zip(self.model.states, self.point, self.weights, strict=True):
            rows.append({"species": self.model.label(state), "equilibrium": float(stock), "weight": weight})
        return Table(rows, caption=self.reason)

    def _columns(self) -> Columns:
        if self.point is None or self.weights is None:
            return {"species": [], "equilibrium": [], "weight": []}
        species = [state.name for state in self.model.states]
        return {"species": species, "equilibrium": self.point, "weight": list(self.weights)}


def global_stability(model: Model, values: Values) -> GlobalStability:
    """Try to prove that one equilibrium attracts every positive start. Not proved does not mean unstable.

    The rates must have Lotka-Volterra form, x' = diag(x) (r - M x), once the values are in. Let x* be an
    equilibrium that no absent species can invade, u = x - x*, and W = diag(w) for positive weights w. Then

        V = sum of w_i (u_i - x*_i log(x_i / x*_i))    has    V' <= -u^T (W M + M^T W) u / 2.

    So V falls everywhere but at x* if W M + M^T W is positive definite. Such weights are sought in floating
    point, and checked in exact arithmetic.

    Args:
        model: The Model.
        values: A number for each parameter, by name or symbol.

    Returns:
        `.proved`, and the `.reason` in words. With a proof, `.point` is x* and `.weights` is w.

    >>> from helpers import Model, global_stability
    >>> model = Model({"x": "x*(r - x - 8*y)", "y": "y*(x - y - 1)"})
    >>> proof = global_stability(model, {"r": 10})
    >>> proof.proved, proof.point, proof.weights
    (True, array([2., 1.]), (1, 8))
    """
    require_type(model, Model, "global_stability needs a Model")
    view = View(model, read_exact(model.parameters, values))
    objection = _wrong_form(view)
    if objection:
        return GlobalStability(model, False, objection)

    coefficients = sp.Matrix(view.lotka_volterra)
    growth = coefficients[:, 0]
    matrix = -coefficients[:, 1:]
    weights = definite_weights(matrix)
    if weights is None:
        return GlobalStability(model, False, _no_weights(model, matrix))

    point = _as_floats(uninvadable(growth, matrix))
    return GlobalStability(model, True, _proof(model, point), point, weights)


def _as_floats(point: sp.Matrix) -> np.ndarray:
    for stock in point:
        if stock != 0 and not 0 < float(stock) < np.inf:
            raise ValueError(
                "The equilibrium is too large or too small for floating point. Choose other units."
            )
    return np.array(point, dtype=float).ravel()


def _wrong_form(view: View) -> str | None:
    """Say why the test does not apply, if it does not."""
    for species, state in enumerate(view.model.states):
        rate = with_numbers(view.model.rates[species], view.exact)
        if rate.has(*UNDEFINED, sp.I):
            raise ValueError(f"The rate of {state} is not a finite real number at these values.")
        name = view.model.label(state)
        row = view.linear_per_head(species)
        if row is None:
            return (
                f"The model is not of Lotka-Volterra form: the growth per head of {name} is not linear in "
                "the populations. This test does not apply, which says nothing about stability."
            )
        if not all(coefficient.is_Rational for coefficient in row):
            return (
                f"The rate of {name} has an irrational coefficient, and the proof is checked in rational "
                "arithmetic. Give that coefficient as a decimal."
            )
    return None


def _proof(model: Model, point: np.ndarray) -> str:
    reason = (
        "Proved: this equilibrium attracts every start with all species present. "
        "In exact arithmetic, the weights make the Lyapunov function fall everywhere else"
    )
    absent = np.flatnonzero(point == 0).tolist()
    if absent:
        reason += f", and no absent species ({_names(model, absent)}) can invade"
    return f"{reason}."


def _no_weights(model: Model, matrix: sp.Matrix) -> str:
    """Say why there are no weights. They can exist only if every principal minor is positive."""
    singular = []
    for group, minor in principal_minors(matrix):
        if minor < 0:
            size = format_number(float(minor), 6)
            return f"No weights can exist: {_minor_of(model, group)} is negative ({size}). {_CAUTION}"
        if minor == 0:
            singular.append(group)

    weights = semidefinite_weights(matrix, singular)
    if weights:
        reason = (
            f"The weights ({', '.join(map(str, weights))}) make the quadratic form only semidefinite: "
            "a Lyapunov function with them never rises, but may stop falling."
        )
        if singular:
            reason += f" No weights do better, since {_minor_of(model, singular[0])} is zero."
        return f"{reason} LaSalle's invariance principle is the next step."
    if singular:
        return f"No weights can exist: {_minor_of(model, singular[0])} is zero. {_CAUTION}"
    return f"No weights were found, although every principal minor is positive. {_CAUTION}"


def _minor_of(model: Model, group: list[int]) -> str:
    return f"the principal minor of the interaction matrix for ({_names(model, group)})"


def _names(model: Model, group: list[int]) -> str:
    return ", ".join(model.label(model.states[species]) for species in group)
