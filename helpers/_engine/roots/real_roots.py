"""The positive roots of one polynomial with no repeated root, by bisection in exact fractions.

FLINT's own `complex_roots` has no limit on its work, which grows steeply where roots nearly coincide.
"""

from collections.abc import Iterator
from itertools import pairwise

import flint
from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from helpers._engine.roots.budget import Budget

Interval = tuple[fmpq, fmpq]

PRECISION = 100  # each coordinate is right to this many bits, well beyond the 53 of a float
_HALVINGS = 40  # between two looks at the precision reached


def positive_intervals(polynomial: fmpz_poly, budget: Budget) -> Iterator[Interval]:
    """Yield, for each positive root, an open interval that holds no other, or the root itself twice."""
    waiting = [(fmpq(0), _root_bound(polynomial))]
    while waiting:
        low, high = waiting.pop()
        most_roots = _descartes_count(polynomial, low, high, budget)
        if most_roots == 1:
            yield low, high
        elif most_roots > 1:
            middle = (low + high) / 2
            if polynomial(middle) == 0:
                yield middle, middle
            waiting += [(low, middle), (middle, high)]


def positive_ratios(
    polynomial: fmpz_poly,
    interval: Interval,
    numerators: list[fmpz_poly],
    denominator: fmpz_poly,
    budget: Budget,
) -> tuple[fmpq, ...] | None:
    """Return each numerator over the denominator at the root in the interval, or None if one is negative.

    None of them may be zero there. An `arb` is a midpoint with a radius that bounds every error made so far.
    """
    low, high = interval
    bits = 2 * PRECISION
    while True:
        with flint.ctx.workprec(bits):
            root = arb(low).union(arb(high))
            divisor = arb_poly(denominator)(root)
            ratios = [arb_poly(numerator)(root) / divisor for numerator in numerators]
        if any(ratio < 0 for ratio in ratios):
            return None
        if all(ratio.rel_accuracy_bits() > PRECISION for ratio in ratios):
            return tuple(ratio.mid().fmpq() for ratio in ratios)
        low, high = _narrowed(polynomial, low, high, budget)
        bits += _HALVINGS


def _root_bound(polynomial: fmpz_poly) -> fmpq:
    """Return a power of 2 above every root: with p = u^n + c1 u^(n-1) + ..., all |u| <= 2 max |ck|^(1/k)."""
    leading, *others = reversed(polynomial.coeffs())
    exponent = 0
    for k, coefficient in enumerate(others, start=1):
        excess = coefficient.bit_length() - leading.bit_length()
        exponent = max(exponent, excess // k + 3)
    return fmpq(2) ** exponent


def _descartes_count(polynomial: fmpz_poly, low: fmpq, high: fmpq, budget: Budget) -> int:
    """Return Descartes' bound on the number of roots between low and high. A bound of 0 or 1 is exact."""
    budget.spend(len(polynomial) ** 2 // 4, _value_bits(polynomial, low, high))
    # Each step moves the interval: to (0, 1), then to (1, infinity), then to (0, infinity).
    moved = fmpq_poly(polynomial)(fmpq_poly([low, high - low])).numer()
    moved = fmpz_poly(moved.coeffs()[::-1])
    moved = moved(fmpz_poly([1, 1]))
    signs = [c > 0 for c in moved.coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))


def _narrowed(polynomial: fmpz_poly, low: fmpq, high: fmpq, budget: Budget) -> Interval:
    budget.spend(_HALVINGS * (10 + len(polynomial) // 4), _value_bits(polynomial, low, high))
    just_above_low = polynomial(low) or polynomial.derivative()(low)  # another root may lie at low itself
    positive_at_low = just_above_low > 0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        value = polynomial(middle).numerator
        if value == 0:
            return middle, middle
        if (value > 0) == positive_at_low:
            low = middle
        else:
            high = middle
    return low, high


def _value_bits(polynomial: fmpz_poly, low: fmpq, high: fmpq) -> int:
    """Return about how long the exact values between low and high are."""
    point_bits = max(low.height_bits(), high.height_bits())
    return polynomial.height_bits() + polynomial.degree() * point_bits
