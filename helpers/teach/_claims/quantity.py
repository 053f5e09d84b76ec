"""Judge printed stocks, efforts, rents, Jacobians, coefficients and eigenvalues."""

from typing import Any

import numpy as np
import sympy as sp

from helpers.model.names import symbols_of
from helpers.model.powers import with_numbers
from helpers.show.numbers import significant
from helpers.teach._algebra import compare
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import agreement, characteristic_coefficients, derived, evaluate, shown
from helpers.teach._claims.exact import can_be_exact, is_exact, nonzero_rate
from helpers.teach._claims.state import find_state, require_state, why_no_state
from helpers.teach._claims.words import are_numbers, entries
from helpers.teach._evidence import Evidence, compare_formulas, compare_numbers, observed, proved

_LONGEST_FACTORED = 150  # operations in a formula: a longer one is slow to factor, and too long to show
_TIE_DIGITS = 8  # eigenvalues whose real parts agree so far are a pair


def judge_quantity(claim: Claim, quantity: str, printed: Any) -> Evidence:
    """Compare by algebra where we have a formula to compare with, and otherwise by value."""
    ours = derived(claim, quantity)
    if quantity == "efforts" and not claim.is_policy:
        raise ValueError('Say whose efforts these are, as in "state": "open access".')
    count = ours.rows if quantity == "eigenvalues" else len(ours)
    texts = entries(printed)
    if quantity == "coefficients" and len(texts) == count + 1 and texts[0] == "1":
        del texts[0]  # the leading coefficient, which we leave out

    at_any_stocks = not claim.names_a_state and quantity != "eigenvalues"
    # In a Jacobian at any stocks, a number with no decimal point, such as 0, is exact and so a formula.
    is_exact_entry = at_any_stocks and quantity.startswith("j") and "." not in "".join(texts)
    if are_numbers(texts) and not is_exact_entry:
        return _numbers(claim, quantity, texts)

    theirs = claim.formulas(texts, count)
    if at_any_stocks:
        return compare_formulas(theirs, ours.applyfunc(_tidy))
    if quantity == "stocks":
        return _stocks(claim, theirs)
    if not is_exact(claim):
        return observed(*_by_value(claim, quantity, theirs))

    theirs = [with_numbers(formula, claim.stocks) for formula in theirs]
    if quantity == "eigenvalues":
        return _eigenvalues(claim, theirs)
    ours = with_numbers(ours, claim.stocks)
    return compare_formulas(theirs, ours.applyfunc(_tidy))


def _numbers(claim: Claim, quantity: str, texts: list[str]) -> Evidence:
    if quantity == "stocks" and find_state(claim) is None:
        return observed(why_no_state(claim), holds=False)
    ours = _computed(claim, quantity)
    return compare_numbers(texts, ours, ordered=quantity != "eigenvalues", digits=claim.digits)


def _stocks(claim: Claim, theirs: list[sp.Expr]) -> Evidence:
    """Formulas in the parameters must make the rates zero. Any others are compared with the state found."""
    if can_be_exact(claim):
        nonzero = nonzero_rate(claim)
        if nonzero is None:
            return proved("The printed formulas make every rate zero, identically.")
        if symbols_of(*theirs):  # fractions alone belong to one example, and need not hold at all values
            species, witness = nonzero
            place = f"with {witness.place}, " if witness.point else ""
            rate, _ = witness.values
            says = f"Not an equilibrium: {place}the rate of {species} is {rate} and not 0."
            return _refuted(claim, "stocks", theirs, says)

    state = find_state(claim)
    if state is None:
        return observed(why_no_state(claim), holds=False)
    only_names_species = all(stock in (species, 0) for species, stock in claim.stocks.items())
    if only_names_species:  # as in "x, y, 0"
        said_present = [stock != 0 for stock in theirs]
        holds = np.array_equal(said_present, state.point > 0)
        return observed(f"At these values the state is {shown(state.point)}.", holds)
    return observed(*_by_value(claim, "stocks", theirs))


def _eigenvalues(claim: Claim, roots: list[sp.Expr]) -> Evidence:
    """Formulas are the eigenvalues exactly when they multiply out to the characteristic polynomial."""
    theirs = characteristic_coefficients(sp.diag(*roots))
    ours = with_numbers(derived(claim, "coefficients"), claim.stocks)
    for witness in map(compare, theirs, ours):
        if witness:
            place = f" with {witness.place}" if witness.point else ""
            says = f"These are not the eigenvalues: they give another characteristic polynomial{place}."
            return _refuted(claim, "eigenvalues", roots, says)
    return proved("These are the roots of the characteristic polynomial.")


def _refuted(claim: Claim, quantity: str, theirs: list[sp.Expr], says: str) -> Evidence:
    """Add to a refutation what the formulas give at the paper's own values."""
    try:
        example, _ = _by_value(claim, quantity, theirs)
    except ValueError:  # the state is not feasible at these values, and the witness must do
        return observed(says, holds=False)
    return observed(f"{says} {example}", holds=False)


def _by_value(claim: Claim, quantity: str, formulas: list[sp.Expr]) -> tuple[str, bool]:
    ours = _computed(claim, quantity)
    theirs = evaluate(claim, formulas, require_state(claim))
    if quantity == "eigenvalues":
        theirs = _largest_first(theirs)
        ours = _largest_first(ours)
    return agreement(theirs, ours, claim.digits)


def _computed(claim: Claim, quantity: str) -> np.ndarray:
    formulas = derived(claim, quantity)
    numbers = evaluate(claim, formulas, require_state(claim))
    if quantity == "eigenvalues":
        jacobian = numbers.real.reshape(formulas.shape)
        return np.linalg.eigvals(jacobian)
    return numbers


def _largest_first(roots: np.ndarray) -> np.ndarray:
    return np.array(sorted(roots, key=lambda root: (-significant(root.real, _TIE_DIGITS), -root.imag)))


def _tidy(formula: sp.Expr) -> sp.Expr:
    """Factor a formula, if that is quick and makes it shorter."""
    if sp.count_ops(formula) < _LONGEST_FACTORED and formula.is_rational_function():
        return min(formula, sp.factor(formula), key=sp.count_ops)
    return formula
