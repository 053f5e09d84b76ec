"""equilibria beside sympy.solve followed by NumPy's eigenvalues."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import sympy as sp

from benchmarks.measure import timed
from benchmarks.report import Race
from helpers import Model, equilibria
from helpers._engine.view import View

BAR = 1e-9  # the largest relative error that counts as right
TARGET = 20  # times as fast as the peer
REPEATS = 12
Answer = list[tuple[np.ndarray, np.ndarray]]  # each equilibrium's stocks and eigenvalues


def is_lotka_volterra(model: Model) -> bool:
    return len(model.states) > 1 and View(model, {}).lotka_volterra is not None


def ours(model: Model, values: Mapping[str, float]) -> Answer:
    return [(state.point, state.eigenvalues) for state in equilibria(model, values)]


def peer_for(model: Model) -> Callable[[Mapping[str, float]], Answer]:
    """Compile the Jacobian beforehand, since the model is known, and spare solve its checks."""
    jacobian = sp.lambdify([model.states, model.parameters], model.jacobian)

    def peer(values: Mapping[str, float]) -> Answer:
        numbers = [values[symbol.name] for symbol in model.parameters]
        answer = []
        for stocks in _solve(model, values):
            point = np.array(stocks, dtype=float)
            answer.append((point, np.linalg.eigvals(jacobian(point, numbers))))
        return answer

    return peer


def reference(model: Model, values: Mapping[str, float]) -> Answer:
    """Return the exact points, with the eigenvalues of the exact Jacobians found to 30 digits."""
    jacobian = model.jacobian.xreplace(_exact(model, values))
    answer = []
    for point in _solve(model, values):
        stocks = dict(zip(model.states, point, strict=True))
        _, factors = jacobian.xreplace(stocks).charpoly().factor_list()
        roots = []
        for factor, _ in factors:
            roots += factor.nroots(n=30, maxsteps=500)
        answer.append((np.array(point, dtype=float), np.array(roots, dtype=complex)))
    return answer


def _exact(model: Model, values: Mapping[str, float]) -> dict[sp.Symbol, sp.Rational]:
    return {symbol: sp.Rational(str(values[symbol.name])) for symbol in model.parameters}


def _solve(model: Model, values: Mapping[str, float]) -> list[tuple[sp.Expr, ...]]:
    rates = list(model.rates.xreplace(_exact(model, values)))
    points = sp.solve(rates, model.states, check=False, simplify=False)
    return [point for point in points if min(point) >= 0]


def error(answer: Answer, truth: Answer) -> float:
    """Return the largest relative error of a point or a spectrum. A missing equilibrium makes it infinite."""
    if len(answer) != len(truth):
        return math.inf
    gaps = []
    for point, roots in truth:
        found, eigenvalues = min(answer, key=lambda one: abs(one[0] - point).max())
        gaps.append(abs(found - point).max() / (point.max() or 1))
        to_nearest = abs(eigenvalues[:, None] - roots).min(axis=0)
        gaps.append(to_nearest.max() / abs(roots).max())
    return float(np.max(gaps))


def race(lesson: str, model: Model, values: Mapping[str, float]) -> Race:
    """Give each call values that neither side has seen: the lesson's, each moved by up to 5%."""
    peer = peer_for(model)
    random = np.random.RandomState(0)
    ours(model, values)  # the first call of each side compiles
    peer(values)
    times, errors = [], []
    for _ in range(REPEATS):
        moved = {}
        for name, value in values.items():
            moved[name] = float(f"{value * random.uniform(0.95, 1.05):.4g}")
        our_time, our_answer = timed(ours, model, moved)
        peer_time, peer_answer = timed(peer, moved)
        truth = reference(model, moved)
        times.append((our_time, peer_time))
        errors.append((error(our_answer, truth), error(peer_answer, truth)))
    our_time, peer_time = np.median(times, axis=0).tolist()
    our_error, peer_error = np.max(errors, axis=0)
    work = f"`equilibria`, lesson {lesson}"
    peer_name = "`sympy.solve`, then eigenvalues"
    return Race(work, peer_name, (our_time, peer_time), (our_error, peer_error), BAR, TARGET)
