"""Read numbers as a paper prints them, and compare them with ours at that precision."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from helpers.model.tokens import plain

MAX_NUMBERS = 200  # more than the Jacobian of the largest model has
_FEWEST_CUT_SHORT = 3  # digits: with fewer, a number that is cut short and not rounded misleads
_TIE = 1e-6  # of the last digit, so that a float's rounding error decides no tie

# The lengths are bounded, so that every number fits in a float.
_DIGITS = r"(?: [0-9]{1,40} \.? [0-9]{0,40} | \. [0-9]{1,40} )"
_EXPONENT = r"(?: [eE] [-+]? [0-9]{1,2} )"
_NUMBER = re.compile(
    rf"""
    (?P<real> [-+]? {_DIGITS} {_EXPONENT}? )??
    (?: (?P<sign> [-+±] | ^ ) (?P<imaginary> {_DIGITS} {_EXPONENT}? ) [ij] )?
    """,
    re.VERBOSE,
)
_TIMES_TEN = re.compile(  # the rest of 3.2 × 10⁻⁴, as `plain` leaves it
    r"""
    (?<= [0-9.] ) \s* [*x] \s* 10 \s* \^ \s*
    (?P<bracket> [({] )? \s* (?P<sign> [-+]? ) \s* (?P<exponent> [0-9]+ ) (?(bracket) \s* [)}] )
    """,
    re.VERBOSE,
)
_I_FIRST = re.compile(  # as in 1 ± i0.23. With no sign and no decimal point, i2 is a name
    rf"""
    (?: (?<= [-+±] ) | ^ (?= .* \. ) )
    \s* [ij] \s* \*? \s* (?P<size> {_DIGITS} {_EXPONENT}? )
    """,
    re.VERBOSE,
)
_TIMES_I = re.compile(r"(?<=[0-9.])\s*\*\s*(?=[ij]\b)")
_SPACED_SIGN = re.compile(r"\s*([-+±ij])\s*")
_BRACKET = re.compile(r"[()\[\]]")


@dataclass(frozen=True)
class PrintedNumber:
    """A number with its trailing zeros, which say how precise it claims to be."""

    real: Decimal
    imaginary: Decimal

    def __complex__(self) -> complex:
        return complex(self.real, self.imaginary)

    @property
    def digits(self) -> int:
        return max(_digits_in(self.real), _digits_in(self.imaginary))

    def negated(self) -> "PrintedNumber":
        return PrintedNumber(self.real.copy_negate(), self.imaginary.copy_negate())

    def matches(self, value: complex, digits: int | None) -> bool:
        """Say whether this is the value as printed, in all its digits or in only the first so many."""
        return _matches(self.real, value.real, digits) and _matches(self.imaginary, value.imag, digits)


def as_typed(text: str) -> str:
    """Write numbers as they are typed: 3.2 × 10⁻⁴ as 3.2e-4, and 1 ± i0.23 as 1 ± 0.23i."""
    text = plain(text.replace("∓", "±"))
    text = _TIMES_TEN.sub(r"e\g<sign>\g<exponent>", text)
    text = _I_FIRST.sub(r" \g<size>i", text)
    return _TIMES_I.sub("", text).strip()


def read_printed(text: str) -> list[PrintedNumber]:
    """Read numbers with commas between, as in "(1.50, 0, -3.3459 ± 1.3225i)"."""
    entries = re.split("[,;]", _BRACKET.sub("", as_typed(text)))
    if len(entries) > MAX_NUMBERS:
        raise ValueError(f"There are {len(entries)} printed numbers, and the limit is {MAX_NUMBERS}.")
    found = []
    for entry in entries:
        found += _read_entry(entry.strip())
    return found


def pair_up(printed: list[PrintedNumber], computed: Any, *, ordered: bool) -> list[complex]:
    """Return the computed numbers, each in the place of the printed one that it is compared with."""
    try:
        values = np.array(computed, dtype=complex).ravel()
    except (TypeError, ValueError):
        raise ValueError(f"The computed value must be numbers, not {computed!r}.") from None
    if not np.isfinite(values).all():
        raise ValueError("A computed value is NaN or infinite.")
    if len(values) != len(printed):
        raise ValueError(
            f"{len(printed)} numbers are printed and {len(values)} computed. A comma separates numbers: "
            "write a decimal point as '.'."
        )
    if not ordered:
        gaps = np.subtract.outer(list(map(complex, printed)), values)
        _, partners = linear_sum_assignment(abs(gaps) ** 2)
        values = values[partners]
    return values.tolist()


def _read_entry(entry: str) -> list[PrintedNumber]:
    """Read one number, or the two of a ± bi. A part that is left out is zero, as precisely as the other."""
    match = _NUMBER.fullmatch(_SPACED_SIGN.sub(r"\1", entry))
    if not entry or not match:
        raise ValueError(f"Cannot read {entry[:40]!r} as a number. Put a comma between numbers.")
    real = Decimal(match["real"] or 0)
    imaginary = Decimal(match["imaginary"] or 0)
    if not match["imaginary"]:
        imaginary = imaginary.scaleb(_last_place(real))
    if not match["real"]:
        real = real.scaleb(_last_place(imaginary))

    plus = PrintedNumber(real, imaginary)
    minus = PrintedNumber(real, imaginary.copy_negate())
    if match["sign"] == "±":
        return [plus, minus]
    if match["sign"] == "-":
        return [minus]
    return [plus]


def _matches(printed: Decimal, value: float, digits: int | None) -> bool:
    """Accept a rounded value, and one that was cut short if it keeps enough digits."""
    place = _last_place(printed)
    if digits and printed:
        first_place = printed.adjusted()
        place = max(place, first_place + 1 - digits)
    gap = (value - float(printed)) / 10.0**place  # in units of the last digit compared
    is_rounded = abs(gap) <= 0.5 + _TIE
    is_cut_short = 0 <= gap * np.sign(float(printed)) < 1 - _TIE
    return bool(is_rounded or (is_cut_short and _digits_in(printed) >= _FEWEST_CUT_SHORT))


def _last_place(number: Decimal) -> int:
    """Return the power of ten of the last digit: -2 for 1.50."""
    return int(number.as_tuple().exponent)


def _digits_in(number: Decimal) -> int:
    return len(number.as_tuple().digits)
