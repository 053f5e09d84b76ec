"""Positive roots: against closed forms, SymPy's own algebra, linear programming and the numerical search."""

import os
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from flint import fmpq, fmpz_poly
from scipy.optimize import linprog
from scipy.special import lambertw

from helpers._engine.roots.budget import Budget, NoExactMethod
from helpers._engine.roots.groebner import groebner_basis
from helpers._engine.roots.linear import positive_flat
from helpers._engine.roots.polynomials import polynomial_ring
from helpers._engine.roots.positive import exact_roots, positive_roots, searched_roots
from helpers._engine.roots.ratios import Ratio
from helpers._engine.roots.real_roots import positive_ratios

pytestmark = pytest.mark.filterwarnings("error")
x, y, z = sp.symbols("x y z")
R = sp.Rational


def solve(*equations):
    return positive_roots(equations, sorted(sp.Tuple(*equations).free_symbols, key=str))


def as_sympy(polynomials):
    return [Ratio(p).expression([x, y, z]) for p in polynomials]


def assert_points(roots, expected, tolerance=4e-16):
    assert len(roots.points) == len(expected)
    for point, wanted in zip(roots.points, expected, strict=True):
        np.testing.assert_allclose(point, np.array(wanted, float), rtol=tolerance)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ([x**2 - 2], [[2**0.5]]),
        ([x**2 - x + 1], []),
        ([(x - 1) ** 3 * (x - 2) ** 2 * (x + 3) * x], [[1], [2]]),
        ([(x - 1) * (x - 1 - R(1, 10**14))], [[1], [1 + 1e-14]]),
        ([(x - 1) ** 2 + R(1, 10**40)], []),
        ([(x - 1) ** 20 - R(1, 10**200)], [[1 - 1e-10], [1 + 1e-10]]),  # among 18 complex roots as near
        ([x**2 - 4], [[2]]),  # bisection lands on it
        ([sp.prod(x - k for k in range(1, 21))], [[k] for k in range(1, 21)]),  # Wilkinson's polynomial
        ([(x - R(1, 10**30)) * (x - 10**30), x * y - 1], [[1e-30, 1e30], [1e30, 1e-30]]),
        ([x**2 + y**2 - 2, x + y - 2], [[1, 1]]),  # a tangent
        ([(x - 1) ** 2, (y - 2) ** 2, (x - 1) * (y - 2)], [[1, 2]]),
        ([(v - 1) * (v - 2) for v in (x, y, z)], list(product([1, 2], repeat=3))),
        ([x**2 + y**2 - 1, x + y - 1], []),  # both lie on an axis
        ([x**2 - 2, y - x**2 + 2], []),
        ([x - 1, y - 2, x * y - 2], [[1, 2]]),
        ([x - 1, y - 2, x * y - 3], []),
        ([(x - y) / (x + y - 2), x * y - 1], []),  # the root is a pole
        ([(x - y) / (x + y - 2), x - 1], []),
        ([(x - y) / (x**2 - 2), (y**2 - 2) * (y - 3)], [[3, 3]]),
        (
            [1 / (x - 1) - z / (y - 1), z / (x - 1) - 4 / (y - 1), 1 / (x - 1) + 1 / (y - 1) - 1],
            [[2.5, 4, 2]],
        ),
        ([y - z * x, z * y - 4 * x, x + y - x * y], [[1.5, 3, 2]]),  # the z axis solves these too
        ([(1 + x + y) * (x - 2), (1 + x + y) * (y - 3)], [[2, 3]]),  # a line outside the orthant
        ([x + y - z, z - x - 2 * y], []),
    ],
)
def test_exact_roots(equations, expected):
    roots = solve(*equations)
    assert roots.complete and roots.isolated
    assert_points(roots, expected)


def test_no_unknowns_and_no_equations():
    assert [len(positive_roots([sp.S(c)], []).points) for c in (0, 1)] == [1, 0]
    assert not positive_roots([], [x]).isolated
    assert positive_roots([x / sp.S.Zero], [x]).points == []


@pytest.mark.parametrize("curve", [x + y - 1, x**2 + y**2 - 1, x * y - 1, sp.exp(x + y) - 2])
def test_isolated_roots_are_listed_beside_a_continuum(curve):
    roots = solve(curve * (x - 2), curve * (y - 3))
    assert not roots.isolated and not roots.complete
    assert_points(roots, [[2, 3]])


def test_a_point_on_a_continuum_is_not_isolated():
    assert solve((x + y - 5) * (x - 2), (x + y - 5) * (y - 3)).points == []


def test_a_curve_with_no_real_point_is_no_continuum():
    curve = x**2 + y**2 - x + 1
    roots = solve(curve * (x - 2), curve * (y - 3))
    assert roots.isolated
    assert_points(roots, [[2, 3]])


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ([x * sp.exp(-x) - R(1, 5)], [[-lambertw(-0.2, k).real] for k in (0, -1)]),
        ([x * sp.exp(-x) - sp.exp(-1)], [[1]]),  # a double root
        ([(sp.exp(x) - 2) ** 3], [[np.log(2)]]),
        ([(sp.exp(x) - 2) * (sp.exp(x) - R("2.0000001"))], [[np.log(2)], [np.log(2.0000001)]]),
        ([sp.prod(sp.exp(x) - 2 - R(k, 1000) for k in range(3))], np.log([[2], [2.001], [2.002]])),
        ([sp.log(10**20) - sp.log(x)], [[1e20]]),
        ([sp.log(x / 10**6), sp.sqrt(x * y) - 1], [[1e6, 1e-6]]),
        ([sp.exp(1000 * (x - 5)) - 2], [[5 + np.log(2) / 1000]]),
        ([1 - sp.exp(x - 1)], [[1]]),
        ([sp.sqrt(2 - x) - x], [[1]]),
        ([1 - sp.tanh(x)], []),  # each of these rounds to zero, and never is
        ([x * sp.exp(-x)], []),
        ([1 - sp.exp(-x) - x], []),
        ([(sp.sqrt(x) - y) / (x - 1), y - 1], []),
    ],
)
def test_search(equations, expected):
    roots = solve(*equations)
    assert not roots.complete and roots.isolated
    assert_points(roots, expected, 2e-15)


