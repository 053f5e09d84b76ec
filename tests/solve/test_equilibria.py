"""Equilibria: cases with outside answers, awkward rates, and properties of random models."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, root
from scipy.special import expit

from helpers._engine.roots import faces as _faces
from helpers.model import Fishery, Model
from helpers.solve.equilibria import equilibria

pytestmark = pytest.mark.filterwarnings("error")

HARVESTED_PREY = Model({"x": "3x(1 - x) - x y - p(1 - exp(-5x))", "y": "-y + 3x y"})
QUOTA = Model({"x": "r x (1 - x/K) - h"})
# Gunasekaran and Sarravanaprabhu's model. They print s = -1; a true predator has s = 1.
HOLLING = Model(
    {
        "x": "x(1 - x) - l x y/(1 + h x) - H x",
        "y": "rho y(1 - y) - theta y + s m x y/(1 + h x) + d y z",
        "z": "z(1 - z) - z/2",
    }
)
SET_C = {"l": 0.5, "m": 0.4, "rho": 1, "theta": 0.3, "d": 0.2, "s": -1, "h": 10}
SET_D = {"l": 1, "m": 1, "rho": 0.1, "theta": 0.08, "d": 0.06, "s": 1, "h": 10}


def solve(values=None, **rates):
    return equilibria(Model(rates), values or {})


def points(result):
    return np.array([item.point for item in result])


def labels(result):
    return [item.stability for item in result]


def interior(result):
    return [item for item in result if item.point.all()]


def assert_points(result, expected):
    np.testing.assert_allclose(points(result), np.array(expected, float), rtol=1e-14, strict=True)


def test_two_competitors():
    """The source is example11 of the R package phaseR."""
    result = solve(x="x(3 - x - 2y)", y="y(2 - x - y)")
    assert points(result).tolist() == [[0, 0], [3, 0], [0, 2], [1, 1]]
    assert labels(result) == ["unstable", "stable", "stable", "saddle"]
    assert result[0].eigenvalues.tolist() == [3, 2]
    assert result.complete and result.isolated


def test_harvested_prey_has_four_equilibria():
    result = equilibria(HARVESTED_PREY, {"p": 0.7})
    assert (points(result) > 0).tolist() == [[False, False], [True, False], [True, False], [True, True]]
    for x in points(result)[1:3, 0]:
        assert 3 * x * (1 - x) == pytest.approx(0.7 * (1 - np.exp(-5 * x)), rel=1e-14)
    assert result[3].point == pytest.approx([1 / 3, 2 - 2.1 * (1 - np.exp(-5 / 3))], rel=1e-14)
    assert not result.complete and "numerical search" in result.message


@pytest.mark.parametrize(("p", "counts"), [(0.6, (3, 4)), (0.821904, (4, 3)), (0.832929, (3, 1))])
def test_harvested_prey_changes_where_auto_says(p, counts):
    """The source is the demo pp2 of AUTO-07p: two branch points and a fold."""
    assert tuple(len(equilibria(HARVESTED_PREY, {"p": p + step})) for step in (-1e-6, 1e-6)) == counts


def test_harvested_prey_loses_stability_at_autos_hopf_point():
    found = [equilibria(HARVESTED_PREY, {"p": 0.671594 + step})[-1] for step in (-1e-6, 1e-6)]
    assert labels(found) == ["stable", "unstable"]


def test_neutral_cycle_of_three_competitors_is_undecided():
    result = solve(x="x(1 - x - .8y - 1.2z)", y="y(1 - y - .8z - 1.2x)", z="z(1 - z - .8x - 1.2y)")
    assert result[-1].stability == "undecided"
    assert "(0.11547i, -0.11547i, -1)" in repr(result)


def test_a_line_of_equilibria_is_described():
    result = solve(x="x(1 - x - y)", y="y(1 - x - y)")
    assert not result.isolated and not result.complete
    assert "x + y = 1" in result.message and "not isolated" in result.message
    assert "search" not in result.message
    assert_points(result, [[0, 0], [1, 0], [0, 1]])


def test_a_line_on_one_face_leaves_the_others_listed():
    result = solve(x="x(2 - x - 2y - z)", y="y(4 - 2x - 4y - z)", z="z(1 - z)")
    assert "x + 2 y = 2, with only x and y present" in result.message
    assert [1, 0, 1] in points(result).tolist() and [0, 0.75, 1] in points(result).tolist()


def test_a_line_outside_the_orthant_does_not_count():
    result = solve(x="x(1 + x + y)", y="y(1 + x + y)")
    assert result.complete and result.isolated and len(result) == 1


def test_a_quota_has_two_states_then_one_then_none():
    below, at, above = (equilibria(QUOTA, {"r": 1, "K": 1, "h": h}) for h in (0.25 - 1e-14, 0.25, 0.3))
    assert points(below)[:, 0] == pytest.approx([0.5 - 1e-7, 0.5 + 1e-7], abs=1e-9)
    assert labels(below) == ["unstable", "stable"]
    assert labels(at) == ["undecided"] and at[0].point == [0.5]
    assert len(above) == 0 and above.complete and "no non-negative equilibrium" in repr(above)


def test_a_fold_computed_in_floats_is_still_a_fold():
    assert 0.7 * 3 / 4 != 0.525
    assert labels(equilibria(QUOTA, {"r": 0.7, "K": 3, "h": 0.7 * 3 / 4})) == ["undecided"]


@pytest.mark.parametrize("error", [-3e-16, 0, 3e-16])
def test_a_species_that_is_just_lost_leaves_no_copy(error):
    result = solve({"a": 18**0.5, "b": 18**0.5 * (1 + error)}, x="x(1 - x - y)", y="y(a x - b - y)")
    assert labels(result) == ["saddle", "undecided"]


def test_a_scarce_species_is_not_taken_for_a_copy():
    assert len(solve({"b": 1 - 1e-11}, x="x(1 - x - y)", y="y(x - b - y)")) == 3
    assert_points(solve(x="x(1 - x) + y(y - 2)", y="y(x - 1)"), [[0, 0], [1, 0], [1, 2]])
    assert_points(solve(x="x^2 (1e-20 - x)"), [[0], [1e-20]])


def test_inflow_keeps_a_species_present():
    assert_points(solve(n="1 - n - n p", p="p(2n - 1)"), [[1, 0], [0.5, 1]])


@pytest.mark.parametrize(
    ("rates", "expected", "left_out"),
    [
        ({"x": "x(1 - x) - x y/(x + y)", "y": "x y/(x + y) - .3y"}, [[1, 0], [0.3, 0.7]], "x = y = 0"),
        ({"x": "x(1 - x) - x/(1 + x/y)", "y": "x/(1 + x/y) - .3y"}, [[1, 0], [0.3, 0.7]], "x = y = 0"),
        ({"x": "x(1 - x) - x y", "y": "y(1 - y/x)"}, [[1, 0], [0.5, 0.5]], "x = 0"),
        ({"x": "x log(1e6/x) - x y", "y": "y(x - 1)"}, [[1e6, 0], [1, np.log(1e6)]], "x = 0"),
    ],
)
def test_singular_faces_are_left_out_and_named(rates, expected, left_out):
    result = solve(**rates)
    assert_points(result, expected)
    assert labels(result) == ["saddle", "stable"]
    assert f"States with {left_out} are left out" in result.message


def test_paths_end_at_a_limit_state_that_is_named():
    model = Model(
        {
            "x": "x(1 - x) - 10.5 x y/(x + y)",
            "y": "13 x y/(x + y) - 10.5y - 4.2 E y/(E + y)",
            "E": "4.2 E y/(E + y) - E",
        }
    )
    result = equilibria(model, {})
    assert len(result) == 0 and result.complete
    assert_points(result.limits, [[0, 0, 0], [1, 0, 0]])
    assert labels(result.limits) == ["undecided", "undecided"]
    assert np.isnan(result.limits[1].eigenvalues).tolist() == [True, True, True]
    assert "(x, y, E) = (0, 0, 0) and (1, 0, 0)" in result.message
    assert "There is no" not in result.message


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({"x": "x(1 - x) - x y/(2x + 3y)", "y": "y(2x/(2x + 3y) - .3)"}, [[0, 0]]),
        ({"x": "x(1 - x) - x y/(x + y^0.637)", "y": "y(2x/(x + y^0.637) - .3)"}, [[0, 0]]),
        ({"x": "x(1 - x/100) - 1.6E x/(E + x)", "E": "(3.2x/(E + x) - 2)E"}, [[0, 0]]),
        ({"x": "x log(7/x) - x y", "y": "y log(3/y)"}, [[0, 0], [7, 0], [0, 3]]),
        ({"x": "x(1 - x) - y(1 - exp(-x/y))", "y": "-y"}, [[0, 0]]),
        ({"x": "(x(.3 - x)(y + z) - x y z)/(y + z)", "y": "-y", "z": "-z"}, [[0, 0, 0], [0.3, 0, 0]]),
        ({"x": "(.3 - x)(1 + y/(y + z))", "y": "-y", "z": "-z"}, [[0.3, 0, 0]]),
    ],
)
def test_limit_states(rates, expected):
    assert_points(solve(**rates).limits, expected)


@pytest.mark.parametrize(
    "rates",
    [
        {"x": "x(1 - x) - x y", "y": "y(x - 0.5)"},
        {"x": "x(1 - x) - x y", "y": "y(1 - y/x)"},  # unbounded where x is far scarcer than y
        {"x": "x/(x + y) - x", "y": "-y"},
        {"x": "x y^2/(x^2 + y^4) - x", "y": "-y"},  # 1/2 along x = y^2 alone
        {"x": "x y/(x - 2y) - x", "y": "-y"},  # a pole runs into the origin
        {"x": "(1 - x)(1 + y/z)", "y": "-y", "z": "-z"},
        {"x": "(1 - exp(-x))/x - x"},  # tends to 1
        {"x": "x y log(x)/(x + y) - 0.001", "y": "-y"},
    ],
)
def test_rates_that_do_not_tend_to_zero_from_every_direction_give_no_limit_state(rates):
    result = solve(**rates)
    assert result.limits == () and "tends to 0" not in result.message


def test_terms_that_dwarf_the_rest_make_no_continuum():
    """In a stirred reactor w is a multiple of u, which leaves one equation."""
    u = brentq(lambda u: -u + 0.15 * (1 - u) * np.exp(7.06 * u / 1.74), 0, 1, xtol=1e-15)
    result = solve(u="-u + 0.15(1 - u) exp(w)", w="-1.74w + 1.059(1 - u) exp(w)")
    assert result.isolated and "not isolated" not in result.message
    assert_points(result, [[u, 7.06 * u / 1.74]])
    assert solve(x="1 - x + (y - x) exp(x + y)", y="2 - y - (y - x) exp(x + y)").isolated


def test_a_rate_that_is_only_tiny_makes_no_equilibrium():
    assert len(solve(x="exp(-200 - x)")) == 0


@pytest.mark.parametrize(
    "switch",
    ["1/(1 + exp(-5(x - 400)))", "(1 + tanh(2.5(x - 400)))/2", "exp(5(x - 400))/(1 + exp(5(x - 400)))"],
)
def test_a_state_on_a_steep_switch(switch):
    x = brentq(lambda x: x * (1 - x / 1000) - 300 * expit(5 * (x - 400)), 399, 402, xtol=1e-13)
    on = expit(5 * (x - 400))
    result = solve(x=f"x(1 - x/1000) - 300({switch})")
    assert_points(result, [[0], [x]])
    assert [item.eigenvalues[0] for item in result] == pytest.approx([1, 1 - x / 500 - 1500 * on * (1 - on)])


def test_states_on_and_beside_a_switch():
    """Beyond the switch the catch is 245, and the stock solves a quadratic."""
    result = solve(x="x(1 - x/1000) - 245/(1 + exp(-50(x - 400)))")
    assert labels(result) == ["unstable", "stable", "unstable", "stable"]
    assert_points(result[2:], [[500 - np.sqrt(5000)], [500 + np.sqrt(5000)]])


def test_a_predator_holds_its_prey_on_a_switch():
    switch = "(1 + exp(-5(x - 400)))"
    result = solve(x=f"x(1 - x/1000) - x y/{switch}", y=f"y(1/{switch} - 0.3)")
    x = 400 + np.log(3 / 7) / 5
    assert_points(result, [[0, 0], [1000, 0], [x, (1 - x / 1000) / 0.3]])


@pytest.mark.parametrize(("steepness", "least"), [(0.02, 600 * expit(-16)), (0.1, 0), (5, 0)])
def test_a_switch_that_is_all_but_off_leaves_one_low_state(steepness, least):
    result = solve({"k": steepness}, x="150(1 + tanh(k(x - 400))) - x/2", y="y(1 - y)")
    low, _ = [item.point for item in result if item.stability == "stable"]
    assert len(result) == 6 and low == pytest.approx([least, 1], rel=1e-5, abs=0)


@pytest.mark.parametrize("capacity", [1e6, 1e-6])
def test_powers_beyond_the_floats(capacity):
    values = {"K": capacity, "n": 60.5}
    result = solve(values, x="x(1 - (x/K)^n) - x y", y="y(x/K - 0.99)")
    assert_points(result, [[0, 0], [capacity, 0], [0.99 * capacity, 1 - 0.99**60.5]])
    assert result[1].eigenvalues == pytest.approx([0.01, -60.5])


@pytest.mark.parametrize("n", [25.8, 60.5])
def test_the_slope_of_a_hill_function_whose_parts_overflow(n):
    """Half of the greatest catch is taken at x = K, where its slope is n/4."""
    result = solve({"K": 1e6, "n": n}, x="x(1 - x/(2K)) - K x^n/(K^n + x^n)")
    assert_points(result, [[0], [1e6]])
    assert result[1].eigenvalues == pytest.approx([-n / 4])


def test_a_rate_with_no_slope_is_undecided():
    result = solve(x="x(1 - x) - sqrt(x) y", y="y(sqrt(x) - 0.5)")
    assert_points(result, [[0, 0], [1, 0], [0.25, 0.375]])
    assert labels(result) == ["undecided", "saddle", "unstable"]
    assert "no finite slope" in result.message and "nan" not in repr(result)


@pytest.mark.parametrize(("n", "complete"), [(1, True), (2.0, True), (0.5, False), (1.23456789123, False)])
def test_an_exponent_may_be_a_parameter(n, complete):
    result = solve({"K": 12, "n": n}, x="x(1 - (x/K)^n)")
    assert_points(result, [[0], [12]])
    assert [item.eigenvalues[0] for item in result] == pytest.approx([1, -n])
    assert result.complete == complete


def test_values_that_change_the_form_of_a_rate():
    assert solve({"a": 0}, x="x(1 - x) - x y exp(-a x)", y="y(x - 0.5)").complete
    without_pole = solve({"c": 0}, x="x(1 - x)", y="y(1 - y - c y/x)")
    assert labels(without_pole) == ["unstable", "saddle", "saddle", "stable"]
    linear = equilibria(HOLLING, SET_C | {"h": 0, "H": 0.2})
    assert len(linear) == 8 and linear[-1].point.tolist() == [0.5, 0.6, 0.5]
    assert linear[-1].eigenvalues == pytest.approx([-0.3, -0.5, -0.8])


@pytest.mark.parametrize(("values", "count"), [(SET_C | {"H": 0.65}, 2), (SET_D | {"H": 0.4}, 3)])
def test_holling_states_are_the_roots_of_their_cubic(values, count):
    l, m, rho, theta, d, s, h, H = (values[name] for name in ["l", "m", "rho", "theta", "d", "s", "h", "H"])
    growth = rho - theta + d / 2
    k = np.sort(np.roots([rho, -rho * (1 + (1 - H) * h), l * (growth * h + s * m), -s * l * m]))
    result = equilibria(HOLLING, values)
    assert result.complete and len(interior(result)) == count
    assert points(interior(result))[:, 0] == pytest.approx((k[k > 1] - 1) / h, rel=1e-11)


def test_holling_fold_is_listed_once():
    (fold,) = interior(equilibria(HOLLING, SET_C | {"H": 0.705}))
    assert fold.point.tolist() == [0.1, 0.78, 0.5] and fold.stability == "undecided"
    assert not interior(equilibria(HOLLING, SET_C | {"H": 0.72}))


def test_a_slow_species_beside_a_fast_one_is_stable():
    assert solve(x="1e-6 x(1 - x - y/2)", y="1e3 y(1 - y - x/2)")[-1].stability == "stable"
    cycle = solve(x="1e-6 x(1 - x - y)", y="1e3 y(x - 0.3)")[-1]
    assert cycle.stability == "stable" and cycle.eigenvalues.real == pytest.approx(-1.5e-7, rel=1e-9)


def test_eight_species_have_every_face_in_order():
    names = [f"x{k}" for k in range(8)]
    result = solve(**{name: f"{name}(1 - {name} - ({' + '.join(names)})/10)" for name in names})
    present = [np.flatnonzero(item.point).tolist() for item in result]
    assert len(result) == 256 and result.complete
    assert present == sorted(present, key=lambda face: (len(face), face))
    assert_points(result, [(p > 0) / (1 + np.count_nonzero(p) / 10) for p in points(result)])
    assert labels(result) == ["unstable", *["saddle"] * 254, "stable"]


def test_faces_past_the_limit_on_searches_are_reported(monkeypatch):
    monkeypatch.setattr(_faces, "MOST_SEARCHES", 1)
    result = solve(x="x(1 - x^1.5)", y="y(1 - y^1.5)")
    assert_points(result, [[0, 0], [1, 0], [1, 1]])
    assert not result.complete and "1 of the larger sets of species" in result.message


def test_a_rational_model_that_is_too_hard_says_so():
    result = solve(x="2 - x^17 - y^16", y="x^16 - y^17")
    assert not result.complete and "could not finish" in result.message
    assert_points(result, [[1, 1]])


def test_table_names_the_species():
    result = equilibria(Model({"x": "x(1 - x)", "stability": "-stability"}, labels={"x": "prey"}), {})
    assert list(result.table().rows[0]) == ["prey (x)", "stability (stock)", "eigenvalues", "stability"]
    assert "prey" in result[1]._repr_markdown_() and "(-1, -1)" in repr(result[1])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"r": 1, "k": 1, "h": 0}, "Did you mean 'k'"),
        ({"r": np.nan, "K": 1, "h": 0}, "NaN"),
        ({"r": 1, "K": 0, "h": 0}, "rate of x is not defined.*K"),
        ({"r": 1e300, "K": 1, "h": 1e-300}, "too large or too small"),
    ],
)
def test_bad_values_name_the_cause(values, cause):
    with pytest.raises(ValueError, match=cause):
        equilibria(QUOTA, values)


@pytest.mark.parametrize("rate", ["x(1 - x/(1 + 1/h))", "x(1 - x - x^2/(1 + 1/h))"])
def test_a_division_by_zero_is_refused_though_its_limit_is_linear(rate):
    with pytest.raises(ValueError, match="rate of x is not defined.*h"):
        solve({"h": 0}, x=rate)


def test_irrational_coefficients_are_searched():
    result = solve(x="x(sqrt(2) - x)")
    assert_points(result, [[0], [2**0.5]])
    assert not result.complete


def test_a_fishery_is_not_a_model():
    with pytest.raises(ValueError, match=r"\.model"):
        equilibria(Fishery(QUOTA, "h", {"h": (0, 1)}), {})


FAMILIES = {
    "Lotka-Volterra": {"x": "x(1 - x - a y - b z)", "y": "y(c - y + d x - z)", "z": "z(x + b y - a - c z)"},
    "Holling II": {"x": "x(1 - x) - x y/(a + x)", "y": "y(x/(a + x) - b - c y)"},
    "Holling III": {"x": "a x(1 - x/(20b)) - x^2/(1 + x^2)"},
    "Beddington-DeAngelis": {"x": "x(1 - x) - x y/(a + x + b y)", "y": "y(x/(a + x + b y) - c)"},
    "Allee": {"x": "x(x - a)(1 - x) - b x y", "y": "y(x - c - d y)"},
    "refuge": {"x": "x(1 - x) - (1 - a) x y/(b + (1 - a) x)", "y": "y((1 - a) x/(b + (1 - a) x) - c)"},
    "saturating harvest": {"x": "x(1 - x - y) - a b x/(b + x)", "y": "y(x - c - d y)"},
    "quota and inflow": {"x": "x(1 - x - y) - a/5", "y": "y(b x - c - y) + d/50"},
    "Ivlev": {"x": "x(1 - x) - y(1 - exp(-x/a))", "y": "y(1 - exp(-x/a) - b - c y)"},
    "chain of four": {
        "x": "x(1 - x - y/(1 + a x))",
        "y": "y(x/(1 + a x) - b/5 - y/5 - z/(1 + c y))",
        "z": "z(y/(1 + c y) - d/9 - z/5 - w/(1 + b z))",
        "w": "w(z/(1 + b z) - a/20 - w/5)",
    },
}


@pytest.fixture(scope="module", params=FAMILIES)
def samples(request):
    """Return a family's model, and for several random values its rates as a function and its equilibria."""
    model, random = Model(FAMILIES[request.param]), np.random.default_rng(0)
    rates = sp.lambdify([model.states, model.parameters], list(model.rates))
    drawn = []
    for _ in range(4):
        numbers = random.uniform(0.1, 0.8, len(model.parameters)).round(3)
        values = dict(zip(model.parameters, numbers, strict=True))
        result = equilibria(model, values)
        assert len(result) or request.param == "quota and inflow"
        assert result.isolated and result.complete == (request.param != "Ivlev")
        drawn.append((values, lambda point, numbers=numbers: np.array(rates(point, numbers)), result))
    return model, drawn


