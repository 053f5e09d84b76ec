"""The data in each figure, against closed forms."""

import io
import re
from xml.etree import ElementTree

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from matplotlib.colors import same_color, to_rgb
from matplotlib.patches import Circle
from PIL import Image

from helpers import Fishery, Model, plot
from helpers.plot._describe import describe
from helpers.plot._png import small_png
from helpers.solve.bifurcations import bifurcations
from helpers.solve.equilibria import equilibria
from helpers.solve.optimal_path import optimal_path
from helpers.solve.optimal_steady_states import optimal_steady_states
from helpers.solve.simulate import simulate
from helpers.solve.sweep import sweep

# The last filter is for the old names by which matplotlib 3.10 calls pyparsing.
pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:matplotlib|pyparsing")

FISH = Model({"x": "x(1 - x) - E x"}, {"x": "fish", "E": "effort"})
RIVALS = Model(
    {"x": "x(3 - x - 2y)", "y": "y(2 - x - y)"}, {"x": "rabbits", "y": "sheep"}
)  # phaseR, example11
WEB = Model({"x": "x(1 - x - y - z)", "y": "y(2x - y - E)", "z": "z(2x - z - F)"}, {"x": "prey"})
APART = Model({"x": "x(1 - x/K - E)", "y": "y(1 - y - F)"})
FIRST, SECOND = np.linspace(0.05, 1.95, 20), np.linspace(0.05, 2.95, 30)
GRID = np.meshgrid(FIRST, SECOND, indexing="ij")


@pytest.fixture(autouse=True)
def close_figures():
    plt.close("all")
    yield
    plt.close("all")


def lines(label, panel=0):
    return [line for line in plt.gcf().axes[panel].lines if line.get_label() == label]


def points(label, panel=0):
    return np.array(sorted(np.vstack([line.get_xydata() for line in lines(label, panel)]).tolist()))


def region_at(*point):
    (area,) = [area for area in plt.gca().collections if area.get_paths()[0].contains_point(point)]
    return area.get_label()


def arrows():
    return {line.get_label() for line in plt.gca().lines if " on " in line.get_label()}


def test_food_web_reads_signs_levels_and_fleets():
    plot.food_web(Fishery(WEB, "E y", {"E": (0, 1)}))
    crowding = {"x on x −", "y on y −", "z on z −"}
    assert arrows() == crowding | {"x on y +", "x on z +", "y on x −", "z on x −"}
    x, y, z = (np.array(patch.center) for patch in plt.gca().patches if isinstance(patch, Circle))
    assert x[1] < y[1] == pytest.approx(z[1])
    (fleet,) = [np.array(words.get_position()) for words in plt.gca().texts if words.get_text() == "$E$"]
    assert np.linalg.norm(fleet - y) < min(np.linalg.norm(fleet - x), np.linalg.norm(fleet - z))


@pytest.mark.parametrize(
    ("values", "sign"), [({"a": 0.1, "b": 1}, "−"), ({"a": 1, "b": 0.1}, "+"), (None, "±")]
)
def test_food_web_signs_follow_the_values(values, sign):
    plot.food_web(Model({"x": "x(1 + (a - b) y)", "y": "y(y - 1)(5e4 - y)"}), values)
    assert arrows() == {f"y on x {sign}", "y on y ±"}


def test_time_series_is_the_logistic_curve():
    plot.time_series(simulate(FISH, {"E": 0}, [0.1], 8), levels=[1])
    t, x = points("fish $x$").T
    assert x == pytest.approx(1 / (1 + 9 * np.exp(-t)))
    assert list(plt.gca().lines[1].get_ydata()) == [1, 1]
    assert plt.gca().get_ylabel() == "fish $x$"


def test_unequal_stocks_get_panels_or_a_log_axis_and_keep_their_colours():
    path = simulate(APART, {"K": 1e4, "E": 0, "F": 0}, [1e3, 0.1], 20)
    plot.time_series(path)
    assert [ax.lines[0].get_ydata()[-1] for ax in plt.gcf().axes] == pytest.approx([1e4, 1], rel=1e-6)
    plot.time_series(path, ax=plt.subplots()[1])
    assert plt.gca().get_yscale() == "log"
    assert same_color(lines("$y$")[0].get_color(), plot.COLOURS[1])


def test_a_path_that_blows_up_is_marked_where_it_stops():
    plot.time_series(simulate(Model({"x": "x^2"}), {}, [1], 2))
    (stop,) = [line for line in plt.gca().lines if line.get_marker() == "X"]
    assert stop.get_xdata()[0] == pytest.approx(1, abs=0.01)
    assert "cannot be followed further" in describe(plt.gcf())


