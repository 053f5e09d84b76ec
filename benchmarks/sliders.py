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
from helpers.plot.explore._explorer import Explorer
from helpers.solve.simulate import Trajectory

BAR, MOVES = 1e-5, 20  # moves of each slider, from one end to the other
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
    rates, numbers = _rates(model), read_values(model.parameters, values).tolist()
    span, stocks = (times[0], times[-1]), read_start(model.states, start)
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
        gaps = abs(path.y - truth).max(axis=1) / truth.max(axis=1).clip(1e-300) if path.ok else np.inf
        if not (worst := float(np.max(gaps, initial=worst))) <= BAR:
            break
    return worst


@contextmanager
def _simulating_with(solver: Callable[..., Trajectory], namespace: Namespace) -> Iterator[None]:
    with mock.patch("helpers.plot.sliders.simulate", solver), mock.patch.dict(namespace, simulate=solver):
        yield


def simulations(explorer: Explorer, positions: dict[str, float], namespace: Namespace) -> list[Simulation]:
    """Return the calls of `simulate` that an explorer makes for one picture."""
    with _simulating_with(spy := mock.Mock(wraps=simulate), namespace):
        explorer.frame(positions)
    return [Simulation(*call.args, **call.kwargs) for call in spy.call_args_list]


def new_figure(explorer: Explorer, positions: dict[str, float]) -> bytes:
    """Draw the explorer's curves at its size, and save them as a notebook saves a figure."""
    curves, _ = explorer.frame(positions)
    theirs, size = explorer.screen.axes, explorer.screen.figure.get_size_inches()
    figure, axes = plt.subplots(len(theirs), sharex=True, squeeze=False, figsize=size, dpi=100)
    for curve in curves:
        axes[curve.panel, 0].plot(curve.xs, curve.ys, label=curve.name, **curve.look)
    for ax, like in zip(axes[:, 0], theirs, strict=True):
        ax.set(title=_title(like), xlabel=like.get_xlabel(), ylabel=like.get_ylabel())
    if len(theirs) == 1:
        axes[0, 0].legend(loc="upper right")
    figure.savefig(png := io.BytesIO(), format="png", bbox_inches="tight")
    plt.close(figure)
    return png.getvalue()


def interactive_peer(explorer: Explorer) -> tuple[dict[str, widgets.FloatSlider], widgets.interactive]:
    """Return the peer's sliders, and its widget, whose `.result` is the last PNG."""
    controls = {
        name: widgets.FloatSlider(one.value, min=one.min, max=one.max, step=one.step)
        for name, one in explorer.controls.items()
    }
    return controls, widgets.interactive(lambda **positions: new_figure(explorer, positions), **controls)


def _title(ax: Any) -> str:
    return ax.get_title("left") or ax.get_title()


def _drags(explorer: Explorer) -> list[tuple[str, float]]:
    """Return moves that take each slider in turn across its range, then back to where it began."""
    moves, now = [], dict(explorer.initial)
    for name, slider in explorer.sliders.items():
        for position in [*np.linspace(slider.low, slider.high, MOVES).tolist(), explorer.initial[name]]:
            if position != now[name]:
                moves.append((name, position))
                now[name] = position
    return moves


def race(lesson: str, explorer: Explorer, namespace: Namespace) -> Row:
    moves = _drags(explorer)
    calls = [
        call for move in moves for call in simulations(explorer, explorer.initial | dict([move]), namespace)
    ]
    truths = [reference(call) for call in calls]
    tolerance, peer_error = loosest(lambda tol: error(lsoda(tol), calls, truths), BAR, TOLERANCES)
    controls, peer = interactive_peer(explorer)
    times = []
    for name, position in moves:
        ours = timed(setattr, explorer.controls[name], "value", position)[0]
        with _simulating_with(lsoda(tolerance), namespace), plt.style.context("default"):
            peer.result = None
            times.append((ours, timed(setattr, controls[name], "value", position)[0]))
        if explorer.problem or not peer.result:  # interactive swallows exceptions
            raise RuntimeError(f"One side drew nothing at {name} = {position:g}. {explorer.problem}")
    medians, means = np.median(times, axis=0), np.mean(times, axis=0)
    errors = error(simulate, calls, truths), peer_error
    result = Race(_name(lesson, explorer), f"LSODA, rtol {tolerance:.0e}", tuple(medians), errors, BAR, 5)
    return result.row() | {"Ratio of means": f"{means[1] / means[0]:.2f}"}


def alone(lesson: str, explorer: Explorer) -> Row:
    """Time an explorer that does not simulate, and so has no peer."""
    times = [timed(setattr, explorer.controls[name], "value", to)[0] for name, to in _drags(explorer)]
    median = float(np.median(times))
    return {"Work": _name(lesson, explorer), "Median move": duration(median), "Slowest": duration(max(times))}


def _name(lesson: str, explorer: Explorer) -> str:
    return f"{lesson}: {' '.join(_title(explorer.screen.axes[0]).split())}"
