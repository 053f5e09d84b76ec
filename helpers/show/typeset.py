"""Write formulas as LaTeX, and users' text so that Markdown shows it as text."""

import re
from collections.abc import Iterable

import sympy as sp
from sympy.printing.latex import LatexPrinter

from helpers.model.names import GREEK, spelling

_USUAL_NAME = re.compile(  # such as Nbar_1, alpha12 or x^*, which SymPy sets well
    rf"""
    ( {"|".join(GREEK.values())} | [A-Za-z] )     # one letter
    ( bar | hat | dot | tilde )?                  # an accent
    [0-9]* ( _ [A-Za-z0-9]+ )*                    # subscripts
    ( \^ ( \* | [A-Za-z0-9]+ ) )?                 # a star, or a superscript
    """,
    re.VERBOSE,
)
_ESCAPED_IN_MATHS = str.maketrans(
    {
        "\\": r"\backslash ",
        "|": r"\vert ",
        "<": "{< }",
        ">": "{ >}",
        " ": r"\ ",
        "^": r"\wedge ",
        "~": r"\sim ",
        "`": "'",
    }
    | {sign: "\\" + sign for sign in "$%&#_{}"}
)
_MARKUP = re.compile(
    r"""
      [&<>|*`~\[\]\\]
    | (?<![^\W_]) _       # an underscore that does not follow a letter or digit
    | _ (?![^\W_])        # or that is not followed by one
    """,
    re.VERBOSE,
)


class _PositiveFirstPrinter(LatexPrinter):
    """Opens a sum with a positive term if it has one, as people do: x - K, and not -K + x."""

    def _print_Add(self, expr: sp.Expr, order: str | None = None) -> str:
        order = order or self.order
        terms = list(expr.args)
        if order not in ("none", "old"):  # the two choices of `init_printing` that as_ordered_terms lacks
            terms = expr.as_ordered_terms(order)
        for term in terms:
            if not term.could_extract_minus_sign():
                terms.remove(term)
                terms.insert(0, term)
                break
        return super()._print_Add(expr.func(*terms, evaluate=False), order="none")


def latex(expression: sp.Basic | sp.MatrixBase) -> str:
    """Return LaTeX for an expression, whatever its symbols are called."""
    names = {symbol: _latex_name(symbol) for symbol in expression.atoms(sp.Symbol)}
    return _PositiveFirstPrinter({"symbol_names": names}).doprint(expression)


def _latex_name(symbol: sp.Symbol) -> str:
    name = spelling(symbol)
    if _USUAL_NAME.fullmatch(name):
        return sp.latex(sp.Symbol(name))
    return r"\mathrm{" + symbol.name.translate(_ESCAPED_IN_MATHS) + "}"


def aligned(rows: Iterable[tuple[str, str]]) -> str:
    """Stack (left, right) pairs of LaTeX as one formula, set flush left as SymPy's own are."""
    lines = r" \\[4pt] ".join(map(" &".join, rows))
    return rf"$\displaystyle \begin{{aligned}}{lines}\end{{aligned}}$"


def markdown_text(text: str) -> str:
    """Escape text for a line of Markdown."""
    line = " ".join(text.split())
    line = _MARKUP.sub(lambda sign: f"&#{ord(sign[0])};", line)
    # A dollar or a backslash sits in an element of its own, where MathJax cannot pair it with another.
    line = line.replace("$", "<span>&#36;</span>")
    return line.replace("&#92;", "<span>&#92;</span>")


def markdown_row(cells: Iterable[str]) -> str:
    """Return a line of a Markdown table, from cells that are already Markdown."""
    return "| " + " | ".join(cells) + " |"
