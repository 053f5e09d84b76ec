"""Verdicts, and the Markdown in which they are printed."""

import contextlib
import platform
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import psutil

Row = dict[str, str]
PACKAGES = ("numpy", "scipy", "sympy", "matplotlib", "ipywidgets", "casadi", "jax", "diffrax")


@dataclass(frozen=True)
class Race:
    """Our time and a peer's for one piece of work. Both errors must be within `bar`."""

    work: str
    peer: str
    seconds: tuple[float, float]  # ours, then the peer's
    errors: tuple[float, float]
    bar: float
    target: float

    @property
    def ratio(self) -> float:
        return self.seconds[1] / self.seconds[0]

    @property
    def verdict(self) -> str:
        if not self.errors[0] <= self.bar:
            return "MISSED: our error is too large"
        if not self.errors[1] <= self.bar:
            return "not compared: the peer's error is too large"
        return verdict(self.ratio >= self.target)

    def row(self) -> Row:
        return {
            "Work": self.work,
            "Peer": self.peer,
            "Our error": f"{self.errors[0]:.0e}",
            "Peer's error": f"{self.errors[1]:.0e}",
            "Our time": duration(self.seconds[0]),
            "Peer's time": duration(self.seconds[1]),
            "Ratio": f"{self.ratio:.2f}" if self.ratio < 10 else f"{self.ratio:.1f}",
            "Target": f"{self.target:g}",
            "Verdict": self.verdict,
        }


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def section(title: str, rows: Sequence[Row]) -> str:
    """Return a heading and a table. A row leaves blank the columns that it lacks."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, ["---"] * len(columns), *([row.get(column, "") for column in columns] for row in rows)]
    table = ["| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines]
    return "\n".join([f"### {title}", "", *table, ""])


def hardware() -> str:
    """Describe the machine, how busy it is just now, and the versions that are measured."""
    versions = [f"Python {platform.python_version()}"]
    for package in PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return (
        f"{_processor()}, {psutil.cpu_count()} logical cores, {psutil.virtual_memory().total / 1e9:.0f} GB, "
        f"{platform.system()} on {platform.machine()}; {psutil.cpu_percent(1):.0f}% busy before the run.\n"
        f"{', '.join(versions)}.\n"
    )


def _processor() -> str:
    with contextlib.suppress(OSError, IndexError, subprocess.CalledProcessError):
        if platform.system() == "Darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        return Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip("\t: ")
    return platform.processor() or "An unnamed processor"
