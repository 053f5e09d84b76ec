"""How lesson 06 reads its two cells, runs a step and saves."""

import csv
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from helpers import Model
from tests.notebooks.conftest import LESSON
from tests.notebooks.own_models import LOGISTIC, MODELS

READ = "## The ledger"  # the first heading after the model has been read
LEDGER = "## Equilibria and stability"
PROSE = "\n".join(cell.source for cell in LESSON.cells if cell.cell_type == "markdown")
ALONE = {"rates": {"x": "r x (1 - x/K) - q E x"}, "values": LOGISTIC | {"E": 10}, "start": [50]}


def test_just_two_cells_are_tagged_and_both_come_before_the_analysis():
    tags = [cell.metadata.get("tags") for cell in LESSON.cells if cell.cell_type == "code"]
    assert tags[:3] == [None, ["your-model"], ["your-paper"]] and not any(tags[3:])


def test_the_ledger_waits_for_no_other_step(run):
    assert list(run({}, until=LEDGER)["results"]) == ["ledger"]


def test_the_latex_in_the_instructions_can_be_pasted(run):
    case = {}
    exec(re.search(r"(?s)```python(.*?)```", PROSE)[1], case)
    values = dict.fromkeys(["r", "K", "α", "β", "b", "m", "q", "E"], 1)
    model = run({"rates": case["rates"], "values": values, "start": [1, 1]}, until=READ)["model"]
    typed = Model({"x": "r x (1 - x/K) - α x y/(b + x)", "y": "β x y/(b + x) - m y - q E y"})
    assert str(model.rates).replace("alpha", "α").replace("beta", "β") == str(typed.rates)


def test_the_words_in_the_table_of_claims_are_checked(run):
    """At the state with both species the Jacobian is [[-1/2, -1/2], [1/2, 0]]. The catch is E(1/2 - E)."""
    case = {"rates": {"x": "x(1 - x - y)", "y": "y(x - m - E)"}, "values": {"m": 0.5}, "start": [1, 1]}
    claims = {
        "(1)": {"stocks": r"\bar{x} = m + E, \bar{y} = 1 - m - E", "stability": "stable focus"},
        "(2)": {"stocks": "y* = 0.50, x* ≈ 0.50", "trace": "tr J < 0", "determinant": "0.250"},
        "(3)": {"MSY": r"\frac{(1 - m)^2}{4}", "MEY": "0.1250"},
        "(4)": {"state": "MSY", "catch": "0.0625"},
    }
    space = run(case | {"rent": "2 E y", "efforts": {"E": (0, 1)}, "claims": claims}, until=LEDGER)
    assert [finding.verdict for finding in space["results"]["ledger"]] == ["holds"] * 8


def test_names_that_run_together_are_split_and_shown(run, capsys):
    case = ALONE | {"rates": {"x": "rx(1 - x/K) - qEx"}, "rent": "(pqx - c)E", "efforts": {"E": (0, 60)}}
    space = run(case | {"values": LOGISTIC}, until=READ)
    assert space["model"].rates == Model(ALONE["rates"]).rates
    shown = capsys.readouterr().out
    assert all(shown.count(f"is read as {names}.") == 1 for names in ("r·x", "q·E·x", "p·q·x"))


def test_a_frozen_season_is_said_once_and_raises_no_warning(run, capsys):
    case = {"rates": {"x": "x(1 - x) - 0.1(1 + sin(t))"}, "values": {"t": 0}, "start": [1]}
    space = run(case, until="### Seasons")
    assert capsys.readouterr().out.count("freezes the season") == 1
    assert not any("Python" in why for why in space["skipped"].values())


def test_series_are_read_by_label(run):
    case = {"rates": {"x": "rx - xy", "y": "xy - my"}, "values": pd.Series({"m": 2, "r": 3})}
    space = run(case | {"start": pd.Series({"y": 5, "x": 50})}, until=READ)
    assert space["numbers"] == {"m": 2, "r": 3} and list(space["stocks"]) == [50, 5]


@pytest.mark.parametrize(
    ("change", "cause", "varied"),
    [
        ({"rent": "q E x", "vary": "E"}, "a rent, but no efforts", {"E": (5, 20)}),
        ({"efforts": {"E": (0, 60)}}, "efforts, but no rent", {"E": (0, 60)}),
        ({"vary": {"r": (0.01, 1)}}, "no rent and no efforts", {"r": (0.01, 1)}),
    ],
)
def test_the_policy_steps_are_skipped_once(run, capsys, change, cause, varied):
    space = run(ALONE | change)
    assert cause in space["skipped"]["harvesting policy"]
    others = {"ledger", "phase portrait", "map of survivors", "saving"}
    assert space["skipped"].keys() - others == {"harvesting policy"}
    assert capsys.readouterr().out.count("Skipped: ") == len(space["skipped"])
    assert {name: space["results"][f"bifurcations in {name}"].span for name in varied} == varied


