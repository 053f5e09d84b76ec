"""LaTeX is read as TeX would print it."""

import contextlib

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import Fishery, Model
from helpers.model.formula import parse
from helpers.model.tokens import plain

KNOWN = sp.symbols("a b r t x y K a_1 N_1 N_2 alpha alpha_12 omega K_max L_inf")


@pytest.mark.parametrize(
    ("latex", "typed"),
    [
        (r"\frac{x}{K}", "x/K"),
        (r"\dfrac{a}{b}x + \tfrac12 y + \cfrac{1}{1 + \cfrac ab}", "a x/b + y/2 + b/(a + b)"),
        (r"{a x \over 1 + b x} y", "a x y/(1 + b x)"),
        (r"\frac\alpha K \frac1x", "alpha/(K x)"),
        (r"1\frac{1}{2} x + x^2\frac12 + 3\frac{x}{2}", "3x + x^2/2"),
        (r"$a_1N_1 - \alpha_{12}N_1N_2$", "a_1 N_1 - alpha_12 N_1 N_2"),
        (r"a_{1}N_{1}^{2} + N^2_1 + {N}_{2}", "a_1 N_1^2 + N_1^2 + N_2"),
        (r"\alpha_{1,2} x", "alpha_12 x"),
        (r"$x^2y + x^ab + x^{ab} + x^\alpha y$", "x^2 y + x^a b + x^(a b) + x^alpha y"),
        (r"rx\left(1 - \frac{x}{K_{\max}}\right)", "r x (1 - x/K_max)"),
        (r"rK_{\text{max}} - L_\infty", "r K_max - L_inf"),
        (r"r \Bigl[ x \cdot \big\{ a \times b \big\} \Bigr]", "r x a b"),
        (r"\sqrt{x} + \sqrt[3]{y}a + \sqrt2 b", "x^(1/2) + y^(1/3) a + 2^(1/2) b"),
        (r"r x \ln \frac{K}{x} - \ln x^2 + \log{y} b", "r x log(K/x) - log(x^2) + log(y) b"),
        (r"\ln x \ln y + \log_{10} x + \log_2(y)", "log(x) log(y) + log(x)/log(10) + log(y)/log(2)"),
        (r"\sin \omega t + \cos^2 x + \sin^{2}\left(y\right)", "sin(omega t) + cos(x)^2 + sin(y)^2"),
        (r"\exp\{-ax\} + \exp\left[y\right]", "exp(-a x) + exp(y)"),
        (r"$xe^{-ax}$", "x exp(-a x)"),
        (r"\mathrm{e}^{-5(x - 400)} + {\rm e}^y", "exp(-5(x - 400)) + exp(y)"),
        (r"\mathbf{a}_1 \, \boldsymbol{\alpha} \; \mathrm{K}\!~x", "a_1 alpha K x"),
        (r"$$ a x \\ & - b y . \quad (2.1) $$", "a x - b y"),
        ("$$ a x $$\n(2)", "a x"),
        (r"\begin{equation} a x, \label{eq:1} \tag{3} \end{equation}", "a x"),
        (r"\[ 1.5 \times 10^{-3} x \]", "0.0015 x"),
        (r"\bar{x} + \overline{N_1} + \hat y + \bar{N}_2^2", "x + N_1 + y + N_2^2"),
        (r"x^* y^{*} + N_1^{\ast} + N^\star_2 + x^{*2} + y_*", "x y + N_1 + N_2 + x^2 + y"),
        (r"\frac{2\pi}{\omega}", "2 acos/omega"),
    ],
)
def test_latex_means_what_it_prints(latex, typed):
    expected = parse(typed, KNOWN).subs("acos", sp.pi)
    assert sp.simplify(parse(latex, KNOWN, split=True) - expected) == 0
    assert parse(plain(latex), KNOWN, split=True) == parse(latex, KNOWN, split=True)


@pytest.mark.parametrize(
    ("latex", "cause"),
    [
        (r"\tan x", r"\\tan is not among"),
        (r"\frac{x}", "no argument"),
        (r"\frac{x}{K", "not closed"),
        (r"\alpha}", "not opened"),
        (r"\ln x y", "where the argument of ln ends"),
        (r"\ln K/x", "where the argument of ln ends"),
        (r"\sin^{-1} x", "inverse"),
        (r"\alpha x^23", "ambiguous"),
        (r"\alpha - 2e-3y", "ambiguous"),
        (r"\alpha x^{(1)}", "label"),
        (r"\alpha/bx", "ambiguous"),
        (r"\max\{0, x - 5\}", "max is not one of the functions"),
        (r"\int_0^t x \, ds", "integrals"),
        (r"\begin{cases} x & x < 5 \\ 0 & x \geq 5 \end{cases}", "conditions"),
        (r"a x \\ b y", "one formula"),
        (r"\phi x - \varphi y", "two forms"),
        (r"\mathcal{R} x - R", "two forms"),
        (r"\overline{x + y}", "only on one letter"),
        ("\frac{x}{K}", "backslash of LaTeX was lost"),
        ("x - \tau x", "backslash of LaTeX was lost"),
        ("\\mu x - \nu x", "backslash of LaTeX was lost"),
        (r"\sqrt{" * 200 + "x" + "}" * 200, "nest more than 20"),
        (r"\bar" * 400 + " x", "nest more than 20"),
        (r"\alpha^{51}", "exponent"),
        (r"\alpha + " + "9" * 301, "digits"),
    ],
)
def test_latex_that_is_unclear_or_unsupported_is_refused(latex, cause):
    with pytest.raises(ValueError, match=cause):
        parse(latex)


