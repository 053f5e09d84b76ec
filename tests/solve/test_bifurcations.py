"""Special points against AUTO and closed forms, and whole diagrams against `equilibria`."""

from itertools import combinations

import numpy as np
import pytest
import sympy as sp

from helpers.model import Model
from helpers.solve.bifurcations import bifurcations
from helpers.solve.equilibria import equilibria

pytestmark = pytest.mark.filterwarnings("error")

HARVESTED_PREY = Model({"x": "3*x*(1 - x) - x*y - p*(1 - exp(-5*x))", "y": "-y + 3*x*y"})
HOLLING = Model(
    {
        "x": "x*(1 - x) - lam*x*y/(1 + h*x) - H*x",
        "y": "rho*y*(1 - y) + s*mu*x*y/(1 + h*x) + delta*y*z - theta*y",
        "z": "z*(1 - z) - z/2",
    }
)
COMPETITOR = {"lam": 0.5, "mu": 0.4, "rho": 1, "theta": 0.3, "delta": 0.2, "s": -1}
PREDATOR = {"lam": 1, "mu": 1, "rho": 0.1, "theta": 0.08, "delta": 0.06, "s": 1}


def lotka_volterra(matrix, growth):
    """Return the model whose first species is harvested at the rate p."""
    states = sp.symbols(f"x1:{len(growth) + 1}")
    per_head = (sp.Matrix(growth) - sp.Matrix(matrix) * sp.Matrix(states)).applyfunc(sp.nsimplify)
    per_head[0] -= sp.Symbol("p")
    return Model({x: x * g for x, g in zip(states, per_head, strict=True)})


def diagram(rates, span):
    return bifurcations(Model(rates), {}, "p", span)


def assert_points(points, expected, tolerance=1e-8):
    """Compare with rows of kind, value and leading coordinates."""
    assert [point.kind for point in points] == [row[0] for row in expected]
    for point, (_, *numbers) in zip(points, expected, strict=True):
        assert [point.value, *point.point][: len(numbers)] == pytest.approx(numbers, abs=tolerance)


def assert_agrees_with_equilibria(result, values, fractions=(0.0731, 0.3117, 0.5519, 0.9343)):
    """Each equilibrium at a value must lie on exactly one branch, with its label, and nothing else may."""
    for fraction in fractions:
        value = round(result.span[0] + fraction * (result.span[1] - result.span[0]), 6)
        met = []
        for branch in result.branches:
            for k in np.flatnonzero(np.diff(branch.values > value)):
                share = (value - branch.values[k]) / (branch.values[k + 1] - branch.values[k])
                met.append((branch.points[:, k : k + 2] @ [1 - share, share], branch.stability[k : k + 2]))
        found = equilibria(result.model, values | {result.parameter: value})
        assert len(met) == len(found)
        for one in found:
            assert any(
                np.allclose(x, one.point, rtol=0.03, atol=0) and one.stability in labels for x, labels in met
            )


def test_the_harvested_prey_matches_auto():
    """AUTO-07p's demo pp2."""
    result = bifurcations(HARVESTED_PREY, {}, "p", (0, 1))
    expected = [
        ("branch", 0.6, 0, 0),
        ("hopf", 0.671594, 1 / 3, 0.365762),
        ("branch", 0.821904, 1 / 3, 0),
        ("fold", 0.832929, 0.411162, 0),
    ]
    assert_points(result.points, expected, 1e-6)
    assert len(result.branches) == 3 and result.message == ""
    assert_agrees_with_equilibria(result, {}, (0.3, 0.7, 0.9))
    assert (
        "hopf" in repr(result)
        and "0.671594" in repr(result.points[1])
        and "stable" in repr(result.branches[0])
    )


def test_branches_hold_their_special_points_and_change_label_only_there():
    result = bifurcations(HARVESTED_PREY, {"p": 7}, "p", (0, 1))
    special = [(point.value, *point.point) for point in result.points]
    held = []
    for branch in result.branches:
        assert branch.points.shape == (2, len(branch.values)) == (2, len(branch.stability))
        assert branch.points.min() >= 0 and 0 <= branch.values.min() <= branch.values.max() <= 1
        rows = list(zip(branch.values, *branch.points, strict=True))
        held.append([k for k, point in enumerate(special) if point in rows])
        for k in range(len(rows) - 1):
            assert branch.stability[k] == branch.stability[k + 1] or {rows[k], rows[k + 1]} & set(special)
        assert all(row in special or row[0] in (0, 1) for row in (rows[0], rows[-1]))
        p, (x, y) = branch.values, branch.points
        assert np.abs([3 * x * (1 - x) - x * y - p * (1 - np.exp(-5 * x)), y * (3 * x - 1)]).max() < 1e-10
    assert held == [[0], [0, 2, 3], [1, 2]]


