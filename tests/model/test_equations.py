"""Equations as papers print them: their left sides, their names, and the kinds that are refused."""

import re
import warnings

import pytest
import sympy as sp

from helpers import Fishery, Model, equilibria, simulate
from helpers.model.formula import parse

PAPERS = [
    (
        r"""
$$\frac{dP}{dt} = (a_1 - d_1 - q_1 E_1)P - \alpha_1 P^2 - \beta_1 PQ - \gamma_1 PR$$

$$\frac{dQ}{dt} = (a_2 - d_2 - q_2 E_2)Q - \alpha_2 Q^2 - \beta_2 PQ + \gamma_2 QR$$

$$\frac{dR}{dt} = (a_3 - d_3 - q_3 E_3)R - \alpha_3 R^2 + \beta_3 PR + \gamma_3 QR$$
""",
        {
            "P": "(a_1 - d_1 - q_1*E_1)*P - alpha_1*P^2 - beta_1*P*Q - gamma_1*P*R",
            "Q": "(a_2 - d_2 - q_2*E_2)*Q - alpha_2*Q^2 - beta_2*P*Q + gamma_2*Q*R",
            "R": "(a_3 - d_3 - q_3*E_3)*R - alpha_3*R^2 + beta_3*P*R + gamma_3*Q*R",
        },
    ),
    (
        r"""
$$\begin{aligned}
\frac{dN_1}{dt} &= a_1N_1 - \alpha_{11}N_1^2 - \alpha_{12}N_1N_2 - \alpha_{13}N_1N_3 - q_1E_1N_1 \\
\frac{dN_2}{dt} &= a_2N_2 - \alpha_{22}N_2^2 + \alpha_{21}N_1N_2 - \alpha_{23}N_3N_2 - q_2E_2N_2 \\
\frac{dN_3}{dt} &= a_3N_3 - \alpha_{33}N_3^2 - \alpha_{31}N_1N_3 - \alpha_{32}N_2N_3
\end{aligned}\quad (2.1)$$
""",
        {
            "N_1": "N_1*(a_1 - alpha_11*N_1 - alpha_12*N_2 - alpha_13*N_3 - q_1*E_1)",
            "N_2": "N_2*(a_2 - alpha_22*N_2 + alpha_21*N_1 - alpha_23*N_3 - q_2*E_2)",
            "N_3": "N_3*(a_3 - alpha_33*N_3 - alpha_31*N_1 - alpha_32*N_2)",
        },
    ),
    (
        r"""
$$\dot{x} = x \left( a - bx - \alpha y - \beta z \right)$$

$$\dot{y} = y \left( -c - ey + \zeta x \right) - E_y y$$

$$\dot{z} = z \left( -f - gz + \delta x \right) - E_z z$$
""",
        {
            "x": "x*(a - b*x - alpha*y - beta*z)",
            "y": "y*(-c - e*y + zeta*x - E_y)",
            "z": "z*(-f - g*z + delta*x - E_z)",
        },
    ),
    (
        r"""
$$\dot{x} = x \left( a - bx - \alpha y - \beta z \right)
\dot{y} = y \left( -m - ey + \zeta x \right)
\dot{z} = z \left( -n - gz + \delta x \right)$$
(8)
""",
        {"x": "x*(a - b*x - alpha*y - beta*z)", "y": "y*(-m - e*y + zeta*x)", "z": "z*(-n - g*z + delta*x)"},
    ),
    (
        r"""
$$\begin{aligned}
\frac{dN_1}{dt} &= a_1N_1 - \alpha_{11}N_1^2 - \alpha_{12}N_1N_2 - qEN_1 \\
\frac{dN_2}{dt} &= a_2N_2 - \alpha_{22}N_2^2 + \alpha_{21}N_1N_2 - \alpha_{23}N_2N_3 \\
\frac{dN_3}{dt} &= a_3N_3 - \alpha_{33}N_3^2 - \alpha_{32}N_2N_3
\end{aligned}\tag{2.1}$$
""",
        {
            "N_1": "N_1*(a_1 - alpha_11*N_1 - alpha_12*N_2 - q*E)",
            "N_2": "N_2*(a_2 - alpha_22*N_2 + alpha_21*N_1 - alpha_23*N_3)",
            "N_3": "N_3*(a_3 - alpha_33*N_3 - alpha_32*N_2)",
        },
    ),
    (
        r"""
$$\frac{dS_1}{dT} = a_1 S_1 \left(1 - \frac{S_1}{K_1} \right) - \frac{bS_1 S_2}{1 + T_h bS_1} - qE_1 S_1$$

$$\frac{dS_2}{dT} = a_2 S_2 \left(1 - \frac{S_2}{K_2} \right) - \frac{ebS_1 S_2}{1 + T_h bS_1}
+ CS_2 S_3 - m_1 S_2$$

$$\frac{dS_3}{dT} = a_3 S_3 \left(1 - \frac{S_3}{K_3} \right) - m_2 S_3$$
(1)
""",
        {
            "S_1": "a_1*S_1*(1 - S_1/K_1) - b*S_1*S_2/(1 + T_h*b*S_1) - q*E_1*S_1",
            "S_2": "a_2*S_2*(1 - S_2/K_2) - e*b*S_1*S_2/(1 + T_h*b*S_1) + C*S_2*S_3 - m_1*S_2",
            "S_3": "a_3*S_3*(1 - S_3/K_3) - m_2*S_3",
        },
    ),
    (
        r"""
$$\frac{dx}{dt} = x(1-x) - \frac{\lambda xy}{1+hx} - Hx$$
$$\frac{dy}{dt} = \rho y(1-y) - \frac{\mu xy}{1+hx} + \delta yz - \theta y$$
$$\frac{dz}{dt} = \tau z(1-x) - \omega z$$
""",
        {
            "x": "x*(1 - x) - lambda*x*y/(1 + h*x) - H*x",
            "y": "rho*y*(1 - y) - mu*x*y/(1 + h*x) + delta*y*z - theta*y",
            "z": "tau*z*(1 - x) - omega*z",
        },
    ),
    (
        r"""
$$\frac{dx}{dt} = x(1-x) - \lambda xy - Hx$$
$$\frac{dy}{dt} = \rho y(1-y) - \mu xy + \delta yz - \theta y$$
$$\frac{dz}{dt} = \tau z(1-z) - \omega z$$
(2)
""",
        {
            "x": "x*(1 - x) - lambda*x*y - H*x",
            "y": "rho*y*(1 - y) - mu*x*y + delta*y*z - theta*y",
            "z": "tau*z*(1 - z) - omega*z",
        },
    ),
]


