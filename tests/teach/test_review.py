import shutil
import subprocess

import pytest

from helpers import Fishery, Model, review
from tests.notebooks.own_models import MODELS

LOGISTIC = Fishery(Model({"x": "r x (1 - x/K) - q E x"}), "(p q x - c) E", {"E": (0, 100)})
HUNTED = Fishery(
    Model({"x": "x(1 - x/K) - x y/(1 + x)", "y": "x y/(1 + x) - d y - E y"}), "(y - c) E", {"E": (0, 1)}
)
VALUES = {"r": 0.5, "K": 4, "q": 1, "p": 2, "c": 1, "d": 0.25, "E": 0.25}
ROOTS = {"let": {"n": "d + E", "X": "n/(1 - n)"}, "stocks": "X, (1 - X/K)(1 + X)"}
ROOTS["let"] |= {"T": "X(K - 1 - 2X)/(K(1 + X))", "D": "n(1 - n)(1 - X/K)"}


def failures(ledger):
    return {found.where: found.verdict for found in ledger if found.verdict != "holds"}


@pytest.mark.parametrize(
    ("fishery", "setting", "key", "right", "wrong"),
    [
        (LOGISTIC, {}, "stocks", "K(1 − qE/r)", "K(1 - E/r)"),  # although q = 1 here
        (LOGISTIC, {}, "stocks", "2.00", "2.02"),
        (LOGISTIC, {"values": {"K": 4e6}}, "stocks", "2.0×10⁶", "2.1×10^6"),
        (LOGISTIC, {"values": {"K": 1e-6}}, "stocks", "1/2000000", "1/3000000"),
        (LOGISTIC, {"values": {"E": 0}}, "stocks", "K", "K/2"),
        (LOGISTIC, {"digits": 3}, "stocks", "4.001 - 8E", "4.1 - 8E"),
        (LOGISTIC, {}, "rent", "pqxE - cE", "pxE - cE"),
        (LOGISTIC, {"stocks": "0"}, "eigenvalues", "r - qE", "r - E"),
        (LOGISTIC, {"stocks": "x"}, "J11", "-r x/K", "-2r x/K"),
        (LOGISTIC, {"stocks": "x"}, "stability", "globally stable", "unstable"),
        (LOGISTIC, {"state": "open access"}, "stocks", "c/(pq)", "c/(2pq)"),
        (LOGISTIC, {"state": "Maximum profit"}, "efforts", "r(1 - c/(pqK))/(2q)", "r/(2q)"),
        (
            LOGISTIC,
            {"state": "optimal steady state", "values": {"c": 0}, "discount": 0.1},
            "stocks",
            "1.60",
            "2.00",
        ),
        (HUNTED, {}, "stocks", "(1.00, 1.50)", "(0, 1.50)"),
        (HUNTED, {}, "J21", "y/(1 + x)²", "0"),
        (HUNTED, {"stocks": "0, 0"}, "Jacobian", "[[1, 0], [0, -d - E]]", [["1", "0"], ["0", "-d"]]),
        (HUNTED, {"stocks": "x, y"}, "coefficients", "-0.125, 0.1875", "0.125, 0.1875"),
        (HUNTED, {"stocks": "x, y"}, "coefficients", "1, -0.125, 0.1875", "1, 0.125, 0.1875"),
        (HUNTED, {"stocks": "x*, y*"}, "J11", "x*y*/(1 + x*)^2 - x*/K", "x* - y*"),
        (HUNTED, {}, "J22", "x*/(1 + x*) - d - E", "x* - d - E"),
        (HUNTED, {}, "Hopf", "E = (K - 1)/(K + 1) - d", "E = (K - 1)/(K + 1)"),
        (HUNTED, ROOTS, "coefficients", "-T, D", "T, D"),
        (HUNTED, ROOTS, "eigenvalues", "(T ± sqrt(T^2 - 4D))/2", "(-T ± sqrt(T^2 - 4D))/2"),
        (HUNTED, {"stocks": "x, y"}, "stability", "unstable", "globally stable"),
        (HUNTED, {"stocks": "K, 0"}, "stability", "saddle", "stable"),
        (HUNTED, {}, "Hopf", "E = 0.350", "E = 0.370"),
        (HUNTED, {}, "Hopf", "K = 3.00", "K = 30"),
    ],
)
def test_review_tells_a_right_claim_from_a_wrong_one(fishery, setting, key, right, wrong):
    claims = {"right": setting | {key: right}, "wrong": setting | {key: wrong}}
    ledger = review("", claims, fishery, VALUES)
    assert failures(ledger) == {f"wrong, {key}": "differs"}
    assert f"right, {key}" in [found.where for found in ledger]


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("K, 0", "A claim is a dict"),
        ({"point": "K, 0"}, "The choices are: stocks"),
        ({"state": "open access"}, "nothing that the paper prints"),
        ({"stocks": "1,000, 1,500"}, "write 1,500 as 1500"),
        ({"discount": "5%", "stocks": "K, 0"}, "discount must be a number"),
        ({"Hopf": "E = x"}, "has no value"),
        ({"stocks": "K, 0, 0"}, "the model needs 2"),
        ({"stocks": "M, 0"}, "The model has no M"),
        ({"stocks": "K, 2 +"}, "Cannot read the formula"),
        ({"stocks": "-1.5, 2"}, "not populations"),
        ({"eigenvalues": "1, 2"}, "Say which equilibrium"),
        ({"rent": "13"}, "Say which equilibrium"),
        ({"efforts": "1 - d"}, "Say whose efforts"),
        ({"Values": 3, "stocks": "K, 0"}, "take a dict"),
        ({"digits": 0, "stocks": "K, 0"}, "from 1 to 12"),
        ({"J13": "0"}, "only 2 rows"),
        ({"Hopf": "0.35"}, "Name the parameter"),
        ({"state": "monopoly", "efforts": "1"}, "'open access'"),
        ({"values": {"k": 1}, "stocks": "1, 0"}, "not a parameter"),
        (
            {"values": {"E": 0.45}, "stocks": "x, y", "stability": "globally stable"},
            "neither prove nor refute",
        ),
        ({"values": {"E": 0.35}, "stocks": "x, y", "stability": "stable"}, "do not decide"),
    ],
)
def test_review_blames_no_paper_for_what_it_cannot_check(claim, reason):
    ledger = review("", {"here": claim, "next": {"stocks": "K, 0"}}, HUNTED, VALUES)
    (remark,) = [found for found in ledger if found.verdict != "holds"]
    assert remark.verdict == "remark" and reason in remark.text
    assert "next, stocks" in [found.where for found in ledger]


