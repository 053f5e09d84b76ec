"""A claim may be written as the paper prints it, and its false variant still differs."""

import pytest

from helpers import Fishery, Model, review
from tests.teach.cases import CLARK, ENRICHED, PREDATION, QUOTA, finding, findings, verdicts

INSIDE = {"stocks": "x, y"}
TINY = {"values": {"r": 4e-4, "E": 0.8e-4}, "stocks": "x"}  # the eigenvalue is qE - r
PAIR = Model({"N1": "N1(2 - N1)", "N2": "N2(N1 + 1 - N2)"}), {}
CENTRE = Model({"x": "x(a - y)", "y": "y(x - c)"}), {"a": 1, "c": 4}
FLEETS = Model({"x": "x(1 - x - E1)", "y": "y(2 - y - E2)"})
FLEETS = Fishery(FLEETS, "E1 x + 3 E2 y", {"E1": (0, 2), "E2": (0, 2)}), {"E1": 0.2, "E2": 0.2}


@pytest.mark.parametrize(
    ("case", "setting", "key", "right", "wrong"),
    [
        (CLARK, {}, "stocks", "x̄ = 3", "x̄ = 2"),
        (CLARK, {}, "stocks", "x* ≈ 3.00", "x* ≈ 3.10"),
        (CLARK, {}, "stocks", "N^*(3.0)", "N^*(2.0)"),
        (CLARK, {}, "stocks", "x_∞ = K(1 - qE/r) = 3.0", "x_∞ = K(1 - E/r) = 3.0"),
        (CLARK, {}, "stocks", "x* = K(1 - qE/r) ≈ 3.0", "x* = K(1 - qE/r) ≈ 3.1"),
        (PAIR, {}, "stocks", "N^*(2, 3)", "N^*(3, 2)"),
        (PAIR, {}, "stocks", "E_3 = (2, 3)", "E_3 = (2, 4)"),
        (PAIR, {}, "stocks", "E₃(2, 3).", "E₃(2, 4)."),
        (PAIR, {}, "stocks", "N₂* = 3, N₁* = 2", "N₁* = 3, N₂* = 2"),
        (PAIR, {}, "stocks", "N_2^* = 3 and N_1^* = 2", "N_2^* = 2 and N_1^* = 3"),
        (PAIR, {}, "stocks", "E*(N2*, N1*) = (3, 2)", "E*(N2*, N1*) = (2, 3)"),
        (PREDATION, {}, "stocks", "y* = 0.75, x* = 1.00", "y* = 1.00, x* = 0.75"),
        (PREDATION, {}, "stocks", "ȳ = 0.75", "ȳ = 0.85"),
        (PREDATION, {"values": {"r": 4 / 3}}, "stocks", "x* = y* = 1.00", "x* = y* = 0.75"),
        (PREDATION, {}, "stocks", "E_1(x_1, 0)", "E_1(0, y_1)"),
        (PREDATION, INSIDE, "eigenvalues", "-0.125 ± i0.857", "-0.125 ± i0.875"),
        (PREDATION, INSIDE, "eigenvalues", "λ₁,₂ = −0.125 ± 0.857 i", "λ₁,₂ = 0.125 ± 0.857 i"),
        (PREDATION, INSIDE, "eigenvalues", "-1.25×10⁻¹ ± 8.57×10⁻¹i", "-1.25×10⁻² ± 8.57×10⁻¹i"),
        (PREDATION, INSIDE, "eigenvalues", "-0.125 - i 0.857, -0.125 + 0.857*i", "-0.125 - i 0.857, -0.125"),
        (
            PREDATION,
            {"stocks": "K, 0"},
            "eigenvalues",
            "λ1 = -r < 0, λ2 = bK - d",
            "λ1 = -r > 0, λ2 = bK - d",
        ),
        (CENTRE, {"stocks": "c, a"}, "eigenvalues", "± i sqrt(ac)", "± i sqrt(c/a)"),
        (CLARK, TINY, "eigenvalues", "-3.2 × 10^{-4}", "-3.2 × 10^{-3}"),
        (PREDATION, INSIDE, "trace", "tr(J) = -0.25", "tr(J) = -0.35"),
        (PREDATION, {"stocks": "0, 0"}, "eigenvalues", "±1", "±2"),
        (CENTRE, INSIDE, "eigenvalues", "i2.00, -i2.00", "i2.10, -i2.10"),
        (PREDATION, {}, "stocks", {"y": 0.75, "x": 1}, {"y": 1, "x": 0.75}),
        (PREDATION, {}, "stocks", "1, y", "x, 1"),
        (PREDATION, INSIDE, "trace", "-0.25", "0"),
        (PREDATION, {"stocks": "K, 0", "values": {"K": 3, "b": 0.3333}}, "eigenvalues", "-1, 0", "0, 0"),
        (PREDATION, INSIDE, "trace", "tr J < 0", "tr J > 0"),
        (PREDATION, INSIDE, "det", "det J(x*, y*) = a b x* y* > 0", "det J(x*, y*) = a b x* y* < 0"),
        (PREDATION, {"stocks": "K, 0"}, "determinant", "r(d - bK)", "r(bK - d)"),
        (PREDATION, {}, "trace", "r - 2r x/K - a y + b x - d", "r - r x/K - a y + b x - d"),
        (
            PREDATION,
            {"stocks": "0, 0"},
            "J",
            "J22 = -d, J11 = r, J12 = 0, J21 = 0",
            "J(0, 0) = [[r, 0], [0, d]]",
        ),
        (CLARK, {}, "transcritical bifurcation", "E_c = r/q ≈ 1.00", "E_c = r/q ≈ 1.10"),
        (CLARK, {"let": {"E*": "r/q"}}, "branch", "E = E*", "E = 1/E*"),
        (CLARK, {"let": {"x^*": "K(1 - qE/r)", "x̄": "K(1 - E/r)"}}, "stocks", "x*", "x̄"),
        (ENRICHED, INSIDE, "Hopf", "K = 1 + 2x*", "K = 2 + x*"),
        (QUOTA, {}, "saddle-node", "h* ≈ 1.00", "h* ≈ 1.20"),
        (FLEETS, {}, "branch", "E_{2c} = 2.0", "E_{1c} = 2.0"),
        (FLEETS, {"state": "MEY"}, "efforts", "E_2^* = 1.0, E_1^* = 0.5", "E_1^* = 1.0, E_2^* = 0.5"),
        (FLEETS, {}, "MSY", "1.25", "3.25"),
        (CLARK, {}, "MSY", "1.000", "1.531"),
        (CLARK, {}, "MSY", "E_MSY = r/(2q)", "E_MSY = r/q"),
        (CLARK, {}, "x_MSY", "K/2", "2.25"),
        (CLARK, {}, "h_MSY", "rK/4", "rK/2"),
        (CLARK, {"state": "MSY"}, "efforts", "0.500", "0.4375"),
        (CLARK, {"state": "maximum sustainable yield"}, "rent", "1.500", "1.531"),
        (CLARK, {"MSY": "1.0"}, "stocks", "2.00", "2.25"),
        (CLARK, {}, "MEY", "1.531", "1.500"),
        (CLARK, {}, "MEY", "0.9844", "1.000"),
        (CLARK, {"stocks": "x"}, "yield", "qEK(1 - qE/r)", "EK(1 - qE/r)"),
    ],
)
def test_notation_as_printed(case, setting, key, right, wrong):
    assert verdicts(case, setting, key, right, wrong) == ["holds", "differs"]


