"""Read what one place in a paper says, and find the state of the model that it speaks of."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from helpers.model import Fishery, substitute
from helpers.model.formula import parse
from helpers.model.inputs import Values, find_symbol, read_exact, read_number, with_values
from helpers.model.names import by_name, spelling, symbols_of
from helpers.model.powers import with_numbers
from helpers.model.tokens import plain
from helpers.show.table import cell_text
from helpers.solve.equilibria import equilibria
from helpers.solve.max_profit import max_profit
from helpers.solve.open_access import open_access
from helpers.solve.optimal_steady_states import optimal_steady_states
from helpers.teach._algebra import compare
from helpers.teach._printed import read_printed

SETTINGS = ("state", "values", "discount", "let", "digits", "verdict")

_STATES = ("equilibrium", "open access", "maximum profit", "optimal steady state")
_SYNONYMS = {
    "bionomic": "open access",
    "bionomic equilibrium": "open access",
    "effort": "efforts",
    "eigenvalue": "eigenvalues",
    "locally stable": "stable",
    "profit": "rent",
    "saddle node": "fold",
    "saddle point": "saddle",
    "stock": "stocks",
    "transcritical": "branch",
}
_STAR = r"(?<=[\w)])\^?\*(?=\s*($|[-+/^)\]]))"  # the star of x*, which no product could be


class Claim:
    """What one place in a paper says about one state."""

    def __init__(self, entry: Any, fishery: Fishery, values: Values, discount: float | None) -> None:
        if not isinstance(entry, Mapping):
            raise ValueError('A claim is a dict such as {"stocks": "1.50, 0"}.')
        self.given = {word(key): value for key, value in entry.items()}
        if not all(isinstance(self.given.get(key, {}), Mapping) for key in ("values", "let")):
            raise ValueError('"values" and "let" each take a dict, such as {"K": 80}.')
        self.fishery, self.model = fishery, fishery.model
        self.kind = one_of(self.given.get("state", "equilibrium"), _STATES, "The state")
        self.is_policy = self.kind != "equilibrium"
        verdict = self.given.get("verdict", "differs")
        self.verdict = one_of(verdict, ("differs", "misprint", "false"), "A verdict")
        self.digits = self.given.get("digits")
        if self.digits is not None and not (isinstance(self.digits, int) and 1 <= self.digits <= 12):
            raise ValueError(f"The digits are a whole number from 1 to 12, not {self.digits!r}.")
        discount = self.given.get("discount", discount)
        self.discount = None if discount is None else read_number(discount, "The discount")
        self.parameters = (*fishery.parameters, *fishery.efforts)
        changes = self.given.get("values", {})
        changed = [find_symbol(name, self.parameters, "a parameter or an effort") for name in changes]
        self.values = with_values(values, changes)
        # These hold in identities too, so that a paper's unfished model is ours with the efforts at zero.
        self.fixed = {} if self.is_policy else read_exact(changed, changes)
        self.rates = with_numbers(self.model.rates, self.fixed)
        self.short: dict[sp.Symbol, sp.Expr] = {}
        lets = self.given.get("let", {})
        taken = map(spelling, [*self.model.states, *self.parameters, *lets])
        if self.kind == "optimal steady state" and "delta" not in taken:
            self.short[sp.Symbol("δ")] = parse(self._discount())
        for name, formula in lets.items():
            self.short[sp.Symbol(str(name))] = self.formula(formula)

    def formula(self, text: Any) -> sp.Expr:
        known = [*self.model.states, *self.parameters, *self.short]
        formula = parse(re.sub(_STAR, "", plain(text)) if isinstance(text, str) else text, known, split=True)
        if unknown := [str(s) for s in symbols_of(formula) if spelling(s) not in by_name(known)]:
            raise ValueError(f'The model has no {", ".join(unknown)}. Define an abbreviation with "let".')
        return with_numbers(formula, self.short | self.fixed)

    def formulas(self, texts: list[str], count: int) -> list[sp.Expr]:
        both = []
        for text in texts:
            both += [text.replace("±", "+"), text.replace("±", "-")] if "±" in text else [text]
        if len(both) != count:
            message = f"{len(both)} are printed, and the model needs {count}."
            if len(both) > count:
                message += " A comma separates entries, so write 1,500 as 1500 or 1.5."
            raise ValueError(message)
        return [self.formula(text) for text in both]

    def derived(self, key: str) -> sp.Matrix:
        """Return the model's own formulas for a quantity. For the eigenvalues that is the Jacobian."""
        jacobian, size = with_numbers(self.model.jacobian, self.fixed), len(self.model.states)
        if key == "coefficients":
            return coefficients(jacobian)
        if key[1:].isdigit():
            if int(max(key[1:])) > size:
                raise ValueError(f"The Jacobian has only {size} rows and columns.")
            return sp.Matrix([jacobian[int(key[1]) - 1, int(key[2]) - 1]])
        lists = {"stocks": self.model.states, "efforts": self.fishery.efforts, "rent": [self.fishery.rent]}
        return with_numbers(sp.Matrix(lists.get(key, jacobian)), self.fixed)

    def computed(self, key: str) -> np.ndarray:
        numbers = self.evaluate(self.derived(key), self.found())
        if key != "eigenvalues":
            return numbers
        return np.linalg.eigvals(numbers.real.reshape(len(self.model.states), -1))

    def evaluate(self, formulas: Any, state: Any = None) -> np.ndarray:
        exact = read_exact(self.parameters, self.values_at(state))
        stocks = {} if state is None else dict(zip(self.model.states, state.point, strict=True))
        results = [sp.N(substitute(with_numbers(formula, exact), stocks)) for formula in formulas]
        if not all(result.is_number and result.is_finite for result in results):
            raise ValueError("A formula has no value at these parameters.")
        return np.array(results, dtype=complex)

    def values_at(self, state: Any) -> dict[str, Any]:
        if state is None or not self.is_policy:
            return self.values
        return with_values(self.values, dict(zip(self.fishery.efforts, state.efforts, strict=True)))

    @cached_property
    def stocks(self) -> dict[sp.Symbol, sp.Expr]:
        """The printed stocks, by species."""
        printed = self.formulas(entries(self.given["stocks"]), len(self.model.states))
        return dict(zip(self.model.states, printed, strict=True))

    @cached_property
    def flaw(self) -> str | None:
        """Why the printed stocks are not an equilibrium for all values: "" if they are, None if not meant."""
        if self.is_policy or "stocks" not in self.given or self.digits:
            return None
        if any(stock.has(*self.model.states) for stock in self.stocks.values()):
            return None
        for state, rate in zip(self.model.states, with_numbers(self.rates, self.stocks), strict=True):
            if rate.has(sp.nan, sp.zoo):
                raise ValueError(f"The rate of {state} is not defined at the printed stocks.")
            if witness := compare(rate, sp.S.Zero):
                if not symbols_of(*self.stocks.values()):  # numbers, which belong to one example
                    return None
                place = f"with {witness.place}, " if witness.point else ""
                return f"Not an equilibrium: {place}the rate of {state} is {witness.values[0]} and not 0."
        return ""

    @cached_property
    def state(self) -> Any:
        """The computed state nearest to the printed one, of those with the same species, or None."""
        if not self.is_policy and "stocks" not in self.given:
            example = ", ".join(map(str, self.model.states))
            raise ValueError(f'Say which equilibrium is meant, as in "stocks": "{example}", or a "state".')
        distances = [self._distance(state) for state in self._candidates]
        if not self.is_policy and distances.count(0) > 1:
            raise ValueError("Several equilibria have these species: give the stocks as numbers.")
        return self._candidates[int(np.argmin(distances))] if np.isfinite(distances).any() else None

    def found(self) -> Any:
        if self.state is None:
            raise ValueError(self.why_none())
        return self.state

    def why_none(self) -> str:
        which = "such state" if self.is_policy else "equilibrium with just these species"
        certain = not self.is_policy and self._candidates.complete
        why = "" if certain else getattr(self._candidates, "message", "")
        return f"No {which} was found at these values. {why}".strip()

    @cached_property
    def _candidates(self) -> Any:
        if self.kind == "open access":
            return open_access(self.fishery, self.values)
        if self.kind == "maximum profit":
            return [max_profit(self.fishery, self.values)]
        if self.kind == "optimal steady state":
            return optimal_steady_states(self.fishery, self.values, self._discount())
        return equilibria(self.model, self.values)

    def _discount(self) -> float:
        if self.discount is None:
            raise ValueError('Give the paper\'s discount rate, as in "discount": 0.05.')
        return self.discount

    def _distance(self, state: Any) -> float:
        total = 0.0
        for key in sorted({"stocks", "efforts"} & self.given.keys()):
            texts, derived = entries(self.given[key]), self.derived(key)
            formulas = self.formulas(texts, len(derived))
            try:
                theirs, ours = self.evaluate(formulas, state), self.evaluate(derived, state).real
            except ValueError:  # a formula in the stocks, such as y/x, need not be defined at every state
                return np.inf
            if key == "stocks" and not self.is_policy and not self._same_species(texts, theirs, ours):
                return np.inf
            total += float((abs(theirs - ours) / (abs(theirs) + abs(ours) + 1e-300)).sum())
        return total

    def _same_species(self, texts: list[str], theirs: np.ndarray, ours: np.ndarray) -> bool:
        """A printed "0" is an absent species, but "0.00" may be a rare one."""
        exact = self.flaw == "" or are_numbers(texts)
        if exact and (theirs.imag.any() or (theirs.real < 0).any()):
            raise ValueError(f"At these values the printed stocks are {shown(theirs)}: not populations.")
        rows = zip(texts, theirs, ours, strict=True)
        return all(
            stock == 0 if text == "0" else stock != 0 or (exact and printed == 0)
            for text, printed, stock in rows
        )


