"""Open JupyterLab on a folder of the course. start.py runs this file as a script, so it imports no helper."""

import os
import secrets
import sys
from collections.abc import Sequence
from pathlib import Path


def lab_arguments(folder: Path, options: Sequence[str]) -> list[str]:
    """Return the user's options after ours, less those of ours that they replace: Jupyter refuses repeats."""
    lessons = folder.glob("notebooks/[0-9][0-9]_*.ipynb")
    first = min(lessons, key=lambda path: path.stem, default=None)  # by stem, a lesson precedes its copies
    ours: list[tuple[str, set[str]]] = [
        ("--ip=127.0.0.1", {"ip", "sock"}),
        (f"--ServerApp.root_dir={folder}", {"root_dir", "notebook-dir", "notebook_dir"}),
        # The search for language servers pushes the address up the screen, and holds up Ctrl-C.
        ("--LanguageServerManager.autodetect=False", {"autodetect"}),
    ]
    if first:
        ours.append((f"--LabApp.default_url=/lab/tree/notebooks/{first.name}", {"default_url"}))
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours.append(("--allow-root", {"allow-root", "allow_root"}))
    return [option for option, names in ours if not names & _names(options)] + list(options)


def _names(options: Sequence[str]) -> set[str]:
    """Return the settings named: "ip" for --ip, --ip=... and --ServerApp.ip=..."""
    return {option[2:].partition("=")[0].rpartition(".")[2] for option in options if option.startswith("--")}


def open_lab(folder: Path, options: Sequence[str]) -> None:
    """Serve the folder on loopback with a token and this environment's kernel, until Ctrl-C.

    Only `options` can change that: the user's own Jupyter settings and kernels cannot.
    """
    search = [str(Path(sys.prefix, "share", "jupyter")), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, search))
    os.environ.pop("MPLBACKEND", None)  # it would take the figures out of the notebooks

    from jupyterlab.labapp import LabApp

    server = LabApp.initialize_server(argv=lab_arguments(folder.resolve(), options))
    identity = server.identity_provider
    if not identity.token and "token" not in _names(options):
        identity.token, identity.token_generated = secrets.token_hex(24), True
        server.log.info("Your Jupyter settings turn the token off. The course has turned it back on.")
    server.start()


if __name__ == "__main__":
    open_lab(Path(sys.argv[1]), sys.argv[2:])
