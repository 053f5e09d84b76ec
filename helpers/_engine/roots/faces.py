"""The equilibria on each face of the orthant, that is, for each choice of the species that are present."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
import sympy as sp
from flint import fmpq

from helpers._engine.roots.budget import WORK, Budget, NoExactMethod
from helpers._engine.roots.exact import solve_linear
from helpers._engine.roots.polynomials import one_signed
from helpers._engine.roots.positive import Roots, exact_roots, rounded, searched_roots
from helpers._engine.roots.rates import Face, Rate, as_expression, on_face
from helpers._engine.roots.ratios import Ratio
from helpers._engine.roots.search import STARTS
from helpers._engine.view import View

# Twelve species have 4096 faces, so those on the boundary share their work.
MOST_SEARCHES = 256
_BOUNDARY_WORK = 2 * WORK
_ALL_STARTS = 16 * STARTS
_FEWEST_STARTS = 100  # on any one face

_UNKNOWN = Roots([], complete=False)


def lotka_volterra_faces(view: View) -> dict[Face, Roots] | None:
    """Return the equilibria inside every face, if the model is Lotka-Volterra with rational coefficients."""
    if view.lotka_volterra is None:
        return None
    rows = []
    for row in view.lotka_volterra:
        if not all(entry.is_Rational for entry in row):
            return None
        rows.append([fmpq(entry.p, entry.q) for entry in row])
    return {face: _solve_lotka_volterra(rows, face) for face in all_faces(view.n)}


def all_faces(size: int) -> list[Face]:
    """Return every choice of species, fewest first."""
    faces: list[Face] = []
    for count in range(size + 1):
        faces += combinations(range(size), count)
    return faces


def in_whole_space(faces: dict[Face, Roots], size: int) -> np.ndarray:
    """Return the solutions on all the faces, as states x species."""
    points = []
    for face, roots in faces.items():
        for stocks in roots.points:
            point = np.zeros(size)
            point[list(face)] = stocks
            points.append(point)
    return np.reshape(points, (-1, size))


def _solve_lotka_volterra(rows: list[list[fmpq]], face: Face) -> Roots:
    """Solve r + a1 x1 + a2 x2 + ... = 0 for each species that is present."""
    equations = []
    for species in face:
        constant, *slopes = rows[species]
        equations.append([slopes[k] for k in face] + [constant])
    return rounded(solve_linear(equations, [], len(face)))


def solve_faces(rates: list[Rate], states: Sequence[sp.Symbol]) -> dict[Face, Roots]:
    """Return the equilibria inside every face on which the rates are defined."""

    def equations_on(face: Face, budget: Budget) -> list[Rate]:
        return [on_face(rate, face, states, budget) for rate in rates]

    return solve_each(all_faces(len(states)), states, equations_on)


def solve_each(
    faces: list[Face], states: Sequence[sp.Symbol], equations_on: Callable[[Face, Budget], list[Rate]]
) -> dict[Face, Roots]:
    """Solve each face exactly while the work lasts, and then search those that are left.

    A face is left out if `equations_on` raises ZeroDivisionError for it.
    """
    solved = dict.fromkeys(faces, _UNKNOWN)
    to_search: dict[Face, list[Rate]] = {}
    work_left = _BOUNDARY_WORK
    for face in faces:
        if len(face) == len(states):  # the interior comes last, and is never short of work
            work_left = WORK
        elif len(to_search) == MOST_SEARCHES:
            continue
        allowed = min(work_left, WORK)
        budget = Budget(allowed)
        try:
            equations = equations_on(face, budget)
            solved[face] = _solve_exactly(equations, len(face), budget)
        except ZeroDivisionError:
            del solved[face]
        except NoExactMethod:
            to_search[face] = equations
        work_left -= allowed - budget.left
    for face, equations in to_search.items():
        present = [states[k] for k in face]
        expressions = [as_expression(equation, present) for equation in equations]
        share = _ALL_STARTS // len(to_search)
        starts = max(_FEWEST_STARTS, min(share, STARTS))
        solved[face] = searched_roots(expressions, present, starts)
    return solved


def _solve_exactly(equations: list[Rate], size: int, budget: Budget) -> Roots:
    ratios = [equation for equation in equations if isinstance(equation, Ratio)]
    if any(one_signed(ratio.numerator) for ratio in ratios):
        return Roots([], complete=True)
    if len(ratios) < len(equations):
        raise NoExactMethod
    return exact_roots(ratios, size, budget)
