"""A computed state of any kind, and the values of formulas there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from helpers.model import substitute
from helpers.model.inputs import read_exact, with_values
from helpers.model.names import symbols_of
from helpers.model.powers import with_numbers
from helpers.show.cells import cell_text
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import derived


@dataclass(frozen=True, eq=False)
class State:
    """An equilibrium, a limit state, the steady state of a policy, or a tipping point."""

    point: np.ndarray
    search: Callable[[Claim], list["State"]]  # finds it and its like, at these values or at others
    stability: str = "undecided"
    chosen: dict[sp.Symbol, float] = field(default_factory=dict)  # a policy's efforts, or a threshold
    status: tuple[str, ...] = ()  # of each fleet
    is_limit: bool = False  # a rate is not defined there, but all tend to 0
    flaw: str = ""  # why a solver leaves it out

    @property
    def species(self) -> tuple[bool, ...]:
        """Whether each species is present."""
        return tuple(self.point > 0)


def evaluate(claim: Claim, formulas: Iterable[sp.Expr], state: State | None = None) -> np.ndarray:
    """Return the formulas as complex numbers, at the claim's values and at the state, if any."""
    formulas = list(formulas)
    values = claim.values
    stocks = {}
    if state is not None:
        values = with_values(values, state.chosen)
        stocks = dict(zip(claim.model.states, state.point, strict=True))
    needed = [symbol for symbol in symbols_of(*formulas) if symbol in claim.parameters]
    exact = read_exact(needed, values)

    numbers = []
    for formula in formulas:
        in_the_stocks = with_numbers(formula, exact)
        number = sp.N(substitute(in_the_stocks, stocks))
        if not (number.is_number and number.is_finite):
            raise ValueError("A formula has no value at these parameters.")
        numbers.append(number)
    return np.array(numbers, dtype=complex)


def computed(claim: Claim, quantity: str, state: State) -> np.ndarray:
    """Return our values of a quantity at a state."""
    formulas = derived(claim, quantity)
    try:
        numbers = evaluate(claim, formulas, state)
    except ValueError:
        if not state.is_limit:
            raise
        raise ValueError(
            f"{shown(state.point)} is a limit state: a rate is not defined there, nor is the Jacobian. "
            "So it has no eigenvalues to decide its stability, which may depend on the direction of approach."
        ) from None
    if quantity == "eigenvalues":
        return np.linalg.eigvals(numbers.real.reshape(formulas.shape))
    return numbers


def shown(numbers: np.ndarray) -> str:
    """Write several numbers in brackets, and one without."""
    if len(numbers) == 1:
        return cell_text(numbers[0])
    return cell_text(numbers)
