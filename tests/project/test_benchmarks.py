"""Each peer solves the problem that the helpers solve, and verdicts follow from the figures. No timing."""

import io
import math
import sys

import nbformat
import numpy as np
import pytest
from PIL import Image

from benchmarks import control, growth, lessons, problems, sliders, steady, sweeps
from benchmarks.__main__ import main
from benchmarks.measure import in_new_process, loosest, peak_megabytes
from benchmarks.report import Race, section
from helpers import Model, equilibria, plot, simulate
from helpers.plot.explore._explorer import EXPLORERS

EFFORTS = sweeps.grid(3)


def test_sweep_and_the_loop_agree_with_the_reference():
    truth = sweeps.reference(EFFORTS)
    assert abs(sweeps.ours(problems.model(), EFFORTS) - truth).max() < sweeps.BAR
    assert abs(sweeps.lsoda_loop(EFFORTS, 1e-9) - truth).max() < sweeps.BAR
    assert abs(sweeps.lsoda_loop(EFFORTS, 1e-3) - truth).max() > sweeps.BAR


@pytest.mark.parametrize("stacked", [sweeps.stacked_stocks, sweeps.stacked_logarithms])
def test_the_stacked_peers_agree_with_the_reference(stacked):
    truth = sweeps.reference(EFFORTS)
    assert abs(stacked(EFFORTS, 1e-9) - truth).max() < sweeps.BAR
    assert abs(stacked(EFFORTS, 1e-3) - truth).max() > sweeps.BAR


def test_diffrax_agrees_with_the_reference():
    pytest.importorskip("diffrax", reason="Diffrax comes with the bench extra")
    ends = sweeps.diffrax_solver("Tsit5")(EFFORTS, 1e-9)
    assert ends.dtype == np.float64 and abs(ends - sweeps.reference(EFFORTS)).max() < sweeps.BAR


def test_without_diffrax_its_row_is_skipped_with_the_reason(monkeypatch):
    monkeypatch.setitem(sys.modules, "diffrax", None)
    sweeps.diffrax_solver.cache_clear()
    for name, value in {"SIDE": 2, "in_new_process": lambda call: call()}.items():
        monkeypatch.setattr(sweeps, name, value)
    stacked, loop, skipped = sweeps.rows()
    assert "DOP853" in stacked["Peer"] and float(stacked["Peer's error"]) <= sweeps.BAR
    assert "LSODA" in loop["Peer"] and float(loop["Peer's error"]) <= sweeps.BAR
    assert skipped["Verdict"].startswith("skipped") and "diffrax" in skipped["Verdict"]


def test_multiple_shooting_finds_the_same_path():
    answer = control.ours()
    assert control.error(answer, control.peer(2, 1e-10)) < control.BAR
    assert control.error(answer, control.peer(1, 1e-3)) > control.BAR


def test_sympy_finds_the_same_equilibria():
    model, values = problems.model(), problems.EXAMPLE_1
    truth, answer = steady.reference(model, values), steady.ours(model, values)
    assert len(truth) > 4
    assert steady.error(answer, truth) < steady.BAR
    assert steady.error(steady.peer_for(model)(values), truth) < steady.BAR
    assert steady.error(answer[1:], truth) == math.inf
    assert steady.error([(point, -roots) for point, roots in answer], truth) > 0.1
    assert steady.is_lotka_volterra(model)
    assert not steady.is_lotka_volterra(Model({"x": "x*(1 - y/(1 + x))", "y": "y*(x - 1)"}))


def test_the_interactive_peer_draws_the_same_path():
    slider = {"E_1": plot.Slider("effort", 0, 100)}
    plot.explore_time_series(problems.model(), problems.EXAMPLE_1, sweeps.START, 10, slider)
    explorer = EXPLORERS.pop()
    calls = sliders.simulations(explorer, {"E_1": 40}, {})
    assert [call.values["E_1"] for call in calls] == [40]
    truths = [sliders.reference(calls[0])]
    assert sliders.error(simulate, calls, truths) < sliders.BAR
    assert sliders.error(sliders.lsoda(1e-8), calls, truths) < sliders.BAR
    assert sliders.error(sliders.lsoda(1e-3), calls, truths) > sliders.BAR
    controls, peer = sliders.interactive_peer(explorer)
    pictures = []
    for effort in (40, 80):
        controls["E_1"].value = effort
        pictures.append(peer.result)
    assert pictures[0] != pictures[1] and Image.open(io.BytesIO(pictures[0])).format == "PNG"


def test_a_lessons_explorers_and_model_are_found_in_its_kernel(tmp_path):
    source = """
from benchmarks import problems, sliders, steady
from helpers import plot, simulate
sliders.MOVES, steady.REPEATS = 2, 1
model, values, effort = problems.model(), problems.EXAMPLE_1, {"E_1": plot.Slider("effort", 0, 100)}
def prey(now):
    path = simulate(model, now, [1, 1, 1], [0, 1, 2])
    return {"prey": (path.t, path.y[0])}
plot.explore_curves(prey, values, effort, title="Run")
plot.explore_curves(lambda now: {"line": ([0, 1], now["E_1"])}, values, effort, title="Line")
"""
    path = tmp_path / "09_trial.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), path)
    tables = lessons.measure(path, ["sliders", "equilibria"])
    assert {name: [next(iter(row.values())) for row in rows] for name, rows in tables.items()} == {
        "lessons": ["09_trial"],
        "equilibria": ["`equilibria`, lesson 09"],
        "sliders": ["09: Run"],
        "other sliders": ["09: Line"],
    }


def test_every_subset_of_the_growing_community_coexists():
    assert len(equilibria(growth.community(5).model, {"r": 1, "E0": 0.2, "E1": 0.2})) == 2**5


def test_a_new_process_does_not_count_its_parents_memory():
    ballast = np.ones(25_000_000)
    assert 1 < in_new_process(peak_megabytes) < ballast.nbytes / 1e6 < peak_megabytes()


@pytest.mark.parametrize(
    ("seconds", "errors", "verdict"),
    [
        ((1, 5), (0, 0), "met"),
        ((1, 4.999), (0, 0), "MISSED"),
        ((1, 9), (2e-5, 0), "MISSED: our error is too large"),
        ((1, 9), (math.nan, 0), "MISSED: our error is too large"),
        ((1, 9), (0, 2e-5), "not compared: the peer's error is too large"),
    ],
)
def test_a_verdict_needs_both_speed_and_accuracy(seconds, errors, verdict):
    assert Race("work", "peer", seconds, errors, 1e-5, 5).row()["Verdict"] == verdict


def test_run_all_is_judged_on_time_and_on_memory():
    assert list(lessons.run_all_row("a", 31, 399).values()) == ["a", "31 s", "MISSED", "399 MB", "met"]
    assert list(lessons.run_all_row("a", 29, 401).values()) == ["a", "29 s", "met", "401 MB", "MISSED"]


def test_a_peer_gets_the_loosest_setting_that_is_accurate():
    assert loosest(lambda tolerance: 2 * tolerance, 5, [10, 3, 2, 1]) == (2, 4)
    assert loosest(lambda tolerance: 2 * tolerance, 1, [10, 3]) == (3, 6)


def test_tables_are_markdown():
    table = "### T\n\n| a | b |\n| --- | --- |\n| x\\|y |  |\n|  | 2 |\n"
    assert section("T", [{"a": "x|y"}, {"b": "2"}]) == table


def test_an_unknown_row_is_refused_with_the_choices(capsys):
    with pytest.raises(SystemExit):
        main(["swep"])
    assert "no row 'swep'. The rows are: sweep, sliders" in capsys.readouterr().err
