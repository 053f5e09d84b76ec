"""Give a verdict on each of a paper's claims, typed as plain data."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from helpers.model import Fishery, Model
from helpers.model.inputs import Values
from helpers.model.names import listed
from helpers.teach._claims.claim import Claim, read_claim
from helpers.teach._claims.quantity import judge_quantity
from helpers.teach._claims.stability import judge_stability
from helpers.teach._claims.threshold import judge_threshold
from helpers.teach._claims.words import JACOBIAN_ENTRY, POLICY_OF, QUANTITIES, SETTINGS, THRESHOLDS, word
from helpers.teach._claims.yields import judge_yield
from helpers.teach._evidence import FAILS, Evidence
from helpers.teach.ledger import Ledger, record


def _also_as_fishery(function: Callable[..., Ledger]) -> Callable[..., Ledger]:
    """Let the argument `subject` be given as `fishery=` too."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Ledger:
        if "fishery" not in keywords:
            return function(*arguments, **keywords)
        subject = keywords.pop("fishery")
        return function(*arguments, subject=subject, **keywords)

    return call


@_also_as_fishery
def review(
    title: str,
    claims: Mapping[str, Mapping[str, Any]],
    subject: Model | Fishery,
    values: Values,
    discount: float | None = 0,
) -> Ledger:
    """Derive or compute what a paper prints, and compare the two.

    A formula is compared by algebra where we have one to compare it with, and otherwise at the `values` and
    at others nearby. A number is compared at the precision to which it is printed. What differs is told what
    it is instead, such as another state's threshold.

    Arguments:
        title: the paper's name.
        claims: a dict from each place in the paper to a dict of what is printed there, as text or LaTeX with
            commas between the entries. Its keys are listed below.
        subject: the paper's Model, or its Fishery if it has a rent and efforts. It may be named `fishery`.
        values: the paper's value for each parameter and effort.
        discount: its discount rate. With None, a claim about an optimal steady state must give its own.

    What a claim may print:
        "stocks": a state, which is the one that the rest is about. "x, y, 0" has just these species.
        "efforts", "rent", "catch": those of a policy.
        "MSY", "MEY": the largest sustained catch; the largest sustained rent, or the catch that earns it.
        "Jacobian", "J12", "trace", "determinant": the matrix by rows, one entry, and so on.
        "coefficients", "eigenvalues": the characteristic polynomial's coefficients, and its roots.
        "stability": such as "stable", "saddle", "unstable focus" or "GAS", under constant efforts.
        "fold", "Hopf", "branch": a tipping point, such as "E = 0.67".

    What it may set:
        "state": "open access", "maximum profit" (or "MEY"), "maximum yield" (or "MSY") or "optimal steady
            state". Otherwise it is an equilibrium.
        "values", "discount": other numbers, for this claim alone. Its formulas need hold only at these.
        "let": a dict of the paper's abbreviations.
        "digits": how many digits to compare.
        "verdict": "misprint" or "false", for whatever differs.

    Returns a Ledger with a finding for each thing printed. What cannot be checked is a remark that says why.

    >>> from helpers import Fishery, Model, review
    >>> fishery = Fishery(Model({"x": "r x (1 - x/K) - E x"}), "E x", {"E": (0, 1)})
    >>> claims = {"(3)": {"stocks": "K(1 - E/r)"}, "Table 1": {"stocks": "80", "eigenvalues": "-0.50"}}
    >>> for finding in review("A practice sheet", claims, fishery, {"r": 0.5, "K": 100, "E": 0.1}):
    ...     print(f"{finding.where}: {finding.verdict}. {finding.text}")
    Table 1, eigenvalues: differs. Printed -0.50; computed -0.4.
    (3), stocks: holds. The printed formulas make every rate zero, identically.
    Table 1, stocks: holds. Printed 80; computed 80.
    """
    if not isinstance(claims, Mapping):
        raise ValueError('The claims must be a dict such as {"Table 1": {"stocks": "1.50, 0"}}.')
    if not isinstance(subject, Model | Fishery):
        raise ValueError(f"review needs a Model or a Fishery, not {type(subject).__name__}.")

    ledger = Ledger(title)
    for place, entry in claims.items():
        try:
            claim = read_claim(entry, subject, values, discount)
        except ValueError as error:
            ledger.remark(place, f"Not checked. {error}")
            continue
        for key, printed in entry.items():
            if word(key) not in SETTINGS:
                _add_findings(ledger, f"{place}, {key}", claim, str(key), printed)
    return ledger


def _add_findings(ledger: Ledger, where: str, claim: Claim, key: str, printed: Any) -> None:
    try:
        findings = _judge(claim, key, printed)
    except ValueError as error:
        ledger.remark(where, f"Not checked. {error}")
        return
    for evidence in findings:
        record(ledger, where, evidence, claim.verdict if evidence.verdicts == FAILS else None)


def _judge(claim: Claim, key: str, printed: Any) -> list[Evidence]:
    """Pass one thing that a claim prints to the judge of its kind."""
    ours = word(key)
    if ours in QUANTITIES or JACOBIAN_ENTRY.fullmatch(ours):
        return judge_quantity(claim, ours, printed)
    if ours == "stability":
        return [judge_stability(claim, printed)]
    if ours in THRESHOLDS:
        return judge_threshold(claim, ours, printed)
    if ours.endswith(tuple(POLICY_OF)):
        return judge_yield(claim, key, printed)
    choices = listed([*QUANTITIES, "J12", "stability", *THRESHOLDS, "MSY", "MEY", *SETTINGS])
    raise ValueError(f"{ours!r} is not a word for a claim. The choices are: {choices}.")