def test_several_paths_are_told_apart():
    plot.time_series({f"E = {e}": simulate(FISH, {"E": e}, [0.1], 60) for e in (0, 0.5)})
    (free,), (fished,) = lines("fish $x$, E = 0"), lines("fish $x$, E = 0.5")
    assert (free.get_ydata()[-1], fished.get_ydata()[-1]) == pytest.approx((1, 0.5))
    assert free.get_linestyle() != fished.get_linestyle()


def test_phase_plane_has_the_nullclines_flow_and_equilibria():
    plot.phase_portrait(RIVALS, {}, [(2, 0.5), (0.1, 1)], 30)
    assert points("nullcline of $x$") @ [1, 2] == pytest.approx(3)
    assert points("nullcline of $y$") @ [1, 1] == pytest.approx(2)
    assert points("stable") == pytest.approx(np.array([[0, 2], [3, 0]]))
    assert points("not stable") == pytest.approx(np.array([[0, 0], [1, 1]]))
    assert lines("not stable")[0].get_markerfacecolor() == "white" != lines("stable")[0].get_markerfacecolor()
    assert lines("path 2")[0].get_xydata()[-1] == pytest.approx([0, 2], abs=1e-6)
    (flow,) = plt.gca().collections
    x, y = flow.X, flow.Y
    assert np.arctan2(flow.V, flow.U) == pytest.approx(np.arctan2(y * (2 - x - y), x * (3 - x - 2 * y)))


def test_a_face_has_a_flow_and_a_projection_has_none():
    plot.phase_portrait(WEB, {"E": 0.5, "F": 0.5}, (1, 1, 0), 30, species=["x", "y"])
    assert points("stable only within this face") == pytest.approx(np.array([[0.5, 0.5]]))
    assert lines("nullcline of $x$") and not lines("stable")
    plot.phase_portrait(WEB, {"E": 0.5, "F": 0.5}, (1, 1, 1), 30, species=["y", "x"])
    assert points("stable") == pytest.approx(np.array([[0.3, 0.4]]))
    assert not lines("nullcline of $x$")


def test_three_species_are_drawn_in_space():
    plot.phase_portrait(WEB, {"E": 0.5, "F": 0.4}, [(1, 1, 1)], 60, names={"rest": (0.38, 0.26, 0.36)})
    assert np.ravel(lines("stable")[0].get_data_3d()) == pytest.approx([0.38, 0.26, 0.36])
    assert np.array(lines("path 1")[0].get_data_3d())[:, -1] == pytest.approx([0.38, 0.26, 0.36])
    assert len(small_png(plt.gcf())[0]) < 60_000


def test_a_name_follows_its_point_when_space_is_turned():
    plot.phase_portrait(WEB, {"E": 0.5, "F": 0.4}, [(1, 1, 1)], 60, names={"rest": (0.38, 0.26, 0.36)})
    (name,) = [note for note in plt.gca().texts if note.get_text() == "rest"]
    for azimuth in (-62, 40):
        plt.gca().view_init(20, azimuth)
        plt.gcf().canvas.draw()
        assert name.xy == pytest.approx(lines("stable")[0].get_xydata()[0])


def test_a_blow_up_does_not_take_over_the_portrait():
    plot.phase_portrait(Model({"x": "x(1 - x + 2y)", "y": "y(1 - y + 2x)"}), {}, [(1, 1)], 5)
    assert 1 < plt.gca().get_xlim()[1] < 5


def test_eigenvalues_in_the_plane_and_in_rows():
    plot.eigenvalues({"spiral": [-1 + 2j, -1 - 2j], "origin": equilibria(RIVALS, {})[0]})
    assert points("spiral").tolist() == [[-1, -2], [-1, 2]]
    assert points("origin") == pytest.approx(np.array([[2, 0], [3, 0]]))
    assert lines("origin")[0].get_markerfacecolor() == "none" != lines("spiral")[0].get_markerfacecolor()
    plot.eigenvalues({"node": [-1, -2], "saddle": [-1, 400]})
    assert points("saddle").tolist() == [[-1, 1], [400, 1]]
    assert [words.get_text() for words in plt.gca().get_yticklabels()] == ["node", "saddle"]


@pytest.mark.parametrize("smooth", [False, True])
def test_effort_surface_is_indexed_first_then_second(smooth):
    e, f = GRID
    feasible = 2.5 - f if smooth else f < 2.5
    plot.effort_surface(FIRST, SECOND, e + 2 * f, feasible=feasible, marks={"best": (1, 2)})
    _, contours, veil, edge = plt.gcf().axes[0].collections
    for level, path in zip(contours.levels, contours.get_paths(), strict=True):
        assert np.allclose(path.vertices @ [1, 2], level)
    assert sum(len(path.vertices) for path in contours.get_paths()) > 100
    assert edge.get_paths()[0].vertices[:, 1] == pytest.approx(2.5)
    assert veil.get_paths()[0].contains_point((1, 2.8)) and not veil.get_paths()[0].contains_point((1, 2))
    assert points("best").tolist() == [[1, 2]]


