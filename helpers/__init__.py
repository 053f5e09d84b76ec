"""Solving, plotting and checking for the course Harvesting Three Species."""
