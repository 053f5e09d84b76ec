"""Read the entries that a claim prints for one quantity, and tell how much each of them asserts.

a number       holds at the paper's values, to its last digit
a sign         as in "< 0", holds at the paper's values
a formula      holds for all values. But one with an example's numbers in it, as 100 - 2E or 0.368K has,
               holds only as its own symbols vary, and only to the last digit of those numbers
"""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, TypeAlias

import sympy as sp

from helpers.model.names import symbols_of
from helpers.model.powers import height
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import derived
from helpers.teach._labels import by_place, is_label, name_of, split_labels
from helpers.teach._notation import Chain, both_signs, read_chains, versions
from helpers.teach._printed import PrintedNumber, as_typed, read_printed

_LARGEST_PLAIN = 4  # algebra makes whole numbers up to this, as in rK/4. Larger ones come from an example
_FEWEST_ROUNDED = 2  # digits: a decimal with fewer, such as 0.5, is meant exactly
_MOST_ROUNDED = 30  # decimals in one formula, each of which costs another reading of it
_DECIMAL = re.compile(r"(?<![0-9.])[0-9]*\.[0-9]+")
_SIGNS = {"< 0": -1, "> 0": 1}
_SIGN = re.compile(r"([<>])\s*0(?![.\d])")
_ONE_STOCK = re.compile(r"(?P<label>[^()]+)\((?P<stock>[\d.\s]+)\)")


@dataclass(frozen=True)
class Entry:
    """One printed number, sign or formula."""

    text: str
    formula: sp.Expr
    number: PrintedNumber | None = None
    opens_a_pair: bool = False  # the upper sign of a ±. The next entry has the same text, and the lower sign
    is_sign: bool = False
    is_general: bool = False  # a formula for all values
    roundings: tuple[sp.Expr, ...] = ()  # the formula, with each decimal in turn half a last digit larger


Entries: TypeAlias = dict[int, Entry]  # by place, since a paper may print only some of the stocks


def read_versions(claim: Claim, quantity: str, printed: Any) -> list[Entries]:
    """Return each version that is printed: "x* = K/2 = 50" has a formula, and then a number."""
    if quantity not in ("stocks", "efforts") and isinstance(printed, str):
        printed = _with_signs_as_sides(printed)
    placed = _placed(claim, quantity, read_chains(printed))
    places = sorted(placed)
    found = []
    for texts in versions([placed[place] for place in places]):
        found.append(read_entries(claim, quantity, dict(zip(places, texts, strict=True))))
    return found


def read_entries(claim: Claim, quantity: str, texts: dict[int, str]) -> Entries:
    """Read each text. A small whole number among formulas, such as the 0 of "K, 0", is a formula too."""
    entries: Entries = {}
    for place, text in texts.items():
        is_second = place - 1 in entries and entries[place - 1].opens_a_pair
        entries[place] = _entry(claim, quantity, text, is_second)
        if entries[place].opens_a_pair and texts.get(place + 1) != text:
            raise ValueError(f"{text} is two values, where one is needed. Make a claim of each.")

    formulas = [entry.formula for entry in entries.values()]
    has_symbols = bool(symbols_of(*formulas))
    has_parameters = any(formula.has(*claim.parameters) for formula in formulas)
    is_any_jacobian = quantity.startswith("j") and not claim.names_a_state
    for place, entry in entries.items():
        if entry.is_sign or claim.digits or _has_example_numbers(entry):
            continue
        if entry.formula.free_symbols or has_parameters or is_any_jacobian:
            entries[place] = replace(entry, number=None, is_general=True)
        elif has_symbols:  # as in "x, 2", which is exact, and yet only for this example
            entries[place] = replace(entry, number=None, is_general=entry.formula == 0)
    return entries


def are_numbers(entries: Entries) -> bool:
    return all(entry.number for entry in entries.values())


def only_names_species(claim: Claim, quantity: str, entries: Entries) -> bool:
    """Say whether these are stocks such as "x, y, 0", which say no more than who is present."""
    if quantity != "stocks" or are_numbers(entries):
        return False
    return all(entry.formula in (claim.model.states[place], 0) for place, entry in entries.items())


def are_general(entries: Entries) -> bool:
    return all(entry.is_general for entry in entries.values())


def _with_signs_as_sides(printed: str) -> str:
    """Write "tr J = -r < 0" as the chain "tr J = -r = < 0"."""
    in_words = {"negative": "< 0", "positive": "> 0"}
    printed = in_words.get(printed.strip().lower(), printed)
    return _SIGN.sub(r"= \g<1> 0", printed)


