"""Clocks, memory, new processes, and the search for a peer's loosest tolerance."""

import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import psutil

T = TypeVar("T")
TOLERANCES = [factor * 10.0**-power for power in range(3, 13) for factor in (1, 0.3)]
FINE_TOLERANCES = [10.0 ** (-eighths / 8) for eighths in range(3 * 8, 12 * 8)]  # for peers quick to try
PATIENCE = 120  # seconds, for a call in a new process


def timed(call: Callable[..., T], *arguments: Any) -> tuple[float, T]:
    """Return the seconds on the wall clock that a call takes, and its result."""
    begin = time.perf_counter()
    result = call(*arguments)
    return time.perf_counter() - begin, result


def median_seconds(*calls: Callable[[], object], repeats: int) -> list[float]:
    """Time the calls in turn, so that a change in the machine's load falls on all alike."""
    rounds = [[timed(call)[0] for call in calls] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def loosest(error_at: Callable[[T], float], bar: float, settings: Iterable[T]) -> tuple[T, float]:
    """Return the first setting whose error is within the bar, or else the last, with its error."""
    for setting in settings:
        if (error := error_at(setting)) <= bar:
            break
    return setting, error


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function in a new interpreter, where no cache is filled. It is ended after PATIENCE seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result = pool.apply_async(function, arguments).get(PATIENCE)
        pool.close()
        pool.join()
    return result


def peak_megabytes() -> float:
    """Return the most memory that this process has had resident."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        kibibytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        return int(kibibytes) * 1024 / 1e6
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