def test_residuals_vanish(samples):
    for _, rates, result in samples[1]:
        assert all(np.abs(rates(item.point)).max() < 1e-14 for item in result)


def test_a_change_of_units_changes_no_verdict(samples):
    model, drawn = samples
    random = np.random.default_rng(1)
    for values, _, result in drawn[:2]:
        units = [sp.Rational(10) ** int(k) for k in random.choice([-3, 0, 6], len(model.states))]
        time = sp.Rational(10) ** int(random.choice([-6, 4]))
        rates = model.rates.xreplace({s: s / unit for s, unit in zip(model.states, units, strict=True)})
        scaled = Model({s: time * u * rate for s, u, rate in zip(model.states, units, rates, strict=True)})
        other = equilibria(scaled, values)
        assert (labels(other), other.complete) == (labels(result), result.complete)
        for old, new in zip(result, other, strict=True):
            np.testing.assert_allclose(new.point, old.point * np.array(units, float), rtol=1e-14)
            np.testing.assert_allclose(new.eigenvalues, old.eigenvalues * float(time), rtol=1e-9)


def test_a_local_solver_finds_nothing_that_is_not_listed(samples):
    model, drawn = samples
    random, met = np.random.default_rng(2), 0
    for _, rates, result in drawn:
        for start in random.uniform(0, 1.5, (30, len(model.states))):
            with np.errstate(all="ignore"):
                end = root(rates, start, tol=1e-13)
            if np.abs(end.fun).max() < 1e-13 and end.x.min() > -1e-12:
                met += 1
                assert np.abs(points(result) - end.x).max(axis=1).min() < 1e-8
    assert met


def test_labels_agree_with_simulation(samples):
    random, checked = np.random.default_rng(3), 0
    for _, rates, result in samples[1]:
        for item in result:
            rate = abs(item.eigenvalues[0].real)
            if rate < 2e-3:
                continue
            start = item.point + 1e-7 * random.uniform(0.5, 1, len(item.point))
            path = solve_ivp(
                lambda _, y, f=rates: f(y), (0, 8 / rate), start, "LSODA", rtol=1e-11, atol=1e-14
            )
            distance = np.abs(path.y[:, -1] - item.point).max()
            assert distance < 1e-8 if item.stability == "stable" else distance > 1e-6
            checked += 1
    assert checked