def assert_same(model, typed):
    assert model.states == typed.states
    for rate, expected in zip(model.rates, typed.rates, strict=True):
        assert sp.cancel(parse(rate, typed.parameters) - expected) == 0


@pytest.mark.parametrize(("printed", "rates"), PAPERS, ids=range(len(PAPERS)))
def test_the_papers_equations_can_be_pasted(printed, rates):
    typed = Model(rates)
    assert_same(Model(printed), typed)
    assert_same(Model(re.split(r"(?<=\$\$)\n|(?<=\\\\)\n", printed)), typed)
    assert_same(Model(printed, names=typed.parameters), typed)


@pytest.mark.parametrize(
    "rates",
    [
        [r"\frac{dx}{dt} = rx - xy", r"\frac{\mathrm{d}y(t)}{\mathrm{d}t} = x(t)y(t) - y^2(t)"],
        [r"\dot x = rx - xy,", r"\dfrac{{\rm d}}{{\rm d}t} y = xy - y^{2}. \qquad (1a)"],
        ["dx/dt = r x - x y,  (2.1)", "dy(t)/dt = x y - y²     (2.2)"],
        "x' = r x - x y; y′(t) = x y - y^2",
        "ẋ = r x\n  - x y\nẏ = x y - y^2, x(0) = 5, y(0) > 0",
        r"\left\{\begin{array}{rcl} x' &=& rx \\ && - xy \\[2pt] y^{\prime} &=& xy - y^2 \end{array}\right.",
        r"\begin{cases} \dot{x} = rx - xy, & \\ \dot{y} = xy - y^2. \end{cases}",
        r"\begin{align} \dot{x} &= rx - xy \nonumber \\ \dot{y} &= xy - y^2 \label{b} \end{align}",
        r"$\dot{x} = rx - xy \quad \text{and} \quad \dot{y} = xy - y^2$",
        r"\frac{{dx}}{{d\tau}} = rx\left(\tau\right) - xy, \qquad {dy \over d\tau} = xy - y^2",
        r"{\displaystyle {\begin{aligned}{\frac {dx}{dt}}&=rx-xy,\\{\dot {y}}&=xy-y^{2},\end{aligned}}}",
        r"\left. \begin{aligned} x' &= rx - xy \\ y' &= xy - y^2 \end{aligned} \right\} \hspace{1cm} (3)",
        r"$x' = rx - xy$ $y' = xy - y^2, \quad t > 0 \quad \ldots (2)$",
        [r"\begin{aligned}", r"x' &= rx - xy \\", "", "y' = x y - y^2", r"\end{aligned}", "(2)"],
        {"x": "r x - x y,   (2.1)", "y": r"xy - y^2 \qquad (2.2) \\"},
        {r"\dot{x}": "rx - xy", "dy/dt =": "x y - y^2"},
        {"x(t)": "r x (t) - x y", "y": r"\frac{dy}{dt} = xy - y^2"},
    ],
)
def test_a_left_side_names_the_species(rates):
    assert Model(rates) == Model({"x": "r x - x y", "y": "x y - y^2"})


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        ({"x": "r x - a x x(t - τ)"}, r"delays are not supported. For a product, write x\*\(t - tau\)"),
        ({"x": "r x (1 - x (t − τ₁)/K)"}, "delay"),
        ({"x": "r x(t - 1)"}, "delay"),
        ({"x": "x(t) x (t - d)"}, "delay"),
        ({"x": "x(t - τ(x))"}, "delay"),
        ({"x": "x - E(t - τ) x"}, "delay"),
        ({"x": r"x^2 \left( t - T \right)"}, "delay"),
        ({"x": r"r x_{t-\tau}"}, "delay"),
        ({"x": "x(t - 2)", "t": "1"}, "delay"),
        (["x_{n+1} = r x_n"], "discrete time"),
        (["x(t+1) = r x(t)"], "discrete time"),
        (["xₜ₊₁ = r xₜ"], "discrete time"),
        ([r"\Delta x = r x"], "discrete time"),
        ({"N_{t+1}": "r N_t"}, "discrete time"),
        ({"x": "x[n+1] = r x[n]"}, "discrete time"),
        ([r"\frac{d^2x}{dt^2} = -x"], "higher order"),
        ([r"\ddot{x} = -x"], "higher order"),
        ({"x''": "-x"}, "higher order"),
        ([r"\frac{d^\alpha x}{dt^\alpha} = -x"], "fractional order"),
        ([r"{}^{C}_{0}D_t^{q} x(t) = -x"], "fractional order"),
        ([r"\frac{\partial u}{\partial t} = u"], "partial derivatives"),
        ({"u": r"D \nabla^2 u"}, "partial derivatives"),
        ([r"dx = r x \, dt + \sigma x \, dW"], "stochastic"),
        ([r"x' = y \\ \epsilon \frac{dy}{dt} = x"], "derivative alone"),
        ([r"\frac{1}{N} \frac{dN}{dt} = r"], "derivative alone"),
        ([r"\frac{d \ln N}{dt} = r"], "derivative alone"),
        ([r"\frac{dy}{dx} = y", "x' = x"], "by the species x"),
        (["dx/dt = x", "dy/ds = y"], "same time"),
        (["x' = x - h", "h = q E x"], "must be a derivative"),
        ({"x": "y' = x"}, "not the equation of x"),
        ({"x": "x", "y": r"y - \frac{dx}{dt}"}, "cannot hold a derivative"),
        ({"x": "x", "y": "y - a ẋ"}, "cannot hold a derivative"),
        (["dx/dt = r x (2)"], "equation's number"),
        ({"x": r"\alpha x \, (2a)"}, "equation's number"),
        ("x' = x\ny - 1", "neither an equation"),
        (["x' = x", "y - 1"], "no left side"),
        ({"x": r"\sum_{j=1}^n a_j x"}, "each term"),
        ({"x": "x - f(x, y)"}, "f is an unknown function"),
        ({"x": "r(t) x"}, "unknown function of time.*clock"),
        ({"x": "x(0) - x"}, "starting stock"),
        ({"x": "a (x* - x)"}, "ambiguous"),
        ({"x": r"\epsilon x", "y": r"\varepsilon y"}, "two forms"),
        ([f"x{i}' = 1" for i in range(13)], "limit is 12"),
        ("x' = " + "x + " * 600 + "x", "limit is 2000"),
    ],
)
def test_what_is_no_ordinary_differential_equation_is_named(rates, cause):
    with pytest.raises(ValueError, match=cause):
        Model(rates)


