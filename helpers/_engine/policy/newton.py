"""Newton's method in every regime at once.

For conditions F(w) = 0, each step solves F'(w) step = -F(w). Here w is z followed by the multipliers, if the
conditions have any, and equation k is in force only in the trials in which entry k of w is unknown.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.regimes import (
    MAX_SEARCHED,
    Trials,
    admissible,
    at_landmarks,
    require_at_most,
    scatter,
)
from helpers._engine.policy.states import submatrices

_STARTS = 2000  # of a search, shared among the regimes
_FEWEST_STARTS = 8  # in one regime
_MOST_STARTS = 96
_CHUNK = 2000  # trials worked on together, which bounds the memory
_STEPS = 40
_LINEAR_STEPS = 4  # one solves a linear system, and the others refine and confirm it
_SETBACKS = 10  # steps cut short near a bound, after which a trial is given up
_MOST_CHANGE = 10  # the factor by which one step may near a bound, or raise a stock
_CONVERGED = 1e-9  # a relative step so small that the next would be rounding
_SMALL = 1e-3  # of its typical size. A smaller effort or multiplier may be zero, and has no relative step
_SINGULAR = 1e13  # an inverse this large comes of rounding error in a singular matrix


@dataclass(frozen=True, eq=False)
class Linearisation:
    """F and F' at each trial, with zeros for the equations and unknowns that its regime lacks."""

    residuals: np.ndarray  # trials x equations
    jacobians: np.ndarray  # trials x equations x entries of w
    unknown: np.ndarray  # trials x entries of w


Conditions = Callable[[Harvest, Trials], Linearisation]


def in_regimes(residuals: np.ndarray, jacobians: np.ndarray, unknown: np.ndarray) -> Linearisation:
    """Keep what is in force in each trial's regime. The rest need not even be defined there."""
    return Linearisation(np.where(unknown, residuals, 0), submatrices(jacobians, unknown), unknown)


