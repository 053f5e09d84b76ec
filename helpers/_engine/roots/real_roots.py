"""The positive points of an ideal with finitely many, by way of one polynomial in one unknown.

If u takes a different value at each solution, those values are the roots of the characteristic polynomial of
multiplication by u, and every unknown is a ratio of two polynomials in u. Lists of coefficients here run from
the highest power down.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, count, pairwise
from math import gcd, lcm

from sympy import ZZ
from sympy.polys.densetools import dup_diff
from sympy.polys.euclidtools import dup_inner_gcd
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from helpers._engine.roots.groebner import Ideal
from helpers._engine.roots.polynomials import Budget

Point = tuple[Fraction, ...]
PRECISION = 100  # each coordinate is right to this many bits


def positive_points(ideal: Ideal, size: int, nonzero: Sequence[PolyElement]) -> list[Point]:
    """Return the solutions whose first `size` unknowns are positive, and where none of `nonzero` is zero."""
    ring, budget = ideal.ring, ideal.budget
    unknowns = ring.gens[:size]
    roots, (one, *forms) = _parametrised(ideal, unknowns, [ring.one, *unknowns, *nonzero])
    for form in forms:
        roots = _without_common_roots(roots, form, budget)
    points = (_point(roots, cell, one, forms[:size], budget) for cell in _isolate(roots, budget))
    return [point for point in points if point]


def _parametrised(
    ideal: Ideal, unknowns: Sequence[PolyElement], wanted: list[PolyElement]
) -> tuple[list[int], list[list[int]]]:
    """Return the polynomial for u, and polynomials in u that are in the ratio of `wanted` at its roots."""
    for attempt in count():
        if attempt == 2:
            ideal = _radical(ideal)
        u = sum(attempt**k * x for k, x in enumerate(reversed(unknowns)))
        matrix, scale = _multiplication(ideal, u)
        characteristic = _characteristic(matrix, ideal.budget)
        roots = _rescaled([characteristic], scale, ideal.budget)[0]
        if _square_free(roots, ideal.budget) != roots:
            continue
        # Horner's scheme on the matrix gives a left eigenvector: a multiple of the monomials' values.
        start = [attempt**k for k in range(len(matrix))]
        rows = [start]
        for coefficient in characteristic[1:-1]:
            images = _apply(rows[-1], matrix)
            rows.append([image + coefficient * a for image, a in zip(images, start, strict=True)])
        columns = _coordinates(ideal, [ideal.pack(p) for p in wanted])[0]
        images_by_form = zip(*(_apply(row, columns) for row in rows), strict=True)
        forms = _rescaled([list(form) for form in images_by_form], scale, ideal.budget)
        if len(_without_common_roots(roots, forms[0], ideal.budget)) == len(roots):
            return roots, forms
    raise AssertionError("unreachable: the budget ends the loop")


def _radical(ideal: Ideal) -> Ideal:
    """Return the ideal with the same solutions, each of them simple (Seidenberg's lemma)."""
    extra = []
    for x in ideal.ring.gens:
        matrix, scale = _multiplication(ideal, x)
        roots = _rescaled([_characteristic(matrix, ideal.budget)], scale, ideal.budget)[0]
        extra.append(sum(c * x**k for k, c in enumerate(reversed(_square_free(roots, ideal.budget)))))
    return Ideal(ideal.basis() + extra, ideal.ring, ideal.budget)


def _multiplication(ideal: Ideal, u: PolyElement) -> tuple[list[list[int]], int]:
    packed = ideal.pack(u)
    return _coordinates(ideal, [{m + k: c for k, c in packed.items()} for m in ideal.standard_monomials()])


def _coordinates(ideal: Ideal, polynomials: list[dict[int, int]]) -> tuple[list[list[int]], int]:
    """Write each polynomial in the standard monomials, over one denominator."""
    monomials, remainders = ideal.standard_monomials(), [ideal.remainder(p) for p in polynomials]
    scale = lcm(*(denominator for _, denominator in remainders))
    return [[rest.get(m, 0) * (scale // d) for m in monomials] for rest, d in remainders], scale


def _apply(row: list[int], columns: list[list[int]]) -> list[int]:
    return [sum(a * b for a, b in zip(row, column, strict=True)) for column in columns]


def _characteristic(matrix: list[list[int]], budget: Budget) -> list[int]:
    size, entries = len(matrix), [a for row in matrix for a in row if a]
    bits = _bits(entries)
    budget.spend(1000 + len(entries) * size * (size + 8) // 4, bits * size // 3, bits)
    return [int(c) for c in DomainMatrix.from_list(matrix, ZZ).to_sparse().charpoly()]


def _rescaled(polynomials: list[list[int]], scale: int, budget: Budget) -> list[list[int]]:
    """Replace the unknown by `scale` times itself, and divide all by their common factor."""
    size = len(polynomials[0])
    budget.spend(size * len(polynomials), size * scale.bit_length() // 2, size * scale.bit_length() // 2)
    powers = [scale**k for k in reversed(range(size))]
    scaled = [[c * power for c, power in zip(p, powers, strict=True)] for p in polynomials]
    common = gcd(*(c for p in scaled for c in p)) or 1
    return [[c // common for c in p] for p in scaled]


def _bits(coefficients: list[int]) -> int:
    return max((c.bit_length() for c in coefficients), default=0)


def _without_common_roots(polynomial: list[int], other: list[int], budget: Budget) -> list[int]:
    other = other[next((k for k, c in enumerate(other) if c), len(other)) :]
    bits = len(polynomial) * min(_bits(polynomial), _bits(other))
    budget.spend(2, bits, bits)
    return [int(c) for c in dup_inner_gcd(ZZ.map(polynomial), ZZ.map(other), ZZ)[1]]


def _square_free(polynomial: list[int], budget: Budget) -> list[int]:
    return _without_common_roots(polynomial, dup_diff(polynomial, 1, ZZ), budget)


def _shifted(polynomial: list[int]) -> list[int]:
    """Return p(u + 1)."""
    shifted = list(polynomial)
    for end in range(len(shifted), 1, -1):
        shifted[:end] = accumulate(shifted[:end])
    return shifted


def _isolate(polynomial: list[int], budget: Budget) -> Iterator[tuple[Fraction, Fraction]]:
    """Yield, for each positive root of a square-free polynomial, itself or an open interval with no other."""
    degree, lead = len(polynomial) - 1, polynomial[0].bit_length()
    reach = max([0, *((c.bit_length() - lead) // k + 3 for k, c in enumerate(polynomial) if k)])
    cells = [
        ([c << (reach * (degree - k)) for k, c in enumerate(polynomial)], Fraction(0), Fraction(1 << reach))
    ]
    while cells:
        unit, low, high = cells.pop()  # `unit` is the polynomial with (low, high) mapped to (0, 1)
        budget.spend(100 + degree**2, _bits(unit))
        signs = [c > 0 for c in _shifted(unit[::-1]) if c]
        changes = sum(a != b for a, b in pairwise(signs))  # Descartes' rule of signs
        if changes == 1 and unit[-1] and sum(unit):
            yield low, high
        elif changes:
            left, middle = [c << k for k, c in enumerate(unit)], (low + high) / 2
            if sum(left) == 0:
                yield middle, middle
            cells += [(left, low, middle), (_shifted(left), middle, high)]


def _value(polynomial: list[int], numerator: int, exponent: int) -> int:
    """Return the value at numerator / 2**exponent, times 2**(exponent * degree)."""
    total = 0
    for k, c in enumerate(polynomial):
        total = total * numerator + (c << (exponent * k))
    return total


def _point(
    roots: list[int], cell: tuple[Fraction, Fraction], one: list[int], forms: list[list[int]], budget: Budget
) -> Point | None:
    """Halve the cell until every coordinate is known to full precision, or one is known to be negative."""
    exponent = max(end.denominator for end in cell).bit_length()
    low, high = (int(end * (1 << exponent)) for end in cell)
    positive_at_low = _value(roots, low, exponent) > 0
    while True:
        budget.spend(len(roots) * (100 + 4 * len(forms)), _bits(one) + exponent * len(roots) // 2, exponent)
        (base, slack), *rest = bounds = [_enclosure(form, low, high, exponent) for form in [one, *forms]]
        if abs(base) > slack and any(
            abs(value) > error and (value > 0) != (base > 0) for value, error in rest
        ):
            return None
        if all(abs(value) > error << (PRECISION + 2) for value, error in bounds):
            return tuple(_short_ratio(value, base) for value, _ in rest)
        for _ in range(40):
            middle, exponent = low + high, exponent + 1
            if (_value(roots, middle, exponent) > 0) == positive_at_low:
                low, high = middle, 2 * high
            else:
                low, high = 2 * low, middle


def _enclosure(polynomial: list[int], low: int, high: int, exponent: int) -> tuple[int, int]:
    """Return the value at `low`, and a bound on how far it moves before `high`."""
    sizes = [abs(c) for c in polynomial]
    return _value(polynomial, low, exponent), _value(sizes, high, exponent) - _value(sizes, low, exponent)


def _short_ratio(numerator: int, denominator: int) -> Fraction:
    surplus = max(0, min(numerator.bit_length(), denominator.bit_length()) - 2 * PRECISION)
    return Fraction(numerator >> surplus, denominator >> surplus)
