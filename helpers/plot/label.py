"""A symbol and its meaning, as words for an axis."""

import sympy as sp

from helpers.model import Fishery, Model
from helpers.model.inputs import find_symbol, require_type
from helpers.plot._text import caption


def label(model: Model | Fishery, symbol: str | sp.Symbol) -> str:
    """Return a symbol's meaning and then the typeset symbol, fit for these plots and for matplotlib's.

    Args:
        model: A model or a fishery, which knows the meanings.
        symbol: One of its species, parameters or efforts, or the name of one.

    >>> from helpers import Model, plot
    >>> model = Model({"x": "x(1 - x) - E x"}, {"E": "fishing effort"})
    >>> plot.label(model, "E")
    'fishing effort $E$'
    """
    if isinstance(model, Fishery):
        others = (*model.efforts, *model.parameters)
        model = model.model
    else:
        require_type(model, Model, "label needs a Model or a Fishery first")
        others = model.parameters
    found = find_symbol(symbol, model.states + others, "a symbol of the model")
    return caption(model, found)
