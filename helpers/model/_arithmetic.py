"""Build a formula's numbers, powers and functions, and refuse any that SymPy could not finish."""

import sympy as sp

from helpers.model.inputs import rational
from helpers.model.powers import height

MAX_FUNCTION_NESTING = 4  # each level multiplies the length of a derivative
MAX_EXPONENT = 50  # a polynomial of higher degree is too slow to expand or to solve
MAX_DIGITS = 300  # so that every number fits in a float

UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo)  # what SymPy gives where there is no finite value
FUNCTIONS = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "sqrt": sp.sqrt,
    "sin": sp.sin,
    "cos": sp.cos,
    "tanh": sp.tanh,
}

_TOO_LONG = f"a number has more than {MAX_DIGITS} digits"


def number(text: str) -> sp.Expr:
    """Return a decimal, such as 1.5e-3, as an exact fraction."""
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
        raise ValueError(_TOO_LONG)
    return checked(sp.Rational(text))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """Return base^exponent. A root that is slow to find exactly is rounded to double precision."""
    if base is sp.E:
        return call("exp", exponent)
    return _power(base, exponent)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    for fraction in exponent.atoms(sp.Rational):
        if abs(fraction) > MAX_EXPONENT:
            raise ValueError(f"an exponent is larger than {MAX_EXPONENT}")
    factor, rest = base.as_coeff_Mul()
    if not exponent.is_Rational or _has_quick_root(factor, exponent.q):
        return checked(base**exponent)
    root = rational(sp.Float(abs(factor), 17) ** exponent)
    return checked(root * (sp.sign(factor) * rest) ** exponent)


def call(name: str, argument: sp.Expr) -> sp.Expr:
    """Return one of the FUNCTIONS of an argument. Those that are powers in disguise are built as powers."""
    if name == "sqrt":
        return power(argument, sp.S.Half)
    if name == "exp" and argument.has(sp.log):  # SymPy turns exp(n*log(a)) into a**n
        factors = []
        for term in sp.Add.make_args(argument):
            n, rest = term.as_coeff_Mul()
            factors.append(_power(checked(sp.exp(rest)), n))
        return checked(sp.Mul(*factors))
    return checked(FUNCTIONS[name](argument))


def checked(expression: sp.Expr) -> sp.Expr:
    """Return the expression, if it is within the limits."""
    require_finite(expression)
    if height(expression) > 10**MAX_DIGITS:
        raise ValueError(_TOO_LONG)
    if _degree(expression) > MAX_EXPONENT:
        raise ValueError(f"its powers multiply to an exponent larger than {MAX_EXPONENT}")
    if _nesting(expression) > MAX_FUNCTION_NESTING:
        raise ValueError(f"functions and roots nest more than {MAX_FUNCTION_NESTING} deep")
    if expression.is_number and not expression.is_Rational:
        value = complex(expression.evalf())
        if value.imag or not abs(value.real) <= 10.0**MAX_DIGITS:
            raise ValueError("a part of it is not a real number of ordinary size")
    return expression


def require_finite(expression: sp.Expr) -> None:
    """Refuse an expression that holds infinity or NaN."""
    if expression.has(*UNDEFINED):
        raise ValueError("a part of it is infinite or undefined, as after a division by zero")


def _has_quick_root(factor: sp.Rational, order: int) -> bool:
    """An exact root of high order, or of a long number, takes SymPy minutes."""
    if order == 1 or factor == 0:
        return True
    if order <= 4:
        return height(factor) < 10**12
    is_common = 60 % order == 0  # as for the exponents 0.2, 1/6 and 0.05
    return is_common and height(factor) <= 1000


def _degree(expression: sp.Expr) -> float:
    """Return the largest product of nested exponents."""
    degree = max(map(_degree, expression.args), default=1.0)
    if expression.is_Pow and expression.exp.is_Rational:
        degree *= max(1.0, abs(float(expression.exp)))
    return degree


def _nesting(expression: sp.Expr) -> int:
    """Return how deeply functions and roots nest."""
    depth = max(map(_nesting, expression.args), default=0)
    is_root = expression.is_Pow and not expression.exp.is_Integer
    if is_root or expression.is_Function:
        depth += 1
    return depth
