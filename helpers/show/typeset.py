"""Write formulas as LaTeX, and users' text so that Markdown and LaTeX show it as text."""

import re
import unicodedata
from collections.abc import Iterable

import sympy as sp
from sympy.printing.latex import LatexPrinter

from helpers.model.names import GREEK, spelling

_IN_MATHS = {"\\": r"\backslash ", "|": r"\vert ", "<": "{< }", ">": "{ >}", " ": r"\ ", "^": r"\wedge "}
_IN_MATHS |= {"~": r"\sim ", "`": "'"} | {sign: "\\" + sign for sign in "$%&#_{}"}
_IN_TEXT = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"}
_IN_TEXT |= {sign: "\\" + sign for sign in "$%&#_{}"} | {"[": "{[}", "*": "{*}", "\n": " "}
_SIGNS = {"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "±": r"\pm", "×": r"\times", "·": r"\cdot"}
_SIGNS |= {"−": "-", "→": r"\to", "∞": r"\infty", "√": r"\surd", "∂": r"\partial", "∈": r"\in", "′": "'"}
_SIGNS |= {"∫": r"\int", "∑": r"\sum", "⇒": r"\Rightarrow", "∓": r"\mp", "∗": "*", "≡": r"\equiv"}
_ACCENTS = {"\u0304": "bar", "\u0305": "bar", "\u0307": "dot", "\u0302": "hat"}
_SIGNS |= {letter: sp.latex(sp.Symbol(name)) for letter, name in GREEK.items()}
_IN_TEXT |= {sign: f"${command}$" for sign, command in _SIGNS.items()}


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        """Open a sum with a positive term if it has one, as people do: x - K, and not -K + x."""
        terms = list(super()._as_ordered_terms(expr, order))
        first = next((i for i, term in enumerate(terms) if not term.could_extract_minus_sign()), 0)
        return [terms.pop(first), *terms]


def latex(expression: sp.Basic | sp.MatrixBase) -> str:
    """Return LaTeX for an expression, whatever its symbols are called."""
    names = {symbol: _symbol(symbol) for symbol in expression.atoms(sp.Symbol)}
    return _Printer({"symbol_names": names}).doprint(expression)


def aligned(rows: Iterable[tuple[str, str]]) -> str:
    """Stack (left, right) pairs of LaTeX as one formula, set flush left as SymPy's own are."""
    lines = r" \\[4pt] ".join(f"{left} &{right}" for left, right in rows)
    return rf"$\displaystyle \begin{{aligned}}{lines}\end{{aligned}}$"


def markdown_text(text: str) -> str:
    """Escape text for a line of Markdown. A $ sits in its own element, where MathJax cannot pair it."""
    text = re.sub(
        r"[&<>|*`~\[\]\\]|(?<![^\W_])_|_(?![^\W_])", lambda m: f"&#{ord(m[0])};", " ".join(text.split())
    )
    return text.replace("$", "<span>&#36;</span>").replace("&#92;", "<span>&#92;</span>")


def latex_text(text: str) -> str:
    """Escape text for LaTeX, with commands for the Greek letters and signs that pdfLaTeX cannot read."""
    letters = re.findall("(?s)(.)([\u0300-\u036f]*)", unicodedata.normalize("NFD", text))
    return "".join(_latex_letter(*letter) for letter in letters)


def _latex_letter(base: str, accents: str) -> str:
    """Set a bar, dot or hat, as on an equilibrium or a rate, as mathematics. LaTeX reads other accents."""
    if accents in _ACCENTS and base.isalpha():
        return rf"$\{_ACCENTS[accents]}{{{_SIGNS.get(base, base)}}}$"
    return "".join(map(_latex_character, unicodedata.normalize("NFC", base + accents)))


def _latex_character(character: str) -> str:
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        return rf"\text{kind[1:-1]}script{{{latex_text(unicodedata.normalize('NFKC', character))}}}"
    return _IN_TEXT.get(character, "" if unicodedata.combining(character) else character)


def _symbol(symbol: sp.Symbol) -> str:
    name = spelling(symbol)
    letter = "|".join(GREEK.values()) + "|[A-Za-z]"
    # One letter with an accent, indices or a star, such as Nbar_1, alpha12 or x^*, is set in the usual way.
    if re.fullmatch(rf"({letter})(bar|hat|dot|tilde)?[0-9]*(_[A-Za-z0-9]+)*(\^(\*|[A-Za-z0-9]+))?", name):
        return sp.latex(sp.Symbol(name))
    return r"\mathrm{" + "".join(_IN_MATHS.get(character, character) for character in symbol.name) + "}"
