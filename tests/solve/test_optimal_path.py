"""Optimal paths, against closed forms, published values and SciPy's integrator."""

import io
import math
import operator
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, redirect_stderr
from pathlib import Path

import casadi
import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy.integrate import quad, solve_ivp

import helpers
from helpers._engine.control import refine
from helpers._engine.formulas import compiled
from helpers.model import Fishery, Model
from helpers.solve.optimal_path import optimal_path

pytestmark = pytest.mark.filterwarnings("error")

LOGISTIC = Model({"x": "r*x*(1 - x/K) - q*E*x"})
CLARK = Fishery(LOGISTIC, "(p*q*x - c)*E", {"E": (0, 1)})
VALUES = {"r": 1, "K": 1, "q": 1, "p": 5, "c": 1}
QUOTA = Fishery(Model({"x": "x*(1 - x) - h"}), "h", {"h": (0, 1)})

# Example 2 of PapaRao, Lakshmi Narayan and Bathul's model with a competitor to both, with our prices.
TWO_FLEETS = Fishery(
    Model(
        {
            "x": "x*(1 - 0.2*x - 0.1*y - 0.1*z - 0.01*E1)",
            "y": "y*(1 + 0.1*x - 0.2*y - 0.1*z - 0.01*E2)",
            "z": "z*(1.5 - 0.1*x - 0.2*y - 0.2*z)",
        }
    ),
    "(2*x - 1)*E1 + (y - 2)*E2",
    {"E1": (0, 50), "E2": (0, 50)},
)

# Example 2 of Toaha, Abu Hassan, Ismail and Leong: stocks of 2e4 and rates of up to 60.
STIFF = Fishery(
    Model(
        {
            "x": "x*(2 - 0.0001*x - 0.003*y - 0.004*z)",
            "y": "y*(-0.05 + 0.002*x - 0.2*y - Ey)",
            "z": "z*(-0.04 + 0.001*x - 0.1*z - Ez)",
        }
    ),
    "(y - 0.5)*Ey + (z - 0.5)*Ez - 10",
    {"Ey": (0, 60), "Ez": (0, 60)},
)


def golden_rule(discount):
    """Clark's optimal stock for VALUES, whose break-even stock is 0.2."""
    b = 1.2 - discount
    return (b + math.sqrt(b**2 + 1.6 * discount)) / 4


def resimulate(path, values, discount):
    """Return the stocks and present value that SciPy finds for a path's efforts."""
    fishery = path.fishery
    flow = compiled(
        (*fishery.model.rates, fishery.rent), (*fishery.model.states, *fishery.efforts, *fishery.parameters)
    )
    numbers = [values[str(symbol)] for symbol in fishery.parameters]

    def rates(t, state, efforts):
        *growth, rent = flow(*state[:-1], *efforts, *numbers)
        return [*growth, math.exp(-discount * t) * rent]

    states = [np.append(path.y[:, 0], 0)]
    for begin, end, efforts in zip(path.t[:-1], path.t[1:], path.efforts.T, strict=True):
        run = solve_ivp(rates, (begin, end), states[-1], "LSODA", args=(efforts,), rtol=1e-10, atol=1e-14)
        states.append(run.y[:, -1])
    return np.transpose(states)[:-1], states[-1][-1]


def assert_reproduced(path, values, discount):
    assert path.ok, path.message
    stocks, value = resimulate(path, values, discount)
    assert path.value == pytest.approx(value, rel=2e-6)
    assert (abs(path.y - stocks) <= 2e-4 * stocks.max(axis=1, keepdims=True)).all()
    assert path.y.min() >= 0


def assert_pontryagin(path, tolerance):
    """Each switching function is zero, or its effort is at the bound that its sign calls for."""
    low, high = np.array(path.fishery.bounds, dtype=float).T[:, :, None]
    assert ((low <= path.efforts) & (path.efforts <= high)).all()
    level = (path.efforts - low) / (high - low)
    assert level[path.switching > tolerance] == pytest.approx(1, abs=1e-4)
    assert level[path.switching < -tolerance] == pytest.approx(0, abs=1e-4)


