"""The words in which `equilibria` says what it found, and what it may have missed."""

from collections.abc import Iterable

import numpy as np

from helpers._engine.roots.limits import MOST_FACES
from helpers._engine.roots.linear import Flat
from helpers._engine.roots.rates import Face
from helpers._engine.roots.steady_states import SteadyStates
from helpers.model import Model
from helpers.model.names import as_printed, in_words
from helpers.show.numbers import format_number

# More than these are counted and not named.
_MOST_CONTINUA = 4
_MOST_SEARCHED = 2
_MOST_LIMITS = 8

_NO_SLOPE = "Where a rate has no finite slope there are no eigenvalues, and stability is undecided."


def describe(model: Model, found: SteadyStates, limits: np.ndarray) -> str:
    """Return the message that goes under the table of equilibria."""
    sentences = [_completeness(model, found)]
    sentences += _continua(model, found)
    if found.undefined:
        sentences.append(_left_out(model, found.undefined))
    if len(limits):
        sentences.append(_limit_states(model, limits))
    if len(found.undefined) > MOST_FACES:
        sentences.append(f"Limit states were sought in only the {MOST_FACES} smallest such sets of species.")
    if any(np.isnan(eigenvalues).any() for eigenvalues, _ in found.spectra):
        sentences.append(_NO_SLOPE)
    return " ".join(sentences)


def species_name(model: Model, species: int) -> str:
    """Return "prey (x)", or "x" if it has no label."""
    state = model.states[species]
    label = model.label(state)
    if label == str(state):
        return label
    return f"{label} ({as_printed(state.name)})"


def _where(model: Model, face: Face) -> str:
    if not face:
        return "with no species present"
    if len(face) == len(model.states):
        return "with every species present"
    names = [species_name(model, k) for k in face]
    return f"with only {in_words(names)} present"


def _completeness(model: Model, found: SteadyStates) -> str:
    """Say how the equilibria were found, and so whether any can be missing."""
    any_found = len(found.points) > 0
    proviso = " at which the rates are defined" if found.undefined else ""
    if found.complete and any_found:
        return f"These are all the non-negative equilibria{proviso}."
    if found.complete and found.undefined:
        return "No non-negative state at which the rates are defined is an equilibrium."
    if found.complete:
        return "There is no non-negative equilibrium."
    searched = [face for face, roots in found.faces.items() if roots.searched]
    if searched or not found.rational:
        return _search(model, found, searched)
    if any_found:
        return "All isolated non-negative equilibria are listed."
    return "No equilibrium is isolated."


def _search(model: Model, found: SteadyStates, searched: list[Face]) -> str:
    if not found.rational:
        reason = "does not apply to these rates"
    elif len(searched) > _MOST_SEARCHED:
        reason = f"could not finish for {len(searched)} sets of species"
    else:
        reason = "could not finish " + " or ".join(_where(model, face) for face in searched)
    if len(found.points):
        outcome = "equilibria may have been missed"
    else:
        outcome = "it found no isolated equilibrium, but may miss one"
    text = f"Exact elimination {reason}, so a numerical search was used: {outcome}."
    skipped = sum(not (roots.complete or roots.searched or roots.flats) for roots in found.faces.values())
    if skipped:
        text += f" {skipped} of the larger sets of species were not searched at all."
    return text


def _continua(model: Model, found: SteadyStates) -> list[str]:
    """Describe the continua, those with most species first."""
    places = []
    for face, roots in reversed(found.faces.items()):
        if roots.isolated:
            continue
        where = _where(model, face)
        for flat in roots.flats or [()]:  # a searched or a full face has no equations to show
            places.append(f"on {_equations(model, face, flat)}, {where}," if flat else where)
    sentences = []
    for place in places[:_MOST_CONTINUA]:
        sentences.append(f"The equilibria {place} are not isolated, and are not listed.")
    if len(places) > _MOST_CONTINUA:
        sentences.append(f"Nor are those of {len(places) - _MOST_CONTINUA} more such sets.")
    return sentences


def _equations(model: Model, face: Face, flat: Flat) -> str:
    """Write linear equations as people do: x + 2 y = 1."""
    equations = []
    for row in flat:
        *slopes, constant = map(float, row)
        terms = []
        for slope, species in zip(slopes, face, strict=True):
            if slope:
                terms.append(_term(slope, str(model.states[species])))
        left = " ".join(terms).removeprefix("+ ")
        equations.append(f"{left} = {format_number(-constant)}")
    return in_words(equations)


def _term(slope: float, name: str) -> str:
    sign = "-" if slope < 0 else "+"
    if abs(slope) == 1:
        return f"{sign} {name}"
    return f"{sign} {format_number(abs(slope))} {name}"


def _left_out(model: Model, undefined: list[Face]) -> str:
    """Name the smallest sets of species whose absence leaves a rate undefined."""
    everyone = set(range(len(model.states)))
    smallest: list[set[int]] = []
    for face in reversed(undefined):
        absent = everyone - set(face)
        if not any(other <= absent for other in smallest):
            smallest.append(absent)
    places = []
    for species in sorted(map(sorted, smallest)):
        names = [str(model.states[k]) for k in species]
        places.append(" = ".join([*names, "0"]))
    return f"States with {' or '.join(places)} are left out, because a rate is not defined there."


def _limit_states(model: Model, limits: np.ndarray) -> str:
    """Name the states at which every rate tends to 0."""
    places = [_bracketed(map(format_number, point)) for point in limits[:_MOST_LIMITS]]
    if len(limits) > _MOST_LIMITS:
        places.append(f"{len(limits) - _MOST_LIMITS} more")
    where = f"{_bracketed(map(str, model.states))} = {in_words(places)}"
    these = "this limit state" if len(limits) == 1 else "these limit states"
    return f"But every rate tends to 0 at {where}, so paths may end at {these} (see .limits)."


def _bracketed(entries: Iterable[str]) -> str:
    """Return "(x, y)", or "x" alone."""
    text = ", ".join(entries)
    return f"({text})" if ", " in text else text
