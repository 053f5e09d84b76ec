"""The steady states of Pontryagin's conditions, found roughly and quickly, for a path to steer for.

With (f, rent) = motion(z, levels) and costates m, the Hamiltonian is H = rent + m . f. At rest,

    f = 0                    unless f < 0 holds a stock at its floor, where it has all but died out
    dH/dlevels = 0           unless it holds a level against a bound
    dH/dz - decay * m = 0

The three left sides are the *push* on the unknowns w = (z, levels, m). Newton's method runs from many seeds
at once, and at each step leaves alone whatever is pushed against a limit.

`optimal_steady_states` lists such states with care, but takes as long as a whole path. This quick search says
whether that is worth it, and stands in for it in a large fishery.
"""

import casadi as ca
import numpy as np

from helpers._engine.control.plan import Plan
from helpers._engine.control.problem import ScaledFishery

FLOOR = -7.0  # of a logged z: a stock has all but died out at a thousandth of its start
LEVEL_MARGIN = 1e-6  # keeps a level off its bounds, on which a rent such as log(E) has no slope

_SEEDS = 40
_NEWTON_STEPS = 20
_LONGEST_STEP = 1.0  # in a z, so that no stock changes by more than a factor of e
_LONGEST_LEVEL_STEP = 0.5
_LEAST_DECAY = 1e-3  # over the horizon. With none, a stock that has died out would have no price
_RIDGE = 1e-10  # is added to each diagonal, so that a level with no effect does not make a matrix singular
_AT_REST = 1e-4  # at a root, Newton's relative step is shorter than this
_SAME = 0.01  # states whose z differ by less are one target
_MOST_TARGETS = 8  # there may be a continuum


def steady_targets(problem: ScaledFishery, trials: list[Plan], known: list[np.ndarray]) -> list[Plan]:
    """Return steady states as plans of one column: the `known` ones, and those found near the trials.

    A known state is its stocks and then its efforts, in the user's units.
    """
    species = len(problem.scaling.size)
    scaled = [_scaled(problem, state) for state in known]
    roots = np.vstack([*scaled, _newton(problem, _seeds(problem, trials))])
    targets: list[Plan] = []
    while len(roots) > 0 and len(targets) < _MOST_TARGETS:
        z, levels = np.vsplit(roots[:1].T, [species])
        targets.append(Plan(z, levels))
        distances = abs(roots[:, :species] - z.T).max(axis=1)
        roots = roots[distances > _SAME]
    return targets


def _scaled(problem: ScaledFishery, state: np.ndarray) -> np.ndarray:
    """Return a state's z and levels, within their limits."""
    scaling = problem.scaling
    stocks, efforts = np.split(state, [len(scaling.size)])
    z = stocks / scaling.size
    z[scaling.logged] = np.log(z[scaling.logged])
    shares = (efforts - scaling.low) / (scaling.high - scaling.low)
    w = np.append(z, scaling.levels(shares[:, None]))
    lowest, highest, _ = _limits(problem)[:, : len(w)]
    return np.nan_to_num(w).clip(lowest, highest)  # an absent stock, or a fixed effort, gives 0 / 0


def _seeds(problem: ScaledFishery, trials: list[Plan]) -> np.ndarray:
    """Return rows of z and levels, spread over the stocks of the trials and over all levels."""
    logged = problem.scaling.logged
    random = np.random.RandomState(0)  # unlike a Generator's, its stream is the same in every NumPy
    shares = np.empty((_SEEDS, len(logged) + len(problem.scaling.low)))
    for column in shares.T:  # a Latin hypercube, which leaves no wide gap in any variable
        column[:] = (random.permutation(_SEEDS) + 0.5) / _SEEDS
    z_shares, levels = np.hsplit(shares, [len(logged)])

    visited = np.hstack([trial.z for trial in trials]).clip(min=FLOOR)
    least = visited.min(axis=1)
    most = visited.max(axis=1)
    z = least + z_shares * (most - least)
    even_in_stock = most + np.log(z_shares)
    z[::2, logged] = even_in_stock[::2, logged]

    # Newton's method seldom finds its way to a collapse. So some seeds lack one species, and one lacks all.
    lacking = np.vstack([np.eye(len(logged)), np.ones(len(logged))])
    collapsed = slice(len(lacking))
    z[collapsed] = np.where(lacking, FLOOR, z[collapsed])
    levels[collapsed] = 1
    return np.hstack([z, levels])


def _newton(problem: ScaledFishery, seeds: np.ndarray) -> np.ndarray:
    """Return the z and levels of each seed that comes to rest."""
    species = len(problem.scaling.size)
    conditions = _conditions(problem).map(_SEEDS)
    lowest, highest, longest = _limits(problem)
    no_costates = np.zeros((_SEEDS, species))
    w = np.ascontiguousarray(np.hstack([seeds, no_costates]).clip(lowest, highest))
    identity = np.eye(w.shape[1])

    # CasADi reads w and writes the columns in place, which is several times quicker than converting them.
    columns = np.empty((_SEEDS, 1 + len(identity), len(identity)))
    buffer, evaluate = conditions.buffer()
    buffer.set_arg(0, w.data)
    buffer.set_res(0, columns.data)
    push, slopes = np.dsplit(columns.mT, [1])

    for count in range(_NEWTON_STEPS):
        evaluate()
        held = np.where(push < 0, (w == lowest)[..., None], (w == highest)[..., None])
        if count == 0:  # the first step only fits costates to the seeds
            held[:, :-species] = True
        matrices = np.where(held, identity, _RIDGE * identity - slopes)
        try:
            steps = np.linalg.solve(matrices, np.where(held, 0, push))[..., 0]
        except np.linalg.LinAlgError:
            return seeds[:0]
        w[:] = np.clip(w + steps.clip(-longest, longest), lowest, highest)

    at_rest = (abs(steps) < _AT_REST * (1 + abs(w))).all(axis=1)
    return w[at_rest, :-species]


def _conditions(problem: ScaledFishery) -> ca.Function:
    """Return w -> a column with the push, and beside it the push's Jacobian."""
    z, levels = problem.motion.sx_in()
    costates = ca.SX.sym("costates", z.numel())
    rates, rent = problem.motion(z, levels)
    hamiltonian = rent + ca.dot(costates, rates)
    decay = max(problem.grid.decay, _LEAST_DECAY / problem.grid.intervals)
    switching = ca.gradient(hamiltonian, levels)
    adjoint = ca.gradient(hamiltonian, z) - decay * costates

    w = ca.vertcat(z, levels, costates)
    push = ca.vertcat(rates, switching, adjoint)
    both = ca.horzcat(push, ca.jacobian(push, w))
    return ca.Function("conditions", [w], [ca.densify(both)])


def _limits(problem: ScaledFishery) -> np.ndarray:
    """Return three rows: the lowest that each unknown may be, the highest, and its longest step."""
    scaling = problem.scaling
    limits = []
    for size, logged in zip(scaling.size, scaling.logged, strict=True):
        if size == 0:  # absent for good
            limits.append((0.0, 0.0, 0.0))
        elif logged:
            limits.append((FLOOR, np.inf, _LONGEST_STEP))
        else:
            limits.append((0.0, np.inf, _LONGEST_STEP))
    limits += [(LEVEL_MARGIN, 1 - LEVEL_MARGIN, _LONGEST_LEVEL_STEP)] * len(scaling.low)
    limits += [(-np.inf, np.inf, np.inf)] * len(scaling.size)
    return np.transpose(limits)
