"""Other guesses than the first.

Where a stock has a threshold, or the rent has increasing returns, several paths may each be better than all
that are near them. They differ in where they take the stocks: to one steady state or another, or as far as
the extremes of effort go.
"""

from dataclasses import replace

import casadi as ca
import numpy as np

from helpers._engine.control.first_guesses import OFF_BOUND, constant_trial
from helpers._engine.control.plan import Plan
from helpers._engine.control.problem import ScaledFishery
from helpers._engine.control.replay import across_horizon
from helpers._engine.control.targets import FLOOR, LEVEL_MARGIN, steady_targets

_HEAVIEST = 20  # times the moderate effort. It wipes a stock out, and more would only need more steps
_ROOM = 3  # times a target's effort is put at level 1/2, since the way there takes more than staying does

_NEAR = 0.05  # in z: a path is at a steady state if its stocks are within about 5% of it,
_RESTING = 0.1  # and rests there if it is so at this share of its times


def has_no_rival(problem: ScaledFishery, plan: Plan, trials: list[Plan]) -> bool:
    """Whether there is nowhere else to go: the path rests at the only steady state that is found.

    That is not enough if the Hamiltonian is curved in the efforts, for then a distant effort may beat one
    that beats its neighbours.
    """
    stocks, efforts = problem.flow.sx_in()
    growth, rent = problem.flow(stocks, efforts)
    if not ca.is_linear(ca.vertcat(growth, rent), efforts):
        return False
    targets = steady_targets(problem, trials, known=[])
    if len(targets) != 1:
        return False
    near = _distances(plan, targets[0]) < _NEAR
    return bool(near.mean() >= _RESTING)


def extreme_trials(problem: ScaledFishery, origin: np.ndarray) -> list[Plan]:
    """Return the paths with every effort least, every effort most, and each fleet alone at its most.

    Those on which a stock runs out or blows up are left out.
    """
    heaviest = heaviest_levels(problem).clip(max=1 - OFF_BOUND)
    fleets = len(heaviest)
    corners = np.vstack([np.zeros(fleets), np.ones(fleets), np.eye(fleets)])
    cvodes = across_horizon(problem.motion, problem.grid)
    trials = []
    for corner in np.unique(corners, axis=0):
        trial = constant_trial(cvodes, problem.scaling, origin, np.where(corner, heaviest, OFF_BOUND))
        if trial is not None:
            trials.append(trial)
    return trials


def heaviest_levels(problem: ScaledFishery) -> np.ndarray:
    """Return each effort's upper bound as a level, or less where the bound is far too high."""
    shares = np.minimum(_HEAVIEST * problem.scaling.centre, 1)
    return problem.scaling.levels(shares[:, None]).ravel()


def recentred(problem: ScaledFishery, targets: list[Plan]) -> ScaledFishery:
    """Return the problem with levels that suit the targets' efforts too.

    A scarce stock bears little effort, so the first guess may have squeezed all the efforts that suit a
    recovered one into levels just short of 1. There IPOPT crawls.
    """
    scaling = problem.scaling
    centre = scaling.centre
    for target in targets:
        free = target.levels < 1 - LEVEL_MARGIN
        shares = free * scaling.shares(target.levels)
        centre = np.maximum(centre, _ROOM * shares.ravel())
    return replace(problem, scaling=replace(scaling, centre=centre.clip(max=0.5)))


def converted(plans: list[Plan], old: ScaledFishery, new: ScaledFishery) -> list[Plan]:
    """Return the same paths in the levels of a recentred problem."""
    return [Plan(plan.z, new.scaling.levels(old.scaling.shares(plan.levels))) for plan in plans]


def steering_for(target: Plan, trials: list[Plan]) -> Plan:
    """Return a guess that follows the trial that comes nearest to the target, and then jumps there and stays.

    For one species this is the most rapid approach.
    """
    distances = np.array([_distances(trial, target) for trial in trials]).clip(min=_NEAR)
    arrival, nearest = np.argwhere(distances.min() == distances.T)[0]  # the soonest
    z = trials[nearest].z.copy()
    levels = trials[nearest].levels.copy()
    z[:, arrival + 1 :] = target.z
    levels[:, arrival:] = target.levels.clip(OFF_BOUND, 1 - OFF_BOUND)
    return Plan(z, levels)


def _distances(plan: Plan, target: Plan) -> np.ndarray:
    """Return how far a plan is from a target at each time."""
    return abs(plan.z.clip(min=FLOOR) - target.z).max(axis=0)
