"""A population model, and a fishery on it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from helpers.model.formula import Formula, parse, require_supported
from helpers.model.inputs import Values, named, read_exact, read_number, require_type
from helpers.model.names import by_name, spelling, symbols_of
from helpers.model.powers import with_numbers
from helpers.model.tokens import is_name, plain
from helpers.show import typeset

MAX_SPECIES = 12


@dataclass(frozen=True, init=False, repr=False)
class Model:
    """Differential equations for any number of species, as `Model({"x": "r x (1 - x/K)"})`.

    Every other name is a parameter. `labels` says what a name means, for figures and tables.
    """

    states: tuple[sp.Symbol, ...]
    rates: sp.ImmutableMatrix
    parameters: tuple[sp.Symbol, ...]
    _labels: tuple[tuple[str, str], ...] = field(default=())

    def __init__(self, rates: Mapping[Any, Formula], labels: Mapping[Any, str] | None = None) -> None:
        if not isinstance(rates, Mapping) or not rates:
            raise ValueError("A model needs a dict with a rate for each species, as in {'x': 'r*x*(1 - x)'}.")
        if len(rates) > MAX_SPECIES:
            raise ValueError(f"The model has {len(rates)} species, and the limit is {MAX_SPECIES}.")
        if not isinstance(labels, Mapping | None):
            raise ValueError("The labels must be a dict from name to meaning, as in {'x': 'prey'}.")
        known = symbols_of(*[rate for rate in rates.values() if isinstance(rate, sp.Expr)])
        states = _declare(rates, known, "species")
        known = [*states, *known]
        expressions = []
        for state, rate in zip(states, rates.values(), strict=True):
            expressions.append(_read(rate, known, f"The rate of {state}"))
            known += symbols_of(expressions[-1])
        vars(self).update(
            states=states,
            rates=sp.ImmutableMatrix(expressions),
            parameters=tuple(symbol for symbol in symbols_of(*expressions) if symbol not in states),
            _labels=tuple((name, str(label)) for name, label in named(labels or {}).items()),
        )

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The derivative of each rate (a row) by each stock (a column)."""
        return self.rates.jacobian(self.states)

    def label(self, symbol: sp.Symbol | str) -> str:
        """Return the meaning of a species or parameter, or its name if it was given none."""
        return dict(self._labels).get(spelling(symbol), str(symbol))

    def _rows(self) -> list[tuple[str, str]]:
        pairs = zip(self.states, self.rates, strict=True)
        return [
            (rf"\frac{{d{{{typeset.latex(state)}}}}}{{dt}}", f"= {typeset.latex(rate)}")
            for state, rate in pairs
        ]

    def _repr_latex_(self) -> str:
        return typeset.aligned(self._rows())

    def __repr__(self) -> str:
        rates = {str(state): str(rate) for state, rate in zip(self.states, self.rates, strict=True)}
        return f"Model({rates})"


@dataclass(frozen=True, init=False, repr=False)
class Fishery:
    """A model, the rent (profit per unit of time) that it earns, and the bounds of each fleet's effort."""

    model: Model
    rent: sp.Expr
    efforts: tuple[sp.Symbol, ...]
    bounds: tuple[tuple[float, float], ...]
    parameters: tuple[sp.Symbol, ...]

    def __init__(self, model: Model, rent: Formula, efforts: Mapping[Any, tuple[float, float]]) -> None:
        require_type(model, Model, "A fishery needs a Model")
        if not isinstance(efforts, Mapping) or not efforts:
            raise ValueError("A fishery needs a dict with the bounds of each effort, as in {'E': (0, 1)}.")
        expression = _read(rent, model.states + model.parameters, "The rent")
        symbols = symbols_of(model.rates, expression)
        declared = _declare(efforts, symbols, "effort")
        for effort in declared:
            if effort in model.states:
                raise ValueError(f"{effort} is a species, so it cannot be an effort too.")
            if effort not in model.parameters:
                choices = ", ".join(map(str, model.parameters)) or "none"
                raise ValueError(f"The effort {effort} is in no rate. The model's parameters are: {choices}.")
        vars(self).update(
            model=model,
            rent=expression,
            efforts=declared,
            bounds=tuple(map(_read_bounds, declared, efforts.values())),
            parameters=tuple(symbol for symbol in symbols if symbol not in model.states + declared),
        )

    def _repr_latex_(self) -> str:
        limits = [
            (typeset.latex(effort), rf"\in [{low:g}, {high:g}]")
            for effort, (low, high) in zip(self.efforts, self.bounds, strict=True)
        ]
        return typeset.aligned(
            [*self.model._rows(), (r"\text{rent}", f"= {typeset.latex(self.rent)}"), *limits]
        )

    def __repr__(self) -> str:
        efforts = dict(zip(map(str, self.efforts), self.bounds, strict=True))
        return f"Fishery({self.model!r}, rent={str(self.rent)!r}, efforts={efforts})"


def substitute(expression: Any, values: Values) -> Any:
    """Put exact values, by name, into a SymPy expression or matrix, or into each of a list or dict of them.

    Symbols that have no value stay as they are. A long exponent, such as 0.123, stays a decimal.
    """
    if isinstance(expression, Mapping):
        return {key: substitute(entry, values) for key, entry in expression.items()}
    if isinstance(expression, list | tuple):
        return [substitute(entry, values) for entry in expression]
    if not isinstance(expression, sp.Basic | sp.MatrixBase):
        expression = parse(expression)
    given = named(values)
    exact = read_exact([symbol for symbol in symbols_of(expression) if spelling(symbol) in given], given)
    return with_numbers(expression, exact)


def _read(formula: Formula, known: Iterable[sp.Symbol], what: str) -> sp.Expr:
    try:
        expression = parse(formula, known)
    except ValueError as error:
        raise ValueError(f"{what} is not valid. {error}") from None
    require_supported(expression, what)
    return expression


def _declare(names: Iterable[Any], known: Iterable[sp.Symbol], role: str) -> tuple[sp.Symbol, ...]:
    """Return a symbol for each name: the one that the formulas already use, if there is one."""
    index = by_name(known)
    declared: list[sp.Symbol] = []
    for name in names:
        if isinstance(name, str) and (spelling(name) in index or is_name(plain(name).strip())):
            name = sp.Symbol(plain(name).strip())
        if not isinstance(name, sp.Symbol):
            raise ValueError(f"{name!r} cannot name a {role}: use letters, digits and _, as in x or E_1.")
        symbol = index.setdefault(spelling(name), name)
        if symbol in declared:
            raise ValueError(f"The {role} {name} is given twice.")
        declared.append(symbol)
    return tuple(declared)


def _read_bounds(effort: sp.Symbol, bounds: Any) -> tuple[float, float]:
    try:
        low, high = bounds
    except (TypeError, ValueError):
        raise ValueError(
            f"The bounds of {effort} must be a pair (lowest, highest), not {bounds!r}."
        ) from None
    low = read_number(low, f"The lower bound of {effort}")
    high = read_number(high, f"The upper bound of {effort}")
    if low > high:
        raise ValueError(f"The bounds of {effort} are in the wrong order: write ({high:g}, {low:g}).")
    if low < 0:
        raise ValueError(f"The lower bound of {effort} is negative ({low:g}), which an effort cannot be.")
    return low, high
