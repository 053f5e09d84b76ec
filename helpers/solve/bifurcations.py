"""Branches of non-negative equilibria as one parameter varies, with their fold, Hopf and branch points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import sympy as sp

from helpers._engine.branches.arclength import STILL, Face, Node, follow, limit, passes_through
from helpers._engine.branches.crossings import crossings
from helpers._engine.branches.family import Family
from helpers._engine.stability import spectra
from helpers.model import Model
from helpers.model.inputs import Values, find_symbol, read_array, read_exact, require_type, with_values
from helpers.show.numbers import format_number, significant
from helpers.show.results import Tabular
from helpers.show.table import Table
from helpers.solve.equilibria import equilibria

# Where to look for branches, as fractions of the span. They are uneven, to miss round parameter values.
_SAMPLES = (0.4871, 0.2393, 0.7577, 0.1129, 0.3659, 0.6211, 0.8863)
_MORE_SAMPLES = (0.0523, 0.1783, 0.3041, 0.4283, 0.5557, 0.6899, 0.8219, 0.9463)  # where they come cheap
_MAX_SAMPLES = 60
_MAX_NODES = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Branch(Tabular):
    """A curve of equilibria in order along it: parameter `values`, `points` (states x values) and labels."""

    model: Model
    parameter: sp.Symbol
    values: np.ndarray
    points: np.ndarray
    stability: tuple[str, ...]

    def table(self) -> Table:
        """Show the ends of the branch, and each place where its stability changes."""
        labels, last = self.stability, len(self.values) - 1
        shown = [k for k in range(last + 1) if k in (0, last) or labels[k] != labels[k - 1]]
        return Table(
            [_row(self, self.values[k], self.points[:, k]) | {"stability": labels[k]} for k in shown]
        )


@dataclass(frozen=True, repr=False, eq=False)
class SpecialPoint(Tabular):
    """A "fold", "hopf" or "branch" point: the parameter's `value` and the equilibrium `point` there."""

    model: Model
    parameter: sp.Symbol
    kind: str
    value: float
    point: np.ndarray

    def table(self) -> Table:
        return Table([{"kind of point": self.kind} | _row(self, self.value, self.point)])


@dataclass(frozen=True, repr=False, eq=False)
class Bifurcations(Tabular):
    """The `branches`, and their special `points` by rising value. Any `message` says what is missing."""

    model: Model
    parameter: sp.Symbol
    span: tuple[float, float]
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]
    message: str

    def table(self) -> Table:
        low, high = (format_number(end, 6) for end in self.span)
        count = f"{len(self.branches)} branch{'' if len(self.branches) == 1 else 'es'}"
        caption = f"{count} of equilibria for {self.parameter} from {low} to {high}"
        caption += "." if self.points else ", with no fold, Hopf or branch point."
        rows = [{"kind of point": p.kind} | _row(p, p.value, p.point) for p in self.points]
        return Table(rows, caption=f"{caption} {self.message}".strip())


def _row(owner: Branch | SpecialPoint, value: float, point: np.ndarray) -> dict:
    symbols = (owner.parameter, *owner.model.states)
    return {str(symbol): float(number) for symbol, number in zip(symbols, (value, *point), strict=True)}


@dataclass(frozen=True, eq=False)
class _Stop:
    """An equilibrium on a curve. `kind` is empty unless it is a special point."""

    point: np.ndarray
    value: float
    kind: str = ""


@dataclass(frozen=True, eq=False)
class _Curve:
    face: Face
    nodes: list[Node]
    stops: list[_Stop]
    stalled: bool


def bifurcations(
    model: Model, values: Values, parameter: str | sp.Symbol, span: Sequence[float]
) -> Bifurcations:
    """Follow the non-negative equilibria as `parameter` crosses `span`, which is (low, high).

    Each branch keeps one set of species, and ends where one of them reaches zero. Branches are found from
    the equilibria at sample values, so a closed loop that lies wholly between two samples can be missed.
    """
    require_type(model, Model, "bifurcations needs a Model")
    symbol = find_symbol(parameter, model.parameters, "a parameter of the model")
    ends = read_array(span, "The span")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"The span must be two numbers (low, high) with low below high, not {span!r}.")
    limits = (float(ends[0]), float(ends[1]))
    if np.abs(ends).max() > 1e300:
        raise ValueError("The ends of the span must not pass 1e+300 in size.")
    if limits[1] - limits[0] < 1e-7 * np.abs(ends).max():
        raise ValueError("The span is too narrow: its ends must differ within their first seven digits.")
    fixed = read_exact([other for other in model.parameters if other != symbol], values)
    with np.errstate(all="ignore"):
        curves, notes = _find_curves(Family(model, symbol, fixed), limits)
        special = _distinct(curves)
        branches = [_branch(curve, special) for curve in curves]
    branches.sort(key=_order)
    points = tuple(SpecialPoint(model, symbol, stop.kind, stop.value, stop.point) for stop in special)
    return Bifurcations(model, symbol, limits, tuple(branches), points, " ".join(sorted(notes)))


