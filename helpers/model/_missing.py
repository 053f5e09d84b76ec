"""Word the message for parameters that were given no value, with a guess at the slip."""

import difflib
from collections.abc import Collection, Sequence

import sympy as sp

from helpers.model.names import by_name, listed, spelling

_NEAR = 0.65  # difflib's measure of likeness: r1 is near r (0.67), but not near r2 (0.5)


def why_missing(symbols: Sequence[sp.Symbol], given: Collection[str]) -> str:
    """Name the symbols whose spelling is not among those `given`."""
    missing = [symbol for symbol in symbols if spelling(symbol) not in given]
    unused = set(given) - set(by_name(symbols))
    message = f"No value is given for {listed(missing)}."
    for symbol in missing:
        message += _hint(symbol, given, unused)
    return message


def _hint(symbol: sp.Symbol, given: Collection[str], unused: set[str]) -> str:
    """Guess the slip: time, π, a near spelling, a product without its sign, or Euler's number."""
    name = spelling(symbol)
    if name == "t":
        return ' If t is time, it needs a clock: add the species "t": "1" to the model, and start it at 0.'
    if name == "pi":
        return " Here pi is a plain name: for the number, give it the value 3.141592653589793."
    candidates = {_loosely(other): other for other in sorted(unused)}
    near = difflib.get_close_matches(_loosely(name), candidates, n=1, cutoff=_NEAR)
    if near:
        meant = candidates[near[0]]
        hint = f" Did you mean {meant!r} for {symbol}?"
        if meant in name:
            hint += f" If {symbol} is a product, write it with *."
        return hint
    if name.startswith(tuple(given)) or name.endswith(tuple(given)):
        return f" If {symbol} is a product, write it with * or a space."
    if name == "e":
        return " Here e is a plain name: for the exponential, write exp(...)."
    return ""


def _loosely(name: str) -> str:
    return name.lower().replace("_", "")
