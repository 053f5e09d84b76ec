import contextlib

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import Model
from helpers.model.formula import parse

a, b, e, g, x, y, r, K = sp.symbols("a b e g x y r K")
alpha, alpha12, N1 = sp.symbols("α α12 N1")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2x", 2 * x),
        ("x(1 - x)", x * (1 - x)),
        ("(1 - x)(2 - y)", (1 - x) * (2 - y)),
        ("r x [1 - x/K]", r * x * (1 - x / K)),
        ("x^2y", x**2 * y),
        ("-x^2", -(x**2)),
        ("x**-1", 1 / x),
        ("2^3^2", 512),
        ("a/b/x", a / b / x),
        ("a/b*x", a * x / b),
        ("a - -b", a + b),
        ("r·x⋅(1 − x∕K) – x×y", r * x * (1 - x / K) - x * y),
        ("x² + y⁻¹", x**2 + 1 / y),
        ("𝑟𝑥".replace("𝑟", "𝑟 "), r * x),
        ("αx", alpha * x),
        ("α₁₂N₁", alpha12 * N1),
        ("½x", x / 2),
        ("√(x)", sp.sqrt(x)),
        ("1.5e-3x", sp.Rational(3, 2000) * x),
        ("2E-05", sp.Rational(2, 10**5)),
        ("2e - x", 2 * e - x),
        (".1 + 0.2", sp.Rational(3, 10)),
        ("x\u00a0+\n\ty\u200b", x + y),
        ("1 - exp(-5x)", 1 - sp.exp(-5 * x)),
        ("r x ln(K/x)", r * x * sp.log(K / x)),
        ("x^0.5", sp.sqrt(x)),
        ("exp(2 log(x) + y)", x**2 * sp.exp(y)),
    ],
)
def test_reads_what_people_type(text, expected):
    assert parse(text) == expected


NAMES = "E I N S Q O pi beta gamma lambda zeta if None print log re E_1 x_ _k"


@pytest.mark.parametrize("name", NAMES.split())
def test_any_name_is_a_plain_symbol(name):
    assert parse(f"{name}*x + 1") == sp.Symbol(name) * x + 1


def test_a_name_before_a_bracket_is_a_product():
    assert parse("gamma(1 - x)") == sp.Symbol("gamma") * (1 - x)


def test_a_root_of_high_order_is_rounded_not_expanded():
    assert float(parse("(12x)^0.123456789").subs(x, 2)) == pytest.approx(24**0.123456789, rel=1e-14)


def test_names_resolve_to_known_symbols_in_either_spelling():
    known = sp.Symbol("alpha", positive=True)
    assert parse("α + alpha", [known]) == parse(2 * sp.Symbol("α"), [known]) == 2 * known


def test_a_papers_run_of_letters_splits_only_on_request():
    assert parse("beg^2", [b, e, g], split=True) == b * e * g**2
    assert parse("bed", [b, e, g], split=True) == sp.Symbol("bed")
    assert parse("a1 + N_1", [a, sp.Symbol("a_1"), N1], split=True) == sp.Symbol("a_1") + N1
    assert parse("beg", [b, e, g]) == sp.Symbol("beg")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x +", "missing at the end"),
        ("x * / y", "missing before"),
        ("(x", "not closed"),
        ("(x]", "not closed"),
        ("x)", "not opened"),
        ("0,5x", "decimal point"),
        ("x = 2", "right-hand side"),
        (r"\binom{x}{K}", r"\\binom is not among the LaTeX commands"),
        ("x 2", "operator is missing"),
        ("1.2.3", "operator is missing"),
        ("x/2y", "ambiguous"),
        ("0.01E1 x", "ambiguous"),
        ("0.5E-2x", "ambiguous"),
        ("max(x)", "not one of the functions"),
        ("log x", "needs brackets"),
        ("√x", "needs brackets"),
        ("x/(y - y)", "division by zero"),
        ("log(-1)", "not a real number"),
        ("(-8)^(1/7)", "not a real number"),
        ("x+" * 1000 + "x", "limit is 2000"),
        ("(" * 500 + "x" + ")" * 500, "nest more than 20"),
        ("x^" * 500 + "x", "nest more than 20"),
        ("tanh(" * 9 + "x" + ")" * 9, "nest more than 4"),
        ("9^9^9", "exponent"),
        ("((x + 1)^20 + 1)^20", "exponent"),
        ("2^(x + 1e9)", "exponent"),
        ("exp(1e200 log(2))", "exponent"),
        ("exp(exp(exp(9)))", "ordinary size"),
        ("1e999999999", "digits"),
        ("((9^50)^50)^50", "digits"),
    ],
)
def test_names_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text)


def test_text_is_never_executed(tmp_path):
    mark = tmp_path / "mark"
    with pytest.raises(ValueError, match="cannot be in a formula"):
        parse(f"open('{mark.as_posix()}', 'w')")
    assert not mark.exists()
    assert parse("exit(1)") == sp.Symbol("exit")


PIECES = [
    *"xyE+-*/^()[]()  .,0129α²−√_",
    "**",
    "exp(",
    "log(",
    "sqrt(",
    "tanh(",
    "sin(",
    "1e9",
    "0.123",
    "^50",
]
ATOMS = st.sampled_from(["x", "y", "0", "1", "2", "-3", "49", "0.123456789", "1e250", "7/3"])
WELL_FORMED = st.recursive(
    ATOMS,
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["exp", "log", "sqrt", "tanh", "cos"]), inner)
    ),
    max_leaves=12,
)


@settings(max_examples=600)
@given(st.text(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | WELL_FORMED)
def test_any_text_gives_a_model_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        model = Model({"x": text})
        assert model.rates[0].free_symbols <= {*model.states, *model.parameters}
        assert not model.rates.has(sp.nan, sp.zoo, sp.I, sp.Float)


RATIONAL = st.recursive(
    st.sampled_from([x, y, K]) | st.integers(1, 9).map(sp.Integer),
    lambda inner: (
        st.builds(lambda p, q: p + q, inner, inner)
        | st.builds(lambda p, q: p - q, inner, inner)
        | st.builds(lambda p, q: p * q, inner, inner)
        | st.builds(lambda p, q: p / (q**2 + 1), inner, inner)
    ),
    max_leaves=8,
)


@given(RATIONAL)
def test_reads_back_what_sympy_prints(expression):
    point = {x: sp.Rational(3, 7), y: sp.Rational(5, 11), K: sp.Rational(13, 3)}
    assert parse(str(expression)).subs(point) == expression.subs(point)
