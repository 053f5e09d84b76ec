"""Read formulas as people type or paste them. Text is parsed, never executed."""

import numbers
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import sympy as sp

from helpers.model.inputs import rational
from helpers.model.names import by_name, spelling, symbols_of
from helpers.model.tokens import Token, tokens

MAX_LENGTH = 2000
MAX_NESTING = 20
MAX_FUNCTION_NESTING = 4
MAX_EXPONENT = 50
MAX_DIGITS = 300
UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo)  # what SymPy gives where there is no finite value

_FUNCTIONS = {"exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt}
_FUNCTIONS |= {"sin": sp.sin, "cos": sp.cos, "tanh": sp.tanh}
_UNSUPPORTED = {"abs", "min", "max", "tan", "atan", "arctan", "sinh", "cosh", "log10", "log2", "sign", "pow"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_END = Token("end", "")

Formula: TypeAlias = str | float | sp.Expr


def parse(formula: Formula, known: Iterable[sp.Symbol] = (), *, split: bool = False) -> sp.Expr:
    """Return a formula in SymPy, with exact numbers, and with the `known` symbols wherever it names them.

    With `split`, an unknown name made of known ones is their product, as in a paper's `beg`.
    """
    index = by_name(known)
    if isinstance(formula, sp.Expr) and not formula.is_Matrix:
        renamed = {symbol: index.setdefault(spelling(symbol), symbol) for symbol in symbols_of(formula)}
        _require_finite(formula)
        return formula.xreplace(renamed | {x: rational(x) for x in formula.atoms(sp.Float)})
    if isinstance(formula, numbers.Real) and not isinstance(formula, bool):
        return rational(formula)
    if not isinstance(formula, str):
        raise ValueError(f"A formula is text, a number or a SymPy expression, not {type(formula).__name__}.")
    if len(formula) > MAX_LENGTH:
        raise ValueError(f"The formula has {len(formula)} characters, and the limit is {MAX_LENGTH}.")
    try:
        found = list(tokens(formula))
        return _Parser(list(_split(found, index)) if split else found, index).formula()
    except ValueError as error:
        shown = formula if len(formula) <= 80 else formula[:77] + "..."
        raise ValueError(f"Cannot read the formula {shown!r}: {error}.") from None


def require_supported(expression: sp.Expr, what: str) -> None:
    """Refuse a SymPy expression that holds something which the solvers cannot evaluate or differentiate."""
    allowed = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Rational, sp.NumberSymbol)
    for part in sp.preorder_traversal(expression):
        if not isinstance(part, allowed) and part.func not in _FUNCTIONS.values():
            raise ValueError(f"{what} holds {part}. It may use + - * / ^ and {', '.join(_FUNCTIONS)}.")


def _split(found: list[Token], index: dict[str, sp.Symbol]) -> Iterator[Token]:
    """Break each unknown name into known ones, longest first. Failing that, read a1 as a known a_1."""
    names = sorted(index, key=len, reverse=True)
    bare = {name.replace("_", ""): name for name in sorted(index)}
    for token in found:
        pieces, rest = [], token.text
        if token.kind == "name" and spelling(rest) not in index and rest not in _FUNCTIONS:
            while piece := next((name for name in names if rest.startswith(name)), ""):
                pieces.append(Token("name", piece))
                rest = rest[len(piece) :]
            token = Token("name", bare.get(spelling(token.text).replace("_", ""), token.text))
        yield from [token] if rest else pieces


class _Parser:
    """Recursive descent over sums, products, signs, powers and atoms."""

    def __init__(self, found: list[Token], index: dict[str, sp.Symbol]) -> None:
        self.waiting = [_END, *reversed(found)]
        self.index = index
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.waiting[-1]

    def take(self, *texts: str) -> str:
        return self.waiting.pop().text if self.next.text in texts else ""

    def formula(self) -> sp.Expr:
        if self.next is _END:
            raise ValueError("it is empty")
        result = self.sum()
        if self.next is not _END:
            raise ValueError(f"{self.next.text!r} closes a bracket that was not opened")
        return result

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.next.text in ("+", "-"):
            terms.append(self.product())
        return _checked(sp.Add(*terms))

    def product(self) -> sp.Expr:
        factors, divided = [self.signed()], False
        while True:
            if operator := self.take("*", "/"):
                divided = operator == "/"
                factor = self.signed()
                factors.append(_checked(1 / factor) if divided else factor)
            elif self.next.kind == "number":
                raise ValueError(f"an operator is missing before {self.next.text}")
            elif self.next.kind != "name" and self.next.text not in _CLOSERS:
                return _checked(sp.Mul(*factors))
            elif divided:
                raise ValueError("a product after / is ambiguous: write a/(b*c) or a/b*c")
            else:
                factors.append(self.power())

    def signed(self) -> sp.Expr:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        return -self.power() if negative else self.power()

    def power(self) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_NESTING + 1:
            raise ValueError(f"brackets and powers nest more than {MAX_NESTING} deep")
        result = self.atom()
        if self.take("^"):
            result = _power(result, self.signed())
        self.depth -= 1
        return result

    def atom(self) -> sp.Expr:
        kind, text = self.next
        if text in _CLOSERS:
            return self.bracket()
        if kind not in ("number", "name"):
            raise ValueError(f"a number or a name is missing {f'before {text!r}' if text else 'at the end'}")
        self.waiting.pop()
        if kind == "number":
            return _number(text)
        if spelling(text) not in self.index:
            if text in _FUNCTIONS and self.next.text in _CLOSERS:
                return _call(text, self.bracket())
            if text in _UNSUPPORTED and self.next.text in _CLOSERS:
                raise ValueError(f"{text} is not one of the functions {', '.join(_FUNCTIONS)}")
            if text.startswith("sqrt") or text in _FUNCTIONS and self.next.kind in ("name", "number"):
                raise ValueError("a function needs brackets, as in sqrt(x)")
        return self.index.setdefault(spelling(text), sp.Symbol(text))

    def bracket(self) -> sp.Expr:
        opener = self.waiting.pop().text
        inside = self.sum()
        if not self.take(_CLOSERS[opener]):
            raise ValueError(f"{opener!r} is not closed by {_CLOSERS[opener]!r}")
        return inside


def _number(text: str) -> sp.Expr:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
        raise ValueError(f"a number has more than {MAX_DIGITS} digits")
    return _checked(sp.Rational(text))


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """Refuse, before SymPy starts on it, a power whose exact value would be enormous."""
    if any(abs(number) > MAX_EXPONENT for number in exponent.atoms(sp.Rational)):
        raise ValueError(f"an exponent is larger than {MAX_EXPONENT}")
    if not exponent.is_Rational or exponent.q == 1:
        return _checked(base**exponent)
    size, rest = base.as_coeff_Mul()
    length = max(abs(size.p), size.q)
    if exponent.q <= 4 and length < 10**12 or 60 % exponent.q == 0 and length <= 1000 or size == 0:
        return _checked(base**exponent)
    # An exact root of high order, or of a long number, takes SymPy minutes: round it to double precision.
    root = sp.Float(abs(size), 17) ** exponent
    return _checked(rational(root) * (sp.sign(size) * rest) ** exponent)


def _call(name: str, argument: sp.Expr) -> sp.Expr:
    if name == "sqrt":
        return _power(argument, sp.S.Half)
    if name == "exp" and argument.has(sp.log):  # SymPy turns exp(n*log(a)) into a**n
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(argument)]
        return _checked(sp.Mul(*[_power(_checked(sp.exp(rest)), size) for size, rest in terms]))
    return _checked(_FUNCTIONS[name](argument))


