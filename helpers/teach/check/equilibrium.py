"""Check that an answer is an equilibrium of a model."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from helpers.model import Model, substitute
from helpers.model.inputs import Values, as_list, find_symbol, require_type
from helpers.teach._witness import Point, find_witness
from helpers.teach.check._answer import read_answers, values_without
from helpers.teach.check._condition import meets
from helpers.teach.check.satisfies import Feedback, satisfies

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_ROUNDING = 1e-12  # an imaginary part this small, beside the real one, is rounding error


def equilibrium(
    answer: Any, model: Model, values: Values | None = None, *, present: Sequence[Any] | None = None
) -> Feedback:
    """Check that stocks x are an equilibrium of dx/dt = f(x): that f(x) = 0, and no stock is negative.

    A formula must give f(x) = 0 for all positive values of its symbols. A number passes if a change of one
    part in a thousand could close the gap.

    Arguments:
        answer: a number or formula for each species: a list in the order of `model.states`, or a dict.
            Text or LaTeX may hold them all, as in "(c, a - c)" or "y* = a - c, x* = c".
        model: the Model.
        values: numbers for any of its parameters.
        present: the species that the equilibrium must hold, and no others. With None, any will do.

    Returns Feedback, with `.passed`, and a `.message` on the first thing that is wrong.

    >>> from helpers import Model, check
    >>> model = Model({"x": "x (a - x - y)", "y": "y (x - c)"})
    >>> check.equilibrium(("c", "a - c"), model)
    Right.
    >>> check.equilibrium(("a", 0), model, present=["x", "y"])
    Not yet. y should not be 0 here.
    """
    require_type(model, Model, "The answer comes first, and then a Model")
    if present is not None:
        present = [find_symbol(name, model.states, "a species of the model") for name in as_list(present)]
    given = values_without(values, model.states)

    def test(answer: Any) -> Iterator[tuple[bool, str]]:
        for point in read_answers(answer, model.states, model.states + model.parameters, given):
            yield from test_one(point)

    def test_one(point: Point) -> Iterator[tuple[bool, str]]:
        for species, stock in point.items():
            if present is not None:
                yield _has_presence(species, stock, species in present)
            yield from _is_population(species, stock)
        for i, rate in enumerate(substitute(model.rates, given)):
            yield meets(_name_of_rate(model, i), rate, point)

    return satisfies(answer, test)


def _has_presence(species: sp.Symbol, stock: sp.Expr, wanted: bool) -> tuple[bool, str]:
    is_zero = find_witness(stock, sp.S.Zero) is None
    if wanted:
        return not is_zero, f"{species} should not be 0 here."
    return is_zero, f"{species} should be 0 here."


def _is_population(species: sp.Symbol, stock: sp.Expr) -> Iterator[tuple[bool, str]]:
    if stock.is_number:  # a real root may be written with i, as by Cardano's formula
        stock, imaginary = stock.n().as_real_imag()
        is_real = abs(complex(imaginary)) <= _ROUNDING * abs(complex(stock))
        yield is_real, f"{species} is not a real number."
    yield not stock.is_negative, f"{species} is negative, which a population cannot be."


def _name_of_rate(model: Model, i: int) -> str:
    if i < len(_ORDINALS):
        return f"the {_ORDINALS[i]} rate"
    return f"the rate of {model.states[i]}"