def test_a_competitor_with_handling_time_causes_a_fold():
    values = COMPETITOR | {"h": 10}
    result = bifurcations(HOLLING, values, "H", (0, 1))
    hosted = [point for point in result.points if point.point[1:].all()]
    assert_points(hosted, [("branch", 0.6, 0, 0.8, 0.5), ("fold", 0.705, 0.1, 0.78, 0.5)])
    assert all(point.kind != "hopf" for point in result.points)
    assert_agrees_with_equilibria(result, values)


@pytest.mark.parametrize(
    ("h", "expected"),
    [
        (5, [("hopf", 0.038532, 0.234403, 1.579197), ("hopf", 0.241844, 0.046461, 0.877026)]),
        (10, [("fold", 0.393110, 0.061323), ("fold", 0.411837, 0.180560), ("hopf", 0.430077, 0.017555)]),
    ],
)
@pytest.mark.parametrize("span", [(0, 1), (0, 300)])
def test_a_predator_with_handling_time(h, expected, span):
    result = bifurcations(HOLLING, PREDATOR | {"h": h}, "H", span)
    assert_points([point for point in result.points if point.point.all()], expected, 1e-6)
    assert any(point.kind == "hopf" and point.point[2] == 0 for point in result.points)
    assert_agrees_with_equilibria(result, PREDATOR | {"h": h})


@pytest.mark.parametrize(
    ("matrix", "growth", "span", "roughly"),
    [
        ([[1, 1, 0], [-3, 1, 1], [0, 3, 1]], [3, 2, 9], (0, 1), 0.2058),
        ([[0.5, 10, 0.5], [0.05, 2, -2], [-1.5, -0.1, 2]], [11, 0.05, 0.4], (0, 10), 11 - 5.7181),
    ],
)
def test_hopf_points_are_roots_of_the_hurwitz_minor(matrix, growth, span, roughly):
    p, exact = sp.Symbol("p"), sp.Matrix(matrix).applyfunc(sp.nsimplify)
    point = exact.solve(sp.Matrix(growth).applyfunc(sp.nsimplify) - sp.Matrix([p, 0, 0]))
    _, b1, b2, b3 = (-sp.diag(*point) * exact).charpoly().all_coeffs()
    root = float(sp.nsolve(b1 * b2 - b3, p, roughly))
    assert root == pytest.approx(roughly, abs=1e-4)
    result = bifurcations(lotka_volterra(matrix, growth), {}, "p", span)
    assert_points([point for point in result.points if point.kind == "hopf"], [("hopf", root)])


@pytest.mark.parametrize(
    ("matrix", "threshold", "lost"),
    [
        ([[0.1, 0.2, 0], [-0.3, 0.1, 0.2], [0, 0.1, 0.2]], 5 / 3, 1),
        ([[0.1, 0.12, 0], [-0.13, 0.2, 0.14], [0, 0.15, 0.3]], 62 / 65, 0),
    ],
)
def test_coexistence_ends_exactly_on_a_face(matrix, threshold, lost):
    """The two examples of PapaRao, Narayan and Bathul."""
    result = bifurcations(lotka_volterra(matrix, [2, 3, 4]), {}, "p", (0, 2.5))
    coexistence = result.branches[-1]
    assert coexistence.values[[0, -1]] == pytest.approx([0, threshold], abs=1e-10)
    assert coexistence.points[lost, -1] == 0 and set(coexistence.stability[:-1]) == {"stable"}
    assert {point.kind for point in result.points} == {"branch"}
    assert_agrees_with_equilibria(result, {})


