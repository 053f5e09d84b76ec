"""How a path ends, in words. Its last third is evidence of its attractor, and no proof."""

import numpy as np

from helpers.plot._text import three_digits
from helpers.plot.explore._explorer import NoPicture
from helpers.solve.simulate import Trajectory

# The thresholds lie just off round numbers, on which exact results might fall.
_TAIL_BEGINS = 0.67  # of the whole time
_WOBBLE = 1e-9  # of a stock's peak: a smaller rise is the integrator's error
_RARE = 1.1e-3  # of its peak: too small to be seen in the picture
_DWINDLED = 0.7  # of its size when the tail began: a stock that has fallen less may be levelling off
_AT_REST = 0.011  # of its size in the tail: a smaller swing does not show


def ending(path: Trajectory) -> str:
    """Return the status line of a path. One that stopped early has no picture."""
    if not path.ok:
        raise NoPicture(path.message)
    t_end = path.t[-1]
    tail = path.y[:, path.t >= _TAIL_BEGINS * t_end]

    fates = []
    turns = []  # of each stock that is still moving
    for state, stock, peak in zip(path.model.states, tail, path.y.max(axis=1), strict=True):
        name = path.model.label(state)
        if peak == 0:
            fates.append(f"{name} absent")
        elif _dies_out(stock, peak):
            fates.append(f"{name} dies out")
        else:
            fates.append(f"{name} {three_digits(stock[-1])}")
            if np.ptp(stock) > _AT_REST * stock.max():
                directions = np.sign(np.diff(stock))
                turns.append(np.count_nonzero(np.diff(directions)))

    stocks = ", ".join(fates)
    if not turns:
        return f"Settles: {stocks}."
    motion = "oscillating" if max(turns) >= 2 else "changing"
    return f"Still {motion} at t = {t_end:g}: {stocks}."


def _dies_out(tail: np.ndarray, peak: float) -> bool:
    last = tail[-1]
    if last == 0:
        return True
    tiny = last < min(_RARE * peak, _DWINDLED * tail[0])
    return tiny and np.diff(tail).max() <= _WOBBLE * peak
