"""Paths through time: `path.py` follows one, and `members.py` many at once."""
