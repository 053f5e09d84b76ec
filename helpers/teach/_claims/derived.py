"""The model's own formulas for what a claim prints, and the values of formulas at a computed state."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import substitute
from helpers.model.inputs import read_exact, with_values
from helpers.model.powers import with_numbers
from helpers.show.cells import cell_text
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.words import JACOBIAN_ENTRY
from helpers.teach._evidence import noise_in

_DIGITS = 7  # to which a formula must agree with a solver's result, unless the claim says otherwise


def derived(claim: Claim, quantity: str) -> sp.Matrix:
    """Return our formulas for a quantity, in the stocks. For the eigenvalues that is the Jacobian."""
    if quantity == "stocks":
        return sp.Matrix(claim.model.states)
    if quantity == "efforts":
        return sp.Matrix(claim.fishery.efforts)
    if quantity == "rent":
        return sp.Matrix([with_numbers(claim.fishery.rent, claim.fixed)])

    jacobian = with_numbers(claim.model.jacobian, claim.fixed)
    if quantity == "coefficients":
        return characteristic_coefficients(jacobian)
    entry = JACOBIAN_ENTRY.fullmatch(quantity)
    if not entry:
        return jacobian
    row = int(entry["row"])
    column = int(entry["column"])
    if max(row, column) > jacobian.rows:
        raise ValueError(f"The Jacobian has only {jacobian.rows} rows and columns.")
    return sp.Matrix([jacobian[row - 1, column - 1]])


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


def values_at(claim: Claim, state: Any) -> dict[str, Any]:
    """Return the claim's values, with the efforts that its policy chooses at this state."""
    if state is None or not claim.is_policy:
        return claim.values
    efforts = dict(zip(claim.fishery.efforts, state.efforts, strict=True))
    return with_values(claim.values, efforts)


def evaluate(claim: Claim, formulas: Iterable[sp.Expr], state: Any = None) -> np.ndarray:
    """Return the formulas as complex numbers, at the claim's values and at the computed state, if any."""
    exact = read_exact(claim.parameters, values_at(claim, state))
    stocks = {}
    if state is not None:
        stocks = dict(zip(claim.model.states, state.point, strict=True))
    numbers = []
    for formula in formulas:
        in_the_stocks = with_numbers(formula, exact)
        number = sp.N(substitute(in_the_stocks, stocks))
        if not (number.is_number and number.is_finite):
            raise ValueError("A formula has no value at these parameters.")
        numbers.append(number)
    return np.array(numbers, dtype=complex)


def agreement(theirs: np.ndarray, ours: np.ndarray, digits: int | None) -> tuple[str, bool]:
    """Set the values of printed formulas beside computed ones in a sentence, and say whether they agree."""
    noise = noise_in(ours)
    theirs = np.where(abs(theirs) > noise, theirs, 0)
    ours = np.where(abs(ours) > noise, ours, 0)
    says = f"At these values the printed formulas give {shown(theirs)}; computed {shown(ours)}."
    tolerance = 10.0 ** (1 - (digits or _DIGITS))
    return says, np.allclose(theirs, ours, rtol=tolerance, atol=0)


def shown(numbers: np.ndarray) -> str:
    """Write several numbers in brackets, and one without."""
    if len(numbers) == 1:
        return cell_text(numbers[0])
    return cell_text(numbers)
