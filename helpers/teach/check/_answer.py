"""Read an answer to an exercise, in whichever form a student gives it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import substitute
from helpers.model.formula import parse
from helpers.model.inputs import Values, named
from helpers.model.names import by_name, listed, spelling, symbols_of
from helpers.teach._witness import Point


def values_without(values: Values | None, unknowns: Sequence[sp.Symbol]) -> dict[str, Any]:
    """Leave out any value for an unknown, such as the usual effort when the best one is asked for."""
    given = named(values or {})
    for name in by_name(unknowns):
        given.pop(name, None)
    return given


def read_answer(
    answer: Any, unknowns: Sequence[sp.Symbol], known: Sequence[sp.Symbol], values: Values
) -> Point:
    """Return the answer by unknown, with the values in it. It may use only the `known` symbols."""
    entries = _entries(answer, unknowns)
    if len(entries) != len(unknowns):
        raise ValueError(
            f"Give one value each for {listed(unknowns)}: "
            f"that is {len(unknowns)}, and you gave {len(entries)}."
        )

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


def _entries(answer: Any, unknowns: Sequence[sp.Symbol]) -> list[Any]:
    if isinstance(answer, Mapping):
        given = named(answer)
        return [given[name] for name in by_name(unknowns) if name in given]
    if isinstance(answer, np.ndarray):
        return answer.ravel().tolist()
    if isinstance(answer, list | tuple | sp.MatrixBase | sp.Tuple):
        return list(answer)
    return [answer]
