"""Round numbers so that they read the same on every machine."""

import cmath

_GUARD_DIGITS = 4  # kept in a first rounding, so that a float's last bit cannot decide a tie such as 0.125
_NOISE_DIGITS = 3  # a part of a complex number that starts this far beyond the digits shown is left out
_LONGEST_WHOLE_NUMBER = 9  # digits that are written out, and not as a power of ten


def significant(number: float, digits: int) -> float:
    """Round to significant digits. In a sort key, this keeps rounding error from deciding a tie."""
    return float(f"{number:.{digits}g}")


def format_number(number: complex, digits: int = 6) -> str:
    """Round to significant digits. A real or imaginary part that is only rounding noise is left out."""
    if not number.imag:
        return _format_real(number.real, digits)
    if not cmath.isfinite(number):
        return "nan"

    noise = abs(number) * 10.0 ** -(digits + _NOISE_DIGITS)
    real = _format_real(number.real, digits)
    imaginary = _format_real(number.imag, digits)
    if abs(number.imag) <= noise:
        return real
    if abs(number.real) <= noise:
        return f"{imaginary}i"
    return f"{real} + {imaginary}i".replace("+ -", "- ")


def _format_real(number: float, digits: int) -> str:
    number = significant(number, digits + _GUARD_DIGITS)
    number = significant(number, digits) + 0.0  # adding zero turns -0.0 into 0.0
    width = max(digits, _LONGEST_WHOLE_NUMBER)
    return f"{number:.{width}g}"
