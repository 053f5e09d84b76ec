import numpy as np
import pytest
import sympy as sp

from helpers import Ledger

a, b, c = sp.symbols("a b c", positive=True)


@pytest.fixture
def ledger():
    return Ledger("A paper", [a, b, c])


def only(ledger):
    (finding,) = ledger
    return finding


@pytest.mark.parametrize(
    ("printed", "derived", "verdict"),
    [
        ("(a^2 - b^2)/(a + b)", a - b, "holds"),
        ("ab + ac", a * (b + c), "holds"),
        ("log(ab)", sp.log(a) + sp.log(b), "holds"),
        ("(a^2 - b^2)/(a - b)", a + b, "holds"),
        ("a + b", a - b, "differs"),
        ("a^2", a, "differs"),
        ("a + 1e-12", a, "differs"),
        ("1e-30 a", 2 * a / 10**30, "differs"),
        ("sqrt((a - b)^2)", a - b, "differs"),
        ([["a", "0"], ["0", "b"]], sp.diag(a, b), "holds"),
        ([["a", "0"], ["c", "b"]], sp.diag(a, b), "differs"),
    ],
)
def test_a_formulas_verdict_is_computed(ledger, printed, derived, verdict):
    ledger.formula("(1)", printed, derived)
    assert only(ledger).verdict == verdict


def test_a_witness_is_one_that_a_reader_can_check(ledger):
    ledger.formula("(1)", [["a", "0"], ["0", "a + b"]], sp.diag(a, a - b), "misprint")
    assert only(ledger).text == (
        "Entry (2, 2). Printed a + b; derived a - b. With every symbol 1, they give 2 and 0."
    )


def test_a_witness_names_symbols_as_a_paper_does(ledger):
    ledger.formula("(1)", "alpha_12^2", "alpha_12")
    assert "With α₁₂ = 2, they give 4 and 2." in only(ledger).text


def test_failing_to_simplify_proves_nothing(ledger):
    with pytest.raises(ValueError, match="Undecided"):
        ledger.formula("(1)", sp.Min(a, 1000), a)


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [
        ("11778.5294", 11778.529412, "holds"),
        ("11778.5394", 11778.529412, "differs"),
        ("−11.1434", -11.143452, "holds"),  # cut short
        ("-11.1436", -11.143452, "differs"),
        ("1.50", 1.52, "differs"),
        ("1.5", 1.52, "holds"),
        ("0", 0.9, "differs"),
        ("3.001", 3, "differs"),
        ("1.2e3", 1234, "holds"),
        ("(2, 0, 1.25)", [2, 0, sp.Rational(5, 4)], "holds"),
        ("-3.35 ± 1.32i", [-3.346 + 1.3225j, -3.346 - 1.3225j], "holds"),
        ("-3.35", -3.346 + 0.3j, "differs"),
        ("±0.115i", [0.11547j, -0.11547j], "holds"),
        ("12i", 12j, "holds"),
        ("1, 2", [2, 1], "differs"),
        ("1, 2", [1, 3], "differs"),
    ],
)
def test_a_number_is_compared_at_its_printed_precision(ledger, printed, computed, verdict):
    ledger.number("Table 1", printed, computed)
    assert only(ledger).verdict == verdict


def test_order_and_digits_are_relaxed_only_on_request(ledger):
    ledger.number("roots", "1.0, 2.0", [2, 1], "holds", ordered=False)
    ledger.number("limit", "3.001", 3, "holds", digits=3)
    assert [finding.basis for finding in ledger] == ["printed digits", "first 3 digits"]


