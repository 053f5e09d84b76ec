"""A ledger's findings, and how they read in plain text, Markdown and LaTeX."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from string import Template
from typing import TypeAlias

import sympy as sp

from helpers.model.names import listed
from helpers.show.cells import cell_markdown
from helpers.show.latex_text import latex_text
from helpers.show.table import Table
from helpers.show.typeset import latex, markdown_row, markdown_text

# The most serious first. "differs" is a disagreement whose weight the reviewer has not judged.
VERDICTS = ("false", "conditional", "differs", "misprint", "unreadable", "remark", "holds")

Part: TypeAlias = str | sp.Expr  # of a finding's text: words, or a formula to typeset

_MOST_UNFOLDED = 8  # findings that hold: more would hide those that do not
_DOCUMENT = Template(r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,array,longtable}
\begin{document}
\section*{$title}
$tally.

\begin{longtable}{$columns}
Where & Verdict & Finding & Basis \\ \hline \endhead
$rows\end{longtable}
\end{document}
""")
_COLUMN_WIDTHS = (0.17, 0.11, 0.5, 0.13)  # as shares of the line


@dataclass(frozen=True)
class Finding:
    """A place in a paper, the verdict on it, and what the verdict rests on."""

    where: str
    verdict: str
    basis: str
    _parts: tuple[Part, ...]

    @property
    def text(self) -> str:
        """What was found, in plain text."""
        return self._written(str, str)

    def _written(self, words: Callable[[str], str], formula: Callable[[sp.Expr], str]) -> str:
        """Write each part in its own way, with a space before all but punctuation."""
        text = ""
        for part in self._parts:
            piece = words(part) if isinstance(part, str) else formula(part)
            if piece and piece[0] not in ".,;":
                text += " "
            text += piece
        return text.strip()


class Findings(tuple[Finding, ...]):
    """Some of a ledger's findings, which display as a table."""

    def table(self) -> Table:
        """Return each finding as a row of plain text."""
        rows = []
        for found in self:
            rows.append(
                {"Where": found.where, "Verdict": found.verdict, "Finding": found.text, "Basis": found.basis}
            )
        return Table(rows)

    def _repr_markdown_(self) -> str:
        return markdown_table(self)

    def __repr__(self) -> str:
        return repr(self.table())


def tally(findings: Iterable[Finding]) -> str:
    """Return the counts by verdict, in words."""
    counts = Counter(finding.verdict for finding in findings)
    said = [f"{verdict}: {counts[verdict]}" for verdict in VERDICTS if verdict in counts]
    return listed(said) or "no findings"


def markdown_cells(finding: Finding) -> dict[str, str]:
    """Return a finding as the cells of a Markdown table."""
    return {
        "where": markdown_text(finding.where),
        "verdict": finding.verdict,
        "finding": finding._written(markdown_text, cell_markdown),
        "basis": finding.basis,
    }


def markdown_table(findings: Iterable[Finding]) -> str:
    """Return findings as a Markdown table, with every verdict but "holds" in bold."""
    lines = ["| Where | Verdict | Finding | Basis |", "|:--|:--|:--|:--|"]
    for finding in findings:
        cells = markdown_cells(finding)
        if finding.verdict != "holds":
            cells["verdict"] = f"**{finding.verdict}**"
        lines.append(markdown_row(cells.values()))
    return "\n".join(lines)


def markdown_blocks(findings: Iterable[Finding]) -> list[str]:
    """Return a table of what does not hold, and then one of what does, which a reader can fold away."""
    held = []
    rest = []
    for finding in findings:
        if finding.verdict == "holds":
            held.append(finding)
        else:
            rest.append(finding)

    blocks = []
    if rest:
        blocks.append(markdown_table(rest))
    if held:
        is_folded = rest and len(held) > _MOST_UNFOLDED
        opening = "<details>" if is_folded else "<details open>"
        summary = f"<summary>What holds ({len(held)})</summary>"
        blocks += [opening + summary, markdown_table(held), "</details>"]
    return blocks


def latex_document(title: str, findings: Findings) -> str:
    """Return a document that pdfLaTeX compiles by itself, and whose table can be pasted into a report."""
    columns = ""
    for width in _COLUMN_WIDTHS:
        columns += rf">{{\raggedright\arraybackslash}}p{{{width}\linewidth}}"
    rows = ""
    for finding in findings:
        text = finding._written(latex_text, lambda formula: f"${latex(formula)}$")
        cells = [latex_text(finding.where), finding.verdict, text, finding.basis]
        rows += " & ".join(cells) + r" \\[3pt]" + "\n"
    counts = tally(findings).capitalize()
    return _DOCUMENT.substitute(title=latex_text(title), tally=counts, columns=columns, rows=rows)
