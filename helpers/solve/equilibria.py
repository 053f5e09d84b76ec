"""All non-negative equilibria of a model, with their stability."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from helpers._engine.roots.faces import Face
from helpers._engine.roots.positive import Flat, Roots
from helpers._engine.roots.steady_states import steady_states
from helpers._engine.view import View
from helpers.model import Model
from helpers.model.inputs import Values, read_exact, require_type
from helpers.model.names import as_printed, in_words
from helpers.show.numbers import format_number
from helpers.show.results import Results, Tabular
from helpers.show.table import Table

_MOST_NAMED = 4  # faces in one sentence


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Tabular):
    """Stocks at which every rate is zero. An absent species is exactly 0; the leading eigenvalue is first."""

    point: np.ndarray
    eigenvalues: np.ndarray
    stability: str
    model: Model

    def table(self) -> Table:
        """Return the stocks, eigenvalues and stability as a table of one row."""
        return Table([self._row()])

    def _row(self) -> dict[str, object]:
        roots = tuple(self.eigenvalues) if len(self.eigenvalues) > 1 else self.eigenvalues[0]
        verdict = {
            "eigenvalues": "not defined" if np.isnan(roots).any() else roots,
            "stability": self.stability,
        }
        headings = [_name(self.model, k) for k in range(len(self.point))]
        headings = [f"{heading} (stock)" if heading in verdict else heading for heading in headings]
        return dict(zip(headings, self.point, strict=True)) | verdict


@dataclass(frozen=True, repr=False, eq=False)
class Equilibria(Results[Equilibrium]):
    """Equilibria, ordered by how many species are present, then which, then by stock.

    `complete` says that there is provably no other. `isolated` is False if a continuum of equilibria was
    found: `message` then describes it, and it is not listed.
    """

    _items: tuple[Equilibrium, ...]
    complete: bool
    isolated: bool
    message: str
    model: Model

    def table(self) -> Table:
        """Return one row for each equilibrium, with the message as the caption."""
        return Table([item._row() for item in self], caption=self.message)


def equilibria(model: Model, values: Values) -> Equilibria:
    """Find the non-negative equilibria, for every choice of the species that are present.

    Rational rates are solved exactly. Others, and any that would take too long, get a numerical search, and
    then `.complete` is False. A state at which a rate is not defined, such as 0/0, is no equilibrium.
    """
    require_type(model, Model, "equilibria needs a Model")
    found = steady_states(View(model, read_exact(model.parameters, values)))
    items = []
    for point, (eigenvalues, stability) in zip(found.points, found.spectra, strict=True):
        items.append(Equilibrium(point, eigenvalues, stability, model))
    sentences = [
        _method(model, found.faces, found.rational, found.complete, bool(items)),
        *_continua(model, found.faces),
        *_left_out(model, found.undefined),
    ]
    if any(item.stability == "undecided" and np.isnan(item.eigenvalues).any() for item in items):
        sentences.append(
            "Where a rate has no finite slope there are no eigenvalues, and stability is undecided."
        )
    return Equilibria(tuple(items), found.complete, found.isolated, " ".join(sentences), model)


def _name(model: Model, index: int) -> str:
    state = model.states[index]
    return (
        str(state) if model.label(state) == str(state) else f"{model.label(state)} ({as_printed(state.name)})"
    )


def _where(model: Model, face: Face) -> str:
    if len(face) in (0, len(model.states)):
        return f"with {'every' if face else 'no'} species present"
    return f"with only {in_words(_name(model, k) for k in face)} present"


def _method(model: Model, faces: dict[Face, Roots], algebraic: bool, complete: bool, any_found: bool) -> str:
    """Say how the equilibria were found, and so whether any can be missing."""
    searched = [face for face, roots in faces.items() if roots.searched]
    skipped = sum(not (roots.complete or roots.searched or roots.flats) for roots in faces.values())
    if complete:
        return (
            "These are all the non-negative equilibria."
            if any_found
            else "There is no non-negative equilibrium."
        )
    if algebraic and not searched:
        return (
            "All isolated non-negative equilibria are listed." if any_found else "No equilibrium is isolated."
        )
    if algebraic:
        places = [_where(model, face) for face in searched]
        where = " or ".join(places) if len(places) <= 2 else f"for {len(places)} sets of species"
        reason = f"Exact elimination could not finish {where}"
    else:
        reason = "Exact elimination does not apply to these rates"
    outcome = (
        "equilibria may have been missed"
        if any_found
        else "it found no isolated equilibrium, but may miss one"
    )
    rest = f" {skipped} of the larger sets of species were not searched at all." if skipped else ""
    return f"{reason}, so a numerical search was used: {outcome}.{rest}"


def _continua(model: Model, faces: dict[Face, Roots]) -> list[str]:
    found = [
        (f, flat)
        for f, roots in reversed(faces.items())
        if not roots.isolated
        for flat in roots.flats or [()]
    ]
    sentences = []
    for face, flat in found[:_MOST_NAMED]:
        where = _where(model, face)
        if flat:
            where = f"on {_equations(flat, [str(model.states[k]) for k in face])}, {where},"
        sentences.append(f"The equilibria {where} are not isolated, and are not listed.")
    if len(found) > _MOST_NAMED:
        sentences.append(f"Nor are those of {len(found) - _MOST_NAMED} more such sets.")
    return sentences


def _equations(flat: Flat, names: list[str]) -> str:
    """Write linear equations as people do: x + 2 y = 1."""
    texts = []
    for equation in flat:
        pairs = [(float(equation.coeff(x)), name) for x, name in zip(equation.ring.gens, names, strict=True)]
        terms = [
            f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else format_number(abs(c)) + ' '}{name}"
            for c, name in pairs
            if c
        ]
        texts.append(f"{' '.join(terms).removeprefix('+ ')} = {format_number(-float(equation.coeff(1)))}")
    return in_words(texts)


def _left_out(model: Model, faces: list[Face]) -> list[str]:
    """Name the smallest sets of species whose absence leaves a rate undefined."""
    smallest: list[set[int]] = []
    for face in reversed(faces):
        absent = set(range(len(model.states))) - set(face)
        if not any(other <= absent for other in smallest):
            smallest.append(absent)
    if not smallest:
        return []
    places = [
        " = ".join([*(str(model.states[k]) for k in absent), "0"]) for absent in sorted(map(sorted, smallest))
    ]
    return [f"States with {' or '.join(places)} are left out, because a rate is not defined there."]
