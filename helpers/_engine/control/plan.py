"""What a search starts from, and what it ends with."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Plan:
    """A path in the variables of a `Scaling`. In a guess, the stocks need not follow from the efforts."""

    z: np.ndarray  # species x times
    levels: np.ndarray  # efforts x intervals

    @property
    def beginnings(self) -> np.ndarray:
        """A column for each interval: the z with which it begins, and then its levels."""
        return np.vstack([self.z[:, :-1], self.levels])


@dataclass(frozen=True, eq=False)
class LocalOptimum:
    """A plan that no nearby one betters, when each interval is crossed in `steps` Runge-Kutta steps.

    An interval's `earnings` are the steady scaled rent that would be worth as much as its actual rent.
    `costates` are the current-value prices of z as each interval ends, in the units of earnings.
    """

    plan: Plan
    ends: np.ndarray  # species x intervals: where the steps take z, which is all but where the plan has it
    earnings: np.ndarray  # intervals
    costates: np.ndarray  # species x intervals
    steps: int


class NoPath(Exception):
    """The search for an optimal path failed, for the reason given."""


class TooFast(NoPath):
    """An accurate path would take more steps than are allowed, which no other guess is likely to mend."""
