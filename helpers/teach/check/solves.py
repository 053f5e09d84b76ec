"""Check that an answer solves equations and inequalities."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from helpers.model import substitute
from helpers.model.inputs import Values, read_symbols
from helpers.model.names import symbols_of
from helpers.teach.check._answer import read_answers, values_without
from helpers.teach.check._condition import meets
from helpers.teach.check.satisfies import Feedback, satisfies


def solves(
    answer: Any, unknowns: Any, conditions: Mapping[str, Any], values: Values | None = None
) -> Feedback:
    """Check that an answer meets conditions, when it is put in for the unknowns.

    A formula must meet them for all positive values of its symbols. A number passes if a change of one part
    in a thousand could close the gap.

    Arguments:
        answer: a number or formula for each unknown: one alone, a list, or a dict as `sp.solve` gives.
            Text or LaTeX may hold them all, as a list, a matrix or equations.
        unknowns: a SymPy symbol, or a list of them.
        conditions: a dict from what a condition measures, in words, to an expression that must vanish, an
            `sp.Eq` or an inequality.
        values: numbers for any of the other symbols.

    Returns Feedback, with `.passed`, and a `.message` on the first condition that fails.

    >>> from helpers import check
    >>> import sympy as sp
    >>> E, r = sp.symbols("E r")
    >>> top = {"the slope of the catch": sp.diff(E * (r - E), E)}
    >>> check.solves("r/2", E, top)
    Right.
    >>> check.solves(1, E, top, {"r": 3})
    Not yet. The slope of the catch is 1 here, not 0.
    """
    unknowns = read_symbols(unknowns, "The unknowns")
    if not isinstance(conditions, Mapping):
        raise ValueError("The conditions must be a dict, as in {'the growth rate': r - q*E}.")
    for name, condition in conditions.items():
        if not isinstance(condition, sp.Expr | sp.Rel) or not condition.has(*unknowns):
            raise ValueError(f"The condition on {name} does not depend on the unknowns, so it tests nothing.")
    known = unknowns + symbols_of(*conditions.values())
    given = values_without(values, unknowns)

    def test(answer: Any) -> Iterator[tuple[bool, str]]:
        for point in read_answers(answer, unknowns, known, given):
            for name, condition in conditions.items():
                yield meets(name, substitute(condition, given), point)

    return satisfies(answer, test)
