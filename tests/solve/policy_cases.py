"""Fisheries that the tests of the three steady-state policies share."""

from itertools import product

import numpy as np
import sympy as sp

from helpers.model import Fishery, Model


def fishery(rates, rent, **efforts):
    return Fishery(Model(rates), rent, efforts)


def schaefer(limit=2.0, rent="(p*q*x - c)*E"):
    return fishery({"x": "r*x*(1 - x/K) - q*E*x"}, rent, E=(0, limit))


SCHAEFER = {"r": 0.8, "K": 100, "q": 0.5, "p": 3, "c": 30}


def lotka_volterra(matrix, growth, prices, costs, limits, q=1):
    """Return x' = x (growth - matrix x - q E), with a fleet on each of the first species, and its values."""
    n, m = len(growth), len(prices)
    rates = {
        f"x{i}": f"x{i}*(r{i} - {' - '.join(f'b{i}_{j}*x{j}' for j in range(n))}{f' - q*E{i}' * (i < m)})"
        for i in range(n)
    }
    rent = " + ".join(f"(p{i}*q*x{i} - c{i})*E{i}" for i in range(m))
    values = {f"b{i}_{j}": entry for (i, j), entry in np.ndenumerate(np.array(matrix, float))} | {"q": q}
    for letter, numbers in (("r", growth), ("p", prices), ("c", costs)):
        values |= {f"{letter}{i}": number for i, number in enumerate(numbers)}
    return fishery(rates, rent, **{f"E{i}": (0, limit) for i, limit in enumerate(limits)}), values


def random_web(random, n=3, m=2):
    """Return the arguments of `lotka_volterra` for a web of competitors, predators and prey."""
    matrix = random.uniform(-0.6, 1, (n, n))
    np.fill_diagonal(matrix, random.uniform(0.7, 1.5, n))
    growth, prices = random.uniform(0.3, 2, n), random.uniform(1, 6, m)
    return matrix, growth, prices, random.uniform(0.05, 1.5, m), random.uniform(0.3, 2.5, m)


def toaha(price=1):
    """Example 2 of Toaha, Abu Hassan, Ismail and Leong, with the e = 0.2 that their numbers imply."""
    rates = {
        "x": "x*(2 - 0.0001*x - 0.003*y - 0.004*z)",
        "y": "y*(-0.05 - 0.2*y + 0.002*x) - Ey*y",
        "z": "z*(-0.04 - 0.1*z + 0.001*x) - Ez*z",
    }
    return fishery(rates, "(y - 0.5)*Ey + (pz*z - 0.5)*Ez - 10", Ey=(0, 50), Ez=(0, 50)), {"pz": price}


def paparao_1(costs):
    """Example 1 of PapaRao, Lakshmi Narayan and Bathul (a competitor to both), with our prices."""
    matrix = [[0.1, 0.3, 0.01], [-0.3, 0.2, 0.2], [0.01, 0.2, 0.2]]
    return lotka_volterra(matrix, (1.5, 2.65, 3.45), (200, 100), costs, (140, 200), q=0.01)


def paparao_2():
    """Their Example 2, with our prices."""
    matrix = [[0.2, 0.1, 0.1], [-0.1, 0.2, 0.1], [0.1, 0.2, 0.2]]
    return lotka_volterra(matrix, (1, 1, 1.5), (200, 100), (1, 2), (50, 50), q=0.01)


def three_fleets(costs=(1, 2, 2)):
    matrix = [[1, 0.2, 0.5], [0.1, 1, -0.4], [-0.4, -0.2, 1]]
    return lotka_volterra(matrix, (2, 1, 1), (2, 4, 5), costs, (2, 2, 2))


def host(sign="-", **changes):
    """The prey, predator and host of Gunasekaran and Sarravanaprabhu. A plus sign makes a true predator."""
    rates = {
        "x": "x*(1 - x) - lam*x*y/(1 + h*x) - E*x",
        "y": f"rho*y*(1 - y) {sign} mu*x*y/(1 + h*x) - theta*y + delta*y*z",
        "z": "z*(1 - z) - 0.5*z",
    }
    values = {"lam": 0.5, "mu": 0.4, "rho": 1, "theta": 0.3, "delta": 0.2, "h": 0, "p": 5, "c": 1}
    return fishery(rates, "(p*x - c)*E", E=(0, 1)), values | changes


def steep(loss="300/(1 + exp(-5*(x - 400)))"):
    """A stock that loses 300 more a year once it passes 400. Far from there, exp overflows."""
    return fishery({"x": f"x*(1 - x/1000) - {loss} - E*x"}, "(x - 100)*E", E=(0, 1))


