"""Growth where its formula reads 0/0, since a species is absent.

So it does in a Michaelis-Menten catch E x/(E + x) with the fleet in port, and in a ratio-dependent response
y z/(y + z) with both species gone. The limit is taken by leaving a trace of the absent species.
"""

import numpy as np

from helpers._engine.policy.harvest import Harvest

TRACE = 1e-50  # of a typical scale: it changes no digit of a sum, and its fourth power is still a float
_SETTLING_STEPS = np.geomspace(2, 1e-3, 60)  # in the logarithm of a trace, which can thus move by 16 in all


def undefined_growth(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Mark, as states x species, the absent species whose growth per head reads 0/0."""
    absent = harvest.view.per_head & (z[:, : harvest.n] == 0)
    return absent & np.isnan(harvest.view.growth(z.T).T)


def with_traces(harvest: Harvest, z: np.ndarray, species: np.ndarray) -> np.ndarray:
    """Return the states with a trace of the marked species, in the proportions that they settle in.

    A trace that grows faster than the others gains on them. The steps shrink, as they do in a bisection.
    """
    z = z.copy()
    stocks = z[:, : harvest.n]
    stocks += species * TRACE * harvest.scale[: harvest.n]
    if np.all(species.sum(axis=1) < 2):
        return z
    for step in _SETTLING_STEPS:
        growth = harvest.view.growth(z.T).T
        mean = np.sum(growth, axis=1, where=species) / species.sum(axis=1)
        lead = np.where(species, growth - mean[:, None], 0)
        largest = abs(lead).max(axis=1, keepdims=True)
        stocks *= np.exp(step * np.nan_to_num(lead / largest))
    return z


def jacobians_in_the_limit(harvest: Harvest, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the view's `jacobians_at_rest`, with its limit for each growth per head that reads 0/0."""
    view = harvest.view
    matrices, sizes = view.jacobians_at_rest(z.T)
    if not np.isnan(matrices).any():
        return matrices, sizes
    undefined = undefined_growth(harvest, z)
    if empty_sea_is_singular(harvest):
        undefined &= z[:, : view.n].any(axis=1, keepdims=True)
    for i, trace in enumerate(np.diag(TRACE * harvest.scale)[: view.n]):
        alone = view.growth((z + trace).T)[i]
        undefined[:, i] &= np.isfinite(alone)  # Leslie-Gower's 1 - z/y has no bound, and so no limit
    near = with_traces(harvest, z, undefined).T
    state, species = np.nonzero(undefined)
    for array, growth in ((matrices, view.growth), (sizes, view.growth.sizes)):
        array[state, :, species] = 0  # what a trace does to the others changes no eigenvalue
        array[state, species, species] = growth(near)[species, state]
    return matrices, sizes


def empty_sea_is_singular(harvest: Harvest) -> bool:
    """Say whether some growth has no value once every species is gone, whatever the efforts."""
    empty = harvest.low + harvest.scale
    empty[: harvest.n] = 0
    return not np.isfinite(harvest.view.growth(empty)).all()
