"""Check the numbers and names that users give, and name the cause when one is wrong.

In each reader, `what` starts the message, as in "The horizon".
"""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
import sympy as sp

from helpers.model._doubts import Doubted
from helpers.model._missing import why_missing
from helpers.model.names import by_name, listed, loose_spelling, spelling
from helpers.model.series import by_label, is_pandas, require_same_order

Values = Mapping[Any, Any]

_LONGEST_RANGE = 2_000_000  # checked before NumPy writes it out
_LONGEST_START = 1000  # entries that are counted, since an iterator may be endless
_ROUNDING = 5e-16  # relative: the last two bits of a float
_LONG_DENOMINATOR = 10**12  # a decimal that needs one was computed, and not typed
_SHORT_DENOMINATOR = 10**6  # a float is not this close to such a fraction by chance


def require_type(given: object, kind: type, need: str) -> None:
    """Refuse anything that is not of this kind. `need` starts the message, as in "sweep needs a Model"."""
    if isinstance(given, kind):
        return
    message = f"{need}, not {type(given).__name__}."
    if isinstance(getattr(given, "model", None), kind):
        message += " Pass its .model."
    raise ValueError(message)


# Numbers


def read_number(value: Any, what: str) -> float:
    """Return a finite float."""
    if isinstance(value, str | bytes | bool | np.bool_) or value is None:
        raise ValueError(f"{what} must be a number, not {value!r}.")
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        raise ValueError(f"{what} must be one number, not several.")
    try:
        if isinstance(value, np.complexfloating):  # of which float() would keep the real part
            raise TypeError
        number = float(value)
    except OverflowError:
        raise ValueError(f"{what} is too large.") from None
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be a real number, not {value!r}.") from None
    if math.isnan(number):
        raise ValueError(f"{what} is NaN: it must be a finite number.")
    if math.isinf(number):
        raise ValueError(f"{what} is infinite: it must be a finite number.")
    return number


def read_discount(value: Any) -> float:
    """Return a discount rate, which may be zero but not negative."""
    discount = read_number(value, "The discount rate")
    if discount < 0:
        raise ValueError(f"The discount rate must be zero or positive, not {discount:g}.")
    return discount


def read_array(value: Any, what: str) -> np.ndarray:
    """Return a number, or an array of numbers, as a finite float array. A float array is not copied."""
    if isinstance(value, range) and value[_LONGEST_RANGE:]:
        raise ValueError(f"{what} is a range of more than {_LONGEST_RANGE:,} numbers, which no call takes.")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{what} must be a number or a rectangular array of numbers.") from None
    if array.dtype.kind not in "iuf":  # neither integers nor floats
        entries = [read_number(entry, what) for entry in array.ravel().tolist()]
        return np.reshape(entries, array.shape)

    # An axis with no stride only repeats its first entry. Look at that alone, lest a huge view be filled in.
    once = tuple(slice(None) if stride else slice(1) for stride in array.strides)
    stored = array[once]
    if stored.size:
        read_number(stored.min(), what)
        read_number(stored.max(), what)
    if array.dtype == float:
        return array
    return np.broadcast_to(stored.astype(float), array.shape)


def rational(number: Any) -> sp.Rational:
    """Return the fraction that a number was meant to be: 0.1 + 0.2 is 3/10, and 5/3 stays 5/3."""
    if isinstance(number, sp.Rational):
        return number
    value = read_number(number, "A number")
    if isinstance(number, numbers.Integral):
        return sp.Integer(int(number))
    is_exact = isinstance(number, numbers.Rational | Decimal)
    exact = Fraction(number) if is_exact else _fraction_meant(value)
    return sp.Rational(exact.numerator, exact.denominator)


def _fraction_meant(value: float) -> Fraction:
    """Prefer a decimal of ten digits, or a simple fraction, to all seventeen digits of a float."""
    decimal = f"{value:.10g}"
    if abs(float(decimal) - value) > _ROUNDING * abs(value):
        decimal = repr(value)
    exact = Fraction(decimal)
    if exact.denominator > _LONG_DENOMINATOR:
        simple = exact.limit_denominator(_SHORT_DENOMINATOR)
        if float(simple) == value:
            return simple
    return exact


# Values, by name


def named(values: Values) -> dict[str, Any]:
    """Key values by spelling. Of two entries for one name the later wins, as it does in a dict."""
    if is_pandas(values) and isinstance(by_label(values), list):
        raise ValueError("Values in a Series need the parameters' names as its index.")
    values = by_label(values)
    require_type(values, Mapping, "Values must be a dict such as {'r': 1.5}")
    return {spelling(name): value for name, value in values.items()}


