import codecs
import sys

import pytest

from helpers import load
from helpers.model.load import course_folder

TEXT = """\
# Données
q = 1

[low]
source = "ours"
note = "café"
r = 0.5
start = [1, 2.5]

[high]
r = "5/3"
q = 2
"""
EXPECTED = {"low": {"q": 1, "r": 0.5, "start": [1, 2.5]}, "high": {"q": 2, "r": 5 / 3}}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="mine.toml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "cp1252"),
    ],
)
def test_reads_a_file_however_it_was_saved(saved, mark, encoding, newline):
    sets = load(saved(mark + TEXT.replace("\n", newline).encode(encoding)))
    assert sets == EXPECTED
    assert (sets["low"].source, sets["low"].note) == ("ours", "café")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows knows its own code page")
@pytest.mark.parametrize(("line", "page"), [('note = "рыба"', "cp1251"), ("α1 = 2", "cp1253")])
def test_another_code_page_is_not_guessed_unless_only_a_comment_uses_it(saved, line, page):
    with pytest.raises(ValueError, match="line 2: its code page"):
        load(saved(f"r = 1\n{line}".encode(page)))
    assert load(saved(f"r = 1  # {line}".encode(page))) == {"mine": {"r": 1}}


def test_one_stray_byte_spoils_no_other_line(saved):
    assert load(saved("α = 1\n".encode() + b"# caf\xe9")) == {"mine": {"α": 1}}


def test_greek_names_and_pasted_signs(saved):
    assert load(saved("α12\u00a0= −1.5  # a − b\nnote = 'a − b'")) == {"mine": {"α12": -1.5}}


def test_finds_the_name_that_notepad_gave(saved):
    path = saved(TEXT, "mine.toml.txt")
    assert load(path.with_suffix("")) == EXPECTED


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("r = 0,5", "comma"),
        ('r = "0,5"', "decimal point"),
        ("r = .5", "digit before"),
        ("r = 5/3", "needs quotes"),
        ("r = 5%", "percentage"),
        ("r = 1 000", "no spaces"),
        ("r =", "missing"),
        ("r: 2", "name = value"),
        ("r = nan", "NaN"),
        ("r = true", "must be a number"),
        ('r = "fast"', "must be a number"),
        ("note = “a”", "curly"),
        ("start = (1, 2)", "square brackets"),
        ("K = 3", "given twice"),
        ("α = 3", "given twice"),
        ("? = 3", "UTF-8"),
        ("[set two]", "space"),
        ("r.x = 1", "must be a number"),
    ],
)
def test_a_slip_gets_the_file_the_line_and_the_cause(saved, line, cause):
    with pytest.raises(ValueError, match=rf"mine\.toml, line 4 .*{cause}"):
        load(saved(f"[A]\nK = 1\nalpha = 2\n{line}\nz = 1\n"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("r = 1\nr = 2\nK = 3", "line 2 .*given twice"),
        ("[A]\nr = 1\n[A]\nK = 3", "line 3 .*given twice"),
        ("start = [1, 2\nK = 3\nr = 1", "line 2 .*not closed"),
    ],
)
def test_tomllibs_complaints_are_still_understood(saved, content, cause):
    """This breaks if tomllib rewords "at line", "overwrite", "twice" or "Unclosed"."""
    with pytest.raises(ValueError, match=cause):
        load(saved(content))


@pytest.mark.parametrize(
    ("content", "cause"),
    [("", "no values"), (b"PK\3\4\0\0" + b"x" * 50, "not a text file"), ("#" * 1_000_001, "limit")],
    ids=["empty", "binary", "huge"],
)
def test_refuses_what_is_no_parameter_file(saved, content, cause):
    with pytest.raises(ValueError, match=cause):
        load(saved(content))


def test_a_misspelt_lesson_gets_the_near_name():
    with pytest.raises(ValueError, match="Did you mean '01_one_prey_two_predators'"):
        load("01_one_prey_two_predator")


def test_a_readers_own_data_comes_first(tmp_path, monkeypatch, saved):
    for folder in ("data", "notebooks"):
        (tmp_path / folder).mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    assert load("01_one_prey_two_predators")["example_1"]["a"] == 2
    saved("[example_1]\na = 3", "data/01_one_prey_two_predators.toml")
    assert load("01_one_prey_two_predators")["example_1"]["a"] == 3


@pytest.mark.parametrize(
    "path", sorted((course_folder() / "data").glob("*.toml")), ids=lambda path: path.stem
)
def test_every_set_of_the_course_says_whose_it_is(path):
    for values in load(path).values():
        assert values.source in ("paper", "ours")
        assert values.note


@pytest.mark.parametrize(
    ("stray", "shown"), [(b"\xe9", "é"), (b"\x81", "\ufffd"), ("€".encode()[:2], "\ufffd")]
)
def test_a_stray_byte_in_a_note_costs_one_character(saved, stray, shown):
    content = 'r = 1\nnote = "Größe α '.encode() + stray + ' рыба"'.encode()
    assert load(saved(content))["mine"].note == f"Größe α {shown} рыба"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("mine.xlsx", b"PK\3\4\x14\0\0\0\n\xe1\xe2\xe3" + bytes(range(256))),
        ("mine.XLS", b"\xd0\xcf\x11\xe0" + b"\0\xd8" * 51),
        ("mine.csv", "name,value\nr,0.5\n"),
        ("mine.json", '{"r": 0.5}'),
        ("mine.txt", "r\t0.5\n"),
        ("mine.toml", b"PK\3\4\n\xe1\xe2\xe3\n\0" + b"x" * 50),
    ],
    ids=lambda case: str(case)[:10],
)
def test_another_kind_of_file_is_told_what_load_reads(saved, name, content):
    with pytest.raises(ValueError, match="reads TOML.*r = 1.5"):
        load(saved(content, name))


def test_printed_numbers_and_names_keep_their_meaning(saved):
    content = 'r = "1½"\nq = "2×10⁻³"\nKₘ = \'\\frac{1}{4}\'\nx̄ = 3'
    assert load(saved(content))["mine"] == {"r": 1.5, "q": 0.002, "Kₘ": 0.25, "x̄": 3}
    for line, cause in [("r = 1½", "needs quotes"), ("r² = 1", "a name holds"), ('r = "\\frac12"', "single")]:
        with pytest.raises(ValueError, match=cause):
            load(saved(line))