@pytest.mark.parametrize(
    ("prey", "predator", "effort", "time"), [(1e6, 1e-3, 1e4, 1e-3), (1e-3, 1e6, 1e-5, 1e4)]
)
def test_units_change_nothing(prey, predator, effort, time):
    x, y, p = sp.symbols("x y p")
    rates = sp.Matrix([x * (1 - x / p) - x * y / (1 + x), y * (x / (1 + x) - sp.Rational(1, 2))])
    rates = rates.subs(
        {
            x: x / sp.nsimplify(prey, rational=True),
            y: y / sp.nsimplify(predator, rational=True),
            p: p / sp.Rational(str(effort)),
        }
    )
    result = diagram({x: rates[0] * prey * time, y: rates[1] * predator * time}, (0, 5 * effort))
    assert [point.kind for point in result.points] == ["branch", "hopf"]
    found = [[point.value / effort, *(point.point / [prey, predator])] for point in result.points]
    assert np.array(found) == pytest.approx(np.array([[1, 1, 0], [3, 1, 4 / 3]]), abs=1e-9)
    assert result.message == ""


@pytest.mark.parametrize(
    ("rates", "span", "branches", "expected"),
    [
        pytest.param({"x": "x*(1 - x) - p"}, (0, 1), 1, [("fold", 0.25, 0.5)], id="quota"),
        pytest.param({"x": "x*(1 - x) - p"}, (-1, 1), 1, [("fold", 0.25, 0.5)], id="quota or stocking"),
        pytest.param({"x": "x*(1 - x) - p"}, (0, 0.2499), 2, [], id="fold just outside"),
        pytest.param({"x": "x*(1 - x) - p"}, (0.3, 1), 0, [], id="no equilibria"),
        pytest.param({"x": "x*(1 - x - p)"}, (0, 1), 2, [("branch", 1, 0)], id="branch point at the end"),
        pytest.param({"x": "x*(1 - x - p)"}, (1, 2), 1, [("branch", 1, 0)], id="branch point at the start"),
        pytest.param({"x": "x*(0.4871 - x - p)"}, (0, 1), 2, [("branch", 0.4871, 0)], id="on a sample"),
        pytest.param(
            {"x": "0.4871 - (x - 1)^2 - p"}, (0, 1), 1, [("fold", 0.4871, 1)], id="fold on a sample"
        ),
        pytest.param({"x": "x*(p - x^2)"}, (-1, 1), 2, [("branch", 0, 0)], id="pitchfork on a face"),
        pytest.param({"x": "x*(1 - x^0.2 - p)"}, (0, 2), 2, [("branch", 1, 0)], id="theta-logistic"),
        pytest.param({"x": "(x - 2)*(p - (x - 2)^2)"}, (-1, 1), 2, [("branch", 0, 2)], id="pitchfork inside"),
        pytest.param({"x": "(x - 1)*(p - x)"}, (0.5, 2), 2, [("branch", 1, 1)], id="crossing inside"),
        pytest.param({"x": "(x - 1)*(p - x) + 1e-6"}, (0.5, 2), 2, [], id="near miss"),
        pytest.param(
            {"x": "1 - (x - 2)^2 - (p - 2)^2"}, (0, 4), 1, [("fold", 1, 2), ("fold", 3, 2)], id="isola"
        ),
        pytest.param({"x": "x*(1 - (1 - p)*x)"}, (0, 2), 2, [], id="runs to infinity"),
        pytest.param({"x": "x*(1/(p - 1) - x)"}, (0, 3), 2, [], id="pole"),
        pytest.param({"x": "x*(1 - sqrt(p) - x)"}, (0, 2), 2, [("branch", 1, 0)], id="root of the parameter"),
        pytest.param({"x": "x*(1 - p - y)", "y": "y*(x - 1)"}, (0, 0.9), 2, [], id="centres throughout"),
        pytest.param(
            {"x": "1 - x + 2*(y - 1)", "y": "2*(x - 1) + p*(y - 1)"}, (0, 2), 1, [], id="neutral saddle"
        ),
        pytest.param(
            {"x": "x*(1e-6 - (p - 0.3)^2 - x)"},
            (0, 1),
            2,
            [("branch", 0.299, 0), ("branch", 0.301, 0)],
            id="narrow window",
        ),
        pytest.param(
            {"x": "x*(1 - p - x - y/2)", "y": "y*(1 - p - y - x/3)"},
            (0, 2),
            4,
            [("branch", 1, 0, 0)],
            id="two at once",
        ),
        pytest.param(
            {"x": "2*y - x", "y": "x - p*y - y^2"}, (0, 3), 2, [("branch", 2, 0, 0)], id="two stages"
        ),
        pytest.param(
            {"x": "1 - (p + 1)*x + x^2*y", "y": "p*x - x^2*y"},
            (1, 2),
            1,
            [("hopf", 2, 1, 2)],
            id="hopf at the end",
        ),
    ],
)
def test_small_models_with_known_answers(rates, span, branches, expected):
    result = diagram(rates, span)
    assert_points(result.points, expected, 1e-7)
    assert len(result.branches) == branches
    for branch in result.branches:
        assert np.isfinite(branch.points).all() and len(branch.values) < 500
        assert span[0] <= branch.values.min() and branch.values.max() <= span[1]


