"""A figure in a few lines of text: its words, and a summary of each thing that it draws."""

from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import StepPatch
from matplotlib.quiver import Quiver

from helpers.plot._private_api import contour_labels, contour_range, is_colour_bar
from helpers.plot._summaries import Ruler, array_summary, series_summary

DECORATION = "decoration"  # the gid of an artist that carries no data of its own

# A plot leaves here the words for a filled area, whose data cannot be read back from its outline.
AREA_SUMMARIES: WeakKeyDictionary[Artist, str] = WeakKeyDictionary()

_MOST_UNLABELLED = 4  # lines, beyond which they share one summary
_MOST_BARS = 12  # whose heights fit on a line


def describe(figure: Figure) -> str:
    """Return the text that stands for a figure in a notebook, and that nbval compares."""
    heading = "Figure"
    for words in figure.texts:
        heading += f" {words.get_text()}"
    lines = [heading]
    for ax in figure.axes:
        lines += _describe_axes(ax)
    return "\n".join(line.replace("\n", " ") for line in lines)


def _describe_axes(ax: Any) -> Iterator[str]:
    if is_colour_bar(ax):
        meaning = ax.get_ylabel() or ax.get_xlabel()
        if meaning:
            yield f"Colour: {meaning}"
        return

    directions = [ax.xaxis, ax.yaxis]
    if ax.name == "3d":
        directions.append(ax.zaxis)
    names = [ax.get_title("left"), ax.get_title("center"), ax.get_title("right")]
    rulers = []
    for axis in directions:
        names.append(axis.get_label_text())
        rulers.append(Ruler(axis.get_view_interval(), log=axis.get_scale() == "log"))
    yield "Axes: " + " | ".join(filter(None, names))

    for part in (_lines(ax, rulers), _areas(ax, rulers), _stairs_and_bars(ax, rulers), _words(ax)):
        for name, summary in part:
            yield f"  {name}: {summary}"


def _name(artist: Any, unlabelled: str = "") -> str:
    """Return an artist's label. By matplotlib's rule for legends, one that starts with _ does not count."""
    label = artist.get_label()
    if not label or label.startswith("_"):
        return unlabelled
    return label


def _lines(ax: Any, rulers: list[Ruler]) -> Iterator[tuple[str, str]]:
    unlabelled = []
    for line in ax.lines:
        if line.get_gid() == DECORATION:
            continue
        values = np.array(line.get_data_3d(), float) if ax.name == "3d" else line.get_xydata().T
        joined = line.get_linestyle() != "None"
        if line.get_transform() is ax.get_yaxis_transform():  # as from axhline
            yield _name(line, "level"), f"y = {_level(values[1], rulers[1])}"
        elif line.get_transform() is ax.get_xaxis_transform():  # as from axvline
            yield _name(line, "level"), f"x = {_level(values[0], rulers[0])}"
        elif _name(line):
            yield _name(line), series_summary(values, rulers, joined)
        else:
            unlabelled.append((values, joined))

    if len(unlabelled) > _MOST_UNLABELLED:
        together = np.hstack([values for values, _ in unlabelled])
        yield f"{len(unlabelled)} lines", series_summary(together, rulers, joined=False)
    else:
        for values, joined in unlabelled:
            yield "line", series_summary(values, rulers, joined)


def _level(values: np.ndarray, ruler: Ruler) -> str:
    return ruler.show(ruler.positions(values)[0])


def _areas(ax: Axes, rulers: list[Ruler]) -> Iterator[tuple[str, str]]:
    for artist in (*ax.collections, *ax.images):
        if artist.get_gid() == DECORATION:
            continue
        summary = AREA_SUMMARIES.get(artist) or _area_summary(ax, artist, rulers)
        if summary:
            yield _name(artist, "area"), summary


def _area_summary(ax: Axes, artist: Artist, rulers: list[Ruler]) -> str:
    if isinstance(artist, ContourSet):
        return array_summary(contour_range(artist))
    if isinstance(artist, Quiver) or ax.name == "3d":
        return ""
    match artist:
        case PathCollection():  # as from scatter
            points = np.ma.filled(artist.get_offsets(), np.nan)
            return series_summary(points.T, rulers, joined=False)
        case QuadMesh() | AxesImage():
            grid: Any = np.ma.asarray(artist.get_array(), float)
            return array_summary(grid.filled(np.nan))
        case PolyCollection() if artist.get_paths() and artist.get_transform() is ax.transData:
            corners = np.vstack([path.vertices for path in artist.get_paths()])  # as from fill_between
            return series_summary(corners.T, rulers, joined=False)
    return ""


def _stairs_and_bars(ax: Axes, rulers: list[Ruler]) -> Iterator[tuple[str, str]]:
    for stairs in ax.patches:
        if isinstance(stairs, StepPatch):
            corners = np.transpose(stairs.get_path().vertices)
            yield _name(stairs, "stairs"), series_summary(corners, rulers, joined=True)
    for bars in ax.containers:
        if isinstance(bars, BarContainer):
            ruler = rulers[1] if bars.orientation == "vertical" else rulers[0]
            heights = np.asarray(bars.datavalues, float)[:_MOST_BARS]
            positions = ruler.positions(np.nan_to_num(heights))
            yield _name(bars, "bars"), " ".join(map(ruler.show, positions))


def _words(ax: Axes) -> Iterator[tuple[str, str]]:
    on_contours = contour_labels(ax)
    notes = []
    for note in ax.texts:
        if note not in on_contours and note.get_gid() != DECORATION:
            notes.append(note.get_text())
    if any(notes):
        yield "text", "; ".join(filter(None, notes))
    legend = ax.get_legend()
    if legend is not None:
        yield "legend", "; ".join(words.get_text() for words in legend.get_texts())
