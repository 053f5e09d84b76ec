r"""Write LaTeX as plain text, by TeX's own rules: \frac{a}{b} becomes ((a)/(b)), and \alpha_{12} α_12.

sequence = any number of factors, or two sequences with \over between
factor   = an atom or a number, with its subscript, primes and superscript
atom     = a character, a sequence in braces, or a command with its arguments

Letters that run together stay together here. `_splitting` parts them, once it knows which names there are.
"""

import re
from collections import deque

from helpers.model import _commands as commands
from helpers.model._characters import GREEK, MARKS
from helpers.model.layout import without_layout

MAX_NESTING = 20  # well within Python's limit on recursion

_PIECE = re.compile(rf"\\[A-Za-z]+|\\.|.[{MARKS}]*", re.DOTALL)
_ONE_NAME = re.compile(rf"[^\W\d][\w{MARKS}]*'*(\^\*)?")
_E_NOTATION = re.compile(r"(?<![\w.])(?!1e)(?P<digits>[0-9]+)e(?P<rest>[-+][0-9]+)")
_WHOLE_FRACTION = re.compile(r" \(\((?P<above>[0-9]{1,9})\)/\((?P<below>[0-9]{1,9})\)\)")


def translate(text: str) -> tuple[str, frozenset[str]]:
    """Return LaTeX as plain text, and the words and long subscripts in it, which must not be split."""
    unclear = _E_NOTATION.search(text)
    if unclear:
        advice = r"{digits} \times 10^{{{rest}}} or {digits} e {rest}".format_map(unclear.groupdict())
        raise ValueError(f"{unclear[0]} is ambiguous in LaTeX: write {advice}")
    translator = _Translator(without_layout(text))
    result = translator.sequence()
    if translator.next:
        raise ValueError("'}' closes a brace that was not opened")
    return result.lstrip("; \t\n").rstrip(".,; \t\n"), frozenset(translator.words)


