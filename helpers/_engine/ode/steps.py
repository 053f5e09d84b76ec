"""One step of an embedded pair for many members at once, each with its own step size `h`.

Both methods return the new coordinates, an estimate of their error, and the rates there. The stages k are
stages x species x members. The coefficients are those of Hairer, Nørsett and Wanner's DOPRI5, and Hairer
and Wanner's RODAS4.
"""

from collections.abc import Callable

import numpy as np

Rates = Callable[[np.ndarray], np.ndarray]
Step = tuple[np.ndarray, np.ndarray, np.ndarray]

_DOPRI_STAGES = [
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
]
_DOPRI_ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40]

_RODAS_GAMMA = 0.25
_RODAS_STAGES = [
    [1.544],
    [0.9466785280815826, 0.2557011698983284],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1.0],
]
_RODAS_COUPLING = [
    [-5.6688],
    [-2.430093356833875, -0.2063599157091915],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
]


def dormand_prince(rates: Rates, u: np.ndarray, slope: np.ndarray, h: np.ndarray) -> Step:
    """Take an explicit step of order 5 from `u`, where the rates f are `slope`.

    Stage i is  k[i] = f(u + h sum_j a[i, j] k[j]),  and the last is taken at the new point.
    """
    k = np.empty((7, *u.shape))
    k[0] = slope
    for stage, weights in enumerate(_DOPRI_STAGES, start=1):
        new = _combine(weights, k)
        new *= h
        new += u
        k[stage] = rates(new)
    return new, h * _combine(_DOPRI_ERROR, k), k[-1]


def rosenbrock(rates: Rates, jacobian: np.ndarray, u: np.ndarray, slope: np.ndarray, h: np.ndarray) -> Step:
    """Take a linearly implicit step of order 4, whose size stiffness does not limit.

    Stage i solves  (I / (gamma h) - J) k[i] = f(u + sum_j a[i, j] k[j]) + sum_j c[i, j] k[j] / h,  and the
    last is the correction from order 3 to order 4. The Jacobian J is species x species x members.
    """
    identity = np.eye(len(u))[:, :, None]
    inverse = _invert(identity / (_RODAS_GAMMA * h) - jacobian)
    k = np.empty((6, *u.shape))
    k[0] = _apply(inverse, slope)
    for stage, weights in enumerate(_RODAS_STAGES, start=1):
        new = u + _combine(weights, k)
        coupling = _combine(_RODAS_COUPLING[stage - 1], k) / h
        k[stage] = _apply(inverse, rates(new) + coupling)
    correction = k[-1]
    new += correction
    return new, correction, rates(new)


def _combine(weights: list[float], k: np.ndarray) -> np.ndarray:
    """Sum the first stages with weights. Unlike BLAS, einsum rounds alike wherever a member stands."""
    return np.einsum("s,sim->im", weights, k[: len(weights)])


def _apply(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("ijm,jm->im", matrices, vectors)


def _invert(matrices: np.ndarray) -> np.ndarray:
    """Invert in place without pivoting. A bad pivot spoils the step, and a shorter one mends the pivot."""
    for i in range(len(matrices)):
        column = matrices[:, i].copy()
        matrices[:, i] = 0.0
        matrices[i, i] = 1.0
        row = matrices[i] / column[i]
        matrices -= column[:, None] * row
        matrices[i] = row
    return matrices
