"""The conditions for a steady harvesting policy.

Many states are worked on at once, so z has a row for each state here: it is the transpose of what the view
takes. A formula may have no value at a trial state, so callers turn NumPy's warnings off.
"""
