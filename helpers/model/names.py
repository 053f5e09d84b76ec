"""How names are spelled: `α12`, `alpha12` and `α₁₂` are one name, and so are `x̄` and `xbar`."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from helpers.model._characters import ACCENTS, GREEK, MARKS
from helpers.model.tokens import is_name, plain

_LETTER_OF = {word: letter for letter, word in GREEK.items()}
_SPELL_OUT = str.maketrans(GREEK)
_LOWER = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_FIRST_WORD = re.compile("^[A-Za-z]+")
_LAST_INDEX = re.compile("(?<=[^_])_([0-9]+)$")
_AS_SPELLED = re.compile("(?!lamda)[A-Za-z0-9_]*")
_ACCENT = re.compile(f"(?<=^.)[{MARKS}](?![A-Za-z])")  # on a name of one letter
_WORD_OF = {mark: word for word, mark in ACCENTS.items()}


def spelling(name: object) -> str:
    """Return the form of a name, or of a symbol's name, in which its variants agree."""
    text = name.name if isinstance(name, sp.Symbol) else str(name)
    if _AS_SPELLED.fullmatch(text):
        return text
    return _respelled(text.strip())


@lru_cache(maxsize=1024)
def _respelled(text: str) -> str:
    with contextlib.suppress(ValueError):  # what is no name keeps its own spelling
        typed = re.sub(r"(?<=\w)\*$", "^*", plain(text).strip())
        if is_name(typed.translate(_SPELL_OUT)):
            text = typed
    apart = unicodedata.normalize("NFD", text)
    apart = _ACCENT.sub(lambda mark: _WORD_OF[mark[0]], apart)
    text = unicodedata.normalize("NFC", apart).translate(_SPELL_OUT)
    return re.sub(r"^lamda(?![a-z])", "lambda", text)  # SymPy's way round the Python keyword


def loose_spelling(name: object) -> str:
    """Return a spelling in which a_1 and a1 agree, and x^* and x_star, but not p_i and pi."""
    text = spelling(name).replace("^*", "star")
    joined = text.replace("_", "")
    return text if joined in _LETTER_OF else joined


def unmarked(name: str) -> str:
    """Return a name without its bar, hat, tilde or star."""
    apart = unicodedata.normalize("NFD", name.removesuffix("^*"))
    for accent in ("bar", "hat", "tilde"):
        apart = apart.replace(ACCENTS[accent], "")
    return unicodedata.normalize("NFC", apart)


def differentiated(name: str) -> tuple[str, int]:
    """Return a name without its primes and dots, and the order of the derivative that they stand for."""
    apart = unicodedata.normalize("NFD", name)
    order = 0
    for mark, count in (("'", 1), (ACCENTS["dot"], 1), (ACCENTS["ddot"], 2)):
        order += count * apart.count(mark)
        apart = apart.replace(mark, "")
    return unicodedata.normalize("NFC", apart), order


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
