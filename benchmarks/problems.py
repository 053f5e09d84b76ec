"""Lesson 04's model and fishery, typed once for the helpers and once as a peer's author would."""

from typing import Any

from helpers import Fishery, Model, load

SETS = load("04_competitor_to_both")
EXAMPLE_1 = SETS["example_1"]
MARKET = SETS["example_2"] | SETS["market"]
MOST_EFFORT = 50


def model() -> Model:
    return Model(
        {
            "x": "x*(a_1 - alpha_11*x - alpha_12*y - alpha_13*z - q_1*E_1)",
            "y": "y*(a_2 + alpha_21*x - alpha_22*y - alpha_23*z - q_2*E_2)",
            "z": "z*(a_3 - alpha_31*x - alpha_32*y - alpha_33*z)",
        }
    )


def fishery() -> Fishery:
    rent = "(p_1*q_1*x - c_1)*E_1 + (p_2*q_2*y - c_2)*E_2"
    return Fishery(model(), rent, {"E_1": (0, MOST_EFFORT), "E_2": (0, MOST_EFFORT)})


def example_1_rates(x: Any, y: Any, z: Any, e1: Any, e2: Any) -> list[Any]:
    return [
        x * (1.5 - 0.1 * x - 0.3 * y - 0.01 * z - 0.01 * e1),
        y * (2.65 + 0.3 * x - 0.2 * y - 0.2 * z - 0.01 * e2),
        z * (3.45 - 0.01 * x - 0.2 * y - 0.2 * z),
    ]


def market_rates_and_rent(x: Any, y: Any, z: Any, e1: Any, e2: Any) -> list[Any]:
    return [
        x * (1 - 0.2 * x - 0.1 * y - 0.1 * z - 0.01 * e1),
        y * (1 + 0.1 * x - 0.2 * y - 0.1 * z - 0.01 * e2),
        z * (1.5 - 0.1 * x - 0.2 * y - 0.2 * z),
        (2 * x - 1) * e1 + (y - 2) * e2,
    ]
