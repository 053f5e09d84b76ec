"""Judge a printed tipping point: a fold, a Hopf point or a branch point."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.inputs import find_symbol, read_values
from helpers.model.names import as_printed
from helpers.show.numbers import format_number
from helpers.solve.bifurcations import Bifurcations
from helpers.teach._claims import branches
from helpers.teach._claims.by_value import by_value
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.comparison import compare_at
from helpers.teach._claims.entries import Entries, are_numbers, read_entries
from helpers.teach._claims.exact import is_exact
from helpers.teach._claims.meant import NEAR, distance, has_the_species, printed, states_meant
from helpers.teach._claims.nearby import gaps
from helpers.teach._claims.states import State, evaluate, shown
from helpers.teach._claims.words import THRESHOLDS
from helpers.teach._evidence import Evidence, observed
from helpers.teach._labels import name_of, split_labels
from helpers.teach._notation import read_chains

_CALLED = {"fold": "fold", "hopf": "Hopf point", "branch": "branch point"}
_MARGIN = 0.05  # of a span that is widened to hold the paper's own value well inside it


@dataclass(frozen=True)
class _Threshold:
    """A printed threshold, such as "E = r/q", which is looked for within a factor of two of its `value`."""

    claim: Claim
    kind: str
    parameter: sp.Symbol
    entries: Entries
    value: float

    @property
    def span(self) -> branches.Span:
        low, high = sorted([self.value / 2, self.value * 2])
        return low, high

    @cached_property
    def diagram(self) -> Bifurcations:
        return branches.diagram_of(self.claim, self.parameter, self.span)

    def points(self, claim: Claim) -> list[State]:
        """Return the points of this kind on any branch, at the values of this claim or of one nearby."""
        diagram = branches.diagram_of(claim, self.parameter, self.span)
        found = []
        for value, stocks in branches.special_points(diagram, self.kind):
            found.append(State(stocks, self.points, chosen={self.parameter: value}))
        return found

    def nearest(self) -> State | None:
        """Return the point nearest to the printed value, of those on the named state's branch."""
        points = sorted(self.points(self.claim), key=lambda at: abs(at.chosen[self.parameter] - self.value))
        for point in points:
            if _has_the_species(self, point) and _is_the_root(self, point):
                return point
        return None


def judge_threshold(claim: Claim, kind: str, text: Any) -> list[Evidence]:
    """Compare each version that is printed with the nearest point of its kind, on the state that is named."""
    return [_judge(threshold) for threshold in _read(claim, kind, text)]


def tipping_points(claim: Claim) -> Iterator[tuple[str, State]]:
    """Yield each tipping point that an equilibrium's claim prints, in words and as it is computed."""
    for kind in THRESHOLDS:
        if kind not in claim.given or claim.is_policy:
            continue
        try:
            threshold = _read(claim, kind, claim.given[kind])[-1]
            point = threshold.nearest()
        except ValueError:  # which the threshold's own finding reports
            continue
        if point is not None:
            value = format_number(point.chosen[threshold.parameter])
            yield f"the {_CALLED[kind]}, {as_printed(threshold.parameter.name)} = {value}", point


def _read(claim: Claim, kind: str, text: Any) -> list[_Threshold]:
    chains = read_chains(text)
    if len(chains) != 1 or len(chains[0]) == 1:
        raise ValueError('Name the parameter and one value, as in "E = 0.67".')
    label, *rest = chains[0]
    parameters = claim.model.parameters
    parameter = name_of(label, parameters) or find_symbol(label, parameters, "a parameter of the model")
    if claim.is_policy and parameter not in claim.fishery.efforts:
        raise ValueError("A tipping point is found under constant efforts, and not along a policy.")

    _, sides = split_labels(["threshold", *rest], claim.names)
    thresholds = []
    for side in sides:
        entries = read_entries(claim, kind, {0: side})
        formula = entries[0].formula
        near = None
        if formula.has(*claim.model.states) and claim.names_a_state:  # whose stocks give a first estimate
            near = next(iter(states_meant(claim)), None)
        (value,) = evaluate(claim, [formula], near).real
        if value == 0:
            raise ValueError('Name the parameter and a value that is not zero, as in "E = 0.67".')
        thresholds.append(_Threshold(claim, kind, parameter, entries, float(value)))
    return thresholds


