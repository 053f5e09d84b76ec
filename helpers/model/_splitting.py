"""Part the names that run together in print, such as qEx.

A run is cut only between units: letters, each with its accent, subscript and star. A reading groups the units
into known names. In plain text a run with no reading is one name. In LaTeX, as in TeX, each unit is a name.
"""

import re
from collections.abc import Collection, Iterator

from helpers.model._arithmetic import FUNCTIONS
from helpers.model._characters import GREEK, MARKS
from helpers.model._context import Context
from helpers.model._grammar import is_function
from helpers.model.names import loose_spelling, spelling, unmarked
from helpers.model.tokens import CLOSERS, Source, Token

_MOST_READINGS = 4  # that are kept, since a long run may have millions
_LONGEST_NAME = 40  # units in a name that is part of a run


def split_names(found: list[Token], source: Source, context: Context) -> Iterator[Token]:
    """Yield the tokens, with each unknown name replaced by the names that it is made of."""
    splitter = _Splitter(source, context)
    texts = ["", "", *(token.text for token in found), ""]
    for index, token in enumerate(found):
        before = "".join(texts[index : index + 2])
        after = texts[index + 3]
        if token.kind != "name" or context.has(token.text) or _is_call(token.text, after):
            yield token
            continue
        first, *others = splitter.names_in(token.text, after)
        if others and before.endswith(("^-", "^") if context.species else "^-"):
            raise ValueError(f"it is not clear how much of {token.text} is the exponent: use brackets")
        yield Token("name", first, token.after_space)
        for name in others:
            yield Token("name", name)


def _is_call(name: str, after: str) -> bool:
    return name in FUNCTIONS or (is_function(name) and after in (*CLOSERS, "^"))


class _Splitter:
    def __init__(self, source: Source, context: Context) -> None:
        self.source = source
        self.context = context
        self.loosely = {loose_spelling(name): name for name in sorted(context.given)}
        long_indices = [re.escape(word) + r"(?!\w)|" for word in sorted(source.words) if word[0] == "_"]
        index = "".join(long_indices) + "_+[0-9]+|_+.?"
        self.unit = re.compile(rf".[{MARKS}]?[0-9]*(?:{index})*[0-9]*'*(?:\^\*)?")

    def names_in(self, run: str, after: str) -> list[str]:
        """Return the one reading of a run, and note it. `after` is the token that follows the run."""
        units = self.unit.findall(run)
        readings = self.readings(units, ()) or self.readings(units, self.unvalued(after))
        if len(readings) > 1 and self.context.species:
            choices = " or ".join(map("·".join, readings))
            raise ValueError(f"{run} may be {choices}: put spaces between its names")
        if readings:
            names = readings[0]
        elif self.source.is_latex and not self.is_word(run):
            names = self.by_the_rule_of_tex(units, self.unvalued(after))
        else:
            names = [run]
        is_evident = self.source.is_latex and all(name[-1].isdigit() for name in names[:-1])
        if names != [run] and not is_evident:
            self.context.note(f"{run} is read as {'·'.join(names)}.")
        elif names == [run] and run in self.source.words:
            self.context.note(f"{run} is read as one name.")
        return names

    def unvalued(self, after: str) -> Collection[str]:
        """Return the names that need no value, and so may be in a run too: the e of xe^(-x), say."""
        if after in CLOSERS:
            return {self.context.time, *FUNCTIONS}
        return {self.context.time, "e"} if after == "^" else {self.context.time}

    def is_word(self, run: str) -> bool:
        """Say whether LaTeX shows a run to be one name. A short word, such as mu, may well be a product."""
        letters = re.split("[0-9_]", run)[0]
        return letters in self.source.words or (len(letters) > 2 and letters in GREEK.values())

    def readings(self, units: list[str], others: Collection[str]) -> list[list[str]]:
        """Return the ways to group units into names. Exact spellings come first, and then long names."""
        from_here: dict[int, list[list[str]]] = {len(units): [[]]}
        for start in reversed(range(len(units))):
            found = []
            for end, name in self.names_at(units, start, others):
                found += [[name, *rest] for rest in from_here[end]]
            from_here[start] = found[:_MOST_READINGS]
        return sorted(from_here[0], key=lambda names: "".join(names) != "".join(units))

    def by_the_rule_of_tex(self, units: list[str], others: Collection[str]) -> list[str]:
        """Take each unit as a name, except where several make a known one."""
        names = []
        start = 0
        while start < len(units):
            start, name = next(self.names_at(units, start, others), (start + 1, units[start]))
            names.append(name)
        return names

    def names_at(self, units: list[str], start: int, others: Collection[str]) -> Iterator[tuple[int, str]]:
        """Yield each known name that starts at this unit, longest first, and where it ends."""
        for end in range(min(len(units), start + _LONGEST_NAME), start, -1):
            text = "".join(units[start:end])
            if text in others or self.context.has(text):
                yield end, text
            elif end == start + 1 or not self.source.is_latex or self.is_word(text):
                name = self.meant_by(text)
                if name:
                    yield end, name

    def meant_by(self, text: str) -> str | None:
        """Return the known name that is spelled nearly so. x̄ is x, except in a rate or a rent."""
        name = self.loosely.get(loose_spelling(text))
        if name or self.context.species:
            return name
        bare = unmarked(text)
        if self.context.has(bare):
            return spelling(bare)
        return self.loosely.get(loose_spelling(bare))
