"""Turn a paper's claims, typed as plain data, into a ledger."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from helpers._inputs import Values, find_symbol, read_exact, with_values
from helpers._names import by_name, spelling, symbols_of
from helpers._tokens import plain
from helpers.formula import parse
from helpers.model import Fishery, substitute
from helpers.solve.continuation import bifurcations
from helpers.solve.lyapunov import global_stability
from helpers.solve.policy import max_profit, open_access, optimal_steady_states
from helpers.solve.steady import equilibria
from helpers.tables import cell_text
from helpers.teach._algebra import compare
from helpers.teach._printed import read_printed
from helpers.teach.ledger import Ledger

_STATES = ("equilibrium", "open access", "maximum profit", "optimal steady state")
_SETTINGS = ("state", "values", "discount", "let", "digits", "verdict")
_QUANTITIES = ("stocks", "efforts", "rent", "jacobian", "coefficients", "eigenvalues")
_THRESHOLDS = ("fold", "hopf", "branch")
_STABILITY = {"stable": ("stable",), "unstable": ("unstable", "saddle"), "saddle": ("saddle",)}


def review(
    title: str, claims: Mapping[str, Mapping[str, Any]], fishery: Fishery, values: Values, discount: float = 0
) -> Ledger:
    """Check claims such as `{"Table 1": {"stocks": "1.50, 0", "stability": "stable"}}`, keyed by place.

    A claim may print "stocks", "efforts", "rent", "Jacobian", an entry such as "J12", "coefficients" (of the
    characteristic polynomial), "eigenvalues", "stability", and a "fold", "Hopf" or "branch" ("E = 0.67").
    It may set "state" (an equilibrium unless it names a policy), other "values" or another "discount",
    abbreviations ("let"), the "digits" to compare, and the "verdict" for whatever differs.
    What cannot be checked becomes a remark that says why.
    """
    if not isinstance(claims, Mapping):
        raise ValueError('The claims must be a dict such as {"Table 1": {"stocks": "1.50, 0"}}.')
    ledger = Ledger(title)
    for place, entry in claims.items():
        with _or_remark(ledger, str(place)):
            claim = _Claim(ledger, entry, fishery, values, discount)
            for key, printed in entry.items():
                if _plain(key) not in _SETTINGS:
                    with _or_remark(ledger, where := f"{place}, {key}"):
                        claim.check(where, _plain(key), printed)
    return ledger


@contextmanager
def _or_remark(ledger: Ledger, where: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        ledger.remark(where, f"Not checked. {error}")


class _Claim:
    """What one place in a paper says about one state."""

    def __init__(self, ledger: Ledger, entry: Any, fishery: Fishery, values: Values, discount: float) -> None:
        if not isinstance(entry, Mapping):
            raise ValueError('A claim is a dict such as {"stocks": "1.50, 0"}.')
        self.given = {_plain(key): value for key, value in entry.items()}
        if not all(isinstance(self.given.get(key, {}), Mapping) for key in ("values", "let")):
            raise ValueError('"values" and "let" each take a dict, such as {"K": 80}.')
        self.ledger, self.fishery, self.model = ledger, fishery, fishery.model
        self.kind = _one_of(self.given.get("state", _STATES[0]), _STATES, "The state")
        self.verdict = _one_of(
            self.given.get("verdict", "differs"), ("differs", "misprint", "false"), "A verdict"
        )
        self.digits = self.given.get("digits")
        if self.digits is not None and not (isinstance(self.digits, int) and 1 <= self.digits <= 12):
            raise ValueError(f"The digits are a whole number from 1 to 12, not {self.digits!r}.")
        self.discount = self.given.get("discount", discount)
        self.parameters = (*fishery.parameters, *fishery.efforts)
        changes = self.given.get("values", {})
        changed = [find_symbol(name, self.parameters, "a parameter or an effort") for name in changes]
        self.values = with_values(values, changes)
        # These hold in identities too, so that a paper's unfished model is ours with the efforts at zero.
        self.fixed = read_exact(changed, changes) if self.kind == "equilibrium" else {}
        self.rates = self.model.rates.xreplace(self.fixed)
        self.short: dict[sp.Symbol, sp.Expr] = {}
        for name, formula in self.given.get("let", {}).items():
            self.short[sp.Symbol(str(name))] = self._formula(formula)

    def check(self, where: str, key: str, printed: Any) -> None:
        if key == "stability":
            self._stability(where, _one_of(printed, (*_STABILITY, "globally stable"), "The stability"))
        elif key in _THRESHOLDS:
            self._threshold(where, key, str(printed))
        elif key in _QUANTITIES or re.fullmatch(r"j[1-9][1-9]", key):
            self._quantity(where, key, _entries(printed))
        else:
            choices = ", ".join([*_QUANTITIES, "J12", "stability", *_THRESHOLDS, *_SETTINGS])
            raise ValueError(f"{key!r} is not a word for a claim. The choices are: {choices}.")

    def _quantity(self, where: str, key: str, entries: list[str]) -> None:
        """Compare by algebra where there is a formula to compare with, and otherwise by value."""
        if key == "efforts" and self.kind == "equilibrium":
            raise ValueError('Say whose efforts these are, as in "state": "open access".')
        derived, numeric = self._derived(key), _are_numbers(entries)
        count = len(self.model.states) if key == "eigenvalues" else len(derived)
        general = self.kind == "equilibrium" and "stocks" not in self.given and key != "eigenvalues"
        general &= not numeric or key[0] == "j" and "." not in "".join(entries)  # as a Jacobian's zeros are
        formulas = [] if numeric and not general else self._formulas(entries, count)
        if general:
            self._record(self.ledger.formula, where, formulas, derived.applyfunc(_tidy))
        elif key == "stocks":
            self._stocks(where, entries, formulas)
        elif not formulas or self.flaw != "":
            self._by_value(where, key, entries, formulas)
        elif key == "eigenvalues":
            self._roots(where, [formula.xreplace(self.at) for formula in formulas])
        else:
            theirs = [formula.xreplace(self.at) for formula in formulas]
            self._record(self.ledger.formula, where, theirs, derived.xreplace(self.at).applyfunc(_tidy))

    def _stocks(self, where: str, entries: list[str], formulas: list[sp.Expr]) -> None:
        if formulas and self.flaw == "":
            proof = [sp.Eq(rate, 0, evaluate=False) for rate in self.rates.xreplace(self.at)]
            self.ledger.theorem(where, "The printed formulas make every rate zero, identically.", proof)
        elif formulas and self.flaw:
            self._observe(where, self.flaw + self._for_example("stocks", formulas), not self.flaw)
        elif self.state is None:
            self._observe(where, self._none(), self.state is not None)
        elif formulas and all(stock in (state, 0) for state, stock in self.at.items()):
            present = [(stock != 0) == (x > 0) for stock, x in zip(formulas, self.state.point, strict=True)]
            self._observe(where, f"At these values the state is {_shown(self.state.point)}.", present)
        else:
            self._by_value(where, "stocks", entries, formulas)

    def _roots(self, where: str, roots: list[sp.Expr]) -> None:
        """Formulas are the eigenvalues exactly when they multiply out to the characteristic polynomial."""
        theirs, ours = _coefficients(sp.diag(*roots)), self._derived("coefficients").xreplace(self.at)
        if witness := next(filter(None, map(compare, theirs, ours)), None):
            place = f" with {witness.place}" * bool(witness.point)
            says = f"These are not the eigenvalues: they give another characteristic polynomial{place}."
            self._observe(where, says + self._for_example("eigenvalues", roots), witness is None)
        else:
            proof = [sp.Eq(a, b, evaluate=False) for a, b in zip(theirs, ours, strict=True)]
            self.ledger.theorem(where, "These are the roots of the characteristic polynomial.", proof)

    def _derived(self, key: str) -> sp.Matrix:
        jacobian, size = self.model.jacobian.xreplace(self.fixed), len(self.model.states)
        if key == "coefficients":
            return _coefficients(jacobian)
        if key[1:].isdigit():
            if int(max(key[1:])) > size:
                raise ValueError(f"The Jacobian has only {size} rows and columns.")
            return sp.Matrix([jacobian[int(key[1]) - 1, int(key[2]) - 1]])
        lists = {"stocks": self.model.states, "efforts": self.fishery.efforts, "rent": [self.fishery.rent]}
        return sp.Matrix(lists.get(key, jacobian)).xreplace(self.fixed)

    def _by_value(self, where: str, key: str, entries: list[str], formulas: list[sp.Expr]) -> None:
        if _are_numbers(entries):
            options = {"ordered": key != "eigenvalues", "digits": self.digits}
            self._record(self.ledger.number, where, entries, self._computed(key), **options)
        else:
            self._observe(where, *self._side_by_side(key, formulas))

    def _computed(self, key: str) -> np.ndarray:
        computed = self._evaluate(self._derived(key), self._found())
        if key != "eigenvalues":
            return computed
        return np.linalg.eigvals(computed.real.reshape(len(self.model.states), -1))

    def _side_by_side(self, key: str, formulas: list[sp.Expr]) -> tuple[str, bool]:
        """Set the formulas' values beside the computed ones in a sentence, and say whether they agree."""
        computed, theirs = self._computed(key), self._evaluate(formulas, self.state)
        if key == "eigenvalues":
            theirs, computed = (np.array(sorted(z, key=_order)) for z in (theirs, computed))
        floor = 1e-13 * abs(computed).max()
        theirs, computed = (z * (abs(z) > floor) for z in (theirs, computed))
        says = f"At these values the printed formulas give {_shown(theirs)}; computed {_shown(computed)}."
        return says, np.allclose(theirs, computed, rtol=10.0 ** (1 - (self.digits or 7)), atol=0)

    def _for_example(self, key: str, formulas: list[sp.Expr]) -> str:
        try:
            return " " + self._side_by_side(key, formulas)[0]
        except ValueError:  # the state is not feasible at these values, and the witness must do
            return ""

    def _stability(self, where: str, claimed: str) -> None:
        state = self._found()
        says = f"Said to be {claimed}. At these values, {_shown(state.point)} is"
        if state.stability == "undecided":
            raise ValueError("The eigenvalues do not decide the stability of this state.")
        if claimed != "globally stable" or state.stability != "stable":
            label = state.stability.replace("saddle", "a saddle")
            self._observe(where, f"{says} {label}.", state.stability in _STABILITY.get(claimed, ()))
            return
        values = self._values_at(state)
        proof = global_stability(self.model, values)
        stable = [other.point for other in equilibria(self.model, values) if other.stability == "stable"]
        if proof.point is not None:
            same = np.allclose(proof.point, state.point, atol=0)
            self.ledger.theorem(where, f"{says} so, by the Lyapunov weights {proof.weights}.", [same])
        elif len(stable) > 1:
            listed = " and ".join(map(_shown, stable))
            self._observe(where, f"{says} not: {listed} are each stable.", len(stable) == 1)
        else:
            self.ledger.remark(where, f"{says} locally stable. We can neither prove nor refute the rest.")

    def _threshold(self, where: str, kind: str, printed: str) -> None:
        name, _, number = (part.strip() for part in printed.rpartition("="))
        value = complex(read_printed(number)[0]).real
        if not name or not value:
            raise ValueError('Name the parameter and a value that is not zero, as in "E = 0.67".')
        span = sorted([value / 2, value * 2])
        found = [p.value for p in bifurcations(self.model, self.values, name, span).points if p.kind == kind]
        if found:
            nearest = min(found, key=lambda other: abs(other - value))
            self._record(self.ledger.number, where, number, nearest, digits=self.digits)
        else:
            self._observe(where, f"No such point was found within a factor of two of {printed}.", bool(found))

    @cached_property
    def at(self) -> dict[sp.Symbol, sp.Expr]:
        """The printed stocks, by species."""
        stocks = self._formulas(_entries(self.given["stocks"]), len(self.model.states))
        return dict(zip(self.model.states, stocks, strict=True))

    @cached_property
    def flaw(self) -> str | None:
        """Why the printed stocks are not an equilibrium for all values: "" if they are, None if not meant."""
        if self.kind != "equilibrium" or "stocks" not in self.given or self.digits:
            return None
        if any(stock.has(*self.model.states) for stock in self.at.values()):
            return None
        for state, rate in zip(self.model.states, self.rates.xreplace(self.at), strict=True):
            if rate.has(sp.nan, sp.zoo):
                raise ValueError(f"The rate of {state} is not defined at the printed stocks.")
            if witness := compare(rate, sp.S.Zero):
                if not symbols_of(*self.at.values()):  # numbers, which belong to one example
                    return None
                place = f"with {witness.place}, " * bool(witness.point)
                return f"Not an equilibrium: {place}the rate of {state} is {witness.values[0]} and not 0."
        return ""

    @cached_property
    def state(self) -> Any:
        """The computed state nearest to the printed one, of those with the same species, or None."""
        if self.kind == "equilibrium" and "stocks" not in self.given:
            example = ", ".join(map(str, self.model.states))
            raise ValueError(f'Say which equilibrium is meant, as in "stocks": "{example}", or a "state".')
        ranked = sorted(((self._distance(s), i, s) for i, s in enumerate(self.candidates)))
        ranked = [entry for entry in ranked if entry[0] < np.inf]
        if self.kind == "equilibrium" and len(ranked) > 1 and ranked[1][0] == 0:
            raise ValueError("Several equilibria have these species: give the stocks as numbers.")
        return ranked[0][2] if ranked else None

    @cached_property
    def candidates(self) -> Any:
        if self.kind == "equilibrium":
            return equilibria(self.model, self.values)
        if self.kind == "open access":
            return open_access(self.fishery, self.values)
        if self.kind == "maximum profit":
            return [max_profit(self.fishery, self.values)]
        return optimal_steady_states(self.fishery, self.values, self.discount)

    def _distance(self, state: Any) -> float:
        total = 0.0
        for key in sorted({"stocks", "efforts"} & self.given.keys()):
            entries, derived = _entries(self.given[key]), self._derived(key)
            formulas = self._formulas(entries, len(derived))
            try:
                theirs, ours = self._evaluate(formulas, state), self._evaluate(derived, state).real
            except ValueError:  # a formula in the stocks, such as y/x, need not be defined at every state
                return np.inf
            if (
                key == "stocks"
                and self.kind == "equilibrium"
                and not self._same_species(entries, theirs, ours)
            ):
                return np.inf
            total += float((abs(theirs - ours) / (abs(theirs) + abs(ours) + 1e-300)).sum())
        return total

    def _same_species(self, entries: list[str], theirs: np.ndarray, ours: np.ndarray) -> bool:
        """A printed "0" is an absent species, but "0.00" may be a rare one."""
        exact = self.flaw == "" or _are_numbers(entries)
        if exact and (theirs.imag.any() or (theirs.real < 0).any()):
            raise ValueError(f"At these values the printed stocks are {_shown(theirs)}: not populations.")
        rows = zip(entries, theirs, ours, strict=True)
        return all(not b if text == "0" else b or exact and not a for text, a, b in rows)

    def _found(self) -> Any:
        if self.state is None:
            raise ValueError(self._none())
        return self.state

    def _none(self) -> str:
        which = "equilibrium with just these species" if self.kind == "equilibrium" else "such state"
        certain = self.kind == "equilibrium" and self.candidates.complete
        why = "" if certain else getattr(self.candidates, "message", "").replace(" (see .rejected)", "")
        return f"No {which} was found at these values. {why}".strip()

    def _formula(self, text: Any) -> sp.Expr:
        known = [*self.model.states, *self.parameters, *self.short]
        formula = parse(text, known, split=True)
        if unknown := [str(s) for s in symbols_of(formula) if spelling(s) not in by_name(known)]:
            raise ValueError(f'The model has no {", ".join(unknown)}. Define an abbreviation with "let".')
        return formula.xreplace(self.short | self.fixed)

    def _formulas(self, entries: list[str], count: int) -> list[sp.Expr]:
        both = [text.replace("±", sign) for text in entries for sign in "+-"[: 1 + ("±" in text)]]
        if len(both) != count:
            raise ValueError(f"{len(both)} are printed, and the model needs {count}.")
        return [self._formula(text) for text in both]

    def _values_at(self, state: Any) -> dict[str, Any]:
        if self.kind == "equilibrium":
            return self.values
        return with_values(self.values, dict(zip(self.fishery.efforts, state.efforts, strict=True)))

    def _evaluate(self, formulas: Any, state: Any) -> np.ndarray:
        exact = read_exact(self.parameters, self._values_at(state))
        stocks = dict(zip(self.model.states, state.point, strict=True))
        results = [sp.N(substitute(formula.xreplace(exact), stocks)) for formula in formulas]
        if not all(result.is_finite for result in results):
            raise ValueError("A formula is not defined at these values.")
        return np.array(results, dtype=complex)

    def _observe(self, where: str, says: str, holds: Any) -> None:
        self._record(self.ledger.observation, where, says, [holds])

    def _record(self, method: Callable[..., None], where: str, *arguments: Any, **options: Any) -> None:
        """Record a finding, with the reviewer's verdict in place of "differs"."""
        method(where, *arguments, **options)
        if any(found.where == where and found.verdict == "differs" for found in self.ledger):
            method(where, *arguments, verdict=self.verdict, **options)


