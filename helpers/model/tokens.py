"""Split a typed or pasted formula into numbers, names and operators."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

_GREEK = "Α-Ωα-ω"
_LETTER = rf"[^\W\d_{_GREEK}]"
# A Greek letter is a name by itself, so that the αx of a PDF is a product and α12 or α_x is not.
_NAME = (
    rf"(?:[{_GREEK}][0-9]*|(?:{_LETTER}|_+\w)(?:{_LETTER}|[0-9])*)(?:_+(?:{_LETTER}|[0-9])+|_[{_GREEK}])*_*"
)
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{_NAME})"
    r"|(?P<operator>\*\*|[-+*/^()\[\]{}])|(?P<space>\s+)|(?P<other>.)",
    re.DOTALL,
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("·⋅∙•×∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\u00ad\u200b\u2060\u2061\u2062\ufeff", " ")
    | {"√": " sqrt", "∆": "Δ"}
)
_ADVICE = {
    ",": "write a decimal point as '.', and leave out thousands separators",
    "=": "give only the right-hand side",
    "\\": "LaTeX is not read: write a/b for a fraction, and alpha or α for a Greek letter",
}


class Token(NamedTuple):
    kind: str
    text: str


def plain(text: str) -> str:
    """Replace the typographic signs of a PDF or a word processor with the keyboard's."""
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda match: f"^({match[0]})", text)
    text = re.sub("[¼-¾⅐-⅞]", lambda match: f"({match[0]})", text)
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)


def is_name(text: str) -> bool:
    """Say whether a formula would read this text as a single name."""
    return re.fullmatch(_NAME, text) is not None


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens of a formula, or raise ValueError at the first sign that cannot be in one."""
    for match in _TOKEN.finditer(plain(text)):
        kind, found = str(match.lastgroup), match[0]
        if kind == "other":
            advice = _ADVICE.get(found, "use numbers, names, brackets and + - * / ^")
            raise ValueError(f"{found!r} cannot be in a formula: {advice}")
        if kind == "number" and re.fullmatch(r"[0-9.]+E[-+]?[0-9]", found):  # E is the usual effort
            number, rest = found.split("E")
            raise ValueError(f"{found} is ambiguous: write {number}*E{rest} or {number}e{rest}")
        if kind != "space":
            yield Token(kind, "^" if found == "**" else found)
