"""The harvest-course command: put the lessons in a folder, and open them there."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from harvest_course.handout import Handout, copy_course
from harvest_course.lab import open_lab
from harvest_course.version import VERSION
from helpers.model.load import course_folder

_COMMAND = "harvest-course"
_PROMISE = "A file that is already there is never changed or deleted."


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a folder's name may be beyond the terminal
    only_copy = arguments[:1] == ["copy"]
    chosen, options = (_copy_parser().parse_args(arguments[1:]), []) if only_copy else _parse_open(arguments)
    folder = Path(os.path.abspath(os.path.expanduser(chosen.folder)))
    try:
        handout = copy_course(course_folder(), folder, solutions=not chosen.no_solutions)
    except OSError as error:
        blocked = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file stands where a folder is needed" if blocked else error.strerror
        print(f"Cannot write the lessons to {folder}: {cause}. Choose another folder.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to copy the rest.", file=sys.stderr)
        return 130
    print(_report(handout, folder), flush=True)
    if chosen.no_solutions and any(folder.glob("notebooks/solutions/*.ipynb")):
        print("The folder already has notebooks/solutions, which was kept. Use a new folder for a handout.")
    if not only_copy:
        open_lab(folder, options)
    return 0


def _report(handout: Handout, folder: Path) -> str:
    lines = [f"The course is in {folder}", f"Files copied: {len(handout.copied)}."]
    if handout.same:
        lines.append(f"Files kept, already up to date: {len(handout.same)}.")
    if handout.kept:
        lines.append(f"Files kept as you have them, which differ from version {VERSION}:")
        lines += [f"    {name}" for name in handout.kept]
        lines.append("For a fresh copy of one, rename yours and run this command again.")
    return "\n".join(lines)


def _copy_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"{_COMMAND} copy", description=f"Copy the lessons and their data to FOLDER. {_PROMISE}"
    )
    parser.add_argument("folder", metavar="FOLDER", help="gets notebooks/ and data/; made if it is missing")
    _add_shared_options(parser)
    return parser


def _parse_open(arguments: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """Return our own choices, and the options that are left for JupyterLab."""
    parser = argparse.ArgumentParser(
        prog=_COMMAND,
        usage="%(prog)s [FOLDER] [options]\n       %(prog)s copy FOLDER [--no-solutions]",
        description=f"Put the lessons in FOLDER and open JupyterLab there, or only copy them. {_PROMISE}",
        epilog="Other options go to JupyterLab: write them as --name=value, or after FOLDER.",
        allow_abbrev=False,
    )
    default = "." if Path.cwd().name == _COMMAND else _COMMAND
    parser.add_argument("folder", metavar="FOLDER", nargs="?", default=default, help=f"default: {default}")
    _add_shared_options(parser)
    parser.add_argument("--no-browser", action="store_true", help="print the address, and open no browser")
    parser.add_argument("--port", type=int, help="the port to listen on (default: 8888, or the next free)")
    chosen, options = parser.parse_known_args(arguments)
    for before, word in zip(arguments, arguments[1:], strict=False):
        if word == chosen.folder and before in options and before.startswith("-") and "=" not in before:
            parser.error(f"is {word} the folder? Put the folder first, or write {before}={word}")
    options += ["--no-browser"] if chosen.no_browser else []
    options += [f"--port={chosen.port}"] if chosen.port is not None else []
    return chosen, options


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-solutions", action="store_true", help="leave out the solutions, and links to them"
    )
    parser.add_argument("--version", action="version", version=f"{_COMMAND} {VERSION}")


if __name__ == "__main__":
    sys.exit(main())
