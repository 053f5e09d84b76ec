"""The review ledger: a paper's claims, each with a computed verdict."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from helpers.model.inputs import read_symbols
from helpers.model.names import listed
from helpers.show.files import read_path, save
from helpers.show.table import Table
from helpers.show.typeset import markdown_text
from helpers.teach import _report as report
from helpers.teach._algebra import decide_each, flat
from helpers.teach._evidence import Evidence, compare_formulas, compare_numbers, observed, proved, remarked
from helpers.teach._report import VERDICTS, Finding, Findings

if TYPE_CHECKING:
    import pandas as pd

LEDGER_MIME = "application/vnd.harvest-course.ledger+json"


class Ledger:
    """The findings on one paper. Each method computes whether a claim holds, and records it.

    Arguments:
        title: the paper's name, kept as `.title`.
        symbols: SymPy symbols that a printed formula may run together, as in `rK`, besides those of the
            formula that it is compared with.

    The methods share these arguments:
        where: the place in the paper, such as "(3.2)" or "Table 1".
        verdict: what the reviewer says of it. ValueError is raised if the computation disagrees. A failure
            is "differs", unless the reviewer judges it a "misprint", "false" or "unreadable".
        note: text to add to the finding.

    A loop over a ledger gives its findings, the most serious first, each with `.where`, `.verdict`, `.basis`
    and `.text`.

    >>> from helpers import Ledger, Model
    >>> model = Model({"x": "r x (1 - x/K)"})
    >>> ledger = Ledger("A practice sheet")
    >>> ledger.formula("(2)", "r - 2rx/K", model.jacobian[0, 0])
    >>> ledger.number("Table 1", "0.35", 1 / 3, "misprint")
    >>> ledger.table()
    Where    Verdict   Finding                          Basis
    Table 1  misprint  Printed 0.35; computed 0.33333.  printed digits
    (2)      holds     Agrees with the derivation.      identity
    """

    def __init__(self, title: str, symbols: Iterable[sp.Symbol] = ()) -> None:
        self.title = str(title)
        self._symbols = read_symbols(symbols, "A ledger's symbols")
        self._findings: dict[tuple[str, str], Finding] = {}
        self._unshown: dict[tuple[str, str], Finding] = {}

    def formula(
        self, where: str, printed: Any, derived: Any, verdict: str | None = None, note: str = ""
    ) -> None:
        """Compare a printed formula with the derived one, for all positive values of their symbols.

        Arguments, besides `where`, `verdict` and `note`:
            printed: the paper's formula, as text or SymPy, or a list or matrix of them.
            derived: ours, with as many entries.
        """
        theirs = len(flat(printed))
        ours = len(flat(derived))
        if theirs != ours or ours == 0:
            raise ValueError(f"{where}: {theirs} formulas are printed and {ours} derived.")
        record(self, where, compare_formulas(printed, derived, self._symbols), verdict, note)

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
        """Compare printed numbers with computed ones, at the precision to which they are printed.

        Arguments, besides `where`, `verdict` and `note`:
            printed: text, so that trailing zeros count, such as "1.50, -3.35 ± 1.32i".
            computed: a number, or as many as are printed.
            ordered: False if their order means nothing, as for eigenvalues.
            digits: compare only so many significant digits. The finding says so.
        """
        if digits is not None and not (isinstance(digits, int | np.integer) and digits > 0):
            raise ValueError(f"{where}: digits must be a positive whole number, not {digits!r}.")
        record(self, where, compare_numbers(printed, computed, ordered=ordered, digits=digits), verdict, note)

    def theorem(self, where: str, says: str, proof: Any, verdict: str | None = None, note: str = "") -> None:
        """Record a statement that is proved.

        Arguments, besides `where`, `verdict` and `note`:
            says: the statement, in words.
            proof: a list of identities (`sp.Eq`) and inequalities, each of which is checked here.
        """
        step = _first_false(proof)
        if step:
            raise ValueError(f"{where}: step {step} of the proof does not hold.")
        record(self, where, proved(says), verdict, note)

    def observation(
        self, where: str, says: str, evidence: Any, verdict: str | None = None, note: str = ""
    ) -> None:
        """Record a statement that is tested on numbers only.

        Arguments, besides `where`, `verdict` and `note`:
            says: the statement, in words.
            evidence: a list of computed comparisons. The statement holds if all of them are true.
        """
        holds = all(decide_each(evidence))
        record(self, where, observed(says, holds), verdict, note)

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
        """Refute a statement, which makes it "false" or a "misprint".

        Arguments, besides `where` and `verdict`:
            says: the statement, in words.
            example: the example, in words.
            assumptions: a list of the statement's assumptions at the example, which must all be true.
            conclusion: its conclusion at the example, which must be false.
            repair: what is true instead, in words.
            proof: a proof of the repair, as for `theorem`. With one, the verdict may be "conditional".
        """
        broken = _first_false(assumptions)
        if broken:
            raise ValueError(f"{where}: the example breaks assumption {broken}, so it refutes nothing.")
        if all(decide_each(conclusion)):
            raise ValueError(f"{where}: the conclusion is true of the example, so it refutes nothing.")

        verdicts: tuple[str, ...] = ("false", "misprint")
        basis = "counterexample"
        if proof is not None:
            step = _first_false(proof)
            if step:
                raise ValueError(f"{where}: step {step} of the repair's proof does not hold.")
            verdicts += ("conditional",)
            basis += ", and proof of the repair"
        parts = [says, "Counterexample:", example, "Repair:", repair]
        record(self, where, Evidence(says, verdicts, basis, parts), verdict)

    def unreadable(self, where: str, note: str) -> None:
        """Record a place `where` the text is too damaged to judge. The `note` says how."""
        record(self, where, remarked(note, "unreadable"))

    def remark(self, where: str, note: str) -> None:
        """Record a `note` on something that a reader should know, and that no computation could settle."""
        record(self, where, remarked(note))

    def recent(self) -> Findings:
        """Return the findings recorded since the last call, to show at the end of a cell."""
        findings = Findings(self._unshown.values())
        self._unshown.clear()
        return findings

    def table(self) -> Table:
        """Return every finding as a row of plain text, which can be saved with `to_csv`."""
        return Findings(self).table()

    def to_frame(self) -> "pd.DataFrame":
        """Return the rows of `table` as a pandas DataFrame."""
        import pandas as pd  # large, and seldom needed

        return pd.DataFrame(self.table().rows, columns=["Where", "Verdict", "Finding", "Basis"])

    def save(self, path: str | Path) -> None:
        """Save as Markdown (.md), LaTeX (.tex) or CSV (.csv), according to how `path` ends."""
        suffix = read_path(path).suffix.lower()
        if suffix == ".md":
            save(path, f"# {markdown_text(self.title)}\n\n{self._tally()}\n\n{report.markdown_table(self)}\n")
        elif suffix == ".tex":
            save(path, report.latex_document(self.title, Findings(self)))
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
        """Give Markdown for the reader, and the findings as data, from which the errata page is made."""
        title = markdown_text(self.title)
        blocks = [f"**{title}**", self._tally(), *report.markdown_blocks(self)]
        findings = list(map(report.markdown_cells, self))
        return {"text/markdown": "\n\n".join(blocks), LEDGER_MIME: {"title": title, "findings": findings}}

    def _tally(self) -> str:
        return f"Verdicts — {report.tally(self)}."


def record(ledger: Ledger, where: str, evidence: Evidence, stated: str | None = None, note: str = "") -> None:
    """Add a finding to a ledger, unless the evidence is against the verdict `stated`."""
    if stated is not None and stated not in VERDICTS:
        raise ValueError(f"{where}: {stated!r} is not a verdict. Choose from {listed(VERDICTS)}.")
    parts = (*evidence.parts, note)
    for part in parts:
        if not isinstance(part, str | sp.Basic | sp.MatrixBase):
            raise ValueError(f"{where}: a statement or a note must be text, not {type(part).__name__}.")

    computed = evidence.verdicts[0]
    finding = Finding(str(where), stated or computed, evidence.basis, parts)
    if finding.verdict not in evidence.verdicts:
        raise ValueError(
            f"{where}: the verdict stated is {stated!r}, but the one computed is {computed!r}. {finding.text}"
        )
    key = (finding.where, str(evidence.claim))  # so that a cell that is run twice counts once
    ledger._findings[key] = finding
    ledger._unshown[key] = finding


def _first_false(statements: Any) -> int | None:
    """Return the number of the first statement that is false, counting from 1."""
    for number, holds in enumerate(decide_each(statements), 1):
        if not holds:
            return number
    return None
