"""Judge a printed tipping point: a fold, a Hopf point or a branch point."""

from typing import Any

import numpy as np

from helpers.solve.bifurcations import Bifurcations, bifurcations
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.derived import agreement, evaluate
from helpers.teach._claims.words import are_numbers, entries
from helpers.teach._evidence import Evidence, compare_numbers, observed


def judge_threshold(claim: Claim, kind: str, printed: Any) -> Evidence:
    """Compare a threshold, such as "E = r/q", with the nearest of its kind within a factor of two."""
    left, _, right = str(printed).rpartition("=")
    parameter = left.strip()
    texts = entries(right)
    formulas = claim.formulas(texts, count=1)
    (value,) = evaluate(claim, formulas).real
    if not parameter or value == 0:
        raise ValueError('Name the parameter and a value that is not zero, as in "E = 0.67".')

    span = sorted([value / 2, value * 2])
    diagram = bifurcations(claim.model, claim.values, parameter, span)
    found = [point.value for point in diagram.points if point.kind == kind]
    if kind == "branch":
        found += _where_a_species_leaves(diagram)
    if not found and diagram.message:
        raise ValueError(f"No such point was found, but the search was not complete. {diagram.message}")
    if not found:
        return observed(f"No such point was found within a factor of two of {printed}.", holds=False)

    nearest = min(found, key=lambda other: abs(other - value))
    if are_numbers(texts):
        return compare_numbers(texts, nearest, digits=claim.digits)
    return observed(*agreement(np.array([value]), np.array([nearest]), claim.digits))


def _where_a_species_leaves(diagram: Bifurcations) -> list[float]:
    """Return where branches end at a stock of zero. If a rate is not defined there, no branch crosses."""
    found = []
    for branch in diagram.branches:
        present = branch.points.any(axis=1)
        for end in (0, -1):
            stocks = branch.points[present, end]
            if not stocks.all():
                found.append(branch.values[end])
    return found
