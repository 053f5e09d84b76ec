"""Judge what a paper says of a state's stability, at its own values and under constant efforts."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from helpers.model.inputs import with_values
from helpers.model.names import listed
from helpers.solve.global_stability import global_stability
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.meant import has_the_species, judge_each, states_described
from helpers.teach._claims.solvers import found_states
from helpers.teach._claims.states import State, computed, shown
from helpers.teach._evidence import Evidence, observed, proved, remarked

_SHAPES = ("node", "focus", "centre", "source", "hyperbolic", "nonhyperbolic")
_WORDS = ("stable", "unstable", "saddle", "globally", *_SHAPES)
_PHRASES = (  # a paper's words, and ours
    (r"\bl\.?a\.?s\b\.?|\b(sink|attractor|attracting)\b", "stable"),
    (r"\bg\.?a\.?s\b\.?", "globally stable"),
    (r"\bglobal\b", "globally"),
    (r"\b(center|neutrally stable)\b", "centre"),
    (r"\b(spiral|foci)\b", "focus"),
    (r"\bnodal\b", "node"),
    (r"\b(repell[eo]r|repelling)\b", "source"),
    (r"\bnon ?hyperbolic\b", "nonhyperbolic"),
    (r"\b(an?|is|and|point|equilibrium|local|locally|linearly|asymptotically|asymptotic)\b", ""),
)
_ROUNDING = 1e-6  # of an eigenvalue's size: a double one is split by the square root of the rounding error


def judge_stability(claim: Claim, printed: Any) -> Evidence:
    """Compare with the eigenvalues. Only a state that passes that test is tested for global stability."""
    said = _read(printed)
    return judge_each(claim, states_described(claim), lambda state: _judge(claim, said, state))


def _read(printed: Any) -> list[str]:
    text = re.sub(r"\\[a-z]+|[-–_,(){}$]", " ", str(printed).lower())
    for theirs, ours in _PHRASES:
        text = re.sub(theirs, ours, text)
    said = text.replace(".", " ").split()
    is_fold = {"saddle", "node"} <= set(said)  # which the eigenvalues cannot tell from its kin
    if not said or is_fold or not set(said) <= set(_WORDS) or ("globally" in said and "stable" not in said):
        choices = '"stable", "unstable", "saddle", "globally stable", "stable focus" or "centre"'
        raise ValueError(f"The stability is said in words such as {choices}, not {printed!r}.")
    return said


def _judge(claim: Claim, said: list[str], state: State) -> Evidence:
    """Each word must be true of the state. One that is false settles it, even if another is undecided."""
    outcomes = [_is_so(word, state.stability) for word in said if word in ("stable", "unstable", "saddle")]
    found = state.stability.replace("saddle", "a saddle")
    shapes = [word for word in said if word in _SHAPES]
    if shapes or state.stability == "undecided":
        roots = _eigenvalues(claim, state)
        outcomes += [_has_shape(shape, roots, said) for shape in shapes]
        if "saddle" in said and len(roots) == 2 and roots.imag.any():
            outcomes.append(False)
        found += f", with the eigenvalues {shown(roots)}"
    if None in outcomes and False not in outcomes:
        raise ValueError("The eigenvalues do not decide the stability of this state.")
    holds = False not in outcomes

    held = ", with the efforts held constant" if claim.is_policy else ""
    article = "a " if said[-1] in ("saddle", "node", "focus", "centre", "source") else ""
    phrase = (article + " ".join(said)).replace("a unstable", "an unstable")
    opening = f"Said to be {phrase}. At these values{held}, {shown(state.point)} is"
    if holds and not has_the_species(claim, state):
        return observed(f"{opening} so, but it has other species than those named.", holds=False)
    if holds and "globally" in said:
        return _globally(claim, state, opening)
    if holds and "centre" in said:
        return observed(f"{opening} a centre of the linearised model, with {shown(roots)}.", holds)
    flaw = f"It {state.flaw}." if state.flaw else ""
    return observed(f"{opening} {found}.", holds).adding(flaw)


def _is_so(word: str, stability: str) -> bool | None:
    if stability == "undecided":
        return None
    return word == stability or (word, stability) == ("unstable", "saddle")


def _has_shape(shape: str, roots: np.ndarray, said: list[str]) -> bool | None:
    """Say whether the eigenvalues make this shape, or None if the nonlinear terms decide."""
    on_the_axis = roots.real == 0
    spiralling = roots[roots.imag != 0]
    is_saddle = roots.real.min() < 0 < roots.real.max()
    match shape:
        case "hyperbolic":
            return not on_the_axis.any()
        case "nonhyperbolic":
            return bool(on_the_axis.any())
        case "centre":
            return bool((spiralling.real == 0).any() and roots.real.max() == 0)
        case "source":
            possible = roots.real.min() >= 0
        case "node":
            possible = not is_saddle and not spiralling.size
        case _:  # a focus, which spirals outwards if it is unstable, whatever a third species does
            outwards = (spiralling.real >= 0).any()
            possible = outwards if "unstable" in said else spiralling.size > 0
    if possible and on_the_axis.any():
        return None
    return bool(possible)


def _eigenvalues(claim: Claim, state: State) -> np.ndarray:
    """Return them with exact zeros: in a real part only if the solver calls the state undecided."""
    roots = np.sort_complex(computed(claim, "eigenvalues", state))[::-1]
    real = roots.real
    imaginary = np.where(abs(roots.imag) > _ROUNDING * abs(roots), roots.imag, 0)
    if state.stability == "undecided":
        real = np.where(real >= real.max() - _ROUNDING * abs(roots).max(), 0, real)
    return real + 1j * imaginary


def _globally(claim: Claim, state: State, opening: str) -> Evidence:
    """A Lyapunov function proves it. Another equilibrium refutes it, if stable or with every species."""
    values = with_values(claim.values, state.chosen)
    certificate = global_stability(claim.model, values)
    if certificate.point is not None:
        if not np.allclose(certificate.point, state.point, atol=0):
            raise ValueError(f"The state that is proved globally stable is {shown(certificate.point)}.")
        weights = listed(certificate.weights or ())
        return proved(f"{opening} so, by the Lyapunov weights ({weights}).")

    others = []
    for other in found_states(replace(claim.at(state.chosen), kind="equilibrium")):
        if not np.allclose(other.point, state.point, atol=0):
            others.append(other)
    only_locally = f"{opening} stable only locally:"
    for other in others:
        if other.stability == "stable":
            return observed(f"{only_locally} {shown(other.point)} is stable too.", holds=False)
    for other in others:
        if other.point.min() > 0:
            return observed(f"{only_locally} a start at {shown(other.point)} stays there.", holds=False)
    return remarked(f"{opening} locally stable. We can neither prove nor refute the rest.")
