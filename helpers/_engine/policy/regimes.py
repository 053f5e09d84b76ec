"""The regimes of a fishery, and trial solutions in them.

A regime says which species are present, and whether each effort is at its lower bound, at its upper bound or
free between them. An *edge* is an absent species that a free effort holds just at zero growth. Each regime
gives as many equations as it has unknowns.
"""

from dataclasses import dataclass, replace
from itertools import combinations, product
from math import comb

import numpy as np

from helpers._engine.policy.harvest import Harvest, always_linear
from helpers._engine.policy.states import DOUBLE_ROOT, far_apart, is_steady, onto_bounds
from helpers._engine.view import View
from helpers.model import Fishery

MAX_REGIMES = 100_000
MAX_SEARCHED = 10_000  # regimes whose equations are not linear, since each takes many starts
_EVEN_SHARE = 0.6  # of the starts are even up to the typical scale; the rest are even in the logarithm
_EVEN_RANGE = (0.01, 1)
_DECADES = (-3, 0.7)
_OFFSETS = (0, -1e-3, 1e-3, -3e-3, 3e-3, -0.01, 0.01, -0.03, 0.03)  # of a stock, to the ends of a steep step
_SAME_ZERO = 1e-10  # in units of the scale


@dataclass(frozen=True, eq=False)
class Trials:
    """Trial solutions, one a row, each with its regime. Indexing picks rows, as it does in an array."""

    z: np.ndarray
    multipliers: np.ndarray  # Lagrange's, one for the growth of each species
    moving: np.ndarray  # the entries of z that are unknown: species present and free efforts
    held: np.ndarray  # the species whose growth must be zero: those present, and edges

    def __len__(self) -> int:
        return len(self.z)

    def __getitem__(self, rows: int | slice | list[int] | np.ndarray | None) -> "Trials":
        return Trials(self.z[rows], self.multipliers[rows], self.moving[rows], self.held[rows])

    def __add__(self, other: "Trials") -> "Trials":
        return Trials(
            np.vstack([self.z, other.z]),
            np.vstack([self.multipliers, other.multipliers]),
            np.vstack([self.moving, other.moving]),
            np.vstack([self.held, other.held]),
        )


def require_few_regimes(fishery: Fishery, edges: bool) -> None:
    """Refuse a fishery with too many regimes, before any is listed."""
    view = View(fishery.model, {}, free=fishery.efforts)
    species, fleets = view.n, len(view.free)
    count = 0
    for free in range(fleets + 1):
        effort_choices = comb(fleets, free) * 2 ** (fleets - free)
        most_edges = min(free, species) if edges else 0
        for edge_count in range(most_edges + 1):
            species_choices = comb(species, edge_count) * 2 ** (species - edge_count)
            count += effort_choices * species_choices
    require_at_most(count, MAX_REGIMES)
    if count > MAX_SEARCHED and not always_linear(view, view.growth.entries):
        require_at_most(count, MAX_SEARCHED)


def require_at_most(count: int, limit: int) -> None:
    if count > limit:
        raise ValueError(f"There are {count:,} mixes of species and efforts; the limit is {limit:,}.")


def list_regimes(harvest: Harvest, edges: bool = False) -> Trials:
    """Return one trial in each regime, with typical stocks and with each free effort at its least."""
    n = harvest.n
    states, held = [], []
    for efforts in product(("low", "high", "free"), repeat=len(harvest.view.free)):
        most_edges = efforts.count("free") if edges else 0
        for stocks in product(("low", "free"), repeat=n):
            for species in _held_species(stocks, most_edges):
                states.append(stocks + efforts)
                held.append(species)
    levels = np.array(states)
    moving = levels == "free"
    z = np.where(levels == "high", harvest.high, harvest.low)
    z[:, :n] = moving[:, :n] * harvest.scale[:n]
    return Trials(z, np.zeros((len(z), n)), moving, np.array(held))


def _held_species(stocks: tuple[str, ...], most_edges: int) -> list[list[bool]]:
    """Return each way to mark the species present, and up to so many of those absent."""
    absent = [i for i, level in enumerate(stocks) if level == "low"]
    choices = []
    for count in range(most_edges + 1):
        for edge in combinations(absent, count):
            choices.append([i in edge or i not in absent for i in range(len(stocks))])
    return choices


def scatter(harvest: Harvest, trials: Trials, copies: int, seed: int = 0) -> Trials:
    """Repeat each trial, with its unknown stocks and efforts at fixed pseudo-random values."""
    trials = trials[np.repeat(np.arange(len(trials)), copies)]
    shape = trials.z.shape
    random = np.random.RandomState(seed)
    even = random.uniform(*_EVEN_RANGE, shape)
    logarithmic = 10 ** random.uniform(*_DECADES, shape)
    shares = np.where(random.uniform(size=shape) < _EVEN_SHARE, even, logarithmic)
    z = harvest.low + shares * harvest.scale
    anywhere_allowed = harvest.low + even * (harvest.high - harvest.low)
    z = np.where(z < harvest.high, z, anywhere_allowed)
    return replace(trials, z=np.where(trials.moving, z, trials.z))


def at_landmarks(harvest: Harvest, regimes: Trials) -> Trials:
    """Return trials at and around each landmark, in each regime with the same species present."""
    trials = regimes[:0]
    for landmark in harvest.landmarks:
        same_species = regimes.moving == (landmark > 0)
        alike = regimes[same_species[:, : harvest.n].all(axis=1)]
        for offset in _OFFSETS:
            near = landmark.copy()
            near[: harvest.n] *= 1 + offset
            trials += replace(alike, z=np.where(alike.moving, near, alike.z))
    return trials


def admissible(harvest: Harvest, trials: Trials) -> Trials:
    """Keep the true steady states. An entry that has come to lie on a bound no longer counts as moving."""
    z = onto_bounds(harvest, trials.z)
    inside = (z != harvest.low) & (z != harvest.high)
    trials = replace(trials, z=z, moving=trials.moving & inside)
    return trials[is_steady(harvest, z)]


def distinct(harvest: Harvest, trials: Trials) -> Trials:
    """Drop repeats, keeping the copy with the fewest unknowns, whose zeros and bounds are exact."""
    order = np.lexsort((trials.held.sum(axis=1), trials.moving.sum(axis=1)))
    trials = trials[order]
    distances = DOUBLE_ROOT * abs(trials.z) + _SAME_ZERO * harvest.scale
    return trials[far_apart(trials.z, distances)]
