"""Decide whether formulas agree: by reducing their difference to zero, or by a point where it is not."""

import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.names import as_printed, symbols_of
from helpers.model.powers import with_numbers, without_long_exponents
from helpers.show.numbers import format_number

_TRIALS = 12
_DIGITS = 40


@dataclass(frozen=True)
class Witness:
    """A point at which two formulas differ, and their values there."""

    point: Mapping[sp.Symbol, sp.Rational]
    left: complex
    right: complex

    @property
    def place(self) -> str:
        """The point in words, with the commonest value last, as in "a = 2, the rest 1"."""
        said = {as_printed(s.name): format_number(float(x)) for s, x in self.point.items()}
        others = [f"{name} = {value}" for name, value in said.items() if value != "1"]
        if len(said) - len(others) > 1:
            return ", ".join([*others, "the rest 1"]) if others else "every symbol 1"
        return ", ".join(f"{name} = {value}" for name, value in said.items())

    @property
    def values(self) -> tuple[str, str]:
        """Both values, with as many digits as it takes to tell them apart."""
        pairs = [(format_number(self.left, n), format_number(self.right, n)) for n in (4, 8, 13)]
        return next((pair for pair in pairs if pair[0] != pair[1]), pairs[-1])


def find_witness(left: sp.Expr, right: sp.Expr) -> Witness | None:
    """Look for a point where the two differ, one easy to check by hand if possible. None proves nothing."""
    symbols = symbols_of(left, right)
    bases = [p.base for p in left.atoms(sp.Pow) | right.atoms(sp.Pow) if not (2 * p.exp).is_Integer]

    def inside(point: dict[sp.Symbol, sp.Rational]) -> bool:
        """A formula such as (1 - E/r)^a is not meant for E > r. A square root may well be imaginary."""
        rounded = {symbol: sp.Float(value) for symbol, value in point.items()} if bases else {}
        return not any(with_numbers(base, rounded).is_negative for base in bases)

    def first(points: Iterable[dict[sp.Symbol, sp.Rational]]) -> Witness | None:
        return next(filter(None, (_witness_at(point, left, right) for point in points)), None)

    points = list(islice(filter(inside, _generic_points(symbols, 20 * _TRIALS)), _TRIALS))
    generic = first(points or _generic_points(symbols, _TRIALS))
    return generic and (first(filter(inside, _simple_points(symbols))) or generic)


def compare(left: sp.Expr, right: sp.Expr) -> Witness | None:
    """Return None if the two are proved equal for positive symbols, and a witness if they are not equal."""
    if left == right:
        return None
    if witness := find_witness(left, right):
        return witness
    gap = _as_positive(left - right)
    if sp.expand(sp.together(gap).as_numer_denom()[0]) == 0 or sp.simplify(without_long_exponents(gap)) == 0:
        return None
    raise ValueError(
        f"Undecided: {left} and {right} agree at {_TRIALS} points, but could not be proved equal."
    )


def is_true(statement: Any) -> bool:
    """Decide a computed truth value, an identity `sp.Eq`, or an inequality whose sign SymPy can show."""
    if isinstance(statement, bool | np.bool_) or statement is sp.true or statement is sp.false:
        return bool(statement)
    if isinstance(statement, np.ndarray) and statement.dtype == bool and statement.size:
        return bool(statement.all())
    if isinstance(statement, sp.Eq):
        return not any(compare(*pair) for pair in zip(*map(_entries, statement.args), strict=True))
    if not isinstance(statement, sp.Rel):
        raise ValueError(f"{statement!r} is not a statement: give a comparison, an sp.Eq or an inequality.")
    gap = without_long_exponents(statement.lhs - statement.rhs)
    for rewrite in (sp.factor, sp.expand):
        decided = statement.func(rewrite(gap), 0)
        if decided is sp.true or decided is sp.false:
            return bool(decided)
    raise ValueError(f"Undecided: the sign of {statement} does not follow from its symbols' assumptions.")


def _entries(side: Any) -> list[sp.Expr]:
    return list(side) if isinstance(side, sp.MatrixBase | sp.Tuple) else [side]


def _as_positive(expression: sp.Expr) -> sp.Expr:
    unsigned = [symbol for symbol in symbols_of(expression) if not symbol.is_real]
    return expression.xreplace({symbol: sp.Symbol(symbol.name, positive=True) for symbol in unsigned})


def _witness_at(point: dict[sp.Symbol, sp.Rational], left: sp.Expr, right: sp.Expr) -> Witness | None:
    """A real gap is the same at twice the precision. One made by rounding, as at a pole, is not."""
    gaps = []
    for digits in (_DIGITS, 2 * _DIGITS):
        rounded = {symbol: sp.Float(value, digits) for symbol, value in point.items()}
        a, b = (with_numbers(side, rounded, digits).evalf(digits) for side in (left, right))
        if not (a.is_finite and b.is_finite and abs(a - b) * 10**25 > abs(a) + abs(b)):
            return None
        gaps.append(a - b)
    if abs(gaps[0] - gaps[1]) * 1000 > abs(gaps[1]):
        return None
    return Witness(point, *(complex(side) if abs(side) * 10**25 > abs(gaps[1]) else 0j for side in (a, b)))


def _simple_points(symbols: list[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    """Yield the point with every symbol 1 (or -1 if it is negative), then those with one of them doubled."""
    ones = {symbol: sp.Integer(-1 if symbol.is_nonpositive else 1) for symbol in symbols}
    yield ones
    yield from (ones | {symbol: 2 * ones[symbol]} for symbol in symbols)


def _generic_points(symbols: list[sp.Symbol], count: int) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    generator = random.Random(0)
    for trial in range(count if symbols else 1):
        point = {}
        for symbol in symbols:
            size = sp.Rational(1 + int(generator.random() * 999), 100)
            either = symbol.is_real and symbol.is_nonnegative is None and trial % 2
            point[symbol] = -size if symbol.is_nonpositive or either and generator.random() < 0.5 else size
        yield point
