"""Find the species and their rates in a dict, a list of equations, or a pasted system of them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from helpers.model.formula import MAX_LENGTH, quoting, require_short
from helpers.model.layout import EQUATION_NUMBER
from helpers.model.names import differentiated, loose_spelling, spelling
from helpers.model.series import by_label
from helpers.model.tokens import NAME, Source, is_name, read_source

MAX_SPECIES = 12  # equilibria are sought for every subset of the species
_LONGEST_PLAIN = 3 * MAX_LENGTH  # since x² grows to x^(2)

_SEPARATOR = re.compile(r"([,;\n\t]| and )")
_ARGUMENT = re.compile(r"\(+ ?(?P<time>[tTτs]) ?\)+")  # the (t) of x(t)
_QUOTIENTS = (  # with spaces for brackets
    re.compile(rf"d \s* (?P<species> {NAME} ) \s* / \s* d \s* (?P<time> {NAME} )", re.VERBOSE),
    re.compile(rf"d \s* / \s* d \s* (?P<time> \w ) \s* (?P<species> {NAME} )", re.VERBOSE),
)
_START = re.compile(r"[,;\n\t][ ]*(\w+ ?\(0\) ?[=>≥]|t ?[>≥])[^,;\n\t]*")  # as in ", x(0) = 5" or ", t > 0"
_NEW_LINE = re.compile(r"[\w)\]] *\n\s*\w")  # which no operator joins to the line before
_CLEAR_NUMBER = re.compile(
    rf"(?<![-+*/^\s]) (?: [ ]? [,.;\t\n] \s* | \s{{3,}} ) {EQUATION_NUMBER} $", re.VERBOSE
)
_UNCLEAR_NUMBER = re.compile(r"[\w)\]] +(\([1-9][0-9]?(\.[0-9]{1,2})*[a-z]?\))$")

_WHAT_IS_NEEDED = (
    "A model needs a dict with a rate for each species, as in {'x': 'r*x*(1 - x)'}, or equations, "
    "as in ['dx/dt = r*x*(1 - x)']."
)
_HIGHER_ORDER = "derivatives of higher order are not supported. Make dx/dt a species of its own"
_OTHER_KINDS = {  # what a left side may look like, without spaces, and why it is refused
    r"∂": "partial derivatives are not supported, so make each patch of space a species",
    r"[∑∏]": "write out each term of a sum or a product",
    r"^\(*d\^\(?[2-9]\b": _HIGHER_ORDER,
    r"^\(*d\^|D(_\w+)?\^|\^.*D": "derivatives of fractional order are not supported. Try the order 1",
    r"[(\[_]\w+\+\w+|^Δ": (
        "maps in discrete time are not supported. The rate f(x) - x has the equilibria of the map f(x), "
        "but not their stability"
    ),
    r"/\(*d|'|\u0307|[ẋẏżṄṖ]": "the left side must be a derivative alone, so move all else to the right",
    r"^d\w+(\(t\))?$": "stochastic equations and differentials are not supported. Write dx/dt = ...",
    r"": "the left side must be a derivative, such as dx/dt. Write out other definitions in the rates",
}


class Equation(NamedTuple):
    """A species, by name or symbol, and its rate, as a Source or in SymPy."""

    species: Any
    rate: Any
    time: str = ""  # the variable in the left side, if that shows one


def read_equations(rates: Any) -> list[Equation]:
    """Return an equation for each species, in the order given."""
    rates = by_label(rates)
    if isinstance(rates, str):
        rates = [rates]
    equations = []
    if isinstance(rates, Mapping):
        _require_few(len(rates))
        equations = [_from_entry(key, rate) for key, rate in rates.items()]
    elif isinstance(rates, list | tuple) and all(isinstance(text, str) for text in rates):
        for text in rates:
            equations += _from_line(text)
            _require_few(len(equations))
    if not equations:
        raise ValueError(_WHAT_IS_NEEDED)
    return equations


def read_rent(rent: Any) -> Any:
    """Return a rent as a Source, without a left side such as π(x, E) =, or as it is if it is not text."""
    if not isinstance(rent, str):
        return rent
    require_short(rent)
    with quoting(rent, "the rent"):
        source = read_source(rent)
        left, equals, right = source.text.partition("=")
        if equals and re.fullmatch(rf"\s* {NAME} \s* (\( [^()]* \))? \s*", left, re.VERBOSE):
            return _right_side(source.part(right), is_pasted=True)
        return _right_side(source, is_pasted=source.is_latex)


def _require_few(count: int) -> None:
    if count > MAX_SPECIES:
        raise ValueError(f"The model has {count} species, and the limit is {MAX_SPECIES}.")


def _from_line(text: str) -> list[Equation]:
    """Read an entry of a list. One that is only layout, or only an equation's number, holds no equation."""
    with quoting(text, "the equation"):
        source = read_source(text)
        if "=" in source.text:
            return _from_text(source)
    if not re.fullmatch(rf"( {EQUATION_NUMBER} )?", source.text.strip(), re.VERBOSE):
        raise ValueError(f"{text!r:.60} has no left side. {_WHAT_IS_NEEDED}")
    return []


