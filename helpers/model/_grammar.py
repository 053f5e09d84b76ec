"""Turn a formula's tokens into SymPy, by recursive descent. Each rule is a method of `Parser`:

sum      = product, then any number of: + or - and a product
product  = signed, then any number of: * signed, / signed, or a power with no operator, as in 2x
signed   = any number of + and -, then a power
power    = atom, or atom ^ signed
atom     = number, name, call, or bracket
call     = function, perhaps ^ atom as in sin^2(x), then a bracket, which may hold two sums and a comma
bracket  = a sum in ( ), [ ] or { }
"""

import re
from collections import deque
from collections.abc import Iterable

import sympy as sp

from helpers.model import _arithmetic as arithmetic
from helpers.model._arithmetic import FUNCTIONS, checked
from helpers.model._latex import MAX_NESTING
from helpers.model.names import listed, spelling
from helpers.model.tokens import CLOSERS, Token, end_of_atom, text_at

_WITH_CORNERS = ("abs", "min", "max", "sign", "sgn", "heaviside", "piecewise")
_UNSUPPORTED = ("tan", "atan", "arctan", "asin", "arcsin", "acos", "arccos", "sinh", "cosh", "sech", "erf")
_LOG_TO_BASE = re.compile("log_?(?P<base>[0-9]+)|log_e")
_DECIMAL_COMMA = (
    "',' cannot be in a formula: write a decimal point as '.', and leave out thousands separators"
)
_SIGNS = ("+", "-")
_END = Token("end", "")


def is_function(name: str) -> bool:
    """Say whether this is the name of a function in any case, even of one that is refused."""
    name = name.lower()
    return name in (*FUNCTIONS, "pow", *_WITH_CORNERS, *_UNSUPPORTED) or bool(_LOG_TO_BASE.fullmatch(name))


