"""Split a typed or pasted formula into numbers, names and operators."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

_GREEK = "Α-Ωα-ω"
_LETTER = rf"[^\W\d_{_GREEK}]"  # of any alphabet but the Greek
_LETTER_OR_DIGIT = rf"(?:{_LETTER}|[0-9])"

# A Greek letter is a name by itself, so that the αx of a PDF is a product and α12 or α_x is not.
_NAME = rf"""
    (?: [{_GREEK}] [0-9]*                                # α or α12
      | (?: {_LETTER} | _+\w ) {_LETTER_OR_DIGIT}* )     # x, N1, alpha or _k
    (?: _+ {_LETTER_OR_DIGIT}+ | _[{_GREEK}] )*          # subscripts: _1, _max or _β
    _*
"""
_TOKEN = re.compile(
    rf"""
      (?P<number> (?: [0-9]+ \.? [0-9]* | \.[0-9]+ ) (?: [eE] [-+]? [0-9]+ )? )
    | (?P<name> {_NAME} )
    | (?P<operator> \*\* | [-+*/^()\[\]{{}}] )
    | (?P<space> \s+ )
    | (?P<other> . )
    """,
    re.VERBOSE | re.DOTALL,
)
_NUMBER_OR_EFFORT = re.compile(r"[0-9.]+E[-+]?[0-9]")  # 0.5E1 is 5, or half of the effort E1

_RAISED_NUMBER = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_FRACTION_SIGN = re.compile("[¼-¾⅐-⅞]")
_INVISIBLE = "\u00ad\u200b\u2060\u2061\u2062\ufeff"
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("·⋅∙•×∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys(_INVISIBLE, " ")
    | {"√": " sqrt", "∆": "Δ"}
)
_ADVICE = {
    ",": "write a decimal point as '.', and leave out thousands separators",
    "=": "give only the right-hand side",
    "\\": "LaTeX is not read: write a/b for a fraction, and alpha or α for a Greek letter",
}


class Token(NamedTuple):
    """A piece of a formula. Its `kind` is "number", "name" or "operator", which brackets are too."""

    kind: str
    text: str


def plain(text: str) -> str:
    """Replace the typographic signs of a PDF or a word processor with the keyboard's."""
    text = _RAISED_NUMBER.sub(r"^(\g<0>)", text)
    text = _FRACTION_SIGN.sub(r"(\g<0>)", text)
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)


def is_name(text: str) -> bool:
    """Say whether a formula would read this text as a single name."""
    return re.fullmatch(_NAME, text, re.VERBOSE) is not None


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens of a formula, or raise ValueError at the first sign that cannot be in one."""
    for match in _TOKEN.finditer(plain(text)):
        kind = str(match.lastgroup)
        found = match[0]
        if kind == "other":
            advice = _ADVICE.get(found, "use numbers, names, brackets and + - * / ^")
            raise ValueError(f"{found!r} cannot be in a formula: {advice}")
        if _NUMBER_OR_EFFORT.fullmatch(found):
            number, rest = found.split("E")
            raise ValueError(f"{found} is ambiguous: write {number}*E{rest} or {number}e{rest}")
        if kind != "space":
            yield Token(kind, found.replace("**", "^"))
