"""The shortcut to a derivative against SymPy's own."""

import pytest
import sympy as sp

from helpers._engine.formulas import derivative

x, y, a = sp.symbols("x y a", positive=True)


@pytest.mark.parametrize(
    "formula",
    [
        sp.Integer(3),
        a,
        x,
        1 - a * x - 2 * y,
        a * x * (1 - x / y),
        2 * a * (x + y) ** 2,
        a * y * sp.log(a / x) + sp.exp(y),
        -a * x * y / (1 + x),
        y * (x**a + 2 * (x - y)),
    ],
)
def test_a_derivative_is_the_very_expression_that_sympy_gives(formula):
    for variable in (x, y):
        assert derivative(formula, variable) == formula.diff(variable)