def test_the_worked_rent_is_kept_only_for_the_same_catches(run):
    worked = run({}, until=READ)
    variation = run({"rates": worked["rates"] | {"x": "r x (1 - x/K) - a x y"}}, until=READ, keep=True)
    assert variation["fishery"].rent == worked["fishery"].rent and variation["model"].label("x") == "kelp"
    assert "rent is still that of the worked model" in variation["notes"][0]

    # Every name in the worked rent has a value here too, but the fleets fish other species.
    rates = {"x": "x(1 - x - y - q1 E1)", "y": "y(x - z - q2 E2)", "z": "z(y - d)"}
    other = run({"rates": rates}, until=READ, keep=True)
    assert other["fishery"] is None and not other["fleets"] and other["model"].label("x") == "x"
    assert other["notes"] == ["Left over from the worked model, and set aside: rent, efforts, labels."]


def test_a_misspelt_effort_is_pointed_out(run):
    case = MODELS["quota"] | {"values": {"r": 0.4, "K": 1000, "h": 75}}
    caption = run(case, until=READ)["caption"]
    assert "for want of a value: H." in caption and "not used: h." in caption


def test_a_solver_that_breaks_costs_only_its_own_step(run, monkeypatch, capsys):
    monkeypatch.setattr("helpers.max_profit", lambda *_: 1 / 0)
    space = run(MODELS["quadratic cost"])
    assert "ZeroDivisionError" in space["skipped"]["maximum profit"] and space["results"]["optimal path"].ok
    assert "Failed: maximum profit" in capsys.readouterr().out


def test_a_librarys_value_error_is_a_failure_and_a_refusal_is_a_skip(run, capsys):
    space = run(ALONE, until=READ)
    path = space["simulate"](space["model"], space["numbers"], [1], 1)
    calls = {
        "numpy": lambda: np.stack([]),
        "python": lambda: float("much"),
        "within helpers": lambda: replace(path, y=np.ones((2, 3))).table(),  # zip raises it
        "refused": lambda: space["equilibria"](space["model"], {}),
    }
    for name, call in calls.items():
        with space["step"](name):
            call()
    said = re.findall(r"(Failed|Skipped): ([a-z ]+)\.", capsys.readouterr().out)
    assert [outcome for outcome, _ in said] == ["Failed", "Failed", "Failed", "Skipped"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rates": {"x": "r x (1 - x/K"}}, "rate of x.*not closed"),
        ({"rates": {"x": "rs x (1 - x/K) - q E x"}}, "No value is given for rs.*product"),
        ({"rates": {"x": "r x - qEx"}, "values": {"r": 1, "q": 1, "qE": 1}}, "qEx may be"),
        ({"rates": "\frac{dx}{dt} = rx - qEx"}, "backslash of LaTeX was lost"),
        ({"rates": {"x": "r x (1 - x(t - τ)/K) - q E x"}}, "delay"),
        ({"rates": {"x": "r x (1 - x/K) - q E x (1 + sin(t))"}}, "needs a clock"),
        ({"values": pd.Series([1, 2], ["r", "r"])}, "given twice"),
        ({"efforts": ["E"]}, "efforts as a dict"),
        ({"vary": ["p"]}, "p, which is not a parameter of the rates"),
        ({"vary": {"K": 50}}, "range of K as two numbers"),
        ({"vary": 3}, "vary as a dict"),
        ({"rent": "price x E"}, "No value is given for price"),
        ({"values": {"r": "0,5", "K": 1, "q": 1}}, "value of r must be a number"),
        ({"values": 3}, "Give values as a dict"),
        ({"values": None}, "No value is given for K"),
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
    claims = {"=(3)": {"stocks": "K(1 - qE/r)", "J11": "-r"}}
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
    assert rows("optimal_path.csv")[-1]["E"] == ""
    assert [float(row["x"]) for row in rows("path.csv")] == approx(space["path"].y[0], rel=1e-14)
    assert len(rows("bifurcations_in_E.csv")) == sum(len(one.values) for one in space["diagram"].branches)
    assert all(row["Where"].startswith("'=(3)") for row in rows("ledger.csv"))
