"""Read an answer to an exercise, in whichever form a student gives it."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import substitute
from helpers.model.formula import parse
from helpers.model.inputs import Values, named
from helpers.model.names import by_name, listed, spelling, symbols_of
from helpers.model.series import by_label
from helpers.teach._labels import by_place, split_labels
from helpers.teach._notation import both_signs, read_chains, versions
from helpers.teach._witness import Point

_DECIMAL_COMMA = re.compile(r"\d,\d")


def values_without(values: Values | None, unknowns: Sequence[sp.Symbol]) -> dict[str, Any]:
    """Leave out any value for an unknown, such as the usual effort when the best one is asked for."""
    given = {} if values is None else named(values)
    for name in by_name(unknowns):
        given.pop(name, None)
    return given


def read_answers(
    answer: Any, unknowns: Sequence[sp.Symbol], known: Sequence[sp.Symbol], values: Values
) -> list[Point]:
    """Return each version of the answer, of which "x = 1/3 ≈ 0.3333" has two."""
    chains = _chains(answer, unknowns, by_name(known).keys() | values.keys())
    if len(chains) != len(unknowns):
        raise ValueError(
            f"Give one value each for {listed(unknowns)}: "
            f"that is {len(unknowns)}, and you gave {len(chains)}."
        )
    return [_point(entries, unknowns, known, values) for entries in versions(chains)]


def _point(
    entries: list[Any], unknowns: Sequence[sp.Symbol], known: Sequence[sp.Symbol], values: Values
) -> Point:
    """Return the answer by unknown, with the values in it. It may use only the `known` symbols."""
    symbols = [*known, *map(sp.Symbol, values)]
    point = {}
    for unknown, entry in zip(unknowns, entries, strict=True):
        formula = parse(entry, symbols, split=True)
        point[unknown] = substitute(formula, values)

    for symbol in symbols_of(*point.values()):
        if symbol in unknowns:
            raise ValueError(f"Your answer still holds the unknown {symbol}.")
        if spelling(symbol) not in by_name(known):
            raise ValueError(f"Your answer uses {symbol}, which the right one does not need.")
    return point


def _chains(answer: Any, unknowns: Sequence[sp.Symbol], names: Collection[str]) -> list[list[Any]]:
    """Return the values that are given for each unknown. Text may hold several, with or without labels."""
    entries = _entries(answer, unknowns)
    if not all(isinstance(entry, str) for entry in entries):
        return [[entry] for entry in entries]
    if len(entries) == len(unknowns) and any(map(_DECIMAL_COMMA.search, entries)):
        return [[entry] for entry in entries]  # for the advice on decimal points

    chains = read_chains(entries)
    parameters = set(names) - by_name(unknowns).keys()
    placed = by_place(chains, unknowns, parameters)
    if placed:
        return [placed[place] for place in sorted(placed)]
    found = []
    for chain in chains:
        _, sides = split_labels(chain, parameters)
        upper = [both_signs(side)[0] for side in sides]
        lower = [both_signs(side)[-1] for side in sides]
        found += [upper] if upper == lower else [upper, lower]
    return found


def _entries(answer: Any, unknowns: Sequence[sp.Symbol]) -> list[Any]:
    answer = by_label(answer)
    if isinstance(answer, Mapping):
        given = named(answer)
        return [given[name] for name in by_name(unknowns) if name in given]
    if isinstance(answer, np.ndarray):
        return answer.ravel().tolist()
    if isinstance(answer, list | tuple | sp.MatrixBase | sp.Tuple):
        return list(answer)
    return [answer]
