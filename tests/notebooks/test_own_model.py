"""Lesson 06 with other models and papers in its two cells."""

import csv
import warnings

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from pytest import approx

from harvest_course.notebooks import ROOT
from helpers import load
from helpers.plot.explore._explorer import EXPLORERS
from tests.notebooks.own_models import MODELS

LESSON = nbformat.read(ROOT / "notebooks" / "06_your_own_model.ipynb", as_version=4)
PAPER = ("title", "claims")


def typed(case, tag):
    return "\n".join(f"{k} = {v!r}" for k, v in case.items() if (k in PAPER) == (tag == "your-paper"))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the lesson in an empty folder, with a case typed over its two cells, as far as a heading."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    explorers = len(EXPLORERS)

    def run_all(case, until="## Exercises"):
        space = {}
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for cell in LESSON.cells:
                if cell.cell_type == "code":
                    (tag,) = cell.metadata.get("tags", [None])
                    exec(tag and typed(case, tag) or cell.source, space)
                elif until and until in cell.source.splitlines():
                    break
        return space | {"explorers": EXPLORERS[explorers:]}

    with plt.rc_context():
        yield run_all
    del EXPLORERS[explorers:]


NOT_LINEAR = {"open access": "not linear in E"}
NO_FORM = {"global certificate": "not of Lotka-Volterra form"}
RIVALS = {"global certificate": "2 equilibria are each stable"}
ONE_FLEET = {"map of survivors": "needs two efforts"}
ONE_SPECIES = ONE_FLEET | {"phase portrait": "needs two species"}
STALE = {"ledger": "practice sheet is for the worked model"}
STEPS = ["equilibria", "global certificate", "path", "open access", "maximum profit", "optimal steady state"]
STEPS += ["policies compared", "optimal path", "ledger"]
EXPLORER_STEPS = ["effort sliders", "start sliders", "profit sliders"]


def analysed(space, skips, blows_up=False):
    """Check that just these steps were skipped, each for its reason, and drive the explorers."""
    results, skipped = space["results"], space["skipped"]
    skips = skips | {"saving": "No folder is named"}
    assert skipped.keys() == skips.keys(), skipped
    assert all(words in skipped[name] for name, words in skips.items()), skipped
    steps = STEPS + [f"bifurcations in {effort}" for effort in space["fleets"]]
    assert results.keys() == set(steps) - skips.keys()
    assert len(space["explorers"]) == len(set(EXPLORER_STEPS) - skips.keys())
    messages = {message for one in space["explorers"] for _, message in one.visit_corners() if message}
    assert bool(messages) == blows_up and all("blows up" in message for message in messages)
    return results


def stable_points(results):
    return np.array([state.point for state in results["equilibria"] if state.stability == "stable"])


def tips(diagram, kind):
    return [point.value for point in diagram.points if point.kind == kind]


def failures(ledger):
    return {found.where: found.verdict for found in ledger if found.verdict != "holds"}


def test_just_two_cells_are_tagged_and_both_come_before_the_analysis():
    tags = [cell.metadata.get("tags") for cell in LESSON.cells if cell.cell_type == "code"]
    assert tags[:3] == [None, ["your-model"], ["your-paper"]] and not any(tags[3:])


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
    results = analysed(space, ONE_SPECIES | NOT_LINEAR | STALE)
    assert [*results["maximum profit"].efforts, results["maximum profit"].rent] == approx([50, 25])
    assert results["optimal steady state"][0].point == approx([50 * (1 - space["discount_rate"] / 0.5)])


def test_quadratic_cost(run):
    """The sustained rent is 1.6 E - 0.08 E²."""
    results = analysed(run(MODELS["quadratic cost"]), ONE_SPECIES | NOT_LINEAR | {"ledger": "no claims"})
    assert [*results["maximum profit"].efforts, results["maximum profit"].rent] == approx([10, 8])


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


def test_a_misspelt_effort_is_pointed_out(run):
    case = MODELS["quota"] | {"values": {"r": 0.4, "K": 1000, "h": 75}}
    caption = run(case, until="## Equilibria and stability")["caption"]
    assert "for want of a value: H." in caption and "not used: h." in caption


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