def _find_curves(family: Family, span: tuple[float, float]) -> tuple[list[_Curve], set[str]]:
    """Follow a curve from each sampled equilibrium that is not yet on one. Also return what fell short."""
    curves: list[_Curve] = []
    notes = set()
    cheap = len(family.model.states) <= 4 and all(rate.is_rational_function() for rate in family.model.rates)
    for value in _samples(span, _SAMPLES + _MORE_SAMPLES if cheap else _SAMPLES, curves):
        try:
            found = equilibria(family.model, with_values(family.fixed, {family.parameter: value}))
        except ValueError:
            if value in span:  # a span may start at a value, such as K = 0, where the rates are undefined
                continue
            raise
        if not found.isolated and value not in span:
            notes.add("Equilibria that are not isolated are left out.")
        for equilibrium in found:
            face = Face(family, equilibrium.point > 0, span)
            if value in span and not family.is_invariant(face.present):
                continue
            position = face.position(equilibrium.point, value)
            known = (curve for curve in curves if curve.face.present.tobytes() == face.present.tobytes())
            if any(passes_through(face, curve.nodes, position) for curve in known):
                continue
            if (seed := _seed(face, position)) is None:
                continue
            if sum(len(curve.nodes) for curve in curves) > _MAX_NODES:
                return curves, notes | {"The limit on work was reached, so some branches are missing."}
            if curve := _trace(face, seed):
                curves.append(curve)
    if any(curve.stalled for curve in curves):
        notes.add("A branch stops where the rates are undefined or it could not be followed further.")
    return curves, notes


def _samples(
    span: tuple[float, float], fractions: tuple[float, ...], curves: list[_Curve]
) -> Iterator[float]:
    """Yield values across the span, then more where the growing list of `curves` suggests a missed branch."""
    low, high = span
    tried = [low + fraction * (high - low) for fraction in fractions] + [low, high]
    digits = 7 - int(np.floor(np.log10(high - low)))  # short decimals keep exact root-finding quick
    tried = [value if value in span else round(value, digits) for value in tried]
    yield from tried.copy()
    counted, gaps = 0, [span]
    while len(tried) < _MAX_SAMPLES:
        if len(curves) != counted:
            counted, gaps = len(curves), _gaps(span, curves)
        unseen = [
            (a, b) for a, b in gaps if b - a > 1e-6 * (high - low) and not any(a < v < b for v in tried)
        ]
        if not unseen:
            return
        a, b = unseen[0]
        tried.append(round(a + _SAMPLES[0] * (b - a), digits))
        yield tried[-1]


def _gaps(span: tuple[float, float], curves: list[_Curve]) -> list[tuple[float, float]]:
    """Return the intervals between special points, and those beside a branch point with only one branch."""
    (low, high), special = span, _distinct(curves)
    gaps = list(pairwise(sorted([low, high, *(stop.value for stop in special)])))
    marked = [(stop, curve.face) for curve in curves for stop in curve.stops if stop.kind]
    near = 1e-4 * (high - low)
    for stop in special:
        if stop.kind == "branch" and sum(_same(stop, other, face) for other, face in marked) < 2:
            gaps += [(max(low, stop.value - near), stop.value), (stop.value, min(high, stop.value + near))]
    return gaps


def _seed(face: Face, position: np.ndarray) -> Node | None:
    """Return the node at an equilibrium, or None if it is too near singular to start from."""
    along = np.eye(len(position))[-1]
    matrix = face.linearise(position, along)[1]
    if not np.isfinite(matrix).all() or np.linalg.cond(matrix) > 1e11:
        return None
    node = face.correct(position, along)
    return node if node is not None and node.tangent[-1] > 10 * STILL else None


