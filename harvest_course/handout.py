"""Copy the lessons and their data to a student's folder, never over a file that is there."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

# Lessons come last, so that an interrupted copy leaves none without its data or solutions.
_DATA = "data/[0-9][0-9]_*.toml"
_SOLUTIONS = "notebooks/solutions/[0-9][0-9]_*.ipynb"
_LESSONS = "notebooks/[0-9][0-9]_*.ipynb"

_PARAGRAPH = re.compile(r"^[ *_>\[]*Worked solutions.*(?:\n(?!#).*\S.*)*\n*", re.MULTILINE)
_TARGET = r"<?(?:\./|\.\./notebooks/)?solutions(?:/[^\s)\"'>]*)?>?"
_INLINE_LINK = re.compile(rf"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\(\s*{_TARGET}(?:\s+[\"'][^)]*)?\s*\)")
_HTML_LINK = re.compile(rf"<a\s[^>]*href=[\"']{_TARGET}[\"'][^>]*>(.*?)</a>", re.DOTALL)
_DEFINITION = re.compile(rf"^ *\[([^\]]+)\]:\s*{_TARGET}(?: .*)?$\n?", re.MULTILINE)


@dataclass(frozen=True)
class Handout:
    """The course's files, relative to the folder: just written, there already, or there and different."""

    copied: list[Path]
    same: list[Path]
    kept: list[Path]


def copy_course(course: Path, folder: Path, solutions: bool = True) -> Handout:
    """Write each file of the course that the folder lacks. A file appears whole or not at all."""
    handout = Handout([], [], [])
    for pattern in (_DATA, _SOLUTIONS, _LESSONS) if solutions else (_DATA, _LESSONS):
        for source in sorted(path for path in course.glob(pattern) if "-Copy" not in path.name):
            content = source.read_bytes()
            if pattern == _LESSONS and not solutions:
                content = _without_solutions(content)
            name = source.relative_to(course)
            if _write_new(folder / name, content):
                handout.copied.append(name)
            else:
                (handout.same if _holds(folder / name, content) else handout.kept).append(name)
    return handout


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def _write_new(path: Path, content: bytes) -> bool:
    """Write the file unless something has its name, and say whether it was written."""
    if os.path.lexists(path):
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        try:
            os.link(draft, path)  # unlike a rename, this fails if the name has been taken meanwhile
        except OSError:
            if os.path.lexists(path):
                return False
            draft.rename(path)  # a drive with no hard links, such as a memory stick
    finally:
        draft.unlink(missing_ok=True)
    return True


def _without_solutions(content: bytes) -> bytes:
    notebook = json.loads(content)
    cells = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = unlink_solutions("".join(cell["source"])).splitlines(keepends=True)
        if cell["source"] or cell["cell_type"] != "markdown":
            cells.append(cell)
    return (json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False) + "\n").encode("utf-8")


def unlink_solutions(text: str) -> str:
    """Drop a paragraph that starts "Worked solutions", and leave only the words of other links to them."""
    if _PARAGRAPH.search(text):
        text = _PARAGRAPH.sub("", text).rstrip()
    for label in map(re.escape, _DEFINITION.findall(text)):
        reference = rf"\[([^\]]+)\]\[{label}\]|\[({label})\](?:\[\])?(?![:(])"
        text = re.sub(reference, lambda match: match[1] or match[2], text, flags=re.IGNORECASE)
    return _HTML_LINK.sub(r"\1", _INLINE_LINK.sub(r"\1", _DEFINITION.sub("", text)))