def _placed(claim: Claim, quantity: str, chains: list[Chain]) -> dict[int, list[str]]:
    """Return the sides that give each entry's value, by the entry's place among ours."""
    ours = derived(claim, quantity)
    count = ours.rows if quantity == "eigenvalues" else len(ours)
    if quantity in ("stocks", "efforts"):
        chains = _with_plain_names(claim, chains, list(ours))
        placed = by_place(chains, list(ours), claim.names)
    elif quantity == "jacobian":
        placed = _by_row_and_column(claim, chains)
    else:
        placed = None
    if placed:
        return placed

    rows = []
    for chain in chains:
        labels, sides = split_labels(chain, claim.names)
        copies = max(sum(map(is_label, labels)), 1) if quantity == "eigenvalues" else 1  # λ1 = λ2 = -1
        if any("±" in side or "∓" in side for side in sides):
            copies = 2
        rows += copies * [sides]
    if quantity == "coefficients" and len(rows) == count + 1 and rows[0] == ["1"]:
        del rows[0]  # the leading coefficient, which we leave out
    if len(rows) != count:
        message = f"{len(rows)} are printed, and the model needs {count}."
        if len(rows) > count:
            message += " A comma separates entries, so write 1,500 as 1500 or 1.5."
        raise ValueError(message)
    return dict(enumerate(rows))


def _with_plain_names(claim: Claim, chains: list[Chain], symbols: list[sp.Symbol]) -> list[Chain]:
    """Read the x_2 of "E_2(x_2, y_2, 0)" as x, and a lone "N*(80)" as 80."""
    plainer = []
    for *labels, last in chains:
        alone = _ONE_STOCK.fullmatch(last)
        symbol = name_of(last, symbols)
        if alone and is_label(alone["label"]) and alone["label"] not in claim.names:
            last = alone["stock"]
        elif symbol is not None and not _is_formula(claim, last):
            last = str(symbol)
        plainer.append((*labels, last))
    return plainer


def _is_formula(claim: Claim, text: str) -> bool:
    try:
        claim.formula(text)
    except ValueError:
        return False
    return True


def _by_row_and_column(claim: Claim, chains: list[Chain]) -> dict[int, list[str]] | None:
    """Place "J21 = a, J12 = b" by the indices, if every entry has them."""
    size = len(claim.model.states)
    placed = {}
    for chain in chains:
        labels, sides = split_labels(chain, claim.names)
        indices = [int(digit) - 1 for digit in re.findall(r"[1-9₁-₉]", as_typed("".join(labels[:1])))]
        if len(indices) != 2 or max(indices) >= size:
            return None
        row, column = indices
        placed[row * size + column] = sides
    return placed if len(placed) == len(chains) else None


def _entry(claim: Claim, quantity: str, printed: str, is_second: bool) -> Entry:
    """Read one entry: of a pair with ±, either the first or the second."""
    if printed in _SIGNS:
        return Entry(printed, sp.Integer(_SIGNS[printed]), is_sign=True)
    texts = both_signs(printed)
    text = texts[-1] if is_second else texts[0]
    opens_a_pair = len(texts) == 2 and not is_second
    try:
        (number,) = read_printed(text)
    except ValueError:
        number = None
    if number is None or (len(texts) == 2 and not number.imaginary):  # ±1 is no complex number
        imaginary = quantity == "eigenvalues"
        formula = claim.formula(text, imaginary=imaginary)
        roundings = _roundings(claim, text, formula, imaginary)
        return Entry(printed, formula, opens_a_pair=opens_a_pair, roundings=roundings)
    value = sp.Rational(str(number.real)) + sp.I * sp.Rational(str(number.imaginary))
    return Entry(as_typed(printed), value, number, opens_a_pair)


def _has_example_numbers(entry: Entry) -> bool:
    return "." in entry.text or bool(entry.roundings) or height(entry.formula) > _LARGEST_PLAIN


def _roundings(claim: Claim, text: str, formula: sp.Expr, imaginary: bool) -> tuple[sp.Expr, ...]:
    decimals = set(_DECIMAL.findall(" ".join([text, *claim.definitions.values()])))
    found = []
    for decimal in sorted(decimals)[:_MOST_ROUNDED]:
        if len(Decimal(decimal).as_tuple().digits) < _FEWEST_ROUNDED:
            continue
        end = re.compile(rf"(?<![0-9.]){re.escape(decimal)}(?![0-9])")
        definitions = {name: end.sub(r"\g<0>5", meaning) for name, meaning in claim.definitions.items()}
        rounded = replace(claim, definitions=definitions)
        other = rounded.formula(end.sub(r"\g<0>5", text), imaginary=imaginary)
        if other != formula:
            found.append(other)
    return tuple(found)
