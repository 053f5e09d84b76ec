"""Answers to try on each lesson's own checks, by lesson and exercise number.

The right ones are the worked solutions' closed forms and ranges. The wrong ones stand under some words of the
hint that they must draw, and where they can they miss narrowly, so that a slack tolerance shows.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Answers:
    right: list
    wrong: dict[str, list]
    guards: tuple[str, ...] = ()  # hints for a solver that finds nothing, which no known answer draws


PREY_MODE = "a_2 alpha_21 u_10/(alpha_22 (g_1 + a_2))"
COMPETITOR_MODE = "-a_2 alpha_23 u_30/(alpha_22 (g_3 + a_2))"
AT_THE_MEETING = "-t exp(-t/4)/2"


def behind_a_refuge(prey):
    return prey, f"r (1 - ({prey})/K)/(a (1 - m))"


ANSWERS = {
    "00": {
        1: Answers(["K/exp(1)", "0.3679 K"], {"The slope of the growth curve is": ["K/2", "0.37 K"]}),
        2: Answers([40], {"Growth minus the quota is": [39.8, 40.2], "The slope of growth is": [60]}),
        3: Answers(
            ["p - c/(60 q)", 1.333],
            {"between 0 and the price": [-0.1, 2], "leads to a stock": [1.33, 1.337]},
        ),
        4: Answers(["c r/(p q K - 2c)"], {"imbalance at K/2 is": ["c r/(p q K - c)"]}),
        5: Answers(  # from 10.62 to the fold at 19.25
            [10.7, 15, 19.2],
            {"cannot be negative": [-0.1], "no stable positive stock": [19.3], "recovers": [0, 10.5]},
        ),
    },
    "01": {
        1: Answers(
            [("c/ζ", "(a - b c/ζ)/α", 0)],
            {
                "y should not be 0": [("a/b", 0, 0)],
                "z should be 0": [("c/ζ", "(a - b c/ζ)/α", 1)],
                "The first rate is": [("c/ζ", "a/α", 0)],
                "The second rate is": [("f/δ", "(a - b f/δ)/α", 0)],
            },
        ),
        2: Answers(
            ["(y_1 + V E_z - c_y/p_y)/(2U)"],
            {"own profit is": ["(y_1 + V E_z - c_y/p_y)/U", "(y_1 - V E_z - c_y/p_y)/(2U)"]},
        ),
        3: Answers([28.6, 39.9], {"is positive": [0], "starves": [40.1], "still invades": [28.5]}),
        4: Answers(
            ["(96265 + sqrt(96265^2 - 4*5988*88))/(2*5988)", 16.08],
            {"above 1": ["(96265 - sqrt(96265^2 - 4*5988*88))/(2*5988)"], "the summit has": [16.05, 16.1]},
        ),
        5: Answers(  # coexistence ends at 0.0999, and is back as a saddle from 0.2002
            [0.201, 1],
            {
                "is positive": [0],
                "no equilibrium has all three": [0.1, 0.2],
                "Coexistence is stable": [0.099],
            },
        ),
    },
    "02": {
        1: Answers(
            [(PREY_MODE, COMPETITOR_MODE)],
            {
                "the prey's mode is": [("a_2 alpha_21 u_10/(alpha_22 g_1)", COMPETITOR_MODE)],
                "the competitor's mode is": [(PREY_MODE, f"-({COMPETITOR_MODE})")],
            },
        ),
        2: Answers(
            [("7/4", AT_THE_MEETING)],
            {
                "Give two things": [1.75],
                "no letter but t": [("7/4", "-t exp(-s t)/2")],
                "not the stable state": [(1.6, AT_THE_MEETING)],
                "still distinct": [(1.745, AT_THE_MEETING), (1.755, AT_THE_MEETING)],
                "At t = 0 your formula": [("7/4", "-exp(-t/4)/2")],
                "At t = 0.7 your formula": [("7/4", "t exp(-t/4)/2")],
                "At t = 2 your formula": [("7/4", "-t exp(-0.26 t)/2")],
                "At t = 9 your formula": [("7/4", "-t exp(-0.253 t)/2")],
            },
        ),
        3: Answers(
            [("10/3", "41/6", "199/12"), (3.333, 6.833, 16.58)],
            {"The rate of V is": [("10/3", "41/6", 16)], "rate of change is": [("10/3", "25/3", "95/6")]},
        ),
        4: Answers(
            ["(8785 - sqrt(8785^2 - 40000*1641))/20000", 0.2694],
            {"range of the slider": [0, 0.4], "still leaves": [0.268], "already lost": [0.271]},
        ),
        5: Answers(  # from the Hopf point at 0.2058 to 2/3
            [0.21, 0.66],
            {"cannot be negative": [-0.1], "no equilibrium has all three": [0.67], "not stable": [0, 0.2]},
        ),
    },
    "03": {
        1: Answers(
            [
                (
                    "(α2 (r1 - γ1 R) - β1 (r2 + γ2 R))/(α1 α2 - β1 β2)",
                    "(α1 (r2 + γ2 R) - β2 (r1 - γ1 R))/(α1 α2 - β1 β2)",
                )
            ],
            {
                "The prey's growth is": [("(r1 - γ1 R)/α1", "(r2 + γ2 R)/α2")],
                "The middle predator's growth is": [("(r1 - γ1 R)/α1", 0)],
            },
        ),
        2: Answers(
            ["23/14", 1.643], {"cannot be negative": [-0.1], "survives": [1, 1.64], "already lost": [1.646]}
        ),
        3: Answers(
            [(12, 1, 15)],
            {
                "three positive weights": [(12, 1), (12, 0, 15)],
                "Leading minor 2": [(1000, 1, 15)],
                "Leading minor 3": [(1, 1, 1)],
            },
        ),
        4: Answers(
            [(1.275, 1.643, 2.954)],
            {
                "three fees": [(1.275, 1.643), (1.275, -0.1, 2.954)],
                "The prey settles": [(1.29, 1.643, 2.954)],
                "The middle predator settles": [(1.275, 1.66, 2.954)],
                "The top predator settles": [(1.275, 1.643, 2.93)],
            },
        ),
        5: Answers(  # from 3.2 to 3.709
            [3.21, 3.7], {"between 0 and the price": [-0.1, 5], "too few": [3.19], "in port": [3.72]}
        ),
    },
    "04": {
        1: Answers(
            ["(b - α_13 N_1 v_1 - α_23 N_2 v_2)/(δ + α_33 N_3)"],
            {"the shadow price is": ["(b - α_13 N_1 v_1 - α_23 N_2 v_2)/δ"]},
        ),
        2: Answers(
            ["sqrt(7)/20", 0.1323],
            {"is positive": ["-sqrt(7)/20"], "go further": [0.131], "already rises": [0.133]},
        ),
        3: Answers(  # from the Hopf point at 97.59 to 110
            [98, 109], {"cannot be negative": [-0.1], "breaks an assumption": [111], "still grow": [10, 97]}
        ),
        4: Answers(  # from 60 to 123.17
            [61, 123],
            {"is positive": [0], "does fish the prey": [124], "no profit to refuse": [59, 60]},
            guards=("At that price there is no optimal steady state.",),
        ),
        5: Answers(
            [(5.618, 2.097)],
            {
                "F is": [(5.7, 2.097)],
                "G is": [(5.353, 2.5)],
                "The predator is": [(6.826, 0.2713)],
                "The effort on the prey is": [(0.19967, 16.977)],
            },
        ),
    },
    "05": {
        1: Answers(["μ r/(1 + h r)"], {"invasion rate is": ["μ r", "μ r/(1 + h)"]}),
        2: Answers(["a_1/b"], {"The coefficient of xy is": ["b/a_1", "2 a_1/b"]}),
        3: Answers([10], {"above 2": [2], "has the slope": [9.9, 10.1]}),
        4: Answers(  # with h = 10, between the folds at 0.3931 and 0.4118
            [(10, 0.394), (10, 0.411)],
            {"can be negative": [(-1, 0.4), (10, -0.1)], "species is 1": [(10, 0.392), (10, 0.413)]},
        ),
        5: Answers(  # up to the Hopf point at 0.0216, and from that at 0.0864 to 0.13
            [0, 0.021, 0.087, 0.129],
            {"does not lose": [-0.01], "no equilibrium has all three": [0.131], "not stable": [0.022, 0.086]},
        ),
    },
    "06": {
        1: Answers(
            [behind_a_refuge("(d + q E)/(e a (1 - m))")],
            {
                "y should not be 0": [("K", 0)],
                "The first rate is": [("(d + q E)/(e a (1 - m))", "r/(a (1 - m))")],
                "The second rate is": [behind_a_refuge("d/(e a (1 - m))")],
            },
        ),
        2: Answers(
            [("(A + K)/2", "r (K - A)^2/(4 A K q)")],
            {"The growth per head is": [("(A + K)/2", "r/(2q)")], "Its slope is": [("K", 0)]},
        ),
        3: Answers(  # unstable below 0.35, and gone above 0.55
            [0.2, 0.34],
            {"theorem's assumption": [0, 1], "no equilibrium has both": [0.56], "it is stable": [0.36]},
        ),
        4: Answers(
            [2.5],
            {"is positive": [0], "passes the test": [1, 4]},
            guards=("At that price no steady state meets Pontryagin's conditions at all.",),
        ),
    },
}