@pytest.mark.parametrize(
    ("case", "setting", "key", "right", "false_part"),
    [
        (CLARK, {}, "stocks", r"$\bar{x} = K\left(1 - \frac{qE}{r}\right) \approx 3.0$", ("qE", "E")),
        (PAIR, {}, "stocks", r"E^{*} = \left( 2,\; 3 \right)", ("3", "4")),
        (PAIR, {}, "stocks", r"N_{2}^{\ast} = 3, \quad \overline{N}_1 = 2", ("3", "4")),
        (PAIR, {}, "stocks", r"N_1 = 2 \qquad N_2 = 3", ("3", "4")),
        (PAIR, {}, "stocks", r"\begin{pmatrix} 2 \\ 3 \end{pmatrix}", ("3", "4")),
        (PREDATION, {}, "stocks", r"E_2\left(\frac{d}{b}, \frac{r(bK-d)}{abK}\right)", ("abK", "aK")),
        (PREDATION, INSIDE, "eigenvalues", r"\lambda_{1,2} = -0.125 \pm 0.857\,\mathrm{i}", ("857", "875")),
        (CENTRE, INSIDE, "eigenvalues", r"\lambda_\pm = \pm i\sqrt{ac}", ("ac", "c")),
        (CLARK, TINY, "eigenvalues", r"\lambda \simeq -3.2 \times 10^{-4}", ("3.2", "3.3")),
        (PREDATION, INSIDE, "det", r"\det(J) = a b \bar{x} y^{*}", ("a b", "a")),
        (PREDATION, INSIDE, "trace", r"\operatorname{tr} J = -\frac{r x^*}{K}", ("r x", "x")),
        (ENRICHED, {}, "Hopf", r"K_{\text{H}} = \dfrac{1+d}{1-d}", ("1-d", "d")),
        (CLARK, {}, r"E_{\mathrm{MSY}}", r"\frac{r}{2q}", ("2q", "2")),
        (CLARK, {"let": {r"\theta_{1}": r"\frac{qE}{r}"}}, "stocks", r"K(1-\theta_1)", ("K", "4")),
        (
            PREDATION,
            INSIDE,
            "Jacobian",
            "J(E^*) = \\begin{bmatrix}\n -\\frac{r x^*}{K} & -a x^* \\\\\n b y^* & 0\n\\end{bmatrix}",
            ("-a", "-b"),
        ),
        (
            PREDATION,
            {"stocks": "K, 0"},
            "Jacobian",
            r"\left(\begin{array}{cc} -r & -aK \\ 0 & bK - d \end{array}\right)",
            ("-aK", "aK"),
        ),
    ],
)
def test_latex_can_be_pasted(case, setting, key, right, false_part):
    assert verdicts(case, setting, key, right, right.replace(*false_part)) == ["holds", "differs"]


