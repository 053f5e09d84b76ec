"""A character is read with its meaning or refused, and never flattened into something else."""

import sys
import unicodedata

import pytest
import sympy as sp

from helpers import Model, equilibria
from helpers.model.formula import parse
from helpers.model.names import spelling
from helpers.model.tokens import is_name, plain, tokens
from helpers.teach._printed import read_printed


def flat(text):
    return unicodedata.normalize("NFKC", text)


CHANGED = [character for character in map(chr, range(sys.maxunicode + 1)) if flat(character) != character]
SAME_CHARACTER = ("", "font", "wide", "narrow", "small", "noBreak", "initial", "medial", "final", "isolated")


def kind_of(character):
    return unicodedata.decomposition(character).rpartition(">")[0].lstrip("<")


def reading(text):
    try:
        return [token[:2] for token in tokens(plain(text))]
    except ValueError:
        return None


def meanings(before, character):
    """What Unicode's own tables say that the text may mean, in keyboard signs."""
    kind, base = kind_of(character), flat(character)
    if character == "ⅇ":
        return [f"{before} exp(1)"]
    if kind == "super":
        return [f"{before}^({base})"]
    if kind == "sub" and before == "x":
        return [f"x{base}"] if base.isdigit() else [f"x_{base}", f"x_({base})"]
    if kind == "fraction":
        return [f"x({base})" if before == "x" else f"(2+{base})"]
    is_text = character.isalpha() or character.isspace() or set(base) == {"′"}
    return [before + base] if kind in SAME_CHARACTER or (kind == "compat" and is_text) else []


@pytest.mark.parametrize("before", ["x", "2"])
def test_every_character_that_normalisation_changes_is_read_or_refused(before):
    read = 0
    for character in CHANGED:
        found = reading(before + character)
        if found is not None:
            assert found in map(reading, meanings(before, character)), ascii(character)
            read += 1
    assert read > 2000


def test_no_name_is_flattened_into_another():
    for character in CHANGED:
        name = "x" + character
        if kind_of(character) in ("super", "fraction", "circle", "square", "vertical"):
            assert not is_name(plain(name)), ascii(character)
            assert spelling(name) != spelling(flat(name)), ascii(character)


@pytest.mark.parametrize(
    ("printed", "typed"),
    [
        ("(x/K)ⁿ", "(x/K)^n"),
        ("xⁿ⁺¹ + y⁻ᵃᵇ + x²ⁿ y + xᶿ + x¹ᐟ²", "x^(n + 1) + y^(-a b) + x^(2n) y + x^θ + x^(1/2)"),
        ("1½ x - 2 ¾ + 1¹⁄₄ y", "1.5 x - 2.75 + 1.25 y"),
        ("x²½ + N₁½", "x^2/2 + N1/2"),
        ("Kₘx + pᵢ + αₓ + Kₘₐₓ + N²₁", "K_m x + p_i + α_x + K_max + N1^2"),
        ("𝑟 𝑥（１ − 𝑥／𝐾） − ℎ", "r x (1 - x/K) - h"),
        ("ϵ + ϑ + µ + 𝜙", "ε + θ + μ + φ"),
        ("a′ x + ⅇˣ", "a' x + exp(x)"),
        ("0·25 x + 2·10⁻³", "0.25 x + 0.002"),
    ],
)
def test_a_printed_formula_means_what_it_shows(printed, typed):
    assert parse(printed) == parse(typed)


@pytest.mark.parametrize(
    "printed", ["2₁", "x₁2", "x^2½", "1.5½", "x①", "xⅡ", "x™", "x⁽¹⁾", "3·5", "φ - ϕ", "ℛ R", "x¯"]
)
def test_what_has_no_sure_meaning_is_refused(printed):
    with pytest.raises(ValueError, match="Cannot read"):
        parse(printed)


@pytest.mark.parametrize("printed", ["1½", "10²", "1₂", "1②"])
def test_a_printed_number_is_not_flattened(printed):
    with pytest.raises(ValueError, match="as a number"):
        read_printed(printed)


def test_the_stock_of_a_model_with_a_raised_letter():
    found = equilibria(Model({"x": "r x (1 - (x/K)ⁿ)"}), {"r": 1, "K": 100, "n": 2})
    assert found[-1].point == pytest.approx([100])


def test_a_value_may_be_named_as_the_paper_prints_it():
    model = Model({"x": r"\alpha_{12} \bar{y} + K_m + x^* - a_1 x"})
    for names in (["α₁₂", "ȳ", "Kₘ", "x*", "a1"], [r"\alpha_{12}", "ybar", "Km", "x^{*}", sp.Symbol("a_1")]):
        values = dict(zip(names, [2, 3, 4, 5, 10], strict=True))
        assert equilibria(model, values)[0].point == pytest.approx([1.5])
    with pytest.raises(ValueError, match="No value is given for a_1"):
        equilibria(Model({"x": "a1 - a_1 x"}), {"a1": 1})
