"""Input past a limit is refused before it costs anything, and an interrupted call does no lasting harm."""

import inspect
import itertools
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import helpers
from helpers import Fishery, Model, plot
from helpers.plot.explore._explorer import EXPLORERS

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = str(Path(helpers.__file__).parent)

# After its imports the process may take 300 MB more, and each call 60 s of processor time.
CAPPED = """
import json, sys, time
import numpy as np, psutil
from helpers import *

def community(species, fleets=1, loss="x{0}"):
    catch = [f" - E{i}" * (i < fleets) for i in range(species)]
    model = Model({f"x{i}": f"x{i}*(1 - {loss.format(i)}{catch[i]})" for i in range(species)})
    rent = " + ".join(f"(x{i} - 0.1)*E{i}" for i in range(fleets))
    return Fishery(model, rent, {f"E{i}": (0, 1) for i in range(fleets)})

def file(size):
    with open("big.toml", "wb") as out:
        out.write(b"r = 1 #".ljust(min(size, 2_000_000)))
        out.truncate(size)
    return "big.toml"

def cap(name, amount):
    try:
        import resource
        kind = getattr(resource, name)
        resource.setrlimit(kind, (amount, resource.getrlimit(kind)[1]))
    except (ImportError, ValueError):  # Windows has no caps, and macOS may refuse one on memory
        pass

one, zeros = community(1), lambda *shape: np.broadcast_to(0.0, shape)
np.ones((200, 200)) @ np.ones((200, 200))  # BLAS reserves its buffers on first use
cap("RLIMIT_AS", psutil.Process().memory_info().vms + 300_000_000)
for call in json.load(sys.stdin):
    cap("RLIMIT_CPU", int(time.process_time()) + 60)
    try:
        eval(call)
        outcome = "accepted"
    except Exception as error:
        kind = next((k for k in (ValueError, MemoryError) if isinstance(error, k)), type(error))
        outcome = f"{kind.__name__}: {error}"
    print(json.dumps([call, outcome]), flush=True)
"""
REFUSED = {
    "community(13)": "13 species, and the limit is 12",
    "Model({f'x{i}': '1' for i in range(100_000)})": "species, and the limit is 12",
    "sweep(one.model, {'E0': zeros(2_000_001)}, [1], 1)": "2,000,001 members, and the limit is 2,000,000",
    "sweep(one.model, {'E0': zeros(10**6, 1)}, [zeros(10**6)], 1)": "members, and the limit is 2,000,000",
    "sweep(one.model, {'E0': zeros(10**12)}, [1], 1)": "members, and the limit is 2,000,000",
    "sweep(one.model, {'E0': range(10**30)}, [1], 1)": "more than 2,000,000 numbers",
    "simulate(one.model, {'E0': 0}, range(10**12), 1)": "over 1000 entries, and needs 1",
    "simulate(one.model, {'E0': 0}, [1], range(1_000_001))": "1,000,001 points, and the limit is 1,000,000",
    "simulate(one.model, {'E0': 0}, [1], range(10**12))": "points, and the limit is 1,000,000",
    "optimal_path(one, {}, [1], 10, intervals=10_001)": "from 1 to 10,000, not 10001",
    "optimal_path(one, {}, [1], 10, intervals=10**12)": "from 1 to 10,000",
    "Model({'x': 'x'.ljust(2001)})": "2001 characters, and the limit is 2000",
    "Model({'x': 'x + ' * 10**6 + 'x'})": "characters, and the limit is 2000",
    "Model({'x': '(' * 21 + 'x' + ')' * 21})": "nest more than 20 deep",
    "Model({'x': 'exp(' * 5 + 'x' + ')' * 5})": "nest more than 4 deep",
    "Model({'x': 'x^51'})": "larger than 50",
    "Model({'x': 'x*9^9^9^9'})": "larger than 50",
    "Model({'x': 'x*' + '7' * 301})": "more than 300 digits",
    "Model({'x': 'x*1e999999999'})": "more than 300 digits",
    "load(file(1_000_001))": "larger than the limit of 1,000,000 bytes",
    "load(file(400_000_000))": "larger than the limit of 1,000,000 bytes",
    "max_profit(community(12, 12), {})": "mixes of species and efforts; the limit is 100,000",
    "open_access(community(12, 3), {})": "mixes of species and efforts; the limit is 100,000",
    "optimal_steady_states(community(12, 12), {}, 0.05)": "efforts; the limit is 100,000",
    "open_access(community(12, 1, 'x{0}^2'), {})": "mixes of species and efforts; the limit is 10,000",
}
AT_THE_LIMIT = [
    "community(12)",
    "sweep(one.model, {'E0': zeros(2_000_000)}, [1], 0)",
    "simulate(one.model, {'E0': 0}, [0.5], np.linspace(0, 1, 1_000_000))",
    "Model({'x': 'x'.ljust(2000)})",
    "Model({'x': '(' * 20 + 'x' + ')' * 20})",
    "Model({'x': 'exp(' * 4 + 'x' + ')' * 4})",
    "Model({'x': 'x^50'})",
    "Model({'x': 'x*' + '7' * 300})",
    "load(file(1_000_000))",
]
GREEDY = "np.empty(10**8)"


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    process = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{CAPPED}"],
        input=json.dumps([*REFUSED, *AT_THE_LIMIT, GREEDY]),
        capture_output=True,
        text=True,
        cwd=folder,
        timeout=900,
    )
    (folder / "big.toml").unlink(missing_ok=True)
    outcomes = dict(map(json.loads, process.stdout.splitlines()))
    return lambda call: outcomes.get(call, f"The process had ended ({process.returncode}). {process.stderr}")


