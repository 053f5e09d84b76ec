"""A claim is about the state that it names, and what differs is told what it is instead."""

import pytest

from helpers import Fishery, Model, load
from tests.teach.cases import (
    CLARK,
    DEFENCE,
    ENRICHED,
    PREDATION,
    QUOTA,
    THREE_ROOTS,
    finding,
    findings,
    verdicts,
)

KELP = Model(
    {
        "x": "r x (1 - x/K) - a x y/(b + x)",
        "y": "e a x y/(b + x) - m y - g y z - q1 E1 y",
        "z": "f g y z - d z - s z^2 - q2 E2 z",
    }
)
KELP = KELP, load("06_your_own_model")["kelp_forest"]


def test_a_hopf_point_without_a_species_is_another_states():
    """Without lobsters the kelp is (K - b)/2 = 35 at the Hopf point, so that m + q1 E1 = 35/65."""
    found = finding(KELP, {"stocks": "x, y, z", "Hopf": "E1 = 16.92"}, "Hopf")
    assert found.verdict == "differs" and "another state's Hopf point, at (35, 21.125, 0)" in found.text
    assert verdicts(KELP, {"stocks": "x, y, 0"}, "Hopf", "E1 = 16.92") == ["holds"]
    assert verdicts(KELP, {}, "Hopf", "E1 = 16.92") == ["holds"]


@pytest.mark.parametrize(
    ("case", "key", "printed", "on", "off"),
    [
        (ENRICHED, "Hopf", "K = 3.00", ["x, y", "1.00, 1.50"], ["K, 0", "0, 0"]),
        (ENRICHED, "branch", "K = 1.00", ["x, y", "K, 0", "1.00, 1.50"], ["0, 0"]),
        (THREE_ROOTS, "fold", "u = 6.385", ["1.00", "2.00", "x"], ["3.00"]),
        (THREE_ROOTS, "fold", "u = 5.615", ["2.00", "3.00"], ["1.00"]),
        (DEFENCE, "fold", "h = 1.00", ["x, 0"], ["x, y"]),
        (DEFENCE, "branch", "h = 1.00", ["x, 0", "2.00, y"], ["1.333, y"]),
        (DEFENCE, "branch", "h = 8/9", ["4/3, y", "0.586, 0"], ["2.00, y", "3.41, 0"]),
    ],
)
def test_a_threshold_lies_on_the_branch_of_the_state_named(case, key, printed, on, off):
    found = {stocks: finding(case, {"stocks": stocks, key: printed}, key).verdict for stocks in on + off}
    assert found == dict.fromkeys(on, "holds") | dict.fromkeys(off, "differs")


def test_a_root_that_is_absent_at_the_papers_values_is_told_by_its_formula():
    setting = {"values": {"h": 0.95}, "stocks": "4/3, (8/9 - h)/1.6"}
    assert verdicts(DEFENCE, setting, "branch", "h = 0.889", "h = 1.00") == ["holds", "differs"]


@pytest.mark.parametrize("kind", ["fold", "branch"])
def test_a_point_may_be_of_two_kinds(kind):
    assert verdicts(DEFENCE, {}, kind, "h = 1", "h = 1.000", "h = 1.1") == ["holds", "holds", "differs"]


def test_what_is_printed_beside_a_threshold_may_be_at_it():
    claim = {"Hopf": "K = 3.00", "stocks": "1.00, 1.33", "eigenvalues": "± 0.408i", "trace": "0"}
    assert [found.verdict for found in findings(ENRICHED, claim)] == 4 * ["holds"]
    assert "at the Hopf point, K = 3" in finding(ENRICHED, claim, "eigenvalues").text
    assert verdicts(ENRICHED, claim, "eigenvalues", "± 0.418i") == ["differs"]
    at_the_fold = {"stocks": "3.00", "fold": "h = 1.00"}
    wrong_sign = "sqrt(r² - 4rh/K)"  # which is right only at the fold
    assert verdicts(QUOTA, at_the_fold, "eigenvalues", "0", wrong_sign) == ["holds", "differs"]
    assert verdicts(CLARK, {"values": {"E": 2}, "branch": "E = 1.00"}, "stocks", "x") == ["holds"]
    assert verdicts(QUOTA, {"fold": "h = rK/4"}, "stocks", "K/2", "2r") == ["holds", "differs"]


def test_stocks_that_fit_two_equilibria_get_a_verdict_only_if_both_agree():
    claim = {"stocks": "x", "J11": "r - 2r x/K", "eigenvalues": "7.0", "stability": "stable"}
    found = {one.where: one.verdict for one in findings(QUOTA, claim)}
    assert found == {
        "here, stocks": "holds",
        "here, J11": "holds",
        "here, eigenvalues": "differs",
        "here, stability": "remark",
    }
    assert finding(QUOTA, {"stocks": "h/(r - r x/K)", "stability": "stable"}, "stability").verdict == "remark"


def test_a_policy_is_the_one_with_the_species_named():
    """Open access has two states: the empty sea with no fleet, and x = 1/2 with E = 7/8."""
    assert verdicts(CLARK, {"state": "open access", "stocks": "x"}, "efforts", "0.875", "0") == [
        "holds",
        "differs",
    ]
    assert verdicts(CLARK, {"state": "maximum profit", "stocks": "0"}, "rent", "1.531") == ["differs"]


