"""Each undocumented thing that the plots rely on. A failure here names what a new library has changed."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from helpers.plot import _private_api

HEIGHTS = np.array([[1.0, 2.0], [3.0, 7.0]])


@pytest.fixture
def figure():
    figure = plt.figure()
    yield figure
    plt.close(figure)


def test_matplotlib_labels_the_axes_of_a_colour_bar(figure):
    ax = figure.add_subplot()
    bar = figure.colorbar(ax.imshow(HEIGHTS))
    assert _private_api.is_colour_bar(bar.ax)
    assert not _private_api.is_colour_bar(ax)


def test_matplotlib_contours_have_zmin_and_zmax(figure):
    contours = figure.add_subplot().contour(HEIGHTS, levels=[4])
    assert _private_api.contour_range(contours).tolist() == [1, 7]


def test_matplotlib_contours_have_label_texts(figure):
    ax = figure.add_subplot()
    ax.text(0, 0, "a note")
    ax.clabel(ax.contour(HEIGHTS, levels=[4]), fmt="%d")
    assert [label.get_text() for label in _private_api.contour_labels(ax)] == ["4"]


def test_matplotlib_3d_axes_have_line_and_gridlines(figure):
    ax = figure.add_subplot(projection="3d")
    _private_api.colour_3d_axis(ax.xaxis, line="red", grid="blue")
    figure.canvas.draw()
    red, _, blue, _ = np.asarray(figure.canvas.buffer_rgba(), int).T
    assert (red - blue).max() > 200
    assert (blue - red).max() > 200


def test_sympy_lists_the_greek_letters():
    assert _private_api.is_greek("Lambda")
    assert not _private_api.is_greek("crabs")
