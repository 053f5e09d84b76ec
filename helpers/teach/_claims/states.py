"""The states that the solvers find at a claim's values, all in one form, and the values of formulas there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import Fishery, Model, substitute
from helpers.model.inputs import read_exact, with_values
from helpers.model.names import symbols_of
from helpers.model.powers import with_numbers
from helpers.show.cells import cell_text
from helpers.solve.equilibria import equilibria
from helpers.solve.max_profit import max_profit
from helpers.solve.open_access import open_access
from helpers.solve.optimal_steady_states import optimal_steady_states
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import derived, total_catch

_REMEMBERED = 32  # solvers' results, since the claims of a paper share their values
_BEST_AT_REST = ("maximum profit", "maximum yield")


@dataclass(frozen=True, eq=False)
class State:
    """An equilibrium, a limit state, the steady state of a policy, or a tipping point."""

    point: np.ndarray
    search: Callable[[Claim], list["State"]]  # finds it and its like, at these values or at others
    stability: str = "undecided"
    chosen: dict[sp.Symbol, float] = field(default_factory=dict)  # a policy's efforts, or a threshold
    status: tuple[str, ...] = ()  # of each fleet
    limit_eigenvalues: np.ndarray | None = None  # only at a limit state, where a rate is not defined
    flaw: str = ""  # why a solver leaves it out

    @property
    def is_limit(self) -> bool:
        return self.limit_eigenvalues is not None

    @property
    def species(self) -> tuple[bool, ...]:
        """Whether each species is present."""
        return tuple(self.point > 0)


def solver_result(claim: Claim) -> Any:
    """Return what the solver for the claim's kind of state returns."""
    if not claim.is_policy:
        return _solved(claim.kind, claim.model, _exact(claim, claim.model))
    fishery = _objective(claim)
    discount = claim.required_discount() if claim.kind == "optimal steady state" else 0
    return _solved(claim.kind, fishery, _exact(claim, fishery), discount)


def found_states(claim: Claim) -> list[State]:
    """Return the states of the claim's kind, in the solver's order."""
    result = solver_result(claim)
    if claim.is_policy:
        return [_policy(policy, found_states) for policy in result]
    states = [State(state.point, found_states, state.stability) for state in result]
    for limit in getattr(result, "limits", ()):
        states.append(State(limit.point, found_states, limit.stability, limit_eigenvalues=limit.eigenvalues))
    return states


def excluded_states(claim: Claim) -> list[State]:
    """Return the roots of a policy's necessary conditions that its solver leaves out, and why."""
    if claim.kind == "optimal steady state":
        flaw = "solves the necessary conditions, but fails the second-order test"
        return [_policy(root, excluded_states, flaw) for root in solver_result(claim).rejected]
    if claim.kind not in _BEST_AT_REST:
        return []

    fishery = _objective(claim)
    roots = _solved("optimal steady state", fishery, _exact(claim, fishery), 0)
    aim = "rent" if claim.kind == "maximum profit" else "catch"
    states = []
    for root in [*roots, *roots.rejected]:
        flaw = f"solves the necessary conditions for the highest sustained {aim}, but "
        if root.stability in ("unstable", "saddle"):
            flaw += "is excluded as unstable under constant efforts"
        else:
            flaw += "is not the highest"
        states.append(_policy(root, excluded_states, flaw))
    return states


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
    if state.limit_eigenvalues is not None and quantity != "stocks":
        return _at_a_limit(claim, quantity, state, state.limit_eigenvalues)
    numbers = evaluate(claim, formulas, state)
    if quantity == "eigenvalues":
        return np.linalg.eigvals(numbers.real.reshape(formulas.shape))
    return numbers


def shown(numbers: np.ndarray) -> str:
    """Write several numbers in brackets, and one without."""
    if len(numbers) == 1:
        return cell_text(numbers[0])
    return cell_text(numbers)


def _at_a_limit(claim: Claim, quantity: str, state: State, eigenvalues: np.ndarray) -> np.ndarray:
    """The Jacobian may have no value there, and yet its eigenvalues a limit."""
    if np.isfinite(eigenvalues).all():
        match quantity:
            case "eigenvalues":
                return eigenvalues
            case "trace":
                return np.array([eigenvalues.sum()])
            case "determinant":
                return np.array([eigenvalues.prod()])
            case "coefficients":
                return np.poly(eigenvalues)[1:]
    try:
        if quantity != "eigenvalues":
            return evaluate(claim, derived(claim, quantity), state)
    except ValueError:
        pass
    raise ValueError(
        f"{shown(state.point)} is a limit state: a rate is not defined there, "
        "and the Jacobian depends on the direction from which it is approached."
    )


def _objective(claim: Claim) -> Fishery:
    """Return the fishery whose rent the policy is about: for the maximum yield, that is the catch."""
    fishery = claim.fishery
    if claim.kind != "maximum yield":
        return fishery
    bounds = dict(zip(fishery.efforts, fishery.bounds, strict=True))
    return Fishery(fishery.model, total_catch(fishery), bounds)


def _exact(claim: Claim, subject: Model | Fishery) -> tuple[tuple[sp.Symbol, sp.Rational], ...]:
    return tuple(read_exact(subject.parameters, claim.values).items())


@lru_cache(maxsize=_REMEMBERED)
def _solved(kind: str, subject: Any, values: tuple[tuple[Any, Any], ...], discount: float = 0) -> Any:
    if kind == "open access":
        return open_access(subject, dict(values))
    if kind in _BEST_AT_REST:
        return [max_profit(subject, dict(values))]
    if kind == "optimal steady state":
        return optimal_steady_states(subject, dict(values), discount)
    return equilibria(subject, dict(values))


def _policy(policy: Any, search: Callable[[Claim], list[State]], flaw: str = "") -> State:
    efforts = dict(zip(policy.fishery.efforts, policy.efforts, strict=True))
    return State(policy.point, search, policy.stability, efforts, policy.status, flaw=flaw)
