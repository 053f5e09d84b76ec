"""Decide identities and signs: by reducing a difference to zero, or by a point where it is not zero."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.names import symbols_of
from helpers.model.powers import without_long_exponents
from helpers.teach._witness import TRIALS, Witness, find_witness


def compare(left: sp.Expr, right: sp.Expr) -> Witness | None:
    """Return None if the two are proved equal for positive symbols, and a witness if they are not equal."""
    if left == right:
        return None
    witness = find_witness(left, right)
    if witness or _reduces_to_zero(left - right):
        return witness
    raise ValueError(
        f"Undecided: {left} and {right} agree at {TRIALS} points, but could not be proved equal."
    )


def is_true(statement: Any) -> bool:
    """Decide a computed truth value, an identity `sp.Eq`, or an inequality whose sign SymPy can show."""
    if isinstance(statement, bool | np.bool_) or statement is sp.true or statement is sp.false:
        return bool(statement)
    if isinstance(statement, np.ndarray) and statement.dtype == bool and statement.size:
        return bool(statement.all())
    if isinstance(statement, sp.Eq):
        pairs = zip(flat(statement.lhs), flat(statement.rhs), strict=True)
        return all(compare(left, right) is None for left, right in pairs)
    if isinstance(statement, sp.Rel):
        return _has_sign(statement)
    raise ValueError(f"{statement!r} is not a statement: give a comparison, an sp.Eq or an inequality.")


def decide_each(statements: Any) -> list[bool]:
    """Decide one statement, or each of a list. A list within the list is true if all of it is."""
    if not isinstance(statements, list | tuple | Iterator):
        return [is_true(statements)]
    outcomes = []
    for statement in statements:
        if isinstance(statement, list | tuple):
            statement = all(decide_each(statement))
        outcomes.append(is_true(statement))
    if not outcomes:
        raise ValueError("An empty list of statements shows nothing.")
    return outcomes


def flat(entries: Any) -> list[Any]:
    """Return the entries of a matrix or of nested lists, row by row. Anything else is one entry."""
    if not isinstance(entries, list | tuple | np.ndarray | sp.MatrixBase | sp.Tuple):
        return [entries]
    found = []
    for entry in entries:
        found += flat(entry)
    return found


def _reduces_to_zero(gap: sp.Expr) -> bool:
    positive = {}
    for symbol in symbols_of(gap):
        if not symbol.is_real:  # it declares no sign of its own
            positive[symbol] = sp.Symbol(symbol.name, positive=True)
    gap = gap.xreplace(positive)
    numerator, _ = sp.together(gap).as_numer_denom()
    return sp.expand(numerator) == 0 or sp.simplify(without_long_exponents(gap)) == 0


def _has_sign(inequality: sp.Rel) -> bool:
    gap = without_long_exponents(inequality.lhs - inequality.rhs)
    for rewrite in (sp.factor, sp.expand):
        decided = inequality.func(rewrite(gap), 0)
        if decided is sp.true or decided is sp.false:
            return bool(decided)
    raise ValueError(f"Undecided: the sign of {inequality} does not follow from its symbols' assumptions.")
