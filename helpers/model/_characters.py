"""Turn typographic characters into the keyboard's, without changing what they mean.

Unicode's own normal form, NFKC, would flatten xⁿ to xn and 1½ to 11/2. So each character is treated by the
kind that Unicode gives it. One that has no sure meaning is left as it is, for `tokens` to refuse.
"""

import re
import unicodedata

_LETTERS = "αβγδεζηθικλμνξοπρςστυφχψω"
_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma "
    "tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_LETTERS + _LETTERS.upper(), _WORDS.split() + _WORDS.title().split(), strict=True))
ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "dot": "\u0307", "ddot": "\u0308"}
MARKS = "".join(ACCENTS.values())  # each combines with the letter before it

_SHAPES = ("<font>", "<wide>", "<narrow>", "<small>", "<noBreak>")  # the same character, drawn differently
_WORD_FORMS = ("<compat>", "<initial>", "<medial>", "<final>", "<isolated>")  # of a letter: ϵ, µ or ﬁ
_INVISIBLE = "\u00ad\u200b\u2060\u2061\u2062\ufeff"
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("·⋅∙•×∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("′’ʹ", "'")
    | dict.fromkeys(_INVISIBLE, " ")
    | {"″": "''", "‴": "'''", "√": " sqrt", "∆": "Δ", "\u0305": ACCENTS["bar"], "\u20f0": "^*"}
)

_RAISED = "[⁰¹²³⁴-⁹⁺⁻⁽⁾ᐟᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵝᵞᵟᶿᵠᵡ]"
_LOWERED = "[₀-₉₊₋₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ]"
_SUPERSCRIPT = re.compile(f"(?P<raised>{_RAISED}+)(?P<lowered>{_LOWERED}*)")
_SUBSCRIPT = re.compile(f"(?P<base>[A-Za-z][0-9]+|.)(?P<lowered>{_LOWERED}+)(?=(?P<next>.?))")
_FRACTION = re.compile(
    r"""
    (?: (?<![0-9]) (?P<whole> [0-9]+ ) (?P<gap> [ ]? ) )?
    (?P<part> [¼-¾⅐-⅞↉] | (?<![⁰¹²³⁴-⁹]) [⁰¹²³⁴-⁹]+ [⁄/] [₀-₉]+ )
    """,
    re.VERBOSE,
)
_RAISED_POINT = re.compile(r"(?<![\w.^])(?P<whole>[0-9]+)·(?P<decimals>[0-9]+)(?![0-9.]|\s*(\^|\*\*))")

_OTHER_FORM = re.compile(r"\b(SCRIPT|FRAKTUR|BLACK-LETTER|DOUBLE-STRUCK|SYMBOL)\b")  # in its name
_INDEXED_LETTER = re.compile(r"([^\W\d_])_?([0-9₀-₉]*)")
_FUNCTION = re.compile("exp|log|ln|sqrt|sin|cos|tanh")


def keyboard(text: str) -> str:
    """Write a PDF's or a word processor's signs as they are typed: x² as x^(2), and 1½ as (1+1/2)."""
    if text.isascii():
        return text
    text = text.replace("ⅇ", " exp(1)")
    text = "".join(map(_usual_shape, text))
    text = _FRACTION.sub(_fraction, text)
    text = _SUPERSCRIPT.sub(_superscript, text)
    text = _SUBSCRIPT.sub(_subscript, text)
    text = _RAISED_POINT.sub(_raised_point, text)
    return unicodedata.normalize("NFC", text.translate(_LOOKALIKES))


def is_unread(character: str) -> bool:
    """Say whether this is a character that `keyboard` found no sure meaning for, such as ① or ™."""
    return _flat(character) != character


def require_one_form(text: str) -> None:
    """Refuse a text with two forms of one letter, such as φ and ϕ, which a paper means to be two names."""
    forms: dict[str, tuple[bool, str]] = {}
    for letter, index in _INDEXED_LETTER.findall(_FUNCTION.sub(" ", text)):
        if letter in "ⅆⅇⅈ":  # the signs for a differential and two constants
            continue
        is_other = letter == "ς" or bool(_OTHER_FORM.search(unicodedata.name(letter, "")))
        name = _flat(letter + index).replace("ς", "σ")
        was_other, first = forms.setdefault(name, (is_other, letter))
        if was_other != is_other:
            raise ValueError(f"{first} and {letter} are two forms of one letter: use one, or rename one")


def _flat(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _usual_shape(character: str) -> str:
    kind = unicodedata.decomposition(character)
    flat = _flat(character)
    is_letter = character.isalpha() and flat.isalpha()
    if character.isspace() or kind.startswith(_SHAPES) or (is_letter and kind.startswith(_WORD_FORMS)):
        return flat
    if kind.startswith("<"):
        return character
    return flat if is_letter else unicodedata.normalize("NFC", character)


def _fraction(match: re.Match[str]) -> str:
    part = _flat(match["part"])
    if not match["whole"]:
        return f"({part})"
    before = match.string[: match.start()][-1:]
    if not re.fullmatch(r"[\w.^/]", before):
        return f"({match['whole']}+{part})"
    if not match["gap"]:  # the digits end a name, a decimal, an exponent or a divisor
        raise ValueError(f"{before}{match[0]} is ambiguous: put * or + before the fraction")
    return f"{match['whole']} ({part})"


def _superscript(match: re.Match[str]) -> str:
    """Each raised letter is a factor of the exponent. A subscript, as in N²₁, belongs to the base."""
    exponent = _flat(match["raised"]).replace("ᐟ", "/")
    if re.fullmatch(r"\([0-9]+\)", exponent):
        raise ValueError(f"{match['raised']} is a label or a derivative, and no power: use a subscript")
    exponent = re.sub(r"(?<=[^\W\d])(?=\w)|(?<=\d)(?=[^\W\d])", " ", exponent)
    return f"{match['lowered']}^({exponent})"


def _subscript(match: re.Match[str]) -> str:
    """N₁ is N1, and Kₘ is K_m. A subscript on anything but a name is left, to be refused."""
    base = match["base"]
    index = _flat(match["lowered"])
    if not (base[0].isalpha() or base in MARKS + "_′'") or match["next"].isdecimal():
        return match[0]
    if index.isdigit():
        return base + index
    if not index.isalnum():
        return f"{base}_({index})"
    if len(index) > 1:
        index = index.translate(str.maketrans(GREEK))
    gap = " " if match["next"].isalpha() else ""
    return f"{base.rstrip('_')}_{index}{gap}"


def _raised_point(match: re.Match[str]) -> str:
    """Older British journals print 0.5 as 0·5."""
    whole, decimals = match["whole"], match["decimals"]
    if whole != "0":
        raise ValueError(f"{match[0]} is ambiguous: write {whole}.{decimals} or {whole}*{decimals}")
    return f"0.{decimals}"