def _trace(face: Face, seed: Node) -> _Curve | None:
    """Follow a curve both ways from a seed, and list its stops in order."""
    ahead, last = follow(face, seed)
    behind, first = ([seed], last) if last == "loop" else follow(face, seed.reversed())
    nodes = [node.reversed() for node in behind[:0:-1]] + ahead
    if len(nodes) < 2:
        return None
    nodes, found = crossings(face, nodes)
    placed = {float(k): _stop(face, node.position) for k, node in enumerate(nodes)}
    placed |= {crossing.place: _stop(face, crossing.position, crossing.kind) for crossing in found}
    stops = [placed[place] for place in sorted(placed)]
    for ending, tail in ((first, behind), (last, ahead)):
        stops.reverse()
        if ending == "asymptote":
            stops = _finished(face, stops, _stop(face, limit(*tail[-2:])))
    return _Curve(face, nodes, stops, "stalled" in (first, last))


def _stop(face: Face, position: np.ndarray, kind: str = "") -> _Stop:
    """Return the equilibrium at a position, with rounding error taken off a value at zero or an end."""
    point, value = face.state(position)
    value = next((mark for mark in (*face.span, 0.0) if abs(value - mark) < 1e-11 * face.unit), value)
    return _Stop(point, min(max(value, face.span[0]), face.span[1]) + 0.0, kind)


def _finished(face: Face, stops: list[_Stop], end: _Stop) -> list[_Stop]:
    """Replace an asymptote's crowded tail by its `end` on a face, or cut it short if it runs to infinity."""
    bounded = bool(np.isfinite(end.point).all())
    gap = (1e-5 if bounded else 5e-3) * face.unit
    while len(stops) > 2 and not stops[-1].kind and abs(stops[-1].value - end.value) < gap:
        stops = stops[:-1]
    if not bounded:
        return stops
    meets = face.family.is_defined(end.point, end.value) and face.family.is_invariant(end.point > 0)
    return [*stops, _Stop(end.point, end.value, "branch" if meets else "")]


def _same(a: _Stop, b: _Stop, face: Face) -> bool:
    """Say whether two special points are one. A Hopf point may share its place with another kind."""
    return (
        (a.kind == "hopf") == (b.kind == "hopf")
        and abs(a.value - b.value) < 1e-7 * face.unit
        and bool(np.all(np.abs(a.point - b.point) <= 1e-5 * b.point))
    )


def _distinct(curves: list[_Curve]) -> list[_Stop]:
    """Return each special point once, from the curve with fewest species, where it is best located."""
    kept: list[_Stop] = []
    for curve in sorted(curves, key=lambda curve: curve.face.present.sum()):
        for stop in curve.stops:
            if stop.kind and not any(_same(stop, other, curve.face) for other in kept):
                kept.append(stop)
    return sorted(kept, key=lambda stop: (_rounded(stop.value), *map(_rounded, stop.point), stop.kind))


def _branch(curve: _Curve, special: list[_Stop]) -> Branch:
    stops: list[_Stop] = []
    for stop in curve.stops:
        if stop.kind:
            stop = next(other for other in special if _same(stop, other, curve.face))
        if not stops or stop is not stops[-1]:
            stops.append(stop)
    if _rounded(stops[0].value) > _rounded(stops[-1].value):
        stops.reverse()
    family = curve.face.family
    jacobians = np.array([family.linearise(stop.point, stop.value)[1] for stop in stops])
    # A special point is located less exactly than a node, and its zero real part must count as zero.
    sizes = np.array([family.sizes(stop.point, stop.value) * (1e3 if stop.kind else 1) for stop in stops])
    labels = tuple(
        label if family.is_defined(stop.point, stop.value) else "undecided"
        for stop, (_, label) in zip(stops, spectra(jacobians, sizes), strict=True)
    )
    values, points = np.array([stop.value for stop in stops]), np.array([stop.point for stop in stops]).T
    return Branch(family.model, family.parameter, values, points, labels)


def _order(branch: Branch) -> tuple:
    present = np.flatnonzero(branch.points.any(axis=1)).tolist()
    return len(present), present, _rounded(branch.values[0]), *map(_rounded, branch.points[:, 0])


def _rounded(number: float) -> float:
    """Round a sort key, so that ties are not broken by rounding error."""
    return significant(number, 8)
