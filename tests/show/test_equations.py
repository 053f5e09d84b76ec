import sympy as sp

from helpers import Equations


def test_equations_are_typeset_and_rounded():
    a = sp.Symbol("alpha")
    shown = Equations({"x^*": a / 2, a: 1 / 3})
    assert repr(shown) == "x^* = alpha/2\nalpha = 0.333333"
    assert r"x^{*} &= \frac{\alpha}{2}" in shown._repr_latex_()
