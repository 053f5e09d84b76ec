"""The intervals on which efforts are constant, and the discounting over them."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class TimeGrid:
    """Equal intervals from time 0 to the horizon. The search counts time in intervals."""

    horizon: float
    intervals: int
    discount: float

    @property
    def times(self) -> np.ndarray:
        return np.linspace(0, self.horizon, self.intervals + 1)

    @property
    def length(self) -> float:
        """The length of one interval."""
        return self.horizon / self.intervals

    @property
    def decay(self) -> float:
        """The discount rate, per interval."""
        return self.discount * self.length

    @property
    def discount_factors(self) -> np.ndarray:
        """The discount factor at the beginning of each interval."""
        return np.exp(-self.decay * np.arange(self.intervals))

    @property
    def mean_discount(self) -> float:
        """The mean over an interval of the discount factor, counted from its beginning."""
        if self.decay == 0:
            return 1.0
        return -math.expm1(-self.decay) / self.decay

    @property
    def annuity(self) -> float:
        """What a rent of 1 that lasts for one interval is worth at its beginning."""
        return self.length * self.mean_discount
