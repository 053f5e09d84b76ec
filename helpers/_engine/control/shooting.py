"""Multiple shooting with Runge-Kutta steps, solved by IPOPT and refined until an integrator agrees."""

import math
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from helpers._engine.control.problem import (
    NoPath,
    Plan,
    Problem,
    guarded,
    integrator,
    rent_slope,
    replay,
    unstack,
)

MAX_STEPS, _MAX_STEPS_EACH = 200_000, 1000  # Runge-Kutta steps over the horizon, and in one interval
PATH_TOLERANCE, VALUE_TOLERANCE = 1e-4, 1e-6
_KEEP, _LOOK = 8.0, 24.0  # of a window of the horizon, in units of 1 / discount

_IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-10,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-8,
    "acceptable_compl_inf_tol": 1e-7,
    "mu_strategy": "adaptive",
    "mu_max": 0.01,
    "theta_max_fact": 10,  # caps the gaps between intervals, and so keeps wild steps from being taken
    "bound_push": 1e-5,
    "bound_frac": 1e-5,
    "bound_relax_factor": 0.0,  # sqrt(E) has no value just below 0
    "nlp_scaling_method": "none",
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "min_refinement_steps": 0,
    "quality_function_max_section_steps": 2,
    "option_file_name": "",
}
_CAUSES = {
    "Infeasible_Problem_Detected": "IPOPT found no efforts that keep every stock finite and non-negative",
    "Maximum_Iterations_Exceeded": "IPOPT ran out of iterations (if a stock can blow up, no path is best)",
    "Invalid_Number_Detected": "a rate, the rent or one of their derivatives is undefined on the way",
    "Diverging_Iterates": "the stocks grow without bound",
}


