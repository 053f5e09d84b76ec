"""What is known when a formula is read, and the notes on how it was read."""

from dataclasses import dataclass, field

import sympy as sp

from helpers.model.names import spelling


@dataclass
class Context:
    """All the formulas of a model share one. Every name in it is a spelling."""

    symbols: dict[str, sp.Symbol]  # so that a name is one symbol throughout; it gains each new one
    given: set[str]  # the names that are sure to stand for something: species, and those with values
    is_complete: bool = False  # whether every name should be among those given
    species: set[str] = field(default_factory=set)  # none, unless this is a rate or a rent
    time: str = "t"  # none, if t is a species that is not a clock
    notes: list[str] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return spelling(name) in self.given

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)
