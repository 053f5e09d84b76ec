"""Check the numbers that users give, and name the cause when one is wrong."""

import difflib
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
import sympy as sp

from helpers.model.names import by_name, spelling

Values = Mapping[Any, Any]

_LONGEST_RANGE = 2_000_000  # checked before NumPy writes it out


def require_type(given: object, kind: type, need: str) -> None:
    """Refuse anything that is not of this kind. `need` starts the message, as in "sweep needs a Model"."""
    if not isinstance(given, kind):
        hint = " Pass its .model." if isinstance(getattr(given, "model", None), kind) else ""
        raise ValueError(f"{need}, not {type(given).__name__}.{hint}")


def read_number(value: Any, what: str) -> float:
    """Return a finite float. `what` starts the message if there is none, as in "The horizon"."""
    if isinstance(value, str | bytes | bool | np.bool_) or value is None:
        raise ValueError(f"{what} must be a number, not {value!r}.")
    if isinstance(value, list | tuple) or isinstance(value, np.ndarray) and value.ndim:
        raise ValueError(f"{what} must be one number, not several.")
    try:
        if isinstance(value, np.complexfloating):
            raise TypeError
        number = float(value)
    except OverflowError:
        raise ValueError(f"{what} is too large.") from None
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be a real number, not {value!r}.") from None
    if not math.isfinite(number):
        raise ValueError(
            f"{what} is {'NaN' if math.isnan(number) else 'infinite'}: it must be a finite number."
        )
    return number


def read_discount(value: Any) -> float:
    """Return a discount rate, which may be zero but not negative."""
    discount = read_number(value, "The discount rate")
    if discount < 0:
        raise ValueError(f"The discount rate must be zero or positive, not {discount:g}.")
    return discount


def read_array(value: Any, what: str) -> np.ndarray:
    """Return a number, or an array of numbers, as a finite float array. A float array is not copied."""
    if isinstance(value, range) and len(value[: _LONGEST_RANGE + 1]) > _LONGEST_RANGE:
        raise ValueError(f"{what} is a range of more than {_LONGEST_RANGE:,} numbers, which no call takes.")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{what} must be a number or a rectangular array of numbers.") from None
    if array.dtype.kind not in "iuf":
        return np.reshape([read_number(entry, what) for entry in array.ravel().tolist()], array.shape)
    # Look once along an axis that is only broadcast, so that a huge view is never filled in.
    stored = array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]
    for extreme in (stored.min(), stored.max()) if stored.size else ():
        read_number(extreme, what)
    return array if array.dtype == float else np.broadcast_to(stored.astype(float), array.shape)


def rational(number: Any) -> sp.Rational:
    """Return the fraction that a number was meant to be: 0.1 + 0.2 is 3/10, and 5/3 stays 5/3."""
    if isinstance(number, sp.Rational):
        return number
    value = read_number(number, "A number")
    if isinstance(number, numbers.Rational | Decimal):
        exact = Fraction(int(number)) if isinstance(number, numbers.Integral) else Fraction(number)
    else:
        short = f"{value:.10g}"
        exact = Fraction(short if abs(float(short) - value) <= 5e-16 * abs(value) else repr(value))
        if exact.denominator > 10**12 and float(simple := exact.limit_denominator(10**6)) == value:
            exact = simple
    return sp.Rational(exact.numerator, exact.denominator)


def read_values(symbols: Sequence[sp.Symbol], values: Values) -> np.ndarray:
    """Return the symbols' values in order."""
    return np.array([read_number(x, f"The value of {s}") for s, x in _look_up(symbols, values)], dtype=float)


def read_arrays(symbols: Sequence[sp.Symbol], values: Values) -> list[np.ndarray]:
    """Return the symbols' values in order, where each may be an array."""
    return [read_array(x, f"The value of {s}") for s, x in _look_up(symbols, values)]


def read_exact(symbols: Sequence[sp.Symbol], values: Values) -> dict[sp.Symbol, sp.Rational]:
    """Return the symbols' values as exact fractions."""
    given = _look_up(symbols, values)
    for symbol, value in given:
        read_number(value, f"The value of {symbol}")
    return {symbol: rational(value) for symbol, value in given}