def test_too_much_work_falls_back_on_the_search():
    roots = solve(x**9 + y**8 + z**7 - 3, x**7 - y**9 + z**8 - 1, x**8 + y**7 - 2 * z**9)
    assert not roots.complete
    assert any(np.array_equal(point, [1, 1, 1]) for point in roots.points)


def test_elimination_stops_when_its_budget_is_spent():
    a, b, c = polynomial_ring(3).gens()
    with pytest.raises(NoExactMethod):
        groebner_basis([a**2 + b * c - 2, b**2 + a * c - 3, a * b + c**2 - 5], Budget(100))


def test_a_division_that_would_have_millions_of_terms_is_refused():
    unknowns = polynomial_ring(6).gens()
    with pytest.raises(NoExactMethod):
        groebner_basis([unknowns[0] ** 50 - 2, sum(unknowns) - 7], Budget())


def test_roots_too_close_to_separate_spend_the_budget():
    """Mignotte's polynomial has two roots that agree to 2500 digits."""
    (u,) = polynomial_ring(1).gens()
    with pytest.raises(NoExactMethod):
        exact_roots([Ratio(u**50 - 2 * (10**100 * u - 1) ** 2)], 1, Budget())


def test_bisection_pays_for_the_longer_end_of_its_interval():
    """The root is just below 1, so the upper end stays at 1 while the lower gains 1500 digits."""
    polynomial = fmpz_poly([1 - 10**1500, 10**1500])
    gap = fmpz_poly([1, -1])
    interval = fmpq(0), fmpq(1)
    with pytest.raises(NoExactMethod):
        positive_ratios(
            polynomial * fmpz_poly([1, 1]) ** 3, interval, [gap], fmpz_poly(1), Budget(20_000_000)
        )


@pytest.mark.parametrize(
    ("integers", "package"), [("python", "sympy"), ("gmpy", "gmpy2"), ("flint", "flint")]
)
def test_each_of_sympys_integer_types(integers, package):
    pytest.importorskip(package)
    code = (
        "from helpers import Model, equilibria\n"
        "found = equilibria(Model({'x': 'x(1 - x) - x y/(1 + x)', 'y': 'y(x - y/2)'}), {})\n"
        "print(found.complete, *found[-1].point)"
    )
    environment = os.environ | {"SYMPY_GROUND_TYPES": integers}
    top = Path(__file__).parents[2]
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=top, text=True)
    complete, *point = output.split()
    assert complete == "True"
    assert list(map(float, point)) == pytest.approx([2**0.5 - 1, 2**1.5 - 2], rel=1e-15)


def test_groebner_bases_agree_with_sympy():
    random, ring = np.random.default_rng(0), polynomial_ring(3)
    for _ in range(40):
        terms = [
            {tuple(random.integers(0, 3, 3).tolist()): int(random.integers(-3, 4)) for _ in "abc"}
            for _ in "abc"
        ]
        polynomials = [ring.from_dict(t) for t in terms]
        theirs = sp.groebner(as_sympy(polynomials), x, y, z, order="grevlex")
        ours = as_sympy(groebner_basis(polynomials, Budget()))
        assert {sp.monic(p, x, y, z) for p in ours} == {sp.monic(p, x, y, z) for p in theirs.exprs}


def test_positivity_agrees_with_linear_programming():
    random, answers = np.random.default_rng(0), []
    for _ in range(150):
        rows = random.integers(-3, 4, (random.integers(1, 5), 6))
        feasible = linprog(np.zeros(6), A_eq=rows, b_eq=np.zeros(len(rows)), bounds=(1, None)).status == 0
        assert (positive_flat(rows.tolist()) is not None) == feasible
        answers.append(feasible)
    assert 25 < sum(answers) < 125


def test_elimination_and_search_agree_at_mixed_scales():
    random, counts = np.random.default_rng(0), []
    for _ in range(10):
        a, b, c, d, e = (R(int(k), 100) for k in random.integers(5, 40, 5))
        u, v = (s * R(10) ** int(random.choice([-6, 0, 3])) for s in (x, y))
        equations = [(u - a) * (1 - u) - b * v / (1 + 9 * u), d * u / (1 + 9 * u + e * v) + c - 3 * v]
        exact = positive_roots(equations, [x, y])
        assert exact.complete
        assert_points(searched_roots(equations, [x, y]), exact.points)
        counts.append(len(exact.points))
    assert max(counts) >= 2


def test_first_order_conditions_in_nine_unknowns_are_solved_exactly():
    stocks, efforts, prices = (sp.Matrix(sp.symbols(f"{name}:3")) for name in "xEp")
    crowding = sp.Matrix([[10, 2, 1], [-3, 12, 2], [1, -2, 9]]) / 10
    rates = stocks.multiply_elementwise(sp.ones(3, 1) - crowding * stocks - efforts)
    hamiltonian = (5 * stocks - sp.ones(3, 1) / 2).dot(efforts) + prices.dot(rates)
    equations = [*rates, *hamiltonian.diff(efforts), *(hamiltonian.diff(stocks) - prices / 20)]
    unknowns = [*stocks, *efforts, *prices]
    roots = positive_roots(equations, unknowns)
    assert roots.complete and len(roots.points) == 1
    assert_points(searched_roots(equations, unknowns), roots.points)
