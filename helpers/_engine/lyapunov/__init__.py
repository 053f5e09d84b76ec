"""Weights for a Lyapunov function."""
