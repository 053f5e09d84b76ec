"""Lesson 06 with other models and papers in its two cells."""

import numpy as np
from pytest import approx

from helpers import load
from tests.notebooks.own_models import MODELS

NO_FORM = {"global certificate": "not of Lotka-Volterra form"}
RIVALS = {"global certificate": "2 equilibria are each stable"}
ONE_FLEET = {"map of survivors": "needs two efforts"}
ONE_SPECIES = ONE_FLEET | {"phase portrait": "needs two species"}
STALE = {"ledger": "practice sheet is for the worked model"}
STEPS = ["equilibria", "global certificate", "path", "open access", "maximum profit", "optimal steady state"]
STEPS += ["policies compared", "optimal path", "ledger"]
EXPLORER_STEPS = ["effort sliders", "start sliders", "profit sliders"]
STEADY_POLICIES = {"open access", "maximum profit", "optimal steady state", "policies compared"}
ALONE = {"harvesting policy": "no rent and no efforts"}
CLOCK = dict.fromkeys(["equilibria", "eigenvalues", "global certificate", "tipping points"], "with a clock")
CLOCK |= {"map of survivors": "a clock never does", "phase portrait": "needs two species"}


def analysed(space, skips, blows_up=False):
    """Check that just these steps were skipped, each for its reason, and drive the explorers."""
    results, skipped = space["results"], space["skipped"]
    skips = skips | {"saving": "No folder is named"}
    assert skipped.keys() == skips.keys(), skipped
    assert all(words in skipped[name] for name, words in skips.items()), skipped
    steps = set(STEPS)
    explorers = set(EXPLORER_STEPS)
    if "tipping points" not in skips:
        steps |= {f"bifurcations in {parameter}" for parameter in space["spans"]}
    if "steady policies" in skips:
        steps -= STEADY_POLICIES
    if "harvesting policy" in skips:
        steps -= STEADY_POLICIES | {"optimal path"}
        explorers.remove("profit sliders")
    if "parameter sliders" in skips:
        explorers.remove("effort sliders")
    assert results.keys() - {"limit states"} == steps - skips.keys()
    assert len(space["explorers"]) == len(explorers - skips.keys())
    messages = {message for one in space["explorers"] for _, message in one.visit_corners() if message}
    assert bool(messages) == blows_up and all("blows up" in message for message in messages)
    return results


def stable_points(results):
    return np.array([state.point for state in results["equilibria"] if state.stability == "stable"])


def tips(diagram, kind):
    return [point.value for point in diagram.points if point.kind == kind]


def failures(ledger):
    return {found.where: found.verdict for found in ledger if found.verdict != "holds"}


def test_the_worked_model_finds_its_two_slips_and_writes_no_file(run, tmp_path):
    space = run({}, until=None)
    results = analysed(space, NO_FORM)
    assert space["values"] == load("06_your_own_model")["kelp_forest"]
    slips = {"Equation 2, J21": "differs", "Table 2, rent": "differs", "Theorem 1, stability": "remark"}
    assert failures(results["ledger"]) == slips and len(results["ledger"]) == 14
    # Each fleet breaks even at c/(p q), and the lobsters' equation then gives their fleet's effort.
    assert results["open access"][0].point[1:] == approx([10, 2])
    assert results["open access"][0].efforts[1] == approx((0.02 * 10 - 0.1 - 0.02 * 2) / 0.01)
    plan = results["optimal path"]
    assert plan.efforts[:, 100] == approx(results["optimal steady state"][0].efforts, rel=5e-3)
    assert list(tmp_path.iterdir()) == []


def test_paper_01(run):
    """Toaha et al., Table 1 and Example 2."""
    results = analysed(run(MODELS["paper 01"]), {})
    assert results["global certificate"].point == approx([11778.5294, 117.5353, 117.3853])
    assert results["maximum profit"].efforts == approx([18.77404493, 11.61393258])
    assert failures(results["ledger"]) == {"Table 1, stocks": "differs", "J2, J22": "misprint"}
    assert len(results["ledger"]) == 10


def test_paper_02_from_a_parameter_file(run):
    """The prey's stock is linear in qE and vanishes at 62/65, so the catch peaks at half of that."""
    results = analysed(run(MODELS["paper 02"]), ONE_FLEET | STALE)
    assert approx(62 / 65) in tips(results["bifurcations in qE"], "branch")
    assert results["maximum profit"].efforts == approx([31 / 65])


def test_paper_03_with_three_fleets(run):
    results = analysed(run(MODELS["paper 03"]), {})
    assert results["open access"][0].point == approx([1 / 2, 2 / 4, 2 / 5])
    assert results["open access"][0].efforts == approx([1.2, 0.61, 0.9])
    # The misprint in ES4 is found although α2 = α3 in this set.
    assert failures(results["ledger"]) == {"ES4, stocks": "differs", "ES5, stability": "differs"}


