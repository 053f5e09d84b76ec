"""An array of SymPy formulas as a fast numerical function, with its derivatives and its sizes of terms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from types import ModuleType
from typing import Any

import numpy as np
import sympy as sp

from helpers._engine.terms import term_size

Entries = tuple[sp.Expr, ...]
Symbols = tuple[sp.Symbol, ...]


@dataclass(frozen=True, eq=False)
class Formulas:
    """The `entries`, row by row, of an array of this `shape`, as functions of the `variables`.

    `numbers` gives every other symbol a NumPy float, or an array with one for each point. What SymPy works
    out does not depend on them, and is kept from call to call.
    """

    entries: Entries
    shape: tuple[int, ...]
    variables: Symbols
    numbers: Mapping[sp.Symbol, Any]

    @np.errstate(all="ignore")
    def __call__(self, z: np.ndarray) -> np.ndarray:
        """Evaluate at one point or many. `z` has a row for each variable, and its other axes come last.

        An entry with no real value is NaN or infinite, and gives no warning.
        """
        results = self._in_numpy(*z, *self.numbers.values())
        array = np.empty((len(results), *z.shape[1:]), np.result_type(z, float))
        for i, result in enumerate(results):
            array[i] = result
        return array.reshape(self.shape + z.shape[1:])

    @cached_property
    def slopes(self) -> "Formulas":
        """The derivative of each entry by each variable, along a new last axis."""
        entries = _derivatives(self.entries, self.variables)
        return replace(self, entries=entries, shape=(*self.shape, len(self.variables)))

    @cached_property
    def sizes(self) -> "Formulas":
        """The size of the terms in each entry, which sets its rounding error."""
        return replace(self, entries=_term_sizes(self.entries))

    def function(self, module: str | ModuleType) -> Callable[..., list]:
        """Return f(*z, *numbers), which lists the entries, in "numpy", "math", "mpmath" or CasADi."""
        return compiled(self.entries, (*self.variables, *self.numbers), module)

    @cached_property
    def _in_numpy(self) -> Callable[..., list]:
        return compiled(_real_constants(self.entries), (*self.variables, *self.numbers))


@lru_cache(maxsize=512)
def compiled(
    expressions: Entries, arguments: Symbols, module: str | ModuleType = "numpy"
) -> Callable[..., list]:
    """Return a function of `arguments` that gives the list of `expressions`.

    The symbols are renamed first, so that no name of a user's reaches the generated code.
    """
    renamed = {symbol: sp.Symbol(f"v{i:03}") for i, symbol in enumerate(arguments)}
    body = [sp.sympify(expression, strict=True).xreplace(renamed) for expression in expressions]
    return sp.lambdify(list(renamed.values()), body, modules=module, cse=True, docstring_limit=0)


def derivative(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Return `formula.diff(variable)`, sparing SymPy the sums and constant factors, at which it is slow."""
    if formula == variable:
        return sp.S.One
    holding = [part for part in formula.args if variable in part.free_symbols]
    if formula.is_Add or not holding:
        return sp.Add(*[derivative(term, variable) for term in holding])
    if formula.is_Mul and len(holding) == 1:
        constants = [factor for factor in formula.args if factor != holding[0]]
        return sp.Mul(*constants, derivative(holding[0], variable))
    return formula.diff(variable)


@lru_cache(maxsize=256)
def _derivatives(entries: Entries, variables: Symbols) -> Entries:
    slopes = []
    for entry in entries:
        for variable in variables:
            slopes.append(derivative(entry, variable))
    return tuple(slopes)


@lru_cache(maxsize=256)
def _term_sizes(entries: Entries) -> Entries:
    return tuple(map(term_size, entries))


@lru_cache(maxsize=512)
def _real_constants(entries: Entries) -> Entries:
    """Put NaN for i. NumPy gives NaN for the root of a negative stock, but SymPy works out sqrt(-1) first."""
    return tuple(entry.xreplace({sp.I: sp.nan}) for entry in entries)
