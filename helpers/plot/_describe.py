"""A figure's data in a few lines of text, coarse enough to be the same on every machine."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from matplotlib.quiver import Quiver

DECORATION = "decoration"  # the gid of an artist that carries no data of its own
_NOISE = 1e-7  # anything smaller is described as 0
_SKEW = 0.0137  # moves every rounding boundary off the round numbers, where exact results lie
_MOST_UNLABELLED = 4


class _Ruler:
    """Rounds to between a fortieth and a four-hundredth of a range, or to one digit on a log axis."""

    def __init__(self, limits: Any, log: bool = False) -> None:
        self.low, self.high = sorted(float(limit) for limit in limits)
        self.log = log
        self.span = max(self.high - self.low, 0.01 * max(-self.low, self.high), 100 * _NOISE)

    def clip(self, values: np.ndarray) -> np.ndarray:
        """Return the values as positions along the axis; what lies off it counts as at its end."""
        values = np.clip(values, self.low, self.high)
        return np.log10(np.maximum(values, _NOISE)) if self.log else values

    def length(self, positions: np.ndarray) -> np.ndarray:
        return np.diff(positions) / (10 if self.log else self.span)

    def show(self, position: float) -> str:
        if self.log and position < math.log10(_NOISE) + _SKEW:
            return "0"
        value = 10**position if self.log else position
        step = 10.0 ** math.floor((position if self.log else math.log10(self.span / 40)) + _SKEW)
        return f"{math.floor(value / step + 0.5 + _SKEW) * step:.6g}"


def describe(figure: Figure) -> str:
    """Return the words of a figure and a rounded summary of each thing that it draws."""
    lines = [" ".join(["Figure", *(words.get_text() for words in figure.texts)])]
    for ax in figure.axes:
        if ax.get_label() != "<colorbar>":
            lines += [_heading(ax), *(f"  {line}" for line in _contents(ax))]
        elif ax.get_ylabel() or ax.get_xlabel():
            lines.append(f"Colour: {ax.get_ylabel() or ax.get_xlabel()}")
    return "\n".join(line.replace("\n", " ") for line in lines)


def _heading(ax: Any) -> str:
    titles = [ax.get_title(side) for side in ("left", "center", "right")]
    names = [getattr(ax, f"get_{axis}label")() for axis in _axis_names(ax)]
    return "Axes: " + " | ".join(words for words in titles + names if words)


def _axis_names(ax: Axes) -> str:
    return "xyz" if ax.name == "3d" else "xy"


def _contents(ax: Any) -> Iterator[str]:
    rulers = [
        _Ruler(getattr(ax, f"get_{axis}lim")(), getattr(ax, f"get_{axis}scale")() == "log")
        for axis in _axis_names(ax)
    ]
    yield from _lines(ax, rulers)
    for artist in (*ax.collections, *ax.images):
        if artist.get_gid() != DECORATION and (summary := _area(artist, rulers)):
            yield f"{_name(artist) or 'area'}: {summary}"
    for stairs in ax.patches:
        if isinstance(stairs, StepPatch):
            corners = np.transpose(stairs.get_path().vertices)
            yield f"{_name(stairs) or 'stairs'}: {_series(corners, rulers, joined=True)}"
    for bars in ax.containers:
        if isinstance(bars, BarContainer):
            ruler = rulers[bars.orientation == "vertical"]
            heights = ruler.clip(np.nan_to_num(np.asarray(bars.datavalues, float)))
            yield f"{_name(bars) or 'bars'}: {' '.join(map(ruler.show, heights[:12]))}"
    on_contours = [words for artist in ax.collections for words in getattr(artist, "labelTexts", ())]
    notes = [note.get_text() for note in ax.texts if note not in on_contours and note.get_gid() != DECORATION]
    if any(notes):
        yield "text: " + "; ".join(filter(None, notes))
    if ax.get_legend() is not None:
        yield "legend: " + "; ".join(words.get_text() for words in ax.get_legend().get_texts())


def _name(artist: Any) -> str:
    name = str(artist.get_label() or "")
    return "" if name.startswith(("_child", "_container", "_nolegend")) else name


def _lines(ax: Any, rulers: list[_Ruler]) -> Iterator[str]:
    unlabelled = []
    for line in ax.lines:
        if line.get_gid() == DECORATION:
            continue
        points = np.array(line.get_data_3d() if ax.name == "3d" else line.get_xydata().T, float)
        name, joined = _name(line), line.get_linestyle() != "None"
        if line.get_transform() is ax.get_yaxis_transform():
            yield f"{name or 'level'}: y = {rulers[1].show(rulers[1].clip(points[1])[0])}"
        elif line.get_transform() is ax.get_xaxis_transform():
            yield f"{name or 'level'}: x = {rulers[0].show(rulers[0].clip(points[0])[0])}"
        elif name:
            yield f"{name}: {_series(points, rulers, joined)}"
        else:
            unlabelled.append((points, joined))
    if len(unlabelled) > _MOST_UNLABELLED:
        together = np.hstack([points for points, _ in unlabelled])
        yield f"{len(unlabelled)} lines: {_series(together, rulers, joined=False)}"
    else:
        yield from (f"line: {_series(points, rulers, joined)}" for points, joined in unlabelled)


def _series(points: np.ndarray, rulers: list[_Ruler], joined: bool) -> str:
    """Give the first, mean and last point. A curve's mean is an integral, so its sampling does not matter."""

    def show(point: np.ndarray) -> str:
        return "(" + ", ".join(ruler.show(part) for ruler, part in zip(rulers, point, strict=False)) + ")"

    points = np.array([ruler.clip(row) for ruler, row in zip(rulers, points, strict=False)])
    seen = points[:, np.isfinite(points).all(axis=0)]
    if seen.shape[1] <= 3 and not (joined and seen.size):
        return " ".join(show(point) for point in seen.T) or "empty"
    steps = [ruler.length(row) for ruler, row in zip(rulers, points, strict=False)]
    lengths = np.nan_to_num(np.linalg.norm(steps, axis=0))
    across = np.nan_to_num(steps[0])
    if abs(across.sum()) > max((1 - _SKEW) * abs(across).sum(), _SKEW):
        lengths = abs(across)  # the graph of a function, whose mean must not feel chatter
    mean = seen.mean(axis=1)
    if joined and lengths.sum() > 1e-4:
        mean = np.nan_to_num(points[:, 1:] + points[:, :-1]) @ lengths / (2 * lengths.sum())
    return f"first {show(seen[:, 0])}, mean {show(mean)}, last {show(seen[:, -1])}"