def with_values(values: Values, changes: Values) -> dict[str, Any]:
    """Return `values` with some replaced, whether either is keyed by name or by symbol."""
    return named(values) | named(changes)


def read_values(symbols: Sequence[sp.Symbol], values: Values) -> np.ndarray:
    """Return the symbols' values in order."""
    given = _look_up(symbols, values)
    return np.array([read_number(value, f"The value of {symbol}") for symbol, value in given])


def read_arrays(symbols: Sequence[sp.Symbol], values: Values) -> list[np.ndarray]:
    """Return the symbols' values in order, where each may be an array."""
    given = _look_up(symbols, values)
    require_same_order(value for _, value in given)
    return [read_array(value, f"The value of {symbol}") for symbol, value in given]


def read_exact(symbols: Sequence[sp.Symbol], values: Values) -> dict[sp.Symbol, sp.Rational]:
    """Return the symbols' values as exact fractions."""
    exact = {}
    for symbol, value in _look_up(symbols, values):
        read_number(value, f"The value of {symbol.name}")
        exact[symbol] = rational(value)
    return exact


def _look_up(symbols: Sequence[sp.Symbol], values: Values) -> list[tuple[sp.Symbol, Any]]:
    given = named(values)
    if isinstance(symbols, Doubted):
        given = symbols.checked(given)
    given = _with_other_spellings(symbols, given)
    try:
        return [(symbol, given[spelling(symbol)]) for symbol in symbols]
    except KeyError:
        message = why_missing(symbols, given)
    if given and all(isinstance(value, Mapping) for value in given.values()):
        first = next(iter(by_label(values)))
        message = f"These are whole parameter sets. Choose one, as in sets[{first!r}]."
    raise ValueError(message)


def _with_other_spellings(symbols: Sequence[sp.Symbol], given: dict[str, Any]) -> dict[str, Any]:
    """Let a value of a1 or a₁ serve for a_1, and the other way round, if nothing else could be meant."""
    names = by_name(symbols).keys()
    found = dict(given)
    for name in names - given.keys():
        near = [other for other in given.keys() - names if loose_spelling(other) == loose_spelling(name)]
        if len(near) == 1:
            found[name] = given[near[0]]
    return found


# Names and symbols


def find_symbol(name: object, symbols: Iterable[sp.Symbol], what: str) -> sp.Symbol:
    """Return the symbol of this name. Here `what` is its role, as in "a parameter of the model"."""
    index = by_name(symbols)
    if spelling(name) not in index:
        choices = listed(index.values()) or "none"
        raise ValueError(f"{str(name)!r} is not {what}. The choices are: {choices}.")
    return index[spelling(name)]


def as_list(names: Any) -> list[Any]:
    """Return several names as a list, and one alone as a list of one."""
    if np.iterable(names) and not isinstance(names, str):
        return list(names)
    return [names]


def read_symbols(symbols: Any, what: str) -> list[sp.Symbol]:
    """Return one SymPy symbol, or several, as a list."""
    symbols = as_list(symbols)
    for symbol in symbols:
        if not isinstance(symbol, sp.Symbol):
            raise ValueError(f"{what} must be SymPy symbols, such as model.states, not {symbol!r:.60}.")
    return symbols


# Starting stocks


def read_start(states: Sequence[sp.Symbol], start: Any) -> np.ndarray:
    """Return one non-negative starting stock for each species."""
    stocks = zip(states, read_starts(states, start), strict=True)
    return np.array([read_number(stock, f"The start of {state}") for state, stock in stocks])


def read_starts(states: Sequence[sp.Symbol], start: Any) -> list[np.ndarray]:
    """Return a non-negative array of starting stocks for each species. A dict by species is read too."""
    start = by_label(start)
    if isinstance(start, Mapping):
        entries = [stock for _, stock in _look_up(states, start)]
    elif isinstance(start, str | set):
        raise ValueError(f"The start must be a list of numbers, not {type(start).__name__}.")
    elif np.iterable(start):
        entries = list(islice(start, _LONGEST_START + 1))
    else:
        entries = [start]

    count = len(entries)
    if count != len(states):
        has = f"over {_LONGEST_START}" if count > _LONGEST_START else count
        raise ValueError(
            f"The start has {has} entries, and needs {len(states)}: one each for {listed(states)}."
        )

    require_same_order(entries)
    stocks = []
    for state, entry in zip(states, entries, strict=True):
        stock = read_array(entry, f"The start of {state}")
        lowest = stock.min(initial=0)
        if lowest < 0:
            raise ValueError(f"The start of {state} is negative ({lowest:g}), which a population cannot be.")
        stocks.append(stock)
    return stocks
