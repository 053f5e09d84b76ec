"""Linear equations in exact integers. A row (a, b) stands for a . x + b = 0."""

from __future__ import annotations

from fractions import Fraction
from math import lcm

from sympy.polys.rings import PolyElement


def integer_row(polynomial: PolyElement) -> list[int]:
    """Return the coefficients of a linear polynomial, scaled to integers, with the constant last."""
    row = [0] * (polynomial.ring.ngens + 1)
    scale = lcm(*(int(c.denominator) for c in polynomial.values()))
    for monomial, c in polynomial.items():
        row[monomial.index(1) if any(monomial) else -1] = int(c.numerator) * (scale // int(c.denominator))
    return row


def echelon(rows: list[list[int]]) -> dict[int, list[int]]:
    """Return the reduced row echelon form by pivot column. Bareiss's divisions are all exact."""
    done: dict[int, list[int]] = {}
    previous = 1
    for column in range(len(rows[0]) if rows else 0):
        pivot = next((row for row in rows if row[column]), None)
        if pivot is None:
            continue
        rows = [_eliminated(row, pivot, column, previous) for row in rows if row is not pivot]
        done = {k: _eliminated(row, pivot, column, previous) for k, row in done.items()}
        done[column], previous = pivot, pivot[column]
    return done


def _eliminated(row: list[int], pivot: list[int], column: int, previous: int) -> list[int]:
    keep, take = pivot[column], row[column]
    return [(keep * a - take * b) // previous for a, b in zip(row, pivot, strict=True)]


def has_positive_solution(reduced: dict[int, list[int]]) -> bool:
    """Say whether a reduced system has a strictly positive solution.

    It does when the homogeneous system has a solution z >= 1. The simplex method decides that, and the rule
    of the least index keeps it from cycling.
    """
    if any(min(row) >= 0 or max(row) <= 0 for row in reduced.values()):
        return False
    tableau = {k: [Fraction(a, row[k]) for a in [*row, -sum(row)]] for k, row in reduced.items()}
    while short := [k for k, row in tableau.items() if row[-1] < 0]:
        leaving = tableau.pop(min(short))
        column = next((k for k, a in enumerate(leaving[:-1]) if a < 0), None)
        if column is None:
            return False
        pivot = [a / leaving[column] for a in leaving]
        for k, row in tableau.items():
            tableau[k] = [a - row[column] * b for a, b in zip(row, pivot, strict=True)]
        tableau[column] = pivot
    return True
