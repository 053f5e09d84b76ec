"""The words that a claim is written in, and how its text is cut into entries."""

import re
from collections.abc import Collection
from typing import Any

from helpers.model.names import listed
from helpers.model.tokens import plain
from helpers.teach._printed import read_printed

SETTINGS = ("state", "values", "discount", "let", "digits", "verdict")
QUANTITIES = ("stocks", "efforts", "rent", "jacobian", "coefficients", "eigenvalues")
JACOBIAN_ENTRY = re.compile(r"j(?P<row>[1-9])(?P<column>[1-9])")  # a quantity too
THRESHOLDS = ("fold", "hopf", "branch")

_SYNONYMS = {
    "bionomic": "open access",
    "bionomic equilibrium": "open access",
    "effort": "efforts",
    "eigenvalue": "eigenvalues",
    "locally stable": "stable",
    "profit": "rent",
    "saddle node": "fold",
    "saddle point": "saddle",
    "stock": "stocks",
    "transcritical": "branch",
}
_TIMES_TEN = re.compile(  # 2.0*10^(6), as `plain` leaves 2.0×10⁶
    r"""
    ^ (?P<digits> [-+]? [0-9.]+ )
    [ ]? \* [ ]? 10 \^
    \(? (?P<exponent> [-+]? [0-9]+ ) \)? $
    """,
    re.VERBOSE,
)


def word(text: Any) -> str:
    """Return our word for one that a reader or a paper uses."""
    text = str(text).lower().replace("_", "")
    text = re.sub("asymptotically|[-–]", " ", text)
    text = " ".join(text.split())
    return _SYNONYMS.get(text, text)


def one_of(text: Any, choices: Collection[str], what: str) -> str:
    """Return our word for the text, which must be one of the choices. `what` is as in "The state"."""
    if word(text) not in choices:
        raise ValueError(f"{what} is one of {listed(map(repr, choices))}, not {text!r}.")
    return word(text)


def entries(printed: Any) -> list[str]:
    """Split a list, or text such as "(a/b, 0)", into entries without the brackets that group them."""
    found = []
    if isinstance(printed, list | tuple):
        for part in printed:
            found += entries(part)
        return found
    for piece in re.split(r"[,;\n]", plain(str(printed))):
        if piece.strip():
            entry = _without_unmatched_brackets(piece.strip())
            found.append(_TIMES_TEN.sub(r"\g<digits>e\g<exponent>", entry))
    return found


def are_numbers(texts: list[str]) -> bool:
    """Say whether the entries are all decimals, and not formulas."""
    try:
        read_printed(listed(texts))
    except ValueError:
        return False
    return True


def _without_unmatched_brackets(entry: str) -> str:
    opened = entry.count("(") + entry.count("[")
    closed = entry.count(")") + entry.count("]")
    if opened > closed:
        unmatched = r"^(\s*[(\[])" + f"{{{opened - closed}}}"  # so many, at the start
    else:
        unmatched = r"([)\]]\s*)" + f"{{{closed - opened}}}$"  # so many, at the end
    return re.sub(unmatched, "", entry).strip()
