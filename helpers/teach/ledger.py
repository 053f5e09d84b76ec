"""The review ledger: a paper's claims, each with a computed verdict."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.formula import parse
from helpers.model.inputs import read_symbols
from helpers.model.names import symbols_of
from helpers.show.files import read_path, save
from helpers.show.numbers import format_number
from helpers.show.table import Table, cell_text
from helpers.show.typeset import latex, markdown_text
from helpers.teach._algebra import compare, is_true
from helpers.teach._printed import pair_up, read_printed
from helpers.teach._report import VERDICTS, Finding, latex_document, markdown_cells, markdown_table, tally

LEDGER_MIME = "application/vnd.harvest-course.ledger+json"

_SLIPS = ("differs", "misprint", "false", "unreadable")
_WIDEST_FORMULA = 260  # characters of LaTeX; a longer one would push the table off the page


class Ledger:
    """The findings on one paper. `symbols` are the letters that its printed formulas may run together.

    Each method computes whether a claim holds, and raises ValueError if the `verdict` stated says otherwise.
    Whether a failure is a "misprint" or "false" is the reviewer's judgement.
    """

    def __init__(self, title: str, symbols: Iterable[sp.Symbol] = ()) -> None:
        self.title = str(title)
        self._symbols = read_symbols(symbols, "A ledger's symbols")
        self._findings: dict[tuple[str, str], Finding] = {}
        self._unshown: dict[tuple[str, str], Finding] = {}

    def formula(
        self, where: str, printed: Any, derived: Any, verdict: str | None = None, note: str = ""
    ) -> None:
        """Compare a printed formula, or a list or matrix of them, with the derived one."""
        theirs, ours = _flat(printed), _flat(derived)
        if len(theirs) != len(ours) or not ours:
            raise ValueError(f"{where}: {len(theirs)} formulas are printed and {len(ours)} derived.")
        known = symbols_of(*[x for x in (*ours, *theirs) if isinstance(x, sp.Expr)])
        ours = [parse(formula, [*known, *self._symbols]) for formula in ours]
        theirs = [parse(formula, [*symbols_of(*ours), *self._symbols], split=True) for formula in theirs]
        parts: list[str | sp.Expr] = []
        for i, (left, right) in enumerate(zip(theirs, ours, strict=True)):
            if witness := compare(left, right):
                parts.append(_entry_name(i, derived) if len(ours) > 1 else "")
                parts += _side_by_side(left, right)
                if witness.point:
                    parts.append("With {}, they give {} and {}.".format(witness.place, *witness.values))
        if parts:
            self._record(where, printed, _SLIPS, verdict, "witness", *parts, note)
        else:
            agree = {1: "Agrees", 2: "Both agree"}.get(len(ours), f"All {len(ours)} agree")
            self._record(
                where, printed, ("holds",), verdict, "identity", f"{agree} with the derivation.", note
            )

    def number(
        self,
        where: str,
        printed: str,
        computed: Any,
        verdict: str | None = None,
        note: str = "",
        *,
        ordered: bool = True,
        digits: int | None = None,
    ) -> None:
        """Compare printed numbers, given as text, with computed ones, at the printed precision.

        Eigenvalues need `ordered=False`. `digits` compares only so many significant digits, and says so.
        """
        if digits is not None and not (isinstance(digits, int | np.integer) and digits > 0):
            raise ValueError(f"{where}: digits must be a positive whole number, not {digits!r}.")
        printed = ", ".join(map(str, _flat(printed)))
        theirs = read_printed(printed)
        pairs = list(zip(theirs, pair_up(theirs, computed, ordered=ordered), strict=True))
        agree = all(number.matches(value, digits) for number, value in pairs)
        floor = 1e-13 * max(abs(value) for _, value in pairs)
        shown = [format_number(x * (abs(x) > floor), min(max(n.digits + 1, 5), 11)) for n, x in pairs]
        text = f"Printed {printed}; computed {', '.join(shown)}."
        basis = f"first {digits} digits" if digits else "printed digits"
        self._record(where, printed, ("holds",) if agree else _SLIPS, verdict, basis, text, note)

    def theorem(self, where: str, says: str, proof: Any, verdict: str | None = None, note: str = "") -> None:
        """Record a statement whose `proof` is a list of identities (`sp.Eq`) and signs, each checked here."""
        _require(proof, f"{where}: step {{}} of the proof does not hold.")
        self._record(where, says, ("holds",), verdict, "proof", says, note)

    def observation(
        self, where: str, says: str, evidence: Any, verdict: str | None = None, note: str = ""
    ) -> None:
        """Record a statement that is tested on numbers only: `evidence` is a list of computed comparisons."""
        outcomes = ("holds",) if all(_decide(evidence)) else _SLIPS
        self._record(where, says, outcomes, verdict, "numerical evidence", says, note)

    def counterexample(
        self,
        where: str,
        says: str,
        example: str,
        *,
        assumptions: Any,
        conclusion: Any,
        repair: str,
        proof: Any = None,
        verdict: str | None = None,
    ) -> None:
        """Refute a statement with an `example` that meets its `assumptions` and breaks its `conclusion`.

        `repair` says what is true instead. With a `proof` of that, the verdict may be "conditional".
        """
        _require(assumptions, f"{where}: the example breaks assumption {{}}, so it refutes nothing.")
        if all(_decide(conclusion)):
            raise ValueError(f"{where}: the conclusion is true of the example, so it refutes nothing.")
        outcomes: tuple[str, ...] = ("false", "misprint")
        if proof is not None:
            _require(proof, f"{where}: step {{}} of the repair's proof does not hold.")
            outcomes += ("conditional",)
        basis = "counterexample" if proof is None else "counterexample, and proof of the repair"
        self._record(
            where, says, outcomes, verdict, basis, says, "Counterexample:", example, "Repair:", repair
        )

    def unreadable(self, where: str, note: str) -> None:
        """Record a place where the text is too damaged to judge."""
        self._record(where, note, ("unreadable",), None, "reading", note)

    def remark(self, where: str, note: str) -> None:
        """Record something that a reader should know, and that no computation could settle."""
        self._record(where, note, ("remark",), None, "reading", note)

    def recent(self) -> "_Findings":
        """Return the findings recorded since the last call, to show at the end of a cell."""
        shown, self._unshown = _Findings(self._unshown.values()), {}
        return shown

    def table(self) -> Table:
        """Return every finding as a row of plain text, which can be saved with `to_csv`."""
        return _Findings(self).table()

    def save(self, path: str | Path) -> None:
        """Save as Markdown (.md), LaTeX (.tex) or CSV (.csv), according to the file's name."""
        suffix = read_path(path).suffix.lower()
        if suffix == ".md":
            save(path, f"# {markdown_text(self.title)}\n\n{self._tally()}\n\n{markdown_table(list(self))}\n")
        elif suffix == ".tex":
            save(path, latex_document(self.title, list(self)))
        elif suffix == ".csv":
            self.table().to_csv(path)
        else:
            raise ValueError(f"Cannot tell the format of {Path(path).name!r}: end it in .md, .tex or .csv.")

    def __iter__(self) -> Iterator[Finding]:
        """Go through the findings, the most serious first."""
        return iter(sorted(self._findings.values(), key=lambda finding: VERDICTS.index(finding.verdict)))

    def __len__(self) -> int:
        return len(self._findings)

    def __repr__(self) -> str:
        return f"{self.title}\n{self._tally()}\n{self.table()!r}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        held = [finding for finding in self if finding.verdict == "holds"]
        rest = [finding for finding in self if finding.verdict != "holds"]
        blocks = [f"**{markdown_text(self.title)}**", self._tally(), markdown_table(rest) if rest else ""]
        if held:
            summary = f"<summary>What holds ({len(held)})</summary>"
            blocks.append(f"<details{'' if rest and len(held) > 8 else ' open'}>{summary}")
            blocks += [markdown_table(held), "</details>"]
        data = {"title": markdown_text(self.title), "findings": list(map(markdown_cells, self))}
        return {"text/markdown": "\n\n".join(filter(None, blocks)), LEDGER_MIME: data}

    def _tally(self) -> str:
        return f"Verdicts — {tally([finding.verdict for finding in self])}."

    def _record(
        self,
        where: str,
        claim: Any,
        outcomes: Sequence[str],
        stated: str | None,
        basis: str,
        *parts: str | sp.Expr,
    ) -> None:
        """Keep a finding under its place and claim, so that running a cell twice does not count it twice."""
        if stated is not None and stated not in VERDICTS:
            raise ValueError(f"{where}: {stated!r} is not a verdict. Choose from {', '.join(VERDICTS)}.")
        for part in parts:
            if not isinstance(part, str | sp.Basic | sp.MatrixBase):
                raise ValueError(f"{where}: a statement or a note must be text, not {type(part).__name__}.")
        finding = Finding(str(where), stated or outcomes[0], basis, parts)
        if finding.verdict not in outcomes:
            raise ValueError(
                f"{where}: the verdict stated is {stated!r}, but the one computed is {outcomes[0]!r}. "
                + finding.text
            )
        key = (str(where), str(claim))
        self._findings[key] = self._unshown[key] = finding