def word(text: Any) -> str:
    """Return our word for one that a reader or a paper uses."""
    spaced = " ".join(re.sub("asymptotically|[-–]", " ", str(text).lower().replace("_", "")).split())
    return _SYNONYMS.get(spaced, spaced)


def one_of(text: Any, choices: Sequence[str], what: str) -> str:
    if word(text) not in choices:
        raise ValueError(f"{what} is one of {', '.join(map(repr, choices))}, not {text!r}.")
    return word(text)


def entries(printed: Any) -> list[str]:
    """Split a list, or text such as "(a/b, 0)", into entries without the brackets that group them."""
    if isinstance(printed, list | tuple):
        return [entry for part in printed for entry in entries(part)]
    found = []
    for entry in filter(None, map(str.strip, re.split(r"[,;\n]", plain(str(printed))))):
        excess = sum(map(entry.count, "([")) - sum(map(entry.count, ")]"))
        grouping = rf"^(\s*[(\[]){{{excess}}}" if excess > 0 else rf"([)\]]\s*){{{-excess}}}$"
        entry = re.sub(grouping, "", entry).strip()
        found.append(re.sub(r"^([-+]?[0-9.]+) ?\* ?10\^\(?([-+]?[0-9]+)\)?$", r"\1e\2", entry))
    return found


def are_numbers(texts: list[str]) -> bool:
    try:
        return bool(read_printed(", ".join(texts)))
    except ValueError:
        return False


def coefficients(matrix: sp.Matrix) -> sp.Matrix:
    """Return those of the characteristic polynomial, after its leading 1, without expanding the entries."""
    blank = sp.Matrix(*matrix.shape, lambda i, j: sp.Dummy() if matrix[i, j] != 0 else 0)
    filled = {dummy: entry for dummy, entry in zip(blank, matrix, strict=True) if dummy != 0}
    return sp.Matrix(blank.charpoly().all_coeffs()[1:]).xreplace(filled)


def shown(numbers: np.ndarray) -> str:
    return cell_text(numbers if len(numbers) > 1 else numbers[0])
