"""Print the hardware and the chosen tables as Markdown. Progress goes to standard error."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Sequence

from benchmarks import control, growth, lessons, sweeps
from benchmarks.report import Row, hardware, section
from harvest_course.notebooks import find_notebooks

NAMES = ("sweep", "sliders", "equilibria", "control", "lessons", "growth")


def _measure(wanted: Sequence[str]) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = defaultdict(list)
    for name, rows in (("sweep", sweeps.rows), ("control", control.rows)):
        if name in wanted:
            _say(name)
            tables[name] = rows()
    if in_kernel := {"sliders", "equilibria", "lessons"}.intersection(wanted):
        for path in find_notebooks():
            if path.parent.name != "solutions":
                _say(path.name)
                for name, found in lessons.measure(path, in_kernel).items():
                    tables[name] += found
    if "growth" in wanted:
        _say("growth")
        tables["sizes"], tables["species"] = growth.size_rows(), growth.species_rows()
    return {
        "Solvers": tables["sweep"] + tables["equilibria"] + tables["control"],
        "Explorers that simulate": tables["sliders"],
        "Other explorers": tables["other sliders"],
        "Run All": tables["lessons"] if "lessons" in wanted else [],
        "Ten times the work": tables["sizes"],
        "From 3 to 8 species": tables["species"],
    }


def _say(what: str) -> None:
    print(f"Measuring {what} ...", file=sys.stderr, flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python start.py bench", description="Measure the helpers beside their peers, in a few minutes."
    )
    parser.add_argument("row", nargs="*", help=f"any of {', '.join(NAMES)} (default: all)")
    wanted = parser.parse_args(arguments).row or NAMES
    if unknown := [name for name in wanted if name not in NAMES]:
        parser.error(f"there is no row {unknown[0]!r}. The rows are: {', '.join(NAMES)}.")
    machine = hardware()
    sections = [section(title, rows) for title, rows in _measure(wanted).items() if rows]
    print(machine, *sections, sep="\n", end="")


if __name__ == "__main__":
    main()