def _judge(threshold: _Threshold) -> Evidence:
    claim = threshold.claim
    point = threshold.nearest()
    if point is not None:
        evidence = by_value(claim, threshold.parameter, threshold.entries, point)
        return evidence if evidence.holds else evidence.adding(_what_instead(threshold, point))

    if threshold.entries[0].formula.has(*claim.model.states):
        raise ValueError("No such point was found near the value that the formula has at the paper's stocks.")
    instead = _what_instead(threshold, point)
    if threshold.diagram.message and not instead:
        message = threshold.diagram.message
        raise ValueError(f"No such point was found, but the search was not complete. {message}")
    where = " on this state's branch" if "stocks" in claim.given else ""
    setting = f"{as_printed(threshold.parameter.name)} = {threshold.entries[0].text}"
    says = f"No such point was found{where} within a factor of two of {setting}."
    return observed(says, holds=False).adding(instead)


def _has_the_species(threshold: _Threshold, point: State) -> bool:
    """A branch point is on each branch that meets there. Any other point is on the one with its species."""
    candidates = [point]
    if threshold.kind == "branch":
        value = point.chosen[threshold.parameter]
        for present in branches.species_through(threshold.diagram, value, point.point):
            candidates.append(replace(point, point=present.astype(float)))
    return any(has_the_species(threshold.claim, candidate) for candidate in candidates)


def _is_the_root(threshold: _Threshold, point: State) -> bool:
    """Of several equilibria with these species, the printed one must be at the point, or lead to it."""
    claim = threshold.claim
    stocks = printed(claim, "stocks")
    if claim.is_policy or distance(claim, point) < NEAR:
        return True
    try:
        states = states_meant(claim)
        (usual,) = read_values([threshold.parameter], claim.values)
    except ValueError:  # the state is not there at the paper's values, so that only formulas can tell
        states = []
    if not states:
        return are_numbers(stocks) or not is_exact(claim, stocks) or _formulas_reach(claim, point)

    low = min(threshold.span[0], usual - _MARGIN * abs(usual))
    high = max(threshold.span[1], usual + _MARGIN * abs(usual))
    diagram = branches.diagram_of(claim, threshold.parameter, (float(low), float(high)))
    arcs = []
    for state in states:
        arcs += branches.arcs_through(diagram, usual, state.point)
    value = point.chosen[threshold.parameter]
    return not arcs or any(branches.passes_through(*arc, value, point.point) for arc in arcs)


def _formulas_reach(claim: Claim, point: State) -> bool:
    """Say whether exact formulas for the stocks give those of the species present at the point."""
    formulas = [entry.formula for entry in printed(claim, "stocks").values()]
    try:
        theirs = evaluate(claim, formulas, point)
    except ValueError:
        return False
    return bool(np.all(gaps(theirs, point.point)[point.point > 0] < NEAR))


def _what_instead(threshold: _Threshold, compared: State | None) -> str:
    """Say which other point lies at the printed value, if any does."""
    claim = threshold.claim
    kinds = sorted(THRESHOLDS, key=lambda kind: kind != threshold.kind)
    for kind in kinds:
        for point in replace(threshold, kind=kind).points(claim):
            is_compared = kind == threshold.kind and compared and np.array_equal(point.point, compared.point)
            if is_compared or not compare_at(claim, threshold.parameter, threshold.entries, point).holds:
                continue
            if kind == threshold.kind:
                return f"What is printed is another state's {_CALLED[kind]}, at {shown(point.point)}."
            return f"What is printed is a {_CALLED[kind]}, at {shown(point.point)}."
    return ""
