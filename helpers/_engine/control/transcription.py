"""A chain of intervals as a nonlinear program, which IPOPT solves.

With (end[k], earnings[k]) = shoot(z[k], levels[k]) for each interval k,

    minimise    loss   = -sum of weights[k] earnings[k]
    subject to  gap[k] = end[k] - z[k + 1] = 0,    0 <= levels[k] <= 1,    z[0] given.

The unknowns are a table with a column for each time: z, and then the levels. No interval begins at the last
time, so the levels there are held at 0. IPOPT sees the table as one vector, column after column.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from helpers._engine.control.guard import interruptibly
from helpers._engine.control.plan import NoPath, Plan

_FLOOR = -1e-9  # of a stock that is not logged: IPOPT cannot start on a bound that the stock never leaves
_NEAR_BOUND = 1e-6  # IPOPT stays strictly inside its bounds, but leaves no bang level further off than this

_IPOPT = {
    # Print nothing, and read no file of options.
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",
    # A singular effort has only a second-order effect on the value, so it takes a tight tolerance to fix it.
    "tol": 1e-10,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-8,
    "acceptable_compl_inf_tol": 1e-7,
    # Stay near the guess: keep the barrier weak, cap the gaps, and push no level far from its bound.
    "mu_strategy": "adaptive",
    "mu_max": 0.01,
    "theta_max_fact": 10,
    "bound_push": 1e-5,
    "bound_frac": 1e-5,
    "bound_relax_factor": 0.0,  # sqrt(E) has no value just below 0
    # Save time on a program that is scaled already, and banded.
    "nlp_scaling_method": "none",
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "min_refinement_steps": 0,
    "quality_function_max_section_steps": 2,
}
_CAUSES = {
    "Infeasible_Problem_Detected": "IPOPT found no efforts that keep every stock finite and non-negative",
    "Maximum_Iterations_Exceeded": "IPOPT ran out of iterations",
    "Invalid_Number_Detected": "a rate, the rent or one of their derivatives is undefined on the way",
    "Diverging_Iterates": "IPOPT's trial paths ran off to infinity",
}


def solve_chain(
    solver: ca.Function, guess: Plan, weights: np.ndarray, logged: np.ndarray
) -> tuple[Plan, np.ndarray]:
    """Return the best plan near the guess, and the multipliers of its gaps. Or raise NoPath."""
    plan, multipliers = run_ipopt(solver, guess, weights, logged)
    if not solver.stats()["success"]:
        status = solver.stats()["return_status"]
        in_words = status.replace("_", " ").lower()
        raise NoPath(_CAUSES.get(status, f"IPOPT stopped short ({in_words})"))
    return plan, multipliers


def run_ipopt(
    solver: ca.Function, guess: Plan, weights: np.ndarray, logged: np.ndarray
) -> tuple[Plan, np.ndarray]:
    """Return the plan at which IPOPT stops, finished or not, and its multipliers (species x intervals)."""
    species = len(guess.z)
    last_levels = np.zeros(len(guess.levels))
    table = np.vstack([guess.z, np.column_stack([guess.levels, last_levels])])
    lower, upper = _bounds(table, logged)
    result = interruptibly(
        solver, x0=table.ravel("F"), lbx=lower.ravel("F"), ubx=upper.ravel("F"), lbg=0, ubg=0, p=weights
    )
    best = _as_table(result["x"], len(table))
    bound_multipliers = _as_table(result["lam_x"], len(table))
    levels = _onto_bounds(best[species:, :-1], bound_multipliers[species:, :-1])
    return Plan(best[:species], levels), _as_table(result["lam_g"], species)


def _bounds(table: np.ndarray, logged: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    species = len(logged)
    lower = np.zeros_like(table)
    upper = np.ones_like(table)
    lower[:species] = np.where(logged, -np.inf, _FLOOR)[:, None]
    upper[:species] = np.inf
    lower[:species, 0] = upper[:species, 0] = table[:species, 0]  # the start
    upper[species:, -1] = 0
    return lower, upper


def _as_table(vector: ca.DM, rows: int) -> np.ndarray:
    return vector.full().reshape(rows, -1, order="F")


def _onto_bounds(levels: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
    """Put a level exactly on its bound if it is near, and pressed against it by more than that distance."""
    nearest = levels.round()
    bang = abs(levels - nearest) < np.minimum(abs(multipliers), _NEAR_BOUND)
    return np.where(bang, nearest, levels)


@dataclass(frozen=True, eq=False)
class _Chain:
    """The symbols of the program for `count` intervals."""

    count: int
    unknowns: ca.MX
    weights: ca.MX
    beginnings: ca.MX  # the table without its last column
    next_z: ca.MX  # z[1], z[2], ... in one column

    def loss(self, earnings: ca.MX) -> ca.MX:
        return -earnings @ self.weights

    def gaps(self, ends: ca.MX) -> ca.MX:
        return ca.vec(ends) - self.next_z


def chain_solver(shoot: ca.Function, count: int, max_iterations: int) -> ca.Function:
    """Return IPOPT, set up for `count` intervals.

    CasADi could differentiate the whole chain, but all its links are alike. It is quicker to differentiate
    `shoot` once, evaluate that on every interval, and put the pieces together.
    """
    species = shoot.size1_out("end")
    rows = shoot.size1_in("beginning")
    unknowns = ca.MX.sym("unknowns", rows * (count + 1))
    weights = ca.MX.sym("weights", count)
    table = ca.reshape(unknowns, rows, count + 1)
    chain = _Chain(count, unknowns, weights, beginnings=table[:, :-1], next_z=ca.vec(table[:species, 1:]))

    ends, earnings = shoot.map(count)(chain.beginnings)
    program = {"x": unknowns, "p": weights, "f": chain.loss(earnings), "g": chain.gaps(ends)}
    options = {
        "grad_f": _gradient_of_loss(shoot, chain),
        "jac_g": _jacobian_of_gaps(shoot, chain),
        "hess_lag": _hessian_of_lagrangian(shoot, chain),
        "no_nlp_grad": True,  # these two serve only for derivatives by the weights
        "calc_lam_p": False,
        "print_time": False,
        "show_eval_warnings": False,
        "ipopt": {**_IPOPT, "max_iter": max_iterations},
    }
    return ca.nlpsol("solver", "ipopt", program, options)


def _gradient_of_loss(shoot: ca.Function, chain: _Chain) -> ca.Function:
    """Column k of the table moves the loss by -weights[k] times the gradient of earnings[k]."""
    link = shoot.factory("link", ["beginning"], ["earnings", "densify:grad:earnings:beginning"])
    earnings, gradients = link.map(chain.count)(chain.beginnings)
    rows = gradients.size1()
    weighted = gradients * ca.repmat(chain.weights.T, rows, 1)
    gradient = ca.vertcat(-ca.vec(weighted), ca.DM.zeros(rows))
    return ca.Function("grad_f", [chain.unknowns, chain.weights], [chain.loss(earnings), gradient])


def _jacobian_of_gaps(shoot: ca.Function, chain: _Chain) -> ca.Function:
    """Gap k moves with column k as end[k] does, and with z[k + 1] by -1."""
    link = shoot.factory("link", ["beginning"], ["end", "jac:end:beginning"])
    ends, blocks = link.map(chain.count)(chain.beginnings)
    of_ends = _block_diagonal(blocks, link.sparsity_out(1), chain.count, empty_rows=0)
    of_next_z = ca.evalf(ca.jacobian(chain.next_z, chain.unknowns))
    return ca.Function("jac_g", [chain.unknowns, chain.weights], [chain.gaps(ends), of_ends - of_next_z])


def _hessian_of_lagrangian(shoot: ca.Function, chain: _Chain) -> ca.Function:
    """The Lagrangian is scale * loss + multipliers . gaps, and no term of it is curved in two columns.

    Column k has the Hessian of multipliers[k] . end[k] - scale weights[k] earnings[k]. CasADi writes "lam:"
    for the multiplier of an output, and IPOPT takes only the upper triangle.
    """
    inputs = ["beginning", "lam:end", "lam:earnings"]
    link = shoot.factory("link", inputs, ["triu:hess:L:beginning:beginning"], {"L": ["end", "earnings"]})
    scale = ca.MX.sym("scale")
    multipliers = ca.MX.sym("multipliers", chain.next_z.numel())
    by_interval = ca.reshape(multipliers, -1, chain.count)
    blocks = link.map(chain.count)(chain.beginnings, by_interval, -scale * chain.weights.T)
    hessian = _block_diagonal(blocks, link.sparsity_out(0), chain.count, empty_rows=blocks.size1())
    return ca.Function("hess_lag", [chain.unknowns, chain.weights, scale, multipliers], [hessian])


def _block_diagonal(blocks: ca.MX, pattern: ca.Sparsity, count: int, empty_rows: int) -> ca.MX:
    """Move blocks that stand side by side onto a diagonal, and end it with an empty one for the last time."""
    diagonal = ca.kron(ca.Sparsity.diag(count), pattern)
    empty = ca.Sparsity(empty_rows, pattern.size2())
    return ca.sparsity_cast(blocks, ca.diagcat(diagonal, empty))
