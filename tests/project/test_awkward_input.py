"""Long exponents, absurd sizes and wrong types get the right answer, or a ValueError that says why not."""

import numpy as np
import pytest
import sympy as sp

from helpers import (
    Equations,
    Fishery,
    Ledger,
    Model,
    Table,
    bifurcations,
    check,
    equilibria,
    global_stability,
    hurwitz_minors,
    max_profit,
    open_access,
    plot,
    simulate,
    substitute,
    sweep,
)

THETA = 0.123456789
MODEL = Model({"x": "r x (1 - (x/K)^theta) - q E x"})
FISHERY = Fishery(MODEL, "(p q x - c) E", {"E": (0, 60)})
VALUES = {"r": 0.5, "K": 12, "theta": THETA, "q": 0.01, "E": 10, "p": 20, "c": 0.4}
LOGISTIC = VALUES | {"theta": 1, "K": 100}
PAIR = Model({"x": "-x", "y": "-y"})
GRID = np.arange(3.0)
x, y = sp.symbols("x y", positive=True)


@pytest.mark.parametrize("formula", ["x^a", "(12 y)^a", "exp(a log(x))", "(1/x)^(-a)"])
def test_substitute_takes_a_long_exponent(formula):
    assert float(substitute(formula, {"x": 12, "y": 1, "a": THETA})) == pytest.approx(12**THETA, rel=1e-14)


def test_substitute_takes_a_huge_power_and_keeps_a_short_one_exact():
    assert float(sp.log(substitute("3^a", {"a": 1e9}))) == pytest.approx(1e9 * np.log(3))
    assert float(sp.log(substitute("(((2^a + 1)^a + 1)^a + 1)^a", {"a": 100}))) == pytest.approx(
        1e8 * np.log(2)
    )
    assert substitute(x**y, {"x": 12, "y": 1.5}) == 24 * sp.sqrt(3)


def test_solvers_take_a_long_exponent():
    assert "not of Lotka-Volterra form" in global_stability(MODEL, VALUES).reason
    assert "not of Lotka-Volterra form" in global_stability(MODEL, VALUES | {"theta": 1e9}).reason
    (point,) = bifurcations(MODEL, VALUES, "E", (0, 60)).points
    assert point.value == pytest.approx(50)
    assert open_access(FISHERY, VALUES)[0].efforts == pytest.approx([50 * (1 - (2 / 12) ** THETA)])


@pytest.mark.parametrize("omitted", [(), ("K",), ("E",), ("K", "r"), ("E", "q", "r"), tuple(VALUES)])
def test_checks_take_a_long_exponent(omitted):
    values = {name: value for name, value in VALUES.items() if name not in omitted}
    assert check.equilibrium("K (1 - q E/r)^(1/theta)", MODEL, values).passed
    assert not check.equilibrium("1.01 K (1 - q E/r)^(1/theta)", MODEL, values).passed


def test_checks_take_an_absurd_answer():
    assert not check.equilibrium(2000, Model({"x": "2 - exp(x)"})).passed
    assert check.equilibrium(0.6931, Model({"x": "2 - exp(x)"})).passed
    assert check.equilibrium(0.3333, Model({"x": "(3x - 1)^2"})).passed
    assert not check.equilibrium(12345678.9, Model({"x": "1 - 2^x"})).passed
    assert "too large" in check.equilibrium(1e300, Model({"x": "1 - exp(exp(exp(x)))"})).message


def test_an_imaginary_root_is_no_equilibrium():
    assert check.equilibrium(sp.I, Model({"x": "x^2 + 1"})).message == "x is not a real number."
    cubic = x**3 - 3 * x + 1  # Cardano's formula writes its real roots with i
    for root in sp.roots(cubic):
        assert check.equilibrium(root, Model({x: cubic})).passed == (complex(root).real > 0)


def test_hurwitz_minors_take_a_long_exponent():
    first = x ** sp.Rational(str(THETA)) + x - 1
    assert hurwitz_minors([1, first, 2]) == [first, 2 * first]


def test_a_faint_high_power_is_not_expanded():
    model = Model({"x": "x(1 - x - 1e-300 (1 + x + y + z + u)^49)", "y": "-y", "z": "-z", "u": "-u"})
    assert "not of Lotka-Volterra form" in global_stability(model, {}).reason


