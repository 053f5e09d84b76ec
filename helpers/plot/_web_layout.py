"""Where the species of a food web stand.

Points and directions are complex numbers, so that multiplying by exp(i a) turns one by the angle a.
`signs[i, j]` is the effect of species j on species i.
"""

from dataclasses import dataclass

import numpy as np

MOST_IN_SMALL_WEB = 4  # species. A larger web has smaller letters, and all its words point outwards

_UP = 1j
_WEAK_LINK = 0.05  # the weight of a link at which neither species feeds on the other
_TIE = 1e-6  # heights and fits that differ by less are equal but for rounding
_CENTRED = 0.01  # a species this near to an axis of the picture stands on it


@dataclass(frozen=True)
class Stand:
    """A species' place, and the ways in which its loop, name and catch point: all away from the others."""

    place: complex
    loop_way: complex
    name_way: complex
    catch_way: complex
    name_distance: float = 0.38


def lay_out(signs: np.ndarray) -> list[Stand]:
    places = _places(_trophic_levels(signs))
    if len(places) <= MOST_IN_SMALL_WEB:
        return list(map(_stand_in_small_web, places))
    stands = []
    for place, own_effect in zip(places, signs.diagonal(), strict=True):
        outward = place / abs(place)
        name_distance = 0.85 if own_effect else 0.38  # beyond the loop, if there is one
        stands.append(Stand(place, outward, outward, outward * np.exp(1.1j), name_distance))
    return stands


def _stand_in_small_web(place: complex) -> Stand:
    sideways = -1 if place.real < -_CENTRED else 1
    upright = -_UP if place.imag < -_CENTRED else _UP
    if abs(place.real) < _CENTRED:
        return Stand(place, loop_way=upright, name_way=1, catch_way=-1)
    return Stand(place, loop_way=upright, name_way=sideways, catch_way=0.8 * sideways + 0.6 * upright)


def _trophic_levels(signs: np.ndarray) -> np.ndarray:
    """Return heights that best put each gainer one above its source, and other neighbours side by side.

    They minimise the sum of (h[i] - h[j] - 1)**2 where i feeds on j, plus a little of (h[i] - h[j])**2 over
    the other links. So L h = (number of foods) - (number of feeders), where L is the web's Laplacian.
    """
    gains = signs == "+"
    feeds_on = gains & ~gains.T
    affects = signs != ""
    weights = _WEAK_LINK * (affects | affects.T)
    weights[feeds_on | feeds_on.T] = 1
    laplacian = np.diag(weights.sum(axis=1)) - weights
    balance = feeds_on.sum(axis=1) - feeds_on.sum(axis=0)
    levels = np.linalg.lstsq(laplacian, balance, rcond=1e-9)[0]  # L is singular: only differences count
    return levels.round(6)


def _places(levels: np.ndarray) -> np.ndarray:
    """Stand the species on a ring, so that no arrow crosses one, turned to suit their levels."""
    count = len(levels)
    if count == 1:
        return np.zeros(1, complex)
    turns = (0.5, 0.3) if count == 2 else (0, 0.5)  # a pair stands level or aslant, and never upright
    ring = _ring(levels, turns[0])
    other = _ring(levels, turns[1])
    if other.imag @ levels > ring.imag @ levels + _TIE:
        ring = other
    radius = max(1, count**0.7 / 2.2)
    return radius * (1.35 * ring.real + 1.1j * ring.imag)


def _ring(levels: np.ndarray, turn: float) -> np.ndarray:
    """Return even places on the unit circle, the first `turn` places from the top, lowest species lowest."""
    count = len(levels)
    angles = 2 * np.pi * (np.arange(count) + turn) / count
    points = _UP * np.exp(1j * angles).round(9)  # rounded, so that points of one height tie
    lowest_species_first = np.argsort(levels, kind="stable")
    places = np.empty(count, complex)
    places[lowest_species_first] = sorted(points, key=lambda point: (point.imag, point.real))
    return places
