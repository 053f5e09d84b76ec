"""Cut what a paper prints, as text or LaTeX, into entries, and read the labels on them.

An entry is a chain of the sides of an equation. Both "y* = a/b ≈ 0.3, x* = 2" and
"(y*, x*) = (a/b, 2) ≈ (0.3, 2)" start with the chain ("y*", "a/b", "0.3").
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from helpers.model.layout import require_backslashes
from helpers.teach._labels import is_label

Chain: TypeAlias = tuple[str, ...]

_LONGEST = 20_000  # characters: room for a Jacobian of long formulas
_DEEPEST = 20  # lists within lists, of which a matrix in brackets needs three
_OPENING = "([{"
_CLOSING = ")]}"
_KEYBOARD = str.maketrans("，；（）＝−∗", ",;()=-*")
_MATRIX = r"(?:[pbB]?matrix|smallmatrix|array)"
_LAYOUT = (  # what each piece of layout stands for, in the order in which they are replaced
    (r"\\\\(\[\w+\])?", ";"),
    (r"\$|\\[()\[\]]|\\(left|right|[bB]igg?[lr]?)(?![a-zA-Z])\.?", ""),
    (r"(?<=[^=\s])\s*\\q?quad(?=\s*[^=\s][^=]{0,40}=)", ","),  # wide space between two equations
    (r"\\[,;:! ]|\\q?quad|~", " "),
    (rf"\\begin\{{{_MATRIX}\}}(\{{[lcr]{{2,}}\}}|\{{c\}})?|\\\{{", "["),
    (rf"\\end\{{{_MATRIX}\}}|\\\}}", "]"),
    (r"\\(begin|end)\{(aligned|align|equation|gathered|cases)\*?\}", " "),
    (r"\\(approx|simeq|cong|equiv)(?![a-zA-Z])|[≈≃≅≡]|:=", "="),
    (r"&\s*=", "="),
    (r"(?:(?<=λ[\d₁-₉])|(?<=λ_\d)),(?=[\d₁-₉]\s*=)", ""),  # the comma of λ₁,₂, which separates no entries
    (r"&|\\text\{\s*and\s*\}|\sand\s", ","),
    (r"\\pm(?![a-zA-Z])|\+/-", "±"),
    (r"\\mp(?![a-zA-Z])", "∓"),
    (r"(?<=[)\]}])\s*\.\s*$|(?<=\d)\.\s*$", ""),  # the full stop of the sentence
)


def read_chains(printed: Any) -> list[Chain]:
    """Return the entries of a list, a matrix or text such as "E_3 = (a/b, 0)", row by row."""
    if isinstance(printed, Mapping):
        printed = [f"{label} = {value}" for label, value in printed.items()]
    if isinstance(printed, list | tuple):
        chains = []
        for part in printed:
            chains += read_chains(part)
        return chains

    text = str(printed).translate(_KEYBOARD)
    if len(text) > _LONGEST:
        raise ValueError(f"The text has {len(text)} characters, and the limit is {_LONGEST}.")
    require_backslashes(text)
    if "\\" in text:
        text = text.replace("\n", " ")  # in LaTeX the end of a line means nothing
    for layout, meaning in _LAYOUT:
        text = re.sub(layout, meaning, text)
    return _chains(_balanced(text.strip()), depth=0)


def versions(chains: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Return the first side of every chain, then the second, and so on. A short chain repeats its last."""
    found = []
    for index in range(max(map(len, chains))):
        found.append([chain[min(index, len(chain) - 1)] for chain in chains])
    return found


def both_signs(text: str) -> list[str]:
    """Return the two formulas that one with ± stands for, and any other alone."""
    upper = text.replace("±", "+").replace("∓", "-")
    lower = text.replace("±", "-").replace("∓", "+")
    return [text] if upper == lower else [upper, lower]


def _chains(text: str, depth: int) -> list[Chain]:
    if depth > _DEEPEST:
        raise ValueError(f"The lists are nested more than {_DEEPEST} deep.")
    chains = []
    for piece in _split(text, ",;\n"):
        sides = _split(piece, "=")
        if sides:
            chains += _joined(sides, depth)
    return chains


def _joined(sides: list[str], depth: int) -> list[Chain]:
    """Join equal lists entry by entry, and leave out a name for the whole, such as E_3 or J(x, y)."""
    *earlier, last = sides
    chains = _list_in(last, depth)
    if not chains:
        return [tuple(sides)]
    for side in reversed(earlier):
        entries = _list_in(side, depth)
        if len(entries) == len(chains):
            chains = [left + right for left, right in zip(entries, chains, strict=True)]
        elif side[0] in _OPENING:
            raise ValueError(f"{side} and {last} do not have as many entries.")
    return chains


def _list_in(side: str, depth: int) -> list[Chain]:
    """Return the entries of "(1, 2)" or "N*(1, 2)", and none if the side is not a list."""
    if not re.search("[,;=\n]", side):
        return []
    head, bracket, rest = side.partition("(")
    if bracket and is_label(head):
        side = bracket + rest
    depths = _depths(side)
    is_wrapped = side[0] in _OPENING and min(depths[:-1]) > 0
    if not is_wrapped:
        return []
    return _chains(side[1:-1], depth + 1)


def _split(text: str, separators: str) -> list[str]:
    """Split at the separators that are outside all brackets, and drop any empty piece."""
    pieces = [""]
    for character, depth in zip(text, _depths(text), strict=True):
        if character in separators and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += character
    return [piece.strip() for piece in pieces if piece.strip()]


def _depths(text: str) -> list[int]:
    """Return how many brackets are open after each character."""
    depths = []
    depth = 0
    for character in text:
        depth += (character in _OPENING) - (character in _CLOSING)
        depths.append(depth)
    return depths


def _balanced(text: str) -> str:
    """Supply an outer bracket that was missed in copying, as in "(1.5, 2"."""
    if not text:
        return text
    unclosed = _depths(text)[-1]
    if unclosed == 1 and text[0] in _OPENING:
        return text[1:]
    if unclosed == -1 and text[-1] in _CLOSING:
        return text[:-1]
    return text
