"""Find the stable steady state with the highest rent.

The best state that no absent species can invade is a stationary point of the rent in some regime. If it is
stable, it is the answer. If not, the answer may lie where stability is lost, at a fold or a Hopf point, and
is found by climbing from samples with the Routh-Hurwitz conditions as constraints.
"""

import warnings
from dataclasses import replace

import numpy as np
from scipy import optimize

from helpers._engine.policy.regimes import break_even, distinct, pontryagin, regimes, scattered, search, solve
from helpers._engine.policy.setting import Setting

SAMPLES = 1500
CLIMBS = 3  # from each kind of start, on each face
FACES = 12  # climbed at most, the most promising first
TIE = 1e-11


def best_stable(setting: Setting) -> np.ndarray | None:
    """Return its stocks and efforts, or None if no stable state is found."""
    linear = setting.formulas.linear_growth and setting.formulas.quadratic_rent
    stationary = search(setting, pontryagin(0), regimes(setting, edges=True), linear)
    z = distinct(setting, stationary[~setting.invadable(stationary.z)]).z
    best = _best(setting, z)
    if linear and best is not None and not _beats(setting, z, best).any():
        return best
    samples = _samples(setting)
    samples = samples[~setting.invadable(samples)]
    promising = np.vstack([z, samples])
    if best is not None:
        promising = promising[_beats(setting, promising, best)]
    promising = promising[np.argsort(-setting.rents(promising), kind="stable")]
    stable = samples[np.argsort(-setting.rents(samples), kind="stable")]
    stable = stable[_holds(setting, stable)]
    found = [z, stable[:1]]
    for face in list(dict.fromkeys(map(tuple, promising[:, : setting.n] > 0)))[:FACES]:
        for pool in (stable, promising):
            starts = pool[((pool[:, : setting.n] > 0) == face).all(axis=1)]
            found += [_climb(setting, start) for start in _far_apart(setting, starts)]
    return _best(setting, np.vstack(found))


def _holds(setting: Setting, z: np.ndarray) -> np.ndarray:
    return np.isin(setting.stabilities(z), ["stable", "undecided"])


def _best(setting: Setting, z: np.ndarray) -> np.ndarray | None:
    """Of equally good states, prefer the one with most species, and then the one with least effort."""
    z = z[_holds(setting, z)]
    if not len(z):
        return None
    rents = setting.rents(z)
    z = z[rents >= rents.max() - TIE * abs(rents.max())]
    efforts = z[:, setting.n :]
    total = np.round((efforts / setting.scale[setting.n :]).sum(axis=1), 5)
    return z[np.lexsort((total, -(z[:, : setting.n] > 0).sum(axis=1)))[0]]


def _beats(setting: Setting, z: np.ndarray, best: np.ndarray) -> np.ndarray:
    rent = setting.rents(best[None])[0]
    return setting.rents(z) > rent + TIE * abs(rent)


