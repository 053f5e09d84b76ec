"""Put values into formulas, by name and exactly."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from helpers.model.formula import parse
from helpers.model.inputs import Values, named, read_exact
from helpers.model.names import spelling, symbols_of
from helpers.model.powers import with_numbers


def substitute(expression: Any, values: Values) -> Any:
    """Put values into a formula, as the exact fractions that they were meant to be: 0.1 is 1/10.

    Arguments:
        expression: a SymPy expression or matrix, a formula as text, or a list or dict of them.
        values: a dict from name or symbol to number. It may hold more than the formula needs, or less.

    Returns the same in SymPy. A symbol with no value stays, and a long exponent, such as 0.123, stays a
    decimal.

    >>> from helpers import substitute
    >>> substitute("r x (1 - x/K)", {"r": 0.1, "K": 50})
    x*(1 - x/50)/10
    >>> substitute({"catch": "q E", "cost": "c E"}, {"q": 0.5, "E": 3})
    {'catch': 3/2, 'cost': 3*c}
    """
    if isinstance(expression, Mapping):
        return {key: substitute(entry, values) for key, entry in expression.items()}
    if isinstance(expression, list | tuple):
        return [substitute(entry, values) for entry in expression]
    if not isinstance(expression, sp.Basic | sp.MatrixBase):
        expression = parse(expression)

    given = named(values)
    with_a_value = [symbol for symbol in symbols_of(expression) if spelling(symbol) in given]
    return with_numbers(expression, read_exact(with_a_value, given))
