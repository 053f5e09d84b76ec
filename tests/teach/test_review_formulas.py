"""A formula is tested at more values than the paper's, and a true one never differs."""

import pytest

from helpers import Fishery, Model
from tests.teach.cases import CLARK, ENRICHED, PREDATION, QUOTA, finding, verdicts

GOMPERTZ = Fishery(Model({"x": "r x log(K/x) - E x"}), "E x", {"E": (0, 5)}), {"r": 1, "K": 100, "E": 1}
OPEN = {"state": "open access"}
BEST = {"state": "maximum profit"}
GOLDEN = {"state": "optimal steady state", "values": {"c": 0}, "discount": 0.5}


@pytest.mark.parametrize(
    ("case", "setting", "key", "right", "right_by_chance"),
    [
        (CLARK, {}, "branch", "E = r/q", "E = q/r"),
        (CLARK, {}, "branch", "E = 1.0 r/q", "E = 1.0 q/r"),
        (QUOTA, {}, "fold", "h = rK/4", "h = r"),
        (ENRICHED, {}, "Hopf", "K = (1 + d)/(1 - d)", "K = (1 + d)/d"),
        (CLARK, OPEN, "stocks", "c/(pq)", "cq/p"),
        (CLARK, OPEN, "efforts", "r(1 - x/K)/q", "q(1 - x/K)/r"),
        (CLARK, OPEN, "rent", "(p q x - c) E", "r - q"),
        (CLARK, BEST, "rent", "r(pqK - c)^2/(4pq²K)", "r(pqK - c)^2/(4pqK)"),
        (CLARK, BEST, "stocks", "K/2 + c/(2pq)", "p + c/(2pq)"),
        (CLARK, GOLDEN, "stocks", "K(1 - δ/r)/2", "Kδ/(2r)"),
        (CLARK, {}, "MSY", "rK/4", "qK/4"),
        (CLARK, {"stocks": "x"}, "eigenvalues", "-r x/K", "-q x/K"),
        (CLARK, {"stocks": "3.00"}, "J11", "qE - r", "E - r"),
        (PREDATION, {}, "stocks", "x, r(1 - x/K)/a", "x, a(1 - x/K)/r"),
        (PREDATION, {}, "stocks", "d/b, y", "b/d, y"),
        (PREDATION, {"stocks": "x, 0"}, "eigenvalues", "-r, b x - d", "-1, b x - d"),
        (PREDATION, {"stocks": "x, y"}, "determinant", "a b x y", "x y"),
        (PREDATION, {"stocks": "x, y"}, "coefficients", "r x/K, a d y", "r x/K, a b y"),
    ],
)
def test_a_formula_that_is_right_by_chance_differs(case, setting, key, right, right_by_chance):
    assert verdicts(case, setting, key, right, right_by_chance) == ["holds", "differs"]


@pytest.mark.parametrize(
    ("case", "setting", "key", "right", "wrong"),
    [
        (CLARK, {"values": {"q": 1}}, "branch", "E = r", "E = 1/r"),
        (CLARK, OPEN | {"values": {"q": 1}}, "stocks", "c/p", "1/p"),
        (CLARK, GOLDEN | {"let": {"ρ": 0.5}}, "stocks", "K(1 - ρ/r)/2", "K(1 - ρ r)/2"),
        (CLARK, {"values": {"K": 100}}, "stocks", "100 - 100E", "75 + (E - 1/4)"),
        (CLARK, {}, "stocks", "0.75K", "0.76K"),
        (CLARK, {}, "J11", "0.75 - 0.5x", "0.75 - 0.25x"),
        (GOMPERTZ, {"state": "MSY"}, "stocks", "0.368K", "0.369K"),
        (GOMPERTZ, {"let": {"A": "0.3679"}}, "MSY", "A r K", "A K/r"),
        (PREDATION, {"values": {"K": 3}}, "stocks", "x, 0.667", "x, 0.668"),
        (PREDATION, {}, "stocks", "d/b, 0.750", "b/d, 0.750"),
        (PREDATION, {}, "stocks", "x, 0.75x", "x, 0.8x"),
    ],
)
def test_a_formula_may_have_an_examples_numbers_in_it(case, setting, key, right, wrong):
    assert verdicts(case, setting, key, right, wrong) == ["holds", "differs"]


def test_values_at_which_the_regime_changes_are_passed_over():
    """The best effort is 7/16, so that this bound is met by a small change, and the next by any."""
    fishery, values = CLARK
    claim = BEST | {"efforts": "r(1 - c/(pqK))/(2q)"}
    close = Fishery(fishery.model, fishery.rent, {"E": (0.43, 0.445)})
    found = finding((close, values), claim, "efforts")
    assert found.verdict == "holds" and "nearby" in found.text
    tight = Fishery(fishery.model, fishery.rent, {"E": (0.43749, 0.43751)})
    found = finding((tight, values), claim, "efforts")
    assert found.verdict == "holds" and "tested nowhere else" in found.text


@pytest.mark.parametrize("bounds", [(0, 0.4375), (0.4375, 1)])
def test_a_formula_holds_on_the_edge_of_its_regime(bounds):
    fishery, values = CLARK
    case = Fishery(fishery.model, fishery.rent, {"E": bounds}), values
    printed = "r(1 - c/(pqK))/(2q)", "q(1 - c/(pqK))/(2r)"
    assert verdicts(case, BEST, "efforts", *printed) == ["holds", "differs"]


def test_a_threshold_is_not_taken_for_another_at_the_same_stocks():
    """The prey alone dies out at E = r, and the pair, with y = n x, at a little less."""
    model = Model({"x": "r x (1 - x) - a x y/(x + y) - E x", "y": "y (1 - y/(n x))"})
    case = model, {"r": 1, "a": 0.6, "n": 0.5, "E": 0.2}
    assert verdicts(case, {}, "branch", "E = r - an/(1 + n)", "E = 1 - an/(1 + n)") == ["holds", "differs"]


def test_a_root_near_a_fold_is_not_taken_for_its_partner():
    setting = {"stocks": "2.2"}
    case = QUOTA[0], {"r": 1, "K": 4, "h": 0.99}
    upper, lower = "-sqrt(r² - 4rh/K)", "sqrt(r² - 4rh/K)"
    assert verdicts(case, setting, "eigenvalues", upper, lower) == ["holds", "differs"]


def test_a_parameter_that_is_zero_moves_only_if_the_formula_has_it():
    case = CLARK[0], CLARK[1] | {"c": 0}
    printed = "r/(2q)", "r(1 - c/(pqK))/(2q)", "r(1 + c/(pqK))/(2q)"
    assert verdicts(case, BEST, "efforts", *printed) == ["holds", "holds", "differs"]


def test_a_finding_says_what_was_varied_and_claims_no_proof():
    found = finding(CLARK, {"values": {"K": 4}, "branch": "E = r/q"}, "branch")
    assert found.basis == "numerical evidence" and "values of q and r too" in found.text
    found = finding(CLARK, {"branch": "E = q/r"}, "branch")
    assert "give 1; computed 1. But with K = " in found.text
