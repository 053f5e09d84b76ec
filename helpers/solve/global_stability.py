"""Proofs of global stability for models of Lotka-Volterra form, x' = diag(x) (r - M x)."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from helpers._engine.lyapunov.weights import Weights, definite_weights, principal_minors, semidefinite_weights
from helpers.model import Model
from helpers.model.formula import UNDEFINED
from helpers.model.inputs import Values, read_exact, require_type
from helpers.model.powers import with_numbers
from helpers.show.numbers import format_number
from helpers.show.results import Tabular
from helpers.show.table import Table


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
        rows = [
            {"species": self.model.label(state), "equilibrium": float(level), "weight": weight}
            for state, level, weight in zip(self.model.states, self.point, self.weights, strict=True)
        ]
        return Table(rows, caption=self.reason)


def global_stability(model: Model, values: Values) -> GlobalStability:
    """Try to prove that one equilibrium attracts every positive start. Not proved does not mean unstable.

    With u = x - point, the function V = sum of w (u - point log(x / point)) has
    V' <= -u^T diag(w) M u whenever no species absent from `point` can invade it.
    """
    require_type(model, Model, "global_stability needs a Model")
    exact = read_exact(model.parameters, values)
    rows = []
    for state, rate in zip(model.states, with_numbers(model.rates, exact), strict=True):
        if rate.has(*UNDEFINED, sp.I):
            raise ValueError(f"The rate of {state} is not a finite real number at these values.")
        row = _coefficients(rate / state, model.states)
        if row is None or not all(entry.is_Rational for entry in row):
            return GlobalStability(model, False, _wrong_form(model.label(state), linear=row is not None))
        rows.append(row)
    growth, matrix = sp.Matrix(rows)[:, 0], -sp.Matrix(rows)[:, 1:]
    weights = definite_weights(matrix) if min(matrix.diagonal()) > 0 else None
    if weights is None:
        return GlobalStability(model, False, _no_weights(model, matrix))
    point = _uninvadable(growth, matrix)
    if any(level and not 0 < float(level) < np.inf for level in point):
        raise ValueError("The equilibrium is too large or too small for floating point. Choose other units.")
    absent = [model.label(state) for state, level in zip(model.states, point, strict=True) if level == 0]
    reason = (
        "Proved: this equilibrium attracts every start with all species present. "
        "In exact arithmetic, the weights make the Lyapunov function fall everywhere else"
    ) + (f", and no absent species ({', '.join(absent)}) can invade." if absent else ".")
    return GlobalStability(model, True, reason, np.array([float(level) for level in point]), weights)


def _coefficients(growth: sp.Expr, states: tuple[sp.Symbol, ...]) -> list[sp.Expr] | None:
    """Return the constant and slopes of a per-capita growth rate, or None unless it is linear."""
    # One curved line settles most cases, without expanding what may be a high power.
    a, b, c = (
        growth.evalf(700, subs={x: k / sp.Integer(i + 7) for i, x in enumerate(states)}) for k in (1, 2, 3)
    )
    if all(v.is_Float for v in (a, b, c)) and abs(a - 2 * b + c) * 10**650 > 1 + abs(a) + abs(c):
        return None
    polynomial = sp.cancel(growth).as_poly(*states)
    if polynomial is None or polynomial.total_degree() > 1:
        return None
    return [polynomial.coeff_monomial(term) for term in (1, *states)]


def _uninvadable(growth: sp.Matrix, matrix: sp.Matrix) -> sp.Matrix:
    """Return the one equilibrium x >= 0 with r - M x <= 0, by Murty's least-index pivoting.

    The pivoting ends because all the principal minors of M are positive.
    """
    present: set[int] = set()
    while True:
        point, group = sp.zeros(matrix.rows, 1), sorted(present)
        if group:
            for i, level in zip(group, matrix[group, group].LUsolve(growth[group, :]), strict=True):
                point[i] = level
        invasion = growth - matrix * point
        wrong = [i for i in range(matrix.rows) if point[i] < 0 or invasion[i] > 0]
        if not wrong:
            return point
        present ^= {wrong[0]}


def _wrong_form(name: str, linear: bool) -> str:
    if linear:
        return (
            f"The rate of {name} has an irrational coefficient, and the proof is checked in rational "
            "arithmetic. Give that coefficient as a decimal."
        )
    return (
        f"The model is not of Lotka-Volterra form: the growth per head of {name} is not linear in the "
        "populations. This test does not apply, which says nothing about stability."
    )


def _no_weights(model: Model, matrix: sp.Matrix) -> str:
    """Say why there are no weights. They can exist only if every principal minor is positive."""

    def minor_of(group: list[int]) -> str:
        names = ", ".join(model.label(model.states[i]) for i in group)
        return f"the principal minor of the interaction matrix for ({names})"

    caution = "Not proved does not mean unstable."
    singular = []
    for group, minor in principal_minors(matrix):
        if minor < 0:
            size = format_number(float(minor), 6)
            return f"No weights can exist: {minor_of(group)} is negative ({size}). {caution}"
        if minor == 0:
            singular.append(group)
    if weights := semidefinite_weights(matrix, singular):
        limit = f"No weights do better, since {minor_of(singular[0])} is zero. " if singular else ""
        return (
            f"The weights ({', '.join(map(str, weights))}) make the quadratic form only semidefinite: "
            f"a Lyapunov function with them never rises, but may stop falling. {limit}"
            "LaSalle's invariance principle is the next step."
        )
    if singular:
        return f"No weights can exist: {minor_of(singular[0])} is zero. {caution}"
    return f"No weights were found, although every principal minor is positive. {caution}"