def _samples(setting: Setting) -> np.ndarray:
    """Return steady states at scattered constant efforts, on every face."""
    trials = regimes(setting)
    trials = trials[np.flatnonzero(trials.moving[:, setting.n :].all(axis=1))]
    trials = scattered(setting, trials, max(SAMPLES // len(trials), 8))
    fixed = replace(trials, moving=trials.moving & (np.arange(len(setting.scale)) < setting.n))
    return solve(setting, break_even, fixed, setting.formulas.linear_growth).z


def _far_apart(setting: Setting, z: np.ndarray) -> list[np.ndarray]:
    """Return the first few states that are not neighbours of an earlier one."""
    chosen: list[np.ndarray] = []
    while len(z) and len(chosen) < CLIMBS:
        chosen.append(z[0])
        z = z[(abs(z - z[0]) / setting.scale).max(axis=1) > 0.2]
    return chosen


def _hurwitz(jacobians: np.ndarray) -> np.ndarray:
    """Return, for a stack of matrices, polynomials that are all positive exactly where a matrix is stable."""
    count, n, _ = jacobians.shape
    coefficients, power = np.zeros((count, 3 * n + 1), jacobians.dtype), np.zeros_like(jacobians)
    coefficients[:, n] = 1
    for k in range(1, n + 1):  # Faddeev-LeVerrier
        power = jacobians @ (power + coefficients[:, n + k - 1, None, None] * np.eye(n))
        coefficients[:, n + k] = -np.trace(power, axis1=1, axis2=2) / k
    row, column = np.indices((n, n))
    matrix = coefficients[:, n + 2 * column - row + 1]
    minors = [np.linalg.det(matrix[:, :k, :k]) for k in range(1, n)]
    return np.column_stack([*minors, coefficients[:, 2 * n]]) if n else np.zeros((count, 0))


class _Climb:
    """The problem on one face, in units of the scale: the rent, the equalities, then the inequalities."""

    def __init__(self, setting: Setting, start: np.ndarray) -> None:
        self.setting, self.present = setting, start[: setting.n] > 0
        self.moving = np.append(self.present, np.ones(len(setting.low), bool))
        self.units = np.where(
            self.moving[: setting.n], start[: setting.n].clip(0.1 * setting.scale[: setting.n]), 1
        )
        self.units = np.append(self.units, setting.scale[setting.n :])[self.moving]
        self.start = start[self.moving] / self.units
        self.equalities = slice(1, 1 + self.present.sum())
        self.inequalities = slice(1 + self.present.sum(), None)
        self.sizes: np.ndarray | float = 1.0
        self.last: tuple[bytes, np.ndarray, np.ndarray] | None = None
        sizes = np.linalg.norm(self(self.start)[1], axis=1)
        self.sizes, self.last = np.where(sizes > 0, sizes, 1), None

    def state(self, u: np.ndarray) -> np.ndarray:
        z = np.zeros((len(u), len(self.moving)), u.dtype)
        z[:, self.moving] = u * self.units
        return z

    def __call__(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the values, and their gradients by the complex step."""
        if self.last is None or self.last[0] != u.tobytes():
            setting, present, n = self.setting, self.present, self.setting.n
            z = self.state(u + 1e-40j * np.eye(len(u)))
            jet = setting.jet(z)
            growth, efforts = jet.value[:, :n], z[:, n:]
            stability = _hurwitz(setting.jacobians(z, jet)[:, present][:, :, present])
            invasion = growth[:, ~present & setting.formulas.factored]
            bounds = [z[:, :n][:, present], efforts - setting.low, setting.high - efforts]
            rows = (
                np.hstack([-jet.value[:, n:], growth[:, present], stability, -invasion, *bounds]) / self.sizes
            )
            self.last = u.tobytes(), rows[0].real.copy(), np.ascontiguousarray(rows.imag.T) * 1e40
        return self.last[1].copy(), self.last[2].copy()


def _climb(setting: Setting, start: np.ndarray) -> np.ndarray:
    """Return the local optimum reached from a start, as an array of one state or none."""
    problem = _Climb(setting, start)
    constraints = [
        {"type": kind, "fun": lambda u, r=rows: problem(u)[0][r], "jac": lambda u, r=rows: problem(u)[1][r]}
        for kind, rows in (("eq", problem.equalities), ("ineq", problem.inequalities))
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        u = optimize.minimize(
            lambda u: problem(u)[0][0],
            problem.start,
            jac=lambda u: problem(u)[1][0],
            method="SLSQP",
            constraints=constraints,
            options={"maxiter": 60, "ftol": 1e-13},
        ).x
    if not all(np.isfinite(part).all() for part in problem(u)):
        return np.zeros((0, len(start)))
    z = setting.onto_bounds(problem.state(np.array([_polished(problem, u), u])))
    z = z[setting.is_steady(z)]
    z = z[_holds(setting, z)]
    rents = setting.rents(z)
    return z[rents >= rents.max(initial=-np.inf) - 1e-7 * abs(rents)][:1]


def _polished(problem: _Climb, u: np.ndarray) -> np.ndarray:
    """Solve Lagrange's conditions for the constraints that bind, which doubles the correct digits."""
    values, slopes = problem(u)
    binding = 1 + np.flatnonzero(abs(values[1:]) < 1e-7 * np.linalg.norm(slopes[1:], axis=1))

    def conditions(unknowns: np.ndarray) -> np.ndarray:
        values, slopes = problem(unknowns[: len(u)])
        return np.append(slopes[0] + unknowns[len(u) :] @ slopes[binding], values[binding])

    multipliers = np.linalg.lstsq(slopes[binding].T, -slopes[0])[0]
    solution = optimize.root(conditions, np.append(u, multipliers), options={"xtol": 1e-13, "maxfev": 100})
    return solution.x[: len(u)]
