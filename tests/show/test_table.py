import csv
import html
import re

import mistune
import pytest
import sympy as sp

from helpers import Model, Table

AWKWARD = ["<b>x</b>", "$a$ and $b$", "a|b", "_a_", "=1+1", "*a*", "[a](b)", "`a`", "a\\", "&amp;", "E_1"]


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
