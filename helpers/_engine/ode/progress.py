"""A progress bar that appears only for long work, and adds no text to a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_DELAY = 2.0  # seconds
_FORMAT = "{l_bar}{bar}| {elapsed}"


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the share of the work that is done."""
    begun = time.monotonic()
    bar = None

    def report(share: float) -> None:
        nonlocal bar
        if time.monotonic() - begun >= _DELAY:
            bar = _open(title) if bar is None else bar
            bar.update(100 * share - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.update(100 - bar.n)  # tqdm leaves an unfinished bar on the page
            bar.close()


def _open(title: str) -> Any:
    options = {"total": 100, "desc": title, "leave": False, "bar_format": _FORMAT, "miniters": 0}
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        from tqdm import tqdm

        return tqdm(disable=None, **options)  # shown only on a terminal

    from IPython.display import display
    from tqdm.notebook import tqdm_notebook

    bar = tqdm_notebook(display=False, **options)
    # A widget normally comes with a line of text, which nbval would compare. Send the view alone.
    view = {"version_major": 2, "version_minor": 0, "model_id": bar.container.model_id}
    display({"application/vnd.jupyter.widget-view+json": view}, raw=True)
    bar.displayed = True
    return bar