def test_a_matrix_is_a_list_of_entries():
    assert plain(r"\begin{pmatrix} -1 & 0 \\ 2 & -3 \end{pmatrix}").replace(" ", "") == "-1,0,2,-3"


def test_a_name_with_a_bar_of_its_own_keeps_it():
    x, bar, star = sp.symbols("x xbar x^*")
    assert parse(r"\bar{x} - x + x^{*}", [x, bar, star], split=True) == bar - x + star


def test_a_bar_or_a_star_in_a_rate_is_a_constant():
    model = Model({"x": r"a(\bar{x} - x) + b(x^* - x)"}, names=["a", "b"])
    assert len(model.parameters) == 4
    assert model.jacobian[0, 0] == -sp.Symbol("a") - sp.Symbol("b")


def test_words_in_latex_stay_whole():
    model = Model({"fish": r"rfish - \frac{\mathrm{TAC} fish}{K_{max}} - theta mu"})
    assert set(map(str, model.parameters)) == {"r", "TAC", "K_max", "theta", "m", "u"}


def test_e_is_eulers_number_unless_it_has_a_value():
    x, e = sp.symbols("x e")
    assert Model({"x": r"$e^{-x}$"}).rates[0] == sp.exp(-x)
    assert Model({"x": "xe^{-x}"}, names=["r"]).rates[0] == x * sp.exp(-x)
    assert Model({"x": r"$e^2 x$"}).rates[0] == e**2 * x
    assert Model({"x": "e^{-x}"}).rates[0] == e**-x
    valued = Model({"x": r"e^{-x} + \mathrm{e}^{x}"}, names=["e"])
    assert valued.rates[0] == e**-x + sp.exp(x)
    assert "e has a value" in valued.notes[0]


def test_pi_is_a_number_only_in_an_angle():
    assert Model({"x": r"\sin(2\pi t)", "t": "1"}).parameters == ()
    assert Model({"x": r"\pi x"}).parameters == (sp.Symbol("π"),)


def test_a_rent_may_be_latex_with_a_left_side():
    model = Model({"x": "r x - q E_1 x"})
    pasted = Fishery(model, r"$$\pi(x, E_1) = (pqx(t) - c)E_1(t) \quad (6.4)$$", {"E_1": (0, 1)})
    assert pasted == Fishery(model, "(p q x - c) E_1", {"E_1": (0, 1)})
    assert "pqx is read as p·q·x." in pasted.notes


SYMBOLS = sp.symbols("x y K a_1 alpha beta_12 N_2 E", positive=True)
POINT = {symbol: sp.Rational(3 + 2 * i, 7 + i) for i, symbol in enumerate(SYMBOLS)}
POSITIVE = st.recursive(
    st.sampled_from([*SYMBOLS, sp.Integer(2), sp.Integer(13), sp.Rational(2, 3)]),
    lambda inner: (
        st.builds(sp.Add, inner, inner)
        | st.builds(sp.Mul, inner, inner)
        | st.builds(lambda p, q: p / q, inner, inner)
        | st.builds(sp.Pow, inner, st.sampled_from([2, -1, sp.S.Half, sp.Rational(1, 3), SYMBOLS[4]]))
        | st.builds(lambda p: sp.exp(-p * SYMBOLS[0]), inner)
        | st.builds(lambda p: sp.log(1 + p), inner)
        | st.builds(lambda p: sp.tanh(p) ** 2, inner)
    ),
    max_leaves=5,
)
STYLES = st.fixed_dictionaries(
    {
        "mul_symbol": st.sampled_from([None, "dot", "times"]),
        "ln_notation": st.booleans(),
        "root_notation": st.booleans(),
        "mode": st.sampled_from(["equation", "equation*"]),
    }
)


@settings(max_examples=150)
@given(POSITIVE, POSITIVE, STYLES)
def test_reads_back_the_latex_that_sympy_prints(gain, loss, style):
    expression = gain - loss
    try:
        found = parse(sp.latex(expression, **style), SYMBOLS)
    except ValueError as error:
        assert "nest more than 4" in str(error)
        return
    assert float(found.evalf(subs=POINT)) == pytest.approx(float(expression.evalf(subs=POINT)), abs=1e-12)


COMMANDS = r"""
    \frac \over \sqrt \ln \sin \alpha \bar \dot \mathrm \left( \right) \\ \quad \cdot \pi \text \mathcal
    \frac{dx}{dt}= \dot{y}= x(t) (t-\tau) \begin{cases} \end{cases} (2.1) ^{50}
"""
PIECES = [*"xyte{}{}()[]^_ 12+-/=&$',*²ⁿ₁½\n\u0304", *COMMANDS.split()]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.sampled_from([(), ("a", "alpha")]))
def test_any_latex_gives_a_model_or_a_value_error(text, names):
    for rates in ({"x": text}, text, "x' = " + text, {text: "1"}):
        with contextlib.suppress(ValueError):
            model = Model(rates, names=names)
            assert model.rates.free_symbols <= {*model.states, *model.parameters}
            assert not model.rates.has(sp.nan, sp.zoo, sp.I, sp.Float)