def test_paper_04(run):
    """Example 2, and the paper's (6.15) to (6.17) and singular conditions at our prices."""
    results = analysed(run(MODELS["paper 04"]), STALE)
    assert results["global certificate"].point == approx([1, 3, 4])
    assert results["open access"][0].efforts == approx([17.5, 12.5])
    assert results["optimal steady state"][0].efforts == approx([6.62734, 13.27033], rel=1e-5)
    assert results["optimal path"].value == approx(428.0, abs=0.1)


def test_paper_05_with_its_handling_time(run):
    results = analysed(run(MODELS["paper 05"]), ONE_FLEET | RIVALS)
    # On the branch, H = 1 - x - λy/(1 + hx) with y = 0.8 - μx/(1 + hx): its top is 0.705, at x = 0.1.
    assert approx(0.705) in tips(results["bifurcations in H"], "fold")
    assert failures(results["ledger"]) == {"Theorem, stability": "differs"}


def test_beddington_deangelis(run):
    """With d + E = 1/2, the predator needs y = x - 1, and the prey then x² - x - 3 = 0."""
    results = analysed(run(MODELS["Beddington-DeAngelis"]), ONE_FLEET | NO_FORM | STALE)
    prey = (1 + 13**0.5) / 2
    assert stable_points(results) == approx(np.array([[prey, prey - 1]]))
    assert results["path"].y[:, -1] == approx([prey, prey - 1], rel=1e-3)
    assert tips(results["bifurcations in E"], "branch") == approx([4 / 5 - 1 / 4])


def test_allee_effect_in_millions_and_millennia(run):
    """The fold is at E = r(K - A)²/(4qAK), and the fleet breaks even at c/(pq)."""
    results = analysed(run(MODELS["Allee effect"]), ONE_SPECIES | RIVALS | STALE)
    assert stable_points(results).ravel() == approx([0, 8e6])
    assert results["path"].y[0, -1] == approx(8e6, rel=1e-3)
    assert tips(results["bifurcations in E"], "fold") == approx([1600])
    assert results["open access"][0].point == approx([7e6])


def test_prey_refuge_in_thousandths(run):
    """The prey is (d + qE)/(ea(1 - m)), so the catch is a parabola in E that ends at 160."""
    skips = ONE_FLEET | STALE | {"global certificate": "only semidefinite"}
    results = analysed(run(MODELS["prey refuge"]), skips)
    assert stable_points(results) == approx(np.array([[0.001, 0.0015]]))
    assert results["path"].y[:, -1] == approx([0.001, 0.0015], rel=1e-3)
    assert [*results["maximum profit"].efforts, results["maximum profit"].rent] == approx([80, 0.064])


def test_harvest_that_saturates_with_effort(run):
    """Without costs the best death rate qE/(1 + hE) is r/2, and the golden rule is x = K(1 - δ/r)/2."""
    space = run(MODELS["saturating harvest"])
    results = analysed(space, ONE_SPECIES | STALE)
    assert [*results["maximum profit"].efforts, results["maximum profit"].rent] == approx([50, 25])
    assert results["optimal steady state"][0].point == approx([50 * (1 - space["discount_rate"] / 0.5)])


def test_quadratic_cost(run):
    """The sustained rent is 1.6 E - 0.08 E², which is zero at 20."""
    results = analysed(run(MODELS["quadratic cost"]), ONE_SPECIES | {"ledger": "no claims"})
    assert [*results["maximum profit"].efforts, results["maximum profit"].rent] == approx([10, 8])
    assert results["open access"][0].efforts == approx([20])


def test_four_species_and_three_fleets(run):
    results = analysed(run(MODELS["four species"]), STALE)
    matrix = np.eye(4) + np.eye(4, k=1) - np.eye(4, k=-1)
    assert results["global certificate"].point == approx(np.linalg.solve(matrix, [4, 1, 1, 0]))
    assert results["open access"][0].point == approx([3, 1, 1, 1])
    assert results["open access"][0].efforts == approx([3, 1, 1])


def test_gompertz_growth_which_is_not_rational(run):
    results = analysed(run(MODELS["Gompertz"]), ONE_SPECIES | NO_FORM | STALE)
    assert not results["equilibria"].complete
    assert results["maximum profit"].point == approx([100 / np.e])


