"""The size of a formula's terms, by which every solver judges whether a sum is zero but for rounding."""

import sympy as sp


def term_size(expression: sp.Expr) -> sp.Expr:
    """Return what an expression would come to if no terms cancelled: the scale of its rounding error.

    For r - q*E this is |r| + |q|*|E|. A function also passes on the error of its argument, times its slope.
    """
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(term_size, expression.args))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return term_size(expression.base) ** expression.exp
    if expression.is_Number:
        return abs(expression)
    size = sp.Abs(expression, evaluate=False)
    if expression.is_Function:
        slope = sp.Abs(expression.fdiff(), evaluate=False)
        return size + slope * term_size(expression.args[0])
    if expression.is_Pow and expression.exp.is_Rational and expression.exp > 0:
        return sp.Pow(term_size(expression.base), expression.exp, evaluate=False)
    return size