def test_regions_follow_the_cells():
    plot.regions(FIRST, SECOND, np.where(GRID[0] > 1, "east", np.where(GRID[1] > 2, "north", "home")))
    assert [region_at(1.01, 2.5), region_at(0.99, 2.01), region_at(0.99, 1.99)] == ["east", "north", "home"]


def hatched_surface():
    plot.effort_surface(FIRST, SECOND, GRID[0], feasible=1 - GRID[1])


def hatched_basin():
    plot.basins(sweep(RIVALS, {}, GRID, 0.01), [(9, 9)], FIRST, SECOND)


@pytest.mark.parametrize(("draw", "colour"), [(hatched_surface, "#A9B0B8"), (hatched_basin, plot.GREY)])
def test_hatching_has_its_colour_in_every_matplotlib(draw, colour):
    draw()
    figure, ax = plt.gcf(), plt.gcf().axes[0]
    figure.set_dpi(300)  # so that a line of the hatching covers whole pixels
    figure.canvas.draw()
    (left, bottom), (right, top) = ax.transData.transform([(0.5, 1.5), (1.5, 2.5)]).astype(int)
    patch = np.asarray(figure.canvas.buffer_rgba())[::-1][bottom:top, left:right, :3]
    assert patch.min(axis=(0, 1)) == pytest.approx(255 * np.array(to_rgb(colour)), abs=3)


def test_survivors_are_judged_on_each_species_own_scale():
    values = {"K": 1e6, "E": GRID[0], "F": GRID[1]}
    plot.survivors(sweep(APART, values, [1e5, 0.1], 400), FIRST, SECOND)
    found = [region_at(e, f) for e in (0.95, 1.05) for f in (0.95, 1.05)]
    assert found == ["both species", "x alone", "y alone", "no species"]


def test_cycles_and_blow_ups_are_not_called_survival():
    values = {"a": GRID[0], "b": GRID[1]}
    cycle = Model({"x": "x(a - y)", "y": "y(x - b)"})
    plot.survivors(sweep(cycle, values, [1, 1], 10), FIRST, SECOND)
    assert region_at(0.5, 2) == "not settled"
    plot.survivors(sweep(Model({"x": "x(a x - b)"}), values, [1], 50), FIRST, SECOND)
    assert [region_at(1.5, 0.5), region_at(0.5, 1.5)] == ["blew up or stopped", "no species"]


def test_basins_of_two_competitors():
    plot.basins(sweep(RIVALS, {}, GRID, 40), equilibria(RIVALS, {}), FIRST, SECOND)
    assert [region_at(1.5, 0.5), region_at(0.5, 1.5)] == ["rabbits alone at (3, 0)", "sheep alone at (0, 2)"]
    plot.basins(sweep(RIVALS, {}, GRID, 40), {"sheep win": (0, 2)}, FIRST, SECOND)
    assert [region_at(1.5, 0.5), region_at(0.5, 1.5)] == ["not settled", "sheep win"]


def test_bifurcation_diagram_of_a_quota():
    plot.bifurcation_diagram(bifurcations(Model({"x": "x(1 - x) - h"}), {}, "h", (0.01, 0.3)))
    for name, side in (("stable", 1), ("unstable", -1)):
        h, x = points(name).T
        assert x * (1 - x) == pytest.approx(h)
        assert (side * (x - 0.5)).min() == pytest.approx(0, abs=1e-6)  # each reaches the fold, and stops
    assert points("fold") == pytest.approx(np.array([[0.25, 0.5]]))
    assert (lines("stable")[0].get_linestyle(), lines("unstable")[0].get_linestyle()) == ("-", "--")


def test_bifurcation_panels_divide_the_readers_axes():
    figure, (left, right) = plt.subplots(1, 2)
    plot.bifurcation_diagram(bifurcations(APART, {"K": 5, "F": 0.5}, "E", (0, 2)), ax=right)
    assert len(figure.axes) == 3 and not left.lines
    e, x = points("stable", 1).T
    assert x == pytest.approx(np.maximum(0, 5 * (1 - e)), abs=1e-6)
    assert points("stable", 2)[:, 1] == pytest.approx(0.5)


def test_optimal_path_shows_stocks_steps_and_switching():
    fishery = Fishery(FISH, "E x", {"E": (0, 1)})
    path = optimal_path(fishery, {}, [0.2], 10, 0.1)
    plot.optimal_path(path, optimal_steady_states(fishery, {}, 0.1)[0], switching=True)
    stock, effort, switching = (ax.lines for ax in plt.gcf().axes)
    assert np.array_equal(stock[0].get_ydata(), path.y[0])
    assert np.array_equal(effort[0].get_ydata()[:-1], path.efforts[0])
    assert np.array_equal(switching[0].get_ydata()[:-1], path.switching[0])
    assert effort[0].get_drawstyle() == "steps-post"
    assert (stock[1].get_ydata()[0], effort[1].get_ydata()[0]) == pytest.approx((0.45, 0.55))  # 1 - 2x = 0.1


