"""Read what one place in a paper says: its settings, and its formulas in the model's symbols."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp

from helpers.model import Fishery, Model
from helpers.model.formula import parse
from helpers.model.inputs import Values, find_symbol, read_exact, read_number, with_values
from helpers.model.names import by_name, listed, spelling, symbols_of
from helpers.model.powers import with_numbers
from helpers.model.tokens import plain
from helpers.teach._claims.words import SETTINGS, entries, one_of, word

_STATES = ("equilibrium", "open access", "maximum profit", "optimal steady state")
_VERDICTS = ("differs", "misprint", "false")
_MOST_DIGITS = 12  # that a solver's result can be trusted to
_STAR = re.compile(  # the star of x*, which no product could be
    r"""
    (?<= [\w)] )                      # after a name or a bracket
    \^? \*
    (?= \s* ( $ | [-+/^)\]] ) )       # and before no factor
    """,
    re.VERBOSE,
)


@dataclass(frozen=True, eq=False)
class Claim:
    """What one place in a paper says about one state."""

    given: dict[str, Any]  # all that was typed, under our words
    model: Model
    subject: Model | Fishery
    parameters: tuple[sp.Symbol, ...]  # the efforts too
    kind: str  # of state
    values: dict[str, Any]
    fixed: dict[sp.Symbol, sp.Rational]  # the values that hold in identities too
    abbreviations: dict[sp.Symbol, sp.Expr]
    discount: float | None
    digits: int | None
    verdict: str  # for whatever differs

    @property
    def fishery(self) -> Fishery:
        return _require_fishery(self.subject)

    @property
    def is_policy(self) -> bool:
        """Whether a policy chooses the efforts. At an equilibrium they are among the values."""
        return self.kind != "equilibrium"

    @property
    def names_a_state(self) -> bool:
        """Whether it says which state is meant. If not, its formulas are for any stocks."""
        return self.is_policy or "stocks" in self.given

    @cached_property
    def stocks(self) -> dict[sp.Symbol, sp.Expr]:
        """The printed stocks, by species."""
        species = self.model.states
        printed = self.formulas(entries(self.given["stocks"]), len(species))
        return dict(zip(species, printed, strict=True))

    def required_discount(self) -> float:
        if self.discount is None:
            raise ValueError('Give the paper\'s discount rate, as in "discount": 0.05.')
        return self.discount

    def formula(self, printed: Any) -> sp.Expr:
        """Read a formula, and write out its abbreviations and its fixed values."""
        if isinstance(printed, str):
            printed = _STAR.sub("", plain(printed))
        known = by_name([*self.model.states, *self.parameters, *self.abbreviations])
        formula = parse(printed, known.values(), split=True)
        unknown = [symbol for symbol in symbols_of(formula) if spelling(symbol) not in known]
        if unknown:
            raise ValueError(f'The model has no {listed(unknown)}. Define an abbreviation with "let".')
        return with_numbers(formula, self.abbreviations | self.fixed)

    def formulas(self, texts: list[str], count: int) -> list[sp.Expr]:
        """Read just so many formulas. One with ± is two."""
        singles = []
        for text in texts:
            singles.append(text.replace("±", "+"))
            if "±" in text:
                singles.append(text.replace("±", "-"))
        if len(singles) != count:
            message = f"{len(singles)} are printed, and the model needs {count}."
            if len(singles) > count:
                message += " A comma separates entries, so write 1,500 as 1500 or 1.5."
            raise ValueError(message)
        return list(map(self.formula, singles))


def read_claim(entry: Any, subject: Model | Fishery, values: Values, discount: float | None) -> Claim:
    """Read a claim's settings. The `values` and the `discount` are the whole paper's, which it may change."""
    if not isinstance(entry, Mapping):
        raise ValueError('A claim is a dict such as {"stocks": "1.50, 0"}.')
    given = {word(key): value for key, value in entry.items()}
    changes = given.get("values", {})
    definitions = given.get("let", {})
    if not isinstance(changes, Mapping) or not isinstance(definitions, Mapping):
        raise ValueError('"values" and "let" each take a dict, such as {"K": 80}.')

    kind = one_of(given.get("state", "equilibrium"), _STATES, "The state")
    if kind != "equilibrium":
        _require_fishery(subject)
    verdict = one_of(given.get("verdict", "differs"), _VERDICTS, "A verdict")
    digits = given.get("digits")
    if digits is not None and not (isinstance(digits, int) and 1 <= digits <= _MOST_DIGITS):
        raise ValueError(f"The digits are a whole number from 1 to {_MOST_DIGITS}, not {digits!r}.")
    discount = given.get("discount", discount)
    if discount is not None:
        discount = read_number(discount, "The discount")

    if isinstance(subject, Fishery):
        model = subject.model
        parameters = subject.parameters + subject.efforts
    else:
        model = subject
        parameters = subject.parameters
    changed = [find_symbol(name, parameters, "a parameter or an effort") for name in changes]
    values = with_values(values, changes)
    fixed = {}
    if kind == "equilibrium":  # so that a paper's unfished model is ours with the efforts fixed at zero
        fixed = read_exact(changed, changes)

    claim = Claim(
        given=given,
        model=model,
        subject=subject,
        parameters=parameters,
        kind=kind,
        values=values,
        fixed=fixed,
        abbreviations={},
        discount=discount,
        digits=digits,
        verdict=verdict,
    )
    claim = _with_abbreviations(claim, definitions)
    if given.keys() <= set(SETTINGS):
        raise ValueError('It gives nothing that the paper prints, such as "stocks".')
    return claim


def _require_fishery(subject: Model | Fishery) -> Fishery:
    if not isinstance(subject, Fishery):
        raise ValueError("This is about a policy, and the model was given with no rent and no efforts.")
    return subject


def _with_abbreviations(claim: Claim, definitions: Mapping[Any, Any]) -> Claim:
    """Each may use those before it. At an optimal steady state δ is the discount, if that name is free."""
    taken = by_name([*claim.model.states, *claim.parameters, *definitions])
    if claim.kind == "optimal steady state" and "delta" not in taken:
        definitions = {"δ": claim.required_discount(), **definitions}
    for name, text in definitions.items():
        new = {sp.Symbol(str(name)): claim.formula(text)}
        claim = replace(claim, abbreviations=claim.abbreviations | new)
    return claim