class _Findings(tuple[Finding, ...]):
    def table(self) -> Table:
        return Table(
            [{"Where": f.where, "Verdict": f.verdict, "Finding": f.text, "Basis": f.basis} for f in self]
        )

    def _repr_markdown_(self) -> str:
        return markdown_table(self)

    def __repr__(self) -> str:
        return repr(self.table())


def _flat(entries: Any) -> list[Any]:
    if isinstance(entries, list | tuple | np.ndarray | sp.MatrixBase | sp.Tuple):
        return [entry for row in entries for entry in _flat(row)]
    return [entries]


def _entry_name(index: int, derived: Any) -> str:
    if isinstance(derived, sp.MatrixBase) and min(derived.shape) > 1:
        return f"Entry {cell_text([i + 1 for i in divmod(index, derived.cols)])}."
    return f"Entry {index + 1}."


def _side_by_side(printed: sp.Expr, derived: sp.Expr) -> list[str | sp.Expr]:
    if max(len(latex(printed)), len(latex(derived))) <= _WIDEST_FORMULA:
        return ["Printed", printed, "; derived", derived, "."]
    if len(latex(gap := sp.factor_terms(sp.together(printed - derived)))) <= _WIDEST_FORMULA:
        return ["The printed formula exceeds the derived one by", gap, "."]
    return ["The printed and the derived formula differ."]


def _decide(statements: Any) -> list[bool]:
    listed = list(statements) if isinstance(statements, list | tuple | Iterator) else [statements]
    if not listed:
        raise ValueError("An empty list of statements shows nothing.")
    return [all(_decide(each)) if isinstance(each, list | tuple) else is_true(each) for each in listed]


def _require(statements: Any, failure: str) -> None:
    outcomes = _decide(statements)
    if not all(outcomes):
        before, _, after = failure.rpartition("{}")
        raise ValueError(f"{before}{outcomes.index(False) + 1}{after}")
