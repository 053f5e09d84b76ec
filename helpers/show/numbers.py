"""Round numbers so that they read the same on every machine."""

import cmath


def significant(number: float, digits: int) -> float:
    """Round to significant digits. In a sort key, this keeps rounding error from deciding a tie."""
    return float(f"{number:.{digits}g}")


def format_number(number: complex, digits: int = 6) -> str:
    """Round to significant digits. A real or imaginary part that is only rounding noise is left out."""
    if number.imag and not cmath.isfinite(number):
        return "nan"
    if number.imag:
        floor = abs(number) * 10.0 ** -(digits + 3)
        real, imaginary = (part if abs(part) > floor else 0.0 for part in (number.real, number.imag))
        if not imaginary:
            return format_number(real, digits)
        size = format_number(abs(imaginary), digits)
        if not real:
            return f"{'-' if imaginary < 0 else ''}{size}i"
        return f"{format_number(real, digits)} {'-' if imaginary < 0 else '+'} {size}i"
    # Rounding twice stops a last-bit difference between machines from deciding a tie such as 0.125.
    rounded = significant(significant(number.real, digits + 4), digits) + 0.0
    return f"{rounded:.{max(digits, 9)}g}"
