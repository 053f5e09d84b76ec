"""Paths through time."""
