"""sweep against closed forms, simulate and an independent integrator."""

import subprocess
import sys
import threading
import tracemalloc

import nbformat
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from helpers._engine.ode import members
from helpers.model import Model
from helpers.solve.simulate import simulate
from helpers.solve.sweep import sweep

pytestmark = pytest.mark.filterwarnings("error")

LOGISTIC = Model({"x": "r*x*(1 - x/K)"})
WEBS = {
    "Lotka-Volterra": Model({"x": "x*(r - x - a*y)", "y": "k*y*(b*x - 0.3 - 0.1y)"}),
    "Holling": Model({"x": "x*(r - x) - a*x*y/(0.5 + x)", "y": "k*y*(b*x/(0.5 + x) - 0.3 - 0.1y)"}),
    "ratio": Model({"x": "x*(r - x) - a*x*y/(x + y)", "y": "k*y*(b*x/(x + y) - 0.3)"}),
    "quota and inflow": Model({"x": "x*(r - x - a*y) - 0.2 + 0.3y", "y": "k*(y*(b*x - 0.3 - y) + 0.01)"}),
}


def random_members(count):
    """Return values and starts, with some members stiff and some lacking a species."""
    rng = np.random.default_rng(7)
    values = {name: rng.uniform(0.5, 2, count) for name in "rab"} | {"k": rng.choice([1, 1, 1e4], count)}
    return values, rng.uniform(0.1, 2, (2, count)) * (rng.random((2, count)) > 0.1)


def member(values, index):
    return {name: value[index] for name, value in values.items()}


def test_values_and_starts_broadcast():
    r, size, share = np.array([0.5, 1, 2, 3]), np.array([[1e-3], [1], [1e6]]), np.array([[[0.01]], [[3]]])
    result = sweep(LOGISTIC, {"r": r, "K": size, "unused": np.ones(7)}, [share * size], 2)
    assert result.y.shape == (1, 2, 3, 4) and result.ok.shape == (2, 3, 4) and result.ok.all()
    np.testing.assert_allclose(result.y[0], size / (1 + (1 / share - 1) * np.exp(-2 * r)), rtol=2e-6)


def test_one_member_no_members_and_no_time():
    one = sweep(LOGISTIC, {"r": 1, "K": 1}, [0.5], 1)
    assert one.ok.shape == () and one.ok and one.y == pytest.approx([1 / (1 + np.exp(-1))])
    none = sweep(LOGISTIC, {"r": [], "K": 1}, [0.5], 1)
    assert none.y.shape == (1, 0) and "0 runs" in repr(none) and "1 run." in repr(one)
    assert sweep(LOGISTIC, {"r": 1, "K": 1}, [[0.1, 0.3]], 0).y.tolist() == [[0.1, 0.3]]


def test_a_map_over_two_efforts_is_within_1e_5():
    """Example 1 of PapaRao, Lakshmi Narayan and Bathul's model with a competitor to both species."""
    rates = {
        "x": "x*(1.5 - 0.01*E1 - 0.1x - 0.3y - 0.01z)",
        "y": "y*(2.65 - 0.01*E2 + 0.3x - 0.2y - 0.2z)",
        "z": "z*(3.45 - 0.01x - 0.2y - 0.2z)",
    }
    e1, e2 = (grid.ravel() for grid in np.meshgrid(*[np.linspace(0, 100, 100)] * 2))
    r = np.array([1.5 - 0.01 * e1, 2.65 - 0.01 * e2, 3.45 + 0 * e1])
    a = np.array([[0.1, 0.3, 0.01], [-0.3, 0.2, 0.2], [0.01, 0.2, 0.2]])

    def all_rates(t, x):
        return x * (r - a @ x.reshape(3, -1)).ravel()

    start = np.repeat([10.0, 8, 25], len(e1))
    expected = solve_ivp(all_rates, (0, 50), start, "DOP853", [50], rtol=1e-11, atol=1e-30).y.reshape(3, -1)
    assert np.abs(sweep(Model(rates), {"E1": e1, "E2": e2}, [10, 8, 25], 50).y - expected).max() < 1e-5


