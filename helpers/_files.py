"""Save a file whole or not at all."""

import os
from pathlib import Path


def save(path: str | Path, text: str) -> None:
    """Write UTF-8 text beside the target and then swap it in, so that a failure loses nothing."""
    target = Path(path).expanduser()
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    try:
        try:
            draft.write_bytes(text.encode("utf-8", errors="replace"))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror if target.parent.is_dir() else f"the folder {target.parent} does not exist"
        raise ValueError(f"Cannot write {path}: {cause}.") from None
