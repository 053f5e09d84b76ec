"""The LaTeX commands that can be read, other than those of layout, and what each stands for."""

import re
import unicodedata

from helpers.model._characters import ACCENTS, GREEK

SIGNS = (
    {word: letter for letter, word in GREEK.items()}
    | {"var" + word: letter for letter, word in GREEK.items()}
    | {"up" + word: letter for letter, word in GREEK.items()}
    | {"epsilon": "ϵ", "phi": "ϕ", "vartheta": "ϑ", "varrho": "ϱ", "varpi": "ϖ", "varsigma": "ς"}
    | {"varkappa": "ϰ", "ell": "ℓ", "prime": "'", "infty": "∞", "dd": " d", "%": "%", "_": "_"}
    | {"cdot": "*", "times": "*", "ast": "*", "star": "*", "div": "/", "pm": "±", "mp": "∓"}
    | {"{": "(", "}": ")", "lbrace": "(", "rbrace": ")", "lbrack": "[", "rbrack": "]"}
    | {"approx": "≈", "simeq": "≈", "equiv": "=", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥"}
    | {"lt": "<", "gt": ">", "ne": "≠", "neq": "≠", "vert": "|", "lvert": "|", "rvert": "|"}
    | {"partial": "∂", "nabla": "∇", "int": "∫", "sum": "∑", "prod": "∏"}
    | dict.fromkeys(["rm", "it", "bf", "limits"], "")
)
FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac")
FUNCTIONS = (r"\exp", r"\ln", r"\log", r"\sin", r"\cos", r"\tanh", r"\max", r"\min")
ACCENT_MARKS = ACCENTS | {
    "overline": ACCENTS["bar"],
    "widehat": ACCENTS["hat"],
    "widetilde": ACCENTS["tilde"],
}
FONTS = ("mathbf", "boldsymbol", "bm", "pmb", "mathnormal", "boxed")
WORD_FONTS = ("mathrm", "mathit", "mathsf", "mathtt", "operatorname")  # in which letters make one name
TEXT_FONTS = ("text", "textrm", "textit", "textbf", "textnormal", "mbox")
ALPHABETS = {  # fonts that make another letter, each by its name in Unicode
    "mathcal": "BOLD SCRIPT",
    "mathscr": "BOLD SCRIPT",
    "mathfrak": "BOLD FRAKTUR",
    "mathbb": "BOLD FRAKTUR",  # which, unlike the double-struck one, has no gaps
}
OPENERS = ("(", "[", r"\{", r"\lbrace", r"\lbrack")

_ONE_LETTER = re.compile(r"(?P<letter>[^\W\d_])(?P<rest>[0-9]*(_\w+)?(\^\*)?)")


def accented(text: str, accent: str) -> str:
    """Put an accent on a name, whether the command covers its subscript or not."""
    name = _ONE_LETTER.fullmatch(text)
    if not name:
        raise ValueError(f"\\{accent} can be read only on one letter, and not on {text:.20}")
    return f" {name['letter']}{ACCENT_MARKS[accent]}{name['rest']} "


def in_alphabet(letter: str, font: str) -> str:
    """Return a letter in an alphabet of its own, so that it is not confused with the plain one."""
    if not re.fullmatch("[A-Za-z]", letter):
        raise ValueError(f"\\{font} can be read only on one letter, and not on {letter:.20}")
    case = "CAPITAL" if letter.isupper() else "SMALL"
    return " " + unicodedata.lookup(f"MATHEMATICAL {ALPHABETS[font]} {case} {letter.upper()}") + " "
