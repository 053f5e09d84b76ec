"""Solving, plotting and checking for the course Harvesting Three Species."""

from helpers.data import load
from helpers.model import Fishery, Model, substitute
from helpers.tables import Equations, Table
from helpers.teach import check
from helpers.teach.ledger import Ledger

__all__ = ["Equations", "Fishery", "Ledger", "Model", "Table", "check", "load", "substitute"]
