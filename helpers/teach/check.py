"""Exercise checks. Each tests the property that an answer must have, so any equivalent form passes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import Model, substitute
from helpers.model.formula import parse
from helpers.model.inputs import Values, as_list, find_symbol, named, read_symbols, require_type
from helpers.model.names import by_name, spelling, symbols_of
from helpers.model.powers import with_numbers
from helpers.show.numbers import format_number
from helpers.show.typeset import markdown_text
from helpers.teach._algebra import find_witness, is_true

__all__ = ["equilibrium", "satisfies", "solves"]

_TOLERANCE = 1e-3  # of each number in an answer, so that four significant digits always pass
_ROUNDING = 1e-12  # of a formula in which a power with a long exponent was rounded
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_Tests = Iterator[tuple[Any, str]]


@dataclass(frozen=True, repr=False)
class Feedback:
    """What a check says. `.passed` is true only of a right answer."""

    passed: bool
    _heading: str
    message: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self._heading} {self.message}".strip()

    def _repr_markdown_(self) -> str:
        return f"> **{self._heading}** {markdown_text(self.message)}".strip()


def satisfies(answer: Any, test: Callable[[Any], Iterable[tuple[Any, str]]]) -> Feedback:
    """Check an answer with a function that yields (condition, hint) pairs. The first that fails is shown."""
    if not callable(test):
        raise ValueError("The answer comes first, and then a function that yields (condition, hint) pairs.")
    if _is_blank(answer):
        return Feedback(False, "No answer yet.", "Put yours in place of the dots, and run the cell again.")
    tested = 0
    try:
        for condition, hint in test(answer):
            if not is_true(condition):
                return Feedback(False, "Not yet.", hint)
            tested += 1
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        cause = str(error) if isinstance(error, ValueError) else f"That is not the form asked for ({error})."
        return Feedback(False, "Not yet.", cause)
    if not tested:
        raise ValueError("The test yields no condition, so it would accept any answer.")
    return Feedback(True, "Right.", "")


def solves(
    answer: Any, unknowns: Any, conditions: Mapping[str, Any], values: Values | None = None
) -> Feedback:
    """Check that an answer for the unknowns meets conditions, each named by what it measures.

    A condition is an expression that must vanish, an `sp.Eq`, or an inequality.
    """
    unknowns = read_symbols(unknowns, "The unknowns")
    if not isinstance(conditions, Mapping):
        raise ValueError("The conditions must be a dict, as in {'the growth rate': r - q*E}.")
    for name, condition in conditions.items():
        if not isinstance(condition, sp.Expr | sp.Rel) or not condition.has(*unknowns):
            raise ValueError(f"The condition on {name} does not depend on the unknowns, so it tests nothing.")
    known = [*unknowns, *symbols_of(*conditions.values())]
    given = _without(values, unknowns)

    def test(answer: Any) -> _Tests:
        point = _read(answer, unknowns, known, given)
        for name, condition in conditions.items():
            yield _meets(name, substitute(condition, given), point)

    return satisfies(answer, test)


def equilibrium(
    answer: Any, model: Model, values: Values | None = None, *, present: Sequence[Any] | None = None
) -> Feedback:
    """Check a non-negative equilibrium, in numbers or symbols. `present` lists the species that it holds."""
    require_type(model, Model, "The answer comes first, and then a Model")
    names = [] if present is None else as_list(present)
    wanted = [find_symbol(name, model.states, "a species of the model") for name in names]
    given = _without(values, model.states)

    def test(answer: Any) -> _Tests:
        point = _read(answer, model.states, model.states + model.parameters, given)
        for state, stock in point.items():
            if present is not None:
                absent = find_witness(stock, sp.S.Zero) is None
                hint = f"{state} should not be 0 here." if absent else f"{state} should be 0 here."
                yield absent != (state in wanted), hint
            if stock.is_number:  # a real root may be written with i, as by Cardano's formula
                stock, imaginary = stock.n().as_real_imag()
                yield abs(complex(imaginary)) <= 1e-12 * abs(complex(stock)), f"{state} is not a real number."
            yield not stock.is_negative, f"{state} is negative, which a population cannot be."
        for i, rate in enumerate(substitute(model.rates, given)):
            name = f"the {_ORDINALS[i]} rate" if i < len(_ORDINALS) else f"the rate of {model.states[i]}"
            yield _meets(name, rate, point)

    return satisfies(answer, test)


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple | dict):
        return not answer or any(map(_is_blank, answer.values() if isinstance(answer, dict) else answer))
    return answer is None or answer is ... or isinstance(answer, str) and not answer.strip(" .…")


def _without(values: Values | None, unknowns: Sequence[sp.Symbol]) -> dict[str, Any]:
    return {name: value for name, value in named(values or {}).items() if name not in by_name(unknowns)}


def _read(
    answer: Any, unknowns: Sequence[sp.Symbol], known: Sequence[sp.Symbol], values: Values
) -> dict[sp.Symbol, sp.Expr]:
    """Return the answer by unknown, from a list, a dict as `sp.solve` gives, or a single formula."""
    if isinstance(answer, Mapping):
        answer = [named(answer)[name] for name in by_name(unknowns) if name in named(answer)]
    if isinstance(answer, np.ndarray):
        answer = answer.ravel().tolist()
    entries = list(answer) if isinstance(answer, list | tuple | sp.MatrixBase | sp.Tuple) else [answer]
    if len(entries) != len(unknowns):
        wanted = ", ".join(map(str, unknowns))
        raise ValueError(
            f"Give one value each for {wanted}: that is {len(unknowns)}, and you gave {len(entries)}."
        )
    names = [*known, *map(sp.Symbol, values)]
    formulas = [substitute(parse(entry, names, split=True), values) for entry in entries]
    for symbol in symbols_of(*formulas):
        if symbol in unknowns:
            raise ValueError(f"Your answer still holds the unknown {symbol}.")
        if spelling(symbol) not in by_name(known):
            raise ValueError(f"Your answer uses {symbol}, which the right one does not need.")
    return dict(zip(unknowns, formulas, strict=True))


def _meets(name: str, condition: sp.Expr | sp.Rel, point: dict[sp.Symbol, sp.Expr]) -> tuple[bool, str]:
    """Test one condition at the answer, and word the hint for when it fails."""
    relation = condition if isinstance(condition, sp.Rel) else sp.Eq(condition, 0, evaluate=False)
    subject = name[:1].upper() + name[1:]
    left, right = (with_numbers(side, point) for side in relation.args)
    if (left - right).has(sp.nan, sp.zoo):
        return False, f"{subject} is undefined here."
    if not isinstance(relation, sp.Eq):
        words = {">": "above", ">=": "at least", "<": "below", "<=": "at most", "!=": "other than"}
        left_text, right_text = (
            format_number(complex(x), 4) if x.is_number else str(x) for x in (left, right)
        )
        hint = f"{subject} is {left_text} here, and should be {words[relation.rel_op]} {right_text}."
        return is_true(relation.func(left, right)), hint
    witness = find_witness(left, right)
    if witness is None:
        return True, ""
    place = f"with {witness.place}" if witness.point else "here"
    hint = f"{subject} is {witness.values[0]} {place}, not {witness.values[1]}."
    numerical = all(map(_may_be_rounded, point.values()))
    if not numerical and not left.has(sp.Float) and not right.has(sp.Float):
        return False, hint
    # A rounded number passes if changing it by the tolerance could close the gap.
    gap = relation.lhs - relation.rhs
    changes = [abs(with_numbers(gap.diff(u) * u, point)) for u in point if point[u] != 0]
    slack = (_TOLERANCE if numerical else _ROUNDING) * sp.Add(*changes)
    if slack.has(sp.nan, sp.zoo, sp.oo) or numerical and _far_from_zero(gap, point):
        return False, hint
    return find_witness(sp.Max(abs(left - right) - slack, 0, evaluate=False), sp.S.Zero) is None, hint


def _may_be_rounded(value: sp.Expr) -> bool:
    """Say whether this is a number, or a formula with a long decimal for its factor, such as 0.3679 K."""
    factor = value.as_coeff_Mul()[0]
    return bool(value.is_number or factor.is_Rational and factor.q > 100)


def _far_from_zero(gap: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> bool:
    """Say whether the gap neither crosses zero nor turns within 2% of the point. A steep slope hides that."""
    for unknown, value in point.items():
        nearby = [point | {unknown: value * sp.Rational(share, 100)} for share in (98, 102)]
        for formula in (gap, gap.diff(unknown)):
            here, *there = (with_numbers(formula, at).n() for at in (point, *nearby))
            if here != 0 and not all((other / here).is_positive for other in there):
                return False
    return True
