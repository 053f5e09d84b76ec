"""Read formulas as people type or paste them. Text is parsed, never executed.

`tokens` makes the text plain and cuts it into pieces, `_splitting` and `_notation` read them as a paper means
them, `_grammar` joins them, and `_arithmetic` keeps the result within limits.
"""

import numbers
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import sympy as sp

from helpers.model._arithmetic import UNDEFINED, require_finite
from helpers.model._context import Context
from helpers.model._grammar import Parser, is_function
from helpers.model._notation import refuse_derivatives, with_eulers_number, with_pi, without_time
from helpers.model._splitting import split_names
from helpers.model.inputs import rational
from helpers.model.names import by_name, spelling, symbols_of
from helpers.model.tokens import Source, read_source, tokens

__all__ = ["UNDEFINED", "Formula", "parse"]

MAX_LENGTH = 2000  # characters: far more than a rate needs, and still quick to read
_LONGEST_QUOTE = 80  # characters of a formula in a message

Formula: TypeAlias = str | float | sp.Expr


def parse(formula: Formula, known: Iterable[sp.Symbol] = (), *, split: bool = False) -> sp.Expr:
    """Return a formula in SymPy, with exact numbers, and with the `known` symbols wherever it names them.

    With `split`, an unknown name made of known ones is their product, as in a paper's `beg`, and a known
    name with a bar or a star is that name.
    """
    symbols = by_name(known)
    if isinstance(formula, str):
        require_short(formula)
        with quoting(formula):
            return read_text(read_source(formula), Context(symbols, set(symbols), is_complete=split))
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


def read_text(source: Source, context: Context) -> sp.Expr:
    """Return plain text in SymPy. How it was read is noted in the context."""
    refuse_derivatives(source, context)
    found = list(tokens(source.text))
    is_as_printed = source.is_latex or context.is_complete
    if is_as_printed:
        found = list(split_names(found, source, context))
        found = with_eulers_number(found, source, context)
    found = without_time(found, source, context)
    for token in found:
        if is_function(token.text) and context.has(token.text):  # a value makes it a name
            context.symbols.setdefault(token.text, sp.Symbol(token.text))
    expression = Parser(found, context.symbols).formula()
    return with_pi(expression, context) if is_as_printed else expression


def require_short(text: str) -> None:
    """Refuse a formula that is too long."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"The formula has {len(text)} characters, and the limit is {MAX_LENGTH}.")


@contextmanager
def quoting(text: str, what: str = "the formula") -> Iterator[None]:
    """Make the cause of a refusal into a sentence that quotes the text."""
    try:
        yield
    except ValueError as error:
        if len(text) > _LONGEST_QUOTE:
            text = text[: _LONGEST_QUOTE - 3] + "..."
        quote = repr(text).replace("\\\\", "\\")
        raise ValueError(f"Cannot read {what} {quote}: {error}.") from None
