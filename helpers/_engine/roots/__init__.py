"""Every positive root of a system of equations."""
