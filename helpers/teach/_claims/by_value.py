"""Compare printed entries with a computed state: at the paper's values, and formulas at others too."""

from dataclasses import replace

import sympy as sp

from helpers.model.inputs import read_values
from helpers.model.names import as_printed, in_words, listed, spelling, symbols_of
from helpers.show.numbers import format_number
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.comparison import Comparison, Quantity, compare_at
from helpers.teach._claims.entries import Entries, Entry, are_numbers
from helpers.teach._claims.nearby import across_the_edge, nearby
from helpers.teach._claims.states import State, shown
from helpers.teach._evidence import FAILS, Evidence, compare_numbers, observed

ONLY_HERE = "If they are meant only for the paper's values, put those in the claim's \"values\"."

_MOST_NAMED = 6  # parameters in a sentence


def by_value(claim: Claim, quantity: Quantity, entries: Entries, state: State) -> Evidence:
    """Compare at the paper's values. Formulas that agree there must agree at nearby values too."""
    here = compare_at(claim, quantity, entries, state)
    texts = [entry.text for entry in entries.values() if not entry.opens_a_pair]
    if are_numbers(entries):
        evidence = compare_numbers(texts, here.ours, ordered=quantity != "eigenvalues", digits=claim.digits)
        return evidence if here.holds else replace(evidence, verdicts=FAILS)  # a bare 0 asks for more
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
        holds, sentence = _at_other_values(claim, quantity, entries, state, symbols, places)
        if not holds:
            return observed(f"{says} {sentence} {ONLY_HERE}", holds=False)
        sentences.append(sentence)
    return observed(" ".join(sentences), holds=True)


def _at_other_values(
    claim: Claim,
    quantity: Quantity,
    entries: Entries,
    state: State,
    symbols: tuple[sp.Symbol, ...],
    places: list[int],
) -> tuple[bool, str]:
    """Say whether the entries at these places still agree as the symbols move, and how that was tested."""

    def compare_each(moved: Claim, states: list[State]) -> list[Comparison]:
        try:
            return [compare_at(moved, quantity, entries, other) for other in states]
        except ValueError:  # a formula is not defined there
            return []

    def any_agrees(comparisons: list[Comparison]) -> bool:
        return any(all(there.agreed[place] for place in places) for there in comparisons)

    count = 0
    for moved, states in nearby(claim, state, symbols):
        comparisons = compare_each(moved, states)
        if not comparisons:
            continue
        if not any_agrees(comparisons):
            opposite, beyond = across_the_edge(claim, state, symbols, moved)
            if not any_agrees(compare_each(opposite, beyond)):
                return False, f"But with {_settings(moved, symbols)}, {comparisons[0].says}"
        count += 1
    return True, _how_tested(symbols, count)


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
    if len(symbols) > _MOST_NAMED:
        names = f"{len(symbols)} parameters"
    if count == 0:
        return f"They were tested nowhere else: small changes in {names} alter the kind of state."
    sets = "one nearby set" if count == 1 else f"{count} nearby sets"
    return f"They agree at {sets} of values of {names} too."
