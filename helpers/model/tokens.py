"""Split a typed or pasted formula into numbers, names and operators."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from helpers.model._characters import MARKS, is_unread, keyboard, require_one_form
from helpers.model._latex import translate
from helpers.model.layout import is_latex

MAX_TEXT = 24_000  # characters: the longest formula for each of the most species
CLOSERS = {"(": ")", "[": "]", "{": "}"}

_GREEK = "Α-Ωα-ω"
_LETTER = rf"(?: [^\W\d_{_GREEK}] [{MARKS}]? )"  # of any alphabet but the Greek
_LETTER_OR_DIGIT = rf"(?:{_LETTER}|[0-9])"

# A Greek letter is a name by itself, so that the αx of a PDF is a product and α12 or α_x is not.
NAME = rf"""
    (?: [{_GREEK}] [{MARKS}]? [0-9]*                     # α or α12
      | (?: {_LETTER} | _+\w ) {_LETTER_OR_DIGIT}* )     # x, N1, alpha or _k
    (?: _+ {_LETTER_OR_DIGIT}+ | _[{_GREEK}] )*          # subscripts: _1, _max or _β
    _* '* (?: \^\* )?                                    # primes and a star
"""
_TOKEN = re.compile(
    rf"""
      (?P<number> (?: [0-9]+ \.? [0-9]* | \.[0-9]+ ) (?: [eE] [-+]? [0-9]+ )? )
    | (?P<name> {NAME} )
    | (?P<operator> \*\* | [-+*/^,()\[\]{{}}] )
    | (?P<space> \s+ )
    | (?P<other> . )
    """,
    re.VERBOSE | re.DOTALL,
)
_NUMBER_OR_EFFORT = re.compile(r"[0-9.]+E[-+]?[0-9]")  # 0.5E1 is 5, or half of the effort E1
_STAR_OR_PRODUCT = re.compile(r"(?<=[^\W_])\*\s+[-+]\s")  # x* - y is a difference, or x times -y

_BRACED_STAR = re.compile(r"\^(\{\*\}|\(\*\))")
_EARLY_MARK = re.compile(r"(?<=\S)(?P<mark>'{1,3}|\^\*)(?P<index>_[A-Za-z0-9]+|(?<=')[0-9]+)")  # as in N^*_1
_BRACKETED_INDEX = re.compile(r"(?<=[^\W_])_\((?P<index>[A-Za-z0-9]+)\)")  # a_(12)

_ADVICE = (
    {"=": "give only the right-hand side", "|": "an absolute value has a corner, and rates must be smooth"}
    | {";": "give one formula, with nothing after it", "∞": "every number must be finite"}
    | dict.fromkeys("∂∇", "partial derivatives are not supported, so make each patch of space a species")
    | dict.fromkeys(
        "∫∬∮", "integrals are not supported, so give the integrand, or make the integral a species"
    )
    | dict.fromkeys("∑∏", "write out each term of a sum or a product")
    | dict.fromkeys("<>≤≥", "conditions are not supported, so write a smooth switch, such as tanh(k (x - a))")
)


class Token(NamedTuple):
    """A piece of a formula. Its `kind` is "number", "name" or "operator", which brackets are too."""

    kind: str
    text: str
    after_space: bool = False


class Source(NamedTuple):
    """Plain text, and what must be remembered of how it was written."""

    text: str
    is_latex: bool = False
    words: frozenset[str] = frozenset()  # those that LaTeX set as one, such as _max for K_{max}
    letters: str = ""  # the text with each letter still in its own form
    written: str = ""  # what to quote in a message

    def part(self, text: str) -> "Source":
        """Return a part of the text, to be read by the same rules."""
        return Source(text, self.is_latex, self.words, self.letters, " ".join(text.split()))


def read_source(text: str) -> Source:
    """Turn LaTeX, and the typographic signs of a PDF or a word processor, into plain text."""
    if len(text) > MAX_TEXT:
        raise ValueError(f"it has {len(text)} characters, and the limit is {MAX_TEXT}")
    written = text
    from_latex = is_latex(text)
    words: frozenset[str] = frozenset()
    if from_latex:
        text, words = translate(text)
    require_one_form(text)
    typed = _BRACED_STAR.sub("^*", keyboard(text))
    typed = _BRACKETED_INDEX.sub(r"_\g<index> ", typed)
    typed = _EARLY_MARK.sub(r"\g<index>\g<mark>", typed)
    return Source(typed, from_latex, words, text, written)


def plain(text: str) -> str:
    r"""Return text as it would be typed: \frac{x}{K} as ((x)/(K)), x² as x^(2), and \bar{x} as x̄."""
    return read_source(text).text


def is_name(text: str) -> bool:
    """Say whether a formula would read this plain text as a single name."""
    return re.fullmatch(NAME, text, re.VERBOSE) is not None and not any(map(is_unread, text))


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens of plain text, or raise ValueError at a sign that cannot be in a formula."""
    for character in filter(is_unread, text):
        raise _refusal(character)
    if _STAR_OR_PRODUCT.search(text):
        raise ValueError("a * before a sign is ambiguous: write a star as x^*, and a product as x*(-y)")
    after_space = False
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        found = match[0]
        if kind == "other":
            raise _refusal(found)
        if _NUMBER_OR_EFFORT.fullmatch(found):
            number, rest = found.split("E")
            raise ValueError(f"{found} is ambiguous: write {number}*E{rest} or {number}e{rest}")
        if kind != "space":
            yield Token(kind, found.replace("**", "^"), after_space)
        after_space = kind == "space"


def text_at(found: list[Token], index: int) -> str:
    """Return the text of a token, or "" past the end."""
    return found[index].text if index < len(found) else ""


def end_of_atom(found: list[Token], start: int) -> int:
    """Return the index just past one token, or past a whole bracket if one opens there."""
    depth = 0
    for index in range(start, len(found)):
        depth += (found[index].text in CLOSERS) - (found[index].text in CLOSERS.values())
        if depth <= 0:
            return index + 1
    return len(found)


def _refusal(character: str) -> ValueError:
    advice = _ADVICE.get(character, "use numbers, names, brackets and + - * / ^")
    return ValueError(f"{character!r} cannot be in a formula: {advice}")
