"""Catch the values that show a formula to mean something else: a frozen season, or an E that SymPy took."""

import math
import numbers
import warnings
from collections.abc import Iterable
from typing import Any

import sympy as sp

from helpers.model.names import spelling

_SAME_CONSTANT = 1e-3  # relative: 3.14 is meant to be π


class Doubted(tuple[sp.Symbol, ...]):
    """A model's parameters, with what to check when they are given values."""

    season: str = ""  # the name of time, if it is a parameter in an angle
    constants: frozenset[str] = frozenset()  # those of SymPy's that may have been meant as names
    pi_in_angle: bool = False  # if so, it is π unless it is given a value

    def checked(self, given: dict[str, Any]) -> dict[str, Any]:
        """Return the values, after warning of a frozen season and refusing one for a constant of SymPy's."""
        if self.season in given:
            warnings.warn(frozen_season(self.season), stacklevel=1)
        for name in sorted(self.constants & given.keys()):
            value = given[name]
            is_number = isinstance(value, numbers.Real)
            if not is_number or not math.isclose(value, getattr(sp, name), rel_tol=_SAME_CONSTANT):
                raise ValueError(taken_as_constant(name))
        if self.pi_in_angle:
            return {"pi": math.pi} | given
        return given


def with_doubts(
    parameters: Iterable[sp.Symbol], season: str, constants: Iterable[str], pi_in_angle: bool
) -> tuple[sp.Symbol, ...]:
    """Return the parameters, as a plain tuple if there is nothing to check."""
    doubted = Doubted(parameters)
    doubted.season = season
    doubted.constants = frozenset(constants)
    doubted.pi_in_angle = pi_in_angle
    return doubted if season or doubted.constants or pi_in_angle else tuple(doubted)


def season_in(formulas: Iterable[sp.Expr], parameters: Iterable[sp.Symbol], time: str) -> str:
    """Return the name of time if it is a parameter inside a sine or a cosine, and otherwise ""."""
    times = [symbol for symbol in parameters if spelling(symbol) == time]
    angles = sp.Tuple(*formulas).atoms(sp.sin, sp.cos)
    return time if sp.Tuple(*angles).has(*times) else ""


def only_in_angles(formulas: Iterable[sp.Expr], name: str) -> bool:
    """Say whether the formulas hold this name inside a sine or a cosine, and nowhere else."""
    whole = sp.Tuple(*formulas)
    symbols = [symbol for symbol in whole.free_symbols if spelling(symbol) == name]
    blanks = {angle: sp.Dummy() for angle in whole.atoms(sp.sin, sp.cos)}
    return bool(symbols) and not whole.xreplace(blanks).has(*symbols)


def constants_in(formula: Any) -> set[str]:
    """Return the names that `sympify` would have turned into the constants in a SymPy formula."""
    if not isinstance(formula, sp.Expr):
        return set()
    found = set()
    for part in sp.preorder_traversal(formula):
        if part is sp.E or (isinstance(part, sp.exp) and part.exp.is_Integer):  # E**2 is exp(2)
            found.add("E")
        elif part is sp.pi:
            found.add("pi")
    return found - set(map(spelling, formula.free_symbols))


def frozen_season(time: str) -> str:
    return (
        f"{time} is a parameter inside sin or cos, so its value freezes the season. "
        f'If it is time, add a clock: the species "{time}": "1", which starts at 0.'
    )


def taken_as_constant(name: str) -> str:
    meaning = {"E": "Euler's number", "pi": "3.14159...", "I": "the imaginary unit"}[name]
    return (
        f"A formula in SymPy holds {meaning}, which is what sympify makes of the name {name}. "
        f"Give the formula as text, or make {name} with sympy.Symbol."
    )