def test_a_quota_earns_nothing_from_an_empty_sea(run):
    space = run(MODELS["quota"])
    results = analysed(space, ONE_SPECIES | NO_FORM | {"open access": "No steady state"})
    # The lower equilibrium refutes the theorem, and (4) is not judged by a discount rate that we chose.
    assert failures(results["ledger"]) == {"Theorem, stability": "differs", "(4)": "remark"}
    curves, line = space["earnings"](space["numbers"] | {"H": 150})
    # With u = x - 500 the rate is -(50 + u²/2500), which takes u from 100 to -500 in this time.
    scale, rate = np.sqrt(50 * 2500), space["discount_rate"]
    time = scale / 50 * (np.arctan(100 / scale) + np.arctan(500 / scale))
    earned = curves["your constant efforts"][1][-1]
    assert earned == approx(150 * (1 - np.exp(-rate * time)) / rate, rel=5e-3) and "runs out" in line


def test_leslie_gower_with_a_ratio_dependent_response(run):
    """With y = nx, the prey is K(0.8 - qE), and both species leave at E = 8, where no rate is defined."""
    results = analysed(run(MODELS["Leslie-Gower"]), ONE_FLEET | NO_FORM)
    assert stable_points(results) == approx(np.array([[2.4e5, 1.2e5]]))
    assert not failures(results["ledger"]) and len(results["ledger"]) == 6


def test_no_stable_state(run):
    skips = ONE_FLEET | NO_FORM | STALE | {"maximum profit": "No stable steady state"}
    results = analysed(run(MODELS["only cycles"]), skips)
    assert not stable_points(results).size and np.ptp(results["path"].y[0, 250:]) > 1


def test_blow_up(run):
    """On x = y the rate is x(1 + x), which from 1 blows up at log 2."""
    skips = {
        "global certificate": "No weights can exist",
        "maximum profit": "No stable steady state",
        "optimal steady state": "absent species would invade",
        "optimal path": "No optimal path was found",
        "profit sliders": "no optimal path",
    }
    results = analysed(run(MODELS["blow-up"]), ONE_FLEET | STALE | skips, blows_up=True)
    assert f"blows up near t = {np.log(2):.4f}" in results["path"].message


def test_no_equilibrium_and_no_choice_of_effort(run):
    skips = dict.fromkeys(["effort sliders", "bifurcations in E", "profit sliders"], "fixed by its bounds")
    skips |= dict.fromkeys(["open access", "maximum profit", "optimal steady state"], "steady state")
    skips |= {"eigenvalues": "No isolated equilibrium", "policies compared": "None of the three"}
    results = analysed(run(MODELS["no equilibrium, fixed effort"]), ONE_SPECIES | NO_FORM | STALE | skips)
    assert results["optimal path"].value == approx(0.5 * (1 - np.exp(-0.5)) / 0.005)


def test_the_exercises_and_the_five_webs_do_not_need_the_worked_model(run):
    space = run(MODELS["no equilibrium, fixed effort"], until=None)
    assert "your web beside theirs" not in space["skipped"]
    satisfies = space["check"].satisfies
    assert [bool(satisfies(e, space["refutes"])) for e in (0, 0.34, 0.36, 0.8)] == [False, True, False, False]
    assert [bool(satisfies(p, space["pulses_pay"])) for p in (2.5, 4)] == [True, False]


def test_a_steady_state_that_pulses_beat_is_shown_as_rejected(run, capsys):
    worked = run({}, until="## The model, as it was read")
    case = {name: worked[name] for name in ("rates", "start", "rent", "efforts", "discount")}
    claims = {"(9)": {"state": "optimal steady state", "stocks": "38.80, 21.05, 6.58"}}
    space = run(case | {"values": worked["values"] | {"p1": 2.5}, "claims": claims})
    assert "Rejected: near this state" in capsys.readouterr().out
    (finding,) = space["results"]["ledger"]
    assert finding.verdict == "differs" and "second-order test" in finding.text
    assert "second-order test" in space["skipped"]["optimal steady state"]


def test_a_paper_pasted_in_latex_over_the_worked_model(run):
    """PapaRao et al., (2.1), (3.2) and Example 2. In (3.4) we have put α₁₂ for a₁."""
    space = run(MODELS["paper 04 in LaTeX, with no rent"], keep=True)
    results = analysed(space, ALONE)
    assert stable_points(results) == approx(np.array([[1, 3, 4]]))
    assert failures(results["ledger"]) == {"(3.4), stocks": "differs", "(6.15)": "remark"}
    assert len(results["ledger"]) == 5
    # N₁ leaves when its growth per head is zero at the state of the other two.
    others = np.linalg.solve([[0.2, 0.1], [0.2, 0.2]], [0.9, 1.5])
    assert approx((1 - 0.1 * others.sum()) / 0.01) in tips(results["bifurcations in E_1"], "branch")


def test_a_model_alone_gets_two_parameters_varied_for_it(run):
    """The fold of a quota is at H = rK/4."""
    case = {name: MODELS["quota"][name] for name in ("rates", "values", "start")}
    skips = ALONE | STALE | NO_FORM | {"phase portrait": "needs two species"}
    results = analysed(run(case), skips)
    assert tips(results["bifurcations in H"], "fold") == approx([100])
    assert tips(results["bifurcations in K"], "fold") == approx([750])


