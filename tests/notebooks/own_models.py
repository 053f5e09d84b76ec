"""What readers might type into the two cells of lesson 06. A case with no claims leaves the second alone."""

LOGISTIC = {"r": 0.5, "K": 100, "q": 0.01, "p": 2, "c": 0.4}

MODELS = {
    "paper 01": {
        "rates": {
            "x": "x(a − b x − αy − βz)",
            "y": "y(−c − e y + ζx) − E_y y",
            "z": "z(−f − g z + δx) − E_z z",
        },
        "values": {"a": 2, "b": 1e-4, "c": 0.05, "e": 0.2, "f": 0.04, "g": 0.1, "α": 0.003, "β": 0.004}
        | {"ζ": 0.002, "δ": 0.001, "p_y": 1, "p_z": 1, "c_y": 0.5, "c_z": 0.5, "c_f": 10},
        "start": [10000, 100, 100],
        "rent": "(p_y y - c_y) E_y + (p_z z - c_z) E_z - c_f",
        "efforts": {"E_y": (0, 50), "E_z": (0, 30)},
        "title": "Toaha & others: 100% of #1, α₁₂ ≤ x_y",
        "claims": {
            "E3": {
                "values": {"E_y": 0, "E_z": 0},
                "let": {"D": "bg + βδ"},
                "stocks": "((ag + βf)/D, 0, (aδ − bf)/D)",
                "J11": "−bx",
            },
            "J2": {"values": {"E_y": 0}, "stocks": "a/b, 0, 0", "J22": "−(bc + aζ)/b", "verdict": "misprint"},
            "Table 1": {
                "stocks": "(11778.5394, 117.5353, 117.3853)",
                "eigenvalues": "−2.1430, −11.1434, −23.1370",
                "stability": "globally stable",
            },
            "Example 2": {
                "state": "maximum profit",
                "efforts": "18.77404493, 11.61393258",
                "rent": "1767.361898",
                "eigenvalues": "−12.9504, −3.3459 ± 1.3225i",
                "digits": 9,
            },
        },
    },
    "paper 02": {
        "rates": {
            "N1": "N1 (a_1 - alpha_11 N1 - alpha_12 N2) - qE N1",
            "N2": "N2 (a_2 + alpha_21 N1 - alpha_22 N2 - alpha_23 N3)",
            "N3": "N3 (a_3 - alpha_32 N2 - alpha_33 N3)",
        },
        "values": ("02_competitor_to_the_predator", "example_2"),
        "start": [10, 10, 10],
        "rent": "qE N1",
        "efforts": {"qE": (0, 2)},
    },
    "paper 03": {
        "rates": {
            "P": "(a1 - d1 - q1 E1) P - α1 P^2 - β1 P Q - γ1 P R",
            "Q": "(a2 - d2 - q2 E2) Q - α2 Q^2 - β2 P Q + γ2 Q R",
            "R": "(a3 - d3 - q3 E3) R - α3 R^2 + β3 P R + γ3 Q R",
        },
        "values": ("03_three_fleets", "A"),
        "start": {"P": 1, "Q": 1, "R": 1},
        "rent": "(M1 q1 P - C1) E1 + (M2 q2 Q - C2) E2 + (M3 q3 R - C3) E3",
        "efforts": {"E1": (0, 2), "E2": (0, 2), "E3": (0, 2)},
        "discount": 0.1,
        "claims": {
            "ES4": {"stocks": "0, 0, (a3 - d3 - q3E3)/α2"},
            "ES5": {"stocks": "P, Q, 0", "stability": "stable"},
            "Section 6": {"state": "open access", "stocks": "C1/(M1q1), C2/(M2q2), C3/(M3q3)"},
        },
    },
    "paper 04": {
        "rates": {
            "N1": "N1 (1 - 0.2 N1 - 0.1 N2 - 0.1 N3) - 0.01 E1 N1",
            "N2": "N2 (1 + 0.1 N1 - 0.2 N2 - 0.1 N3) - 0.01 E2 N2",
            "N3": "N3 (1.5 - 0.1 N1 - 0.2 N2 - 0.2 N3)",
        },
        "values": {"E1": 10, "E2": 10},
        "start": [1, 3, 4],
        "rent": "(2 N1 - 1) E1 + (N2 - 2) E2",
        "efforts": {"E1": (0, 50), "E2": (0, 50)},
        "discount": 0.05,
        "horizon": 100,
    },
    "paper 05": {
        "rates": {
            "x": "x(1 - x) - λx y/(1 + h x) - H x",
            "y": "ρy(1 - y) - μx y/(1 + h x) + δy z - θy",
            "z": "τz(1 - z) - ωz",
        },
        "values": ("05_holling_and_host", "C"),
        "start": [0.5, 0.5, 0.5],
        "rent": "(P x - c) H",
        "efforts": {"H": (0, 1)},
        "claims": {"Theorem": {"stocks": "0.2347, 0.7720, 0.5", "stability": "globally stable"}},
    },
    "Beddington-DeAngelis": {
        "rates": {"x": "x(1 - x/K) - a x y/(1 + x + y)", "y": "b x y/(1 + x + y) - d y - E y"},
        "values": {"K": 4, "a": 1.5, "b": 1, "d": 0.25, "E": 0.25, "p": 4, "c": 1},
        "start": [1, 1],
        "rent": "(p y - c) E",
        "efforts": {"E": (0, 1)},
    },
    "Allee effect": {
        "rates": {"N": "r N (N/A - 1)(1 - N/K) - q E N"},
        "values": {"r": 0.002, "A": 2e6, "K": 1e7, "q": 1e-6, "E": 1200, "p": 1, "c": 7},
        "start": [9e6],
        "rent": "(p q N - c) E",
        "efforts": {"E": (0, 3000)},
    },
    "prey refuge": {
        "rates": {"x": "r x (1 - x/K) - a (1 - m) x y", "y": "e a (1 - m) x y - d y - q E y"},
        "values": {"r": 200, "K": 0.004, "a": 2e5, "m": 0.5, "e": 0.5, "d": 40, "q": 1, "E": 10},
        "start": [0.002, 0.001],
        "rent": "q E y",
        "efforts": {"E": (0, 200)},
        "labels": {"x": "<b>prey</b> at $5", "y": "=predator | 100%"},
    },
    "saturating harvest": {
        "rates": {"x": "r x (1 - x/K) - q E x/(1 + h E)"},
        "values": LOGISTIC | {"h": 0.02, "c": 0},
        "start": [100],
        "rent": "p q E x/(1 + h E) - c E",
        "efforts": {"E": (0, 100)},
    },
    "quadratic cost": {
        "rates": {"x": "r x (1 - x/K) - q E x"},
        "values": LOGISTIC | {"w": 0.04},
        "start": 50,
        "rent": "p q E x - c E - w E^2",
        "efforts": {"E": (0, 60)},
        "claims": {},
    },
    "four species": {
        "rates": {
            "u": "u(4 - u - v)",
            "v": "v(2 + u - v - w - E1)",
            "w": "w(2 + v - w - z - E2)",
            "z": "z(1 + w - z - E3)",
        },
        "values": {"E1": 1, "E2": 1, "E3": 1},
        "start": [1, 1, 1, 1],
        "rent": "(v - 1) E1 + (w - 1) E2 + (z - 1) E3",
        "efforts": {"E1": (0, 5), "E2": (0, 5), "E3": (0, 5)},
    },
    "Gompertz": {
        "rates": {"x": "r x log(K/x) - q E x"},
        "values": LOGISTIC | {"E": 25},
        "start": [10],
        "rent": "q E x",
        "efforts": {"E": (0, 100)},
    },
    "quota": {
        "rates": {"x": "r x (1 - x/K) - H"},
        "values": {"r": 0.4, "K": 1000, "H": 75},
        "start": [600],
        "rent": "H",
        "efforts": {"H": (0, 150)},
        "claims": {
            "(2)": {"fold": "H = rK/4"},
            "(3)": {"state": "optimal steady state", "discount": 0.1, "stocks": "K(1 - δ/r)/2"},
            "(4)": {"state": "optimal steady state", "stocks": "375"},
            "Theorem": {"stocks": "750", "stability": "globally asymptotically stable"},
        },
    },
    "Leslie-Gower": {
        "rates": {"x": "r x (1 - x/K) - a x y/(x + y) - q E x", "y": "s y (1 - y/(n x))"},
        "values": {"r": 1, "K": 4e5, "a": 0.6, "s": 0.3, "n": 0.5, "q": 0.1, "E": 2, "p": 5, "c": 2e4},
        "start": [2e5, 4e4],
        "rent": "(p q x - c) E",
        "efforts": {"E": (0, 10)},
        "claims": {
            "E*": {"stocks": "x*, y*", "J21": "s n", "stability": "locally asymptotically stable"},
            "(7)": {"transcritical": "E = (r - an/(1 + n))/q"},
            "(9)": {"state": "bionomic equilibrium", "stocks": "c/(pq), nc/(pq)", "effort": "7.00"},
        },
    },
    "only cycles": {
        "rates": {"x": "x (1 - x/4) - x y/(1 + x)", "y": "x y/(1 + x) - y/4 - E y"},
        "values": {},
        "start": [1, 1],
        "rent": "(y - 0.5) E",
        "efforts": {"E": (0.2, 0.3)},
    },
    "blow-up": {
        "rates": {"x": "x(1 - x + 2y - E)", "y": "y(1 - y + 2x - E)"},
        "values": {},
        "start": [1, 1],
        "rent": "E x",
        "efforts": {"E": (0, 0.5)},
    },
    "no equilibrium, fixed effort": {
        "rates": {"x": "1 - E"},
        "values": {},
        "start": [0],
        "rent": "E",
        "efforts": {"E": (0.5, 0.5)},
    },
    "paper 04 in LaTeX, with no rent": {
        "rates": r"""$$\begin{aligned}
            \frac{dN_1}{dt} &= a_1N_1 - \alpha_{11}N_1^2 - \alpha_{12}N_1N_2 - \alpha_{13}N_1N_3
                - q_1E_1N_1 \\
            \frac{dN_2}{dt} &= a_2N_2 - \alpha_{22}N_2^2 + \alpha_{21}N_1N_2 - \alpha_{23}N_3N_2
                - q_2E_2N_2 \\
            \frac{dN_3}{dt} &= a_3N_3 - \alpha_{33}N_3^2 - \alpha_{31}N_1N_3 - \alpha_{32}N_2N_3
            \end{aligned}\quad (2.1)$$""",
        "values": ("04_competitor_to_both", "example_2"),
        "start": [20, 20, 10],
        "vary": {"E_1": (0, 50), "E_2": (0, 50)},
        "title": "PapaRao, Lakshmi Narayan and Bathul",
        "claims": {
            "(3.2)": {
                "stocks": r"\bar{N}_1 = 0, \bar{N}_2 = \frac{(a_2 - q_2 E_2)}{\alpha_{22}}, \bar{N}_3 = 0"
            },
            "(3.4)": {"stocks": r"\frac{(\alpha_{12} - q_1 E_1)}{\alpha_{11}}, 0, 0"},
            "Example 2": {"stocks": r"\left(1, 3, 4\right)", "stability": "globally stable"},
            "(6.15)": {"state": "open access", "stocks": "N_1, N_2, N_3"},
        },
    },
    "seasonal quota": {
        "rates": {"x": "2x(1 - x) - 0.3(1 + sin(2 pi t))", "t": "1"},
        "values": {},
        "start": [0.232, 0],
        "horizon": 6,
    },
    "seasonal capacity": {
        "rates": {"x": "x(1 - x/(1 + a sin(t))) - Ex", "t": "1"},
        "values": {"a": 0.2},
        "start": [0.5, 0],
        "rent": "Ex",
        "efforts": {"E": (0, 2)},
        "discount": 0,
    },
    "ratio-dependent chain": {
        "rates": {
            "x": "x(1 - x) - 10.5 x y/(x + y)",
            "y": "13 x y/(x + y) - 10.5y - 4.2 E y/(E + y)",
            "E": "4.2 E y/(E + y) - E",
        },
        "values": {},
        "start": [0.5, 0.1, 0.1],
        "title": "A chain",
        "claims": {"P1": {"stocks": "1, 0, 0"}},
    },
    "Michaelis-Menten": {
        "rates": {"x": "x(1 - x/100) - 1.6 E x/(E + x)"},
        "values": {"E": 10},
        "start": [50],
        "rent": "(3.2x/(E + x) − 2)E",
        "efforts": {"E": (0, 100)},
    },
    "tax": {
        "rates": {"x": "x(1 - x/1000) - 0.05 E x", "E": "0.1(0.05(10 - τ)x - 10)E"},
        "values": {"τ": 2},
        "start": [500, 5],
        "rent": "(0.5x - 10)E",
        "efforts": {"τ": (0, 10)},
    },
}
