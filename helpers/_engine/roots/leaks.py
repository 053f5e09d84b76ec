"""Equilibria with a stock far too small to search for, which is given as 0.

A switch is never quite off. Under the inflow 1 / (1 + exp(2000 - 5 x)), a species that is all but absent
rests at about 1e-869, and not at 0. So the faces on which such a rate leaks are solved again without it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp
from flint import arb, ctx

from helpers._engine.roots.budget import Budget
from helpers._engine.roots.faces import in_whole_space, solve_each
from helpers._engine.roots.newton import without_cancellation
from helpers._engine.roots.positive import Roots
from helpers._engine.roots.rates import Face, Rate, on_face
from helpers._engine.roots.ratios import Ratio
from helpers._engine.roots.starts import fixed_sign
from helpers._engine.wide_range import arb_value

_LEAST_STOCK = 1e-18  # the search starts from 1e-20 upwards, and may miss a smaller one
_SAME_STOCK = 1e-9  # relative: far more than so small a stock can change another
_BITS = 256  # shows what the least stock adds to an ordinary term


def with_leaks(faces: dict[Face, Roots], rates: list[Rate], states: Sequence[sp.Symbol]) -> dict[Face, Roots]:
    """Add to each face that was searched the states at which its absent species leak too little to matter."""
    leaks = {}
    for face, roots in faces.items():
        species = _leaking(rates, face, states) if roots.searched else []
        if species:
            leaks[face] = species

    def equations_on(face: Face, budget: Budget) -> list[Rate]:
        tight = [rate for k, rate in enumerate(rates) if k not in leaks[face]]
        return [on_face(rate, face, states, budget) for rate in tight]

    faces = dict(faces)
    known = in_whole_space(faces, len(states))
    for face, roots in solve_each(list(leaks), states, equations_on).items():
        points = list(faces[face].points)
        for state in in_whole_space({face: roots}, len(states)):
            stocks = dict(zip(states, state, strict=True))
            negligible = all(_is_negligible(rates[k], states[k], stocks) for k in leaks[face])
            listed = np.isclose(known, state, rtol=_SAME_STOCK, atol=_LEAST_STOCK).all(axis=1).any()
            if negligible and not listed:
                points.append(state[list(face)])
        faces[face] = replace(faces[face], points=sorted(points, key=tuple))
    return faces


def _leaking(rates: list[Rate], face: Face, states: Sequence[sp.Symbol]) -> list[int]:
    """Return the absent species whose rates are not 0 on a face, but may be exponentially small."""
    species = []
    for k, rate in enumerate(rates):
        if k not in face and _can_switch_off(rate):
            left = on_face(rate, face, states, Budget())
            if not isinstance(left, Ratio):
                species.append(k)
    return species


def _can_switch_off(rate: Rate) -> bool:
    if isinstance(rate, Ratio):
        return False
    exponents = [function.exp for function in rate.atoms(sp.exp)]
    return rate.has(sp.tanh) or any(fixed_sign(exponent) <= 0 for exponent in exponents)


def _is_negligible(rate: sp.Expr, absent: sp.Symbol, stocks: dict[sp.Symbol, float]) -> bool:
    """Say whether a stock below the least that is searched for would balance the leak.

    If that stock is negative there is no equilibrium, unless floats cannot tell it from 0.
    """
    rate = without_cancellation(rate)
    numbers = {state: arb(stock) for state, stock in stocks.items()}
    with ctx.workprec(_BITS):
        leak = arb_value(rate, numbers)
        change = arb_value(rate, numbers | {absent: arb(_LEAST_STOCK)}) - leak
        balancing = float(-_LEAST_STOCK * leak / change)
    return 0 <= balancing < _LEAST_STOCK
