import numpy as np
import pytest

from helpers.show.numbers import format_number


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