@pytest.mark.parametrize("name", WEBS)
def test_each_member_agrees_with_simulate(name):
    values, start = random_members(24)
    result = sweep(WEBS[name], values, start, 15)
    ends = np.array([simulate(WEBS[name], member(values, i), start[:, i], 15).y[:, -1] for i in range(24)]).T
    assert result.ok.all() and not np.signbit(result.y).any()
    np.testing.assert_allclose(result.y, ends, rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("name", WEBS)
def test_a_member_depends_on_neither_its_neighbours_nor_the_chunks(name, monkeypatch):
    values, start = random_members(24)
    together = sweep(WEBS[name], values, start, 5).y
    chosen = np.array([17, 3, 20, 8, 9])
    apart = sweep(WEBS[name], member(values, chosen), start[:, chosen], 5).y
    np.testing.assert_allclose(apart, together[:, chosen], rtol=1e-10)
    monkeypatch.setattr(members, "_CHUNK", 14)
    np.testing.assert_allclose(sweep(WEBS[name], values, start, 5).y, together, rtol=1e-10)


def test_units_change_nothing():
    model = Model({"x": "(x*(1 - x/u - y/v) - h*u)/d", "y": "y*(2x/u - 0.5)/d"})
    u, v, h = np.array([[1], [1e-3], [1e6]]), np.array([[1], [1e6], [1e-3]]), np.linspace(-0.1, 0.2, 7)
    ends = [sweep(model, {"u": u, "v": v, "h": h, "d": d}, [u, v / 2], 10 * d).y / [u, v] for d in (1, 1e4)]
    np.testing.assert_allclose(ends, np.broadcast_to(ends[0][:, :1], (2, 2, 3, 7)), atol=1e-6)


def test_stiff_and_exploding_members_neither_spoil_nor_stall_the_rest(monkeypatch):
    monkeypatch.setattr(members, "_MAX_STEPS", 1000)
    r, size = np.array([1, 1e9, 1, 100, 2]), np.array([1, 3, -1, 1e300, 0])
    result = sweep(LOGISTIC, {"r": r, "K": size}, [0.5], 5)
    assert result.ok.tolist() == [True, True, False, False, False]
    np.testing.assert_allclose(result.y[0], [1 / (1 + np.exp(-5)), 3, np.nan, np.nan, np.nan], rtol=1e-6)
    assert "Left out: 3" in repr(result)


@pytest.mark.parametrize("speed", [1, 1e6])
def test_a_sweep_of_stiff_members_takes_few_steps(speed, monkeypatch):
    """Toaha et al.'s Example 1, whose fastest rate is about 25, with its prey fished."""
    monkeypatch.setattr(members, "_MAX_STEPS", 400)
    rates = {
        "x": "x*(2 - E - 0.0001x - 0.003y - 0.004z)",
        "y": "k*y*(-0.05 + 0.002x - 0.2y)",
        "z": "k*z*(-0.04 + 0.001x - 0.1z)",
    }
    effort = np.linspace(0, 1.5, 50)
    result = sweep(Model(rates), {"E": effort, "k": speed}, [1000, 10, 10], 200)
    a = [[0.0001, 0.003, 0.004], [-0.002, 0.2, 0], [-0.001, 0, 0.1]]
    expected = np.linalg.solve(a, np.broadcast_arrays(2 - effort, -0.05, -0.04))
    np.testing.assert_allclose(result.y, expected, rtol=1e-6)


def test_blow_up_is_found_on_the_right_side_of_the_end():
    start = np.array([0, 0.5, 0.99, 1.01, 50])
    result = sweep(Model({"x": "x^2"}), {}, [start], 1)
    np.testing.assert_array_equal(result.ok, start < 1)
    np.testing.assert_allclose(result.y[0, :3], start[:3] / (1 - start[:3]), rtol=1e-4)


@pytest.mark.parametrize(
    ("rates", "start", "t_end", "expected"),
    [
        ({"x": "x*(1 - x) - 0.3"}, [[0, 0.5, 2]], 50, [0, 0, 0]),
        ({"x": "s - 2", "s": "1"}, [[0, 1, 1.99, 3], 0], 5, [4.5, 4.5, 4.5, 5.5]),
        ({"x": "1 - x"}, [[0, 2]], 1, [1 - 1 / np.e, 1 + 1 / np.e]),
        ({"x": "x*(s - 100)", "s": "1"}, [[0, 1e-300, 2], 0], 200, [0, 1e-300, 2]),
        ({"x": "-1/x"}, [[0, 1, 3]], 4, [0, 0, 1]),
        ({"x": "-sqrt(x)"}, [[0, 1, 9]], 4, [0, 0, 1]),
        ({"x": "x*log(5/x)"}, [[0, 1e-300]], 40, [0, 5]),
        ({"x": "x*(1 - x/y)", "y": "y*(1 - y)"}, [0.5, [0, 1]], 30, [0, 1]),
        ({"x": "-x/(x + y)", "y": "y"}, [[1, 3], 0], 2, [0, 1]),
        ({"x": "1/(1 - x)"}, [[0, 3]], 1, [np.nan, 1 + np.sqrt(2)]),
        ({"x": "x*(1 - x)^1.5"}, [[1, 2]], 1, [1, np.nan]),
    ],
)
def test_zero_and_singular_rates_follow_the_rules_of_simulate(rates, start, t_end, expected):
    result = sweep(Model(rates), {}, start, t_end)
    np.testing.assert_allclose(result.y[0], expected, rtol=2e-5)
    np.testing.assert_array_equal(result.ok, np.isfinite(expected))


def test_a_member_that_outruns_its_budget_is_not_ok(monkeypatch):
    monkeypatch.setattr(members, "_MAX_STEPS", 400)
    result = sweep(Model({"x": "k*x*(1 - y)", "y": "k*y*(x - 1)"}), {"k": [1, 1e6]}, [2, 1], 10)
    assert result.ok.tolist() == [True, False]


@pytest.mark.parametrize("speed", [30, 1e3, 1e6])
def test_a_rare_species_invades_at_the_right_time(speed):
    """Until it is common, it changes nothing that the control of error looks at."""
    start = np.array([1e-20, 1e-100, 1e-300])
    for t_end in (1 - np.log(start)) / speed:
        expected = 1 / (1 + np.exp(-np.log(start) - speed * t_end))
        np.testing.assert_allclose(sweep(LOGISTIC, {"r": speed, "K": 1}, [start], t_end).y[0], expected, 2e-6)


def test_a_fast_species_dips_deep_and_recovers():
    """With x logistic from 1/10, y is back at its start when x is 9/10. At its lowest it is 1e-2218."""
    model = Model({"x": "x*(1 - x)", "y": "k*y*(x - 1/2)"})
    result = sweep(model, {"k": [1, 100, 1e4]}, [0.1, 1], 2 * np.log(9))
    np.testing.assert_allclose(result.y[1], 1, rtol=1e-5)


def test_a_long_cycle_conserves_its_integral():
    x, y = sweep(Model({"x": "x*(1 - y)", "y": "y*(x - 1)"}), {}, [[1.01, 2, 10], 1], 300).y
    start = np.array([1.01, 2, 10])
    np.testing.assert_allclose(x - np.log(x) + y - np.log(y), start - np.log(start) + 1, rtol=1e-4)


@pytest.mark.parametrize("day", [1e-90, 1e90])
def test_the_unit_of_time_does_not_matter_to_a_series(day):
    result = sweep(LOGISTIC, {"r": 1 / day, "K": 1 / day}, [0.5 / day], 3 * day)
    np.testing.assert_allclose(result.y * day, 1 / (1 + np.exp(-3)), rtol=1e-6)


def test_an_interruption_leaves_no_thread_at_work(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(members, "series_round", interrupted)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        sweep(LOGISTIC, {"r": np.ones(100_000), "K": 1}, [0.5], 1)
    assert threading.active_count() == before


def peak_memory(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_is_a_small_multiple_of_the_result():
    r = np.linspace(1, 2, 500_000)
    assert peak_memory(lambda: sweep(LOGISTIC, {"r": r, "K": 1}, [0.5], 0.1)) < 10 * r.nbytes


def test_too_many_members_are_refused_before_any_are_allocated():
    axis = np.ones(100_000)

    def refused():
        with pytest.raises(ValueError, match="limit is 2,000,000"):
            sweep(LOGISTIC, {"r": axis, "K": axis[:, None]}, [axis[:, None, None]], 1)

    assert peak_memory(refused) < 1e6


@pytest.mark.parametrize(
    ("values", "start", "t_end", "words"),
    [
        ({"r": [1, 2], "K": [1, 2, 3]}, [1], 1, r"r has shape \(2,\)"),
        ({"r": [1, np.nan], "K": 1}, [1], 1, "r is NaN"),
        ({"r": 1}, [1], 1, "No value is given for K"),
        ({"r": 1, "K": 1}, [[1, -1]], 1, "negative"),
        ({"r": 1, "K": 1}, [1, 1], 1, "2 entries"),
        ({"r": 1, "K": 1}, [1], -1, "end time"),
        ({"r": 1, "K": 1}, [1], [1, 2], "one number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(values, start, t_end, words):
    with pytest.raises(ValueError, match=words):
        sweep(LOGISTIC, values, start, t_end)


def test_the_table_is_rounded_and_hides_a_vanished_stock():
    lines = repr(sweep(LOGISTIC, {"r": [-1, 1, 1], "K": [1, 1 / 3, 2]}, [0.5], 107)).splitlines()
    assert lines[1].split() == ["x", "nearly", "0", "0.3333", "2"]
    assert lines[2] == "End stocks of 3 runs."


def test_the_progress_bar_changes_nothing_that_nbval_compares(tmp_path):
    """The stored output has no bar. The cell counts its displays, for short work and for long."""
    source = """
from IPython.utils.capture import capture_output
from helpers.model import Model
from helpers._engine.ode import progress as _progress
from helpers.solve.sweep import sweep

def work():
    sweep(Model({"x": "x*(1 - x)"}), {}, [0.1], 10)

def shown():
    with capture_output() as captured:
        work()
    return len(captured.outputs)

print(shown())
_progress._DELAY = 0
work()
print(shown())
"""
    output = nbformat.v4.new_output("stream", name="stdout", text="0\n1\n")
    cell = nbformat.v4.new_code_cell(source, execution_count=1, outputs=[output])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "bar.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "bar.ipynb"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout
