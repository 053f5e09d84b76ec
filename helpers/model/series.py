"""Read a pandas Series by its labels. pandas is slow to import, so a Series is known by its methods."""

import numbers
from collections.abc import Iterable
from typing import Any

from helpers.model.names import listed


def by_label(given: Any) -> Any:
    """Return a pandas Series or DataFrame as a dict, or as a list if it is indexed by numbers."""
    if not is_pandas(given):
        return given
    pairs = list(given.items())
    labels = [label for label, _ in pairs]
    if labels and all(isinstance(label, numbers.Real) for label in labels):
        return list(given.to_numpy())
    if len(set(labels)) < len(labels):
        raise ValueError(f"A label is given twice among {listed(labels):.200}.")
    return dict(pairs)


def is_pandas(given: Any) -> bool:
    return hasattr(given, "iloc")


def require_same_order(entries: Iterable[Any]) -> None:
    """Arrays are paired by position, and pandas would pair these by label."""
    orders: dict[frozenset[Any], list[Any]] = {}
    for series in filter(is_pandas, entries):
        labels = list(series.index)
        if orders.setdefault(frozenset(labels), labels) != labels:
            raise ValueError(
                "Two Series have the same labels in different orders: use .sort_index() on each."
            )
