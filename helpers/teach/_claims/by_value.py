"""Compare printed entries with a computed state: at the paper's values, and formulas at others too."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import sympy as sp
from scipy.optimize import linear_sum_assignment

from helpers.model.inputs import read_values
from helpers.model.names import as_printed, in_words, listed, spelling, symbols_of
from helpers.show.numbers import format_number
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.entries import Entries, Entry, are_numbers
from helpers.teach._claims.nearby import nearby
from helpers.teach._claims.states import State, computed, evaluate, shown
from helpers.teach._evidence import Evidence, compare_numbers, noise_in, observed

ONLY_HERE = "If they are meant only for the paper's values, put those in the claim's \"values\"."

_DIGITS = 7  # to which a formula must agree with a solver's result, unless the claim says otherwise
_STATE_ERROR = 1e-9  # relative, at worst. It matters to a formula whose terms cancel, such as a zero rent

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


def by_value(claim: Claim, quantity: Quantity, entries: Entries, state: State) -> Evidence:
    """Compare at the paper's values. Formulas that agree there must agree at nearby values too."""
    here = compare_at(claim, quantity, entries, state)
    texts = [entry.text for entry in entries.values() if not entry.opens_a_pair]
    if are_numbers(entries):
        return compare_numbers(texts, here.ours, ordered=quantity != "eigenvalues", digits=claim.digits)
    if any(entry.is_sign for entry in entries.values()):
        says = f"Printed {listed(texts)}; at these values, computed {shown(here.ours)}."
    else:
        says = f"At these values {here.says}"
    if not here.holds:
        return observed(says, holds=False)

    sentences = [says]
    if any(entry.roundings for entry in entries.values()):
        sentences.append("Their decimals are taken to be rounded.")
    for symbols, places in _what_moves(claim, quantity, entries, state).items():
        count = 0
        for moved, other in nearby(claim, state, symbols):
            try:
                there = compare_at(moved, quantity, entries, other)
            except ValueError:  # a formula is not defined there
                continue
            if not all(there.agreed[place] for place in places):
                but = f"But with {_settings(moved, symbols)}, {there.says}"
                return observed(f"{says} {but} {ONLY_HERE}", holds=False)
            count += 1
        sentences.append(_how_tested(symbols, count))
    return observed(" ".join(sentences), holds=True)


def compare_at(claim: Claim, quantity: Quantity, entries: Entries, state: State) -> Comparison:
    """Compare at one state. Eigenvalues may be printed in any order."""
    ours, our_errors = _with_errors(lambda at: _ours(claim, quantity, at), state)
    formulas = [entry.formula for entry in entries.values()]
    theirs, their_errors = _with_errors(lambda at: evaluate(claim, formulas, at), state)
    noise = noise_in(ours)

    agrees = np.zeros((len(theirs), len(ours)), dtype=bool)  # each of theirs with each of ours
    for row, entry in enumerate(entries.values()):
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
    """Return values at a state, and how far the solver's error in the stocks could move each."""
    values = values_at(state)
    uneven = np.sqrt(np.arange(1, len(state.point) + 1))  # so that a ratio of stocks moves too
    shaken = replace(state, point=state.point * (1 + _STATE_ERROR * uneven))
    moved = abs(np.subtract.outer(values, values_at(shaken)))
    return values, moved.min(axis=1)  # the nearest, in case two eigenvalues change places


def _agrees(claim: Claim, entry: Entry, theirs: complex, ours: complex, error: float) -> bool:
    if entry.number:
        return entry.number.matches(ours, claim.digits)
    if entry.is_sign:
        return (theirs * ours).real > error
    tolerance = 10.0 ** (1 - (claim.digits or _DIGITS))
    return abs(theirs - ours) <= tolerance * abs(ours) + error


def _what_moves(
    claim: Claim, quantity: Quantity, entries: Entries, state: State
) -> dict[tuple[sp.Symbol, ...], list[int]]:
    """Group the entries by the parameters that they must hold for, of those that are free to move.

    The discount, and a parameter that is zero, move only if the formula has them: else it is for that case.
    """
    free = []
    for symbol in claim.parameters:
        if spelling(symbol) in claim.values and symbol not in claim.fixed | state.chosen:
            free.append(symbol)
    usual = set(symbols_of(claim.model.rates))
    if claim.kind != "equilibrium" or quantity == "rent":
        usual |= set(claim.fishery.parameters)
    usual -= {symbol for symbol in free if claim.values[spelling(symbol)] == 0}

    general = [entry.formula for entry in entries.values() if entry.is_general]
    groups: dict[tuple[sp.Symbol, ...], list[int]] = {}
    for place, entry in entries.items():
        if _only_names_a_species(claim, quantity, place, entry):
            continue
        moving = usual.union(symbols_of(*general)) if entry.is_general else entry.formula.free_symbols
        symbols = tuple(symbol for symbol in free if symbol in moving)
        if symbols:
            groups.setdefault(symbols, []).append(place)
    return groups


def _only_names_a_species(claim: Claim, quantity: Quantity, place: int, entry: Entry) -> bool:
    return quantity == "stocks" and entry.formula in (claim.model.states[place], 0)


def _settings(claim: Claim, symbols: tuple[sp.Symbol, ...]) -> str:
    settings = []
    for symbol, value in zip(symbols, read_values(symbols, claim.values), strict=True):
        settings.append(f"{as_printed(symbol.name)} = {format_number(value)}")
    return listed(settings)


def _how_tested(symbols: tuple[sp.Symbol, ...], count: int) -> str:
    names = in_words(as_printed(symbol.name) for symbol in symbols)
    if count == 0:
        return f"They were tested nowhere else, since a small change in {names} changes the state's regime."
    sets = "one nearby set" if count == 1 else f"{count} nearby sets"
    return f"They agree at {sets} of values of {names} too."
