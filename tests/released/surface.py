"""Print, as JSON, what the `helpers` on the path offers: every public name, argument and attribute."""

import inspect
import json

import helpers


def arguments(call):
    """Return each argument's name, how it may be passed, and its default."""
    found = []
    for parameter in inspect.signature(call).parameters.values():
        default = None if parameter.default is parameter.empty else repr(parameter.default)
        found.append([parameter.name, parameter.kind.name, default])
    return found


def names():
    found = {name: getattr(helpers, name) for name in helpers.__all__}
    for name in ("plot", "check"):
        module = found[name]
        found |= {f"{name}.{inner}": getattr(module, inner) for inner in module.__all__}
    return found


def results():
    """Return one of each kind of object that a reader gets."""
    model = helpers.Model({"x": "r x (1 - x/K) - q E x"})
    fishery = helpers.Fishery(model, "(p q x - c) E", {"E": (0, 60)})
    values = {"r": 0.5, "K": 100, "q": 0.01, "p": 2, "c": 0.4, "E": 10}
    states = helpers.equilibria(model, values)
    diagram = helpers.bifurcations(model, values, "E", (0, 60))
    ledger = helpers.review("A sheet", {"(1)": {"stocks": "80"}}, fishery, values)
    return {
        "model": model,
        "fishery": fishery,
        "parameter set": helpers.load("01_one_prey_two_predators")["example_1"],
        "equilibria": states,
        "equilibrium": states[0],
        "certificate": helpers.global_stability(model, values),
        "trajectory": helpers.simulate(model, values, [5], 10),
        "runs": helpers.sweep(model, values, [5], 10),
        "diagram": diagram,
        "branch": diagram.branches[0],
        "special point": diagram.points[0],
        "best policy": helpers.max_profit(fishery, values),
        "bionomic states": helpers.open_access(fishery, values),
        "optimal states": helpers.optimal_steady_states(fishery, values, 0.05),
        "path": helpers.optimal_path(fishery, values, [10], 5, intervals=10),
        "table": states.table(),
        "equations": helpers.Equations({"x": 1}),
        "slider": helpers.plot.Slider("effort", 0, 1),
        "ledger": ledger,
        "finding": next(iter(ledger)),
        "recent findings": ledger.recent(),
        "feedback": helpers.check.equilibrium(80, model, values),
    }


def surface():
    found = names()
    for kind, result in results().items():
        for name in dir(result):
            if not name.startswith("_") or name in ("__bool__", "__getitem__", "__iter__", "__len__"):
                found[f"{kind}: {name}"] = getattr(result, name)
    return {name: arguments(thing) if is_ours(thing) else None for name, thing in found.items()}


def is_ours(thing):
    return callable(thing) and (getattr(thing, "__module__", None) or "").startswith("helpers")


if __name__ == "__main__":
    print(json.dumps(surface()))
