"""Eigenvalues, and a verdict on them that rounding error cannot change.

Each Jacobian J is solved again as J + nudge * sizes, entry by entry, for a few fixed patterns of tiny nudges.
How far an eigenvalue moves shows how much of it can be trusted.
"""

from functools import cache

import numpy as np

from helpers.show.numbers import significant

_NUDGE = 1e-13  # the relative change in each term of a Jacobian that no verdict may depend on
_SAFETY = 10  # the few patterns tried may miss the one that moves an eigenvalue most
_LAPACK_ROUNDING = 1e-15  # its error in an eigenvalue, beside the largest one coupled to it
_SORTING_DIGITS = 10  # so that rounding error cannot decide a tie


def spectrum(jacobian: np.ndarray, sizes: np.ndarray | None = None) -> tuple[np.ndarray, str]:
    """Return the eigenvalues, greatest real part first, and "stable", "saddle", "unstable" or "undecided".

    A real or imaginary part counts as zero, and is returned as zero, if changing the entries in their twelfth
    digit could make it so. That depends on no units, and does not judge a slow species by a fast one. Where
    an entry is a difference, `sizes` may give the sum of its terms' magnitudes, whose digits then count.
    A Jacobian that is not finite gives NaN and "undecided".
    """
    matrix = np.asarray(jacobian, dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"A Jacobian is a square matrix, but this has shape {matrix.shape}.")
    if sizes is None:
        sizes = matrix
    return spectra(matrix[None], np.abs(sizes)[None])[0]


def spectra(jacobians: np.ndarray, sizes: np.ndarray) -> list[tuple[np.ndarray, str]]:
    """Return the `spectrum` of each of a stack of Jacobians. Both arrays are states x species x species."""
    finite = np.isfinite(jacobians) & np.isfinite(sizes)
    defined = finite.all(axis=(1, 2))
    eigenvalues = np.full(jacobians.shape[:2], np.nan, dtype=complex)
    eigenvalues[defined] = _trusted_eigenvalues(jacobians[defined], sizes[defined])
    return [_verdict(values) for values in eigenvalues.tolist()]


def _trusted_eigenvalues(jacobians: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Return the eigenvalues (states x species), with zero for each part that is within its own error."""
    nudges = _nudges(jacobians.shape[-1])
    trials = np.linalg.eigvals(jacobians + nudges * sizes)
    values = trials[0]
    movement = _distance_to_nearest(values, trials[1:]).max(axis=0)

    # LAPACK reads an uncoupled eigenvalue off the diagonal. The others carry the rounding of the largest.
    diagonals = np.linalg.diagonal(jacobians)
    coupled = _distance_to_nearest(values, diagonals) > 0
    magnitudes = np.abs(values)
    largest = (coupled * magnitudes).max(axis=1, keepdims=True)
    rounding = _LAPACK_ROUNDING * coupled * largest
    error = _SAFETY * movement + _NUDGE * magnitudes + rounding

    values = values.astype(complex)
    for part in (values.real, values.imag):
        part[np.abs(part) <= error] = 0
    return values


def _distance_to_nearest(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return how far each value is from the nearest of the others in its row."""
    differences = values[..., :, None] - others[..., None, :]
    return np.abs(differences).min(axis=-1)


@cache
def _nudges(n: int) -> np.ndarray:
    """Return no change, then four fixed patterns of small changes: patterns x 1 x n x n."""
    none = np.zeros((1, 1, n, n))
    upwards = np.ones((1, 1, n, n))
    mixed = np.random.RandomState(0).uniform(-1, 1, (3, 1, n, n))
    return _NUDGE * np.concatenate([none, upwards, mixed])


def _verdict(values: list[complex]) -> tuple[np.ndarray, str]:
    values = sorted(values, key=_order, reverse=True)
    eigenvalues = np.array(values)
    if not any(value.imag for value in values):
        eigenvalues = eigenvalues.real
    greatest = values[0].real
    least = values[-1].real
    if greatest < 0:
        return eigenvalues, "stable"
    if greatest > 0:
        return eigenvalues, "saddle" if least < 0 else "unstable"
    return eigenvalues, "undecided"


def _order(value: complex) -> tuple[float, float, float]:
    """Sort by real part, and keep conjugates together."""
    return significant(value.real, _SORTING_DIGITS), abs(value.imag), value.imag
