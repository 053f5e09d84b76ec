"""A fishery: a model, with its fleets and what they earn."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from helpers.model._context import Context
from helpers.model._definitions import checked_parameters, declare, read_formula, read_names
from helpers.model._doubts import Doubted, constants_in, taken_as_constant
from helpers.model._equations import read_rent
from helpers.model.formula import Formula
from helpers.model.inputs import read_number, require_type
from helpers.model.model import Model, typeset_rates
from helpers.model.names import by_name, listed, spelling, symbols_of
from helpers.model.series import by_label
from helpers.show.typeset import aligned, latex


@dataclass(frozen=True, init=False, repr=False)
class Fishery:
    """A model in which some parameters are the efforts E of fleets, and the rent that these earn:

        dx/dt = f(x, E),    rent = R(x, E),    lowest_k <= E_k <= highest_k

    Arguments:
        model: the Model, whose rates f hold the efforts.
        rent: the profit R per unit of time, as text, LaTeX or SymPy.
        efforts: a dict from each effort to its (lowest, highest) value.
        names: the names that have values, by which to split those that run together, as in a Model.

    Attributes:
        model: as given.
        rent: R in SymPy, with exact numbers.
        efforts: the efforts' symbols, in the order given.
        bounds: the (lowest, highest) of each effort.
        parameters: the symbols of f and R that are neither species nor efforts, sorted by name.
        notes: the model's notes on how its text was read, and then those on the rent.

    >>> from helpers import Fishery, Model
    >>> model = Model({"x": "r x (1 - x/K) - q E x"})
    >>> fishery = Fishery(model, rent="(p q x - c) E", efforts={"E": (0, 60)})
    >>> fishery.efforts, fishery.bounds
    ((E,), ((0.0, 60.0),))
    >>> fishery.parameters
    (K, c, p, q, r)
    """

    model: Model
    rent: sp.Expr
    efforts: tuple[sp.Symbol, ...]
    bounds: tuple[tuple[float, float], ...]
    parameters: tuple[sp.Symbol, ...]
    notes: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        model: Model,
        rent: Formula,
        efforts: Mapping[Any, tuple[float, float]],
        *,
        names: Iterable[Any] = (),
    ) -> None:
        require_type(model, Model, "A fishery needs a Model")
        efforts = by_label(efforts)
        if not isinstance(efforts, Mapping) or not efforts:
            raise ValueError("A fishery needs a dict with the bounds of each effort, as in {'E': (0, 1)}.")
        constants = constants_in(rent)
        if isinstance(model.parameters, Doubted):
            constants |= model.parameters.constants
        for name in sorted(constants.intersection(map(spelling, efforts))):
            raise ValueError(taken_as_constant(name))

        known = by_name(model.states + model.parameters)
        valued = read_names(names)
        species = set(by_name(model.states))
        context = Context(known, valued.union(known), bool(valued), species, model._time, list(model.notes))
        rent = read_formula(read_rent(rent), context, "The rent")
        symbols = symbols_of(model.rates, rent)
        fleets = declare(efforts, symbols, "effort")
        for effort in fleets:
            if effort in model.states:
                raise ValueError(f"{effort} is a species, so it cannot be an effort too.")
            if effort not in model.parameters:
                choices = listed(model.parameters) or "none"
                raise ValueError(f"The effort {effort} is in no rate. The model's parameters are: {choices}.")
        parameters = [symbol for symbol in symbols if symbol not in model.states + fleets]

        vars(self).update(  # a frozen dataclass refuses plain assignment
            model=model,
            rent=rent,
            efforts=fleets,
            bounds=tuple(map(_read_bounds, fleets, efforts.values())),
            parameters=checked_parameters(parameters, [*model.rates, rent], constants, context),
            notes=tuple(context.notes),
        )

    def _repr_latex_(self) -> str:
        rows = typeset_rates(self.model)
        rows.append((r"\text{rent}", f"= {latex(self.rent)}"))
        for effort, (low, high) in zip(self.efforts, self.bounds, strict=True):
            rows.append((latex(effort), rf"\in [{low:g}, {high:g}]"))
        return aligned(rows)

    def __repr__(self) -> str:
        names = map(str, self.efforts)
        efforts = dict(zip(names, self.bounds, strict=True))
        return f"Fishery({self.model!r}, rent={str(self.rent)!r}, efforts={efforts})"


def _read_bounds(effort: sp.Symbol, bounds: Any) -> tuple[float, float]:
    if isinstance(by_label(bounds), Mapping):  # whatever its labels, a Series of two holds a pair
        bounds = list(by_label(bounds).values())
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
