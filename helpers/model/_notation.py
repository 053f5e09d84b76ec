"""Read what looks like a product or a power, and is not: x(t), a delay, a derivative, e^x and π."""

import re

import sympy as sp

from helpers.model._arithmetic import checked
from helpers.model._context import Context
from helpers.model._grammar import is_function
from helpers.model.names import GREEK, differentiated, spelling, symbols_of
from helpers.model.tokens import CLOSERS, Source, Token, end_of_atom, text_at

_USUAL_CONTROL = re.compile(r"[EeuhH]([0-9]*|_\w+)")
_USUAL_FUNCTION = re.compile(r"[fgFGH]([0-9]*|_\w+)|[A-Za-z]{3,}")
_USUAL_LAG = re.compile(r"[-+] ([0-9.]+ )?tau\w*( \(|$| [-+])")  # in spellings, with spaces between
_NO_DERIVATIVE = "a rate cannot hold a derivative: put that species' rate in its place"


def refuse_derivatives(source: Source, context: Context) -> None:
    """Refuse dx/dt in a rate, where it would be read as d x/(d t)."""
    quotient = rf"(?<!\w)d\s?(?P<name>\w*)(\s?\(\w\))?[\s)]*/[\s(]*d\s?({context.time or 't'}|t)(?!\w)"
    for match in re.finditer(quotient, " ".join(source.text.split())):
        if source.is_latex or spelling(match["name"]) in context.species:
            raise ValueError(_NO_DERIVATIVE)


def without_time(found: list[Token], source: Source, context: Context) -> list[Token]:
    """Drop the (t) of x(t) and x^2(t), refuse delays, and note where a name before a bracket is a factor."""
    found = list(found)
    shows_time = source.is_latex or re.search(rf"\w\({context.time}\)", source.text) is not None
    for index, token in enumerate(found):  # which sees what is deleted ahead of it
        if token.kind != "name" or (is_function(token.text) and not context.has(token.text)):
            continue
        stock, order = differentiated(token.text)
        if order and spelling(stock) in context.species and not context.has(token.text):
            raise ValueError(_NO_DERIVATIVE)
        start = index + 1
        if text_at(found, start) == "^":
            after = end_of_atom(found, start + 1)
            exponent_is_name = after == start + 2 and text_at(found, start + 1).isidentifier()
            if not exponent_is_name or spelling(token.text) in context.species:  # in a^x(t) the (t) is x's
                start = after
        if text_at(found, start) not in CLOSERS:
            continue
        end = end_of_atom(found, start)
        inside = _inside(found[start:end])
        is_close = not found[start].after_space
        if inside == [context.time] and _depends_on_time(token.text, context):
            del found[start:end]
        elif context.species:
            _refuse_other_times(token.text, inside, context, is_evident=shows_time, is_close=is_close)
            if start == index + 1 and _looks_like_call(token.text, inside, context, is_close=is_close):
                bracket = "".join(part.text for part in found[start:end])
                context.note(
                    f"{token.text}{bracket} is read as {token.text} times {bracket}, not as a function."
                )
    return found


def with_eulers_number(found: list[Token], source: Source, context: Context) -> list[Token]:
    """Read the e of e^x as Euler's number, unless it has a value."""
    found = list(found)
    for index, token in enumerate(found):
        if token.text != "e" or text_at(found, index + 1) != "^":
            continue
        start = index + 2 + (text_at(found, index + 2) == "-")
        end = end_of_atom(found, start)
        is_polynomial = "".join(_inside(found[index + 2 : end])).isdecimal()  # as e^2 is
        if context.has("e"):
            if not is_polynomial:
                context.note("e has a value, so a power of e is not the exponential, which is exp(...).")
        elif context.is_complete or not is_polynomial:
            goes_on = end < len(found) and found[end].kind == "name" and not found[end].after_space
            if goes_on and found[start].text not in CLOSERS and not source.is_latex:
                raise ValueError("it is not clear where the exponent of e ends: use brackets")
            found[index] = Token("constant", "e")
            context.note("A power of e is read as the exponential.")
    return found


def with_pi(expression: sp.Expr, context: Context) -> sp.Expr:
    """Read a π with no value as 3.14159... In a model, where it may be a profit, it must be in an angle."""
    pi = context.symbols.get("pi")
    if pi is None or context.has("pi") or not expression.has(pi):
        return expression
    outside_angles = expression.xreplace(dict.fromkeys(expression.atoms(sp.sin, sp.cos), sp.Dummy()))
    if context.species and pi in symbols_of(outside_angles):
        return expression
    context.note("π is read as 3.14159...")
    return checked(expression.xreplace({pi: sp.pi}))


def _depends_on_time(name: str, context: Context) -> bool:
    """Say whether name(t) is the name itself, and refuse a function of time that is not written out."""
    if spelling(name) in context.species:
        return True
    if context.has(context.time) and context.time not in context.species:
        return False
    if not context.species:
        return context.has(name)
    if not context.has(name) and not _USUAL_CONTROL.fullmatch(name):
        raise ValueError(
            f"{name}({context.time}) is an unknown function of time. Write {name} for a constant, or write "
            f'out its formula and add a clock: the species "{context.time}": "1"'
        )
    context.note(
        f"{name}({context.time}) is read as {name}, which changes with time only if a policy sets it."
    )
    return True


def _refuse_other_times(
    name: str, inside: list[str], context: Context, *, is_evident: bool, is_close: bool
) -> None:
    """Refuse x(0), x(t - τ) and x(t + 1). With a parameter t, or a stock in the bracket, it is a product."""
    is_stock = spelling(name) in context.species
    if is_stock and inside == ["0"]:
        raise ValueError(f"{name}(0) is a starting stock: give it a name of its own, such as {name}_0")
    if inside[:2] not in ([context.time, "-"], [context.time, "+"]):
        return
    shift = inside[1:]
    is_usual_lag = _USUAL_LAG.match(" ".join(shift)) and "tau" not in context.species
    is_parameter = context.has(context.time) and context.time not in context.species
    may_be_time = is_evident or (not is_parameter and (is_close or context.is_complete))
    if is_usual_lag:
        is_shifted = is_stock or bool(_USUAL_CONTROL.fullmatch(name))
    else:
        is_shifted = is_stock and may_be_time and context.species.isdisjoint(shift)
    if is_shifted:
        bracket = f"({' '.join(inside)})"
        kind = "a delay, and delays" if shift[0] == "-" else "a later stock, and maps in discrete time"
        raise ValueError(
            f"{name}{bracket} is {kind} are not supported. For a product, write {name}*{bracket}"
        )


def _looks_like_call(name: str, inside: list[str], context: Context, *, is_close: bool) -> bool:
    """A product needs no brackets round one term, and some names are mostly those of functions."""
    if len(inside) == 1:
        return inside[0] in context.species or (is_close and inside[0].isidentifier())
    starts_with_time = inside[:1] == [context.time]
    if spelling(name) in context.species:
        return starts_with_time
    is_one_term = "+" not in inside and "-" not in inside
    is_word = _USUAL_FUNCTION.fullmatch(name) and name not in GREEK.values() and not context.has(name)
    return is_close and bool(is_one_term or is_word or starts_with_time)


def _inside(found: list[Token]) -> list[str]:
    """Return the spellings of some tokens, without the one or two pairs of brackets round them all."""
    for _ in range(2):
        is_closed = len(found) > 1 and CLOSERS.get(found[0].text) == found[-1].text
        if is_closed and end_of_atom(found, 0) == len(found):
            found = found[1:-1]
    return [spelling(token.text) for token in found]
