"""Read the formulas and the names by which a Model or a Fishery is defined."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from helpers.model._arithmetic import FUNCTIONS
from helpers.model.formula import Formula, parse
from helpers.model.names import by_name, listed, spelling
from helpers.model.tokens import is_name, plain

_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Rational, sp.NumberSymbol)


def read_formula(formula: Formula, known: Iterable[sp.Symbol], what: str) -> sp.Expr:
    """Return a formula that the solvers can evaluate and differentiate. `what` is as in "The rent"."""
    try:
        expression = parse(formula, known)
    except ValueError as error:
        raise ValueError(f"{what} is not valid. {error}") from None
    for part in sp.preorder_traversal(expression):
        if not isinstance(part, _ARITHMETIC) and part.func not in FUNCTIONS.values():
            raise ValueError(f"{what} holds {part}. It may use + - * / ^ and {listed(FUNCTIONS)}.")
    return expression


def declare(names: Iterable[Any], known: Iterable[sp.Symbol], role: str) -> tuple[sp.Symbol, ...]:
    """Return a symbol for each name: the one that the formulas already use, if there is one."""
    symbols = by_name(known)
    declared = []
    for name in names:
        if isinstance(name, str):
            text = plain(name).strip()
            if is_name(text) or spelling(name) in symbols:
                name = sp.Symbol(text)
        if not isinstance(name, sp.Symbol):
            raise ValueError(f"{name!r} cannot name a {role}: use letters, digits and _, as in x or E_1.")
        symbol = symbols.setdefault(spelling(name), name)
        if symbol in declared:
            raise ValueError(f"The {role} {name} is given twice.")
        declared.append(symbol)
    return tuple(declared)