def steep_effort(x):
    """Return the effort that holds the `steep` stock at x, near 400."""
    return 1 - x / 1000 - 300 / x / (1 + np.exp(-5 * (x - 400)))


def ratio_dependent_chain():
    """Both predators die out, and the prey is then a logistic stock."""
    rates = {
        "x": "x*(1 - x) - 10.5*x*y/(x + y) - E*x",
        "y": "13*x*y/(x + y) - 10.5*y - 4.2*z*y/(z + y)",
        "z": "4.2*z*y/(z + y) - z",
    }
    return fishery(rates, "(x - 0.2)*E", E=(0, 1))


def saturating_predator_catch(death):
    """A predator that invades the logistic prey x if x > `death`. Its catch reads 0/0 at y = F = 0."""
    rates = {"x": "x*(1 - x - y - E)", "y": f"y*(x - {death}) - F*y/(F + y)"}
    return fishery(rates, "(x - 0.2)*E + (0.2*y/(F + y) - 0.1)*F", E=(0, 1), F=(0, 1))


TWO_FLEETS = "(4*x - 0.5)*E + (9*y - 0.6)*F"
READERS = {
    "Beddington-DeAngelis": fishery(
        {"x": "x*(1 - x/4) - x*y/(1 + x + 0.5*y) - E*x", "y": "0.8*x*y/(1 + x + 0.5*y) - 0.2*y - F*y"},
        TWO_FLEETS,
        E=(0, 1),
        F=(0, 1),
    ),
    "Allee": fishery(
        {"x": "x*(x - 0.5)*(1 - x/3) - 0.4*x*y - E*x", "y": "y*(0.4*x - 0.3 - 0.2*y) - F*y"},
        TWO_FLEETS,
        E=(0, 1),
        F=(0, 1),
    ),
    "refuge": fishery(
        {"x": "x*(1 - x/3) - 0.7*x*y/(1 + 0.35*x) - E*x", "y": "0.5*x*y/(1 + 0.35*x) - 0.2*y - F*y"},
        TWO_FLEETS,
        E=(0, 1),
        F=(0, 1),
    ),
    "saturating": fishery(
        {"x": "x*(1 - x/3) - 0.3*x*y - E*x/(1 + E)", "y": "y*(0.3*x - 0.2 - 0.1*y) - F*y/(0.5*F + y + 0.2)"},
        "4*E*x/(1 + E) - 0.5*E + 9*F*y/(0.5*F + y + 0.2) - 0.6*F",
        E=(0, 3),
        F=(0, 2),
    ),
    "quadratic cost": fishery(
        {"x": "x*(1 - x/3) - 0.3*x*y - E*x", "y": "y*(0.3*x - 0.2 - 0.1*y) - F*y"},
        "4*x*E - 3*E^2 + 9*y*F - 2*F^2",
        E=(0, 1),
        F=(0, 1),
    ),
    "Gompertz and Ivlev": fishery(
        {"x": "x*log(3/x) - y*(1 - exp(-x)) - E*x", "y": "y*(0.6*(1 - exp(-x)) - 0.1 - 0.1*y) - F*y"},
        TWO_FLEETS,
        E=(0, 1.5),
        F=(0, 1),
    ),
    "four species": fishery(
        {
            "x": "x*(1 - x/4) - 0.6*x*y/(1 + 0.5*x) - 0.1*x*w - E*x",
            "y": "0.5*x*y/(1 + 0.5*x) - 0.1*y - 0.1*y^2 - 0.3*y*z/(1 + y) - F*y",
            "z": "0.4*y*z/(1 + y) - 0.05*z - 0.1*z^2 - G*z",
            "w": "w*(0.8 - 0.4*w - 0.05*x)",
        },
        TWO_FLEETS + " + (30*z - 1)*G",
        E=(0, 1),
        F=(0, 1),
        G=(0, 0.5),
    ),
}


def functions(fishery, values):
    """Return the rates, Jacobian and rent as plain functions of stocks and efforts."""
    numbers = {symbol: values[symbol.name] for symbol in fishery.parameters}
    arguments = [fishery.model.states, fishery.efforts]
    formulas = list(fishery.model.rates.subs(numbers)), fishery.model.jacobian.subs(numbers)
    return [sp.lambdify(arguments, formula) for formula in (*formulas, fishery.rent.subs(numbers))]


def faces(n):
    return [np.array(face) for face in product((False, True), repeat=n)]