@pytest.mark.parametrize("words", [r"$\bad{$", "_first <b> 50% $1 or $2", "a\\", r"\$x\$ ^_^"])
def test_text_stays_text(words):
    model = Model({"x": "x(1 - x)", "crabs": "crabs(1 - crabs)"}, {"x": words})
    plot.time_series({words: simulate(model, {}, [0.1, 0.2], 5)}, title=words)
    svg = io.StringIO()
    with plt.rc_context(
        {"svg.fonttype": "none"}
    ):  # plain text is then written whole, and a formula in pieces
        plt.savefig(svg, format="svg")
    shown = [element.text for element in ElementTree.fromstring(svg.getvalue()).iterfind(".//{*}text")]
    assert "crabs" in shown
    assert shown.count(words) == 2  # the title, and the path's name in the legend


def test_sympy_objects_are_typeset():
    names = np.full((20, 30), "all")
    plot.regions(FIRST, SECOND, names, plot.label(FISH, "E"), ("cost in $", sp.Symbol("alpha_1")))
    assert (plt.gca().get_xlabel(), plt.gca().get_ylabel()) == ("effort $E$", r"cost in \$ $\alpha_{1}$")


def test_plots_are_opaque_clear_of_their_legend_and_leave_the_settings_alone():
    with plt.style.context("dark_background"):
        before = dict(mpl.rcParams)
        assert plot.phase_portrait(RIVALS, {}, [(1, 2)], 10) is None
        png, _ = small_png(plt.gcf())
        assert dict(mpl.rcParams) == before
    assert Image.open(io.BytesIO(png)).convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert len(png) < 60_000
    plt.gcf().canvas.draw()
    assert plt.gca().get_legend().get_window_extent().y1 < plt.gca().xaxis.label.get_window_extent().y0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: plot.time_series([1, 2]), "result of simulate"),
        (lambda: plot.time_series(simulate(FISH, {"E": 0}, [1], 1), levels=[1, 2]), "one number for each"),
        (lambda: plot.phase_portrait(FISH, {"E": 0}, [1], 1, species="q"), "'q' is not a species"),
        (lambda: plot.phase_portrait(FISH, {"E": 0}, [[1]], 1), "two or three species"),
        (lambda: plot.phase_portrait(RIVALS, {}, [(1, 1)], -1), "must be positive"),
        (lambda: plot.effort_surface(FIRST, SECOND, GRID[0].T), "indexing='ij'"),
        (lambda: plot.effort_surface(*GRID, GRID[0]), "rising list"),
        (lambda: plot.effort_surface(FIRST, SECOND, GRID[0], marks={"a": (1, 2, 3)}), "two numbers"),
        (lambda: plot.eigenvalues([np.nan]), "finite"),
        (lambda: plot.food_web(FISH, efforts=["F"]), "'F' is not a parameter"),
    ],
)
def test_bad_input_names_its_cause_and_leaves_no_figure(call, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        call()
    assert not plt.get_fignums()


def own_figure(noise=0.0, slope=1.0, flip=False):
    """A reader's figure, full of rounding ties, exact zeros and round limits."""
    generator = np.random.RandomState(1)

    def shaken(values):
        return values + noise * generator.normal(size=np.shape(values))

    figure, axes = plt.subplots(2, 3)
    t = np.linspace(0, 1, 101)
    axes[0, 0].plot(t, shaken(0.125 + 0.75 * slope * t), label="rising")
    axes[0, 0].axhline(shaken(0.375))
    axes[0, 0].scatter(shaken([0.25, 0.5]), shaken([0.0, 0.625]))
    axes[0, 1].plot(t, shaken(0 * t))
    axes[0, 2].plot(t, shaken(0 * t + 2.5))
    axes[1, 0].semilogy(t, abs(shaken(np.exp(-60 * t))))
    axes[1, 1].pcolormesh(shaken(GRID[0][:, ::-1] * GRID[1] if flip else GRID[0] * GRID[1][:, ::-1]))
    axes[1, 2].bar([0, 1], shaken([0.5, 1.0]))
    return describe(figure)


def test_description_ignores_noise():
    assert own_figure() == own_figure(1e-17) == own_figure(-1e-13) == own_figure(1e-10)
    assert "rising: first (0, 0.13), mean (0.5, 0.5), last (1, 0.88)" in own_figure()
    assert not re.search(r"-0[,) ]", own_figure(-1e-13))


def test_description_sees_wrong_data():
    assert len({own_figure(), own_figure(slope=1.05), own_figure(flip=True)}) == 3
