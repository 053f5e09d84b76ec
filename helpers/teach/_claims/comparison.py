"""Compare printed entries with one computed state, allowing for rounding and for the solver's error."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import sympy as sp
from scipy.optimize import linear_sum_assignment

from helpers.teach._claims.claim import Claim
from helpers.teach._claims.entries import Entries, Entry
from helpers.teach._claims.states import State, computed, evaluate, shown
from helpers.teach._evidence import noise_in

_DIGITS = 7  # to which a formula must agree with a solver's result, unless the claim says otherwise
_STATE_ERROR = 1e-9  # relative, at worst. It matters to a formula whose terms cancel, such as a zero rent
_CANCELLED = 1e-3  # of its terms, for a value that is printed as 0, since the paper's values may be rounded

Quantity: TypeAlias = str | sp.Symbol  # a symbol is the parameter of a threshold


@dataclass(frozen=True)
class Comparison:
    """The values of printed entries, ours in the same order, and whether each agrees."""

    theirs: np.ndarray
    ours: np.ndarray
    agreed: dict[int, bool]

    @property
    def holds(self) -> bool:
        return all(self.agreed.values())

    @property
    def says(self) -> str:
        return f"the printed formulas give {shown(self.theirs)}; computed {shown(self.ours)}."


def compare_at(claim: Claim, quantity: Quantity, entries: Entries, state: State) -> Comparison:
    """Compare at one state. Eigenvalues may be printed in any order."""
    ours, our_errors = _with_errors(lambda at: _ours(claim, quantity, at), state)
    formulas = [entry.formula for entry in entries.values()]
    theirs, their_errors = _with_errors(lambda at: evaluate(claim, formulas, at), state)
    noise = noise_in(ours)
    sizes = our_errors / _STATE_ERROR  # of the terms that make up each value
    if quantity == "eigenvalues":
        sizes += abs(ours).max()
    are_zero = abs(ours) <= noise + _CANCELLED * sizes

    agrees = np.zeros((len(theirs), len(ours)), dtype=bool)  # each of theirs with each of ours
    for row, entry in enumerate(entries.values()):
        if entry.text == "0":  # which says more than that a number is below 0.5
            agrees[row] = are_zero
            continue
        rounding = abs(evaluate(claim, entry.roundings, state) - theirs[row]).sum()
        for column, value in enumerate(ours):
            error = noise + their_errors[row] + our_errors[column]
            agrees[row, column] = _agrees(claim, entry, theirs[row], value, error + rounding)

    columns = list(entries)
    if quantity == "eigenvalues":
        distances = abs(np.subtract.outer(theirs, ours)) ** 2
        _, columns = linear_sum_assignment(distances - agrees * (1 + distances.sum()))
    agreed = agrees[range(len(theirs)), columns]
    return Comparison(
        theirs=np.where(abs(theirs) > noise + their_errors, theirs, 0),
        ours=np.where(abs(ours) > noise + our_errors, ours, 0)[columns],
        agreed=dict(zip(entries, agreed, strict=True)),
    )


def _ours(claim: Claim, quantity: Quantity, state: State) -> np.ndarray:
    if isinstance(quantity, sp.Symbol):
        return np.array([state.chosen[quantity]])
    values = computed(claim, quantity, state)
    return np.sort_complex(values) if quantity == "eigenvalues" else values


def _with_errors(values_at: Callable[[State], np.ndarray], state: State) -> tuple[np.ndarray, np.ndarray]:
    """Return values at a state, and how far the solver's error in the state could move each."""
    values = values_at(state)
    uneven = np.sqrt(np.arange(1, len(state.point) + 1))  # so that a ratio of stocks moves too
    chosen = {symbol: value * (1 - _STATE_ERROR) for symbol, value in state.chosen.items()}
    shaken = replace(state, point=state.point * (1 + _STATE_ERROR * uneven), chosen=chosen)
    moved = abs(np.subtract.outer(values, values_at(shaken)))
    return values, moved.min(axis=1)  # the nearest, in case two eigenvalues change places


def _agrees(claim: Claim, entry: Entry, theirs: complex, ours: complex, error: float) -> bool:
    if entry.number:
        return entry.number.matches(ours, claim.digits)
    if entry.is_sign:
        return (theirs * ours).real > error
    tolerance = 10.0 ** (1 - (claim.digits or _DIGITS))
    return abs(theirs - ours) <= tolerance * abs(ours) + error
