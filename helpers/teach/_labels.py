"""Read the labels that a paper puts on its results, such as x̄, N_1^*, E_{MSY} or λ_{1,2}."""

import re
import unicodedata
from collections.abc import Collection, Sequence

import sympy as sp

from helpers.model.names import GREEK, listed, spelling

_DRESSING = re.compile(  # what changes the look of a name, and not what it is the name of
    r"""
      \\ (?: bar | overline | (?:wide)?hat | (?:wide)?tilde | math[a-z]+ | text[a-z]* | rm | boldsymbol )
      (?! [a-zA-Z] )
    | \^? \s* \{? (?: [*⋆★†] | \\ast | \\star | \\dagger )+ (?= \s* (?: $ | [_}] ) )
    | \^ \{? \( \d \)
    | [\u0300-\u036f{}\s]
    """,
    re.VERBOSE,
)
_MARK = r"(?:[_^](?:[\w∞,\\]+|[-+±]))"  # a subscript, or a raised word
_LETTER = rf"(?:[^\W\d_]|{'|'.join(GREEK.values())})"
_LABEL = re.compile(rf"{_LETTER}[\d∞]*{_MARK}{{0,2}}")
_POWER = re.compile(r"\^\{?[-+]?[1-9]|[¹²³⁴-⁹]")
_ARITHMETIC = re.compile(r"^[\d.]|(?<![_^{])[-+]|[/±√×·]|\\[dt]?frac|\\sqrt")


def is_label(text: str) -> bool:
    """Say whether this is one letter, with whatever stars, bars and subscripts."""
    return bool(_LABEL.fullmatch(_undressed(text))) and not _POWER.search(text)


def name_of(label: str, symbols: Sequence[sp.Symbol]) -> sp.Symbol | None:
    """Return the symbol that a label stands for: x for x̄ or x_∞, and E1 for E_1^* or E_{1c}."""
    if _POWER.search(label):
        return None
    bare = _undressed(label)
    for symbol in symbols:
        if spelling(symbol) == bare:
            return symbol
    for symbol in sorted(symbols, key=lambda symbol: -len(spelling(symbol))):
        letters = spelling(symbol).replace("_", "")
        name = "_?".join(map(re.escape, letters))
        index = r"(?:[a-zA-Z∞,\\][\w\\]*)?" if letters[-1].isdigit() else r"[\d∞]*"
        if re.fullmatch(f"{name}{index}{_MARK}{{0,2}}", bare):
            return symbol
    return None


def split_labels(chain: Sequence[str], parameters: Collection[str]) -> tuple[list[str], list[str]]:
    """Return the sides that only name an entry, and those that give its value, as K does in "x* = K = 4"."""
    count = 0
    for side in chain[:-1]:
        is_name = is_label(side) and _undressed(side) not in parameters
        is_heading = count == 0 and not _ARITHMETIC.search(side)  # such as "det J" or "MSY"
        if not (is_name or is_heading):
            break
        count += 1
    return list(chain[:count]), list(chain[count:])


def by_place(
    chains: Sequence[Sequence[str]], symbols: Sequence[sp.Symbol], parameters: Collection[str]
) -> dict[int, list[str]] | None:
    """Return the values of "y* = 3, x* = 2" by their symbols' places, or None if they are just in order."""
    placed: dict[int, list[str]] = {}
    strangers = []
    unlabelled = 0
    for chain in chains:
        _require_one_equation(chain, symbols)
        labels, values = split_labels(chain, parameters)
        named = {name_of(label, symbols) for label in labels} - {None}
        if not labels:
            unlabelled += 1
        elif not named:
            strangers.append(labels[0])
        for symbol in named:
            if symbols.index(symbol) in placed:
                raise ValueError(f"{symbol} is given twice.")
            placed[symbols.index(symbol)] = values

    if len(strangers) > 1 or (strangers and placed):  # one alone may name the whole, as in "E_3 = 1, 2"
        raise ValueError(f"{strangers[0]} is not one of {listed(symbols)}.")
    if placed and not unlabelled:
        return placed
    for place, values in placed.items():
        if place >= len(chains) or chains[place][-1] != values[-1]:
            raise ValueError(f"Name every entry, or give them in the order {listed(symbols)}.")
    return None


def _require_one_equation(chain: Sequence[str], symbols: Sequence[sp.Symbol]) -> None:
    """Refuse "x = 1 y = 2", in which a lost comma looks just like a product."""
    for side in chain[1:-1]:
        value, _, last = side.rpartition(" ")
        ends_in_value = value[-1:].isalnum() or value.endswith((")", "}"))
        if ends_in_value and name_of(last, symbols) is not None:
            raise ValueError(f"{side!r} is ambiguous: put a comma before {last}, or * for a product.")


def _undressed(label: str) -> str:
    """Return a label with no stars, bars, fonts or braces, and with Greek letters spelled out."""
    label = _DRESSING.sub("", unicodedata.normalize("NFKD", label))
    label = re.sub(r"^\\(var)?", "", label)
    return spelling(label)