@pytest.fixture(scope="module")
def two_fleets():
    return optimal_path(TWO_FLEETS, {}, (1, 3, 4), 100, 0.05)


def test_lotka_volterra_fishing_benchmark():
    """The mintOC library gives 1.34408, and 200 equal intervals give 1.34418."""
    model = Model({"x": "x - x*y - 0.4*x*w", "y": "-y + x*y - 0.2*y*w"})
    fishery = Fishery(model, "-(x - 1)^2 - (y - 1)^2", {"w": (0, 1)})
    path = optimal_path(fishery, {}, (0.5, 0.7), 12)
    assert -path.value == pytest.approx(1.34408, abs=1e-4)
    assert -path.value == pytest.approx(1.34418, abs=5e-6)
    assert -optimal_path(fishery, {}, (0.5, 0.7), 12, intervals=1500).value == pytest.approx(
        1.34408, abs=1e-5
    )
    assert_reproduced(path, {}, 0)
    assert_pontryagin(path, 1e-4)


def test_two_fleets_run_along_the_optimal_steady_state(two_fleets):
    path = two_fleets
    assert path.value == pytest.approx(428.0, abs=0.02)
    assert abs(path.y[:, 80:120].T - (1.22484, 3.01023, 3.87735)).max() < 1e-5
    assert abs(path.efforts[:, 80:120].T - (6.62734, 13.27033)).max() < 1e-5
    assert path.t == pytest.approx(np.arange(201) / 2)
    assert path.y.shape == path.shadow_prices.shape == (3, 201)
    assert path.efforts.shape == path.switching.shape == (2, 200)
    assert "local" in path.message and "unstable" not in path.message
    assert_reproduced(path, {}, 0.05)


def test_switching_functions_have_the_sign_of_their_bang_arcs(two_fleets):
    path = two_fleets
    assert (path.efforts[0, :4] == 0).all() and (path.switching[0, :4] < -1e-3).all()
    assert (path.efforts[:, -1] == 50).all() and (path.switching[:, -1] > 1e-3).all()
    assert_pontryagin(path, 1e-6)


def test_switching_is_the_mean_of_the_derivative_of_the_hamiltonian():
    path = optimal_path(CLARK, VALUES, [0.1], 8, 0.3, intervals=400)
    x, price = path.y[0], path.shadow_prices[0]
    derivative = 5 * x - 1 - price * x
    assert path.switching[0] == pytest.approx((derivative[1:] + derivative[:-1]) / 2, abs=5e-4)


@pytest.mark.parametrize("start", [0.1, 1.0])
def test_most_rapid_approach(start):
    """Clark's solution: no effort or full effort until the golden-rule stock, which is then held."""
    discount, target = 0.5, golden_rule(0.5)
    if start < target:
        arrival, earned = math.log(target * (1 - start) / (start * (1 - target))), 0
    else:
        arrival = 1 / target - 1  # at full effort, x = 1/(1 + t)
        earned = quad(lambda t: math.exp(-discount * t) * (5 / (1 + t) - 1), 0, arrival)[0]
    value = earned + math.exp(-discount * arrival) * (5 * target - 1) * (1 - target) / discount
    path = optimal_path(CLARK, VALUES, [start], 36, discount, intervals=720)
    assert path.value == pytest.approx(value, rel=1e-4)
    assert (path.efforts[0, path.t[1:] < arrival - 0.1] == (start > target)).all()
    held = (path.t > arrival + 1) & (path.t < 32)
    assert path.y[0, held] == pytest.approx(target, abs=1e-5)
    assert path.efforts[0, held[:-1]] == pytest.approx(1 - target, abs=1e-3)
    assert path.shadow_prices[0, held] == pytest.approx(5 - 1 / target, rel=1e-4)
    assert path.shadow_prices[0, -1] == 0


