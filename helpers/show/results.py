"""What a solver's result inherits, so that it displays as a table and converts to a DataFrame."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import sympy as sp

from helpers.show.table import Table

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[sp.Symbol | str, Any]  # under a symbol of the reader's, or a heading of ours
_Item = TypeVar("_Item")


class Tabular:
    """A result that displays as its table."""

    def table(self) -> Table:
        """Return the table that the result displays as. That of a path or a sweep is only a summary."""
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """Return every number of the result, unrounded, as a pandas DataFrame.

        A species or a parameter gives its name to its column. Any other heading that would clash gets a "_".
        """
        import pandas as pd  # large, and seldom needed

        columns = self._columns()
        taken = {heading.name for heading in columns if isinstance(heading, sp.Symbol)}
        named = {}
        for heading, column in columns.items():
            while isinstance(heading, str) and heading in taken:
                heading += "_"
            named[str(heading)] = column
        return pd.DataFrame(named)

    def _columns(self) -> Columns:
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


def columns_of(symbols: Sequence[sp.Symbol], rows: Any, quantity: str = "") -> Columns:
    """Return a column for each symbol, from an array with a row for each.

    With a `quantity`, the headings are such as "shadow price of x".
    """
    columns: Columns = {}
    for symbol, row in zip(symbols, rows, strict=True):
        heading = f"{quantity} of {symbol}" if quantity else symbol
        columns[heading] = np.ravel(row)
    return columns
