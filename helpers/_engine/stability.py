"""Eigenvalues, and a verdict on them that rounding error cannot change."""

from __future__ import annotations

from functools import cache

import numpy as np

from helpers.show.numbers import significant

_NUDGE = 1e-13  # the relative change in each term of a Jacobian that no verdict may depend on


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
    return spectra(matrix[None], np.abs(matrix if sizes is None else sizes)[None])[0]


def spectra(jacobians: np.ndarray, sizes: np.ndarray) -> list[tuple[np.ndarray, str]]:
    """Return the `spectrum` of each of a stack of Jacobians."""
    count = jacobians.shape[-1]
    finite = (np.isfinite(jacobians) & np.isfinite(sizes)).all(axis=(1, 2))
    jacobians, sizes = (np.where(finite[:, None, None], stack, 0.0) for stack in (jacobians, sizes))
    values, *nudged = np.linalg.eigvals(jacobians + _nudges(count)[:, None] * sizes)
    movement = np.abs(values[..., None] - np.array(nudged)[:, :, None, :]).min(axis=-1).max(axis=0)
    # LAPACK reads an uncoupled eigenvalue off the diagonal. The others carry the rounding of the largest.
    coupled = (values[..., None] != np.diagonal(jacobians, axis1=1, axis2=2)[:, None, :]).all(axis=-1)
    rounding = 1e-15 * coupled * (coupled * np.abs(values)).max(axis=1, keepdims=True)
    tolerance = 10 * movement + _NUDGE * np.abs(values) + rounding
    real, imaginary = (np.where(np.abs(part) > tolerance, part, 0.0) for part in (values.real, values.imag))
    return [
        (_ordered(re, im), _label(re)) if ok else (np.full(count, np.nan), "undecided")
        for re, im, ok in zip(real.tolist(), imaginary.tolist(), finite, strict=True)
    ]


@cache
def _nudges(count: int) -> np.ndarray:
    """Return no change, then four fixed patterns of small changes, one of them all upwards."""
    patterns = np.random.RandomState(0).uniform(-1, 1, (3, count, count))
    return _NUDGE * np.array([np.zeros((count, count)), np.ones((count, count)), *patterns])


def _ordered(real: list[float], imaginary: list[float]) -> np.ndarray:
    """Sort on rounded real parts, so that rounding error cannot decide a tie."""
    values = sorted(
        map(complex, real, imaginary), key=lambda z: (-significant(z.real, 10), -abs(z.imag), -z.imag)
    )
    return np.array(values) if any(imaginary) else np.array([z.real for z in values])


def _label(real: list[float]) -> str:
    if max(real) > 0:
        return "saddle" if min(real) < 0 else "unstable"
    return "stable" if max(real) < 0 else "undecided"
