"""Solving, plotting and checking for the course Harvesting Three Species.

The names listed here, and those in `helpers.plot` and `helpers.check`, are public. The modules are internal.
"""

from helpers import plot
from helpers.data import load
from helpers.model import Fishery, Model, substitute
from helpers.solve.continuation import bifurcations
from helpers.solve.control import optimal_path
from helpers.solve.lyapunov import global_stability
from helpers.solve.policy import max_profit, open_access, optimal_steady_states
from helpers.solve.stability import hurwitz_minors
from helpers.solve.steady import equilibria
from helpers.solve.sweep import sweep
from helpers.solve.trajectory import simulate
from helpers.tables import Equations, Table
from helpers.teach import check
from helpers.teach.ledger import Ledger
from helpers.teach.referee import review

__all__ = [
    "Equations",
    "Fishery",
    "Ledger",
    "Model",
    "Table",
    "bifurcations",
    "check",
    "equilibria",
    "global_stability",
    "hurwitz_minors",
    "load",
    "max_profit",
    "open_access",
    "optimal_path",
    "optimal_steady_states",
    "plot",
    "review",
    "simulate",
    "substitute",
    "sweep",
]
