"""optimal_path beside multiple shooting written by hand in CasADi."""

from itertools import product

import casadi as ca
import numpy as np

from benchmarks import problems
from benchmarks.measure import loosest, median_seconds
from benchmarks.report import Race, Row
from helpers import optimal_path

START, HORIZON, DISCOUNT, INTERVALS = [1.0, 3.0, 4.0], 100, 0.05, 400
BAR = 1e-4
Answer = tuple[float, np.ndarray]  # the present value, and the stocks at each time


def ours() -> Answer:
    path = optimal_path(problems.fishery(), problems.MARKET, START, HORIZON, DISCOUNT, intervals=INTERVALS)
    return path.value, path.y


def peer(steps: int, tolerance: float) -> Answer:
    """Solve with an SX Runge-Kutta step mapped over the intervals, and exact Hessians.

    Expanding the whole program into SX costs more than it saves, so it is left in MX.
    """
    x, u = ca.MX.sym("x", 3, INTERVALS + 1), ca.MX.sym("u", 2, INTERVALS)
    times = np.linspace(0, HORIZON, INTERVALS + 1)[None, :-1]
    ends, earnings = _interval(HORIZON / INTERVALS, steps).map(INTERVALS)(x[:, :-1], u, times)
    program = {"x": ca.veccat(x, u), "f": -ca.sum2(earnings), "g": ca.vec(ends - x[:, 1:])}
    options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": tolerance}}
    solver = ca.nlpsol("peer", "ipopt", program, options)
    result = solver(
        x0=START * (INTERVALS + 1) + [10] * 2 * INTERVALS,
        lbx=START + [0] * 5 * INTERVALS,
        ubx=START + [np.inf] * 3 * INTERVALS + [problems.MOST_EFFORT] * 2 * INTERVALS,
        lbg=0,
        ubg=0,
    )
    if not solver.stats()["success"]:
        raise RuntimeError(f"The peer failed: {solver.stats()['return_status']}.")
    return -float(result["f"]), result["x"].full()[: x.numel()].reshape(-1, 3).T


def _interval(length: float, steps: int) -> ca.Function:
    x, u, t, h = ca.SX.sym("x", 3), ca.SX.sym("u", 2), ca.SX.sym("t"), length / steps

    def flow(state: ca.SX, step: float) -> ca.SX:
        *rates, rent = problems.market_rates_and_rent(state[0], state[1], state[2], u[0], u[1])
        return ca.vertcat(*rates, ca.exp(-DISCOUNT * (t + step * h)) * rent)

    state = ca.vertcat(x, 0)
    for step in range(steps):
        k1 = flow(state, step)
        k2 = flow(state + h / 2 * k1, step + 0.5)
        k3 = flow(state + h / 2 * k2, step + 0.5)
        k4 = flow(state + h * k3, step + 1)
        state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return ca.Function("interval", [x, u, t], [state[:3], state[3]])


def error(answer: Answer, truth: Answer) -> float:
    """Return the largest error of the value or of a stock, as a share of that quantity's largest size."""
    stocks = abs(answer[1] - truth[1]).max(axis=1) / truth[1].max(axis=1)
    return float(np.max([abs(answer[0] / truth[0] - 1), *stocks]))


def rows() -> list[Row]:
    truth = peer(8, 1e-12)
    settings = product((1, 2, 4), [10.0**-power for power in range(4, 12)])
    (steps, tolerance), peer_error = loosest(lambda setting: error(peer(*setting), truth), BAR, settings)
    errors = error(ours(), truth), peer_error
    seconds = median_seconds(ours, lambda: peer(steps, tolerance), repeats=31)
    work = f"`optimal_path`, two fleets, {INTERVALS} intervals"
    name = f"CasADi multiple shooting, {steps} RK4 step{'s' * (steps > 1)} an interval, tol {tolerance:.0e}"
    return [Race(work, name, (seconds[0], seconds[1]), errors, BAR, 1).row()]
