"""The budget that bounds all exact algebra. It counts work and not seconds, so every machine agrees.

A call into FLINT cannot be interrupted, so each is bounded beforehand. It is paid for in advance, from the
size of its arguments. Only a division, which has a fixed limit of its own, is paid for from its result. Each
charge is a rough count of multiplications, with a factor that was checked against measured times.
"""

from dataclasses import dataclass

WORK = 100_000_000  # for one system of equations: a second or two on a laptop
STEP = 100  # the work of one small step in Python, such as comparing two monomials
_CALL = 200  # what Python itself spends around one call
_SHORT = 200  # bits, below which the length of a number hardly matters


class NoExactMethod(Exception):
    """The equations are not rational, or solving them exactly would take too much work."""


@dataclass
class Budget:
    """Work that may still be done, in units of one multiplication of short integers."""

    left: int = WORK

    def spend(self, operations: int, bits: int = 0) -> None:
        """Pay for so many multiplications of integers of this length, or raise NoExactMethod."""
        each = (1 + bits / _SHORT) ** 1.5  # about the growth of Karatsuba's method
        self.left = max(0, self.left - _CALL - operations * round(each))
        if self.left == 0:
            raise NoExactMethod
