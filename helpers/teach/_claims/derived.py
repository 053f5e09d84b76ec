"""The model's own formulas for what a claim prints."""

import sympy as sp

from helpers.model import Fishery
from helpers.model.powers import with_numbers
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.words import JACOBIAN_ENTRY


def derived(claim: Claim, quantity: str) -> sp.Matrix:
    """Return our formulas for a quantity, in the stocks. For the eigenvalues that is the Jacobian."""
    jacobian = claim.model.jacobian
    match quantity:
        case "stocks":
            return sp.Matrix(claim.model.states)
        case "efforts":
            return sp.Matrix(claim.fishery.efforts)
        case "rent":
            return sp.Matrix([claim.fishery.rent])
        case "catch":
            return sp.Matrix([total_catch(claim.fishery)])
        case "jacobian" | "eigenvalues":
            return jacobian
        case "trace":
            return sp.Matrix([jacobian.trace()])
        case "determinant":
            return sp.Matrix([characteristic_coefficients(-jacobian)[-1]])
        case "coefficients":
            return characteristic_coefficients(jacobian)

    entry = JACOBIAN_ENTRY.fullmatch(quantity)
    assert entry is not None
    row = int(entry["row"])
    column = int(entry["column"])
    if max(row, column) > jacobian.rows:
        raise ValueError(f"The Jacobian has only {jacobian.rows} rows and columns.")
    return sp.Matrix([jacobian[row - 1, column - 1]])


def total_catch(fishery: Fishery) -> sp.Expr:
    """Return what the efforts take from all species together: the sum of f(x, 0) - f(x, E)."""
    rates = fishery.model.rates
    unfished = with_numbers(rates, dict.fromkeys(fishery.efforts, sp.S.Zero))
    catch = sp.factor_terms(sp.expand_mul(sum(unfished - rates)))
    are_fleets = all(fishery.rent.has(effort) for effort in fishery.efforts)
    halves = dict.fromkeys(catch.free_symbols, sp.S.Half)
    if not are_fleets or catch.has(sp.nan, sp.zoo) or catch == 0 or with_numbers(catch, halves).is_negative:
        raise ValueError("The catch cannot be told from the rates, since not every control is a harvest.")
    return catch


def characteristic_coefficients(matrix: sp.Matrix) -> sp.Matrix:
    """Return a1, ..., an in det(λI - matrix) = λ^n + a1 λ^(n-1) + ... + an.

    Each entry is hidden behind a letter meanwhile, since SymPy would otherwise expand it.
    """
    letters = sp.zeros(matrix.rows)
    meanings = {}
    for place, entry in matrix.todok().items():  # those that are not zero
        letter = sp.Dummy()
        letters[place] = letter
        meanings[letter] = entry
    _, *coefficients = letters.charpoly().all_coeffs()
    return sp.Matrix(coefficients).xreplace(meanings)
