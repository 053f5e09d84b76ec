import csv
import html
import re

import mistune
import numpy as np
import pytest
import sympy as sp

from helpers import Equations, Model, Table
from helpers.show.numbers import format_number

AWKWARD = ["<b>x</b>", "$a$ and $b$", "a|b", "_a_", "=1+1", "*a*", "[a](b)", "`a`", "a\\", "&amp;", "E_1"]


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (-0.0, "0"),
        (1 / 3, "0.333333"),
        (1234567.8, "1234570"),
        (2.5e-7, "2.5e-07"),
        (-1 + 2j, "-1 + 2i"),
        (4e-17 - 0.5j, "-0.5i"),
        (2 + 1e-17j, "2"),
    ],
)
def test_format_number(number, text):
    assert format_number(number) == text


def test_the_last_bit_does_not_decide_a_tie():
    assert len({format_number(np.nextafter(0.125, side), 2) for side in (0, 1)}) == 1


@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text_in_markdown(text):
    source = Table([{text: text, "n": 1}])._repr_markdown_()
    page = mistune.create_markdown(escape=False, plugins=["table", "math"])(source)
    first_cell = re.search("<td[^>]*>(.*?)</td>", page)[1]
    assert html.unescape(re.sub("</?span>", "", first_cell)) == text
    assert "<" not in re.sub("</?span>", "", first_cell)
    assert "$" not in source


@pytest.mark.parametrize("name", AWKWARD)
def test_a_symbols_name_cannot_leave_its_formula(name):
    symbol = sp.Symbol(name)
    for source in (Table([{"f": symbol + 1}])._repr_markdown_(), Model({symbol: -symbol})._repr_latex_()):
        inside = re.search(r"\$+(.*[^$])\$+", source)[1]
        assert not re.search(r"(?<!\\)\$|\||<\S|`", inside)


def test_csv_keeps_precision_and_runs_no_formula(tmp_path):
    path = tmp_path / "out.csv"
    Table([{"=name": "=1+1", "α": -1 / 3}, {"=name": "a,b", "α": None}], digits=2).to_csv(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["'=name", "α"], ["'=1+1", "-0.333333333333333"], ["a,b", ""]]


def test_a_failed_save_names_the_cause(tmp_path):
    with pytest.raises(ValueError, match="does not exist"):
        Table([{"a": 1}]).to_csv(tmp_path / "missing" / "out.csv")


def test_equations_are_typeset_and_rounded():
    a = sp.Symbol("alpha")
    shown = Equations({"x^*": a / 2, a: 1 / 3})
    assert repr(shown) == "x^* = alpha/2\nalpha = 0.333333"
    assert r"x^{*} &= \frac{\alpha}{2}" in shown._repr_latex_()
