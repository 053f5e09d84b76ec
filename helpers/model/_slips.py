"""Forgive the harmless slips in a parameter file, and find the line and the cause of the others."""

import re

from helpers.model._decoding import WHAT_IS_READ

_NUMBER = r"=\s*[-+]?[0-9.]+"  # a value that starts as a number
_WHOLE_NUMBER = r"=\s*[-+]?[0-9]+"

# What a line that TOML refuses may look like, and the advice for it. The first that matches is given.
_ADVICE = {
    _WHOLE_NUMBER + ",[0-9]": "a number has a comma: write a decimal point, and no thousands separator",
    r"[=,\[]\s*[-+]?\.[0-9]": "a number needs a digit before its point, as in 0.5",
    _WHOLE_NUMBER + r"\.\s*$": "a number needs a digit after its point, as in 2.0",
    _NUMBER + r"\s*[/*^×]": 'a fraction or other formula needs quotes, as in "5/3"',
    r"=[-+0-9.\s]*[¼-¾⅐-⅞⁰¹²³⁴-⁹⁻]": 'a fraction or a power needs quotes, as in "1½"',
    r"=\s*\".*\\": r"LaTeX needs single quotes, as in '\frac{1}{2}'",
    _NUMBER + " ?%": "write a percentage as a fraction of one, as in 0.05",
    _NUMBER + r"\s+\S": "give the number alone, with no spaces in it, and put a unit after #",
    r"[“”‘’]": 'the quotes are curly: use straight ones (")',
    r"=\s*$": "the value is missing",
    r"=\s*\(": "a list takes square brackets, as in [1, 2]",
    r"=\s*[^\W\d]": "text needs quotes",
    r"^\s*\[[^\]\"]*\w \w": "the name of a set cannot hold a space: write it with _",
    r"^[^=\[]*$": f"expected name = value, or [name_of_a_set]. {WHAT_IS_READ}",
    r"^\s*[^=\s\"]*\?": "a letter was lost when the file was saved: save it as UTF-8",
}
_LONGEST_SEARCHED = 200  # characters of a line, so that no pattern is slow

_TEXT_OR_COMMENT = re.compile(r"""(?= ["'\#] | $ )""", re.VERBOSE)  # matches where either starts
_ODD_SPACE = re.compile(r"[^\S\t]")
_KEY = re.compile(
    r"""
    \s* \[? \s*                  # the bracket of a set's name, if it is one
    (?P<name> [^\s=\[\]]+ )
    \s* [=\]]
    """,
    re.VERBOSE,
)
_HEADER = re.compile(r"""\s* \[+ \s* ["']? (?P<name> [^\]"']* )""", re.VERBOSE)


def forgiven(line: str) -> str:
    """Allow what TOML does not and people expect: Greek names without quotes, and a PDF's minus signs."""
    code, rest = _TEXT_OR_COMMENT.split(line, maxsplit=1)
    code = _ODD_SPACE.sub(" ", code)
    code = re.sub("[−–]", "-", code)
    code = code.replace("\u200b", "")
    key = _KEY.match(code)
    if key and not key["name"].isascii():
        code = code.replace(key["name"], f'"{key["name"]}"', 1)
    return code + rest


def diagnose(text: str, complaint: str) -> str:
    """Turn tomllib's complaint about a text into "line 4 (r = 0,5): a number has a comma ...".

    Before Python 3.14 the words of the complaint are all that tomllib gives, even of the line's number.
    """
    place = re.search(r"at line (\d+)", complaint)
    last_line = text.rstrip().count("\n") + 1
    number = int(place[1]) if place else last_line
    line = text.split("\n")[number - 1]
    code = line.split("#")[0][:_LONGEST_SEARCHED]
    return f"line {number} ({code.strip():.60}): {_cause(code, complaint)}"


def _cause(code: str, complaint: str) -> str:
    if "overwrite" in complaint or "twice" in complaint:
        return "this name is given twice"
    if "Unclosed" in complaint:
        return "a bracket on this line or above is not closed, or a comma is missing in a list"
    for slip, advice in _ADVICE.items():
        if re.search(slip, code):
            return advice
    return complaint.split(" (at")[0]


def line_of(text: str, set_name: str, key: str) -> int:
    """Return the line that gives `key` in this set, or failing that above the first set."""
    gives_key = re.compile(rf"""\s*["']?{re.escape(key)}["']?\s*[=.]""")
    current_set = ""
    line_in_set: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        header = _HEADER.match(line)
        if header:
            current_set = header["name"].strip()
            if current_set in (key, f"{set_name}.{key}"):  # the key was written as a set
                return number
        elif gives_key.match(line):
            line_in_set.setdefault(current_set, number)
    shared = line_in_set.get("", 1)
    return line_in_set.get(set_name, shared)
