"""Every non-negative steady state of a model, with its eigenvalues."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.roots.faces import all_faces, in_whole_space, lotka_volterra_faces, solve_faces
from helpers._engine.roots.leaks import with_leaks
from helpers._engine.roots.positive import Roots
from helpers._engine.roots.rates import Face, as_expression, exact_rates
from helpers._engine.roots.ratios import Ratio
from helpers._engine.stability import spectra
from helpers._engine.terms import term_size
from helpers._engine.view import View
from helpers._engine.wide_range import may_overflow, overflows

_SAME_TERMS = 1e-14  # a relative change in a term that is only rounding


@dataclass(frozen=True, eq=False)
class SteadyStates:
    """The isolated steady states, and how each face was solved."""

    points: np.ndarray  # states x species
    spectra: list[tuple[np.ndarray, str]]  # the eigenvalues and the stability of each
    faces: dict[Face, Roots]
    undefined: list[Face]  # those on which a rate has no value
    rational: bool  # whether the rates are ratios of polynomials

    @property
    def complete(self) -> bool:
        return self.rational and all(roots.complete for roots in self.faces.values())

    @property
    def isolated(self) -> bool:
        return all(roots.isolated for roots in self.faces.values())


def steady_states(view: View) -> SteadyStates:
    """Solve every face of a view with no free parameter. Raises ValueError if a rate is nowhere defined."""
    faces = lotka_volterra_faces(view)
    rational = True
    if faces is None:
        rates = exact_rates(view.model, view.exact)
        faces = solve_faces(rates, view.model.states)
        faces = with_leaks(faces, rates, view.model.states)
        rational = all(isinstance(rate, Ratio) for rate in rates)
    undefined = [face for face in all_faces(view.n) if face not in faces]
    points = in_whole_space(faces, view.n)
    verdicts = _spectra(view, points)
    keep = np.ones(len(points), dtype=bool)
    for k, (eigenvalues, _) in enumerate(verdicts):
        if (eigenvalues == 0).any():  # as where a species is just lost
            keep &= ~_copies(view, points, k)
    kept = [verdicts[k] for k in np.flatnonzero(keep)]
    return SteadyStates(points[keep], kept, faces, undefined, rational)


def _spectra(view: View, points: np.ndarray) -> list[tuple[np.ndarray, str]]:
    jacobians, sizes = view.jacobians_at_rest(points.T)
    defined = np.isfinite(jacobians) & np.isfinite(sizes)
    defined &= ~_overflowed(view.growth.slopes, points)
    if not defined.all():
        states = view.model.states
        rates = [as_expression(rate, states) for rate in exact_rates(view.model, view.exact)]
        for k, i, j in np.argwhere(~defined):
            jacobians[k, i, j], sizes[k, i, j] = _slope(rates[i], states, j, points[k])
    return spectra(jacobians, sizes)


def _overflowed(slopes: Formulas, points: np.ndarray) -> np.ndarray:
    """Mark the Jacobians' entries in which a part may have left the floats, and so given a wrong 0."""
    marks = np.zeros((len(points), *slopes.shape), dtype=bool)
    if overflows(slopes, points.T):
        at_risk = np.reshape([may_overflow((entry,)) for entry in slopes.entries], slopes.shape)
        for k, point in enumerate(points):
            marks[k] = at_risk & overflows(slopes, point)
    return marks


def _slope(
    rate: sp.Expr, states: tuple[sp.Symbol, ...], column: int, point: np.ndarray
) -> tuple[float, float]:
    """Differentiate after the values are in, for where the general formula gives 0/0, as n x**n / x does."""
    slope = rate.diff(states[column])
    stocks = {}
    for state, stock in zip(states, point, strict=True):
        stocks[state] = sp.Float(stock, 30) if stock else sp.S.Zero
    value = slope.xreplace(stocks).n()
    size = term_size(slope).xreplace(stocks).n()
    if value.is_real and size.is_real:
        return float(value), float(size)
    return np.nan, np.nan


def _copies(view: View, points: np.ndarray, k: int) -> np.ndarray:
    """Mark the points that differ from point k only by further species too scarce to change any term.

    Where a species is just lost, rounding in a parameter can leave a copy of the state with 1e-17 of it.
    """

    def unchanged(rows: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.abs(rows / rows[k] - 1) < _SAME_TERMS

    absent = points[k] == 0
    same_terms = unchanged(view.growth.sizes(points.T).T)
    same_if_absent = same_terms | (points == 0)
    same_if_present = same_terms & unchanged(points)
    same = np.where(absent, same_if_absent, same_if_present)
    return same.all(axis=1) & points[:, absent].any(axis=1)
