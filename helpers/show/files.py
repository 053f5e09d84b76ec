"""Save a file whole or not at all."""

import os
from pathlib import Path


def read_path(path: str | Path) -> Path:
    """Return the path of a file that is to be written."""
    if not isinstance(path, str | os.PathLike) or not Path(path).name or "\0" in str(path):
        raise ValueError(f"Give the name of a file, such as 'results.csv', not {path!r:.60}.")
    return Path(os.path.expanduser(path))


def save(path: str | Path, text: str) -> None:
    """Write UTF-8 text beside the target and then swap it in, so that a failure loses nothing."""
    target = read_path(path)
    folder = target.parent
    draft = folder / f".{target.name}.{os.getpid()}.part"
    try:
        try:
            draft.write_bytes(text.encode("utf-8", errors="replace"))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror
        if not folder.is_dir():
            cause = f"the folder {folder} does not exist"
        raise ValueError(f"Cannot write {path}: {cause}.") from None
