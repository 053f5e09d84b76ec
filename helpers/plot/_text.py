"""Words in figures: a string stays text, and only SymPy objects are typeset."""

import html
import re
import textwrap
from typing import TypeAlias

import sympy as sp
from matplotlib.mathtext import MathTextParser
from sympy.printing.conventions import split_super_sub

from helpers.model import Model
from helpers.model.names import spelling
from helpers.plot._private_api import is_greek
from helpers.show.numbers import significant

Words: TypeAlias = str | sp.Basic | tuple[str | sp.Basic, ...]

TIME: Words = ("time", sp.Symbol("t"))

_NAME = re.compile(
    r"""(?P<letters>[^\W\d_]+)
    \d*            # as in x1
    (_[^\W_]+)*    # as in E_max
    (\^\*)?        # as in x^*
    """,
    re.VERBOSE,
)
_OFF_THE_TIE = 1 + 1.37e-5  # so that a tie such as 0.4375 is rounded alike on every machine


class _Typeset(str):
    """A string in matplotlib's own notation, which must not be escaped again."""


def text(words: object) -> str:
    """Return what matplotlib needs in order to show strings to the letter and SymPy objects typeset."""
    match words:
        case _Typeset():
            return words
        case None:
            return _Typeset("")
        case tuple():
            return _Typeset(" ".join(map(text, words)))
        case sp.Symbol() if not _is_letter(words):
            return _literal(words)
        case sp.Basic():
            return _formula(words)
    return _literal(words)


def caption(model: Model, symbol: sp.Symbol, width: int = 80) -> str:
    """Return a symbol's meaning, wrapped at `width` characters, and then the typeset symbol."""
    meaning = model.label(symbol)
    if meaning == symbol.name:
        return text(symbol)
    wrapped = textwrap.fill(meaning, width, break_long_words=False)
    return text((wrapped, symbol))


def three_digits(number: float) -> str:
    return f"{significant(number * _OFF_THE_TIE, 3):g}"


def symbol_html(name: str) -> str:
    """Return a name for a web page, with its Greek letter and subscript."""
    if not _is_letter(name):
        return html.escape(name)
    head, _, subscripts = split_super_sub(name)
    letter = sp.pretty(sp.Symbol(head), use_unicode=True)
    subscript = " ".join(subscripts)
    return f"<i>{html.escape(letter)}</i><sub>{html.escape(subscript)}</sub>"


def _literal(words: object) -> str:
    return _Typeset(str(words).replace("$", r"\$"))


def _formula(expression: sp.Basic) -> str:
    names = {}
    for symbol in expression.atoms(sp.Symbol):
        names[symbol] = sp.latex(sp.Symbol(spelling(symbol)))
    formula = f"${sp.latex(expression, symbol_names=names)}$"
    try:
        MathTextParser("path").parse(formula)
    except ValueError:  # matplotlib knows only part of LaTeX
        return _literal(expression)
    return _Typeset(formula)


def _is_letter(name: str | sp.Symbol) -> bool:
    """Tell a symbol such as x, Ey, alpha_1 or E_max from a word, which SymPy would mangle (crabs is |cr|)."""
    parts = _NAME.fullmatch(spelling(name))
    if parts is None:
        return False
    return len(parts["letters"]) <= 2 or is_greek(parts["letters"])
