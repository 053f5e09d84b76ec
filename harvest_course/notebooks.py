"""What storing a notebook and testing it must agree on: the files, the kernel and the outputs that count."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def find_notebooks(folder: Path = ROOT / "notebooks") -> list[Path]:
    """Return the lessons, then their solutions, without Jupyter's hidden checkpoints."""
    return [
        path
        for pattern in ("*.ipynb", "solutions/*.ipynb")
        for path in sorted(folder.glob(pattern))
        if not path.name.startswith(".")
    ]


def kernel_environment() -> dict[str, str]:
    """Return the variables under which a kernel imports this checkout's helpers and draws inline."""
    variables = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), variables.get("PYTHONPATH")]))
    return variables


def is_bare_widget(output: Mapping[str, Any]) -> bool:
    """Say whether an output is a widget with no still picture, as a progress bar is."""
    kinds = set(output.get("data", ()))
    return WIDGET_VIEW in kinds and kinds <= {WIDGET_VIEW, "text/plain"}
