"""Settings for every test: the same examples on each run, and no windows."""

import matplotlib
from hypothesis import HealthCheck, settings

# Not by MPLBACKEND, which the notebooks' kernels would inherit and so lose their figures.
matplotlib.use("Agg")

settings.register_profile(
    "course", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("course")
