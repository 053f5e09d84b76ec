"""Check an answer with a test of the exercise's own. The other checks are built on this one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from helpers.show.typeset import markdown_text
from helpers.teach._algebra import is_true


@dataclass(frozen=True, repr=False)
class Feedback:
    """What a check says. `.passed` is true only of a right answer, and `.message` is the hint."""

    passed: bool
    _heading: str
    message: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self._heading} {self.message}".strip()

    def _repr_markdown_(self) -> str:
        return f"> **{self._heading}** {markdown_text(self.message)}".strip()


def satisfies(answer: Any, test: Callable[[Any], Iterable[tuple[Any, str]]]) -> Feedback:
    """Check that an answer meets every condition that a test yields.

    Arguments:
        answer: anything. `...` is a blank, and is not tested.
        test: a function of the answer that yields (condition, hint) pairs. A condition is a comparison, an
            `sp.Eq` or a SymPy inequality.

    Returns Feedback, with `.passed`, and the hint of the first condition that fails as its `.message`. An
    answer on which the test breaks gets a hint too, and raises no error.

    >>> from helpers import check
    >>> def is_sustainable(effort):
    ...     yield effort > 0, "That catches nothing."
    ...     yield effort < 50, "The stock dies out."
    >>> check.satisfies(60, is_sustainable)
    Not yet. The stock dies out.
    >>> check.satisfies(20, is_sustainable)
    Right.
    """
    if not callable(test):
        raise ValueError("The answer comes first, and then a function that yields (condition, hint) pairs.")
    if _is_blank(answer):
        return Feedback(False, "No answer yet.", "Put yours in place of the dots, and run the cell again.")

    tested = False
    try:
        for condition, hint in test(answer):
            if not is_true(condition):
                return Feedback(False, "Not yet.", hint)
            tested = True
    except ValueError as error:
        return Feedback(False, "Not yet.", str(error))
    except (TypeError, LookupError, AttributeError, ArithmeticError) as error:
        return Feedback(False, "Not yet.", f"That is not the form asked for ({error}).")
    if not tested:
        raise ValueError("The test yields no condition, so it would accept any answer.")
    return Feedback(True, "Right.", "")


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, dict):
        answer = list(answer.values())
    if isinstance(answer, list | tuple):
        return not answer or any(map(_is_blank, answer))
    if isinstance(answer, str):
        return not answer.strip(" .…")
    return answer is None or answer is ...
