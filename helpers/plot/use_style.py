"""The course's look, for the figures that a reader draws with matplotlib."""

from typing import Any

import matplotlib.pyplot as plt
from IPython import get_ipython
from matplotlib.figure import Figure

from helpers.plot._axes import SIZE
from helpers.plot._describe import describe
from helpers.plot._looks import COLOURS, GREY, GRID, INK
from helpers.plot._png import small_png

_STYLE: dict[Any, Any] = {
    "figure.figsize": SIZE,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.family": "DejaVu Sans",
    "text.color": INK,
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.facecolor": "white",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlepad": 10,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "lines.linewidth": 2,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}


def use_style() -> None:
    """Give matplotlib the course's look. The course's own plots have it anyway.

    In a notebook each figure then also carries a coarse description of its data as its plain text,
    which nbval compares although it never compares pictures.

    >>> from helpers import plot
    >>> import matplotlib.pyplot as plt
    >>> with plt.rc_context():  # leave this out to keep the look
    ...     plot.use_style()
    ...     print(plt.rcParams["axes.titlelocation"])
    left
    """
    shell: Any = get_ipython()
    if hasattr(shell, "kernel"):
        plt.close(plt.figure())  # the first figure starts the backend, which resets the formatters
        formatters = shell.display_formatter.formatters
        formatters["text/plain"].for_type(Figure, _print_description)
        formatters["image/png"].for_type(Figure, small_png)
    plt.rcParams.update(_STYLE)


def _print_description(figure: Figure, printer: Any, _cycle: bool) -> None:
    printer.text(describe(figure))
