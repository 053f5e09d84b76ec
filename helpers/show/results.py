"""What a solver's result inherits, so that it displays as a table."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from helpers.show.table import Table

_Item = TypeVar("_Item")


class Tabular:
    """A result that displays as its table."""

    def table(self) -> Table:
        """Return the result as a table, which can be saved with `to_csv`."""
        raise NotImplementedError

    def _repr_markdown_(self) -> str:
        return self.table()._repr_markdown_()

    def __repr__(self) -> str:
        return repr(self.table())


class Results(Tabular, Sequence[_Item]):
    """A sequence of results that displays as one table."""

    _items: tuple[_Item, ...]

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[_Item]:
        return iter(self._items)
