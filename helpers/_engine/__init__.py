"""The numerical machinery behind `helpers.solve`. Start with `view`, which every method shares.

    roots      equilibria: exactly where the rates allow, and otherwise by a search
    ode        simulate and sweep
    branches   bifurcations
    lyapunov   global_stability
    policy     max_profit, open_access and optimal_steady_states
    control    optimal_path

docs/methods.md says what each guarantees.
"""