def named(values: Values) -> dict[str, Any]:
    """Key values by spelling. Of two entries for one name the later wins, as it does in a dict."""
    require_type(values, Mapping, "Values must be a dict such as {'r': 1.5}")
    return {spelling(name): value for name, value in values.items()}


def with_values(values: Values, changes: Values) -> dict[str, Any]:
    """Return `values` with some replaced, whether either is keyed by name or by symbol."""
    return named(values) | named(changes)


def find_symbol(name: object, symbols: Iterable[sp.Symbol], what: str) -> sp.Symbol:
    """Return the symbol of this name. `what` is its role, as in "a parameter of the model"."""
    index = by_name(symbols)
    if spelling(name) not in index:
        choices = ", ".join(map(str, index.values())) or "none"
        raise ValueError(f"{str(name)!r} is not {what}. The choices are: {choices}.")
    return index[spelling(name)]


def as_list(names: Any) -> list[Any]:
    """Return several names as a list, and one alone as a list of one."""
    return list(names) if np.iterable(names) and not isinstance(names, str) else [names]


def read_symbols(symbols: Any, what: str) -> list[sp.Symbol]:
    """Return one SymPy symbol, or several, as a list."""
    listed = as_list(symbols)
    for symbol in listed:
        if not isinstance(symbol, sp.Symbol):
            raise ValueError(f"{what} must be SymPy symbols, such as model.states, not {symbol!r:.60}.")
    return listed


def read_start(states: Sequence[sp.Symbol], start: Any) -> np.ndarray:
    """Return one non-negative starting stock for each species."""
    stocks = zip(states, read_starts(states, start), strict=True)
    return np.array([read_number(stock, f"The start of {state}") for state, stock in stocks])


def read_starts(states: Sequence[sp.Symbol], start: Any) -> list[np.ndarray]:
    """Return a non-negative array of starting stocks for each species. A dict by species is read too."""
    if isinstance(start, Mapping):
        start = [stock for _, stock in _look_up(states, start)]
    if isinstance(start, str | set):
        raise ValueError(f"The start must be a list of numbers, not {type(start).__name__}.")
    entries = list(islice(start, 1001)) if np.iterable(start) else [start]
    if len(entries) != len(states):
        count = "over 1000" if len(entries) > 1000 else len(entries)
        order = ", ".join(map(str, states))
        raise ValueError(f"The start has {count} entries, and needs {len(states)}: one each for {order}.")
    stocks = [
        read_array(entry, f"The start of {state}") for state, entry in zip(states, entries, strict=True)
    ]
    for state, stock in zip(states, stocks, strict=True):
        if stock.size and (low := stock.min()) < 0:
            raise ValueError(f"The start of {state} is negative ({low:g}), which a population cannot be.")
    return stocks


def _look_up(symbols: Sequence[sp.Symbol], values: Values) -> list[tuple[sp.Symbol, Any]]:
    given = named(values)
    missing = [symbol for symbol in symbols if spelling(symbol) not in given]
    if not missing:
        return [(symbol, given[spelling(symbol)]) for symbol in symbols]
    if given and all(isinstance(value, Mapping) for value in given.values()):
        raise ValueError(f"These are whole parameter sets. Choose one, as in sets[{next(iter(values))!r}].")
    unused = sorted(given.keys() - by_name(symbols).keys())
    hints = [_hint(symbol, unused, set(given)) for symbol in missing]
    raise ValueError(f"No value is given for {', '.join(map(str, missing))}.{''.join(hints)}")


def _hint(symbol: sp.Symbol, unused: list[str], given: set[str]) -> str:
    """Guess why a value is missing: a near spelling, a product without its sign, or Euler's number."""
    name = spelling(symbol)
    loose = {other.lower().replace("_", ""): other for other in unused}
    if near := difflib.get_close_matches(name.lower().replace("_", ""), loose, n=1, cutoff=0.65):
        also = f" If {symbol} is a product, write it with *." if loose[near[0]] in name else ""
        return f" Did you mean {loose[near[0]]!r} for {symbol}?{also}"
    if any(name.startswith(other) or name.endswith(other) for other in given):
        return f" If {symbol} is a product, write it with * or a space."
    return " Here e is a plain name: for the exponential, write exp(...)." if name == "e" else ""
