"""Steps by Taylor series, for many members of a model of Lotka-Volterra form.

With u = log x, and time counted in steps of length h, the model is  u' = g = h r + A y  and  y' = y g,
where y = h x. Write y and g as power series in the share s of the step that has passed. Matching powers of s
gives each term from those before it:

    g[0] = h r + A y[0],    g[k] = A y[k],    y[k + 1] = (y[0] g[k] + ... + y[k] g[0]) / (k + 1),

and then  u(s) = u(0) + g[0] s + g[1] s^2 / 2 + g[2] s^3 / 3 + ...

The terms show how far they can be trusted, so s is chosen last, and hardly a step is wasted. A step needs
one exponential, where a Runge-Kutta step needs one for each stage, and those are most of its cost.
y and g are terms x species x members. r is species x members, and A is species x species x members, but
either has a single column if all members share it.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp

from helpers._engine.formulas import compiled
from helpers._engine.ode.coordinates import ABSENT, DEEP
from helpers._engine.view import View
from helpers.model import Model

ORDER = 10  # a step's cost grows with the square of this, and its length more slowly
_TOLERANCE = 2e-7  # for the last term of u(s): a path is then about as accurate as by Dormand and Prince
_LAST_WEIGHT = 0.6  # near rest the terms alternate, and counting part of the last keeps longer steps stable
_FIRST_CHANGE = 0.25  # of a logarithm, in a step of the usual length
_GROWTH = 2.0  # the length that a step tries, over that of the last one
_LEAST_SHARE = 0.1  # terms that allow less may have overflowed, so the step is tried again at this share
_LARGEST_RISE = 4.0  # of a logarithm in one step: the series of exp(4) has passed its peak well before ORDER


@lru_cache(maxsize=64)
def coefficients(model: Model) -> Callable[..., list] | None:
    """Return a function of the parameters that lists r and then the rows of A, or None if there is none."""
    view = View(model, {})
    if not view.per_head.all() or view.lotka_volterra is None:
        return None
    constants = []
    slopes: list[sp.Expr] = []
    for row in view.lotka_volterra:
        constants.append(row[0])
        slopes.extend(row[1:])
    return compiled((*constants, *slopes), model.parameters)


def growth_and_interactions(view: View, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return r and A at the view's values. A species that is absent at `u` has no growth."""
    function = coefficients(view.model)
    assert function is not None
    entries = function(*[np.float64(view.values[symbol]) for symbol in view.model.parameters])
    n = view.n
    r = np.array(np.broadcast_arrays(*entries[:n]), dtype=float).reshape(n, -1)
    a = np.array(np.broadcast_arrays(*entries[n:]), dtype=float).reshape(n, n, -1)
    absent = u == ABSENT
    if absent.any():
        r = np.where(absent, 0.0, r)
        a = np.where(absent[:, None], 0.0, a)
    return r, a


def first_length(r: np.ndarray, a: np.ndarray, u: np.ndarray) -> np.ndarray:
    """Return a length to pass as `last` in a first step, which is 0 if a rate is undefined."""
    growth = r + np.einsum("ijm,jm->im", a, np.exp(u))
    return np.fmax(_FIRST_CHANGE / np.abs(growth).max(axis=0), 0.0)


def taylor_step(
    r: np.ndarray, a: np.ndarray, u: np.ndarray, last: np.ndarray, left: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Step on from `u`, where the `last` step had that length, and so much time is `left`.

    Return the new coordinates, the time that has passed, and the length to pass as `last` next time.
    """
    h = np.minimum(_GROWTH * last, left)
    g = _growth_terms(h * r, a, h * np.exp(u))
    share = np.minimum(_accurate_share(g), _share_without_invasion(g, u))
    accepted = share >= _LEAST_SHARE
    change = _integral(g, share)
    change[:, np.flatnonzero(~accepted)] = 0.0
    length = h * np.fmax(share, _LEAST_SHARE)
    return u + change, accepted * length, length


def _growth_terms(r: np.ndarray, a: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Return g[0] to g[ORDER - 1]. Unlike BLAS, einsum rounds alike wherever a member stands."""
    y, g = np.empty((2, ORDER, *start.shape))
    y[0] = start
    g[0] = r + np.einsum("ijm,jm->im", a, start)
    for k in range(1, ORDER):
        np.einsum("kim,kim->im", y[:k], g[k - 1 :: -1], out=y[k])
        y[k] *= 1 / k
        np.einsum("ijm,jm->im", a, y[k], out=g[k])
    return g


def _integral(g: np.ndarray, s: np.ndarray) -> np.ndarray:
    """Return u(s) - u(0)."""
    weights = np.empty((ORDER, len(s)))
    weights[0] = s
    for k in range(1, ORDER):
        np.multiply(weights[k - 1], s, out=weights[k])
    weights *= 1 / np.arange(1, ORDER + 1)[:, None]
    weights[-1] *= _LAST_WEIGHT
    return np.einsum("km,kim->im", weights, g)


def _accurate_share(g: np.ndarray) -> np.ndarray:
    """Return the s at which the last term of u(s) reaches the tolerance.

    Every second term can be zero by symmetry, so the last but one stands in if it is larger.
    """
    last_term = np.abs(g[-2:]).max(axis=(0, 1)) / ORDER
    return (_TOLERANCE / last_term) ** (1 / ORDER)


def _share_without_invasion(g: np.ndarray, u: np.ndarray) -> np.ndarray:
    """Return an s, 1 at most, at which no stock has risen by more than its series can follow.

    A rare species adds too little to the terms for them to show that it is about to be common.
    """
    allowed = np.maximum(_LARGEST_RISE, DEEP - u)
    excess = g.max(axis=0) / allowed
    return 1 / excess.max(axis=0, initial=1.0)
