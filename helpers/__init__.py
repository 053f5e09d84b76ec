"""Solving, plotting and checking for the course Harvesting Three Species.

The names listed here, and those in `helpers.plot` and `helpers.check`, are public. The modules are internal.
"""

from helpers import plot
from helpers.model import Fishery, Model, substitute
from helpers.model.load import load
from helpers.show.equations import Equations
from helpers.show.table import Table
from helpers.solve.bifurcations import bifurcations
from helpers.solve.equilibria import equilibria
from helpers.solve.global_stability import global_stability
from helpers.solve.hurwitz_minors import hurwitz_minors
from helpers.solve.max_profit import max_profit
from helpers.solve.open_access import open_access
from helpers.solve.optimal_path import optimal_path
from helpers.solve.optimal_steady_states import optimal_steady_states
from helpers.solve.simulate import simulate
from helpers.solve.sweep import sweep
from helpers.teach import check
from helpers.teach.ledger import Ledger
from helpers.teach.review import review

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