def test_a_solver_that_breaks_costs_only_its_own_step(run, monkeypatch, capsys):
    monkeypatch.setattr("helpers.max_profit", lambda *_: 1 / 0)
    space = run(MODELS["quadratic cost"])
    assert "ZeroDivisionError" in space["skipped"]["maximum profit"] and space["results"]["optimal path"].ok
    assert "Failed: maximum profit" in capsys.readouterr().out


def test_the_exercises_and_the_five_webs_do_not_need_the_worked_model(run):
    space = run(MODELS["no equilibrium, fixed effort"], until=None)
    assert "your web beside theirs" not in space["skipped"]
    satisfies = space["check"].satisfies
    assert [bool(satisfies(e, space["refutes"])) for e in (0, 0.34, 0.36, 0.8)] == [False, True, False, False]
    assert [bool(satisfies(p, space["pulses_pay"])) for p in (2.5, 4)] == [True, False]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rates": {"x": "r x (1 - x/K"}}, "rate of x.*not closed"),
        ({"rates": {"x": "rx (1 - x/K) - q E x"}}, "No value is given for rx.*product"),
        ({"rent": "price x E"}, "No value is given for price"),
        ({"values": {"r": "0,5", "K": 1, "q": 1}}, "value of r must be a number"),
        ({"values": None}, "Give values as a dict"),
        ({"values": "no_such_file.toml"}, "no parameter file"),
        ({"values": ("05_holling_and_host", "Z")}, "sets in that file are: A, B"),
        ({"start": [1, 2]}, "start has 2 entries"),
        ({"start": [-1]}, "negative"),
        ({"efforts": {"E": (60, 0)}}, "wrong order"),
        ({"efforts": {"F": (0, 1)}}, "F is in no rate"),
        ({"discount": "5%"}, "discount must be"),
        ({"horizon": 0}, "horizon must be"),
        ({"labels": ["fish"]}, "labels as a dict"),
        ({"folder": 3}, "folder in quotes"),
    ],
)
def test_a_slip_in_the_first_cell_gets_one_clear_error(run, change, cause):
    with pytest.raises(ValueError, match=f"Please mend the cell YOUR MODEL.*{cause}") as raised:
        run(MODELS["quadratic cost"] | change)
    assert raised.value.__suppress_context__


def test_the_readers_own_file_is_read_and_each_run_is_saved_apart(run, tmp_path):
    (tmp_path / "my fish.toml").write_text("r = 0.5\nK = 100\nq = 0.01\np = 2\nc = 0.4\nw = 0.04\nE = 10\n")
    earlier = tmp_path / "my report" / "run_1" / "ledger.md"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("my notes")
    claims = {"(3)": {"stocks": "K(1 - qE/r)", "J11": "-r"}}
    space = run(
        MODELS["quadratic cost"] | {"values": "my fish.toml", "folder": "my report", "claims": claims}
    )
    saved = tmp_path / "my report" / "run_2"
    assert earlier.read_text() == "my notes" and "saving" not in space["skipped"]
    assert all("differs" in (saved / f"ledger.{kind}").read_text("utf-8") for kind in ("md", "tex", "csv"))

    def rows(name):
        return list(csv.DictReader((saved / name).read_text("utf-8-sig").splitlines()))

    assert len(list(saved.glob("*.csv"))) == len(space["results"]) + 1
    assert [float(row["x"]) for row in rows("equilibria.csv")] == approx([0, 80])
    assert [float(row["E"]) for row in rows("optimal_path.csv")[:-1]] == approx(space["plan"].efforts[0])


def test_a_steady_state_that_pulses_beat_is_shown_as_rejected(run, capsys):
    worked = run({}, until="## The model, as it was read")
    case = {name: worked[name] for name in ("rates", "start", "rent", "efforts", "discount")}
    claims = {"(9)": {"state": "optimal steady state", "stocks": "38.80, 21.05, 6.58"}}
    space = run(case | {"values": worked["values"] | {"p1": 2.5}, "claims": claims})
    assert "Rejected: near this state" in capsys.readouterr().out
    (finding,) = space["results"]["ledger"]
    assert finding.verdict == "differs" and "second-order test" in finding.text
    assert "second-order test" in space["skipped"]["optimal steady state"]