def _from_entry(key: Any, rate: Any) -> Equation:
    """Read an entry of a dict. The key may be a left side, and the rate may start with one."""
    species, time, key_is_latex = key, "", False
    if isinstance(key, str):
        with quoting(key, "the species"):
            left = read_source(key)
            name = left.text.strip(" =")
            if re.search(r"[/(\[∂'^]|^Δ ", name.removesuffix("^*")) or _has_dot(name):
                species, time = _left_side(name, may_be_name=True)
                key_is_latex = left.is_latex
    if not isinstance(rate, str):
        return Equation(species, rate, time)

    require_short(rate)
    with quoting(rate, f"the rate of {species},"):
        source = read_source(rate)
        if key_is_latex:
            source = source._replace(is_latex=True)
        if "=" not in source.text:
            return Equation(species, _right_side(source, is_pasted=source.is_latex), time)
        equation, *others = _from_text(source)
        if others or loose_spelling(equation.species) != loose_spelling(species):
            raise ValueError(f"it is not the equation of {species} alone")
    return Equation(species, equation.rate, equation.time)


def _has_dot(name: str) -> bool:
    """Say whether one letter has a dot or two over it, as ẋ has and the word żubr has not."""
    return bool(differentiated(name)[1]) and not re.search(r"[^\W\d_]{2}", name.split("_")[0])


def _from_text(source: Source) -> list[Equation]:
    """Cut a text before each left side. What has no = goes on from the line before."""
    text = "=".join(side.strip() for side in source.text.split("="))
    text = _START.sub("", text)
    first, *pieces = _SEPARATOR.split(text)
    lines = [first]
    for separator, piece in zip(pieces[::2], pieces[1::2], strict=True):
        if "=" in piece and "=" in lines[-1]:
            lines.append(piece)
        else:
            lines[-1] += separator + piece

    equations = []
    for line in lines:
        left, _, right = line.partition("=")
        species, time = _left_side(left.strip())
        rate = _right_side(source.part(right), is_pasted=True)
        if not source.is_latex and _NEW_LINE.search(rate.text):
            raise ValueError("a line is neither an equation, nor joined to the one before by an operator")
        equations.append(Equation(species, rate, time))
    return equations


def _left_side(left: str, *, may_be_name: bool = False) -> tuple[str, str]:
    """Return the species and the time in dx/dt, d/dt x, x' or ẋ, each with or without (t)."""
    if len(left) > MAX_LENGTH:
        raise ValueError(f"a left side has {len(left)} characters, and the limit is {MAX_LENGTH}")
    bare, time = left, ""
    argument = _ARGUMENT.search(left)
    if argument:
        bare, time = _ARGUMENT.sub(" ", left), argument["time"]
    bare = " ".join(re.sub("[()]", " ", bare).split())
    for quotient in _QUOTIENTS:
        match = quotient.fullmatch(bare)
        if match and "'" not in bare:
            return match["species"], spelling(match["time"])
    name, order = differentiated(bare)
    if is_name(name) and order > 1:
        raise ValueError(_HIGHER_ORDER)
    if is_name(name) and (order or may_be_name):
        return name, spelling(time)
    unspaced = "".join(left.split())
    raise ValueError(next(cause for sign, cause in _OTHER_KINDS.items() if re.search(sign, unspaced)))


def _right_side(source: Source, *, is_pasted: bool) -> Source:
    """Drop the punctuation and the equation's number after a formula. If it was typed, x (2) is 2x."""
    text = source.text.rstrip(".,; \t\n").removesuffix(" and")
    if len(text) > _LONGEST_PLAIN or len(source.written) > MAX_LENGTH:
        raise ValueError(f"a rate has {len(text)} characters, and the limit is {MAX_LENGTH}")
    if source.is_latex:  # where a wide gap is a tab, and spaces mean nothing
        text = re.sub(" +", " ", text)
    text = _CLEAR_NUMBER.sub("", text).rstrip(".,; \t\n")
    number = _UNCLEAR_NUMBER.search(text)
    if number and is_pasted:
        raise ValueError(f"{number[1]} may be a factor or the equation's number: put * before it, or drop it")
    return source._replace(text=text)
