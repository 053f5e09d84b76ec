"""Time and memory as the work grows. Each row is measured in a new process."""

import multiprocessing
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import helpers
from benchmarks import problems, sweeps
from benchmarks.measure import PATIENCE, in_new_process, median_seconds, peak_megabytes, timed
from benchmarks.report import Row, duration

USUAL = {"`sweep` members": 10_000, "`simulate` time points": 600, "`optimal_path` intervals": 400}


def _sized(what: str, size: int) -> Callable[[], Any]:
    fishery, start = problems.fishery(), sweeps.START
    if "members" in what:
        efforts = {"E_1": np.linspace(0, 100, size // 100)[:, None], "E_2": np.linspace(0, 100, 100)}
        return partial(helpers.sweep, fishery.model, problems.EXAMPLE_1 | efforts, start, 50)
    if "points" in what:
        return partial(helpers.simulate, fishery.model, problems.EXAMPLE_1, start, np.linspace(0, 50, size))
    return partial(helpers.optimal_path, fishery, problems.MARKET, [1, 3, 4], 100, 0.05, intervals=size)


def _cost(what: str, size: int) -> tuple[float, float]:
    call = _sized(what, size)
    if not np.all(call().ok):
        raise RuntimeError(f"The call with {size:,} {what} failed.")
    return median_seconds(call, repeats=3)[0], peak_megabytes()


def size_rows() -> list[Row]:
    rows = []
    for what, size in USUAL.items():
        usual, large = (in_new_process(_cost, what, count) for count in (size, 10 * size))
        rows.append(
            {
                "Work": what,
                "Size": f"{size:,} to {10 * size:,}",
                "Time": f"{duration(usual[0])} to {duration(large[0])}",
                "Factor": f"{large[0] / usual[0]:.1f}",
                "Process's peak": f"{usual[1]:.0f} to {large[1]:.0f} MB",
            }
        )
    return rows


def community(species: int) -> helpers.Fishery:
    """Return weak competitors, two of them fished. Every subset can coexist: 2^species equilibria."""
    rates = {}
    for i in range(species):
        crowding = " - ".join(f"x{j}" if j == i else f"x{j}/{20 + i + 3 * j}" for j in range(species))
        rates[f"x{i}"] = f"x{i}*(r + {i}/20 - {crowding}{f' - E{i}' * (i < 2)})"
    rent = "(2*x0 - 0.3)*E0 + (3*x1 - 0.4)*E1"
    return helpers.Fishery(helpers.Model(rates), rent, {"E0": (0, 1), "E1": (0, 1)})


def _species_row(species: int) -> Row:
    fishery, start, values = community(species), [0.5] * species, {"r": 1, "E0": 0.2, "E1": 0.2}
    model, efforts = fishery.model, dict(zip(fishery.efforts, sweeps.grid(100) / 100, strict=True))
    calls: dict[str, tuple[Callable[[], Any], Callable[[Any], Any]]] = {  # each with its test of success
        "equilibria": (partial(helpers.equilibria, model, values), lambda found: len(found) == 2**species),
        "simulate": (partial(helpers.simulate, model, values, start, 50), lambda run: run.ok),
        "sweep": (partial(helpers.sweep, model, {"r": 1} | efforts, start, 50), lambda run: run.ok.all()),
        "max_profit": (partial(helpers.max_profit, fishery, values), lambda best: best.rent > 0),
        "open_access": (partial(helpers.open_access, fishery, values), len),
        "optimal_steady_states": (partial(helpers.optimal_steady_states, fishery, values, 0.05), len),
        "optimal_path": (partial(helpers.optimal_path, fishery, values, start, 20, 0.05), lambda run: run.ok),
    }
    row = {"Species": str(species)}
    for name, (call, succeeded) in calls.items():
        seconds, result = timed(call)
        row[f"`{name}`"] = duration(seconds) if succeeded(result) else "FAILED"
    return row | {"Process's peak": f"{peak_megabytes():.0f} MB"}


def species_rows() -> list[Row]:
    rows = []
    for species in range(3, 9):
        try:
            rows.append(in_new_process(_species_row, species))
        except multiprocessing.TimeoutError:
            rows.append({"Species": f"{species}: not finished in {PATIENCE} s"})
    return rows
