"""The numerical machinery behind `helpers.solve`."""
