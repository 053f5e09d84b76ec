"""Find the stable steady state with the highest rent.

The best state that no absent species can invade is a stationary point of the rent in some regime. If it is
stable, it is the answer. If not, the answer may lie where stability is lost, at a fold or a Hopf point, and
is found by climbing from sampled steady states.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from helpers._engine.policy.break_even import break_even
from helpers._engine.policy.climb import climb
from helpers._engine.policy.harvest import Harvest, always_linear
from helpers._engine.policy.limits import undefined_growth
from helpers._engine.policy.newton import solve
from helpers._engine.policy.pontryagin import pontryagin_roots
from helpers._engine.policy.regimes import at_landmarks, distinct, list_regimes, scatter
from helpers._engine.policy.states import far_apart, invadable, is_steady, onto_bounds, rents, stabilities

_SAMPLES = 1500  # shared among the faces
_FEWEST_SAMPLES = 8  # on one face
_FACES = 12  # climbed at most, the most promising first
_CLIMBS = 3  # from each kind of start, on each face
_NEIGHBOURS = 0.2  # starts this close, in units of the scale, are likely to climb the same hill
_TIE = 1e-11  # a relative difference of rent that is only the error of the states
_POLISH_LOSS = 1e-7  # polishing may lose this share of the rent, which the climb gained by missing a bound
_TOKEN_EFFORT = 1e-9  # of an effort's scale: it costs no digit that is shown
_EFFORT_DECIMALS = 5  # to which total efforts are compared, so that their errors break no tie


def best_stable(harvest: Harvest) -> np.ndarray | None:
    """Return its stocks and efforts, or None if no stable state is found."""
    candidates = _candidates(harvest)
    token = _with_token_efforts(harvest)
    if token is not None:
        candidates = np.vstack([candidates, _candidates(token)])
    return _best(harvest, candidates)


def _with_token_efforts(harvest: Harvest) -> Harvest | None:
    """Return the harvest with its least efforts just above zero, if growth jumps there, or else None.

    Under a catch E x/(E + x), any effort at all keeps out a lost species that would return under none.
    """
    n = harvest.n
    low = np.clip(_TOKEN_EFFORT * harvest.scale, harvest.low, harvest.high)
    low[:n] = 0
    undefined = undefined_growth(harvest, np.array([harvest.low, low]))
    if np.array_equal(*undefined):
        return None
    return replace(harvest, low=low)


def _candidates(harvest: Harvest) -> np.ndarray:
    """Return steady states, one a row, among which is the best stable one."""
    roots, complete = pontryagin_roots(harvest, discount=0)
    stationary = distinct(harvest, roots[~invadable(harvest, roots.z)]).z
    best = _best(harvest, stationary)
    if complete and best is not None and not _beats(harvest, stationary, best).any():
        return best[None]

    samples = _samples(harvest)
    stable = _stable(harvest, _by_rent(harvest, samples))
    promising = _by_rent(harvest, np.vstack([stationary, samples]))
    if best is not None:
        promising = promising[_beats(harvest, promising, best)]
    found = [stationary, stable[:1]]
    for face in _first_faces(harvest, promising):
        for pool in (stable, promising):
            for start in _starts(harvest, pool, face):
                found.append(_summit(harvest, start))
    return np.vstack(found)


def _best(harvest: Harvest, z: np.ndarray) -> np.ndarray | None:
    """Return the best stable state. Of equals, it has the most species, and then the least effort."""
    z = _stable(harvest, z)
    if not len(z):
        return None
    z = z[_nearly_best(harvest, z, _TIE)]
    stocks, efforts = np.hsplit(z / harvest.scale, [harvest.n])
    species = np.count_nonzero(stocks, axis=1)
    effort = efforts.sum(axis=1).round(_EFFORT_DECIMALS)
    return z[np.lexsort((effort, -species))[0]]


def _stable(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Keep the steady states that have no growing mode."""
    return z[np.isin(stabilities(harvest, z), ["stable", "undecided"])]


def _by_rent(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    return z[np.argsort(-rents(harvest, z), kind="stable")]


def _nearly_best(harvest: Harvest, z: np.ndarray, tolerance: float) -> np.ndarray:
    earned = rents(harvest, z)
    most = earned.max(initial=-np.inf)
    return earned >= most - tolerance * abs(most)


def _beats(harvest: Harvest, z: np.ndarray, best: np.ndarray) -> np.ndarray:
    (rent,) = rents(harvest, best[None])
    return rents(harvest, z) > rent + _TIE * abs(rent)


def _samples(harvest: Harvest) -> np.ndarray:
    """Return steady states that cannot be invaded, at scattered constant efforts on every face."""
    view = harvest.view
    regimes = list_regimes(harvest)
    faces = regimes[np.all(regimes.moving[:, view.n :], axis=1)]
    trials = scatter(harvest, faces, max(_SAMPLES // len(faces), _FEWEST_SAMPLES))
    trials += at_landmarks(harvest, faces)
    only_stocks = trials.moving.copy()
    only_stocks[:, view.n :] = False  # with no free effort, breaking even is just being at rest
    linear = always_linear(view, view.growth.entries)
    at_rest = partial(break_even, averages=view.formulas(harvest.margins))
    z = solve(harvest, at_rest, replace(trials, moving=only_stocks), linear).z
    return z[~invadable(harvest, z)]


def _first_faces(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Return which species are present, for the first few faces that these states lie on."""
    present = z[:, : harvest.n] > 0
    _, firsts = np.unique(present, axis=0, return_index=True)
    return present[np.sort(firsts)[:_FACES]]


def _starts(harvest: Harvest, z: np.ndarray, face: np.ndarray) -> np.ndarray:
    """Return the first few states on a face that are not neighbours."""
    present = z[:, : harvest.n] > 0
    z = z[(present == face).all(axis=1)]
    chosen = far_apart(z, _NEIGHBOURS * harvest.scale)
    return z[chosen[:_CLIMBS]]


def _summit(harvest: Harvest, start: np.ndarray) -> np.ndarray:
    """Return the stable state that a climb reaches, polished if that did no harm, as one row or none."""
    z = onto_bounds(harvest, climb(harvest, start))
    z = _stable(harvest, z[is_steady(harvest, z)])
    return z[_nearly_best(harvest, z, _POLISH_LOSS)][:1]