@pytest.mark.parametrize("call", REFUSED)
def test_input_past_a_limit_is_refused_under_a_cap(outcome, call):
    assert outcome(call).startswith("ValueError") and REFUSED[call] in outcome(call)
    assert len(outcome(call)) < 300


@pytest.mark.parametrize("call", AT_THE_LIMIT)
def test_input_at_a_limit_is_accepted(outcome, call):
    assert outcome(call) == "accepted"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux is sure to enforce a cap on memory")
def test_the_cap_on_memory_is_in_force(outcome):
    assert outcome(GREEDY).startswith("MemoryError")


def run_until(stop, call, *arguments):
    """Interrupt as the helpers make their `stop`-th Python call, and return the place of each call."""
    places = []

    def trace(frame, event, argument):
        # Python discards an exception from a generator that is being collected.
        if frame.f_back.f_code.co_filename.startswith(PACKAGE) and not (
            frame.f_code.co_flags & inspect.CO_GENERATOR
        ):
            places.append((Path(frame.f_back.f_code.co_filename).stem, frame.f_back.f_lineno))
            if len(places) == stop:
                raise KeyboardInterrupt

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        call(*arguments)
    finally:
        sys.settrace(before)
    return places


def stops(total, number=10):
    """Spread the points over the whole call, and crowd some into its start, where the caches are filled."""
    last = 0.95 * total  # SymPy's own caches make the total vary a little
    return sorted({int(k) for k in (*np.linspace(1, last, number), *np.geomspace(3, last, number // 2))})


SERIAL = itertools.count()
VALUES = {"E": 0.5, "c": 0.3}


def unseen_fishery():
    """A logistic stock and its commensal, under names that no cache has met."""
    x, y = (f"{letter}{next(SERIAL)}" for letter in "uv")
    model = Model({x: f"{x}*(1 - {x} - E)", y: f"{y}*({x} - 1/4 - {y})"})
    return Fishery(model, f"({x} - c)*E", {"E": (0, 1)})


def logistic(effort, t):
    return (1 - effort) / (1 + ((1 - effort) / 0.1 - 1) * np.exp((effort - 1) * t))


def steady(stock):
    return [stock, stock - 0.25]


EFFORTS, TIMES = np.array([0, 0.3, 0.6]), np.arange(4.0)
GOLDEN = (1.2 + math.sqrt(1.2**2 + 8 * 0.3 * 0.1)) / 4  # solves 2x² - (1 + c - δ)x - cδ = 0, with δ = 0.1
CALLS = {
    "equilibria": (
        lambda f: [[*one.point, one.eigenvalues[0]] for one in helpers.equilibria(f.model, VALUES)],
        [[0, 0, 0.5], [0.5, 0, 0.25], [0.5, 0.25, -0.25]],
    ),
    "simulate": (lambda f: helpers.simulate(f.model, VALUES, [0.1, 1], TIMES).y[0], logistic(0.5, TIMES)),
    "sweep": (lambda f: helpers.sweep(f.model, {"E": EFFORTS}, [0.1, 1], 3).y[0], logistic(EFFORTS, 3)),
    "bifurcations": (
        lambda f: sorted(one.value for one in helpers.bifurcations(f.model, {}, "E", (0, 1.2)).points),
        [0.75, 1],
    ),
    "max_profit": (lambda f: helpers.max_profit(f, VALUES).point, steady(0.65)),
    "open_access": (lambda f: helpers.open_access(f, VALUES)[0].point, steady(0.3)),
    "optimal_steady_states": (
        lambda f: helpers.optimal_steady_states(f, VALUES, 0.1)[0].point,
        steady(GOLDEN),
    ),
    "optimal_path": (
        lambda f: helpers.optimal_path(f, VALUES, steady(GOLDEN), 20, 0.1, intervals=20).y[:, 3],
        steady(GOLDEN),
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_solver_is_right_after_an_interrupt(name):
    solve, expected = CALLS[name]
    solve(unseen_fishery())  # so that imports are not counted
    fishery, settings = unseen_fishery(), (np.geterr(), sys.stdout, sys.stderr)
    for stop in stops(len(run_until(None, solve, fishery))):
        fishery = unseen_fishery()
        with pytest.raises(KeyboardInterrupt):
            run_until(stop, solve, fishery)
        assert (np.geterr(), sys.stdout, sys.stderr) == settings
        np.testing.assert_allclose(solve(fishery), expected, atol=1e-5, err_msg=f"after call {stop}")


@pytest.mark.parametrize("explore", [plot.explore_time_series, plot.explore_phase_portrait])
def test_an_explorer_draws_the_right_picture_after_an_interrupt(explore):
    explore(unseen_fishery().model, {"E": 0.7}, [0.1, 0.1], 30, {"E": plot.Slider("effort", 0, 1)})
    explorer = EXPLORERS.pop()

    def shown():
        return bytes(explorer.image.value), explorer.status.value

    def move():
        explorer.move({"E": 0})  # so far that the axes must be drawn again

    first, places = shown(), run_until(None, move)
    moved = shown()
    assert moved[0] != first[0] and moved[1] != first[1]
    drawing = {places.index(place) + 1 for place in places if place[0] in ("_screen", "_explorer")}
    for stop in sorted({*stops(len(places), 4), *drawing}):
        explorer.reset()
        assert shown() == first
        with pytest.raises(KeyboardInterrupt):
            run_until(stop, move)
        move()
        assert shown() == moved, f"after call {stop}"