@pytest.mark.parametrize("rate", ["x*(p - 1 - x)", "x*(1 - p - x)"])
def test_a_branch_reaches_its_face_from_either_side(rate):
    branch = diagram({"x": rate}, (0, 2)).branches[1]
    (end,) = np.flatnonzero(branch.points[0] == 0)
    assert end in (0, len(branch.values) - 1) and branch.values[end] == pytest.approx(1, abs=1e-12)
    assert branch.stability[end] == "undecided"


def test_a_quota_runs_down_to_zero_without_a_branch_point():
    (branch,) = diagram({"x": "x*(1 - x/1e6) - p"}, (0, 1e6)).branches
    assert branch.values[[0, -1]].tolist() == [0, 0]
    assert sorted(branch.points[0, [0, -1]]) == pytest.approx([0, 1e6])


def test_a_branch_may_end_where_the_rates_are_undefined():
    result = diagram({"x": "x*(1 - x - p) - 2*x*y/(x + y)", "y": "y*(x/(x + y) - 0.7)"}, (0, 1.2))
    assert_points(result.points, [("hopf", 0.19, 0.21, 0.09)])
    assert [branch.values[-1] for branch in result.branches] == pytest.approx([1, 0.4])
    assert [branch.stability[-1] for branch in result.branches] == ["undecided", "undecided"]


def test_the_empty_face_stops_short_of_a_value_with_no_jacobian():
    extinct = diagram({"x": "x*(1 - x/p)"}, (0, 3)).branches[0]
    assert 0 < extinct.values[0] < 1e-6 and set(extinct.stability) == {"unstable"}


def test_two_hopf_points_within_one_step_are_both_found():
    damping = "(1e-8 - (p - 0.3)^2)"
    result = diagram({"x": f"{damping}*(x - 1) - (y - 1)", "y": "x - 1"}, (0, 1))
    assert_points(result.points, [("hopf", 0.2999, 1, 1), ("hopf", 0.3001, 1, 1)])


def test_a_branch_that_cannot_be_followed_is_owned_up_to():
    """The stock exp(-p) falls below what floating point can square."""
    assert "could not be followed" in diagram({"x": "-x*log(x) - p*x"}, (0, 500)).message


@pytest.mark.parametrize("seed", range(8))
def test_random_saturating_webs_agree_with_their_equilibria(seed):
    model = Model(
        {
            "x": "x*(a - b*x/U - p) - c*x*y/(1 + 5*h*x/U)",
            "y": "y*(d - 0.5 - e*y/5 - g*z) + f*x*y/(U + 5*h*x)",
            "z": "z*(k - 0.5 - m*z + g*y)",
        }
    )
    generator = np.random.default_rng(seed)
    values = {name: round(generator.uniform(0.1, 1.5), 2) for name in "abcdefghkm"} | {
        "U": 10.0 ** (seed - 2)
    }
    result = bifurcations(model, values, "p", (0, 2))
    assert result.message == ""
    assert_agrees_with_equilibria(result, values)


def test_a_fold_at_the_end_of_the_span_is_reported_once():
    assert_points(diagram({"x": "x*(1 - x) - p"}, (0, 0.25)).points, [("fold", 0.25, 0.5)], 1e-6)


def test_equilibria_that_are_not_isolated_are_owned_up_to():
    result = diagram({"x": "x*(p - x - y)", "y": "y*(p - x - y)"}, (1, 2))
    assert "not isolated" in result.message and "not isolated" in repr(result)
    assert result.points == ()