def test_a_model_alone_is_reviewed_but_for_its_policies():
    claims = {
        "(1)": {"stocks": "K(1 - qE/r)", "stability": "unstable", "branch": "E = r/q"},
        "(2)": {"state": "open access", "values": {"p": 3}, "stocks": "c/(pq)"},
        "(3)": {"stocks": "x", "rent": "1.5", "efforts": "2"},
    }
    ledger = review("", claims, LOGISTIC.model, VALUES)
    remarks = dict.fromkeys(["(2)", "(3), rent", "(3), efforts"], "remark")
    assert failures(ledger) == {"(1), stability": "differs"} | remarks
    assert all("no rent and no efforts" in found.text for found in ledger if found.verdict == "remark")


def test_review_says_when_a_bound_may_be_why_a_policy_differs():
    claims = {"(5)": {"state": "maximum profit", "efforts": "r(1 - c/(pqK))/(2q)"}}
    capped = Fishery(LOGISTIC.model, LOGISTIC.rent, {"E": (0, 0.1)})
    (finding,) = review("", claims, capped, VALUES)
    assert finding.verdict == "differs" and "at a bound" in finding.text


def test_review_says_when_the_nearest_policy_lacks_a_species():
    claims = {"(6)": {"state": "open access", "stocks": "0", "efforts": "r/q"}}
    finding, _ = review("", claims, LOGISTIC, VALUES)
    assert finding.verdict == "differs" and "lacks a species" in finding.text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_ledger_compiles_as_latex(tmp_path):
    case = MODELS["paper 01"]
    fishery = Fishery(Model(case["rates"]), case["rent"], case["efforts"])
    claims = case["claims"] | {"§4 {a} & b_1": {"J11": "Ω"}, "E₂": {"stocks": "a/α, 0, 0"}}
    review(case["title"], claims, fishery, case["values"] | {"E_y": 0, "E_z": 0}).save(
        tmp_path / "ledger.tex"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "ledger.tex"]
    compiled = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    assert compiled.returncode == 0 and (tmp_path / "ledger.pdf").is_file(), compiled.stdout[-2000:]
