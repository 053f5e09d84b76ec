"""Numerical solvers. Import them from `helpers`: the modules here are internal."""