@pytest.mark.parametrize(
    ("rates", "explicit"),
    [
        ({"x": "r x(t)(1 - x(t)/K)"}, "r*x*(1 - x/K)"),
        ({"x": "x - q E(t) x(t)"}, "x - q*E*x"),
        ({"x": "x(t - x)"}, "x*(t - x)"),
        ({"x": "Max (1 - x)"}, "Max*(1 - x)"),
        ({"x": r"E^{a}(t) \ln x(t)"}, "E^a*log(x)"),
        ({"x": "a^x(t) - E²(t)"}, "a^x - E^2"),
        ({"x": "x (2) + Sin^2(x)"}, "2*x + sin(x)^2"),
        ({"x": "r x(1 - t)"}, "r*x*(1 - t)"),
        ({"x": "q x (t - c)"}, "q*x*(t - c)"),
        ({"x": "x(t - d)", "t": "t - x"}, "x*(t - d)"),
        ({"x": "Sqrt(x) + EXP(x) + Ln(x)"}, "sqrt(x) + exp(x) + log(x)"),
        ({"x": "pow(x, 5) + log(x, 10) + log₂(x)"}, "x^5 + log(x)/log(10) + log(x)/log(2)"),
        ({"x": "sin²(x) + a_(12) x"}, "sin(x)^2 + a_12*x"),
    ],
)
def test_a_name_before_a_bracket(rates, explicit):
    assert Model(rates).rates[0] == parse(explicit)


