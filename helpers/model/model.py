"""A population model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from helpers.model._definitions import declare, read_formula
from helpers.model.formula import Formula
from helpers.model.inputs import named
from helpers.model.names import spelling, symbols_of
from helpers.show.typeset import aligned, latex

MAX_SPECIES = 12  # equilibria are sought for every subset of the species


@dataclass(frozen=True, init=False, repr=False)
class Model:
    """Differential equations for any number of species:

        dx_i/dt = f_i(x_1, ..., x_n)

    Arguments:
        rates: a dict from each species x_i to its rate f_i, as text or SymPy. Every other name in a rate is
            a parameter. In text, `r x` and `x(1 - x)` are products, while `rx` is one name.
        labels: a dict from any name to its meaning, for figures and tables.

    Attributes:
        states: the species' symbols, in the order given. Every start and every point is in this order.
        rates: the column of the f_i, with exact numbers.
        parameters: the other symbols, sorted by name.
        jacobian: the matrix of the derivatives df_i/dx_j.

    >>> from helpers import Model
    >>> model = Model({"x": "r x (1 - x) - x y", "y": "x y - d y"}, labels={"x": "prey"})
    >>> model.states, model.parameters
    ((x, y), (d, r))
    >>> model.jacobian[1, 1]
    -d + x
    >>> model.label("x")
    'prey'
    """

    states: tuple[sp.Symbol, ...]
    rates: sp.ImmutableMatrix
    parameters: tuple[sp.Symbol, ...]
    _labels: tuple[tuple[str, str], ...]  # pairs and not a dict, so that a model can be a key of a cache

    def __init__(self, rates: Mapping[Any, Formula], labels: Mapping[Any, str] | None = None) -> None:
        if not isinstance(rates, Mapping) or not rates:
            raise ValueError("A model needs a dict with a rate for each species, as in {'x': 'r*x*(1 - x)'}.")
        if len(rates) > MAX_SPECIES:
            raise ValueError(f"The model has {len(rates)} species, and the limit is {MAX_SPECIES}.")
        if not isinstance(labels, Mapping | None):
            raise ValueError("The labels must be a dict from name to meaning, as in {'x': 'prey'}.")

        # A name means one symbol throughout: the reader's own, if a rate in SymPy has one of that name.
        in_sympy = [rate for rate in rates.values() if isinstance(rate, sp.Expr)]
        known = symbols_of(*in_sympy)
        states = declare(rates, known, "species")
        known = [*states, *known]
        formulas = []
        for state, rate in zip(states, rates.values(), strict=True):
            formula = read_formula(rate, known, f"The rate of {state}")
            formulas.append(formula)
            known += symbols_of(formula)

        meanings = named(labels or {})
        vars(self).update(  # a frozen dataclass refuses plain assignment
            states=states,
            rates=sp.ImmutableMatrix(formulas),
            parameters=tuple(symbol for symbol in symbols_of(*formulas) if symbol not in states),
            _labels=tuple((name, str(label)) for name, label in meanings.items()),
        )

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The derivative of each rate (a row) by each stock (a column)."""
        return self.rates.jacobian(self.states)

    def label(self, symbol: sp.Symbol | str) -> str:
        """Return the meaning of a species or parameter, or its name if it was given none."""
        return dict(self._labels).get(spelling(symbol), str(symbol))

    def _repr_latex_(self) -> str:
        return aligned(typeset_rates(self))

    def __repr__(self) -> str:
        rates = {}
        for state, rate in zip(self.states, self.rates, strict=True):
            rates[str(state)] = str(rate)
        return f"Model({rates})"


def typeset_rates(model: Model) -> list[tuple[str, str]]:
    """Return the left and the right of each differential equation, in LaTeX."""
    rows = []
    for state, rate in zip(model.states, model.rates, strict=True):
        derivative = r"\frac{d{" + latex(state) + "}}{dt}"
        rows.append((derivative, f"= {latex(rate)}"))
    return rows