class Parser:
    """Reads one formula. `symbols` holds the known symbols by spelling, and gains each new one."""

    def __init__(self, tokens: Iterable[Token], symbols: dict[str, sp.Symbol]) -> None:
        self.waiting = deque([*tokens, _END])
        self.symbols = symbols
        self.depth = 0
        self.last = _END

    @property
    def next(self) -> Token:
        return self.waiting[0]

    def take(self) -> str:
        """Move past the next token, and return its text."""
        self.last = self.waiting.popleft()
        return self.last.text

    def formula(self) -> sp.Expr:
        if self.next is _END:
            raise ValueError("it is empty")
        result = self.sum()
        if self.next.text == ",":
            raise ValueError(_DECIMAL_COMMA)
        if self.next is not _END:
            raise ValueError(f"{self.next.text!r} closes a bracket that was not opened")
        return result

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.next.text in _SIGNS:
            terms.append(self.product())  # which takes the sign with it
        return checked(sp.Add(*terms))

    def product(self) -> sp.Expr:
        factors = [self.signed()]
        operator = "*"
        while True:
            kind, text, _ = self.next
            if text == "*":
                operator = self.take()
                factors.append(self.signed())
            elif text == "/":
                operator = self.take()
                factors.append(checked(1 / self.signed()))
            elif kind == "number":
                raise ValueError(f"an operator is missing before {text}")
            elif kind in ("name", "constant") or text in CLOSERS:
                if operator == "/":
                    raise ValueError("a product after / is ambiguous: write a/(b*c) or a/b*c")
                factors.append(self.power())
            else:
                return checked(sp.Mul(*factors))

    def signed(self) -> sp.Expr:
        negative = False
        while self.next.text in _SIGNS:
            if self.take() == "-":
                negative = not negative
        return -self.power() if negative else self.power()

    def power(self) -> sp.Expr:
        if self.depth > MAX_NESTING:
            raise ValueError(f"brackets and powers nest more than {MAX_NESTING} deep")
        self.depth += 1
        result = self.atom()
        if self.next.text == "^":
            self.take()
            result = arithmetic.power(result, self.signed())
        self.depth -= 1
        return result

    def atom(self) -> sp.Expr:
        kind, text, _ = self.next
        if kind == "number":
            return arithmetic.number(self.take())
        if kind == "name":
            return self.name()
        if kind == "constant":
            self.take()
            return sp.E
        if text in CLOSERS:
            return self.bracket()
        place = f"before {text!r}" if text else "at the end"
        raise ValueError(f"a number or a name is missing {place}")

    def name(self) -> sp.Expr:
        """Read a symbol or a function. A known symbol stays one, even if it is called `log`."""
        text = self.take()
        if spelling(text) not in self.symbols:
            is_factor = (
                text.istitle() and text.lower() not in FUNCTIONS and self.next.after_space
            )  # Max (1 - x)
            if is_function(text) and self.next.text in CLOSERS and not is_factor:
                return self.call(text)
            if text.lower() in FUNCTIONS and self.next.text == "^" and self.has_bracket_after_exponent():
                return self.power_of_call(text)
            has_bare_argument = text in FUNCTIONS and self.next.kind in ("name", "number")
            if has_bare_argument or text.startswith("sqrt"):  # √x arrives as sqrtx
                raise ValueError("a function needs brackets, as in sqrt(x)")
        if text.endswith("_") and self.next.text in CLOSERS and not self.next.after_space:
            raise ValueError(
                f"the subscript of {text[:-1]} is a formula, as in a delay or a map in discrete time, which "
                "are not supported. A subscript holds only letters and digits"
            )
        return self.symbols.setdefault(spelling(text), sp.Symbol(text))

    def has_bracket_after_exponent(self) -> bool:
        ahead = list(self.waiting)
        return text_at(ahead, end_of_atom(ahead, 1)) in CLOSERS

    def power_of_call(self, name: str) -> sp.Expr:
        self.take()
        exponent = self.atom()
        if exponent.is_negative:
            raise ValueError(f"{name}^{exponent} is ambiguous, and inverse functions are not supported")
        return arithmetic.power(self.call(name), exponent)

    def call(self, written: str) -> sp.Expr:
        name = written.lower()
        if name in _WITH_CORNERS + _UNSUPPORTED:
            message = f"{written} is not one of the functions {listed(FUNCTIONS)}"
            if name in _WITH_CORNERS:
                message += ". Rates must be smooth: a switch at x = a is near (1 + tanh(k (x - a)))/2"
            raise ValueError(message)
        arguments = self.arguments()
        to_base = _LOG_TO_BASE.fullmatch(name)
        if to_base:
            name = "log"
            arguments.append(arithmetic.number(to_base["base"]) if to_base["base"] else sp.E)
        match name, arguments:
            case "pow", [base, exponent]:
                return arithmetic.power(base, exponent)
            case "log", [argument, base]:
                return checked(arithmetic.call("log", argument) / arithmetic.call("log", base))
            case _, [argument] if name != "pow":
                return arithmetic.call(name, argument)
        raise ValueError(f"the function {written} cannot take {len(arguments)} arguments")

    def bracket(self) -> sp.Expr:
        before = self.last
        inside, *others = self.arguments()
        if others and before.kind == "name":
            raise ValueError(f"{before.text} is an unknown function: write out its formula in its place")
        if others:
            raise ValueError(_DECIMAL_COMMA)
        return inside

    def arguments(self) -> list[sp.Expr]:
        """Read a bracket, with one sum in it or several."""
        opener = self.take()
        closer = CLOSERS[opener]
        sums = [self.sum()]
        while self.next.text == ",":
            after_number = self.last.kind == "number"
            self.take()
            if after_number and self.next.kind == "number" and not self.next.after_space:
                raise ValueError(_DECIMAL_COMMA)
            sums.append(self.sum())
        if self.take() != closer:
            raise ValueError(f"{opener!r} is not closed by {closer!r}")
        return sums
