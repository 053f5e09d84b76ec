"""The words that a claim is written in."""

import re
from collections.abc import Collection
from typing import Any

from helpers.model.names import listed

SETTINGS = ("state", "values", "discount", "let", "digits", "verdict")
STATES = ("equilibrium", "open access", "maximum profit", "maximum yield", "optimal steady state")
OF_A_POLICY = ("stocks", "efforts", "rent", "catch")
OF_THE_JACOBIAN = ("jacobian", "trace", "determinant", "coefficients", "eigenvalues")
QUANTITIES = OF_A_POLICY + OF_THE_JACOBIAN
JACOBIAN_ENTRY = re.compile(r"j(?P<row>[1-9]),? ?(?P<column>[1-9])")  # a quantity too
THRESHOLDS = ("fold", "hopf", "branch")
POLICY_OF = {"msy": "maximum yield", "mey": "maximum profit"}

_SYNONYMS = {
    "open access": ("bionomic", "bionomic equilibrium", "bioeconomic equilibrium", "open access equilibrium"),
    "msy": (
        "maximum sustainable yield",
        "maximum sustained yield",
        "maximum sustainable total yield",
        "msty",
    ),
    "mey": ("maximum economic yield",),
    "maximum profit": ("maximum rent",),
    "optimal steady state": ("optimal equilibrium", "golden rule"),
    "stocks": ("stock", "biomass"),
    "efforts": ("effort",),
    "rent": ("profit", "net revenue"),
    "catch": ("yield", "harvest"),
    "jacobian": ("j", "variational matrix", "community matrix"),
    "trace": ("tr", "tr j", "trace j"),
    "determinant": ("det", "det j"),
    "eigenvalues": ("eigenvalue",),
    "fold": ("saddle node", "limit point"),
    "branch": ("transcritical", "branch point"),
    "hopf": ("hopf point", "andronov hopf"),
}


def word(text: Any) -> str:
    """Return our word for one that a reader or a paper uses."""
    text = re.sub(r"[_{}$\\]", "", str(text).lower())
    text = re.sub(r"[-–()]|\bbifurcation\b", " ", text)
    text = " ".join(text.split())
    for ours, theirs in _SYNONYMS.items():
        if text in theirs:
            return ours
    return text


def one_of(text: Any, choices: Collection[str], what: str) -> str:
    """Return our word for the text, which must be one of the choices. `what` is as in "The state"."""
    if word(text) not in choices:
        raise ValueError(f"{what} is one of {listed(map(repr, choices))}, not {text!r}.")
    return word(text)
