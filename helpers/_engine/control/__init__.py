"""Optimal paths, by multiple shooting."""