def test_the_singular_arc_stays_level_when_rent_is_discounted_to_nothing():
    path = optimal_path(CLARK, VALUES, [1], 100, 2)  # the last discount factor is 1e-87
    assert path.efforts[0, 30:170] == pytest.approx(1 - golden_rule(2), abs=1e-4)
    assert path.shadow_prices[0, 30:170] == pytest.approx(5 - 1 / golden_rule(2), rel=1e-3)
    assert path.efforts[0, -1] == pytest.approx(1, abs=1e-4)


def test_a_costless_fleet_that_discounts_faster_than_the_stock_grows_never_lets_up():
    path = optimal_path(Fishery(LOGISTIC, "E*x", {"E": (0, 3)}), VALUES, [1], 20, 2)
    assert path.efforts == pytest.approx(3, abs=0.01)
    assert path.y[0] == pytest.approx(2 / (3 * np.exp(2 * path.t) - 1), rel=1e-2, abs=0)


@pytest.mark.parametrize("start", [(1, 3, 4), (1, 0, 4)])
def test_shadow_prices_are_derivatives_of_the_value(start):
    def solve(stocks):
        return optimal_path(TWO_FLEETS, {}, stocks, 10, 0.05, intervals=50)

    path, step = solve(start), 1e-5
    slopes = [(solve(start + step * unit).value - path.value) / step for unit in np.eye(3)]
    assert path.shadow_prices[:, 0] == pytest.approx(slopes, rel=1e-3)


def test_a_species_that_starts_at_zero_stays_there_and_is_not_fished():
    path = optimal_path(TWO_FLEETS, {}, (1, 0, 4), 100, 0.05)
    assert not path.y[1].any() and not path.efforts[1].any()
    assert path.switching[1] == pytest.approx(-2)
    assert_reproduced(path, {}, 0.05)


@pytest.mark.parametrize("horizon", [5, 100])
def test_a_stiff_model_holds_the_efforts_of_greatest_profit(horizon):
    path = optimal_path(STIFF, {}, (20_000, 10, 10), horizon)
    assert path.efforts[:, 100] == pytest.approx((18.77404, 11.61393), rel=0.05 if horizon == 5 else 1e-6)
    assert_reproduced(path, {}, 0)


def test_a_stiff_model_reaches_the_same_efforts_from_depleted_stocks():
    path = optimal_path(STIFF, {}, (1000, 5, 5), 30)
    assert path.efforts[:, 100] == pytest.approx((18.77404, 11.61393), rel=1e-6)


@pytest.mark.parametrize(
    ("stock", "money", "effort", "time"), [(1e6, 1e8, 1e3, 365), (1e-3, 1e-6, 1e-4, 0.01)]
)
def test_units_change_nothing(stock, money, effort, time):
    plain = optimal_path(CLARK, VALUES, [0.9], 20, 0.1)
    values = {"r": 1 / time, "K": stock, "q": 1 / effort / time, "p": 5 * money / stock}
    values["c"] = money / effort / time
    fishery = Fishery(LOGISTIC, CLARK.rent, {"E": (0, effort)})
    path = optimal_path(fishery, values, [0.9 * stock], 20 * time, 0.1 / time)
    assert path.value / money == pytest.approx(plain.value, rel=1e-9)
    assert path.y / stock == pytest.approx(plain.y, abs=1e-7)
    assert path.efforts / effort == pytest.approx(plain.efforts, abs=1e-6)
    assert path.shadow_prices * stock / money == pytest.approx(plain.shadow_prices, abs=1e-6)
    assert path.switching * effort * time / money == pytest.approx(plain.switching, abs=1e-6)


def test_a_bound_far_above_the_effort_that_wipes_out_the_stock_does_not_matter_in_mid_course():
    path = optimal_path(Fishery(LOGISTIC, CLARK.rent, {"E": (0, 1000)}), VALUES, [1], 40, 0.3, intervals=100)
    assert path.efforts[0, 30:70] == pytest.approx(1 - golden_rule(0.3), abs=1e-5)


