"""A lesson's explorers beside `interactive`, with solve_ivp and a new figure for each move.

The peer gets its curves from the explorer's own function, with solve_ivp put in the place of `simulate`.
So both draw the same picture, and whatever else that function computes is charged to both. Only the
explorer also pays for sending its PNG out of the kernel.
"""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any
from unittest import mock

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from benchmarks.measure import TOLERANCES, loosest, timed
from benchmarks.report import Race, Row, duration
from helpers import Model, simulate
from helpers.model.inputs import read_start, read_values
from helpers.plot.explore import _scenario
from helpers.plot.explore._explorer import Explorer
from helpers.solve.simulate import Trajectory

BAR = 1e-5  # the largest error of a stock, as a share of its peak, that either side may make
MOVES = 20  # of each slider, from one end to the other
TARGET = 5  # times the peer's speed
Namespace = dict[str, Any]  # a lesson's variables


@dataclass(frozen=True)
class Simulation:
    """The arguments of one call of `simulate`."""

    model: Model
    values: Mapping[Any, Any]
    start: Any
    times: np.ndarray


@cache
def _rates(model: Model) -> Callable[..., list[float]]:
    return sp.lambdify([model.states, model.parameters], list(model.rates), "math")


def with_solve_ivp(
    model: Model, values: Mapping[Any, Any], start: Any, times: np.ndarray, **options: Any
) -> Trajectory:
    rates = _rates(model)
    numbers = read_values(model.parameters, values).tolist()
    span = (times[0], times[-1])
    stocks = read_start(model.states, start)
    run = solve_ivp(lambda _, y: rates(y.tolist(), numbers), span, stocks, t_eval=times, **options)
    return Trajectory(run.t, run.y, run.success, run.message, model)


def lsoda(tolerance: float) -> Callable[..., Trajectory]:
    return partial(with_solve_ivp, method="LSODA", rtol=tolerance, atol=tolerance / 1e4)


def reference(call: Simulation) -> np.ndarray:
    return with_solve_ivp(**vars(call), method="DOP853", rtol=1e-12, atol=1e-40).y


def error(solver: Callable[..., Trajectory], calls: list[Simulation], truths: list[np.ndarray]) -> float:
    """Return the largest error of a stock, as a share of its peak. Stop at the first that is over the bar."""
    worst = 0.0
    for call, truth in zip(calls, truths, strict=True):
        path = solver(**vars(call))
        if not path.ok:
            return np.inf
        peaks = truth.max(axis=1).clip(1e-300)  # an absent species has none
        gaps = abs(path.y - truth).max(axis=1) / peaks
        worst = float(gaps.max(initial=worst))
        if not worst <= BAR:  # NaN too
            break
    return worst


@contextmanager
def _simulating_with(solver: Callable[..., Trajectory], namespace: Namespace) -> Iterator[None]:
    """Put a solver in the place of `simulate`, both for the ready-made explorers and in a lesson's code."""
    with mock.patch.object(_scenario, "simulate", solver), mock.patch.dict(namespace, simulate=solver):
        yield


def simulations(explorer: Explorer, positions: dict[str, float], namespace: Namespace) -> list[Simulation]:
    """Return the calls of `simulate` that an explorer makes for one picture."""
    spy = mock.Mock(wraps=simulate)
    with _simulating_with(spy, namespace):
        explorer.frame(positions)
    return [Simulation(*call.args, **call.kwargs) for call in spy.call_args_list]


def new_figure(explorer: Explorer, positions: dict[str, float]) -> bytes:
    """Draw the explorer's curves at its size, and save them as a notebook saves a figure."""
    curves, _ = explorer.frame(positions)
    theirs = explorer.screen.axes
    size = explorer.screen.figure.get_size_inches()
    figure, axes = plt.subplots(len(theirs), sharex=True, squeeze=False, figsize=size, dpi=100)
    for curve in curves:
        axes[curve.panel, 0].plot(curve.xs, curve.ys, label=curve.name, **curve.look)
    for ax, like in zip(axes[:, 0], theirs, strict=True):
        ax.set(title=_title(like), xlabel=like.get_xlabel(), ylabel=like.get_ylabel())
    if len(theirs) == 1:
        axes[0, 0].legend(loc="upper right")
    png = io.BytesIO()
    figure.savefig(png, format="png", bbox_inches="tight")
    plt.close(figure)
    return png.getvalue()


def interactive_peer(explorer: Explorer) -> tuple[dict[str, widgets.FloatSlider], widgets.interactive]:
    """Return the peer's sliders, and its widget, whose `.result` is the last PNG."""
    controls = {}
    for name, ours in explorer.controls.items():
        controls[name] = widgets.FloatSlider(ours.value, min=ours.min, max=ours.max, step=ours.step)
    return controls, widgets.interactive(lambda **positions: new_figure(explorer, positions), **controls)


def _title(ax: Any) -> str:
    return ax.get_title("left") or ax.get_title()


def _drags(explorer: Explorer) -> list[tuple[str, float]]:
    """Return moves that take each slider in turn across its range, then back to where it began."""
    moves = []
    for name, slider in explorer.sliders.items():
        home = explorer.initial[name]
        across = np.linspace(slider.low, slider.high, MOVES).tolist()
        for before, after in pairwise([home, *across, home]):
            if after != before:
                moves.append((name, after))
    return moves


def _seconds_to_move(control: widgets.FloatSlider, position: float) -> float:
    seconds, _ = timed(setattr, control, "value", position)
    return seconds


def race(lesson: str, explorer: Explorer, namespace: Namespace) -> Row:
    """Time both sides on the same moves, with the peer at the loosest tolerance that meets the bar."""
    moves = _drags(explorer)
    calls = []
    for name, position in moves:
        calls += simulations(explorer, explorer.initial | {name: position}, namespace)
    truths = [reference(call) for call in calls]
    tolerance, peer_error = loosest(lambda tol: error(lsoda(tol), calls, truths), BAR, TOLERANCES)
    controls, peer = interactive_peer(explorer)
    times = []
    for name, position in moves:
        ours = _seconds_to_move(explorer.controls[name], position)
        with _simulating_with(lsoda(tolerance), namespace), plt.style.context("default"):
            peer.result = None
            theirs = _seconds_to_move(controls[name], position)
        times.append((ours, theirs))
        if explorer.problem or not peer.result:  # interactive swallows exceptions
            raise RuntimeError(f"One side drew nothing at {name} = {position:g}. {explorer.problem}")

    medians = tuple(np.median(times, axis=0))
    our_mean, their_mean = np.mean(times, axis=0)
    errors = error(simulate, calls, truths), peer_error
    result = Race(_name(lesson, explorer), f"LSODA, rtol {tolerance:.0e}", medians, errors, BAR, TARGET)
    return result.row() | {"Ratio of means": f"{their_mean / our_mean:.2f}"}


def alone(lesson: str, explorer: Explorer) -> Row:
    """Time an explorer that does not simulate, and so has no peer."""
    times = [_seconds_to_move(explorer.controls[name], position) for name, position in _drags(explorer)]
    median = float(np.median(times))
    return {"Work": _name(lesson, explorer), "Median move": duration(median), "Slowest": duration(max(times))}


def _name(lesson: str, explorer: Explorer) -> str:
    words = _title(explorer.screen.axes[0]).split()
    return f"{lesson}: {' '.join(words)}"
