"""Tell a fleet's effort from other controls, such as a tax or a nutrient load, which no boat can enter."""

import numpy as np

from helpers._engine.policy.harvest import Harvest, typical_states


def require_fleets(harvest: Harvest) -> None:
    """Raise ValueError, with the cause, if some control that can vary is not an effort or a quota."""
    for column, control in enumerate(harvest.view.free, start=harvest.n):
        if harvest.low[column] == harvest.high[column]:
            continue
        cause = _why_no_effort(harvest, column)
        if cause:
            raise ValueError(
                f"Open access is for fleets, and {control} is not an effort: {cause}. "
                "Its best level is a question for max_profit or optimal_steady_states."
            )


def _why_no_effort(harvest: Harvest, column: int) -> str:
    view = harvest.view
    if not harvest.rent.entries[0].has(view.variables[column]):
        return (
            "it is not in the rent, so it earns and costs nothing. A tax is not a fleet, "
            "and where effort is a species, the model's own equilibria are those of open access"
        )
    z = typical_states(harvest)
    effects = view.rates.slopes(z.T)[:, column]
    removes = (effects < 0).any()
    if not removes and (effects > 0).any():  # with no effect at all, it is a fleet whose catchability is 0
        return "it removes nothing from any stock, but only adds, as a nutrient load or a subsidy does"
    if removes and not _fishes_a_lone_stock(harvest, z, column) and not _has_cost(harvest, z, column):
        return (
            "it has no cost of its own and only changes what one species gains from another, "
            "as a tax on the catch does. A tax is not a fleet"
        )
    return ""


def _fishes_a_lone_stock(harvest: Harvest, z: np.ndarray, column: int) -> bool:
    """Say whether the control lowers the rate of some species while no other is present."""
    for species in range(harvest.n):
        alone = z.copy()
        alone[:, : harvest.n] = 0
        alone[:, species] = z[:, species]
        effects = harvest.view.rates.slopes(alone.T)[species, column]
        if not np.all(effects >= 0):  # an effect with no value gets the benefit of the doubt
            return True
    return False


def _has_cost(harvest: Harvest, z: np.ndarray, column: int) -> bool:
    """Say whether the control changes the rent even in an empty sea."""
    empty = z.copy()
    empty[:, : harvest.n] = 0
    return bool(harvest.rent.slopes(empty.T)[0, column].any())