def _checked(expression: sp.Expr) -> sp.Expr:
    _require_finite(expression)
    if any(max(abs(x.p), x.q) > 10**MAX_DIGITS for x in expression.atoms(sp.Rational)):
        raise ValueError(f"a number has more than {MAX_DIGITS} digits")
    degree, depth = _size(expression)
    if degree > MAX_EXPONENT:
        raise ValueError(f"its powers multiply to an exponent larger than {MAX_EXPONENT}")
    if depth > MAX_FUNCTION_NESTING:
        raise ValueError(f"functions and roots nest more than {MAX_FUNCTION_NESTING} deep")
    if expression.is_number and not expression.is_Rational:
        value = complex(expression.evalf())
        if value.imag or not abs(value.real) <= 10.0**MAX_DIGITS:
            raise ValueError("a part of it is not a real number of ordinary size")
    return expression


def _size(expression: sp.Expr) -> tuple[float, int]:
    """Return the largest product of nested exponents, and how deeply functions and roots nest."""
    sizes = [_size(argument) for argument in expression.args] or [(1.0, 0)]
    degree, depth = max(size[0] for size in sizes), max(size[1] for size in sizes)
    if expression.is_Pow and expression.exp.is_Rational:
        degree *= max(1.0, abs(float(expression.exp)))
    return degree, depth + bool(expression.is_Function or expression.is_Pow and not expression.exp.is_Integer)


def _require_finite(expression: sp.Expr) -> None:
    if expression.has(*UNDEFINED):
        raise ValueError("a part of it is infinite or undefined, as after a division by zero")
