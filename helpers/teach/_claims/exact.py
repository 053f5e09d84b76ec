"""Test whether the printed stocks are an equilibrium for all values of the parameters."""

from functools import lru_cache

import sympy as sp

from helpers.model.powers import with_numbers
from helpers.teach._algebra import compare
from helpers.teach._claims.claim import Claim
from helpers.teach._witness import Witness


def can_be_exact(claim: Claim) -> bool:
    """Say whether the claim gives an equilibrium's stocks in the parameters alone, and to every digit."""
    if claim.is_policy or "stocks" not in claim.given or claim.digits:
        return False
    species = claim.model.states
    return not any(stock.has(*species) for stock in claim.stocks.values())


def is_exact(claim: Claim) -> bool:
    """Say whether the printed stocks are proved to make every rate zero."""
    return can_be_exact(claim) and nonzero_rate(claim) is None


@lru_cache(maxsize=1)  # claims are judged one after another
def nonzero_rate(claim: Claim) -> tuple[sp.Symbol, Witness] | None:
    """Return the first species whose rate is not zero at the printed stocks, and values that show it."""
    rates = with_numbers(claim.model.rates, claim.fixed)
    rates = with_numbers(rates, claim.stocks)
    for species, rate in zip(claim.model.states, rates, strict=True):
        if rate.has(sp.nan, sp.zoo):
            raise ValueError(f"The rate of {species} is not defined at the printed stocks.")
        witness = compare(rate, sp.S.Zero)
        if witness:
            return species, witness
    return None
