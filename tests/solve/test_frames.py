"""Every solver's result gives all its numbers, unrounded. Expected values are the logistic model's own."""

import numpy as np
import pytest
from pytest import approx

from helpers import (
    Fishery,
    Model,
    bifurcations,
    equilibria,
    global_stability,
    max_profit,
    open_access,
    optimal_path,
    optimal_steady_states,
    review,
    simulate,
    sweep,
)

MODEL = Model({"x": "x (1 - x/K) - E x"})
FISHERY = Fishery(MODEL, "(x - 1/7) E", {"E": (0, 2)})
VALUES = {"K": 1, "E": 1 / 3}


def test_equilibria():
    found = equilibria(Model({"x": "x (1 - x - y)", "y": "y (3 x - 1)"}), {})
    frame = found.to_frame()
    assert frame["x"].tolist() == approx([0, 1, 1 / 3], abs=1e-15)
    assert frame["stability"].tolist() == ["saddle", "saddle", "stable"]
    assert frame["real part 2"][2] == approx(-1 / 6, rel=1e-14)
    assert frame["imaginary part 1"][2] == approx(23**0.5 / 6, rel=1e-14)
    assert found[2].to_frame().iloc[0].tolist() == frame.iloc[2].tolist()


def test_a_path_has_every_time():
    frame = simulate(MODEL, {"K": 1, "E": 0}, [0.1], 10).to_frame()
    assert list(frame) == ["t", "x"] and len(frame) == 501
    assert frame["x"].to_numpy() == approx(1 / (1 + 9 * np.exp(-frame["t"].to_numpy())), rel=1e-8)


def test_a_sweep_has_a_row_for_each_member_with_what_sets_it_apart():
    efforts = np.array([[0.1], [0.2], [0.3]])
    result = sweep(MODEL, {"K": 1, "E": efforts}, [[0, 0.5]], 100)
    efforts[:] = 9
    frame = result.to_frame()
    assert list(frame) == ["E", "start of x", "x", "ok"] and frame["ok"].all()
    assert frame["E"].tolist() == [0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert frame["start of x"].tolist() == [0, 0.5] * 3
    assert frame["x"].tolist() == approx([0, 0.9, 0, 0.8, 0, 0.7], rel=1e-5)
    assert len(sweep(MODEL, VALUES, [0.5], 1).to_frame()) == 1


def test_a_diagram_has_every_point_of_every_branch():
    diagram = bifurcations(MODEL, VALUES, "E", (0, 2))
    frame = diagram.to_frame()
    assert len(frame) == sum(len(branch.values) for branch in diagram.branches)
    fished = frame[frame["branch"] == 1]
    assert fished["x"].to_numpy() == approx(1 - fished["E"].to_numpy(), abs=1e-9)
    assert fished["x"].tolist() == diagram.branches[1].to_frame()["x"].tolist()
    assert frame[frame["kind"] == "branch"]["E"].tolist() == approx([1, 1])
    assert diagram.points[0].to_frame().iloc[0].tolist() == [approx(1), 0, "branch"]


def test_policies():
    best = max_profit(FISHERY, VALUES).to_frame()
    assert best.iloc[0].tolist() == [approx(4 / 7), approx(3 / 7), approx(9 / 49), "stable", "fishing"]
    assert open_access(FISHERY, VALUES).to_frame()["x"][0] == approx(1 / 7, rel=1e-12)
    patient = optimal_steady_states(FISHERY, VALUES, 0).to_frame()
    assert patient["shadow price of x"].tolist() == approx([1 - (1 / 7) / (4 / 7)], rel=1e-9)


def test_an_optimal_path_has_every_interval():
    path = optimal_path(FISHERY, VALUES, [0.1], 10, intervals=40)
    frame = path.to_frame()
    assert list(frame) == ["t", "x", "E", "shadow price of x", "switching function of E", "present value"]
    assert frame["x"].tolist() == path.y[0].tolist()
    assert frame["E"].tolist()[:-1] == path.efforts[0].tolist() and np.isnan(frame["E"][40])
    assert (frame["x"][22], frame["E"][22]) == approx((4 / 7, 3 / 7), rel=1e-2)


def test_a_certificate():
    frame = global_stability(MODEL, VALUES).to_frame()
    assert frame.iloc[0].tolist() == ["x", approx(2 / 3, rel=1e-15), 1]


def test_a_ledger():
    frame = review("A sheet", {"(1)": {"stocks": "0.70"}}, MODEL, VALUES).to_frame()
    assert frame.loc[0, ["Where", "Verdict", "Basis"]].tolist() == [
        "(1), stocks",
        "differs",
        "printed digits",
    ]


@pytest.mark.parametrize(
    ("solve", "column"),
    [
        (lambda model: equilibria(model, {"E": 0}), "real part 1"),
        (lambda model: bifurcations(model, {}, "E", (0, 0.5)), "kind"),
        (lambda model: global_stability(model, {"E": 0}), "weight"),
        (lambda model: open_access(Fishery(model, "E x", {"E": (0, 0.5)}), {}), "status of E"),
    ],
)
def test_an_empty_result_keeps_its_columns(solve, column):
    frame = solve(Model({"x": "1 + x - E x"})).to_frame()
    assert frame.empty and column in frame


def test_a_species_keeps_its_name_when_a_heading_would_clash():
    frame = simulate(Model({"t": "1", "t_": "2"}), {}, [5, 0], [0, 1]).to_frame()
    assert frame.iloc[1].to_dict() == approx({"t__": 1, "t": 6, "t_": 2})