@pytest.mark.parametrize(
    ("case", "claim", "instead"),
    [
        (ENRICHED, {"fold": "K = 3.00"}, "is a Hopf point, at (1, 1.33333)"),
        (CLARK, {"Hopf": "E = r/q"}, "is a branch point"),
        (THREE_ROOTS, {"stocks": "3.00", "fold": "u = 6.385"}, "another state's fold, at 1.42265"),
        (PREDATION, {"stocks": "x, y", "eigenvalues": "-1.00, 3.00"}, "the equilibrium (4, 0)"),
        (PREDATION, {"stocks": "0, 0", "eigenvalues": "-r, bK - d"}, "the equilibrium (4, 0)"),
        (PREDATION, {"stocks": "x, y", "trace": "0.250"}, "the opposite sign"),
        (PREDATION, {"stocks": "x, y", "trace": "0.750"}, "is the determinant"),
        (PREDATION, {"stocks": "x, y", "Jacobian": "-0.25, 0.75; -1.00, 0.00"}, "the transpose"),
        (PREDATION, {"stocks": "0.750, 1.000"}, "the reverse order"),
        (CLARK, {"state": "maximum profit", "efforts": "r/(2q)"}, "the state of maximum yield"),
        (CLARK, {"state": "MSY", "stocks": "2.250"}, "the state of maximum profit"),
        (CLARK, {"state": "maximum profit", "stocks": "0.500"}, "the open-access state"),
        (CLARK, {"stocks": "0.500"}, "the open-access state"),
        (CLARK, {"state": "maximum profit", "rent": "0.9844"}, "is the catch there"),
        (CLARK, {"MSY": "0.9844"}, "the state of maximum profit"),
    ],
)
def test_what_differs_is_told_what_it_is_instead(case, claim, instead):
    found = finding(case, claim, list(claim)[-1])
    assert found.verdict == "differs" and instead in found.text


def test_a_value_that_is_nothing_is_not_said_to_be_something():
    found = finding(CLARK, {"state": "maximum profit", "stocks": "1.234"}, "stocks")
    assert (found.verdict, found.text) == ("differs", "Printed 1.234; computed 2.25.")


def test_a_rejected_root_is_named_as_one():
    claim = {"state": "optimal steady state", "stocks": "1.333, 0.02385", "efforts": "0.8507"}
    for found in findings(DEFENCE, claim, discount=0.05):
        assert found.verdict == "differs"
        assert "solves the necessary conditions, but fails the second-order test" in found.text


@pytest.mark.parametrize("highest", [0.75, 0.3])  # with the second, no effort gives a stable state
def test_a_best_profit_that_is_unstable_is_named_as_one(highest):
    """The rent E(1/2 - E) peaks at E = 1/4, but the stocks cycle below E = 0.35."""
    model = Model({"x": "x(1 - x/4) - x y/(1 + x)", "y": "x y/(1 + x) - y/4 - E y"})
    case = Fishery(model, "E(1/2 - E)", {"E": (0, highest)}), {}
    found = finding(case, {"state": "maximum profit", "efforts": "0.250"}, "efforts")
    assert found.verdict == "differs" and "excluded as unstable" in found.text


@pytest.mark.parametrize("state", ["maximum profit", "optimal steady state"])
def test_an_optimum_that_a_predator_would_invade_is_named_as_one(state):
    """The prey alone gives most at x = 1/2, where the predator, which needs 1/5, would grow."""
    model = Model({"x": "x(1 - x - y - E)", "y": "y(x - 1/5)"})
    case = Fishery(model, "E x", {"E": (0, 1)}), {}
    claim = {"state": state, "stocks": "0.500, 0", "rent": "0.250", "stability": "saddle"}
    for key in ("stocks", "rent"):
        found = finding(case, claim, key)
        assert found.verdict == "differs" and "an absent species would invade" in found.text
    assert finding(case, claim, "stability").verdict == "holds"


# The predators' rates are 0/0 where y = E = 0, and tend to 0 there, so that x = K is a limit state.
RATIO = {
    "x": "x(1 - x/K) - 10.5 x y/(x + y)",
    "y": "13 x y/(x + y) - 10.5y - 4.2 E y/(E + y)",
    "E": "4.2 E y/(E + y) - E",
}
RATIO = Model(RATIO), {"K": 1}


@pytest.mark.parametrize(
    ("right", "wrong"), [("1, 0, 0", "2, 0, 0"), ("E_1(K, 0, 0)", "(K², 0, 0)"), ("0, 0, 0", "0, 0, 1")]
)
def test_a_limit_state_is_checked(right, wrong):
    assert verdicts(RATIO, {}, "stocks", right, wrong) == ["holds", "differs"]
    assert "limit state" in finding(RATIO, {"stocks": right}, "stocks").text


@pytest.mark.parametrize(("key", "printed"), [("stability", "stable"), ("eigenvalues", "-1, 2.5, -1")])
def test_a_limit_state_has_no_eigenvalues_to_judge_by(key, printed):
    for stocks in ("K, 0, 0", "1.00, 0, 0"):
        found = finding(RATIO, {"stocks": stocks, key: printed}, key)
        assert found.verdict == "remark" and "(1, 0, 0) is a limit state" in found.text


def test_a_state_where_the_rates_have_no_limit_is_none():
    case = Model({"x": "x(1 - x - y)", "y": "y(1 - y/x)"}), {}
    found = finding(case, {"stocks": "0, 0"}, "stocks")
    assert found.verdict == "differs" and "not defined" in found.text