def test_a_seasonal_quota_with_a_clock(run):
    """x(6) is that of SciPy's DOP853 on the equation in time, with no clock."""
    space = run(MODELS["seasonal quota"])
    results = analysed(space, CLOCK | ALONE | STALE | {"parameter sliders": "no parameter to vary"})
    assert results["path"].y[:, -1] == approx([0.611029, 6], abs=1e-6)
    assert space["seasons"].y[0, -1] == approx(0.611029, abs=1e-6)


def test_a_seasonal_fishery_gets_its_optimal_path(run):
    """With no costs and no discount, the best stock is K(t)/2 at every moment."""
    space = run(MODELS["seasonal capacity"])
    plan = analysed(space, CLOCK | STALE | {"steady policies": "with a clock"})["optimal path"]
    assert space["t_end"] == 80  # about a dozen seasons of length 2π
    assert plan.y[0, 50:150] == approx((1 + 0.2 * np.sin(plan.t[50:150])) / 2, abs=0.01)


def test_a_ratio_dependent_chain_ends_at_a_limit_state(run):
    nothing = dict.fromkeys(["parameter sliders", "tipping points"], "no parameter to vary")
    skips = ALONE | ONE_FLEET | NO_FORM | nothing | {"eigenvalues": "No isolated equilibrium"}
    results = analysed(run(MODELS["ratio-dependent chain"]), skips)
    assert [list(row.values()) for row in results["limit states"].rows] == [[0, 0, 0], [1, 0, 0]]
    assert results["path"].y[:, -1] == approx([1, 0, 0], abs=1e-6)
    assert not failures(results["ledger"])


def test_a_steep_switch_gets_its_jacobian_and_a_long_enough_path(run, monkeypatch):
    """To factor it, SymPy would take exp(-5x) and exp(2000) as powers in a polynomial."""
    monkeypatch.setattr("sympy.factor", lambda entry: 1 / 0)
    case = {"rates": {"x": "x(1 - x/1000) - 300/(1 + exp(-5(x - 400)))"}, "start": [100]}
    space = run(case, until="### Seasons")
    assert "Jacobian" not in space["skipped"]
    assert stable_points(space["results"]).ravel() == approx([400.27749])
    assert space["path"].y[:, -1] == approx([400.27749])  # though that state's own time scale is 1/240


def test_open_access_with_a_michaelis_menten_catch(run):
    """The rent is zero where E = 0.6x, and the catch per head is then 0.6."""
    entry = run(MODELS["Michaelis-Menten"], until="### Maximum profit")["results"]["open access"]
    assert [*entry[0].point, *entry[0].efforts] == approx([40, 24])


def test_a_tax_is_not_a_fleet(run):
    skipped = run(MODELS["tax"], until="### Maximum profit")["skipped"]
    assert "A tax is not a fleet" in skipped["open access"] and "Python" not in skipped["open access"]


def test_the_optimal_path_looks_no_further_than_the_discount_allows(run):
    """The stock hardly grows, so full effort takes it as 50 exp(-t) to 25, where the fleet breaks even."""
    case = {"rates": {"x": "0.002 x (1 - x/100) - E x"}, "start": [50], "discount": 0.1}
    space = run(case | {"rent": "(x - 25) E", "efforts": {"E": (0, 1)}})
    assert space["t_end"] == 5000 and space["plan"].t[-1] == 70
    earned = 50 * (1 - 2**-1.1) / 1.1 - 25 * (1 - 2**-0.1) / 0.1
    assert space["plan"].value == approx(earned, rel=5e-3)  # the growth adds a little


def test_a_rent_that_is_undefined_at_a_bound_costs_no_step(run):
    case = {"rates": {"x": "u - x"}, "start": [1], "rent": "log(u) - x^2/2", "efforts": {"u": (0, 2)}}
    space = run(case | {"discount": 0.21})
    assert not any("Python" in why for why in space["skipped"].values()), space["skipped"]
    assert space["results"]["optimal steady state"][0].point == approx([1.1])  # u² = 1 + δ


def test_the_map_of_survivors_is_cut_short_for_a_fast_prey_with_a_slow_predator(run, monkeypatch):
    """The prey grows at the rate 2, and a cycle takes some 200 years."""
    monkeypatch.setattr("helpers.sweep", lambda *arguments: 1 / 0)
    rates = {"x": "2x(1 - x/600) - a x y/(1 + 0.002x)", "y": "-0.00046y + b x y/(1 + 0.002x)"}
    case = {"rates": rates, "values": {"a": 0.099, "b": 0.00099}, "start": [2, 8]}
    space = run(case, until="### The optimal path")
    assert space["t_map"] == space["t_end"] == 3000
