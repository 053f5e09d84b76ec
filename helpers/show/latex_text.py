"""Write users' text so that pdfLaTeX, which reads little of Unicode, shows it as text."""

import re
import unicodedata

import sympy as sp

from helpers.model.names import GREEK

_IN_MATHS = {  # what only mathematics can set
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "≡": r"\equiv",
    "±": r"\pm",
    "∓": r"\mp",
    "×": r"\times",
    "·": r"\cdot",
    "→": r"\to",
    "⇒": r"\Rightarrow",
    "∞": r"\infty",
    "√": r"\surd",
    "∂": r"\partial",
    "∈": r"\in",
    "∫": r"\int",
    "∑": r"\sum",
    "−": "-",
    "′": "'",
    "∗": "*",
    "<": "<",
    ">": ">",
    "|": "|",
} | {letter: sp.latex(sp.Symbol(name)) for letter, name in GREEK.items()}
_ESCAPED = {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "[": "{[}",  # at the start of a row, [ and * would be read as part of the \\ before them
    "*": "{*}",
    "\n": " ",
} | {sign: "\\" + sign for sign in "$%&#_{}"}
_MATHS_ACCENTS = {
    "\N{COMBINING MACRON}": r"\bar",
    "\N{COMBINING OVERLINE}": r"\bar",
    "\N{COMBINING DOT ABOVE}": r"\dot",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\hat",
}
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}  # by Unicode's tag
_BASE_AND_ACCENTS = re.compile("(.)([\u0300-\u036f]*)", re.DOTALL)


def latex_text(text: str) -> str:
    """Escape text for LaTeX, with commands for Greek letters and mathematical signs."""
    accents_apart = unicodedata.normalize("NFD", text)
    return _BASE_AND_ACCENTS.sub(_letter, accents_apart)


def _letter(match: re.Match[str]) -> str:
    """Set a bar, dot or hat, as on an equilibrium or a rate, as mathematics. LaTeX reads other accents."""
    base, accents = match.groups()
    if base.isalpha() and accents in _MATHS_ACCENTS:
        letter = _IN_MATHS.get(base, base)
        return f"${_MATHS_ACCENTS[accents]}{{{letter}}}$"
    joined = unicodedata.normalize("NFC", base + accents)
    return "".join(map(_character, joined))


def _character(character: str) -> str:
    tag, _, _ = unicodedata.decomposition(character).partition(" ")
    if tag in _SCRIPTS:
        full_size = unicodedata.normalize("NFKC", character)
        return f"{_SCRIPTS[tag]}{{{latex_text(full_size)}}}"
    if character in _IN_MATHS:
        return f"${_IN_MATHS[character]}$"
    if unicodedata.combining(character):  # an accent that joins no letter
        return ""
    return _ESCAPED.get(character, character)