def search(harvest: Harvest, conditions: Conditions, regimes: Trials, linear: bool, seed: int = 0) -> Trials:
    """Solve each regime: once if the conditions are linear, and otherwise from many starts."""
    if linear:
        return solve(harvest, conditions, regimes, linear)
    require_at_most(len(regimes), MAX_SEARCHED)
    copies = np.clip(_STARTS // len(regimes), _FEWEST_STARTS, _MOST_STARTS)
    starts = scatter(harvest, regimes, copies, seed) + at_landmarks(harvest, regimes)
    return solve(harvest, conditions, starts, linear)


def solve(harvest: Harvest, conditions: Conditions, trials: Trials, linear: bool) -> Trials:
    """Return the admissible steady states that Newton's method reaches from these trials."""
    found = trials[:0]
    for chunk in chunks(trials):
        if not linear:
            chunk = _with_fitted_multipliers(harvest, conditions(harvest, chunk), chunk)
        found += admissible(harvest, _iterate(harvest, conditions, chunk, linear))
    return found


def chunks(trials: Trials) -> list[Trials]:
    return [trials[first : first + _CHUNK] for first in range(0, len(trials), _CHUNK)]


def newton_steps(harvest: Harvest, system: Linearisation) -> np.ndarray:
    """Return each trial's step in w, or NaN if its Jacobian is singular, whatever the user's units."""
    units = _units(harvest, system.jacobians)
    matrices = system.jacobians * units[:, None, :]
    return units * _solve_linear(matrices, -system.residuals, system.unknown)


def _iterate(harvest: Harvest, conditions: Conditions, trials: Trials, linear: bool) -> Trials:
    """Return the trials that converge. Only those of a linear system may step out of bounds."""
    found = trials[:0]
    setbacks = np.zeros(len(trials), int)
    for _ in range(_LINEAR_STEPS if linear else _STEPS):
        system = conditions(harvest, trials)
        steps = newton_steps(harvest, system)
        z_steps, multiplier_steps = np.hsplit(steps, [len(harvest.scale)])
        z = trials.z + z_steps
        converged = _converged(harvest, system, trials, steps)
        if not linear:
            shortened = np.where(trials.moving, _kept_inside(harvest, trials.z, z), z)
            setbacks += (shortened != z).any(axis=1)
            z = shortened
        trials = replace(trials, z=z)
        if multiplier_steps.size:
            trials = replace(trials, multipliers=trials.multipliers + multiplier_steps)
        found += trials[converged]
        regular = np.isfinite(steps).all(axis=1)
        going = regular & ~converged & (setbacks <= _SETBACKS)
        if not going.any():
            break
        trials, setbacks = trials[going], setbacks[going]
    return found


def _converged(harvest: Harvest, system: Linearisation, trials: Trials, steps: np.ndarray) -> np.ndarray:
    """Say in which trials the step is negligible in every unknown: stocks, efforts and multipliers."""
    w = np.hstack([trials.z, trials.multipliers])[:, : steps.shape[1]]
    floor = _SMALL * _units(harvest, system.jacobians)
    floor[:, : harvest.n] = 0  # a stock that is present is never zero
    return np.all(abs(steps) <= _CONVERGED * (abs(w + steps) + floor), axis=1)


def _kept_inside(harvest: Harvest, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Cut short each entry's step, so that it neither reaches a bound nor runs away."""
    least = harvest.low + (old - harvest.low) / _MOST_CHANGE
    most = harvest.high - (harvest.high - old) / _MOST_CHANGE
    most[:, : harvest.n] = _MOST_CHANGE * old[:, : harvest.n]
    return np.clip(new, least, most)


def _units(harvest: Harvest, jacobians: np.ndarray) -> np.ndarray:
    """Return a typical size of each entry of w, for each trial. A multiplier is a rent per unit of growth."""
    scale = harvest.scale
    size = len(scale)
    by_z, by_multipliers = np.dsplit(abs(jacobians[:, :size]), [size])
    rent = np.max(by_z * np.outer(scale, scale), axis=(1, 2))
    growth = np.max(by_multipliers * scale[:, None], axis=1)
    rent[rent == 0] = 1
    growth[growth == 0] = 1
    z_units = np.tile(scale, (len(jacobians), 1))
    return np.hstack([z_units, rent[:, None] / growth])


def _solve_linear(matrices: np.ndarray, targets: np.ndarray, unknown: np.ndarray) -> np.ndarray:
    """Solve each A x = b for the unknown entries of x. The others are 0. All are NaN if A is singular.

    Rows and then columns are equilibrated, so that a large inverse is not an accident of scale.
    """
    matrices = matrices.copy()
    trial, known = np.nonzero(~unknown)
    matrices[trial, known, known] = 1
    row_sizes = abs(matrices).max(axis=2)
    matrices /= row_sizes[:, :, None]
    column_sizes = abs(matrices).max(axis=1)
    matrices /= column_sizes[:, None, :]

    regular = abs(np.linalg.det(matrices)) > 0
    matrices[~regular] = np.eye(unknown.shape[1])  # or NumPy would refuse the whole stack
    inverses = np.linalg.inv(matrices)
    regular &= abs(inverses).max(axis=(1, 2)) < _SINGULAR
    solutions = np.matvec(inverses, targets / row_sizes) / column_sizes
    solutions[~regular] = np.nan
    return solutions


def _with_fitted_multipliers(harvest: Harvest, system: Linearisation, trials: Trials) -> Trials:
    """Start the multipliers where they best fit the conditions at z, by the normal equations."""
    size = len(harvest.scale)
    terms = system.jacobians[:, :size, size:] * harvest.scale[:, None]
    if not terms.size:
        return trials
    errors = system.residuals[:, :size] * harvest.scale
    multipliers = _solve_linear(terms.mT @ terms, -np.vecmat(errors, terms), trials.held)
    return replace(trials, multipliers=np.nan_to_num(multipliers))
