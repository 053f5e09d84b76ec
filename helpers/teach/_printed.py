"""Compare numbers with a paper's, at the precision to which it prints them."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from helpers.model.tokens import plain

MAX_NUMBERS = 200

_REAL = r"(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?"
_NUMBER = re.compile(rf"(?P<real>[-+]?{_REAL})??(?:(?P<sign>[-+±]|^)(?P<imaginary>{_REAL})[ij])?")


@dataclass(frozen=True)
class PrintedNumber:
    """A number with its trailing zeros, which say how precise it claims to be."""

    real: Decimal
    imaginary: Decimal

    def __complex__(self) -> complex:
        return complex(self.real, self.imaginary)

    @property
    def digits(self) -> int:
        return max(len(part.as_tuple().digits) for part in (self.real, self.imaginary))

    def matches(self, value: complex, digits: int | None) -> bool:
        return _matches(self.real, value.real, digits) and _matches(self.imaginary, value.imag, digits)


def read_printed(text: str) -> list[PrintedNumber]:
    """Read numbers with commas between, as in "(1.50, 0, -3.3459 ± 1.3225i)"."""
    entries = re.split("[,;]", re.sub(r"[()\[\]]", "", plain(text)))
    if len(entries) > MAX_NUMBERS:
        raise ValueError(f"There are {len(entries)} printed numbers, and the limit is {MAX_NUMBERS}.")
    found = []
    for entry in map(str.strip, entries):
        match = _NUMBER.fullmatch(re.sub(r"\s*([-+±ij])\s*", r"\1", entry))
        if not entry or not match:
            raise ValueError(f"Cannot read {entry[:40]!r} as a number. Put a comma between numbers.")
        real, imaginary = Decimal(match["real"] or 0), Decimal(match["imaginary"] or 0)
        if not match["imaginary"]:
            imaginary = imaginary.scaleb(int(real.as_tuple().exponent))
        elif not match["real"]:
            real = real.scaleb(int(imaginary.as_tuple().exponent))
        signs = {"±": (1, -1), "-": (-1,)}.get(match["sign"], (1,))
        found += [PrintedNumber(real, imaginary if sign > 0 else imaginary.copy_negate()) for sign in signs]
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
        distances = abs(np.subtract.outer([complex(number) for number in printed], values))
        values = values[linear_sum_assignment(distances**2)[1]]
    return values.tolist()


def _matches(printed: Decimal, value: float, digits: int | None) -> bool:
    """Accept a rounded value, and one that was cut short if it keeps three digits or more."""
    place = int(printed.as_tuple().exponent)
    if digits and printed:
        place = max(place, printed.adjusted() + 1 - digits)
    gap = (value - float(printed)) / 10.0**place
    cut_short = len(printed.as_tuple().digits) >= 3 and 0 <= gap * np.sign(value) < 1 - 1e-6
    return bool(abs(gap) <= 0.5 + 1e-6 or cut_short)
