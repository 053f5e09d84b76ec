"""Judge a printed maximum sustainable yield (MSY) or maximum economic yield (MEY), or a part of its state."""

import re
from dataclasses import replace
from typing import Any

from helpers.model.names import listed
from helpers.teach._claims.claim import Claim
from helpers.teach._claims.quantity import judge_quantity
from helpers.teach._claims.words import POLICY_OF, word
from helpers.teach._evidence import Evidence
from helpers.teach._labels import name_of
from helpers.teach._notation import read_chains

_SUFFIX = re.compile(r"[\s_^{]*(\\[a-z]+\s*\{?)?\s*(MSY|MEY)[}$\s]*$", re.IGNORECASE)
_MEANINGS = {"msy": ("catch",), "mey": ("rent", "catch")}  # papers give the name MEY to either


def judge_yield(claim: Claim, key: str, printed: Any) -> list[Evidence]:
    """Judge what stands under a key such as "MSY", "E_MSY" or "x_MEY"."""
    name = word(key)[-3:]
    if claim.kind != POLICY_OF[name]:  # then its stocks and efforts are another state's
        claim = replace(claim, kind=POLICY_OF[name], given={})
    label = "" if word(key) == name else _SUFFIX.sub("", key).lstrip("$")
    if label:
        printed = f"{label} = {printed}"

    part = _part_named(claim, printed)
    if part:
        return judge_quantity(replace(claim, given=claim.given | {part: printed}), part, printed)
    if label and label not in ("h", "H", "Y", "C"):  # the usual letters for a catch
        choices = listed([*claim.model.states, *claim.fishery.efforts])
        raise ValueError(f"{label} is not a species or an effort. The choices are: {choices}.")

    readings = []
    for quantity in _MEANINGS[name]:
        note = f"This is read as the {quantity} at the {claim.kind}."
        readings.append([found.adding(note) for found in judge_quantity(claim, quantity, printed)])
        if all(found.holds for found in readings[-1]):
            return readings[-1]
    return readings[0]


def _part_named(claim: Claim, printed: Any) -> str:
    """Return "efforts" or "stocks" if the text starts by naming one, as "E_MSY = r/2" does."""
    efforts = claim.fishery.efforts
    for label, *rest in read_chains(printed)[:1]:
        if rest and name_of(label, efforts):
            return "efforts"
        if rest and name_of(label, claim.model.states):
            return "stocks"
    return ""
