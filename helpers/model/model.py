"""A population model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from helpers.model._context import Context
from helpers.model._definitions import (
    checked_parameters,
    declare,
    read_formula,
    read_names,
    require_distinct_letters,
)
from helpers.model._doubts import constants_in
from helpers.model._equations import MAX_SPECIES, Equation, read_equations
from helpers.model.formula import Formula
from helpers.model.inputs import named
from helpers.model.names import by_name, listed, spelling, symbols_of
from helpers.model.series import by_label
from helpers.model.tokens import Source
from helpers.show.typeset import aligned, latex

__all__ = ["MAX_SPECIES", "Model", "typeset_rates"]


@dataclass(frozen=True, init=False, repr=False)
class Model:
    r"""Differential equations for any number of species:

        dx_i/dt = f_i(x_1, ..., x_n)

    Arguments:
        rates: a dict from each species x_i to its rate f_i, as text, LaTeX or SymPy. Or the equations
            themselves, in a list or in one text, with left sides such as dx/dt. Every other name in a rate is
            a parameter. In text, `r x` and `x(1 - x)` are products, while `rx` is one name. In LaTeX, each
            letter is a name.
        labels: a dict from any name to its meaning, for figures and tables.
        names: the names that have values, or the dict of values. A name such as `rx` that is not among them
            is split, if they and the species allow just one reading.

    Attributes:
        states: the species' symbols, in the order given. Every start and every point is in this order.
        rates: the column of the f_i, with exact numbers.
        parameters: the other symbols, sorted by name.
        jacobian: the matrix of the derivatives df_i/dx_j.
        notes: sentences on how the text was read, wherever it might have been meant otherwise.

    >>> from helpers import Model
    >>> model = Model({"x": "r x (1 - x) - x y", "y": "x y - d y"}, labels={"x": "prey"})
    >>> model.states, model.parameters
    ((x, y), (d, r))
    >>> model.jacobian[1, 1]
    -d + x
    >>> model.label("x")
    'prey'
    >>> Model(r"\frac{dN}{dt} = rN \left(1 - \frac{N}{K}\right)")
    Model({'N': 'N*r*(1 - N/K)'})
    >>> Model(["x' = rx - qEx"], names=["r", "q", "E"]).notes
    ('rx is read as r·x.', 'qEx is read as q·E·x.')
    """

    states: tuple[sp.Symbol, ...]
    rates: sp.ImmutableMatrix
    parameters: tuple[sp.Symbol, ...]
    _labels: tuple[tuple[str, str], ...]  # pairs and not a dict, so that a model can be a key of a cache
    notes: tuple[str, ...] = field(compare=False)
    _time: str = field(compare=False)

    def __init__(
        self,
        rates: Mapping[Any, Formula] | Sequence[str] | str,
        labels: Mapping[Any, str] | None = None,
        *,
        names: Iterable[Any] = (),
    ) -> None:
        equations = read_equations(rates)
        labels = by_label(labels)
        if not isinstance(labels, Mapping | None):
            raise ValueError("The labels must be a dict from name to meaning, as in {'x': 'prey'}.")
        written = [equation.rate for equation in equations]
        require_distinct_letters(written)

        # A name means one symbol throughout: the reader's own, if a rate in SymPy has one of that name.
        in_sympy = [rate for rate in written if isinstance(rate, sp.Expr)]
        known = symbols_of(*in_sympy)
        states = declare([equation.species for equation in equations], known, "species")
        species = set(by_name(states))
        valued = read_names(names)
        context = Context(
            by_name([*states, *known]), species | valued, bool(valued), species, _time(equations)
        )

        formulas = []
        constants = set()
        for state, rate in zip(states, written, strict=True):
            formulas.append(read_formula(rate, context, f"The rate of {state}"))
            constants |= constants_in(rate)
        parameters = [symbol for symbol in symbols_of(*formulas) if symbol not in states]

        meanings = named(labels or {})
        vars(self).update(  # a frozen dataclass refuses plain assignment
            states=states,
            rates=sp.ImmutableMatrix(formulas),
            parameters=checked_parameters(parameters, formulas, constants, context),
            notes=tuple(context.notes),
            _labels=tuple((name, str(label)) for name, label in meanings.items()),
            _time=context.time,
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


def _time(equations: list[Equation]) -> str:
    """Return the name of time: t, unless a left side shows another, or t is a species but no clock."""
    shown = sorted({equation.time for equation in equations} - {""})
    if len(shown) > 1:
        raise ValueError(f"The derivatives are by {listed(shown)}, and must all be by the same time.")
    time = shown[0] if shown else "t"
    for species, rate, _ in equations:
        text = rate.text if isinstance(rate, Source) else str(rate)
        if spelling(species) == time and text.strip() not in ("1", "1.0"):
            if time != "t":
                raise ValueError(f"The derivatives are by the species {species}, and must be by time.")
            return ""
    return time


def typeset_rates(model: Model) -> list[tuple[str, str]]:
    """Return the left and the right of each differential equation, in LaTeX."""
    rows = []
    for state, rate in zip(model.states, model.rates, strict=True):
        derivative = r"\frac{d{" + latex(state) + "}}{dt}"
        rows.append((derivative, f"= {latex(rate)}"))
    return rows
