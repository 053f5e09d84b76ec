"""Solve steady-state conditions in every regime at once.

A regime says which species are present and whether each effort is at its lower bound, between its bounds or
at its upper bound. Each regime gives a square system, and one vectorised Newton iteration solves them all. A
trial solution is the stocks, the efforts, and one multiplier of growth for each species.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations, product
from math import comb

import numpy as np

from helpers._engine.policy.setting import Jet, Setting, formulas, snap, spread
from helpers.model import Fishery

MAX_REGIMES = 100_000
MAX_SEARCHED = 10_000  # regimes whose equations are not linear
TRIALS = 2000  # starts in all for a non-linear problem, though no regime gets fewer than STARTS[0]
STARTS = (8, 96)
CHUNK = 2000
STEPS = 40
SETBACKS = 10  # steps cut short at the boundary, after which a trial is given up


@dataclass(frozen=True)
class Trials:
    z: np.ndarray
    multipliers: np.ndarray
    moving: np.ndarray  # the entries of z that are unknown: species present, efforts between their bounds
    held: np.ndarray  # the species whose growth must be zero: those present, and those only just vanished

    def __len__(self) -> int:
        return len(self.z)

    def __getitem__(self, which: np.ndarray | slice | list[int]) -> "Trials":
        return Trials(*(part[which] for part in vars(self).values()))

    def __add__(self, other: "Trials") -> "Trials":
        return Trials(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def unknown(self) -> np.ndarray:
        """The entries to solve for: those of z, and then the multipliers."""
        return np.hstack([self.moving, self.held])

    def chunks(self) -> list["Trials"]:
        return [self[first : first + CHUNK] for first in range(0, len(self), CHUNK)]


System = Callable[[Setting, Trials], tuple[np.ndarray, np.ndarray]]  # residuals, and their Jacobians


def require_few_regimes(fishery: Fishery, edges: bool) -> None:
    """Refuse a fishery with too many regimes, before anything is solved."""
    n, m = len(fishery.model.states), len(fishery.efforts)
    count = sum(
        comb(m, free) * 2 ** (m - free) * comb(n, held) * 2 ** (n - held)
        for free in range(m + 1)
        for held in range(min(free, n) + 1 if edges else 1)
    )
    _require_at_most(count, MAX_REGIMES)
    if not formulas(fishery).linear_growth:
        _require_at_most(count, MAX_SEARCHED)


def _require_at_most(count: int, limit: int) -> None:
    if count > limit:
        raise ValueError(f"There are {count:,} mixes of species and efforts; the limit is {limit:,}.")


def regimes(setting: Setting, edges: bool = False) -> Trials:
    """List the regimes. With `edges`, each free effort may hold an absent species at zero growth."""
    n, m = setting.n, len(setting.low)
    rows = []
    for levels, face in product(product((0, 1, 2), repeat=m), product((False, True), repeat=n)):
        absent = [i for i in range(n) if not face[i]]
        for size in range(levels.count(2) + 1 if edges else 1):
            rows += [
                (*face, *levels, *(face[i] or i in edge for i in range(n)))
                for edge in combinations(absent, size)
            ]
    present, level, held = np.split(np.array(rows), [n, n + m], axis=1)
    z = np.hstack([present * setting.scale[:n], np.where(level == 1, setting.high, setting.low)])
    return Trials(z, np.zeros(held.shape), np.hstack([present == 1, level == 2]), held == 1)


def scattered(setting: Setting, trials: Trials, copies: int) -> Trials:
    """Repeat each trial from fixed pseudo-random starts, spread both evenly and over orders of magnitude."""
    trials = trials[np.repeat(np.arange(len(trials)), copies)]
    random, n = np.random.default_rng(0), setting.n
    even, wide = random.uniform(0.01, 1, trials.z.shape), 10 ** random.uniform(-3, 0.7, trials.z.shape)
    z = setting.scale * np.where(random.random(trials.z.shape) < 0.6, even, wide)
    width = setting.high - setting.low
    z[:, n:] = setting.low + np.where(z[:, n:] < width, z[:, n:], even[:, n:] * width)
    return replace(trials, z=np.where(trials.moving, z, trials.z))


def break_even(setting: Setting, trials: Trials) -> tuple[np.ndarray, np.ndarray]:
    """Growth is zero, and so is the margin of each free effort."""
    n, jet = setting.n, setting.jet(trials.z)
    residual = np.hstack([jet.value[:, :n], jet.slope[:, n, n:]])
    return residual, np.concatenate([jet.slope[:, :n], jet.curve[:, n, n:]], axis=1)


def hamiltonian(jet: Jet, trials: Trials) -> tuple[np.ndarray, np.ndarray]:
    """Return the gradient and Hessian in z of rent + multipliers . growth."""
    _, slope, curve = jet.rows(trials.held)
    weights = np.column_stack([trials.multipliers, np.ones(len(trials))])
    return np.einsum("ti,tia->ta", weights, slope), np.einsum("ti,tiab->tab", weights, curve)


def hamiltonian_sizes(jet: Jet, trials: Trials) -> tuple[np.ndarray, np.ndarray]:
    """Return what `hamiltonian` would if no terms cancelled: the scale of its rounding error."""
    return hamiltonian(Jet(*map(abs, jet)), replace(trials, multipliers=abs(trials.multipliers)))


def pontryagin(discount: float, cleared: bool = False) -> System:
    """Shadow prices and stocks are at rest, and the switching function of each free effort is zero.

    With `cleared`, the steps are those of the adjoint equations times the stocks, which reach other roots.
    """

    def system(setting: Setting, trials: Trials) -> tuple[np.ndarray, np.ndarray]:
        n, size, jet = setting.n, trials.z.shape[1], setting.jet(trials.z)
        gradient, hessian = hamiltonian(jet, trials)
        residual = np.hstack([gradient, jet.value[:, :n]])
        matrix = np.zeros((len(trials), size + n, size + n))
        matrix[:, :size, :size] = hessian
        matrix[:, size:, :size] = jet.slope[:, :n]
        matrix[:, :size, size:] = jet.slope[:, :n].transpose(0, 2, 1)
        if discount:
            i, factored = np.arange(n), setting.formulas.factored
            weight = np.where(factored, trials.z[:, :n], 1)
            interest = discount * trials.multipliers / weight
            residual[:, :n] -= interest
            matrix[:, i, i] += factored * (interest + cleared * residual[:, :n]) / weight
            matrix[:, i, size + i] -= discount / weight
        return residual, matrix

    return system


def solve(setting: Setting, system: System, trials: Trials, linear: bool) -> Trials:
    """Return the admissible steady states that Newton's method reaches, unguarded if the system is linear."""
    found = trials[:0]
    for chunk in trials.chunks():
        found += admissible(setting, _newton(setting, system, chunk, linear))
    return found


