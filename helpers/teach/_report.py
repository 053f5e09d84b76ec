"""A ledger's findings, and how they read in plain text, Markdown and LaTeX."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from helpers.show.table import cell_markdown
from helpers.show.typeset import latex, latex_text, markdown_text

# The most serious first. "differs" is a disagreement whose weight the reviewer has not judged.
VERDICTS = ("false", "conditional", "differs", "misprint", "unreadable", "remark", "holds")


@dataclass(frozen=True)
class Finding:
    """A place in a paper, the verdict on it, and what the verdict rests on."""

    where: str
    verdict: str
    basis: str
    _parts: tuple[str | sp.Expr, ...]

    @property
    def text(self) -> str:
        """What was found, in plain text."""
        return self._written(str, str)

    def _written(self, text: Callable[[str], str], formula: Callable[[sp.Expr], str]) -> str:
        pieces = [
            text(part) if isinstance(part, str) else formula(part) for part in self._parts if part != ""
        ]
        return "".join(piece if piece[:1] in ".,;" else f" {piece}" for piece in pieces).strip()


def tally(verdicts: Sequence[str]) -> str:
    """Return the counts by verdict, in words."""
    counts = Counter(verdicts)
    return (
        ", ".join(f"{verdict}: {counts[verdict]}" for verdict in VERDICTS if counts[verdict]) or "no findings"
    )


def markdown_cells(finding: Finding) -> dict[str, str]:
    """Return a finding as the cells of a Markdown table."""
    return {
        "where": markdown_text(finding.where),
        "verdict": finding.verdict,
        "finding": finding._written(markdown_text, cell_markdown),
        "basis": finding.basis,
    }


def markdown_table(findings: Sequence[Finding]) -> str:
    """Return findings as a Markdown table, with every verdict but "holds" in bold."""
    lines = ["| Where | Verdict | Finding | Basis |", "|:--|:--|:--|:--|"]
    for cells in map(markdown_cells, findings):
        if cells["verdict"] != "holds":
            cells["verdict"] = f"**{cells['verdict']}**"
        lines.append(f"| {' | '.join(cells.values())} |")
    return "\n".join(lines)


def latex_document(title: str, findings: Sequence[Finding]) -> str:
    """Return a document that pdfLaTeX compiles by itself, and whose table can be pasted into a report."""
    rows = [
        [latex_text(f.where), f.verdict, f._written(latex_text, lambda x: f"${latex(x)}$"), f.basis]
        for f in findings
    ]
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{{width}\linewidth}}" for width in (0.17, 0.11, 0.5, 0.13)
    )
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage[T1]{fontenc}",
            r"\usepackage[margin=2cm]{geometry}",
            r"\usepackage{amsmath,array,longtable}",
            r"\begin{document}",
            rf"\section*{{{latex_text(title)}}}",
            tally([finding.verdict for finding in findings]).capitalize() + ".",
            "",
            rf"\begin{{longtable}}{{{columns}}}",
            r"Where & Verdict & Finding & Basis \\ \hline \endhead",
            *[" & ".join(row) + r" \\[3pt]" for row in rows],
            r"\end{longtable}",
            r"\end{document}",
            "",
        ]
    )
