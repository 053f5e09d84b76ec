"""The rates du/dt of the coordinates, and what the integrators need to know about them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp

from helpers._engine.formulas import Entries, Formulas, Symbols
from helpers._engine.ode.coordinates import ABSENT, DEEP, INFINITE, TINY, per_head, plain_species, to_stocks
from helpers._engine.view import View
from helpers._engine.wide_range import needs_logarithms, through_logarithms
from helpers.model import Model

PathRates = Callable[[float, np.ndarray], list[float]]  # du/dt at (t, u), as SciPy's solvers call it

_WIDEST_GAP = 40.0  # between two logarithms: beyond it, one stock is lost in the other's rounding
_FAIR_SHARE = 1e-4  # of a stock: one that changes by more in a stalled step is running away
_TRACE = 1e-20  # a stock that is small, and still safe to divide by


def rates(view: View, u: np.ndarray) -> np.ndarray:
    """Return du/dt. An absent species has none, and a rate undefined at zero takes its limit there."""
    growth = _growth(view)
    z = _arguments(view, u)
    slope = growth(z)
    defined = np.isfinite(slope)
    if not defined.all():
        limits = _in_wide_range(view, growth)(_at_least(TINY, view, z))
        slope = np.where(defined, slope, limits)
    slope[u == ABSENT] = 0.0
    for i in plain_species(view):
        exhausted = (u[i] <= 0) & (slope[i] < -INFINITE)
        slope[i, exhausted] = 0.0
    return slope


def path_rates(view: View, if_infinite: Callable[[np.ndarray], np.ndarray]) -> PathRates:
    """Return `rates` for one path, worked out in Python's floats wherever they suffice: many times faster.

    Rates of which one is infinite or undefined are first passed through `if_infinite`.
    """
    growth = _growth(view)
    function = growth.function("math")
    numbers = [float(number) for number in growth.numbers.values()]
    logged = view.per_head.tolist()
    all_logged = all(logged)
    lowest = DEEP if _has_ratios(view) else ABSENT

    def du_dt(_t: float, point: np.ndarray) -> list[float]:
        u = point.tolist()
        stocks = map(math.exp, u) if all_logged else map(_stock, u, logged)
        try:
            slope = function(*stocks, *u, *numbers)
            if min(u) <= lowest:
                _stop_the_absent(slope, u, lowest)
            if math.fabs(sum(slope)) < INFINITE:
                return slope
        except (ArithmeticError, ValueError, TypeError):  # the last is a complex power
            pass
        careful = rates(view, point)
        if not np.abs(careful).max() < INFINITE:
            careful = if_infinite(careful)
        return careful.tolist()

    return du_dt


def _stock(coordinate: float, logged: bool) -> float:
    return math.exp(coordinate) if logged else max(coordinate, 0.0)


def _stop_the_absent(slope: list[float], u: list[float], lowest: float) -> None:
    for i, coordinate in enumerate(u):
        if coordinate == ABSENT:
            slope[i] = 0.0
        elif coordinate <= lowest:
            raise FloatingPointError("A ratio of stocks may have underflowed.")


def jacobian(view: View, u: np.ndarray) -> np.ndarray:
    """Return the derivatives of `rates` by u, species x species x members, with 0 for any undefined."""
    z = _arguments(view, u)
    by_stock, by_logarithm = np.split(_growth(view).slopes(z), 2, axis=1)
    matrix = by_stock * z[: view.n] + by_logarithm  # the chain rule, for x = exp(u)
    present = u != ABSENT
    felt = present.copy()  # whether a change in the coordinate changes the stock
    plain = plain_species(view)
    if plain:
        matrix[:, plain] = by_stock[:, plain]
        leaving_zero = (u == 0) & (rates(view, u) > 0)
        felt[plain] = (u[plain] > 0) | leaving_zero[plain]
    return np.where(np.isfinite(matrix) & present[:, None] & felt, matrix, 0.0)


def fastest_rate(view: View, u: np.ndarray) -> np.ndarray:
    """Estimate the size of the largest eigenvalue from the sum of their squares, the trace of J J."""
    matrix = jacobian(view, u)
    trace = np.einsum("ij...,ji...->...", matrix, matrix)
    return np.sqrt(np.abs(trace))


def turnover(view: View, u: np.ndarray) -> np.ndarray:
    """Return each species' gains plus losses, which set the rounding error of its rate."""
    sizes = _growth(view).sizes(_arguments(view, u))
    return np.where(np.isfinite(sizes), sizes, 0.0)


