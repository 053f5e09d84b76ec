"""Read the formulas and the names by which a Model or a Fishery is defined."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from helpers.model._arithmetic import FUNCTIONS
from helpers.model._characters import require_one_form
from helpers.model._context import Context
from helpers.model._doubts import frozen_season, only_in_angles, season_in, taken_as_constant, with_doubts
from helpers.model.formula import parse, quoting, read_text
from helpers.model.names import by_name, listed, spelling, symbols_of
from helpers.model.series import by_label
from helpers.model.tokens import Source, is_name, plain

_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Rational, sp.NumberSymbol)
_MOST_NAMES = 10_000  # that are read, since an iterator may be endless


def read_names(names: Any) -> set[str]:
    """Return the spellings of the names that have values."""
    names = by_label(names)
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    if not np.iterable(names):
        raise ValueError("The names must be a list such as ['r', 'K'], or a dict of values.")
    return set(map(spelling, islice(names, _MOST_NAMES)))


def read_formula(formula: Any, context: Context, what: str) -> sp.Expr:
    """Return a formula that the solvers can evaluate and differentiate. `what` is as in "The rent"."""
    try:
        if isinstance(formula, Source):
            with quoting(formula.written):
                return read_text(formula, context)
        expression = parse(formula, context.symbols.values())
    except ValueError as error:
        raise ValueError(f"{what} is not valid. {error}") from None
    for part in sp.preorder_traversal(expression):
        if part is sp.I:
            raise ValueError(f"{what} holds I. {taken_as_constant('I')}")
        if not isinstance(part, _ARITHMETIC) and part.func not in FUNCTIONS.values():
            message = f"{what} holds {part}. It may use + - * / ^ and {listed(FUNCTIONS)}."
            if isinstance(part, AppliedUndef | sp.gamma | sp.beta | sp.zeta):
                message += " To SymPy a name before a bracket is a function: for a product, give it as text."
            raise ValueError(message)
    context.symbols |= by_name(symbols_of(expression))
    return expression


def require_distinct_letters(formulas: Iterable[Any]) -> None:
    """Refuse two forms of a letter in different formulas, as `plain` does in one."""
    texts = []
    for formula in formulas:
        if isinstance(formula, Source):
            texts.append(formula.letters)
        elif isinstance(formula, sp.Expr):
            texts += [symbol.name for symbol in symbols_of(formula)]
    try:
        require_one_form(" ".join(texts))
    except ValueError as error:
        raise ValueError(f"In the model, {error}.") from None


def checked_parameters(
    parameters: Sequence[sp.Symbol], formulas: Sequence[sp.Expr], constants: set[str], context: Context
) -> tuple[sp.Symbol, ...]:
    """Return the parameters, and note what is doubtful. `constants` are those in the formulas in SymPy."""
    if "E" in constants:
        if "E" in context.given or "E" in context.symbols:
            raise ValueError(taken_as_constant("E"))
        context.note(taken_as_constant("E"))
    season = season_in(formulas, parameters, context.time)
    if season:
        context.note(frozen_season(season))
        if context.is_complete and context.has(season):
            warnings.warn(frozen_season(season), stacklevel=3)
    return with_doubts(parameters, season, constants, only_in_angles(formulas, "pi"))


def declare(names: Iterable[Any], known: Iterable[sp.Symbol], role: str) -> tuple[sp.Symbol, ...]:
    """Return a symbol for each name: the one that the formulas already use, if there is one."""
    symbols = by_name(known)
    declared = []
    for name in names:
        if isinstance(name, str):
            with quoting(name, f"the {role}"):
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