@pytest.mark.parametrize(("seed", "size"), [(0, 2), (1, 3), (2, 3), (3, 3), (4, 4), (5, 5)])
def test_random_webs_have_the_branch_points_of_linear_algebra(seed, size):
    generator = np.random.default_rng(seed)
    matrix = np.round(generator.uniform(-1, 1, (size, size)) + 1.5 * np.eye(size), 2)
    growth = np.round(generator.uniform(0.2, 2, size), 2)
    expected = []
    for group in (list(g) for k in range(1, size + 1) for g in combinations(range(size), k) if 0 in g):
        start, slope = np.linalg.solve(matrix[group][:, group], np.c_[growth, np.eye(size)[0]][group]).T
        expected += [p for p in start / slope if 0 < p < 3 and (start - p * slope).min() > -1e-12]
    result = bifurcations(lotka_volterra(matrix, growth), {}, "p", (0, 3))
    assert [point.value for point in result.points if point.kind != "hopf"] == pytest.approx(
        sorted(expected), abs=1e-9
    )
    assert_agrees_with_equilibria(result, {})


@pytest.mark.parametrize(
    ("values", "parameter", "span", "cause"),
    [
        ({"r": 1}, "x", (0, 1), "not a parameter"),
        ({}, "E", (0, 1), "No value is given for r"),
        ({"r": 1}, "E", (1, 0), "low below high"),
        ({"r": 1}, "E", (0, 1, 2), "two numbers"),
        ({"r": 1}, "E", (0, np.inf), "infinite"),
        ({"r": 1}, "E", (1, 1 + 1e-12), "too narrow"),
    ],
)
def test_bad_input_is_named(values, parameter, span, cause):
    with pytest.raises(ValueError, match=cause):
        bifurcations(Model({"x": "x*(r - x - E)"}), values, parameter, span)


@pytest.mark.parametrize("span", [(0.9, 1.2), (0.95, 2), (0.9, 1), (0.999, 1.001)])
def test_a_fold_at_which_a_species_invades_is_listed_once_for_each_kind(span):
    """Without y the fold is at x = 2, where the catch of y is 4/2.5 and just meets its deaths."""
    catch = "(x^2/(x^2 - 1.25x + 1))"
    result = diagram({"x": f"x(1 - x/4) - {catch} y - p", "y": f"({catch} - 1.6) y"}, span)
    assert_points(result.points, [("branch", 1, 2, 0), ("fold", 1, 2, 0)])
    for branch in result.branches:
        assert branch.stability.count("undecided") <= 1


@pytest.mark.parametrize("span", [(0, 2), (1, 2)])
@pytest.mark.parametrize("rate", ["x(p - 1 - x)", "x(p - 1 - x^2)", "(x - 1)(p - 1 - (x - 1)^2)"])
def test_transcritical_and_pitchfork_points_are_no_folds(rate, span):
    assert_points(diagram({"x": rate}, span).points, [("branch", 1)])


def test_values_that_show_a_formula_to_be_misread_are_noticed():
    with pytest.raises(ValueError, match="Euler"):
        bifurcations(Model({"x": sp.sympify("x*(1 - x) - q*E*x")}), {"E": 10}, "q", (0, 1))
    with pytest.warns(UserWarning, match="freezes the season"):
        bifurcations(Model({"x": "x(1 - x) - h(1 + sin(t))"}), {"t": 0}, "h", (0, 1))


def test_a_branch_is_followed_where_an_exponential_overflows():
    """Far below the switch nothing is caught, and far above it the catch is a quota."""
    result = diagram({"x": "x(1 - x/1000) - p/(1 + exp(-5(x - 400)))"}, (245, 300))
    assert_points(result.points, [("fold", 250, 500)])
    assert set(result.branches[0].stability) == {"unstable"} and not result.branches[0].points.any()
    assert len(result.branches) == 3 and not result.message


@pytest.mark.parametrize("span", [(1, 1.5), (1, 2)])
def test_a_continuum_on_an_end_of_the_span_is_no_fold(span):
    """Equal competitors coexist at 1/(1 + p), and at p = 1 anywhere on a line."""
    result = diagram({"x": "x(1 - x - p y)", "y": "y(1 - y - p x)"}, span)
    assert {point.kind for point in result.points} == {"branch"}
