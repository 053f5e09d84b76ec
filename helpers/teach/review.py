"""Give a verdict on each of a paper's claims, typed as plain data."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import Fishery
from helpers.model.inputs import Values, require_type
from helpers.model.powers import with_numbers
from helpers.show.numbers import significant
from helpers.solve.bifurcations import Bifurcations, bifurcations
from helpers.solve.equilibria import equilibria
from helpers.solve.global_stability import global_stability
from helpers.teach._algebra import compare
from helpers.teach._claim import SETTINGS, Claim, are_numbers, coefficients, entries, one_of, shown, word
from helpers.teach.ledger import Ledger

_QUANTITIES = ("stocks", "efforts", "rent", "jacobian", "coefficients", "eigenvalues")
_THRESHOLDS = ("fold", "hopf", "branch")
_STABILITY = {"stable": ("stable",), "unstable": ("unstable", "saddle"), "saddle": ("saddle",)}


def review(
    title: str,
    claims: Mapping[str, Mapping[str, Any]],
    fishery: Fishery,
    values: Values,
    discount: float | None = 0,
) -> Ledger:
    """Check claims such as `{"Table 1": {"stocks": "1.50, 0", "stability": "stable"}}`, keyed by place.

    A claim may print "stocks", "efforts", "rent", "Jacobian", an entry such as "J12", "coefficients" (of the
    characteristic polynomial), "eigenvalues", "stability", and a "fold", "Hopf" or "branch" ("E = 0.67").
    It may set "state" (an equilibrium unless it names a policy), other "values" or another "discount",
    abbreviations ("let"), the "digits" to compare, and the "verdict" for whatever differs.
    What cannot be checked becomes a remark that says why, as does an optimum whose discount is None.
    """
    if not isinstance(claims, Mapping):
        raise ValueError('The claims must be a dict such as {"Table 1": {"stocks": "1.50, 0"}}.')
    require_type(fishery, Fishery, "review needs a Fishery")
    ledger = Ledger(title)
    for place, entry in claims.items():
        with _or_remark(ledger, str(place)):
            claim = Claim(entry, fishery, values, discount)
            printed = {key: text for key, text in entry.items() if word(key) not in SETTINGS}
            if not printed:
                raise ValueError('It gives nothing that the paper prints, such as "stocks".')
            for key, text in printed.items():
                with _or_remark(ledger, where := f"{place}, {key}"):
                    _Check(ledger, claim, where, word(key)).run(text)
    return ledger


@contextmanager
def _or_remark(ledger: Ledger, where: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        ledger.remark(where, f"Not checked. {error}")


@dataclass(frozen=True)
class _Check:
    """One word of a claim, which becomes one finding."""

    ledger: Ledger
    claim: Claim
    where: str
    key: str

    def run(self, printed: Any) -> None:
        if self.key == "stability":
            self._stability(one_of(printed, (*_STABILITY, "globally stable"), "The stability"))
        elif self.key in _THRESHOLDS:
            self._threshold(str(printed))
        elif self.key in _QUANTITIES or re.fullmatch(r"j[1-9][1-9]", self.key):
            self._quantity(entries(printed))
        else:
            choices = ", ".join([*_QUANTITIES, "J12", "stability", *_THRESHOLDS, *SETTINGS])
            raise ValueError(f"{self.key!r} is not a word for a claim. The choices are: {choices}.")

    def _quantity(self, texts: list[str]) -> None:
        """Compare by algebra where there is a formula to compare with, and otherwise by value."""
        claim, key = self.claim, self.key
        if key == "efforts" and not claim.is_policy:
            raise ValueError('Say whose efforts these are, as in "state": "open access".')
        derived = claim.derived(key)
        count = len(claim.model.states) if key == "eigenvalues" else len(derived)
        if key == "coefficients" and len(texts) == count + 1 and texts[0] == "1":
            texts = texts[1:]
        stateless = not claim.is_policy and "stocks" not in claim.given and key != "eigenvalues"
        whole = key[0] == "j" and "." not in "".join(texts)  # as the zeros of a general Jacobian are
        if are_numbers(texts) and not (stateless and whole):
            self._numbers(texts)
            return
        formulas = claim.formulas(texts, count)
        if stateless:
            self._record(self.ledger.formula, formulas, derived.applyfunc(_tidy))
        elif key == "stocks":
            self._stocks(formulas)
        elif claim.flaw != "":
            self._observe(*self._side_by_side(formulas))
        elif key == "eigenvalues":
            self._roots([with_numbers(formula, claim.stocks) for formula in formulas])
        else:
            theirs = [with_numbers(formula, claim.stocks) for formula in formulas]
            self._record(self.ledger.formula, theirs, with_numbers(derived, claim.stocks).applyfunc(_tidy))

    def _numbers(self, texts: list[str]) -> None:
        if self.key == "stocks" and self.claim.state is None:
            self._no_state()
        else:
            options = {"ordered": self.key != "eigenvalues", "digits": self.claim.digits}
            self._record(self.ledger.number, texts, self.claim.computed(self.key), **options)

    def _stocks(self, formulas: list[sp.Expr]) -> None:
        claim = self.claim
        if claim.flaw == "":
            proof = [sp.Eq(rate, 0, evaluate=False) for rate in with_numbers(claim.rates, claim.stocks)]
            self.ledger.theorem(self.where, "The printed formulas make every rate zero, identically.", proof)
        elif claim.flaw:
            self._observe(claim.flaw + self._for_example(formulas), not claim.flaw)
        elif claim.state is None:
            self._no_state()
        elif all(stock in (species, 0) for species, stock in claim.stocks.items()):
            present = [(stock != 0) == (x > 0) for stock, x in zip(formulas, claim.state.point, strict=True)]
            self._observe(f"At these values the state is {shown(claim.state.point)}.", present)
        else:
            self._observe(*self._side_by_side(formulas))

    def _no_state(self) -> None:
        self._observe(self.claim.why_none(), self.claim.state is not None)

    def _roots(self, roots: list[sp.Expr]) -> None:
        """Formulas are the eigenvalues exactly when they multiply out to the characteristic polynomial."""
        theirs = coefficients(sp.diag(*roots))
        ours = with_numbers(self.claim.derived("coefficients"), self.claim.stocks)
        if witness := next(filter(None, map(compare, theirs, ours)), None):
            place = f" with {witness.place}" if witness.point else ""
            says = f"These are not the eigenvalues: they give another characteristic polynomial{place}."
            self._observe(says + self._for_example(roots), witness is None)
        else:
            proof = [sp.Eq(a, b, evaluate=False) for a, b in zip(theirs, ours, strict=True)]
            self.ledger.theorem(self.where, "These are the roots of the characteristic polynomial.", proof)

    def _side_by_side(self, formulas: list[sp.Expr]) -> tuple[str, bool]:
        computed, theirs = self.claim.computed(self.key), self.claim.evaluate(formulas, self.claim.state)
        if self.key == "eigenvalues":
            theirs, computed = (np.array(sorted(z, key=_order)) for z in (theirs, computed))
        return self._agreement(theirs, computed)

    def _agreement(self, theirs: np.ndarray, computed: np.ndarray) -> tuple[str, bool]:
        """Set the formulas' values beside the computed ones in a sentence, and say whether they agree."""
        floor = 1e-13 * abs(computed).max()
        theirs, computed = (z * (abs(z) > floor) for z in (theirs, computed))
        says = f"At these values the printed formulas give {shown(theirs)}; computed {shown(computed)}."
        return says, np.allclose(theirs, computed, rtol=10.0 ** (1 - (self.claim.digits or 7)), atol=0)

    def _for_example(self, formulas: list[sp.Expr]) -> str:
        try:
            return " " + self._side_by_side(formulas)[0]
        except ValueError:  # the state is not feasible at these values, and the witness must do
            return ""

    def _stability(self, claimed: str) -> None:
        state = self.claim.found()
        if state.stability == "undecided":
            raise ValueError("The eigenvalues do not decide the stability of this state.")
        held = ", with the efforts held constant" if self.claim.is_policy else ""
        says = f"Said to be {claimed}. At these values{held}, {shown(state.point)} is"
        if claimed == "globally stable" and state.stability == "stable":
            self._global_stability(says, state)
        else:
            label = state.stability.replace("saddle", "a saddle")
            self._observe(f"{says} {label}.", state.stability in _STABILITY.get(claimed, ()))

    def _global_stability(self, says: str, state: Any) -> None:
        """Another equilibrium refutes it if it is stable, or if it is itself a start with every species."""
        model, values = self.claim.model, self.claim.values_at(state)
        proof = global_stability(model, values)
        if proof.point is not None:
            weights = ", ".join(map(str, proof.weights or ()))
            says += f" so, by the Lyapunov weights ({weights})."
            self.ledger.theorem(self.where, says, [np.allclose(proof.point, state.point, atol=0)])
            return
        others = [e for e in equilibria(model, values) if not np.allclose(e.point, state.point, atol=0)]
        rivals = [f"{shown(e.point)} is stable too" for e in others if e.stability == "stable"]
        rivals += [f"a start at {shown(e.point)} stays there" for e in others if (e.point > 0).all()]
        if rivals:
            self._observe(f"{says} stable only locally: {rivals[0]}.", not rivals)
        else:
            says += " locally stable. We can neither prove nor refute the rest."
            self.ledger.remark(self.where, says)

    def _threshold(self, printed: str) -> None:
        claim = self.claim
        name, _, right = (part.strip() for part in printed.rpartition("="))
        texts = entries(right)
        (value,) = claim.evaluate(claim.formulas(texts, 1)).real
        if not name or not value:
            raise ValueError('Name the parameter and a value that is not zero, as in "E = 0.67".')
        diagram = bifurcations(claim.model, claim.values, name, sorted([value / 2, value * 2]))
        found = _tipping_points(diagram, self.key)
        if not found and diagram.message:
            raise ValueError(f"No such point was found, but the search was not complete. {diagram.message}")
        if not found:
            self._observe(f"No such point was found within a factor of two of {printed}.", bool(found))
            return
        nearest = min(found, key=lambda other: abs(other - value))
        if are_numbers(texts):
            self._record(self.ledger.number, texts, nearest, digits=claim.digits)
        else:
            self._observe(*self._agreement(np.array([value]), np.array([nearest])))

    def _observe(self, says: str, holds: Any) -> None:
        self._record(self.ledger.observation, says, [holds])

    def _record(self, method: Callable[..., None], *arguments: Any, **options: Any) -> None:
        """Record a finding, with the reviewer's verdict in place of "differs"."""
        method(self.where, *arguments, **options)
        if any(found.where == self.where and found.verdict == "differs" for found in self.ledger):
            method(self.where, *arguments, verdict=self.claim.verdict, note=self._caution(), **options)

    def _caution(self) -> str:
        """Say how the policy that we compared may not be the one that the paper means."""
        policy = self.claim.state if self.claim.is_policy and self.key not in _THRESHOLDS else None
        if policy is None:
            return ""
        if any(status.startswith("at its") for status in policy.status):
            return "A fleet is at a bound on its effort, which the paper may not have."
        return "" if policy.point.all() else f"The state compared, {shown(policy.point)}, lacks a species."


def _tipping_points(diagram: Bifurcations, kind: str) -> list[float]:
    """A species also leaves where its branch ends on a face on which a rate is not defined."""
    found = [point.value for point in diagram.points if point.kind == kind]
    for branch in diagram.branches if kind == "branch" else ():
        present = branch.points.any(axis=1)
        found += [branch.values[end] for end in (0, -1) if not branch.points[present, end].all()]
    return found


def _tidy(formula: sp.Expr) -> sp.Expr:
    short = sp.count_ops(formula) < 150 and formula.is_rational_function()
    return min(formula, sp.factor(formula), key=sp.count_ops) if short else formula


def _order(root: complex) -> tuple[float, float]:
    return -significant(root.real, 8), -root.imag
