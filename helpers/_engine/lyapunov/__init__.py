"""Volterra's Lyapunov function for x' = diag(x) (r - M x): its weights, and the equilibrium at its foot."""
