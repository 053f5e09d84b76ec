"""How names are spelled: `α12`, `alpha12` and `α₁₂` are one name."""

import re
import unicodedata
from collections.abc import Iterable

import sympy as sp

_LETTERS = "αβγδεζηθικλμνξοπρςστυφχψω"
_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma "
    "tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_LETTERS + _LETTERS.upper(), _WORDS.split() + _WORDS.title().split(), strict=True))

_LETTER_OF = {word: letter for letter, word in GREEK.items()}
_SPELL_OUT = str.maketrans(GREEK)
_LOWER = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_FIRST_WORD = re.compile("^[A-Za-z]+")
_LAST_INDEX = re.compile("(?<=[^_])_([0-9]+)$")


def spelling(name: object) -> str:
    """Return the form of a name, or of a symbol's name, in which its variants agree."""
    text = name.name if isinstance(name, sp.Symbol) else str(name)
    if text.isascii() and "lamda" not in text:
        return text.strip()
    text = unicodedata.normalize("NFKC", text).strip()
    text = text.translate(_SPELL_OUT)
    return re.sub(r"^lamda(?![a-z])", "lambda", text)  # SymPy's way round the Python keyword


def as_printed(name: str) -> str:
    """Return a name as a paper prints it: alpha_12 is α₁₂."""
    name = spelling(name)
    name = _FIRST_WORD.sub(lambda word: _LETTER_OF.get(word[0], word[0]), name)
    return _LAST_INDEX.sub(lambda index: index[1].translate(_LOWER), name)


def by_name(symbols: Iterable[sp.Symbol]) -> dict[str, sp.Symbol]:
    """Index symbols by spelling. Of two that share a name, the first is kept."""
    index: dict[str, sp.Symbol] = {}
    for symbol in symbols:
        index.setdefault(spelling(symbol), symbol)
    return index


def symbols_of(*expressions: sp.Basic) -> list[sp.Symbol]:
    """Return the free symbols in an order that does not depend on the hash seed."""
    found = set()
    for expression in expressions:
        found |= expression.free_symbols
    return sorted(found, key=lambda symbol: (spelling(symbol), sp.srepr(symbol)))


def listed(things: Iterable[object]) -> str:
    """List symbols, or anything else, with commas between: "a, b, c"."""
    return ", ".join(map(str, things))


def in_words(names: Iterable[str]) -> str:
    """List one name or more as a sentence does: "a, b and c"."""
    *others, last = names
    if not others:
        return last
    return f"{listed(others)} and {last}"
