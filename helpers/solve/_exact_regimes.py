"""Solve the regimes exactly where their equations allow it, so that no root is missed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from helpers._inputs import rational, read_exact
from helpers.solve._regimes import Trials, admissible, break_even, regimes, search
from helpers.solve._roots import positive_roots
from helpers.solve._setting import Setting


def exact_break_even(setting: Setting, values: Mapping[Any, Any]) -> tuple[Trials, bool, bool]:
    """Return the states where each free effort breaks even, whether that is all, and whether all are isolated."""
    fishery, formulas, cases = setting.fishery, setting.formulas, regimes(setting)
    if formulas.linear_growth and formulas.linear_margins:
        return search(setting, break_even, cases, linear=True), True, True
    symbols, exact = (*fishery.model.states, *fishery.efforts), read_exact(fishery.parameters, values)
    equations = [formula.xreplace(exact) for formula in (*formulas.growth, *formulas.margins)]
    if not all(sp.S(equation).is_rational_function(*symbols) for equation in equations):
        return search(setting, break_even, cases, linear=False), False, True
    found, complete, isolated = cases[:0], True, True
    origin = np.append(np.zeros(setting.n), setting.low)
    for i, (z, moving) in enumerate(zip(cases.z, cases.moving, strict=True)):
        rule = {
            s: s + rational(o) if m else rational(x)
            for s, x, o, m in zip(symbols, z, origin, moving, strict=True)
        }
        system = [
            sp.S(sp.S(equation).xreplace(rule)) for equation, m in zip(equations, moving, strict=True) if m
        ]
        if any(
            equation.has(sp.nan, sp.zoo, sp.oo, -sp.oo) or equation.is_number and equation != 0
            for equation in system
        ):
            continue
        if not system:
            found += cases[[i]]
            continue
        roots = positive_roots(system, [s for s, m in zip(symbols, moving, strict=True) if m])
        complete, isolated = complete and roots.complete, isolated and roots.isolated
        for point in roots.points:
            state = cases[[i]]
            state.z[0, moving] = origin[moving] + point
            found += state
    return admissible(setting, found), complete and isolated, isolated
