"""equilibria beside sympy.solve followed by NumPy's eigenvalues."""

import math
import statistics
from collections.abc import Callable, Mapping

import numpy as np
import sympy as sp

from benchmarks.measure import timed
from benchmarks.report import Race
from helpers import Model, equilibria
from helpers._engine.numeric import per_capita

BAR, REPEATS = 1e-9, 12
Answer = list[tuple[np.ndarray, np.ndarray]]  # each equilibrium's stocks and eigenvalues


def is_lotka_volterra(model: Model) -> bool:
    return len(model.states) > 1 and all(
        rate is not None and rate.is_polynomial(*model.states) and sp.total_degree(rate, *model.states) <= 1
        for rate in per_capita(model)
    )


def ours(model: Model, values: Mapping[str, float]) -> Answer:
    return [(state.point, state.eigenvalues) for state in equilibria(model, values)]


def peer_for(model: Model) -> Callable[[Mapping[str, float]], Answer]:
    """Compile the Jacobian beforehand, since the model is known, and spare solve its checks."""
    jacobian = sp.lambdify([model.states, model.parameters], model.jacobian)

    def peer(values: Mapping[str, float]) -> Answer:
        numbers = [values[symbol.name] for symbol in model.parameters]
        points = [np.array(point, dtype=float) for point in _solve(model, values)]
        return [(point, np.linalg.eigvals(jacobian(point, numbers))) for point in points]

    return peer


def reference(model: Model, values: Mapping[str, float]) -> Answer:
    """Return the exact points, with the eigenvalues of the exact Jacobians found to 30 digits."""
    jacobian, answer = model.jacobian.xreplace(_exact(model, values)), []
    for point in _solve(model, values):
        polynomial = jacobian.xreplace(dict(zip(model.states, point, strict=True))).charpoly()
        roots = [root for factor, _ in polynomial.factor_list()[1] for root in factor.nroots(30, 500)]
        answer.append((np.array(point, dtype=float), np.array(roots, dtype=complex)))
    return answer


def _exact(model: Model, values: Mapping[str, float]) -> dict[sp.Symbol, sp.Rational]:
    return {symbol: sp.Rational(str(values[symbol.name])) for symbol in model.parameters}


def _solve(model: Model, values: Mapping[str, float]) -> list[tuple[sp.Expr, ...]]:
    rates = list(model.rates.xreplace(_exact(model, values)))
    return [point for point in sp.solve(rates, model.states, check=False, simplify=False) if min(point) >= 0]


def error(answer: Answer, truth: Answer) -> float:
    """Return the largest relative error of a point or a spectrum. A missing equilibrium makes it infinite."""
    if len(answer) != len(truth):
        return math.inf
    gaps = []
    for point, roots in truth:
        found, eigenvalues = min(answer, key=lambda one: abs(one[0] - point).max())
        gaps.append(abs(found - point).max() / (point.max() or 1))
        gaps.append(abs(eigenvalues[:, None] - roots).min(axis=0).max() / abs(roots).max())
    return float(np.max(gaps))


def race(lesson: str, model: Model, values: Mapping[str, float]) -> Race:
    """Give each call values that neither side has seen: the lesson's, each moved by up to 5%."""
    peer, random = peer_for(model), np.random.default_rng(0)
    ours(model, values), peer(values)
    times, errors = [], []
    for _ in range(REPEATS):
        new = {name: float(f"{value * random.uniform(0.95, 1.05):.4g}") for name, value in values.items()}
        runs = timed(ours, model, new), timed(peer, new)
        truth = reference(model, new)
        times.append([seconds for seconds, _ in runs])
        errors.append([error(answer, truth) for _, answer in runs])
    our_time, peer_time = map(statistics.median, zip(*times, strict=True))
    our_error, peer_error = np.max(errors, axis=0)
    work, name = f"`equilibria`, lesson {lesson}", "`sympy.solve`, then eigenvalues"
    return Race(work, name, (our_time, peer_time), (our_error, peer_error), BAR, 20)
