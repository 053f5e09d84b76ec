"""Build docs/errata.md from the ledgers stored in the lessons."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from helpers.show.files import save
from helpers.teach._report import VERDICTS
from helpers.teach.ledger import LEDGER_MIME

ROOT = Path(__file__).resolve().parent.parent
REVIEW = "## Review of the paper"

PREFACE = """\
# Errata

Every claim that the course checks in its papers, with a verdict. `python start.py refresh` builds this page
from the ledgers in the lessons: change a lesson, not this page.

**The texts reviewed were machine transcriptions, without the figures.** A slip of one character may be the
transcription's and not the authors', so check the published paper before you quote a misprint.
Whether a claim holds is computed. Whether a failure counts as a misprint or as false is a judgement, and is
model-labelled.

| Verdict | Meaning |
|:--|:--|
| false | A counterexample meets the paper's own assumptions, or the model does not give a printed result |
| conditional | True under a condition that the paper leaves out |
| misprint | A local slip that leaves the argument standing |
| unreadable | The text is damaged here, so nothing is said of the paper |
| remark | Worth knowing, and not a matter that computation can settle |
| holds | Right as printed. These are counted here, and listed in each lesson |
"""


def ledgers(root: Path = ROOT) -> dict[Path, dict[str, Any]]:
    """Return the last ledger shown by each lesson that reviews a paper."""
    found = {}
    for path in sorted((root / "notebooks").glob("*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        if any(REVIEW in "".join(cell["source"]).splitlines() for cell in cells):
            bundles = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
            for bundle in bundles:
                if LEDGER_MIME in bundle:
                    found[path] = bundle[LEDGER_MIME]
    return found


def render(root: Path = ROOT) -> str:
    """Return the page: counts by verdict, then each paper's findings other than "holds"."""
    papers = ledgers(root)
    counts = {path: Counter(f["verdict"] for f in ledger["findings"]) for path, ledger in papers.items()}
    total = sum(counts.values(), Counter())
    verdicts = [verdict for verdict in VERDICTS if total[verdict]]
    lines = [PREFACE, "## Counts", "", "A finding may group formulas that share a verdict.", ""]
    lines += [_row("Lesson", *verdicts), "|:--|" + "--:|" * len(verdicts)]
    lines += [_row(_link(path, _name(path)), *(count[v] for v in verdicts)) for path, count in counts.items()]
    lines += [_row("All", *(total[verdict] for verdict in verdicts))]
    for path, ledger in papers.items():
        lines += ["", f"## {_name(path)}", "", f"{ledger['title']}. {_link(path, 'Open the lesson')}.", ""]
        lines += [_row("Where", "Verdict", "Finding and correction", "Basis"), "|:--" * 4 + "|"]
        lines += [
            _row(f["where"], f["verdict"], f["finding"], _link(path, f["basis"]))
            for f in ledger["findings"]
            if f["verdict"] != "holds"
        ]
    return "\n".join(lines) + "\n"


def write(root: Path = ROOT) -> None:
    """Store the page."""
    (root / "docs").mkdir(exist_ok=True)
    save(root / "docs" / "errata.md", render(root))


def _name(path: Path) -> str:
    return path.stem.replace("_", " ")


def _link(path: Path, text: str) -> str:
    return f"[{text}](../notebooks/{path.name})"


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"
