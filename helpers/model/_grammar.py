"""Turn a formula's tokens into SymPy, by recursive descent. Each rule is a method of `Parser`:

sum      = product, then any number of: + or - and a product
product  = signed, then any number of: * signed, / signed, or a power with no operator, as in 2x
signed   = any number of + and -, then a power
power    = atom, or atom ^ signed
atom     = number, name, function and bracket, or bracket
bracket  = a sum in ( ), [ ] or { }
"""

from collections import deque
from collections.abc import Iterable

import sympy as sp

from helpers.model import _arithmetic as arithmetic
from helpers.model._arithmetic import FUNCTIONS, checked
from helpers.model.names import listed, spelling
from helpers.model.tokens import Token

MAX_NESTING = 20  # well within Python's limit on recursion

_UNSUPPORTED = {"abs", "min", "max", "tan", "atan", "arctan", "sinh", "cosh", "log10", "log2", "sign", "pow"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SIGNS = ("+", "-")
_END = Token("end", "")


class Parser:
    """Reads one formula. `symbols` holds the known symbols by spelling, and gains each new one."""

    def __init__(self, tokens: Iterable[Token], symbols: dict[str, sp.Symbol]) -> None:
        self.waiting = deque([*tokens, _END])
        self.symbols = symbols
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.waiting[0]

    def take(self) -> str:
        """Move past the next token, and return its text."""
        return self.waiting.popleft().text

    def formula(self) -> sp.Expr:
        if self.next is _END:
            raise ValueError("it is empty")
        result = self.sum()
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
            kind, text = self.next
            if text == "*":
                operator = self.take()
                factors.append(self.signed())
            elif text == "/":
                operator = self.take()
                factors.append(checked(1 / self.signed()))
            elif kind == "number":
                raise ValueError(f"an operator is missing before {text}")
            elif kind == "name" or text in _CLOSERS:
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
        kind, text = self.next
        if kind == "number":
            return arithmetic.number(self.take())
        if kind == "name":
            return self.name()
        if text in _CLOSERS:
            return self.bracket()
        place = f"before {text!r}" if text else "at the end"
        raise ValueError(f"a number or a name is missing {place}")

    def name(self) -> sp.Expr:
        """Read a symbol or a function. A known symbol stays one, even if it is called `log`."""
        text = self.take()
        if spelling(text) not in self.symbols:
            if self.next.text in _CLOSERS:
                if text in FUNCTIONS:
                    return arithmetic.call(text, self.bracket())
                if text in _UNSUPPORTED:
                    raise ValueError(f"{text} is not one of the functions {listed(FUNCTIONS)}")
            has_bare_argument = text in FUNCTIONS and self.next.kind in ("name", "number")
            if has_bare_argument or text.startswith("sqrt"):  # √x arrives as sqrtx
                raise ValueError("a function needs brackets, as in sqrt(x)")
        return self.symbols.setdefault(spelling(text), sp.Symbol(text))

    def bracket(self) -> sp.Expr:
        opener = self.take()
        closer = _CLOSERS[opener]
        inside = self.sum()
        if self.take() != closer:
            raise ValueError(f"{opener!r} is not closed by {closer!r}")
        return inside