class _Translator:
    """Reads one text, by recursive descent. Each method returns what it has read, as plain text."""

    def __init__(self, text: str) -> None:
        self.waiting = deque(_PIECE.findall(text))
        self.words: set[str] = set()
        self.depth = 0

    @property
    def next(self) -> str:
        """The next piece that is not a space, or "" at the end."""
        for piece in self.waiting:
            if not piece.isspace():
                return piece
        return ""

    def take(self) -> str:
        """Move past the next piece that is not a space, and return it."""
        self.spaces()
        return self.waiting.popleft() if self.waiting else ""

    def spaces(self) -> str:
        return self.run_of(" \t\n\r\u00a0")

    def run_of(self, characters: str) -> str:
        run = ""
        while self.waiting and self.waiting[0] in characters:
            run += self.waiting.popleft()
        return run

    def sequence(self) -> str:
        above = ""
        text = ""
        while self.next not in ("}", ""):
            if self.next == r"\over" and not above:
                self.take()
                above, text = text or " ", ""
            else:
                text += self.spaces() + self.factor()
        text += self.spaces()
        return f"(({above})/({text}))" if above else text

    def factor(self) -> str:
        base = self.number() if self.next.isdecimal() else self.atom()
        if base.isalpha():
            base += self.run_of("0123456789")
        scripts = {"_": "", "'": "", "^": ""}
        while self.next in scripts:
            sign = self.take()
            if sign == "'":
                scripts[sign] += sign
            elif scripts[sign] not in ("", "^*"):
                raise ValueError(f"there are two {sign} in a row: use braces")
            else:
                scripts[sign] += self.subscript() if sign == "_" else self.superscript()
        if scripts["_"] and base.endswith((")", "]")):
            raise ValueError("a subscript belongs on a name, and not on a bracket")
        if not any(scripts.values()):
            return base
        end = " " if scripts["_"].endswith(" ") else ""
        return base.rstrip() + scripts["_"].rstrip() + scripts["'"] + scripts["^"] + end

    def number(self) -> str:
        r"""Read a decimal, or a mixed number such as 1\frac{1}{2}."""
        digits = self.take() + self.run_of("0123456789.")
        if self.next not in commands.FRACTIONS or not digits.isdecimal():
            return digits
        fraction = self.factor()
        parts = _WHOLE_FRACTION.fullmatch(fraction)
        if parts and int(parts["above"]) < int(parts["below"]):
            return f"({digits}+{fraction})"
        return digits + fraction

    def subscript(self) -> str:
        """Without braces it may go on, as in K_max, so only a subscript in braces ends with a space."""
        if self.next.isalnum():
            return "_" + self.take() + self.run_of("0123456789")
        index = re.sub(r"\s", "", self.argument())
        if index == "*":
            return "^* "
        index = index.replace(",", "_").replace("∞", "inf")
        if not re.fullmatch(r"\w+", index):
            return f"_({index}) "
        if len(index) > 1:
            index = index.translate(str.maketrans(GREEK))
            self.words.add("_" + index)
        return f"_{index} "

    def superscript(self) -> str:
        if self.next in ("(", "-"):  # as in plain text
            return "^"
        has_braces = self.next == "{"
        exponent = self.argument().strip()
        if not has_braces and exponent.isdecimal():
            exponent += self.run_of("0123456789.")
            if exponent.isdecimal() and len(exponent) > 1:
                raise ValueError(f"^{exponent} is ambiguous in LaTeX: write ^{{{exponent}}}")
        if re.fullmatch(r"\([0-9]+\)", exponent):
            raise ValueError(f"^{{{exponent}}} is a label or a derivative, and no power: use a subscript")
        if set(exponent) == {"'"}:
            return exponent
        if exponent.startswith(("*", "∗")):  # a star, and perhaps a power of the starred name
            power = exponent[1:].strip(" ^")
            return f"^*^({power})" if power else "^*"
        return f"^({exponent})"

    def argument(self) -> str:
        """Read what is in braces, or else a single character or command."""
        if self.next in ("}", ""):
            raise ValueError("a command, a ^ or a _ has no argument")
        return self.atom(as_argument=True)

    def atom(self, *, as_argument: bool = False) -> str:
        if self.depth > 2 * MAX_NESTING:  # a command and its braces are two levels
            raise ValueError(f"braces and commands nest more than {MAX_NESTING} deep")
        self.depth += 1
        text = self.take()
        if text == "{":
            text = self.sequence()
            if self.take() != "}":
                raise ValueError("'{' is not closed by '}'")
            if not as_argument:
                text = _grouped(text)
        elif text in commands.FRACTIONS:
            text = f" (({self.argument()})/({self.argument()}))"
        elif text in commands.FUNCTIONS:
            text = self.function(text[1:])
        elif text.startswith("\\"):
            text = self.command(text[1:])
        self.depth -= 1
        return text

    def command(self, name: str) -> str:
        if name in commands.SIGNS:
            return commands.SIGNS[name]
        if name == "sqrt":
            return self.root()
        if name in commands.ACCENT_MARKS:
            return commands.accented(self.argument().strip(), name)
        if name in commands.ALPHABETS:
            return commands.in_alphabet(self.argument().strip(), name)
        if name not in commands.FONTS + commands.WORD_FONTS + commands.TEXT_FONTS:
            raise ValueError(f"\\{name} is not among the LaTeX commands that can be read")
        text = self.argument()
        if name not in commands.FONTS:
            self.words.update(re.findall("[A-Za-z]{2,}", text))
        return f" {text} " if name in commands.TEXT_FONTS else _grouped(text)

    def root(self) -> str:
        if self.next == "(":
            return " sqrt"
        if self.next != "[":
            return f" sqrt({self.argument()})"
        self.take()
        order = ""
        while self.next not in ("]", ""):
            order += self.spaces() + self.factor()
        self.take()
        return f" (({self.argument()})^(1/({order})))"

    def function(self, name: str) -> str:
        r"""Put brackets round the argument of \ln x or \sin \omega t, if it is clear where that ends."""
        if name in ("max", "min") and self.next not in commands.OPENERS:  # as in K_{\max}
            return name
        while self.next in ("_", "^"):
            name += self.subscript().rstrip() if self.take() == "_" else self.superscript()
        if self.next in commands.OPENERS:
            self.spaces()
            return f" {name}"
        if self.next == "{":
            return f" {name}({self.argument()})"
        factors = []
        while _starts_factor(self.next):
            factors.append(self.factor().strip())
        if "".join(self.waiting).lstrip().startswith("(t)") and len(factors) == 1:
            factors[0] += self.take() + self.take() + self.take()
        is_angle = name.startswith(("sin", "cos")) and factors[-1:] == ["t"]
        if (len(factors) != 1 and not is_angle) or self.next in (*commands.OPENERS, "/"):
            raise ValueError(f"it is not clear where the argument of {name} ends: put it in brackets")
        return f" {name}({' '.join(factors)})"


def _starts_factor(piece: str) -> bool:
    if piece in commands.FUNCTIONS or piece == r"\over":
        return False
    if piece.startswith("\\"):
        return commands.SIGNS.get(piece[1:], "x").isalpha()
    return piece[:1].isalnum() or piece == "{"


def _grouped(text: str) -> str:
    """Braces hold things together as brackets do, which one name has no need of."""
    text = text.strip()
    if text in ("", "+", "-", "=", "*") or _ONE_NAME.fullmatch(text):
        return f" {text} "
    return f" ({text})"
