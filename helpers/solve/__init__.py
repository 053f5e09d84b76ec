"""Numerical solvers. Import them from `helpers`: the modules here are internal.

Each call has a module, which is the place to start reading. The modules after its colon do the work.

- `steady` (equilibria): `_faces` splits the problem by the species present, and `_roots` solves each part,
  exactly (`_polynomials`, `_linear`, `_groebner`, `_real_roots`) or by a search (`_root_search`).
- `stability` (hurwitz_minors, and the verdict on a Jacobian that the other solvers share).
- `lyapunov` (global_stability): `_weights`.
- `trajectory` (simulate): `_flow`.
- `sweep`: `_flow`, `_steps`, `_progress`.
- `continuation` (bifurcations): `_family` evaluates the model, `_arclength` follows a branch, and
  `_crossings` finds its special points.
- `policy` (max_profit, open_access, optimal_steady_states): `_setting` evaluates the fishery, `_regimes` and
  `_exact_regimes` solve the conditions, and `_stable_best` and `_pontryagin` choose among the roots.
- `control` (optimal_path): `_control_problem` scales the problem, and `_control_shooting` solves it.
"""
