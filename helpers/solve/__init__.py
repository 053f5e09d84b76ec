"""The solvers, one file a call. Import them from `helpers`: the modules here are internal.

Each file holds the call's result, its equations and a short recipe. `helpers._engine` does the work.
"""
