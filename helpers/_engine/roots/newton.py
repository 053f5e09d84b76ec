"""Newton's method in floats, from many starts at once.

An equation says gains = losses. It is solved as log(gains / losses) / 2 = 0 in the logarithms of the
unknowns, where it is nearly linear at every scale. Each step is held within a trust radius. Points are arrays
of starts x unknowns, residuals are starts x equations, and slopes are starts x equations x unknowns.
"""

from collections.abc import Sequence

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1

from helpers._engine.formulas import Formulas
from helpers._engine.terms import term_size
from helpers._engine.wide_range import needs_logarithms, through_logarithms

_ITERATIONS = 70  # enough for the slow approach to a multiple root
_REACH = 140.0  # the largest |log x| that is looked at, so that a fifth power does not overflow
_DIFFERENCE = 1e-7  # the step of the central differences
_BALANCED = 1e-14  # a residual that is only rounding
_SETTLED = 1e-4  # a longer step from a balanced point means a plateau, and no root
_ARRIVED = 1e-11  # a step so short shows a root where a steep term magnifies the rounding
_NEARLY_BALANCED = 1e-6  # unless the residual is above this
_STALLED = 1e-15  # a step that changes nothing
_WELL_CONDITIONED = 1e-3  # a least singular value above which no root is better than another

_FIRST_RADIUS = 3.0
_LARGEST_RADIUS = 4.0
_RADIUS_GROWTH = 1.3

# These keep a step defined where a row of slopes is zero, and where the rows are dependent.
_LEAST_NORM = 1e-12
_DAMPING = 1e-14


def in_floats(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Formulas:
    """Return the equations above the sizes of their terms, in the form that floats evaluate best."""
    equations = list(map(without_cancellation, equations))
    entries = sp.Tuple(*equations, *map(term_size, equations))
    if needs_logarithms(entries):
        entries = sp.Tuple(*[through_logarithms(entry, unknowns) for entry in entries])
    constants = {}
    for node in entries.atoms(sp.Function, sp.Pow):
        if node.is_number:  # NumPy cannot take the logarithm of an integer as long as 10**20
            constants[node] = node.n(20)
    return Formulas(entries.xreplace(constants).args, (2, len(equations)), tuple(unknowns), {})


def without_cancellation(formula: sp.Expr) -> sp.Expr:
    """Rewrite the sums that lose all their digits as they near 0.

    exp(u) - 1 becomes expm1(u), and 1 + tanh(u) becomes 2 / (1 + exp(-2 u)).
    """
    return formula.replace(lambda node: node.is_Add, _rewritten_sum)


def _rewritten_sum(total: sp.Expr) -> sp.Expr:
    constant, _ = total.as_coeff_Add()
    for term in total.args:
        coefficient, rest = term.as_coeff_Mul()
        if isinstance(rest, sp.exp) and coefficient == -constant:
            return total - term - constant + coefficient * expm1(rest.args[0])
        if isinstance(rest, sp.tanh) and abs(coefficient) == abs(constant):
            rising = rest.args[0] * coefficient / constant
            return total - term - constant + 2 * constant / (1 + sp.exp(-2 * rising))
    return total


@np.errstate(all="ignore")
def newton_ends(equations: Formulas, logs: np.ndarray) -> np.ndarray:
    """Return the points at which the starts converge: the best conditioned first, then the nearest to 1.

    `equations` gives two rows: the value of each equation, and the size of its terms.
    """
    ends, end_slopes = [], []
    radius = np.full(len(logs), _FIRST_RADIUS)
    last_step = np.zeros_like(logs)
    for _ in range(_ITERATIONS):
        residuals, slopes, defined = _linearise(equations, logs)
        step = _newton_step(residuals, slopes)
        converged = defined & _at_root(_largest(residuals), _largest(step))
        ends.append(logs[converged])
        end_slopes.append(slopes[converged])

        turned_back = np.vecdot(step, last_step) < 0
        grown = np.minimum(_RADIUS_GROWTH * radius, _LARGEST_RADIUS)
        radius = np.where(turned_back | ~defined, radius / 2, grown)
        step *= np.minimum(1, radius / _largest(step))[:, None]

        # Outside the domain of a root or a logarithm, take back half of the step that led there.
        last_step[defined] = step[defined]
        last_step[~defined] /= 2
        step[~defined] = -last_step[~defined]

        going = ~converged & (_largest(step) > _STALLED) & (_largest(logs) < _REACH)
        if not going.any():
            break
        logs = (logs + step)[going]
        radius = radius[going]
        last_step = last_step[going]
    return _best_first(np.concatenate(ends), np.concatenate(end_slopes))


def _at_root(residual: np.ndarray, step: np.ndarray) -> np.ndarray:
    balanced = (residual < _BALANCED) & (step < _SETTLED)
    arrived = (residual < _NEARLY_BALANCED) & (step < _ARRIVED)
    return balanced | arrived


def _largest(rows: np.ndarray) -> np.ndarray:
    return np.abs(rows).max(axis=1)


def _residuals(equations: Formulas, logs: np.ndarray) -> np.ndarray:
    """Return log(gains / losses) / 2, from value = gains - losses and size = gains + losses."""
    values, sizes = equations(np.exp(logs.T))
    ratios = np.where(np.isfinite(sizes), values / sizes, np.nan)
    almost_one = np.nextafter(1, 0)
    return np.arctanh(np.clip(ratios, -almost_one, almost_one)).T


def _linearise(equations: Formulas, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the residuals, their slopes, and at which starts both are defined. Elsewhere they are zero."""
    residuals = _residuals(equations, logs)
    offsets = _DIFFERENCE * np.eye(logs.shape[1])
    moved = logs[:, None, :]  # the new axis is for the unknown that is moved
    rise = _residuals(equations, moved + offsets) - _residuals(equations, moved - offsets)
    slopes = rise.mT / (2 * _DIFFERENCE)
    defined = np.isfinite(residuals).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
    defined &= _largest(logs) < _REACH
    residuals[~defined] = 0
    slopes[~defined] = 0
    return residuals, slopes, defined


def _newton_step(residuals: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Solve slopes @ step = -residuals by least squares, with each equation scaled to slopes of length 1."""
    norms = np.linalg.norm(slopes, axis=2, keepdims=True) + _LEAST_NORM
    rows = slopes / norms
    targets = -residuals[:, :, None] / norms
    normal = rows.mT @ rows + _DAMPING * np.eye(slopes.shape[2])
    return np.linalg.solve(normal, rows.mT @ targets)[:, :, 0]


def _best_first(ends: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    least_singular_value = np.linalg.svdvals(slopes)[:, -1]
    conditioning = np.minimum(least_singular_value, _WELL_CONDITIONED)
    order = np.lexsort((_largest(ends), -conditioning))  # the last key counts first
    return ends[order]
