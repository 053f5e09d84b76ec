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
from helpers.teach._claims.words import POLICY_OF, SETTINGS, STATES, one_of, word

_VERDICTS = ("differs", "misprint", "false")
_MOST_DIGITS = 12  # that a solver's result can be trusted to
_STAR = re.compile(  # the star of x*, which no product could be
    r"""
    (?<= [\w)}] )                     # after a name or a bracket
    \^? \*
    (?= \s* ( $ | [-+/^)}\]] ) )       # and before no factor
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
    fixed: dict[sp.Symbol, sp.Rational]  # the claim's own values, which hold in identities too
    definitions: dict[sp.Symbol, str]  # of the abbreviations, each of which may use those before it
    discount: float | None
    discount_symbol: sp.Symbol | None  # δ, if that name is free and the state has a discount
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

    @property
    def names(self) -> dict[str, sp.Symbol]:
        """The parameters and the abbreviations, by spelling."""
        return by_name([*self.parameters, *self.definitions])

    def required_discount(self) -> float:
        if self.discount is None:
            raise ValueError('Give the paper\'s discount rate, as in "discount": 0.05.')
        return self.discount

    def at(self, changes: Values) -> "Claim":
        """Return the same claim at other values."""
        discount = changes.get(self.discount_symbol, self.discount)
        return replace(self, values=with_values(self.values, changes), discount=discount)

    def formula(self, text: str, *, imaginary: bool = False) -> sp.Expr:
        """Read a formula, and write out its abbreviations. With `imaginary`, a free name i is √-1."""
        meanings = self._abbreviations
        if imaginary and "i" not in by_name(self.model.states) | self.names:
            meanings = meanings | {sp.Symbol("i"): sp.I}
        return self._read(text, meanings)

    @cached_property
    def _abbreviations(self) -> dict[sp.Symbol, sp.Expr]:
        meanings: dict[sp.Symbol, sp.Expr] = {}
        for name, text in self.definitions.items():
            meanings[name] = self._read(text, meanings)
        return meanings

    def _read(self, text: str, meanings: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
        known = by_name([*self.model.states, *self.parameters, *meanings])
        has_starred = any(name.endswith("*") for name in known)  # otherwise x* is x
        formula = parse(_STAR.sub("^*" if has_starred else "", text), known.values(), split=True)
        unknown = [symbol for symbol in symbols_of(formula) if spelling(symbol) not in known]
        if unknown:
            raise ValueError(f'The model has no {listed(unknown)}. Define an abbreviation with "let".')
        return with_numbers(formula, meanings)


def read_claim(entry: Any, subject: Model | Fishery, values: Values, discount: float | None) -> Claim:
    """Read a claim's settings. The `values` and the `discount` are the whole paper's, which it may change."""
    if not isinstance(entry, Mapping):
        raise ValueError('A claim is a dict such as {"stocks": "1.50, 0"}.')
    given = {word(key): value for key, value in entry.items()}
    changes = given.get("values", {})
    definitions = given.get("let", {})
    if not isinstance(changes, Mapping) or not isinstance(definitions, Mapping):
        raise ValueError('"values" and "let" each take a dict, such as {"K": 80}.')

    kind = _kind_of_state(given)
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

    claim = Claim(
        given=given,
        model=model,
        subject=subject,
        parameters=parameters,
        kind=kind,
        values=with_values(values, changes),
        fixed=read_exact(changed, changes),
        definitions={_symbol(name): _definition(text) for name, text in definitions.items()},
        discount=discount,
        discount_symbol=None,
        digits=digits,
        verdict=verdict,
    )
    claim = _with_discount_symbol(claim)
    for text in claim.definitions.values():
        claim.formula(text)  # so that a slip in one makes a single remark
    if given.keys() <= set(SETTINGS):
        raise ValueError('It gives nothing that the paper prints, such as "stocks".')
    return claim


def _require_fishery(subject: Model | Fishery) -> Fishery:
    if not isinstance(subject, Fishery):
        raise ValueError("This is about a policy, and the model was given with no rent and no efforts.")
    return subject


def _kind_of_state(given: dict[str, Any]) -> str:
    """A claim that prints the MSY or the MEY, and names no other state, is about that one."""
    implied = [POLICY_OF[key] for key in given if key in POLICY_OF]
    usual = implied[0] if len(implied) == 1 else "equilibrium"
    said = given.get("state", usual)
    return one_of(POLICY_OF.get(word(said), said), STATES, "The state")


def _symbol(name: Any) -> sp.Symbol:
    """Read an abbreviation's name as a formula would, so that it may be in LaTeX too."""
    symbol = parse(_STAR.sub("^*", _definition(name)))
    if not isinstance(symbol, sp.Symbol):
        raise ValueError(f'{name!r} is not one name, so "let" cannot define it.')
    return symbol


def _definition(text: Any) -> str:
    return str(text).replace("∗", "*")


def _with_discount_symbol(claim: Claim) -> Claim:
    taken = by_name(claim.model.states) | claim.names
    if claim.kind != "optimal steady state" or "delta" in taken:
        return claim
    delta = sp.Symbol("δ")
    claim = replace(claim, parameters=(*claim.parameters, delta), discount_symbol=delta)
    return claim.at({delta: claim.required_discount()})
