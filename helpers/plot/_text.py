"""Words in figures: a string stays text, and only SymPy objects are typeset."""

import html
import re
import textwrap

import sympy as sp
from matplotlib.mathtext import MathTextParser
from sympy.core.alphabets import greeks
from sympy.printing.conventions import split_super_sub

from helpers.model import Fishery, Model
from helpers.model.inputs import find_symbol, require_type
from helpers.model.names import spelling
from helpers.show.numbers import significant

Words = str | sp.Basic | tuple[str | sp.Basic, ...]


class _Typeset(str):
    """A string in matplotlib's own notation, which must not be escaped again."""


def label(model: Model | Fishery, symbol: str | sp.Symbol) -> str:
    """Return a symbol's meaning and then the typeset symbol, fit for these plots and for matplotlib's."""
    if isinstance(model, Fishery):
        symbols = (*model.model.states, *model.efforts, *model.parameters)
        return caption(model.model, find_symbol(symbol, symbols, "a symbol of the model"))
    require_type(model, Model, "label needs a Model or a Fishery first")
    return caption(model, find_symbol(symbol, (*model.states, *model.parameters), "a symbol of the model"))


def caption(model: Model, symbol: sp.Symbol, width: int = 80) -> str:
    """Return `label` for a symbol known to belong, with its meaning wrapped at `width` characters."""
    meaning = model.label(symbol)
    if meaning == symbol.name:
        return text(symbol)
    return text((textwrap.fill(meaning, width, break_long_words=False), symbol))


def text(words: object) -> str:
    """Return what matplotlib needs in order to show strings to the letter and SymPy objects typeset."""
    if isinstance(words, _Typeset):
        return words
    if isinstance(words, tuple):
        return _Typeset(" ".join(text(piece) for piece in words))
    if isinstance(words, sp.Basic) and (not isinstance(words, sp.Symbol) or _is_letter(words)):
        spelled = {symbol: sp.latex(sp.Symbol(spelling(symbol))) for symbol in words.atoms(sp.Symbol)}
        formula = f"${sp.latex(words, symbol_names=spelled)}$"
        try:
            MathTextParser("path").parse(formula)
            return _Typeset(formula)
        except ValueError:  # matplotlib knows only part of LaTeX
            pass
    return _Typeset(("" if words is None else str(words)).replace("$", r"\$"))


def three_digits(number: float) -> str:
    """Round with the boundaries moved off round numbers, so that 0.4375 is shown alike on every machine."""
    return f"{significant(number * (1 + 1.37e-5), 3):g}"


def symbol_html(name: str) -> str:
    """Return a name for a web page, with its Greek letter and subscript."""
    if not _is_letter(sp.Symbol(name)):
        return html.escape(name)
    head, _, subscripts = split_super_sub(name)
    letter = html.escape(sp.pretty(sp.Symbol(head), use_unicode=True))
    return f"<i>{letter}</i><sub>{html.escape(' '.join(subscripts))}</sub>"


def _is_letter(symbol: sp.Symbol) -> bool:
    """Tell a symbol such as x, Ey, alpha_1 or E_max from a word, which SymPy would mangle (crabs is |cr|)."""
    match = re.fullmatch(r"([^\W\d_]+)\d*(_[^\W_]+)*(\^\*)?", spelling(symbol))
    return match is not None and (len(match[1]) <= 2 or match[1].lower() in greeks)