def test_an_absent_species_that_would_invade_infinitely_fast_spoils_no_other_price():
    model = Model({"x": "x*(1 - x - y - E)", "y": "-y*log(y) - E*y"})
    path = optimal_path(Fishery(model, "(5*x + y - 1)*E", {"E": (0, 1)}), {}, (1, 0), 20, 0.1)
    alone = optimal_path(CLARK, VALUES, [1], 20, 0.1)
    assert path.shadow_prices[0] == pytest.approx(alone.shadow_prices[0], abs=1e-5)
    assert path.switching == pytest.approx(alone.switching, abs=1e-5)


def test_a_huge_fixed_cost_changes_no_effort():
    path = optimal_path(Fishery(LOGISTIC, "(5*x - 1)*E - 1e5", {"E": (0, 1)}), VALUES, [1], 20, 0.1)
    assert path.efforts[0, 100] == pytest.approx(1 - golden_rule(0.1), abs=1e-6)


def test_equal_bounds_fix_an_effort():
    path = optimal_path(Fishery(LOGISTIC, CLARK.rent, {"E": (0.3, 0.3)}), VALUES, [0.7], 20, 0.1)
    assert (path.efforts == 0.3).all()
    assert path.value == pytest.approx(0.75 * (1 - math.exp(-2)) / 0.1)
    price = 1.5 / 0.8 * (1 - np.exp(-0.8 * (20 - path.t)))  # from the adjoint equation
    assert path.shadow_prices[0] == pytest.approx(price, rel=1e-5)


@pytest.mark.parametrize("rent", ["sqrt(E*x)", "log(E*x)", "tanh(E*x)", "1 - exp(-E*x)"])
def test_any_rising_utility_of_the_catch_leads_to_the_same_stock(rent):
    """At the steady state the stock's marginal growth, 1 - 2x, equals the discount rate."""
    path = optimal_path(Fishery(LOGISTIC, rent, {"E": (0, 2)}), VALUES, [1], 60, 0.1, intervals=100)
    assert path.y[0, 50] == pytest.approx(0.45, abs=1e-4)
    assert_reproduced(path, VALUES, 0.1)


def test_eating_a_cake():
    """With logarithmic utility and no growth, the catch falls at the discount rate and uses up the stock."""
    path = optimal_path(Fishery(Model({"x": "-h"}), "log(h)", {"h": (0, 5)}), {}, [2], 10, 0.2)
    assert path.y[0] == pytest.approx(
        2 * (np.exp(-0.2 * path.t) - math.exp(-2)) / (1 - math.exp(-2)), abs=1e-7
    )
    assert path.y.min() >= 0
    assert path.shadow_prices[0] == pytest.approx(np.exp(0.2 * path.t) * (1 - math.exp(-2)) / 0.4, rel=1e-6)


def test_stocks_that_flow_in_may_start_at_zero():
    fishery = Fishery(Model({"x": "1000 - x - E*x", "y": "x - y"}), "E*x + y - 1000*E^2", {"E": (0, 2)})
    path = optimal_path(fishery, {}, (0, 0), 20, 0.1, intervals=50)
    assert_reproduced(path, {}, 0.1)
    assert_pontryagin(path, 1e-2)


def test_an_unstable_path_says_that_it_cannot_be_replayed():
    """A quota holds the stock at (1 - discount)/2, where errors grow as exp(discount t)."""
    path = optimal_path(QUOTA, {}, [1], 100, 0.5)
    assert path.ok and "unstable" in path.message
    assert path.y[0, 40:160] == pytest.approx(0.25, abs=1e-5)


def test_symbols_may_have_any_name():
    model = Model({"t": "lambda*t*(1 - t/N) - I*t"})
    fishery = Fishery(model, "(gamma*t - S)*I", {"I": (0, 1)})
    path = optimal_path(fishery, {"lambda": 1, "N": 1, "gamma": 5, "S": 1}, [1], 20, 0.1)
    assert path.y[0, 100] == pytest.approx(golden_rule(0.1))
    assert list(path.table().rows[5].values()) == pytest.approx([10, 0.568, 0.432])