@pytest.mark.parametrize(
    ("case", "setting", "true", "false"),
    [
        (
            PREDATION,
            INSIDE,
            ["stable focus", "a stable spiral", "spiral sink", "LAS", "locally asymptotically stable"],
            ["stable node", "unstable focus", "centre", "saddle", "source", "non-hyperbolic"],
        ),
        (  # the trace is -10/11, and the determinant 1/11
            PREDATION,
            INSIDE | {"values": {"K": 1.1}},
            ["stable node", "sink", "hyperbolic"],
            ["stable focus", "unstable node"],
        ),
        (PREDATION, {"stocks": "0, 0"}, ["saddle point", "unstable (saddle)"], ["unstable node", "repeller"]),
        (ENRICHED, INSIDE, ["unstable focus", "spiral source"], ["unstable node", "LAS", "GAS", "center"]),
        (PAIR, {"stocks": "2, 3"}, ["GAS", "globally asymptotically stable node"], ["globally stable focus"]),
        (PAIR, {"stocks": "0, 0"}, ["unstable node", "source"], ["unstable spiral", "saddle"]),
        (CENTRE, INSIDE, ["centre", "center", "neutrally stable"], ["stable node", "saddle", "hyperbolic"]),
    ],
)
def test_kinds_of_stability(case, setting, true, false):
    assert verdicts(case, setting, "stability", *true) == len(true) * ["holds"]
    assert verdicts(case, setting, "stability", *false) == len(false) * ["differs"]


@pytest.mark.parametrize(
    ("case", "claim", "reason"),
    [
        (PAIR, {"stocks": "u = 2, v = 3"}, "u is not one of N1, N2"),
        (PAIR, {"stocks": "N1 = 2, N1 = 3"}, "N1 is given twice"),
        (PAIR, {"stocks": "N2 = 2, 3"}, "Name every entry"),
        (PAIR, {"stocks": "(N1, N2) = (2, 3, 4)"}, "as many entries"),
        (PAIR, {"stocks": ""}, "0 are printed"),
        (PAIR, {"stocks": 50 * "(1, " + 50 * ")"}, "nested"),
        (QUOTA, {"stocks": "x = 2 ± 1"}, "two values"),
        (CLARK, {"branch": "qE = 1"}, "not a parameter"),
        (CLARK, {"branch": "E^2 = 1"}, "not a parameter"),
        (CLARK, {"state": "open access", "branch": "K = 0.5"}, "not along a policy"),
        (CLARK, {"stocks": "x", "stability": "not stable"}, "in words such as"),
        (CENTRE, {"stocks": "x, y", "stability": "stable focus"}, "do not decide"),
        (QUOTA, {"MSY": "1"}, "no rent and no efforts"),
        ((Fishery(Model({"x": "u - x"}), "u - x²", {"u": (0, 1)}), {}), {"MSY": "1"}, "is a harvest"),
    ],
)
def test_what_cannot_be_read_for_sure_is_a_remark(case, claim, reason):
    first, *_ = findings(case, claim)
    assert first.verdict == "remark" and reason in first.text


def test_a_centre_is_claimed_only_of_the_linearised_model():
    assert "linearised" in finding(CENTRE, INSIDE | {"stability": "centre"}, "stability").text


def test_a_lost_comma_is_not_read_as_a_product():
    (found,) = review("A sheet", {"(1)": {"stocks": "N1 = 2 N2 = 3"}}, *PAIR)
    assert found.verdict == "remark" and "put a comma before N2" in found.text


@pytest.mark.parametrize("pasted", ["\frac{6}{2}", "\bar{x} = 3", "\tfrac{6}{2}"])
def test_latex_without_its_r_is_named_as_that(pasted):
    (found,) = review("A sheet", {"(1)": {"stocks": pasted}}, *CLARK[:2])
    assert found.verdict == "remark" and "backslash of LaTeX was lost" in found.text
