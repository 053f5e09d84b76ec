"""Certificates are checked again by other means: Sylvester's criterion, the rates and simulation."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from helpers.model import Model
from helpers.solve.global_stability import global_stability


def exact(numbers):
    return sp.Matrix(numbers).applyfunc(lambda number: sp.Rational(str(number)))


def lotka_volterra(matrix, growth):
    states = sp.symbols(f"x1:{len(growth) + 1}")
    per_head = exact(growth) - exact(matrix) * sp.Matrix(states)
    return Model({x: x * g for x, g in zip(states, per_head, strict=True)})


def verified(matrix, growth):
    result = global_stability(lotka_volterra(matrix, growth), {})
    assert result.proved, result.reason
    check(result, matrix, growth)
    return result


def check(result, matrix, growth):
    matrix, growth = exact(matrix), exact(growth)
    form = sp.diag(*result.weights) * matrix + matrix.T * sp.diag(*result.weights)
    assert all(type(w) is int and w > 0 for w in result.weights)
    assert all(form[:k, :k].to_DM().det() > 0 for k in range(1, matrix.rows + 1))
    present = np.flatnonzero(result.point).tolist()
    levels = matrix[present, present].LUsolve(growth[present, :]) if present else []
    point = sp.Matrix([levels[present.index(i)] if i in present else 0 for i in range(matrix.rows)])
    assert min(point) >= 0 and max(growth - matrix * point) <= 0
    assert result.point.tolist() == [float(level) for level in point]


def refused(matrix, growth):
    result = global_stability(lotka_volterra(matrix, growth), {})
    assert not result.proved and result.point is None and result.weights is None
    return result.reason


def test_one_prey_and_two_predators():
    """Example 1 of Toaha et al., with e = 0.2."""
    model = Model(
        {"x": "x*(a - b*x - alpha*y - beta*z)", "y": "y*(-c - e*y + zeta*x)", "z": "z*(-f - g*z + delta*x)"},
        labels={"x": "prey"},
    )
    values = {"a": 2, "b": 1e-4, "c": 0.05, "e": 0.2, "f": 0.04, "g": 0.1}
    result = global_stability(model, values | {"alpha": 0.003, "beta": 0.004, "zeta": 0.002, "delta": 0.001})
    assert result.point == pytest.approx([11778.5294, 117.5353, 117.3853], abs=1e-4)
    check(result, [[1e-4, 0.003, 0.004], [-0.002, 0.2, 0], [-0.001, 0, 0.1]], [2, -0.05, -0.04])
    assert result.weights == (1, 1, 1) and result.model is model
    assert "prey" in repr(result) and "11778.5" in repr(result)


@pytest.mark.parametrize(
    ("catch", "point"),
    [(0, [4.3357, 13.0536, 6.8065]), (sp.Rational(62, 65), [0, 8.718, 8.974]), (1.5, [0, 8.718, 8.974])],
)
def test_the_attractor_moves_to_the_boundary(catch, point):
    """Example 2 of PapaRao, Narayan and Bathul, which loses its prey at a harvest rate of 62/65."""
    result = verified([[0.1, 0.12, 0], [-0.13, 0.2, 0.14], [0, 0.15, 0.3]], [2 - catch, 3, 4])
    assert result.point == pytest.approx(point, abs=1e-3)
    assert ("(x1) can invade" in result.reason) == (catch != 0)


def test_extinction_can_be_the_attractor():
    assert verified([[1]], [-1]).point.tolist() == [0]
    assert verified([[1, 2], [-3, 1]], [0, -1]).point.tolist() == [0, 0]


def test_the_form_is_judged_after_values_are_put_in():
    model = Model(
        {"x": "x*(1 - x) - x*y/(2 + 2*h*x) - Q", "y": "y*(1 - y) - x*y/(2 + 2*h*x)"}, labels={"x": "prey"}
    )
    assert global_stability(model, {"h": 0, "Q": 0}).point == pytest.approx([2 / 3, 2 / 3])
    for values in ({"h": 1, "Q": 0}, {"h": 1e-30, "Q": 0}, {"h": 0, "Q": 0.1}):
        result = global_stability(model, values)
        assert not result.proved and "not of Lotka-Volterra form" in result.reason and "prey" in repr(result)


@pytest.mark.parametrize(
    "rate", ["x*(1 - x^2)", "x*(1 - exp(x))", "x*(1 - sqrt(x))", "1 - x", "-x*log(x)", "x*(1 - (x + y)^20)"]
)
def test_other_forms_are_refused(rate):
    assert "not of Lotka-Volterra form" in global_stability(Model({"x": rate, "y": "y*(1 - y)"}), {}).reason


def test_an_irrational_coefficient_is_not_rounded_into_a_proof():
    assert "irrational" in global_stability(Model({"x": "x*(exp(-m) - x)"}), {"m": 1}).reason


@pytest.mark.parametrize(
    ("matrix", "weights"),
    [
        (
            [[0.1, 0.2, 0], [-0.3, 0.1, 0.2], [0, 0.1, 0.2]],
            "(3, 2, 4)",
        ),  # Example 1, competitor to the predator
        (
            [[0.1, 0.3, 0.01], [-0.3, 0.2, 0.2], [0.01, 0.2, 0.2]],
            "(31, 29, 29)",
        ),  # Example 1, competitor to both
        ([[0, 2], [-3, 0]], "(3, 2)"),
        ([[1, 2, 0], [-3, 0, 5], [0, -7, 0]], "(21, 14, 10)"),
    ],
)
def test_a_semidefinite_form_is_not_a_proof(matrix, weights):
    reason = refused(matrix, [1] * len(matrix))
    assert "semidefinite" in reason and "LaSalle" in reason and weights in reason


def test_a_minor_can_rule_out_all_weights():
    reason = refused([[1, 1, 0], [-3, 1, 1], [0, 3, 1]], [3, 2, 9])
    assert "No weights can exist" in reason and "(x2, x3) is negative (-2)" in reason
    assert "(x1) is negative" in refused([[-1]], [1])
    assert "(x2) is zero" in refused([[1, 0], [1, 0]], [1, 1])


def test_the_secant_condition_is_met_to_nine_digits():
    """A negative feedback loop of three has weights exactly when its gain is below 8 (Arcak and Sontag)."""

    def loop(gain):
        return [[1, 0, gain], [-1, 1, 0], [0, -1, 1]]

    verified(loop(7.99999999), [1, 1, 1])
    assert "semidefinite" in refused(loop(8), [1, 1, 1])
    assert "No weights were found" in refused(loop(8.00000001), [1, 1, 1])


@pytest.mark.parametrize("back", [0, 1e-25])
def test_one_way_couplings_need_very_unequal_weights(back):
    matrix = np.array([[1, 1e6, -1e6], [0, 1, 1e6], [back, 0, 1]])
    for oriented in (matrix, matrix.T):
        weights = verified(oriented.tolist(), [1, 1, 1]).weights
        assert max(weights) > 1e22 * min(weights)


def test_weights_are_small_when_they_can_be():
    assert max(verified([[1, 8, 0], [-1, 1, 1], [0, -4, 1]], [1, 1, 1]).weights) < 10


@pytest.mark.parametrize("size", [2, 3, 5, 8, 12])
def test_hidden_weights_are_found_in_any_units(size):
    generator = np.random.default_rng(size)
    root, spin = generator.integers(-3, 4, (size, size - 1)), generator.integers(-30, 31, (size, size))
    core = exact(root @ root.T + spin - spin.T) + sp.eye(size) / 100
    left, right = (
        sp.diag(*(sp.Integer(10) ** int(k) for k in generator.integers(-6, 4, size))) for _ in "lr"
    )
    verified(left * core * right, generator.integers(-5, 9, size).tolist())


@pytest.mark.parametrize("size", [3, 4, 6])
def test_weights_with_a_thin_margin_are_found(size):
    """The least eigenvalue is repeated at the best weights, so the climb must end on a ridge."""
    generator = np.random.RandomState(size)
    root = generator.randint(-3, 4, (size, size - 2))
    spin = generator.randint(-30, 31, (size, size))
    core = exact(root @ root.T + spin - spin.T) + sp.eye(size) / 10**9
    hidden = sp.diag(*generator.randint(1, 50, size).tolist())
    verified(hidden * core, [1] * size)


def test_no_false_proof_and_no_verdict_that_depends_on_units():
    generator = np.random.default_rng(0)
    proofs = 0
    for _ in range(60):
        size = int(generator.integers(2, 5))
        matrix = generator.integers(-6, 7, (size, size))
        np.fill_diagonal(matrix, generator.integers(1, 9, size))
        growth = generator.integers(-3, 9, size) + 0.37
        result = global_stability(lotka_volterra(matrix, growth), {})
        units = 10.0 ** generator.integers(-3, 7, size)
        rescaled = global_stability(lotka_volterra(exact(matrix) * sp.diag(*exact(1 / units)), growth), {})
        assert rescaled.proved == result.proved
        if size == 2:  # where the answer is known: the diagonal and the determinant are positive
            assert result.proved == (sp.Matrix(matrix).det() > 0)
        if result.proved:
            proofs += 1
            check(result, matrix, growth)
            assert rescaled.point == pytest.approx(result.point * units)
            path = solve_ivp(
                lambda t, logs, r=growth, m=matrix: r - m @ np.exp(logs),
                (0, 3000),
                generator.uniform(-4, 2, size),
                method="LSODA",
                rtol=1e-8,
                atol=1e-10,
            )
            assert np.exp(path.y[:, -1]) == pytest.approx(result.point, rel=1e-4, abs=1e-5)
    assert 15 < proofs < 55


@pytest.mark.parametrize(
    ("values", "cause"), [({"r": 1}, "K"), ({"r": np.nan, "K": 1}, "NaN"), ({"r": 1, "K": 0}, "rate of x")]
)
def test_bad_values_are_named(values, cause):
    with pytest.raises(ValueError, match=cause):
        global_stability(Model({"x": "r*x*(1 - x/K)"}), values)
