"""How names are spelled: `α12`, `alpha12` and `α₁₂` are one name."""

import re
import unicodedata
from collections.abc import Iterable

import sympy as sp

_SPELLED = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma "
    "tau upsilon phi chi psi omega"
)
GREEK = {chr(ord("α") + i): name for i, name in enumerate(_SPELLED.split())}
GREEK |= {letter.upper(): name.title() for letter, name in GREEK.items()}
_LETTERS = {name: letter for letter, name in GREEK.items()}
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SPELL = str.maketrans(GREEK)


def spelling(name: object) -> str:
    """Return the form of a name, or of a symbol's name, in which its variants agree."""
    text = name.name if isinstance(name, sp.Symbol) else str(name)
    if text.isascii() and "lamda" not in text:
        return text.strip()
    spelled = unicodedata.normalize("NFKC", text).strip().translate(_SPELL)
    return re.sub(r"^lamda(?![a-z])", "lambda", spelled)  # SymPy's way round the Python keyword


def as_printed(name: str) -> str:
    """Return a name as a paper prints it: alpha_12 is α₁₂."""
    lettered = re.sub("^[A-Za-z]+", lambda word: _LETTERS.get(word[0], word[0]), spelling(name))
    return re.sub("(?<=[^_])_([0-9]+)$", lambda index: index[1].translate(_LOWERED), lettered)


def by_name(symbols: Iterable[sp.Symbol]) -> dict[str, sp.Symbol]:
    """Index symbols by spelling. Of two that share a name, the first is kept."""
    index: dict[str, sp.Symbol] = {}
    for symbol in symbols:
        index.setdefault(spelling(symbol), symbol)
    return index


def symbols_of(*expressions: sp.Basic) -> list[sp.Symbol]:
    """Return the free symbols in an order that does not depend on the hash seed."""
    found = {symbol for expression in expressions for symbol in expression.free_symbols}
    return sorted(found, key=lambda symbol: (spelling(symbol), sp.srepr(symbol)))


def in_words(names: Iterable[str]) -> str:
    """List one name or more as a sentence does: "a, b and c"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
