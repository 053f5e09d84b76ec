"""The limits of an explorer's axes. They change seldom, since that is slow and makes the picture jump."""

import numpy as np

Limits = tuple[float, float]

_LARGEST = 1e150  # matplotlib's arithmetic overflows on much more
_FAR_FROM_ZERO = 0.47  # of the highest value: if the lowest is under this, the axis may as well start at 0
_NEARLY_CONSTANT = 1e-6  # of the values' size: data that vary less are shown as a level above zero
_ROUNDING = 1e-9  # of their size: data that vary less have no range to scale the axis by
_LEAST_FILLED = 0.1  # of an axis: data that take up less get a new one


def fitted_limits(old: Limits | None, arrays: list[np.ndarray], from_zero: bool) -> Limits:
    """Keep the old limits while the data stay inside and fill enough of them. Else leave room to grow."""
    values = np.concatenate([[], *arrays])
    values = values[abs(values) < _LARGEST]
    if not values.size:
        return old or (0.0, 1.0)
    low = float(values.min())
    high = float(values.max())
    if from_zero or low <= _FAR_FROM_ZERO * high or high - low < _NEARLY_CONSTANT * high:
        low = min(low, 0.0)
    span = high - low
    if span <= _ROUNDING * abs(low):
        span = abs(low) or 1.0

    room = 0.2 * span
    if old is not None:
        bottom, top = old
        if bottom <= low and high <= top and span > _LEAST_FILLED * (top - bottom):
            return old
        room = 0.5 * span  # the data are on the move
    room_below = 0.03 * span if low == 0 else room
    return low - room_below, low + span + room


def spanned_limits(arrays: list[np.ndarray]) -> Limits | None:
    """Return the ends of an axis such as time, which needs no margin since a curve runs its whole length."""
    values = np.concatenate([[], *arrays])
    if not np.isfinite(values).all():
        return None
    for array in arrays:
        rising = array.size > 1 and (np.diff(array) > 0).all()
        if rising and np.ptp(array) == np.ptp(values):
            return float(array[0]), float(array[-1])
    return None
