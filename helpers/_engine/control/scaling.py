"""The variables in which the search works. All are of order 1, so that a user's units do not matter."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Scaling:
    """The change of variables from stocks to z, from efforts to levels, and from rent to `rent_unit`s.

    A stock whose growth is per head is `logged`: it is size * exp(z), so it cannot turn negative, and is
    absent for good if its size is 0. Any other stock is size * z.

    An effort runs from `low` to `high` as its level runs from 0 to 1. At level 1/2 it has covered the share
    `centre` of that range, which is small for a fleet whose bound is far more than a stock can bear.
    """

    logged: np.ndarray
    size: np.ndarray
    low: np.ndarray
    high: np.ndarray
    centre: np.ndarray
    rent_unit: float = 1.0

    def stocks(self, z: np.ndarray) -> np.ndarray:
        """Return the stocks for z, which is species x times."""
        multiples = np.maximum(z, 0)
        multiples[self.logged] = np.exp(z[self.logged])
        return self.size[:, None] * multiples

    def efforts(self, levels: Any) -> Any:
        """Return the efforts for levels, which are efforts x intervals, or a column of CasADi's symbols."""
        width = self.high - self.low
        return self.shares(levels) * width[:, None] + self.low[:, None]

    def shares(self, levels: Any) -> Any:
        """Return the share of its range that each effort has covered at these levels."""
        bend = 1 / self.centre[:, None] - 2
        return levels / (1 + bend * (1 - levels))

    def levels(self, shares: np.ndarray) -> np.ndarray:
        """Return the levels at which the efforts have covered these shares, which are efforts x intervals."""
        bend = 1 / self.centre[:, None] - 2
        return shares * (1 + bend) / (1 + bend * shares)
