"""Linear equations in exact fractions. A row (a1, ..., an, b) stands for a1 x1 + ... + an xn + b = 0."""

from collections.abc import Sequence

from flint import fmpq, fmpq_mat

from helpers._engine.roots.polynomials import Polynomial

Flat = tuple[tuple[fmpq, ...], ...]  # rows in reduced echelon form: a point, a line, a plane and so on


def as_row(polynomial: Polynomial) -> list[fmpq]:
    """Return the coefficients of a linear polynomial."""
    size = polynomial.context().nvars()
    row = [fmpq(0)] * (size + 1)
    for powers, coefficient in polynomial.terms():
        column = powers.index(1) if any(powers) else size
        row[column] = coefficient
    return row


def positive_flat(rows: Sequence[Sequence[fmpq]]) -> Flat | None:
    """Return the equations in reduced echelon form, or None if no solution has every unknown positive."""
    echelon, rank = fmpq_mat(list(rows)).rref()
    flat = tuple(map(tuple, echelon.tolist()[:rank]))
    if rank == echelon.ncols() - 1:  # the usual case, where each row says x + b = 0
        positive = all(row[-1] < 0 for row in flat)
    else:
        positive = _has_positive_solution(flat)
    return flat if positive else None


def pivot(row: Sequence[fmpq]) -> int:
    """Return the unknown that a row in reduced echelon form is solved for. Its coefficient is 1."""
    return row.index(1)


def _has_positive_solution(flat: Flat) -> bool:
    """Decide by the simplex method whether rows @ z = 0 has a solution with every z >= 1.

    Dividing such a z by its last entry gives a positive x. Each row is solved for one *basic* unknown, and
    the others are put at 1, so the basic one is 1 - sum(row). Bland's rule, to choose the least index,
    keeps the method from cycling.
    """
    rows = list(map(list, flat))
    if any(min(row) >= 0 for row in rows):
        return False
    basic = list(map(pivot, rows))
    while True:
        too_small = [i for i, row in enumerate(rows) if sum(row) > 0]
        if not too_small:
            return True
        leaving = min(too_small, key=lambda i: basic[i])
        would_raise_it = [j for j, entry in enumerate(rows[leaving]) if entry < 0]
        if not would_raise_it:
            return False
        basic[leaving] = would_raise_it[0]
        rows = _solved_for(basic, rows)


def _solved_for(basic: list[int], rows: list[list[fmpq]]) -> list[list[fmpq]]:
    block = []
    for row in rows:
        block.append([row[j] for j in basic])
    return fmpq_mat(block).solve(fmpq_mat(rows)).tolist()
