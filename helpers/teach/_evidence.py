"""What a comparison with a paper shows, before it is recorded under a place and a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.formula import parse
from helpers.model.names import listed, symbols_of
from helpers.show.numbers import format_number
from helpers.show.typeset import latex
from helpers.teach._algebra import compare, flat
from helpers.teach._printed import pair_up, read_printed
from helpers.teach._report import Part

HOLDS = ("holds",)
FAILS = ("differs", "misprint", "false", "unreadable")

_NOISE = 1e-13  # a computed number this small, beside the largest of its list, is a rounded zero
_WIDEST_FORMULA = 260  # characters of LaTeX; a longer one would push the table off the page
_FEWEST_SHOWN, _MOST_SHOWN = (
    5,
    11,
)  # digits of a computed number, which otherwise has one more than is printed


@dataclass(frozen=True)
class Evidence:
    """What was found about one `claim`: a formula, numbers or a statement, as it was typed."""

    claim: Any
    verdicts: tuple[str, ...]  # those that a reviewer may state; the first stands if none is stated
    basis: str
    parts: Sequence[Part]

    @property
    def holds(self) -> bool:
        return self.verdicts == HOLDS

    def adding(self, sentence: str) -> "Evidence":
        """Return the same evidence, with more said of it."""
        return replace(self, parts=[*self.parts, sentence])


def proved(says: str) -> Evidence:
    """Return the evidence for a statement that the caller has proved."""
    return Evidence(says, HOLDS, "proof", [says])


def observed(says: str, holds: bool) -> Evidence:
    """Return the evidence for or against a statement that the caller has tested on numbers."""
    return Evidence(says, HOLDS if holds else FAILS, "numerical evidence", [says])


def remarked(note: str, verdict: str = "remark") -> Evidence:
    """Return a note on what no computation settles."""
    return Evidence(note, (verdict,), "reading", [note])


def compare_numbers(
    printed: Any, computed: Any, *, ordered: bool = True, digits: int | None = None
) -> Evidence:
    """Compare printed numbers, given as text, with computed ones, at the printed precision."""
    printed = listed(flat(printed))
    theirs = read_printed(printed)
    ours = pair_up(theirs, computed, ordered=ordered)
    noise = noise_in(ours)

    verdicts: tuple[str, ...] = HOLDS
    shown = []
    for number, value in zip(theirs, ours, strict=True):
        if not number.matches(value, digits):
            verdicts = FAILS
        if abs(value) <= noise:
            value = 0
        length = min(max(number.digits + 1, _FEWEST_SHOWN), _MOST_SHOWN)
        shown.append(format_number(value, length))

    basis = f"first {digits} digits" if digits else "printed digits"
    return Evidence(printed, verdicts, basis, [f"Printed {printed}; computed {listed(shown)}."])


def compare_formulas(printed: Any, derived: Any, symbols: Sequence[sp.Symbol] = ()) -> Evidence:
    """Compare printed formulas with as many derived ones. In print, their symbols and these run together."""
    in_sympy = [entry for entry in flat([derived, printed]) if isinstance(entry, sp.Expr)]
    known = [*symbols_of(*in_sympy), *symbols]
    ours = [parse(formula, known) for formula in flat(derived)]
    known = [*symbols_of(*ours), *symbols]
    theirs = [parse(formula, known, split=True) for formula in flat(printed)]

    differences: list[Part] = []
    for index, (their, our) in enumerate(zip(theirs, ours, strict=True)):
        witness = compare(their, our)
        if witness is None:
            continue
        if len(ours) > 1:
            differences.append(_entry_name(index, derived))
        differences += _side_by_side(their, our)
        if witness.point:
            their_value, our_value = witness.values
            differences.append(f"With {witness.place}, they give {their_value} and {our_value}.")

    if differences:
        return Evidence(printed, FAILS, "witness", differences)
    agree = {1: "Agrees", 2: "Both agree"}.get(len(ours), f"All {len(ours)} agree")
    return Evidence(printed, HOLDS, "identity", [f"{agree} with the derivation."])


def noise_in(computed: Any) -> float:
    """Return the size up to which one of these computed numbers is shown as zero."""
    return _NOISE * np.abs(computed).max()


def _entry_name(index: int, derived: Any) -> str:
    if isinstance(derived, sp.MatrixBase) and min(derived.shape) > 1:
        row, column = divmod(index, derived.cols)
        return f"Entry ({row + 1}, {column + 1})."
    return f"Entry {index + 1}."


def _side_by_side(printed: sp.Expr, derived: sp.Expr) -> list[Part]:
    if _fits(printed) and _fits(derived):
        return ["Printed", printed, "; derived", derived, "."]
    gap = sp.factor_terms(sp.together(printed - derived))
    if _fits(gap):
        return ["The printed formula exceeds the derived one by", gap, "."]
    return ["The printed and the derived formula differ."]


def _fits(formula: sp.Expr) -> bool:
    return len(latex(formula)) <= _WIDEST_FORMULA
