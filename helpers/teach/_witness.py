"""Look for a point at which two formulas differ. One such point settles it, and none proves nothing."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from helpers.model.names import as_printed, listed, symbols_of
from helpers.model.powers import with_numbers
from helpers.show.numbers import format_number

TRIALS = 12  # points at which the formulas are compared
_DRAWS = 20 * TRIALS  # points that are drawn to find those, since some are outside a formula's domain
_DIGITS = 40
_RESOLUTION = 10**25  # a gap counts from one part in this, which leaves 15 digits for cancellation
_REPEATABLE = 1000  # a real gap is the same at twice the digits, to one part in this

Point = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Witness:
    """A point at which two formulas differ, and their values there."""

    point: Point
    left: complex
    right: complex

    @property
    def place(self) -> str:
        """The point in words, as in "a = 2, the rest 1". It is empty if the formulas have no symbols."""
        every = []
        not_one = []
        for symbol, value in self.point.items():
            setting = f"{as_printed(symbol.name)} = {format_number(float(value))}"
            every.append(setting)
            if value != 1:
                not_one.append(setting)
        if len(every) - len(not_one) <= 1:
            return listed(every)
        if not_one:
            return f"{listed(not_one)}, the rest 1"
        return "every symbol 1"

    @property
    def values(self) -> tuple[str, str]:
        """Both values, with as many digits as it takes to tell them apart."""
        for digits in (4, 8, 13):
            left = format_number(self.left, digits)
            right = format_number(self.right, digits)
            if left != right:
                break
        return left, right


def find_witness(left: sp.Expr, right: sp.Expr) -> Witness | None:
    """Return a point where the two differ, one that is easy to check by hand if possible."""
    symbols = symbols_of(left, right)
    bases = _bases_of_high_roots(left) + _bases_of_high_roots(right)

    def in_domain(point: Point) -> bool:
        return not any(with_numbers(base, _in_decimals(point, 15)).is_negative for base in bases)

    drawn = _generic_points(symbols, _DRAWS)
    points = list(islice(filter(in_domain, drawn), TRIALS))
    generic = _first_witness(left, right, points or _generic_points(symbols, TRIALS))
    if generic is None:
        return None
    simple = _first_witness(left, right, filter(in_domain, _simple_points(symbols)))
    return simple or generic


def _bases_of_high_roots(formula: sp.Expr) -> list[sp.Expr]:
    """A formula such as (1 - E/r)^a is not meant for E > r. A square root may well be imaginary."""
    return [power.base for power in formula.atoms(sp.Pow) if not (2 * power.exp).is_Integer]


def _in_decimals(point: Point, digits: int) -> Point:
    return {symbol: sp.Float(value, digits) for symbol, value in point.items()}


def _first_witness(left: sp.Expr, right: sp.Expr, points: Iterable[Point]) -> Witness | None:
    for point in points:
        witness = _witness_at(point, left, right)
        if witness:
            return witness
    return None


def _witness_at(point: Point, left: sp.Expr, right: sp.Expr) -> Witness | None:
    """A real gap is the same at twice the precision. One made by rounding, as at a pole, is not."""
    gaps = []
    for digits in (_DIGITS, 2 * _DIGITS):
        decimals = _in_decimals(point, digits)
        a = with_numbers(left, decimals, digits).evalf(digits)
        b = with_numbers(right, decimals, digits).evalf(digits)
        if not (a.is_finite and b.is_finite):
            return None
        if abs(a - b) * _RESOLUTION <= abs(a) + abs(b):
            return None
        gaps.append(a - b)
    rough_gap, gap = gaps
    if abs(rough_gap - gap) * _REPEATABLE > abs(gap):
        return None
    return Witness(point, _without_noise(a, gap), _without_noise(b, gap))


def _without_noise(value: sp.Expr, gap: sp.Expr) -> complex:
    return complex(value) if abs(value) * _RESOLUTION > abs(gap) else 0j


def _simple_points(symbols: list[sp.Symbol]) -> Iterator[Point]:
    """Yield the point with every symbol 1 (or -1 if it is negative), then those with one of them doubled."""
    ones = {}
    for symbol in symbols:
        ones[symbol] = sp.Integer(-1 if symbol.is_nonpositive else 1)
    yield ones
    for symbol in symbols:
        yield ones | {symbol: 2 * ones[symbol]}


def _generic_points(symbols: list[sp.Symbol], count: int) -> Iterator[Point]:
    """Yield the same points every time, with sizes from 0.01 to 9.99.

    A symbol is positive unless it declares otherwise. One that is just real gets a random sign at every
    other point.
    """
    if not symbols:
        count = 1
    generator = random.Random(0)  # Python promises the stream of its .random()
    for trial in range(count):
        point = {}
        for symbol in symbols:
            hundredths = 1 + int(generator.random() * 999)
            negative = symbol.is_nonpositive
            has_any_sign = symbol.is_real and symbol.is_nonnegative is None and not negative
            if has_any_sign and trial % 2:
                negative = generator.random() < 0.5
            if negative:
                hundredths = -hundredths
            point[symbol] = sp.Rational(hundredths, 100)
        yield point
