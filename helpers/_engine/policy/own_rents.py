"""What each fleet earns for itself, which decides whether boats enter it.

A fleet's *own rent* is the sum of its terms in the rent, less what they come to while it stays in port. So a
fixed cost belongs to nobody. Its *average rent* is its own rent per unit of its effort.
"""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas, derivative
from helpers._engine.linear_form import linear_form
from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.limits import TRACE
from helpers._engine.policy.states import evaluate
from helpers.model.formula import UNDEFINED
from helpers.model.powers import with_numbers


@dataclass(frozen=True, eq=False)
class OwnRents:
    """A formula for each fleet. If the rent is linear in the efforts, the two lists are the same."""

    average: Formulas  # own rent / E
    marginal: Formulas  # d(own rent)/dE, which is the limit of the average as E falls to zero
    crowded: dict[sp.Symbol, sp.Expr]  # the terms given to a fleet although they hold another's effort too


def own_rents(harvest: Harvest) -> OwnRents:
    """Share the rent among the fleets, or raise ValueError if that cannot be done."""
    view = harvest.view
    if _linear_in_efforts(harvest):
        margins = view.formulas(harvest.margins)
        return OwnRents(margins, margins, {})

    terms: dict[sp.Symbol, list[sp.Expr]] = {effort: [] for effort in view.free}
    crowded: dict[sp.Symbol, sp.Expr] = {}
    for written in _terms(harvest.rent.entries[0], view.free):
        term = with_numbers(written, view.exact)
        efforts = [effort for effort in view.free if term.has(effort)]
        if len(efforts) == 1:
            (owner,) = efforts
            terms[owner] += [term, -_fixed_part(term, owner, written)]
        elif efforts:
            owner = _owner(term, efforts, written)
            terms[owner].append(term)
            crowded[owner] = crowded.get(owner, 0) + written

    averages, marginals = [], []
    for effort, own in terms.items():
        averages.append(sp.Add(*[term / effort for term in own]))
        marginals.append(derivative(sp.Add(*own), effort))
    return OwnRents(view.formulas(averages), view.formulas(marginals), crowded)


def average_rents(harvest: Harvest, own: OwnRents, z: np.ndarray) -> np.ndarray:
    """Return states x fleets. For a fleet in port, it is the rent of the first unit of effort."""
    averages = evaluate(own.average, z)
    if own.average is own.marginal:
        return averages
    for fleet, column in enumerate(range(harvest.n, z.shape[1])):
        in_port = z[:, column] == 0
        entering = z[in_port]
        entering[:, column] = TRACE * harvest.scale[column]
        averages[in_port, fleet] = evaluate(own.marginal, entering)[:, fleet]
    return averages


def _linear_in_efforts(harvest: Harvest) -> bool:
    view = harvest.view
    for margin in harvest.margins:
        form = linear_form(margin, view.free, view.exact)
        if form is None or any(slope != 0 for slope in form[1:]):
            return False
    return True


def _terms(formula: sp.Expr, efforts: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    """Split a sum as it is written. A bracket is opened only if nothing outside it holds an effort."""
    terms = []
    for term in sp.Add.make_args(formula):
        outside, inside = term.as_independent(*efforts, as_Add=False)
        if inside.is_Add:
            terms += [outside * part for part in _terms(inside, efforts)]
        else:
            terms.append(term)
    return terms


def _in_port(term: sp.Expr, effort: sp.Symbol) -> sp.Expr:
    """Return what a term comes to without this effort."""
    value = term.xreplace({effort: sp.S.Zero})
    if value.has(*UNDEFINED):  # as x/(1 + x/E) is, until it is put over one denominator
        value = sp.together(term, deep=True).xreplace({effort: sp.S.Zero})
    return value


def _fixed_part(term: sp.Expr, effort: sp.Symbol, written: sp.Expr) -> sp.Expr:
    fixed = _in_port(term, effort)
    if fixed.has(*UNDEFINED):
        raise ValueError(
            "Open access compares what a fleet earns with staying in port, "
            f"but the term {written} of the rent has no value at {effort} = 0."
        )
    return fixed


def _owner(term: sp.Expr, efforts: list[sp.Symbol], written: sp.Expr) -> sp.Symbol:
    """Return the one fleet without which the term is zero, as E1 is for E1 x/(1 + E1 + E2)."""
    owners = [effort for effort in efforts if _in_port(term, effort) == 0]
    if len(owners) != 1:
        raise ValueError(
            "Open access needs each fleet's own rent, but the fleets' rents cannot be told apart: "
            f"the term {written} mixes {' and '.join(map(str, efforts))}, and belongs to no one fleet. "
            "Write the rent as a sum, with each fleet's rent as its effort times what a unit of it earns."
        )
    return owners[0]