def _plain(word: Any) -> str:
    return " ".join(str(word).lower().replace("_", "").split())


def _one_of(word: Any, choices: Sequence[str], what: str) -> str:
    if _plain(word) not in choices:
        raise ValueError(f"{what} is one of {', '.join(map(repr, choices))}, not {word!r}.")
    return _plain(word)


def _entries(printed: Any) -> list[str]:
    """Split a list, or text such as "(a/b, 0)", into entries without the brackets that group them."""
    if isinstance(printed, list | tuple):
        return [entry for part in printed for entry in _entries(part)]
    entries = []
    for entry in filter(None, map(str.strip, re.split(r"[,;\n]", plain(str(printed))))):
        excess = sum(map(entry.count, "([")) - sum(map(entry.count, ")]"))
        grouping = rf"^(\s*[(\[]){{{excess}}}" if excess > 0 else rf"([)\]]\s*){{{-excess}}}$"
        entry = re.sub(grouping, "", entry).strip()
        entries.append(re.sub(r"^([-+]?[0-9.]+) ?\* ?10\^\(?([-+]?[0-9]+)\)?$", r"\1e\2", entry))
    return entries


def _are_numbers(entries: list[str]) -> bool:
    try:
        return bool(read_printed(", ".join(entries)))
    except ValueError:
        return False


def _coefficients(matrix: sp.Matrix) -> sp.Matrix:
    """Return those of the characteristic polynomial, after its leading 1, without expanding the entries."""
    blank = sp.Matrix(*matrix.shape, lambda i, j: sp.Dummy() if matrix[i, j] != 0 else 0)
    entries = {dummy: entry for dummy, entry in zip(blank, matrix, strict=True) if dummy != 0}
    return sp.Matrix(blank.charpoly().all_coeffs()[1:]).xreplace(entries)


def _tidy(formula: sp.Expr) -> sp.Expr:
    short = sp.count_ops(formula) < 150 and formula.is_rational_function()
    return min(formula, sp.factor(formula), key=sp.count_ops) if short else formula


def _order(root: complex) -> tuple[float, float]:
    return -float(f"{root.real:.8g}"), -root.imag


def _shown(numbers: np.ndarray) -> str:
    return cell_text(numbers if len(numbers) > 1 else numbers[0])
