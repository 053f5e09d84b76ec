"""What every search for one path shares."""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca

from helpers._engine.control.motion import scaled_motion
from helpers._engine.control.scaling import Scaling
from helpers._engine.control.time_grid import TimeGrid


@dataclass(frozen=True, eq=False)
class ScaledFishery:
    """The growth and the rent in the user's units, the variables of the search, and its intervals."""

    flow: ca.Function
    scaling: Scaling
    grid: TimeGrid

    @cached_property
    def motion(self) -> ca.Function:
        return scaled_motion(self.flow, self.scaling, self.grid)
