import pytest
import sympy as sp

from helpers.show.typeset import latex

K, a, x, y = sp.symbols("K a x y")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (x - K, "x - K"),
        (-K - a + x + y, "x - K - a + y"),
        (-K - x, "- K - x"),
        (a / (x - K), r"\frac{a}{x - K}"),
        (sp.exp(y * (x - K)) - a, r"e^{y \left(x - K\right)} - a"),
        (sp.Add(-K, x - a, evaluate=False), r"- K - \left(a - x\right)"),
    ],
)
def test_print_add_opens_a_sum_with_a_positive_term(formula, expected):
    """This breaks if SymPy stops calling `_print_Add`, or if its own no longer takes order="none"."""
    assert latex(formula) == expected