def runaways(view: View, u: np.ndarray, step: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return which stocks run to infinity, and which to zero, where steps have shrunk to `step`.

    Such a stock still changes by a fair share in each step, and one that nears a pole does not.
    """
    speeds = per_head(view, u, rates(view, u))
    sudden = (np.abs(speeds) * step > _FAIR_SHARE) | (np.abs(speeds) >= INFINITE)
    if np.isinf(speeds).any():  # a stock of zero may be the cause, but not a parameter of zero
        raised = _at_least(_TRACE, view, _arguments(view, u))
        sudden &= np.isfinite(_growth(view)(raised))
    return sudden & (speeds > 0), sudden & (speeds < 0)


@lru_cache(maxsize=4)
def _growth(view: View) -> Formulas:
    """Return the growth as formulas in z = (x, u). They read log(x) from u, which never underflows."""
    entries, variables = _growth_with_logarithms(view.model)
    return replace(view.growth, entries=entries, variables=variables)


@lru_cache(maxsize=64)
def _growth_with_logarithms(model: Model) -> tuple[Entries, Symbols]:
    view = View(model, {})
    stocks = [sp.Dummy(positive=True) for _ in model.states]
    coordinates = [sp.Dummy() for _ in model.states]
    positive = dict(zip(model.states, stocks, strict=True))
    logarithms = {sp.log(stocks[i]): coordinates[i] for i in np.flatnonzero(view.per_head)}
    entries = []
    for growth in view.growth.entries:
        split = growth.xreplace(positive).replace(sp.log, _split_log)
        entries.append(split.xreplace(logarithms))
    return tuple(entries), (*stocks, *coordinates)


def _in_wide_range(view: View, growth: Formulas) -> Formulas:
    """Return the growth in a form that has a value where its parts overflow, as in exp(u) / (1 + exp(u))."""
    positive = list(growth.variables[: view.n])
    for symbol, number in growth.numbers.items():
        if np.all(number > 0):
            positive.append(symbol)
    return replace(growth, entries=_through_logarithms(growth.entries, tuple(positive)))


@lru_cache(maxsize=64)
def _through_logarithms(entries: Entries, positive: Symbols) -> Entries:
    rewritten = []
    for entry in entries:
        rewritten.append(through_logarithms(entry, positive) if needs_logarithms(entry) else entry)
    return tuple(rewritten)


def _split_log(argument: sp.Expr) -> sp.Expr:
    """Write log(K/x) as log(K) - log(x)."""
    return sp.expand_log(sp.log(argument), deep=False)


@lru_cache(maxsize=4)
def _has_ratios(view: View) -> bool:
    return _divides_by_stocks(view.model)


@lru_cache(maxsize=64)
def _divides_by_stocks(model: Model) -> bool:
    """Whether a growth divides by something that vanishes with the stocks, as in x/(x + y)."""
    entries, variables = _growth_with_logarithms(model)
    origin = dict.fromkeys(variables[: len(entries)], sp.S.Zero)
    for power in sp.Tuple(*entries).atoms(sp.Pow):
        if not power.exp.is_nonnegative and power.base.xreplace(origin) in (0, sp.nan):
            return True
    return False


def _arguments(view: View, u: np.ndarray) -> np.ndarray:
    """Return z = (x, u), with stocks near underflow raised in a way that keeps x/(x + y) right."""
    stocks = to_stocks(view, u)
    if _has_ratios(view) and not u.min() > DEEP:
        deep = (u < DEEP) & (u > ABSENT)
        deep[plain_species(view)] = False
        depths = _with_narrow_gaps(np.where(deep, DEEP - u, 0.0))
        stocks = np.where(deep, np.exp(DEEP - depths), stocks)
    return np.concatenate([stocks, u])


def _with_narrow_gaps(depths: np.ndarray) -> np.ndarray:
    """Keep the species in their order of depth, and narrow each gap between them to _WIDEST_GAP at most."""
    gaps = np.diff(np.sort(depths, axis=0), axis=0, prepend=0.0)
    narrowed = np.minimum(gaps, _WIDEST_GAP).cumsum(axis=0)
    ranks = depths.argsort(axis=0).argsort(axis=0)
    return np.take_along_axis(narrowed, ranks, axis=0)


def _at_least(least: float, view: View, z: np.ndarray) -> np.ndarray:
    """Return z = (x, u) with no stock below `least`."""
    raised = z.copy()
    raised[: view.n] = np.maximum(z[: view.n], least)
    return raised