def test_formulas_may_hold_huge_and_irrational_constants():
    fishery = Fishery(Model({"x": "x*(1 - x/1e30 - E)"}), "1e25*E*x*exp(1)*sqrt(2)", {"E": (0, 1)})
    path = optimal_path(fishery, {}, [1e30], 5, intervals=20)
    plain = optimal_path(Fishery(LOGISTIC, "E*x", {"E": (0, 1)}), VALUES, [1], 5, intervals=20)
    assert path.value == pytest.approx(plain.value * 1e55 * math.e * math.sqrt(2))


def test_display(two_fleets):
    lines = repr(two_fleets).splitlines()
    assert len(lines) == 13
    assert lines[0].split() == ["t", "x", "y", "z", "E1", "E2"]
    assert lines[6].split() == ["50", "1.225", "3.01", "3.877", "6.63", "13.27"]
    assert lines[-1].startswith("Present value 427.99. The optimum is local")


@pytest.mark.parametrize(
    ("rate", "rent", "horizon", "cause"),
    [
        ("x*(2*x - E)", "E*x", 20, "blows up"),
        ("x*(1 - x) - 0.5 - E", "E", 20, "runs out"),
        ("x*(x - 2*E)", "E*x", 5, "Under some constant efforts a stock blows up"),
        ("x*(4 - x - E)", "log(2 - x)", 20, "undefined"),
        ("x*(1 - x - E)", "E*x", 1e7, "horizon is too long"),
    ],
)
def test_a_failure_is_reported_quietly_and_holds_no_numbers(rate, rent, horizon, cause, capfd):
    path = optimal_path(Fishery(Model({"x": rate}), rent, {"E": (0, 1)}), {}, [1], horizon, intervals=20)
    assert not path.ok and cause in path.message
    assert repr(path) == path.message
    for numbers in (path.value, path.y, path.efforts, path.shadow_prices, path.switching):
        assert np.isnan(numbers).all()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"fishery": LOGISTIC}, "needs a Fishery"),
        ({"values": {"r": 1}}, "No value"),
        ({"values": VALUES | {"K": 0}}, "rate of x is undefined"),
        ({"fishery": Fishery(LOGISTIC, "log(x - 2)", {"E": (0, 1)})}, "rent is undefined"),
        ({"start": [-1]}, "negative"),
        ({"start": [1, 1]}, "entries"),
        ({"horizon": 0}, "horizon must be positive"),
        ({"horizon": math.inf}, "horizon is infinite"),
        ({"discount": -0.1}, "discount rate"),
        ({"discount": math.nan}, "discount rate is NaN"),
        ({"intervals": 0}, "from 1 to 10,000"),
        ({"intervals": 2.5}, "whole number"),
        ({"intervals": 10**12}, "from 1 to 10,000"),
        ({"intervals": "200"}, "must be a number"),
    ],
)
def test_bad_input_is_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        optimal_path(**{"fishery": CLARK, "values": VALUES, "start": [1], "horizon": 10} | change)


def test_it_works_off_the_main_thread():
    with ThreadPoolExecutor(2) as pool:
        paths = list(pool.map(lambda _: optimal_path(CLARK, VALUES, [1], 20, 0.1), range(2)))
    assert [path.y[0, 100] for path in paths] == pytest.approx([golden_rule(0.1)] * 2)


def on_a_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


def during_each_search(monkeypatch, call):
    """Make a call on another thread whenever IPOPT is set up."""
    set_up = casadi.nlpsol

    def call_and_set_up(*arguments):
        on_a_thread(call)
        return set_up(*arguments)

    monkeypatch.setattr(casadi, "nlpsol", call_and_set_up)


