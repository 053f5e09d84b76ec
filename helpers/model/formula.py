"""Read formulas as people type or paste them. Text is parsed, never executed.

`tokens` cuts the text into pieces, `_grammar` joins them, and `_arithmetic` keeps the result within limits.
"""

import numbers
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import sympy as sp

from helpers.model._arithmetic import FUNCTIONS, UNDEFINED, require_finite
from helpers.model._grammar import Parser
from helpers.model.inputs import rational
from helpers.model.names import by_name, spelling, symbols_of
from helpers.model.tokens import Token, tokens

__all__ = ["UNDEFINED", "Formula", "parse"]

MAX_LENGTH = 2000  # characters: far more than a rate needs, and still quick to read
_LONGEST_QUOTE = 80  # characters of a formula in a message

Formula: TypeAlias = str | float | sp.Expr


def parse(formula: Formula, known: Iterable[sp.Symbol] = (), *, split: bool = False) -> sp.Expr:
    """Return a formula in SymPy, with exact numbers, and with the `known` symbols wherever it names them.

    With `split`, an unknown name made of known ones is their product, as in a paper's `beg`.
    """
    symbols = by_name(known)
    if isinstance(formula, str):
        return _from_text(formula, symbols, split)
    if isinstance(formula, sp.Expr) and not formula.is_Matrix:
        return _from_sympy(formula, symbols)
    if isinstance(formula, numbers.Real) and not isinstance(formula, bool):
        return rational(formula)
    raise ValueError(f"A formula is text, a number or a SymPy expression, not {type(formula).__name__}.")


def _from_sympy(formula: sp.Expr, symbols: dict[str, sp.Symbol]) -> sp.Expr:
    require_finite(formula)
    changes = {decimal: rational(decimal) for decimal in formula.atoms(sp.Float)}
    for symbol in symbols_of(formula):
        changes[symbol] = symbols.setdefault(spelling(symbol), symbol)
    return formula.xreplace(changes)


def _from_text(text: str, symbols: dict[str, sp.Symbol], split: bool) -> sp.Expr:
    if len(text) > MAX_LENGTH:
        raise ValueError(f"The formula has {len(text)} characters, and the limit is {MAX_LENGTH}.")
    try:
        found = tokens(text)
        if split:
            found = _in_known_names(found, symbols)
        return Parser(found, symbols).formula()
    except ValueError as error:
        if len(text) > _LONGEST_QUOTE:
            text = text[: _LONGEST_QUOTE - 3] + "..."
        raise ValueError(f"Cannot read the formula {text!r}: {error}.") from None


def _in_known_names(found: Iterable[Token], symbols: dict[str, sp.Symbol]) -> Iterator[Token]:
    """Break each unknown name into known ones, longest first. Failing that, read a1 as a known a_1."""
    longest_first = sorted(filter(None, symbols), key=len, reverse=True)
    any_known = "|".join(map(re.escape, longest_first))
    without_underscores = {name.replace("_", ""): name for name in sorted(symbols)}
    for token in found:
        kind, text = token
        if kind != "name" or spelling(text) in symbols or text in FUNCTIONS:
            yield token
            continue
        pieces = re.findall(any_known, text)
        if "".join(pieces) != text:
            bare = spelling(text).replace("_", "")
            pieces = [without_underscores.get(bare, text)]
        for piece in pieces:
            yield Token("name", piece)