def refute(ledger, **changes):
    given = {"assumptions": [True], "conclusion": np.float64(1) < 0, "repair": "Needs a > b."}
    ledger.counterexample("Theorem", "It is stable.", "a = 1.", **given | changes)


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (lambda ledger: ledger.formula("(1)", "a", b, "holds"), "stated is 'holds'"),
        (lambda ledger: ledger.formula("(1)", "a", a, "misprint"), "computed is 'holds'"),
        (lambda ledger: ledger.formula("(1)", "a", a, "fine"), "not a verdict"),
        (lambda ledger: ledger.formula("(1)", ["a", "b"], a), "2 formulas are printed and 1 derived"),
        (lambda ledger: ledger.number("x", "1.0", 2, "holds"), "stated is 'holds'"),
        (lambda ledger: ledger.number("x", "0,5", 0.5), "decimal point"),
        (lambda ledger: ledger.number("x", "one", 1), "Cannot read"),
        (lambda ledger: ledger.number("x", "1", np.nan), "NaN"),
        (lambda ledger: ledger.theorem("T", "So.", [a > 0, sp.Eq(a * b, a + b)]), "step 2"),
        (lambda ledger: ledger.theorem("T", "So.", [a > b]), "Undecided"),
        (lambda ledger: ledger.theorem("T", "So.", []), "shows nothing"),
        (lambda ledger: ledger.theorem("T", "So.", [a - b]), "not a statement"),
        (lambda ledger: ledger.observation("T", "So.", [1 > 2], "holds"), "stated is 'holds'"),
        (lambda ledger: refute(ledger, assumptions=[True, False]), "breaks assumption 2"),
        (lambda ledger: refute(ledger, conclusion=True), "conclusion is true"),
        (lambda ledger: refute(ledger, verdict="conditional"), "computed is 'false'"),
        (lambda ledger: refute(ledger, proof=[sp.Eq(a, b)]), "repair's proof"),
    ],
)
def test_prose_and_computation_cannot_drift(ledger, record, cause):
    with pytest.raises(ValueError, match=cause):
        record(ledger)
    assert not len(ledger)


def test_theorems_and_counterexamples(ledger):
    ledger.theorem("Lemma", "So.", [sp.Eq((a + b) ** 2, a**2 + 2 * a * b + b**2), (a + b) ** 2 - a**2 > 0])
    refute(ledger, proof=[a * b > 0], verdict="conditional")
    assert [(finding.where, finding.verdict) for finding in ledger] == [
        ("Theorem", "conditional"),
        ("Lemma", "holds"),
    ]


def test_a_cell_run_twice_counts_once_and_shows_twice(ledger):
    for _ in range(2):
        ledger.formula("(1)", "a", a)
        assert len(ledger.recent()) == 1
    assert (len(ledger), len(ledger.recent())) == (1, 0)


def test_exports_keep_text_as_text(tmp_path):
    ledger = Ledger("50% of <b>it</b>")
    ledger.formula("=E_1 | $5", "α + 1", "α", note="α₁ ≤ 2 & #3 N̄ ẋ ≠")
    for suffix in ("md", "tex", "csv"):
        ledger.save(tmp_path / f"report.{suffix}")
    markdown, tex, sheet = ((tmp_path / f"report.{s}").read_text("utf-8") for s in ("md", "tex", "csv"))
    assert "<b>" not in markdown
    assert r"| =E_1 &#124; <span>&#36;</span>5 | **differs** | Printed $\alpha + 1$" in markdown
    assert r"=E\_1 $|$ \$5 & differs & Printed $\alpha + 1$" in tex
    assert r"$\alpha$\textsubscript{1} $\le$ 2 \& \#3 $\bar{N}$ $\dot{x}$ $\ne$" in tex
    assert tex.isascii()
    assert "'=E_1 | $5,differs" in sheet
    with pytest.raises(ValueError, match="end it in .md"):
        ledger.save(tmp_path / "report.doc")


@pytest.mark.parametrize(("printed", "computed"), [("0.250", 0), ("-117.5", 0), ("-1.25 + 0.857i", -1.25)])
def test_no_number_is_a_zero_that_was_cut_short(printed, computed):
    ledger = Ledger("")
    ledger.number("here", printed, computed)
    assert [found.verdict for found in ledger] == ["differs"]
