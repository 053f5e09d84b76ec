"""The conditions for a steady harvesting policy."""
