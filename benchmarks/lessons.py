"""Run a lesson in a new kernel, then measure its explorers and its model in that kernel."""

import json
import tempfile
import time
from collections.abc import Collection
from pathlib import Path
from typing import Any

from benchmarks.report import Row, duration, verdict

MOST_SECONDS = 30
MOST_MEGABYTES = 400

# Time and memory are read first, before the peers are imported.
_LAST_CELL = """
import time as _time
_finished = _time.time()
from benchmarks.measure import peak_megabytes as _peak
_megabytes = _peak()
from benchmarks.lessons import probe as _probe
_probe({name!r}, {wanted!r}, globals(), _finished - {begun!r}, _megabytes, {file!r})
"""


def measure(path: Path, wanted: Collection[str]) -> dict[str, list[Row]]:
    """Return one lesson's rows for each table. Its file is left as it is."""
    import nbformat

    from harvest_course.refresh import run

    notebook = nbformat.read(path, 4)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "rows.json")
        source = _LAST_CELL.format(name=path.stem, wanted=list(wanted), begun=time.time(), file=str(file))
        notebook.cells.append(nbformat.v4.new_code_cell(source))
        run(notebook, path.parent)
        return json.loads(file.read_text(encoding="utf-8"))


def run_all_row(name: str, seconds: float, megabytes: float) -> Row:
    return {
        "Lesson": name,
        "Run All": duration(seconds),
        f"Within {MOST_SECONDS} s": verdict(seconds <= MOST_SECONDS),
        "Kernel's peak": f"{megabytes:.0f} MB",
        f"Within {MOST_MEGABYTES} MB": verdict(megabytes <= MOST_MEGABYTES),
    }


def probe(
    name: str, wanted: list[str], namespace: dict[str, Any], seconds: float, megabytes: float, file: str
) -> None:
    """Write the rows to a file, from inside the lesson's kernel."""
    from benchmarks import sliders, steady
    from helpers.model.inputs import read_values
    from helpers.plot.explore._explorer import EXPLORERS

    number = name[:2]
    simulating = []
    others = []
    lotka_volterra = []  # simulations of such models
    for explorer in EXPLORERS:
        calls = sliders.simulations(explorer, explorer.initial, namespace)
        if calls:
            simulating.append(explorer)
        else:
            others.append(explorer)
        lotka_volterra += [call for call in calls if steady.is_lotka_volterra(call.model)]

    tables = {"lessons": [run_all_row(name, seconds, megabytes)]}
    if "equilibria" in wanted and lotka_volterra:
        call = lotka_volterra[0]
        parameters = call.model.parameters
        numbers = read_values(parameters, call.values).tolist()
        values = dict(zip(map(str, parameters), numbers, strict=True))
        tables["equilibria"] = [steady.race(number, call.model, values).row()]
    if "sliders" in wanted:
        tables["sliders"] = [sliders.race(number, explorer, namespace) for explorer in simulating]
        tables["other sliders"] = [sliders.alone(number, explorer) for explorer in others]
    Path(file).write_text(json.dumps(tables), encoding="utf-8")
