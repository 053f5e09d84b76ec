"""Models for the tests of `review`, each with what algebra by hand says of it."""

from helpers import Fishery, Model, review

# Clark's model. With these values r = q and K = 2p, so that many false formulas give the right number.
#   equilibrium     x = K(1 - qE/r) = 3, with the eigenvalue qE - r
#   open access     x = c/(pq) = 1/2, E = 7/8
#   maximum profit  x = (K + c/(pq))/2 = 9/4, E = 7/16, rent 49/32, catch 63/64
#   maximum yield   x = K/2 = 2, E = r/(2q) = 1/2, catch rK/4 = 1, rent 3/2
CLARK = Fishery(Model({"x": "r x (1 - x/K) - q E x"}), "(p q x - c) E", {"E": (0, 10)})
CLARK = CLARK, {"r": 1, "q": 1, "K": 4, "p": 2, "c": 1, "E": 0.25}

# x = d/b = 1 and y = (r/a)(1 - x/K) = 3/4. The trace is -r x/K = -1/4, and the determinant a b x y = 3/4.
# So the eigenvalues are -0.125 ± 0.857i. Those at (K, 0) are -r and bK - d.
PREDATION = Model({"x": "r x (1 - x/K) - a x y", "y": "b x y - d y"})
PREDATION = PREDATION, {"r": 1, "K": 4, "a": 1, "b": 1, "d": 1}

# Rosenzweig and MacArthur's: x = d/(1 - d) = 1, y = 3/2. The Hopf point is at K = (1 + d)/(1 - d) = 3, where
# y = 4/3 and the eigenvalues are ± i/√6. The predator arrives at K = 1.
ENRICHED = Model({"x": "x(1 - x/K) - x y/(1 + x)", "y": "x y/(1 + x) - d y"}), {"K": 4, "d": 0.5}

# The stocks are 1 and 3, and meet at x = K/2 when h = rK/4.
QUOTA = Model({"x": "r x (1 - x/K) - h"}), {"r": 1, "K": 4, "h": 0.75}

# The roots are 1, 2 and 3. The lower two meet at u = 6 + 2/√27 = 6.385, and the upper two at 5.615.
THREE_ROOTS = Model({"x": "u - 11x + 6x² - x³"}), {"u": 6}

# The predator rests at x = 4/3 or 2. Without it the prey has a fold at h = 1, x = 2, where it also invades.
DEFENCE = Model({"x": "x(1 - x/4) - x² y/(x² - 1.25x + 1) - h", "y": "(x²/(x² - 1.25x + 1) - 1.6) y"})
DEFENCE = Fishery(DEFENCE, "h", {"h": (0, 1.2)}), {"h": 0.5}


def findings(case, claim, discount=0):
    subject, values = case
    return list(review("", {"here": claim}, subject, values, discount))


def finding(case, claim, key, discount=0):
    (found,) = [found for found in findings(case, claim, discount) if found.where == f"here, {key}"]
    return found


def verdicts(case, setting, key, *printed):
    """Return the worst verdict on each thing that might be printed under the key."""
    worst = []
    for text in printed:
        found = findings(case, setting | {key: text})
        first = next(one for one in found if one.where in ("here", f"here, {key}"))
        worst.append(first.text if first.verdict == "remark" else first.verdict)
    return worst
