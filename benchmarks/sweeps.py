"""sweep, on its first call, beside one stacked call of solve_ivp, a loop over it, and compiled Diffrax."""

import statistics
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks import problems
from benchmarks.measure import FINE_TOLERANCES, TOLERANCES, in_new_process, loosest, median_seconds, timed
from benchmarks.report import Race, Row
from helpers import Model, sweep

START, T_END, BAR = (10.0, 8.0, 25.0), 50.0, 1e-5
SIDE = 100
INTERACTIONS = np.array([[-0.1, -0.3, -0.01], [0.3, -0.2, -0.2], [-0.01, -0.2, -0.2]])
WORK = f"`sweep` of {SIDE} x {SIDE} efforts, first call"


class Peer(NamedTuple):
    name: str
    seconds: float
    error: float


def grid(side: int) -> np.ndarray:
    """Return the members' efforts, 2 x members."""
    efforts = np.linspace(0, 100, side)
    return np.reshape(np.meshgrid(efforts, efforts, indexing="ij"), (2, -1))


def ours(model: Model, efforts: np.ndarray) -> np.ndarray:
    return sweep(model, problems.EXAMPLE_1 | {"E_1": efforts[0], "E_2": efforts[1]}, START, T_END).y


def reference(efforts: np.ndarray) -> np.ndarray:
    """Integrate the logarithms of all the members' stocks as one system, to nearly every digit."""

    def growth(_: float, logarithms: np.ndarray) -> np.ndarray:
        x, y, z = stocks = np.exp(logarithms.reshape(3, -1))
        return (np.array(problems.example_1_rates(x, y, z, *efforts)) / stocks).ravel()

    first = np.log(np.repeat(START, efforts.shape[1]))
    run = solve_ivp(growth, (0, T_END), first, "DOP853", [T_END], rtol=1e-13, atol=1e-13)
    return np.exp(run.y.reshape(3, -1))


def net_growth(efforts: np.ndarray) -> np.ndarray:
    e1, e2 = efforts
    return np.array([1.5 - 0.01 * e1, 2.65 - 0.01 * e2, np.full_like(e1, 3.45)])


def stacked_stocks(efforts: np.ndarray, tolerance: float) -> np.ndarray:
    """Integrate all the members as one system, with one step size and one norm of their errors."""
    growth = net_growth(efforts)

    def rates(_: float, stocks: np.ndarray) -> np.ndarray:
        result = INTERACTIONS @ stocks.reshape(3, -1)
        result += growth
        result *= stocks.reshape(3, -1)
        return result.ravel()

    first = np.repeat(START, efforts.shape[1])
    run = solve_ivp(rates, (0, T_END), first, "DOP853", [T_END], rtol=tolerance, atol=tolerance / 100)
    return run.y.reshape(3, -1)


def stacked_logarithms(efforts: np.ndarray, tolerance: float) -> np.ndarray:
    """The same, in the logarithms of the stocks."""
    growth = net_growth(efforts)

    def rates(_: float, logarithms: np.ndarray) -> np.ndarray:
        result = INTERACTIONS @ np.exp(logarithms).reshape(3, -1)
        result += growth
        return result.ravel()

    first = np.log(np.repeat(START, efforts.shape[1]))
    with np.errstate(all="ignore"):  # a step that is too long overflows, and is rejected
        run = solve_ivp(rates, (0, T_END), first, "DOP853", [T_END], rtol=tolerance, atol=tolerance)
    return np.exp(run.y.reshape(3, -1))


def lsoda_loop(efforts: np.ndarray, tolerance: float) -> np.ndarray:
    def end(e1: float, e2: float) -> np.ndarray:
        def rates(_: float, stocks: np.ndarray) -> list[float]:
            x, y, z = stocks.tolist()  # Python's floats are quicker than NumPy's
            return problems.example_1_rates(x, y, z, e1, e2)

        return solve_ivp(rates, (0, T_END), START, "LSODA", rtol=tolerance, atol=tolerance / 100).y[:, -1]

    return np.transpose([end(*member) for member in efforts.T.tolist()])


