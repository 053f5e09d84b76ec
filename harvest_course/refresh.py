"""Rerun notebooks and store clean outputs: python -m harvest_course.refresh [notebook ...]."""

import argparse
import hashlib
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from harvest_course import errata
from harvest_course.notebooks import WIDGET_VIEW, find_notebooks, is_bare_widget, kernel_environment
from helpers.show.files import save

CELL_SECONDS = 600
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


class RefreshError(Exception):
    """A notebook could not be read or run. Its file is as it was."""


def refresh(path: Path) -> bool:
    """Rerun a notebook in a new kernel and store the result. Return whether the file changed."""
    before = path.read_bytes()
    notebook = _read(before)
    run(notebook, path.parent)
    _clean(notebook)
    text = nbformat.writes(notebook) + "\n"
    if path.read_bytes() != before:
        raise RefreshError("it was edited while it ran. Refresh it again.")
    changed = text.encode("utf-8") != before
    if changed:
        save(path, text)
    return changed


def _read(content: bytes) -> NotebookNode:
    """Return the notebook's cells as if never run, with nothing of the editor or machine that saved them."""
    try:
        notebook = nbformat.reader.reads(content.decode("utf-8-sig"))
        notebook.update(nbformat_minor=5, metadata=nbformat.from_dict(METADATA))
        seen: Counter[str] = Counter()
        for cell in notebook.cells:
            cell.source = cell.source.replace("\r\n", "\n")
            seen[cell.source] += 1
            cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:12]
            kept = {key: cell.metadata[key] for key in ("tags", "jupyter") if cell.metadata.get(key)}
            cell.metadata = nbformat.from_dict(kept)
            if cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
        nbformat.validate(notebook)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise RefreshError(f"it is not a valid notebook: {str(error).splitlines()[0]}") from error
    return notebook


def run(notebook: NotebookNode, folder: Path) -> None:
    """Run every cell in a new kernel that works in `folder`, and put the outputs in `notebook`."""
    # With no folders to search, "python3" is this interpreter, whatever kernels the user has installed.
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    started: list[NotebookNode] = []
    client = NotebookClient(
        notebook,
        km=manager,
        timeout=CELL_SECONDS,
        force_raise_errors=True,
        record_timing=False,
        store_widget_state=False,
        on_cell_execute=lambda cell, cell_index: started.append(cell),
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        try:
            variables = kernel_environment() | {"IPYTHONDIR": profile}
            client.execute(cwd=str(folder), env=variables, stderr=subprocess.DEVNULL, cleanup_kc=True)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            cause = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).strip()
            raise RefreshError(f"code cell {len(started)} failed.\n{cause}") from error


def _clean(notebook: NotebookNode) -> None:
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = _clean_outputs(cell.outputs)


def _clean_outputs(outputs: Sequence[NotebookNode]) -> list[NotebookNode]:
    """Keep a widget's still picture only, and join printed text, which arrives in pieces cut by the clock."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if is_bare_widget(output):
            continue
        output.get("data", {}).pop(WIDGET_VIEW, None)
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept


def _find(name: str) -> Path:
    """Return the notebook at a path, or the one lesson whose name starts so ("01", "solutions/01")."""
    if Path(name).is_file():
        return Path(name).resolve()
    matches = [
        path
        for path in find_notebooks()
        if path.as_posix()
        .rpartition("/notebooks/")[2]
        .startswith(Path(name).as_posix().removeprefix("notebooks/"))
    ]
    if len(matches) != 1:
        raise argparse.ArgumentTypeError(f"{name!r} names {len(matches) or 'no'} notebooks")
    return matches[0]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python start.py refresh",
        description="Rerun notebooks, store clean outputs and rebuild the errata.",
    )
    parser.add_argument(
        "notebook", nargs="*", type=_find, help="a path, or the start of a name such as 01 (default: all)"
    )
    failures = 0
    for path in parser.parse_args(arguments).notebook or find_notebooks():
        name = f"{path.parent.name}/{path.name}"
        try:
            print(f"{name}: {'updated' if refresh(path) else 'unchanged'}", flush=True)
        except (RefreshError, OSError, ValueError) as error:
            print(f"{name} is left as it was: {error}", file=sys.stderr, flush=True)
            failures += 1
    try:
        errata.write()
    except ValueError as error:  # a lesson that is not valid JSON, say
        print(f"The errata are left as they were: {error}", file=sys.stderr)
        failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
