"""Curves of equilibria as a parameter varies."""