def test_a_product_that_looks_like_a_call_is_noted():
    assert Model({"x": "p(x) x"}).notes == ("p(x) is read as p times (x), not as a function.",)
    assert Model({"x": "H(x - 5)"}).notes
    assert Model({"x": "r x(1 - x) - a(1 + x) - b (x/K)"}).notes == ()


def test_names_split_where_there_is_one_reading():
    model = Model(
        {"x": "rx(1 - x/K) - qEx^2 - a1betax"}, names={"r": 1, "K": 1, "q": 1, "E": 1, "a_1": 1, "β": 1}
    )
    assert_same(model, Model({"x": "r x (1 - x/K) - q E x^2 - a_1 beta x"}))
    assert model.notes[:2] == ("rx is read as r·x.", "qEx is read as q·E·x.")
    assert Model({"x": "rx"}, names=["r", "rx"]).parameters == (sp.Symbol("rx"),)
    assert Model({"x": "rate x"}, names=["r"]) == Model({"x": "rate x"})
    fishery = Fishery(Model({"x": "x - q E x"}), "(pqx - c)E", {"E": (0, 1)}, names=["p", "c"])
    assert fishery.rent == parse("(p q x - c) E")


@pytest.mark.parametrize(
    ("rate", "names", "cause"),
    [
        ("abx", ["a", "b", "ab"], "ab·x or a·b·x"),
        ("Ex", ["E", "E_x"], "E·x or E_x"),
        ("x^ab", ["a", "b"], "exponent"),
        ("e^-2x", ["a"], "exponent"),
        ("a/bx", ["a", "b"], "ambiguous"),
        ("a" * 2000, ["a", "aa"], "may be"),
        ("x", 3, "must be a list"),
    ],
    ids=lambda case: str(case)[:12],
)
def test_names_with_several_readings_are_refused(rate, names, cause):
    with pytest.raises(ValueError, match=cause):
        Model({"x": rate}, names=names)