def optimise(problem: Problem, plan: Plan, spare: Plan) -> tuple[Plan, int, bool]:
    """Return the optimum, its steps an interval, and whether one replay from the start keeps to it."""
    limit = min(MAX_STEPS // problem.intervals, _MAX_STEPS_EACH)
    wanted, patience = max(problem.fastest, 4 * problem.fading, 1), 60
    failures = 0
    while wanted <= limit:
        steps = math.ceil(wanted)
        try:
            plan = _solve(problem, plan, steps, patience)
        except NoPath:
            failures += 1
            if failures == 2:
                raise
            # The search may have strayed to where a stock is nearly gone, or the model is faster.
            plan, wanted, patience = spare, min(2 * steps, limit), 2000
            continue
        patience = 500
        error = _replay_error(problem, plan)
        if error <= 1:
            return plan, steps, True
        excess = _interval_error(problem, plan) / 3e-8
        if excess <= 1:
            return plan, steps, False
        wanted = steps * np.clip(1.3 * min(error, excess) ** 0.25, 1.5, 8)
        wanted = min(wanted, limit) if steps < limit else wanted
    advice = "Shorten the horizon"
    if limit * problem.intervals < MAX_STEPS / 2:
        advice += " or use more intervals"
    raise NoPath(
        "the horizon is too long for the problem's fastest rate: an accurate path needs more than "
        f"{limit:,} Runge-Kutta steps in each of {problem.intervals:,} intervals. {advice}"
    )


def _replay_error(problem: Problem, plan: Plan) -> float:
    """Return the error of the path and its value against one run from the start, in tolerances."""
    chain = integrator(problem, 1, 1e-9).mapaccum("chain", problem.intervals, ["x0"], ["xf"])
    result = replay(chain, problem.origin, plan.levels)
    if result is None:
        return math.inf
    gross = problem.weights @ (abs(plan.earnings) + 1e-3)
    value_error = abs(problem.weights @ (result[1] - plan.earnings)) / gross
    return max(_gap(result[0], plan.z[:, 1:]) / PATH_TOLERANCE, value_error / VALUE_TOLERANCE)


def _interval_error(problem: Problem, plan: Plan) -> float:
    """Return the largest error of one interval, replayed from its own beginning."""
    result = replay(integrator(problem, 1, 1e-11).map(problem.intervals), plan.z[:, :-1], plan.levels)
    return math.inf if result is None else max(_gap(result[0], plan.z[:, 1:]), _gap(result[1], plan.earnings))


def _gap(found: np.ndarray, expected: np.ndarray) -> float:
    return float((abs(found - expected) / np.maximum(abs(expected), 1)).max())


def _solve(problem: Problem, guess: Plan, steps: int, patience: int) -> Plan:
    """Solve in overlapping windows, since IPOPT cannot see rent that is discounted to almost nothing.

    By Bellman's principle the rest of an optimal path is optimal from where it stands. So each window starts
    the discounting afresh and keeps only its early part, on which its end has next to no bearing.
    """
    shoot = _shooting(problem, steps)
    solver = cache(lambda count: _solver(shoot, count, min(patience, 20_000_000 // (steps * count))))
    plan = Plan(guess.z.copy(), guess.levels.copy(), guess.costates.copy(), guess.earnings.copy())
    first, total = 0, problem.intervals
    while first < total:
        count = kept = total - first
        if problem.fading * count > 1.5 * _KEEP:
            kept = max(1, int(_KEEP / problem.fading))
            count = min(count, kept + math.ceil((_LOOK - _KEEP) / problem.fading))
        z, levels, costates = _solve_window(
            problem,
            solver(count),
            plan.z[:, first : first + count + 1],
            plan.levels[:, first : first + count],
        )
        plan.z[:, first : first + count + 1], plan.levels[:, first : first + count] = z, levels
        plan.costates[:, first : first + count] = costates
        if kept < count:  # the next window starts from this one, without its closing rush
            sound = first + min(count - 1, 3 * kept // 2)
            plan.z[:, sound:], plan.levels[:, sound:] = plan.z[:, [sound]], plan.levels[:, [sound]]
        first += kept
    plan.earnings[:] = shoot(np.vstack([plan.z[:, :-1], plan.levels]))[1].full().ravel()
    return plan


def _solve_window(
    problem: Problem, solver: ca.Function, z: np.ndarray, levels: np.ndarray
) -> list[np.ndarray]:
    species, count = len(z), levels.shape[1]

    def pack(stocks: np.ndarray, efforts: np.ndarray) -> np.ndarray:
        return np.append(np.vstack([stocks[:, :-1], efforts]).T, stocks[:, -1])

    def unpack(vector: ca.DM) -> tuple[np.ndarray, np.ndarray]:
        flat = vector.full().ravel()
        columns = flat[:-species].reshape(count, -1).T
        return np.column_stack([columns[:species], flat[-species:]]), columns[species:]

    # The floor is just below 0, since IPOPT cannot start on a bound that a stock never leaves.
    floor = np.tile(np.where(problem.logged, -np.inf, -1e-9)[:, None], count + 1)
    ceiling = np.full_like(z, np.inf)
    floor[:, 0] = ceiling[:, 0] = z[:, 0]
    bounds = {"lbx": pack(floor, np.zeros_like(levels)), "ubx": pack(ceiling, np.ones_like(levels))}
    weights = problem.weights[:count] / rent_slope(problem, z)
    with guarded():
        result = solver(x0=pack(z, levels), p=weights, lbg=0, ubg=0, **bounds)
    if not solver.stats()["success"]:
        status = solver.stats()["return_status"]
        raise NoPath(_CAUSES.get(status, f"IPOPT stopped short ({status.replace('_', ' ').lower()})"))
    (z, levels), (_, pressure) = unpack(result["x"]), unpack(result["lam_x"])
    bang = abs(levels - levels.round()) < np.minimum(abs(pressure), 1e-6)
    costates = -result["lam_g"].full().reshape(count, species).T / weights
    return [z, np.where(bang, levels.round(), levels), costates * math.exp(min(problem.fading, 700))]


def _shooting(problem: Problem, steps: int) -> ca.Function:
    """Return the map from an interval's scaled stocks and levels to its final stocks and its earnings."""
    z, s = problem.symbols()
    w = _symbol(problem, steps)
    motion = ca.Function("motion", [z, s], problem.motion(z, s))
    return ca.Function("shoot", [w], _runge_kutta(problem, motion, w[: z.numel()], w[z.numel() :], steps))


def _symbol(problem: Problem, steps: int) -> ca.SX | ca.MX:
    """Return a symbol for stocks and efforts. SX is faster, but unrolls every step into memory."""
    width = len(problem.size) + len(problem.low)
    return (ca.SX if steps * width * problem.flow.n_instructions() < 10_000 else ca.MX).sym("w", width)


def _runge_kutta(problem: Problem, motion: ca.Function, first: Any, fixed: Any, steps: int) -> list[Any]:
    """Return the end of an interval and its earnings, by the classical fourth-order method."""
    (z, given), h = motion.sx_in(), 1 / steps
    half = math.exp(-problem.fading * h / 2)
    k1, r1 = motion(z, given)
    k2, r2 = motion(z + h / 2 * k1, given)
    k3, r3 = motion(z + h / 2 * k2, given)
    k4, r4 = motion(z + h * k3, given)
    rent = (r1 + 2 * half * (r2 + r3) + half**2 * r4) / (1 + 4 * half + half**2)
    step = ca.Function("step", [z, given], [z + h / 6 * (k1 + k4 + 2 * (k2 + k3)), rent])
    factors, earnings = half ** (2 * np.arange(steps)), 0
    for share in factors / factors.sum():  # so that a steady rent is summed exactly
        first, rent = step(first, fixed)
        earnings += float(share) * rent
    return [first, earnings]


def _solver(shoot: ca.Function, count: int, iterations: int) -> ca.Function:
    """Return IPOPT for a chain of intervals. Only one is differentiated, which keeps the set-up short."""
    species, width = shoot.size1_out(0), shoot.size1_in(0)
    symbol = ca.SX.sym if shoot.is_a("SXFunction") else ca.MX.sym
    w, price, weight = symbol("w", width), symbol("price", species), symbol("weight")
    end, earning = shoot(w)
    curvature = ca.triu(ca.hessian(ca.dot(price, end) - weight * earning, w)[0])
    slope = ca.Function("slope", [w], [earning, ca.densify(ca.gradient(earning, w))])
    jacobian = ca.Function("jacobian", [w], [end, ca.jacobian(end, w)])
    hessian = ca.Function("hessian", [w, price, weight], [curvature])

    x, p = ca.MX.sym("x", width * count + species), ca.MX.sym("weights", count)
    scale, prices = ca.MX.sym("scale"), ca.MX.sym("prices", species * count)
    columns, row = ca.reshape(x[:-species], width, count), p.T
    following = ca.vertcat(ca.vec(columns[:species, 1:]), x[-species:])
    shift = ca.evalf(ca.jacobian(following, x))

    def diagonal(blocks: ca.MX, block: ca.Sparsity, rows: int) -> ca.MX:
        pattern = ca.diagcat(ca.kron(ca.Sparsity.diag(count), block), ca.Sparsity(rows, species))
        return ca.sparsity_cast(blocks, pattern)

    ends, earnings = shoot.map(count)(columns)
    program = {"x": x, "p": p, "f": -ca.dot(row, earnings), "g": ca.vec(ends) - following}
    earnings, slopes = slope.map(count)(columns)
    gradient = ca.vertcat(-ca.vec(slopes * ca.repmat(row, width, 1)), ca.DM.zeros(species))
    ends, blocks = jacobian.map(count)(columns)
    gaps = [ca.vec(ends) - following, diagonal(blocks, jacobian.sparsity_out(1), 0) - shift]
    blocks = hessian.map(count)(columns, ca.reshape(prices, species, count), scale * row)
    options = {
        "grad_f": ca.Function("grad_f", [x, p], [-ca.dot(row, earnings), gradient]),
        "jac_g": ca.Function("jac_g", [x, p], gaps),
        "hess_lag": ca.Function(
            "hess_lag", [x, p, scale, prices], [diagonal(blocks, curvature.sparsity(), species)]
        ),
        "no_nlp_grad": True,
        "calc_lam_p": False,
        "print_time": False,
        "show_eval_warnings": False,
        "ipopt": {**_IPOPT, "max_iter": iterations},
    }
    return ca.nlpsol("solver", "ipopt", program, options)


def prices(problem: Problem, plan: Plan, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the shadow prices at each time and the mean of dH/dE over each interval, in current values.

    IPOPT's multipliers price log stocks, and say nothing of a stock that is absent or nearly so. Its price
    comes from the adjoint equation, run back from the horizon.
    """
    species, stocks = len(problem.size), problem.stocks(plan.z)
    points, present = np.vstack([stocks[:, :-1], problem.efforts(plan.levels)]), problem.size > 0
    blocks = unstack(_sensitivities(problem, steps, present)(points), problem.intervals)
    if len(absent := np.flatnonzero(~present)):  # apart, since an invasion may be infinitely fast
        invaded = _sensitivities(problem, steps, np.ones(species))(points)
        blocks[:, :, absent] = unstack(invaded, problem.intervals)[:, :, absent]
    shadow, trusted = _multipliers(problem, plan)
    factor, unit = math.exp(-problem.fading), problem.value_unit

    def slopes(of: np.ndarray, later: np.ndarray) -> np.ndarray:
        terms = np.where(of[..., :-1, :] == 0, 0, later[..., None] * of[..., :-1, :])  # 0 * inf
        return factor * terms.sum(axis=-2) + unit * of[..., -1, :]

    for k in np.flatnonzero(~trusted[:, :-1].all(axis=0))[::-1]:
        shadow[:, k] = np.where(trusted[:, k], shadow[:, k], slopes(blocks[k, :, :species], shadow[:, k + 1]))
    switching = slopes(blocks[:, :, species:], shadow[:, 1:].T).T
    return shadow, switching / (problem.length * problem.mean_discount)


def _multipliers(problem: Problem, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Return the shadow prices that IPOPT's multipliers give, and where they are accurate. Others are 0."""
    stocks, logged = problem.stocks(plan.z), problem.logged[:, None]
    trusted = (~logged | (stocks > 1e-3 * stocks.max(axis=1, keepdims=True))) & (problem.fading < _KEEP)
    trusted[:, 0] = trusted[problem.logged, -1] = False
    worth = np.pad(plan.costates, ((0, 0), (1, 0))) * problem.value_unit
    return np.where(trusted, worth / np.where(logged, stocks, problem.size[:, None]), 0), trusted


def _sensitivities(problem: Problem, steps: int, present: np.ndarray) -> ca.Function:
    """Return the derivatives of an interval's final stocks and earnings by its first stocks and efforts."""
    species = len(problem.size)
    change, given = ca.SX.sym("change", species), ca.SX.sym("given", species + len(problem.low))

    def moved(stocks: ca.SX, by: ca.SX) -> ca.SX:
        pairs = zip(
            ca.vertsplit(stocks * present.astype(float)), ca.vertsplit(by), problem.logged, strict=True
        )
        return ca.vertcat(*(x * ca.exp(d) if logged else x + d for x, d, logged in pairs))

    rates, rent = problem.flow(moved(given[:species], change), given[species:])
    motion = ca.Function("motion", [change, given], [problem.length * rates, rent / problem.rent_unit])
    w = _symbol(problem, steps)
    by, earnings = _runge_kutta(problem, motion, ca.DM.zeros(species), w, steps)
    return ca.Function("sensitivities", [w], [ca.jacobian(ca.vertcat(moved(w[:species], by), earnings), w)])