@pytest.mark.parametrize("run", [operator.call, on_a_thread])
@pytest.mark.parametrize(("most_steps", "ok"), [(1000, True), (8, False)])
def test_other_threads_are_heard_and_casadi_is_not(run, most_steps, ok, monkeypatch, capfd):
    """A replay of this unstable path runs out of fish, and CasADi lists the inputs of its integrator."""
    monkeypatch.setattr(refine, "_MOST_STEPS_EACH", most_steps)

    def speak():
        print("out")
        print("err", file=sys.stderr, flush=True)

    during_each_search(monkeypatch, speak)
    streams = sys.stdout, sys.stderr
    path = run(lambda: optimal_path(QUOTA, {}, [1], 60, 0.8, intervals=60))
    heard = capfd.readouterr()
    assert path.ok == ok
    assert set(heard.out.split()) == {"out"}
    assert heard.err == heard.out.replace("out", "err")
    assert (sys.stdout, sys.stderr) == streams


def test_another_thread_may_redirect_stderr_during_a_search(monkeypatch, capsys):
    caught = io.StringIO()
    with ExitStack() as redirections:
        during_each_search(monkeypatch, lambda: redirections.enter_context(redirect_stderr(caught)))
        optimal_path(CLARK, VALUES, [1], 5, intervals=10)
        print("redirected", file=sys.stderr)
    print("restored", file=sys.stderr)
    assert caught.getvalue() == "redirected\n"
    assert capsys.readouterr().err == "restored\n"


def test_a_notebook_hears_its_own_cell_and_not_a_search_on_a_thread():
    source = """
import sys, threading
import casadi
from helpers import Fishery, Model, optimal_path

searching, spoken = threading.Event(), threading.Event()
set_up = casadi.nlpsol

def wait_and_set_up(*arguments):
    searching.set()
    spoken.wait(120)
    return set_up(*arguments)

casadi.nlpsol = wait_and_set_up
quota = Fishery(Model({"x": "x*(1 - x) - h"}), "h", {"h": (0, 1)})
search = threading.Thread(target=lambda: optimal_path(quota, {}, [1], 60, 0.8, intervals=60))
search.start()
assert searching.wait(120)
print("out")
print("err", file=sys.stderr)
spoken.set()
search.join()
"""
    cell = nbformat.v4.new_code_cell(source)
    notebook = nbformat.v4.new_notebook(cells=[cell])
    NotebookClient(notebook, timeout=600).execute(cwd=Path(helpers.__file__).parents[1])
    heard = {"stdout": "", "stderr": ""}
    for output in cell.outputs:
        heard[output.name] += output.text
    assert heard == {"stdout": "out\n", "stderr": "err\n"}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that fires inside compiled code")
def test_an_interrupt_is_raised_and_does_no_harm(two_fleets, capfd):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = signal.signal(signal.SIGVTALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        for delay in (0.01, 0.03, 0.1, 0.2, 0.4):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, delay)
                for _ in range(100):  # a fast machine is interrupted in a later solve
                    assert optimal_path(STIFF, {}, (20_000, 10, 10), 200).ok
            assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, timer)
        signal.signal(signal.SIGINT, usual)
    assert optimal_path(TWO_FLEETS, {}, (1, 3, 4), 100, 0.05).value == two_fleets.value
    assert capfd.readouterr() == ("", "")


def test_casadi_is_imported_on_first_use_and_prints_nothing():
    script = """
import sys
from helpers.model import Fishery, Model
from helpers.solve.optimal_path import optimal_path
assert "casadi" not in sys.modules
assert optimal_path(Fishery(Model({"x": "x*(1 - x - E)"}), "E*x", {"E": (0, 1)}), {}, [1], 5).ok
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")


def test_a_search_that_converges_slowly_is_given_time():
    """The owner of lesson 05's three-root fishery steers from here for the singular cubic's lowest root."""
    rates = {"x": "x(1 - x - y - E)", "y": "y(0.75 - y - 1.5x + 0.5z)", "z": "z(0.5 - z)"}
    fishery = Fishery(Model(rates), "(20x - 1)E", {"E": (0, 1)})
    path = optimal_path(fishery, {}, [0.03, 0.96, 0.5], 80, 0.2, intervals=160)
    assert path.ok
    assert path.y[0, 80] == pytest.approx(0.0595, abs=1e-3)