def test_notes_change_neither_equality_nor_display():
    split, typed = Model({"x": "rx"}, names=["r"]), Model({"x": "r x"})
    assert (split, hash(split), repr(split)) == (typed, hash(typed), repr(typed))


SEASONAL = {"x": "2x(1 - x) - 0.3(1 + sin(2 pi t))"}


def test_a_season_needs_a_clock():
    values = {"pi": float(sp.pi)}
    with pytest.raises(ValueError, match='needs a clock.*"t": "1"'):
        simulate(Model(SEASONAL), values, [0.232], 6)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        path = simulate(Model(SEASONAL | {"t": "1"}), values, [0.232, 0], 6)
        simulate(Model({"x": "x(1 - t) - sin(x)"}), {"t": 0.5}, [1], 1)
    assert path.y[0, -1] == pytest.approx(0.611029, abs=1e-6)


def test_a_frozen_season_gets_a_warning():
    model = Model(SEASONAL)
    assert "freezes the season" in model.notes[0]
    with pytest.warns(UserWarning, match="freezes the season"):
        simulate(model, {"pi": 3.14, "t": 0}, [0.5], 1)
    with pytest.warns(UserWarning, match="freezes the season"):
        Model(SEASONAL, names=["t"])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: equilibria(Model({"x": sp.sympify("x*(1 - x) - E*x")}), {"E": 0.1}), "Euler's number"),
        (lambda: equilibria(Model({"x": sp.sympify("x*(1 - x) - E**2")}), {"E": 0.1}), "Euler's number"),
        (lambda: equilibria(Model({"x": sp.sympify("pi - x")}), {"pi": 10}), "3.14159"),
        (lambda: Model({"x": sp.sympify("-E*x")}, names=["E"]), "Euler's number"),
        (lambda: Model({"x": sp.sympify("-E*x"), "E": "x"}), "Euler's number"),
        (lambda: Fishery(Model({"x": sp.sympify("-E*x")}), "E x", {"E": (0, 1)}), "Euler's number"),
        (lambda: Fishery(Model({"x": "-E x"}), sp.sympify("E*x"), {"E": (0, 1)}), "Euler's number"),
        (lambda: Model({"x": sp.sympify("I - x")}), "imaginary unit"),
        (lambda: Model({"x": sp.sympify("x(1 - x)")}), "before a bracket is a function"),
    ],
)
def test_a_letter_that_sympify_took_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_eulers_number_may_be_meant():
    x = sp.Symbol("x")
    assert equilibria(Model({x: sp.exp(1) - sp.exp(x)}), {})[0].point == pytest.approx([1])
    assert equilibria(Model({x: "exp(1) - E x"}), {"E": 1})[0].point == pytest.approx([float(sp.E)])


def test_pi_in_an_angle_is_the_number_unless_it_is_given_a_value():
    seasonal = Model({"x": "2x(1 - x) - 0.3(1 + sin(2 pi t))", "t": "1"})
    assert simulate(seasonal, {}, [0.232, 0], 6).y[0, -1] == pytest.approx(0.611029, abs=1e-6)
    ramp = Model({"x": "cos(pi t)", "t": "1"})
    assert simulate(ramp, {"pi": 0}, [0, 0], 2).y[0, -1] == pytest.approx(2)
    with pytest.raises(ValueError, match="No value is given for pi"):
        simulate(Model({"x": "pi - x sin(pi)"}), {}, [1], 1)


def test_a_parameter_at_another_time_is_shown_to_be_a_product():
    (note,) = Model({"x": "x (1 - K(t - 1) x)"}).notes
    assert "K(t-1) is read as K times" in note
