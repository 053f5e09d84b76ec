"""Climb to a local maximum of the rent among the stable steady states of one face, with SciPy's SLSQP.

    minimise    -rent
    subject to  growth = 0               for the species present
                Hurwitz minors >= 0      of their Jacobian, so that they are stable
                growth <= 0              for the absent species, so that none invades
                z within its bounds

The unknowns u are the stocks present and the efforts, in units that make them about 1.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import optimize

from helpers._engine.policy.harvest import Harvest

_SMALLEST_UNIT = 0.1  # of a stock's typical scale, so that a scarce species can still move
_COMPLEX_STEP = 1e-40  # nothing is subtracted, so it can be small enough to leave no truncation error
_BINDING = 1e-7  # a constraint this near, in u, is taken to hold with equality
_CLIMB_OPTIONS = {"maxiter": 60, "ftol": 1e-13}  # the rent to 13 digits, and so u to about 7
_POLISH_OPTIONS = {"maxfev": 100, "xtol": 1e-13}

# The objective, the equalities and then the inequalities at u; or their gradients, one a row.
Functions = Callable[[np.ndarray], np.ndarray]


def climb(harvest: Harvest, start: np.ndarray) -> np.ndarray:
    """Return two rows of z: the end of the climb polished, and as it was. If the climb fails, return none."""
    n = harvest.n
    present = start[:n] > 0
    moving = np.ones(len(start), bool)
    moving[:n] = present
    units = harvest.scale.copy()
    units[:n] = np.maximum(start[:n], _SMALLEST_UNIT * units[:n])
    to_z = np.diag(units)[moving]  # z = u @ to_z
    u = (start / units)[moving]

    def functions(u: np.ndarray) -> np.ndarray:
        return _objective_and_constraints(harvest, present, u @ to_z)

    values, gradients = _differentiated(functions, u)
    u = _minimise(values, gradients, u, equalities=sum(present))
    defined = np.isfinite(values(u)).all() and np.isfinite(gradients(u)).all()
    if not defined:
        return np.empty((0, len(start)))
    polished = _polish(values, gradients, u)
    return np.array([polished, u]) @ to_z


def _objective_and_constraints(harvest: Harvest, present: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Return a row for each function, and a column for each state. The states may be complex."""
    view = harvest.view
    species = np.flatnonzero(present)
    growth = view.growth(z.T)
    jacobians = view.rates.slopes(z.T)[np.ix_(species, species)]
    above_low = (z - harvest.low).T
    below_high = (harvest.high - z).T
    return np.vstack(
        [
            -harvest.rent(z.T),
            growth[present],
            *_hurwitz_minors(np.moveaxis(jacobians, -1, 0)),
            -growth[~present & view.per_head],
            above_low[species],
            above_low[view.n :],
            below_high[view.n :],
        ]
    )


def _hurwitz_minors(jacobians: np.ndarray) -> list[np.ndarray]:
    """Return, for a stack of matrices J, polynomials that are all positive exactly where J is stable.

    With det(s I - J) = a_0 s^n + ... + a_n, they are the leading minors of the Hurwitz matrix, but with a_n
    for the last. The Faddeev-LeVerrier recursion gives each a_k as a polynomial, as the complex step needs.
    """
    count, n, _ = jacobians.shape
    a = [np.ones(count)]
    product = np.zeros_like(jacobians)
    for k in range(1, n + 1):
        product = jacobians @ (product + np.multiply.outer(a[-1], np.eye(n)))
        a.append(-np.linalg.trace(product) / k)

    hurwitz = np.zeros_like(jacobians)
    for row in range(n):
        for column in range(n):
            k = 2 * column - row + 1
            if 0 <= k <= n:
                hurwitz[:, row, column] = a[k]
    minors = [np.linalg.det(hurwitz[:, :k, :k]) for k in range(1, n)]
    return [*minors, a[n]]


def _differentiated(functions: Functions, start: np.ndarray) -> tuple[Functions, Functions]:
    """Return the functions and their gradients, each divided by the length of its gradient at the start.

    The complex step gives both at once: f(u + i h e) = f(u) + i h f'(u) e, for each unit vector e.
    """
    steps = 1j * _COMPLEX_STEP * np.eye(len(start))

    @lru_cache(maxsize=1)  # SLSQP asks six times at each u
    def stepped(*u: float) -> np.ndarray:
        return functions(np.array(u) + steps)

    lengths = np.linalg.norm(stepped(*start).imag / _COMPLEX_STEP, axis=1)
    lengths = np.where(lengths > 0, lengths, 1)

    def values(u: np.ndarray) -> np.ndarray:
        return stepped(*u).real[:, 0] / lengths

    def gradients(u: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(stepped(*u).imag / _COMPLEX_STEP / lengths[:, None])

    return values, gradients


def _minimise(values: Functions, gradients: Functions, start: np.ndarray, equalities: int) -> np.ndarray:
    def constraint(kind: str, rows: slice) -> dict:
        return {"type": kind, "fun": lambda u: values(u)[rows], "jac": lambda u: gradients(u)[rows]}

    end = 1 + equalities
    result = optimize.minimize(
        lambda u: values(u)[0],
        start,
        jac=lambda u: gradients(u)[0],
        method="SLSQP",
        constraints=[constraint("eq", slice(1, end)), constraint("ineq", slice(end, None))],
        options=_CLIMB_OPTIONS,
    )
    return result.x


def _polish(values: Functions, gradients: Functions, u: np.ndarray) -> np.ndarray:
    """Solve Lagrange's conditions for the constraints that bind, which doubles the correct digits."""
    slopes = gradients(u)
    binding = abs(values(u)) < _BINDING * np.linalg.norm(slopes, axis=1)
    binding[0] = False  # the objective

    def conditions(unknowns: np.ndarray) -> np.ndarray:
        point, multipliers = np.split(unknowns, [len(u)])
        slopes = gradients(point)
        return np.append(slopes[0] + multipliers @ slopes[binding], values(point)[binding])

    multipliers = np.linalg.lstsq(slopes[binding].T, -slopes[0])[0]
    result = optimize.root(conditions, np.append(u, multipliers), options=_POLISH_OPTIONS)
    return result.x[: len(u)]
