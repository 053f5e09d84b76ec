"""Recognise LaTeX, and take out what only lays it out: environments, sizes, spaces and equation numbers."""

import re

EQUATION_NUMBER = (
    r"\( \s* (?: [A-Z] \.? )? [1-9][0-9]? (?: \.[0-9]{1,2} ){0,3} [a-z]? \s* \)"  # (2.1) or (A3b)
)

_SIGN_OF_LATEX = re.compile(r"[\\$]|_\{")  # x^{2} is not one, since braces are brackets in plain text
_LOST_BACKSLASH = re.compile(  # what Python makes of \alpha, \beta, \frac, \tau or \rho, without an r
    "[\a\b][a-z]|\frac|\var[a-z]|(\tau|\theta|\times|\text|\tfrac|\tilde|\rho|\right)(?![a-z])"
)
_MATRIX = re.compile(r"\\begin\{([pb]?matrix)\}(?P<entries>.*?)\\end\{\1\}", re.DOTALL)
_WORD_ENDS = "(?![A-Za-z])"
_GAP = r"(?: \s | & | \\q?quad | \\[,;:! ] | \{\} )"

# Each pattern in turn is replaced. A semicolon ends an equation, and a tab is a wide space.
_REPLACEMENTS = {
    r"(?m) ^[ ]* % .* | % [ ]* $": "",  # a comment
    r"(?s) \A [\s$]* \{ \s* \\displaystyle (.*) \} [\s$]* \Z": r"\1",  # as copied from Wikipedia
    r"\\hspace \*? \s* \{ [^{}]* \} | \\[lc]?dots": "\t",
    r"(?s) \{ \s* ( \\begin \{ ([a-z]+) \} .*? \\end \{ \2 \} ) \s* \}": r"\1",
    r"( \\end \{ [a-z]+ \} ) \s* \\right \s* \\(?: \} | rbrace )": r"\1",
    r"\\ (?: tag | label | vspace ) \*? \s* \{ [^{}]* \} | \\nonumber | \\notag": " ",
    r"\\left \s* \\(?: \{ | lbrace ) (?= \s* \\begin ) | \\(?: left | right | [bB]igg?[lr]? ) \s* \.": " ",
    rf"\\ (?: left | right | [bB]igg?[lrm]? | (?: display | text ) style ) {_WORD_ENDS}": "",
    r"\\begin \{ (?: array | alignat | alignedat ) \*? \} \s* \{ [^{}]* \}": " ",
    r"\\\\ (?: \[ [-0-9. ]+ [a-z]{2} \] )?": "\0",  # for now, the end of a row
    rf"(?<= [-+=] ) {_GAP}* \0 | \0 (?= {_GAP}* (?: [-+=] | \\times | \\cdot ) )": " ",  # a row that goes on
    r"\0 | \$\$ | \\[\[\]] | \\end \{ [A-Za-z]+ \*? \}": ";",
    r"\\begin \{ [A-Za-z]+ \*? \} | \\[()]": " ",
    rf"\\ (?: q?quad | hfill | eqno ) {_WORD_ENDS} | &&": "\t",
    r"\\[,;:>\s] | [~&]": " ",
    r"\\!": "",
    rf"\t [-.\t ]{{0,20}} {EQUATION_NUMBER} (?= [ .,]* (?: [;$\n] | \Z ) )": " ",
    rf"(?<= [^\s;$] ) (?: \s* [;$] )+ \s* {EQUATION_NUMBER} (?= [ ]* (?: \n | \Z ) )": ";",  # after the end
    r"\$ \s+ \$": ";",
    r"\$": " ",
    rf"\{{ \s* \\(?: rm | it ) {_WORD_ENDS} \s*": r"\\mathrm{",
    r"\\ (?: mathrm | text | operatorname ) \s* (?: \{ \s* e \s* \} | [ ]e ) (?= \s* \^ )": r"\\exp(1)",
}


def is_latex(text: str) -> bool:
    """Say whether a text is LaTeX. Refuse one whose commands Python has turned into control characters."""
    require_backslashes(text)
    return _SIGN_OF_LATEX.search(text) is not None


def require_backslashes(text: str) -> None:
    """Refuse LaTeX that was pasted with no r before its quotes."""
    lost_nu = _SIGN_OF_LATEX.search(text) and re.search(r"(?<![\s\\,;$])[ ]?\nu(?![A-Za-z'])", text)
    if lost_nu or _LOST_BACKSLASH.search(text):
        raise ValueError(
            r"a backslash of LaTeX was lost: write r'\frac{x}{K}', or in a file use single quotes"
        )


def without_layout(text: str) -> str:
    """Return the mathematics alone, with semicolons between equations and commas between entries."""
    text = re.sub(r"\s{2,}", _one_space, text.replace("\0", "\ufffd"))
    text = _MATRIX.sub(_entries, text)
    for pattern, replacement in _REPLACEMENTS.items():
        text = re.sub(pattern, replacement, text, flags=re.VERBOSE)
    return text


def _one_space(spaces: re.Match[str]) -> str:
    return "\n" if "\n" in spaces[0] else " "


def _entries(matrix: re.Match[str]) -> str:
    return re.sub(r"&|\\\\", ",", matrix["entries"])
