"""Turn a model's formulas into fast numerical functions."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
import sympy as sp

from helpers.model import Model


@lru_cache(maxsize=256)
def compiled(
    expressions: tuple[sp.Expr, ...], arguments: tuple[sp.Symbol, ...], module: str = "numpy"
) -> Callable[..., list]:
    """Return a function of `arguments` that gives the list of `expressions`.

    The symbols are renamed first, so that no name of a user's reaches the generated code.
    """
    renamed = {symbol: sp.Symbol(f"v{i:03}") for i, symbol in enumerate(arguments)}
    body = [sp.sympify(expression, strict=True).xreplace(renamed) for expression in expressions]
    return sp.lambdify(list(renamed.values()), body, modules=module, cse=True, docstring_limit=0)


def evaluate(
    model: Model, expressions: Iterable[sp.Expr], stocks: np.ndarray, parameters: Iterable
) -> np.ndarray:
    """Return a row for each expression, where `stocks` has a row for each species. No warning is given."""
    function = compiled(tuple(expressions), (*model.states, *model.parameters))
    with np.errstate(all="ignore"):
        results = function(*stocks, *parameters)
    return np.array([np.broadcast_to(result, stocks.shape[1:]) for result in results], float)


@lru_cache(maxsize=64)
def per_capita(model: Model) -> tuple[sp.Expr | None, ...]:
    """Return each rate divided by its own stock, or None where the stock is not a factor of the rate."""
    return tuple(map(_divided, model.rates, model.states))


def growth_rates(model: Model) -> tuple[sp.Expr, ...]:
    """Return each species' rate per head where `per_capita` gives one, and otherwise its whole rate."""
    pairs = zip(model.rates, per_capita(model), strict=True)
    return tuple(rate if per_head is None else per_head for rate, per_head in pairs)


def _divided(rate: sp.Expr, state: sp.Symbol) -> sp.Expr | None:
    """Cancel the stock from each term. Nothing is expanded, so a high power costs nothing."""
    if rate == 0:
        return rate
    if rate.is_Add:
        terms = [_divided(term, state) for term in rate.args]
        if None not in terms:
            return sp.Add(*terms)
    elif rate.is_Mul:
        for i, factor in enumerate(rate.args):
            if (quotient := _divided(factor, state)) is not None:
                return sp.Mul(*rate.args[:i], quotient, *rate.args[i + 1 :])
    else:
        base, exponent = rate.as_base_exp()
        if rate == state:
            return sp.S.One
        if exponent.is_Rational and exponent > 1 and (quotient := _divided(base, state)) is not None:
            return quotient * base ** (exponent - 1)
    return None


def term_size(expression: sp.Expr) -> sp.Expr:
    """Return what an expression would come to if no terms cancelled: the scale of its rounding error."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(term_size, expression.args))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return term_size(expression.base) ** expression.exp
    if expression.is_Number:
        return abs(expression)
    size = sp.Abs(expression, evaluate=False)
    if expression.is_Function:
        return size + sp.Abs(expression.fdiff(), evaluate=False) * term_size(expression.args[0])
    if expression.is_Pow and expression.exp.is_Rational and expression.exp > 0:
        return sp.Pow(term_size(expression.base), expression.exp, evaluate=False)
    return size
