"""Test one condition at an answer, forgiving the rounding of numbers, and word the hint."""

import sympy as sp

from helpers.model.powers import with_numbers
from helpers.show.numbers import format_number
from helpers.teach._algebra import is_true
from helpers.teach._witness import Point, find_witness

_TOLERANCE = 1e-3  # of each number in an answer, so that four significant digits always pass
_ROUNDING = 1e-12  # of a formula in which a power with a long exponent was rounded
_LONGEST_EXACT_DENOMINATOR = 100  # a factor with a longer one, as in 0.3679 K, is taken to be rounded
_NEARBY = sp.Rational(2, 100)  # far wider than the tolerance, so that a root within that is not missed
_IN_WORDS = {">": "above", ">=": "at least", "<": "below", "<=": "at most", "!=": "other than"}


def meets(name: str, condition: sp.Expr | sp.Rel, point: Point) -> tuple[bool, str]:
    """Return whether the condition is met at the point, and the hint for when it is not."""
    if not isinstance(condition, sp.Rel):
        condition = sp.Eq(condition, 0, evaluate=False)
    subject = name[:1].upper() + name[1:]
    left = with_numbers(condition.lhs, point)
    right = with_numbers(condition.rhs, point)
    if (left - right).has(sp.nan, sp.zoo):
        return False, f"{subject} is undefined here."

    if not isinstance(condition, sp.Eq):
        relation = _IN_WORDS[condition.rel_op]
        hint = f"{subject} is {_shown(left)} here, and should be {relation} {_shown(right)}."
        return is_true(condition.func(left, right)), hint

    witness = find_witness(left, right)
    if witness is None:
        return True, ""
    found, wanted = witness.values
    place = f"with {witness.place}" if witness.point else "here"
    hint = f"{subject} is {found} {place}, not {wanted}."

    gap = condition.lhs - condition.rhs
    if all(map(_may_be_rounded, point.values())):
        return _is_near_a_root(gap, point) and _could_close(left - right, gap, point, _TOLERANCE), hint
    if left.has(sp.Float) or right.has(sp.Float):
        return _could_close(left - right, gap, point, _ROUNDING), hint
    return False, hint


def _shown(side: sp.Expr) -> str:
    if side.is_number:
        return format_number(complex(side), digits=4)
    return str(side)


def _may_be_rounded(value: sp.Expr) -> bool:
    """Say whether this is a number, or a formula with a long decimal for its factor."""
    if value.is_number:
        return True
    factor, _ = value.as_coeff_Mul()
    return factor.is_Rational and factor.q > _LONGEST_EXACT_DENOMINATOR


def _could_close(miss: sp.Expr, gap: sp.Expr, point: Point, tolerance: float) -> bool:
    """Say whether so small a relative change in each unknown u could close the gap g, to first order:

        |g| <= tolerance * (the sum of |u dg/du|)

    `miss` is g at the point. Both sides may still hold parameters, and then it must be so for any values.
    """
    reach = sp.S.Zero
    for unknown, value in point.items():
        if value != 0:
            reach += abs(with_numbers(unknown * gap.diff(unknown), point))
    if reach.has(sp.nan, sp.zoo, sp.oo):
        return False
    excess = sp.Max(abs(miss) - tolerance * reach, 0, evaluate=False)
    return find_witness(excess, sp.S.Zero) is None


def _is_near_a_root(gap: sp.Expr, point: Point) -> bool:
    """Say whether the gap crosses zero or turns nearby. A steep slope alone would pass `_could_close`."""
    for unknown, value in point.items():
        for formula in (gap, gap.diff(unknown)):
            here = with_numbers(formula, point).n()
            if here == 0:
                continue
            for factor in (1 - _NEARBY, 1 + _NEARBY):
                there = with_numbers(formula, point | {unknown: factor * value}).n()
                if not (there / here).is_positive:
                    return True
    return False