def _area(artist: Any, rulers: list[_Ruler]) -> str:
    if hasattr(artist, "_summary"):
        return artist._summary
    if isinstance(artist, ContourSet):
        return summarise(np.array([vars(artist)["zmin"], vars(artist)["zmax"]]))
    if isinstance(artist, Quiver) or len(rulers) == 3:
        return ""
    if isinstance(artist, PathCollection):
        return _series(np.ma.filled(artist.get_offsets(), np.nan).T, rulers, joined=False)
    if isinstance(artist, QuadMesh) or hasattr(artist, "get_extent"):
        return summarise(np.ma.filled(np.ma.asarray(artist.get_array(), float), np.nan))
    if isinstance(artist, PolyCollection) and artist.get_paths():  # as from fill_between
        corners = np.vstack([path.vertices for path in artist.get_paths()]).T
        if artist.axes and artist.get_transform() is artist.axes.transData:
            return _series(corners, rulers, joined=False)
    return ""


def set_summary(artist: Any, summary: str) -> None:
    """Give the words that describe a filled area, whose data cannot be read back from its outline."""
    artist._summary = summary


def summarise(values: np.ndarray) -> str:
    """Give an array's range and, for a grid, the mean of each quarter, which shows a transposed one."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return "empty"
    ruler = _Ruler((finite.min(), finite.max()))
    summary = f"from {ruler.show(ruler.low)} to {ruler.show(ruler.high)}"
    if values.ndim < 2:
        return summary
    quarters = [part for half in np.array_split(values, 2) for part in np.array_split(half, 2, axis=1)]
    known = [part[np.isfinite(part)] for part in quarters]
    return f"{summary}, quarters " + " ".join(ruler.show(part.mean()) if part.size else "-" for part in known)


def share(mask: np.ndarray) -> str:
    """Give the part of a grid that a region covers, and its centre, to a tenth of the grid."""
    if not mask.any():
        return "nowhere"
    ruler = _Ruler((0, 10))
    centre = [ruler.show(where.mean() / size) for where, size in zip(mask.nonzero(), mask.shape, strict=True)]
    return f"share {ruler.show(mask.mean())} around ({', '.join(centre)})"
