"""Whether formulas tend to 0 as some stocks vanish, from whichever direction.

A direction is a weight w for each vanishing stock, which is set to TINY**w. Thus x y / (x + y) is tiny for
all weights, while y**2 / x is huge once x has more than twice the weight of y. The arithmetic is Arb's, whose
numbers never underflow and carry their own error, so that rounding cannot pass for a limit of 0.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import sympy as sp
from flint import arb, ctx

from helpers._engine.roots.newton import without_cancellation
from helpers._engine.wide_range import arb_value

_TINY_EXPONENT = -(10**7)  # of 2: so deep that the thousandth root of the stock is still no float
_NEGLIGIBLE = 1e-300  # a value below this is on its way to 0, in any units
_BITS = 1200  # so that rounding error is itself negligible
_WEIGHTS = (1, 2, 3, 4, 1000)  # small ones balance the powers that models have, and the last outruns them
_DRAWS = 200  # of directions: enough to meet every pair of weights


def tends_to_zero(
    formula: sp.Expr, stocks: Mapping[sp.Symbol, float], vanishing: Sequence[sp.Symbol], rounding: float = 0
) -> bool:
    """Say whether the formula comes within `rounding` of 0, while the other `stocks` keep their values.

    It does not if a denominator changes sign between two directions, for then a pole lies between them.
    """
    formula = without_cancellation(formula)
    vanishing = [stock for stock in vanishing if formula.has(stock)]
    denominators = [power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative]
    numbers = {stock: arb(value) for stock, value in stocks.items()}
    signs = set()
    with ctx.workprec(_BITS):
        for weights in _directions(len(vanishing)):
            for stock, weight in zip(vanishing, weights, strict=True):
                numbers[stock] = arb(2) ** (_TINY_EXPONENT * weight)
            if not abs(arb_value(formula, numbers)) < rounding + _NEGLIGIBLE:
                return False
            signs.add(tuple(arb_value(base, numbers) < 0 for base in denominators))
    return len(signs) == 1


@cache
def _directions(size: int) -> list[list[int]]:
    draws = np.random.RandomState(0).choice(_WEIGHTS, (_DRAWS, size))
    return np.unique(draws, axis=0).tolist()