def search(setting: Setting, system: System, trials: Trials, linear: bool, seed: int = 0) -> Trials:
    """Solve each regime: once if it is linear, and otherwise from many starts."""
    if not linear:
        _require_at_most(len(trials), MAX_SEARCHED)
        copies = int(np.clip(TRIALS // max(len(trials), 1), *STARTS))
        trials = scattered(setting, trials, 2 * copies)[seed::2]
    return solve(setting, system, trials, linear)


def admissible(setting: Setting, trials: Trials) -> Trials:
    """Keep the true steady states, after moving onto a bound whatever is within rounding of one."""
    z = setting.onto_bounds(trials.z)
    inside = (z != setting.least) & (z != setting.most)
    return replace(trials, z=z, moving=trials.moving & inside)[setting.is_steady(z)]


def degenerate(setting: Setting, system: System, trials: Trials) -> np.ndarray:
    """Say which regimes of a linear system have a singular matrix and yet may have solutions."""
    residual, matrix = system(setting, trials)
    unknown = trials.unknown[:, : residual.shape[1]]
    constant = ~((matrix != 0) & unknown[:, None, :]).any(axis=2)
    size = spread(matrix[:, :, : trials.z.shape[1]], trials.z)
    impossible = (unknown & constant & (snap(residual, size) != 0)).any(axis=1)
    return np.isnan(_step(residual, matrix, unknown, setting.scale)).any(axis=1) & ~impossible


def distinct(setting: Setting, trials: Trials) -> Trials:
    """Drop repeats, keeping the copy with the fewest unknowns, whose zeros and bounds are exact."""
    trials = trials[np.argsort(trials.moving.sum(axis=1) + 0.01 * trials.held.sum(axis=1), kind="stable")]
    kept, left = [], np.arange(len(trials))
    while len(left):
        z = trials.z[left]
        kept.append(left[0])
        left = left[(abs(z - z[0]) > 1e-7 * abs(z[0]) + 1e-10 * setting.scale).any(axis=1)]
    return trials[kept]


def switching(setting: Setting, trials: Trials) -> np.ndarray:
    """Return the Hamiltonian's slope in each effort. With multipliers of zero, it is the fleet's margin."""
    n, jet = setting.n, setting.jet(trials.z)
    gradient, _ = hamiltonian(jet, trials)
    sizes, curves = hamiltonian_sizes(jet, trials)
    return snap(gradient, sizes + spread(curves, trials.z))[:, n:]


def content(setting: Setting, z: np.ndarray, incentive: np.ndarray) -> np.ndarray:
    """Say where no fleet both wants to change its effort and is free to."""
    efforts = z[:, setting.n :]
    stays = (
        (incentive == 0)
        | (incentive > 0) & (efforts == setting.high)
        | (incentive < 0) & (efforts == setting.low)
    )
    return stays.all(axis=1)


def _newton(setting: Setting, system: System, trials: Trials, linear: bool) -> Trials:
    n, size = setting.n, trials.z.shape[1]
    found, setbacks = trials[:0], np.zeros(len(trials), int)
    floor = np.append(np.zeros(n), 1e-3 * setting.scale[n:])
    for count in range(4 if linear else STEPS):
        residual, matrix = system(setting, trials)
        unknown = trials.unknown[:, : residual.shape[1]]
        priced = residual.shape[1] > size
        if priced and count == 0 and not linear:
            trials = replace(trials, multipliers=_fitted_multipliers(setting, residual, matrix, unknown))
            continue
        step = _step(residual, matrix, unknown, setting.scale)
        z = trials.z + step[:, :size]
        done = (abs(step[:, :size]) <= 1e-9 * (abs(z) + floor)).all(axis=1)
        if not linear:
            safe = np.where(trials.moving, _kept_inside(setting, trials.z, z), z)
            setbacks += (safe != z).any(axis=1)
            z = safe
        trials = replace(trials, z=z, multipliers=trials.multipliers + (step[:, size:] if priced else 0))
        found += trials[done]
        going = ~done & np.isfinite(step).all(axis=1) & (setbacks <= SETBACKS)
        trials, setbacks = trials[going], setbacks[going]
        if not len(trials):
            break
    return found


def _kept_inside(setting: Setting, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Let no entry go over nine tenths of the way to its boundary, and no stock grow over tenfold."""
    n = setting.n
    least = 0.1 * old + 0.9 * setting.least
    most = np.hstack([10 * old[:, :n], 0.1 * old[:, n:] + 0.9 * setting.high])
    return np.clip(new, least, most)


def _step(residual: np.ndarray, matrix: np.ndarray, unknown: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Return Newton steps for the unknown entries: NaN where a matrix is singular, whatever the units."""
    size, identity = len(scale), np.eye(matrix.shape[1])
    matrix = np.where(unknown[:, :, None] & unknown[:, None, :], matrix, 0)
    columns = np.ones(unknown.shape)
    columns[:, :size] = scale
    if matrix.shape[1] > size:  # a multiplier is a rent per unit of growth
        rent = (abs(matrix[:, :size, :size]) * np.outer(scale, scale)).max(axis=(1, 2))[:, None]
        growth = (abs(matrix[:, :size, size:]) * scale[:, None]).max(axis=1)
        columns[:, size:] = np.where(rent > 0, rent, 1) / np.where(growth > 0, growth, 1)
    rows = np.where(unknown, abs(matrix * columns[:, None, :]).max(axis=2), 1)
    matrix /= rows[:, :, None]
    columns = 1 / np.where(unknown, abs(matrix).max(axis=1), 1)
    matrix = matrix * columns[:, None, :] + identity * ~unknown[:, None, :]
    regular = np.isfinite(matrix).all(axis=(1, 2))
    matrix[~regular] = identity
    regular &= np.linalg.det(matrix) != 0
    matrix[~regular] = identity
    inverse = np.linalg.inv(matrix)
    regular &= abs(inverse).max(axis=(1, 2)) < 1e13
    step = (inverse @ np.where(unknown, -residual / rows, 0)[:, :, None])[:, :, 0]
    return np.where(regular[:, None], np.where(unknown, step * columns, 0), np.nan)


def _fitted_multipliers(
    setting: Setting, residual: np.ndarray, matrix: np.ndarray, unknown: np.ndarray
) -> np.ndarray:
    """Return the multipliers that best fit the conditions at the start, by least squares."""
    size, scale = len(setting.scale), setting.scale[:, None]
    terms = np.where(unknown[:, :size, None] & unknown[:, None, size:], matrix[:, :size, size:], 0) * scale
    target = np.where(unknown[:, :size], -residual[:, :size], 0)[:, :, None] * scale
    norms = np.linalg.norm(terms, axis=1, keepdims=True)
    norms = np.where(norms > 0, norms, 1)
    terms = np.nan_to_num(terms / norms).transpose(0, 2, 1)
    normal = terms @ terms.transpose(0, 2, 1) + 1e-10 * np.eye(setting.n)
    return np.linalg.solve(normal, terms @ target)[:, :, 0] / norms[:, 0]
