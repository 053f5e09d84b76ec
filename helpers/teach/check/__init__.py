"""Exercise checks. Each tests the property that an answer must have, so any equivalent form passes."""

from helpers.teach.check.equilibrium import equilibrium
from helpers.teach.check.satisfies import satisfies
from helpers.teach.check.solves import solves

__all__ = ["equilibrium", "satisfies", "solves"]