def test_the_ledger_takes_roots_and_long_exponents():
    ledger, power = Ledger("roots"), x ** sp.Rational(str(THETA))
    ledger.formula("fifth", "(2x)^0.2", (2 * x) ** sp.Rational(1, 5))
    ledger.formula("sum", "x^0.123456789 (sin(x)^2 + cos(x)^2) + x", power + x)
    ledger.theorem("sign", "It is positive.", [power * (x + 1) ** 2 - 2 * x * power + x > 0])
    assert [finding.verdict for finding in ledger] == ["holds"] * 3


def test_what_is_not_a_number_is_not_shown_as_zero():
    assert repr(Table([{"a": sp.nan, "b": sp.zoo, "c": sp.oo}])).split()[3:] == ["nan", "nan", "inf"]


def test_equations_show_any_kind_of_number():
    shown = Equations({1: np.array(2), "root": np.complex128(-1 + 0.5j)})
    assert repr(shown) == "1 = 2\nroot = -1.0 + 0.5*I"
    assert "0.5 i" in shown._repr_latex_()


def test_one_name_needs_no_list():
    assert check.equilibrium(1, Model({"fish": "fish (1 - fish)"}), present="fish").passed


def grid_sweep():
    return sweep(PAIR, {}, [GRID[:, None], GRID], 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: simulate(MODEL, LOGISTIC, [1e200], 1), "must not pass 1e"),
        (lambda: simulate(MODEL, LOGISTIC, [1], 1e-320), "span at least"),
        (lambda: bifurcations(MODEL, LOGISTIC, "E", (-1e308, 1e308)), "must not pass 1e"),
        (lambda: max_profit(FISHERY, LOGISTIC | {"p": 1e308}), "too large for floating point"),
        (lambda: global_stability(Model({"x": "x(1e300 - b x)"}), {"b": 1e-300}), "too large or too small"),
        (lambda: Ledger("a").formula("1", "exp(exp(exp(exp(x))))", x), "too large to work out"),
        (lambda: Model({"x": "x"}, labels=["fish"]), "labels must be a dict"),
        (lambda: Table(equilibria), "list of rows"),
        (lambda: Table([], 3), "caption must be text"),
        (lambda: Table([], digits="2"), "from 1 to 17"),
        (lambda: Table([]).to_csv(None), "name of a file"),
        (lambda: Table([]).to_csv(""), "name of a file"),
        (lambda: Equations([x]), "needs a dict"),
        (lambda: Equations({"x": None}), "not NoneType"),
        (lambda: Ledger("a", MODEL), "must be SymPy symbols"),
        (lambda: Ledger("a").remark("1", None), "must be text"),
        (lambda: Ledger("a").number("1", "1.5", 1.5, digits="2"), "positive whole number"),
        (lambda: hurwitz_minors([1, np.nan, 2]), "finite"),
        (lambda: Ledger("a").save(3), "name of a file"),
        (lambda: check.equilibrium(MODEL, 1), "answer comes first"),
        (lambda: check.satisfies(print, 1), "answer comes first"),
        (lambda: check.solves(1, "x", {"it": x}), "must be SymPy symbols"),
        (lambda: check.solves(1, x, [x - 1]), "must be a dict"),
        (lambda: plot.label("x", MODEL), "needs a Model"),
        (lambda: simulate(FISHERY, VALUES, [1], 1), "not Fishery. Pass its .model"),
        (lambda: plot.food_web(MODEL, efforts=5), "'5' is not a parameter"),
        (lambda: plot.phase_portrait(FISHERY, VALUES, [[1, 1]], 1), "needs a Model"),
        (lambda: plot.phase_portrait(PAIR, {}, [[1, 1]], 1, names=["origin"]), "must be a dict"),
        (lambda: plot.phase_portrait(PAIR, {}, [1, 1], 1, species=0), "'0' is not a species"),
        (lambda: plot.effort_surface(GRID, GRID, np.eye(3), marks=[(1, 1)]), "must be a dict"),
        (lambda: plot.basins(grid_sweep(), 5, GRID, GRID), "one number for each"),
    ],
)
def test_a_refusal_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
