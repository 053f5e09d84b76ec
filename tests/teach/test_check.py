import numpy as np
import pandas as pd
import pytest
import sympy as sp

from helpers import Model, check

MODEL = Model({"x": "x(a - x - y)", "y": "y(x - c)"})
VALUES = {"a": 1, "c": 1 / 3}
E, r = sp.symbols("E r", positive=True)


@pytest.mark.parametrize("blank", [..., None, "", " ... ", (..., 1), [], {"x": ...}])
def test_a_blank_answer_says_so(blank):
    feedback = check.equilibrium(blank, MODEL)
    assert not feedback.passed
    assert repr(feedback).startswith("No answer yet.")


@pytest.mark.parametrize(
    "answer",
    [
        ("c", "a - c"),
        ["c", "(a² − c²)/(a + c)"],
        {"y": "a - c", "x": "c"},
        (sp.Symbol("c", real=True), "-c + a"),
    ],
)
def test_any_equivalent_form_passes(answer):
    assert check.equilibrium(answer, MODEL, present=["x", "y"]).passed


@pytest.mark.parametrize("answer", [(0.3333, 0.6667), np.array([1 / 3, 2 / 3]), ("1/3", "a - c"), (1, 0)])
def test_numbers_pass_when_rounded_to_four_digits(answer):
    assert check.equilibrium(answer, MODEL, VALUES).passed


@pytest.mark.parametrize(
    ("answer", "values", "hint"),
    [
        ((0.5, 0.5), {"a": 1, "c": 0.1}, "The second rate is 0.2 here, not 0."),
        ((0.34, 0.66), VALUES, "The second rate is 0.0044 here, not 0."),
        (("c", "a + c"), None, "The first rate is -2 with c = 1, not 0."),
        ((1, 1), None, "The first rate is -1 with a = 1, not 0."),
        (("a", 0), None, "y should not be 0 here."),
        ((2, -1), {"a": 1, "c": 2}, "y is negative"),
        ((1,), None, "Give one value each for x, y"),
        (("c", "a - x"), None, "still holds the unknown x"),
        (("c", "a - k"), None, "uses k"),
        (("c", "a -"), None, "Cannot read"),
        ((np.nan, 1), None, "NaN"),
    ],
)
def test_a_wrong_answer_gets_a_hint(answer, values, hint):
    feedback = check.equilibrium(answer, MODEL, values, present=["x", "y"])
    assert not feedback.passed
    assert hint in feedback.message


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_tolerance_does_not_depend_on_units(unit):
    values = {"a": 3 * unit, "c": unit}
    assert check.equilibrium((unit, 2.0001 * unit), MODEL, values).passed
    assert not check.equilibrium((unit, 2.02 * unit), MODEL, values).passed


def test_solves_takes_equations_and_inequalities():
    conditions = {"the slope": E * (r - 2 * E), "the effort": sp.Gt(E, 0, evaluate=False)}
    assert check.solves("r/2", E, conditions).passed
    assert check.solves(1, E, conditions, {"r": 2, "E": 7}).passed
    assert check.solves(0, E, {"the slope": r - 2 * E}).message == "The slope is 1 with r = 1, not 0."
    assert (
        check.solves(3, E, {"the catch": sp.Eq(E * r, 4)}, {"r": 2}).message == "The catch is 6 here, not 4."
    )
    assert check.solves(3, E, {"the effort": sp.Lt(E, r)}, {"r": 2}).message == (
        "The effort is 3 here, and should be below 2."
    )
    assert check.solves(0, E, {"the cost": 1 / E - r}).message == "The cost is undefined here."


def test_a_formula_may_have_a_rounded_factor():
    top = {"the slope": sp.log(r / E) - 1}
    answers = ["0.3679r", "0.369r", "0.3679", "0.3679r^2"]
    assert [check.solves(answer, E, top).passed for answer in answers] == [True, False, False, False]


def test_satisfies_shows_the_first_hint_that_applies():
    def test(number):
        yield number > 0, "Too small."
        yield number < 2, "Too large."

    assert [check.satisfies(n, test).message for n in (-1, 1, 3)] == ["Too small.", "", "Too large."]
    assert [check.satisfies(n, test).passed for n in (-1, 1, "one")] == [False, True, False]


def test_a_check_that_would_accept_anything_is_refused():
    with pytest.raises(ValueError, match="accept any answer"):
        check.satisfies(1, lambda answer: [])
    with pytest.raises(ValueError, match="tests nothing"):
        check.solves(1, E, {"the slope": r - r})


@pytest.mark.parametrize(
    ("right", "false_part"),
    [
        ("(c, a - c)", ("a - c", "a")),
        ("y* = a - c, x* = c", ("y* = a - c, x*", "x* = a - c, y*")),
        (r"$E^* = \left( c,\, \frac{a^2 - c^2}{a + c} \right)$", ("a + c", "a - c")),
        (r"\begin{pmatrix} c \\ a - c \end{pmatrix}", ("a - c", "c - a")),
        (r"\bar{x} = \frac{1}{3} \approx 0.3333, \quad \bar{y} \approx 6.667 \times 10^{-1}", ("{3}", "{4}")),
    ],
)
def test_an_answer_may_be_pasted_whole(right, false_part):
    assert check.equilibrium(right, MODEL, VALUES, present=["x", "y"]).passed
    assert not check.equilibrium(right.replace(*false_part), MODEL, VALUES, present=["x", "y"]).passed


def test_an_answer_may_be_a_matrix_or_a_pair_in_latex():
    entries = sp.symbols("A B C D")
    conditions = {str(entry): entry - right for entry, right in zip(entries, [-r, -r / 2, 1, 0], strict=True)}
    matrix = r"J = \begin{bmatrix} -r & -\frac{r}{2} \\ 1 & 0 \end{bmatrix}"
    assert check.solves(matrix, entries, conditions).passed
    assert not check.solves(matrix.replace("1 & 0", "0 & 1"), entries, conditions).passed

    u, v = sp.symbols("u v")
    roots = {"the sum": u + v - 2, "the product": u * v - 1 + r}
    assert check.solves(r"1 \pm \sqrt{r}", [u, v], roots).passed
    assert not check.solves(r"1 \pm r", [u, v], roots).passed


def test_a_decimal_comma_is_still_named():
    assert "decimal point" in check.solves("0,5", E, {"the slope": 1 - 2 * E}).message
    assert "decimal point" in check.equilibrium(("0,5", "1"), MODEL).message


def test_a_series_is_read_by_its_labels():
    values = pd.Series(VALUES)
    assert check.equilibrium(pd.Series({"y": 2 / 3, "x": 1 / 3}), MODEL, values).passed
    assert not check.equilibrium(pd.Series({"y": 1 / 3, "x": 2 / 3}), MODEL, values).passed