@cache
def diffrax_solver(method: str) -> Callable[[np.ndarray, float], np.ndarray]:
    """Return a function of efforts and a tolerance, in float64. It is compiled on its first call."""
    import diffrax
    import jax

    jax.config.update("jax_enable_x64", True)
    term = diffrax.ODETerm(lambda _, stocks, e: jax.numpy.stack(problems.example_1_rates(*stocks, *e)))

    def end(efforts: jax.Array, tolerance: float) -> jax.Array:
        control = diffrax.PIDController(rtol=tolerance, atol=tolerance / 100)
        solver, first = getattr(diffrax, method)(), jax.numpy.array(START)
        return diffrax.diffeqsolve(
            term, solver, 0.0, T_END, None, first, efforts, stepsize_controller=control
        ).ys[0]

    ends = jax.jit(jax.vmap(end, in_axes=(1, None)))
    return lambda efforts, tolerance: np.asarray(ends(efforts, tolerance)).T


def first_call() -> tuple[float, np.ndarray]:
    return timed(ours, problems.model(), grid(SIDE))


def _time_loop(efforts: np.ndarray, truth: np.ndarray) -> Peer:
    """Time the whole loop once. A tolerance is given up at the first batch of members that misses the bar."""
    order = np.random.RandomState(0).permutation(efforts.shape[1])
    times = {}

    def error_at(tolerance: float) -> float:
        times[tolerance] = worst = 0.0
        for batch in np.array_split(order, SIDE):
            seconds, ends = timed(lsoda_loop, efforts[:, batch], tolerance)
            times[tolerance] += seconds
            if not (worst := float(abs(ends - truth[:, batch]).max(initial=worst))) <= BAR:
                break
        return worst

    tolerance, error = loosest(error_at, BAR, TOLERANCES)
    return Peer(f"LSODA loop, rtol {tolerance:.0e}", times[tolerance], error)


def _time_peer(name: str, run: Callable[[float], np.ndarray], truth: np.ndarray, ladder: list[float]) -> Peer:
    """Time a function of a tolerance, once warm, at the loosest on the ladder that meets the bar."""
    tolerance, error = loosest(lambda tol: float(abs(run(tol) - truth).max()), BAR, ladder)
    seconds = median_seconds(partial(run, tolerance), repeats=5)[0]
    return Peer(f"{name}, rtol {tolerance:.1e}", seconds, error)


def _time_stacked(efforts: np.ndarray, truth: np.ndarray) -> Peer:
    peers = []
    for form, solver in {"stocks": stacked_stocks, "logarithms": stacked_logarithms}.items():
        name = f"All members' {form} in one DOP853 call"
        peers.append(_time_peer(name, partial(solver, efforts), truth, FINE_TOLERANCES))
    return _fastest(peers)


def _time_diffrax(efforts: np.ndarray, truth: np.ndarray) -> Peer:
    peers = []
    for method in ("Tsit5", "Dopri5", "Dopri8"):
        run = partial(diffrax_solver(method), efforts)
        peers.append(_time_peer(f"Diffrax {method}, compiled", run, truth, TOLERANCES))
    return _fastest(peers)


def _fastest(peers: list[Peer]) -> Peer:
    return min(peers, key=lambda peer: (not peer.error <= BAR, peer.seconds))


def rows() -> list[Row]:
    efforts = grid(SIDE)
    truth = reference(efforts)
    runs = [in_new_process(first_call) for _ in range(5)]
    seconds, error = statistics.median(run[0] for run in runs), float(abs(runs[0][1] - truth).max())

    def row(peer: Peer, target: float) -> Row:
        return Race(WORK, peer.name, (seconds, peer.seconds), (error, peer.error), BAR, target).row()

    stacked = row(_time_stacked(efforts, truth), 1.5)
    loop = row(_time_loop(efforts, truth), 100)
    try:
        diffrax = row(_time_diffrax(efforts, truth), 1.5)
    except ImportError as cause:
        diffrax = {"Work": WORK, "Peer": "Diffrax", "Verdict": f"skipped: {cause}"}
    return [stacked, loop, diffrax]
