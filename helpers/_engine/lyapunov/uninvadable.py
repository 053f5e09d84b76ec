"""The equilibrium of x' = diag(x) (r - M x) that no absent species can invade."""

import sympy as sp


def uninvadable(growth: sp.Matrix, matrix: sp.Matrix) -> sp.Matrix:
    """Solve x >= 0, r - M x <= 0 and x_i (r - M x)_i = 0 exactly. `growth` is r (n x 1), `matrix` M (n x n).

    This is a linear complementarity problem, and Murty's rule solves it: take the first species that is
    negative or can invade, and remove or add it. If every principal minor of M is positive, this ends, and
    there is no other solution.
    """
    present: set[int] = set()
    while True:
        point = _equilibrium(growth, matrix, sorted(present))
        invasion = growth - matrix * point
        wrong = [i for i in range(matrix.rows) if point[i] < 0 or invasion[i] > 0]
        if not wrong:
            return point
        if wrong[0] in present:
            present.remove(wrong[0])
        else:
            present.add(wrong[0])


def _equilibrium(growth: sp.Matrix, matrix: sp.Matrix, present: list[int]) -> sp.Matrix:
    point = sp.zeros(matrix.rows, 1)
    if present:
        stocks = matrix[present, present].LUsolve(growth[present, :])
        for species, stock in zip(present, stocks, strict=True):
            point[species] = stock
    return point
