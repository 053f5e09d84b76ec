"""Judge formulas by algebra: at any stocks, or at printed stocks that are an equilibrium for all values."""

from functools import lru_cache

import sympy as sp

from helpers.model.powers import with_numbers
from helpers.teach._algebra import compare
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import characteristic_coefficients, derived
from helpers.teach._claims.entries import Entries
from helpers.teach._evidence import HOLDS, Evidence, compare_formulas, observed, proved

_LONGEST_FACTORED = 150  # operations in a formula: a longer one is slow to factor, and too long to show
_REMEMBERED = 4  # claims are judged one after another


def by_algebra(claim: Claim, quantity: str, entries: Entries, stocks: Entries) -> Evidence | None:
    """Prove or refute the printed formulas at the printed `stocks`, or return None if algebra cannot."""
    if any(entry.is_sign for entry in entries.values()):
        return None
    if quantity == "stocks":
        return _make_rates_zero(claim, _in_parameters(claim, entries))
    if claim.names_a_state and not is_exact(claim, stocks):
        return None
    if not claim.names_a_state and quantity == "eigenvalues":
        return None

    point = dict(zip(claim.model.states, _in_parameters(claim, stocks), strict=False))

    def at_the_state(formulas: sp.Matrix) -> sp.Matrix:
        return with_numbers(with_numbers(formulas, claim.fixed), point)

    ours = at_the_state(derived(claim, "coefficients" if quantity == "eigenvalues" else quantity))
    theirs = at_the_state(sp.Matrix([entry.formula for entry in entries.values()]))
    if ours.has(sp.nan, sp.zoo) or theirs.has(sp.nan, sp.zoo):
        return None
    if quantity == "eigenvalues":
        return _are_the_roots(list(theirs), ours)
    if len(theirs) < len(ours):
        ours = sp.Matrix([ours[place] for place in entries])
    return compare_formulas(list(theirs), ours.applyfunc(_tidy))


def is_exact(claim: Claim, stocks: Entries) -> bool:
    """Say whether the printed stocks are proved to make every rate zero."""
    evidence = _make_rates_zero(claim, _in_parameters(claim, stocks))
    return evidence is not None and evidence.verdicts == HOLDS


def _in_parameters(claim: Claim, stocks: Entries) -> tuple[sp.Expr, ...]:
    """Return an equilibrium's stocks if all are given in the parameters alone, and otherwise nothing."""
    species = claim.model.states
    formulas = [entry.formula for entry in stocks.values()]
    if claim.is_policy or claim.digits or len(formulas) < len(species):
        return ()
    if any(formula.has(*species) for formula in formulas):
        return ()
    return tuple(with_numbers(formula, claim.fixed) for formula in formulas)


@lru_cache(maxsize=_REMEMBERED)
def _make_rates_zero(claim: Claim, stocks: tuple[sp.Expr, ...]) -> Evidence | None:
    if not stocks:
        return None
    rates = with_numbers(claim.model.rates, claim.fixed)
    rates = with_numbers(rates, dict(zip(claim.model.states, stocks, strict=True)))
    if rates.has(sp.nan, sp.zoo):  # they may be a limit state, which the solver knows
        return None
    for species, rate in zip(claim.model.states, rates, strict=True):
        witness = compare(rate, sp.S.Zero)
        if witness:
            place = f"with {witness.place}, " if witness.point else ""
            value, _ = witness.values
            says = f"Not an equilibrium: {place}the rate of {species} is {value} and not 0."
            return observed(says, holds=False)
    return proved("The printed formulas make every rate zero, identically.")


def _are_the_roots(roots: list[sp.Expr], coefficients: sp.Matrix) -> Evidence:
    """Formulas are the eigenvalues exactly when they multiply out to the characteristic polynomial."""
    theirs = characteristic_coefficients(sp.diag(*roots))
    for witness in map(compare, theirs, coefficients):
        if witness:
            place = f" with {witness.place}" if witness.point else ""
            says = f"These are not the eigenvalues: they give another characteristic polynomial{place}."
            return observed(says, holds=False)
    return proved("These are the roots of the characteristic polynomial.")


def _tidy(formula: sp.Expr) -> sp.Expr:
    """Factor a formula, if that is quick and makes it shorter."""
    if sp.count_ops(formula) < _LONGEST_FACTORED and formula.is_rational_function():
        return min(formula, sp.factor(formula), key=sp.count_ops)
    return formula
