"""Explorers, driven as the browser drives them: by setting their sliders."""

import base64
import io
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from PIL import Image

from helpers import Model, plot
from helpers.plot import Slider
from helpers.plot.explore import _explorer

# The last filter is for the old names by which matplotlib 3.10 calls pyparsing.
pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning", "ignore::DeprecationWarning:matplotlib|pyparsing"
)

FISH = Model({"x": "x(1 - x/K) - E x"}, {"x": "fish"})
CHASE = Model({"x": "x(1 - b x - y)", "y": "y(x - m)"}, {"x": "prey", "y": "predator"})
VIEW = "application/vnd.jupyter.widget-view+json"
XS = np.linspace(0, 1, 50)


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    plt.close("all")
    bundles = []
    monkeypatch.setattr(_explorer, "display", lambda bundle, **_: bundles.append(bundle))
    monkeypatch.setattr(_explorer, "EXPLORERS", [])
    with plt.rc_context():
        plot.use_style()
        yield bundles


def fish(values=None):
    sliders = {
        "E": Slider("effort", 0, 2),
        "x": Slider("fish at the start", 0, 1),
        "K": Slider("room", 0, 50),
    }
    assert plot.explore_time_series(FISH, values or {"E": 0.25, "K": 1}, [0.1], 40, sliders) is None
    return _explorer.EXPLORERS[-1]


def curves(function):
    plot.explore_curves(function, {"a": 1, "b": 2}, {"a": Slider("slope <i>$", 0, 4)})
    return _explorer.EXPLORERS[-1]


def drawn(explorer):
    return {line.get_label(): line.get_xydata() for ax in explorer.screen.axes for line in ax.lines}


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


def test_curves_take_the_colours_given_even_if_they_appear_later():
    def function(values):
        late = {"late": (XS, 3 * XS)} if values["a"] > 2 else {}
        return {"fish": (XS, XS), "cost in $": (XS, 2 * XS), "best": (1, 1)} | late

    colours = {"cost in $": "purple", "best": "red", "late": (0.5, 0.5, 0.5)}
    plot.explore_curves(function, {"a": 1}, {"a": Slider("slope", 0, 4)}, colours=colours)
    explorer = _explorer.EXPLORERS[-1]
    explorer.controls["a"].value = 3
    lines = {line.get_label(): line for line in explorer.screen.axes[0].lines}
    assert lines["fish"].get_color() == plot.COLOURS[0]
    assert lines[r"cost in \$"].get_color() == "purple"
    assert lines["best"].get_markerfacecolor() == "red"
    assert lines["late"].get_color() == (0.5, 0.5, 0.5)


@pytest.mark.parametrize(
    ("colours", "cause"), [(["red"], "must be a dict"), ({"rent": "reddish"}, "'rent'.*not a colour")]
)
def test_bad_colours_are_refused(colours, cause):
    with pytest.raises(ValueError, match=cause):
        plot.explore_curves(lambda _: {"rent": (XS, XS)}, {"a": 1}, {"a": Slider("a", 0, 4)}, colours=colours)


def test_sliders_move_a_parameter_and_a_start():
    explorer = fish()
    explorer.controls["E"].value = 0.5
    explorer.controls["x"].value = 0.25
    t, x = drawn(explorer)["fish $x$"].T
    assert x == pytest.approx(0.5 / (1 + np.exp(-t / 2)))
    assert "Settles: fish 0.5." in explorer.status.value
    explorer.controls["E"].value = 2
    assert "fish dies out" in explorer.status.value


def test_one_bundle_with_a_still_picture_and_a_steady_description(shown):
    fish(), fish()
    first, second = shown
    assert set(first) == {VIEW, "image/png", "text/plain"}
    assert first["text/plain"] == second["text/plain"] and "last (40, 0.75)" in first["text/plain"]
    still = Image.open(io.BytesIO(base64.b64decode(first["image/png"]))).convert("RGB")
    assert (abs(np.asarray(still) - np.array([0, 0x72, 0xB2])).max(axis=2) < 9).sum() > 1000  # the curve
    assert not plt.get_fignums()


def test_explorers_share_no_state():
    values = {"E": 0.25, "K": 1}
    one, other = fish(values), fish(values)
    before = bytes(other.image.value)
    one.controls["E"].value = 0.5
    assert bytes(one.image.value) != before == bytes(other.image.value)
    assert values == {"E": 0.25, "K": 1}


def test_a_small_move_redraws_only_the_lines_and_gives_the_full_picture():
    explorer, full = fish(), []
    explorer.screen.canvas.mpl_connect("draw_event", full.append)
    limits = explorer.screen.axes[0].get_ylim()
    for effort in (0.2, 0.3, 0.6):
        explorer.controls["E"].value = effort
    assert not full and explorer.screen.axes[0].get_ylim() == limits
    fresh = io.BytesIO()
    explorer.screen.figure.savefig(fresh, format="png", dpi=100)
    differing = (pixels(explorer.image.value) != pixels(fresh.getvalue())).any(axis=2)
    assert differing.sum() < 30  # where a line meets the frame, which is now under it


def test_limits_follow_data_that_leave_or_shrink():
    explorer = fish()
    for room in (40, 1):
        explorer.controls["K"].value = room
        assert 0.75 * room < explorer.screen.axes[0].get_ylim()[1] < 1.5 * room
        assert explorer.screen.axes[0].get_xlim() == (0, 40)


def test_reset_redraws_once_and_restores_the_picture():
    explorer, pictures = fish(), []
    first = bytes(explorer.image.value)
    explorer.move({"E": 0.1, "x": 0.9, "K": 3})
    explorer.image.observe(pictures.append, "value")
    explorer.button.click()
    assert len(pictures) == 1 and bytes(explorer.image.value) == first


def test_a_blow_up_is_a_message_in_place_of_the_plot(shown):
    plot.explore_time_series(Model({"x": "x(a x - 1)"}), {"a": 2}, [1], 5, {"a": Slider("gain", 0, 2)})
    (explorer,) = _explorer.EXPLORERS
    assert "blows up" in explorer.message.value and "blows up" in shown[0]["text/plain"]
    assert (explorer.image.layout.display, explorer.message.layout.display) == ("none", None)
    explorer.controls["a"].value = 0.5
    assert (explorer.image.layout.display, explorer.message.layout.display) == (None, "none")


def test_corners_report_messages_and_raise_faults():
    sliders = {"a": Slider("gain", 0, 2), "x": Slider("start", 0.1, 1)}
    plot.explore_time_series(Model({"x": "x(a x - 1)"}), {"a": 0.5}, [1], 5, sliders)
    visits = _explorer.EXPLORERS[-1].visit_corners()
    assert len(visits) == 4 and [corner for corner, message in visits if message] == [{"a": 2, "x": 1}]
    explorer = curves(lambda values: {"line": (XS, XS * {1: 1}[values["a"]])})
    with pytest.raises(KeyError):
        explorer.visit_corners()
    assert "KeyError" in explorer.message.value


def test_phase_portrait_follows_the_equilibrium():
    sliders = {"m": Slider("deaths", 0.1, 2), "b": Slider("crowding", 0, 1)}
    plot.explore_phase_portrait(CHASE, {"b": 1, "m": 0.5}, [1, 1], 80, sliders)
    (explorer,) = _explorer.EXPLORERS
    explorer.controls["m"].value = 0.4
    assert drawn(explorer)["stable"] == pytest.approx(np.array([[0.4, 0.6]]))
    assert drawn(explorer)["path"][-1] == pytest.approx([0.4, 0.6], abs=1e-5)
    explorer.controls["b"].value = 0
    assert drawn(explorer)["undecided"] == pytest.approx(np.array([[0.4, 1]]))
    assert "Still oscillating" in explorer.status.value


def test_curves_markers_status_and_messages():
    def function(values):
        if values["a"] > 3:
            raise ValueError("a < 3 <script>")
        extra = {"_top $": (1, values["a"] + values["b"])} if values["a"] < 2 else {}
        return extra | {"line": (XS, values["a"] * XS + values["b"])}, f"1/a is {1 / values['a']:g}"

    explorer = curves(function)
    assert drawn(explorer)[r"_top \$"].tolist() == [[1, 3]]
    assert explorer.screen.axes[0].lines[0].get_marker() == "o"
    explorer.controls["a"].value = 2.5
    assert list(drawn(explorer)) == ["line"] and drawn(explorer)["line"][:, 1] == pytest.approx(2.5 * XS + 2)
    assert "1/a is 0.4" in explorer.status.value
    explorer.controls["a"].value = 4
    assert "a &lt; 3 &lt;script&gt;" in explorer.message.value and "1/a" not in explorer.status.value
    explorer.controls["a"].value = 0
    assert "division by zero" in explorer.message.value
    assert "slope &lt;i&gt;$" in explorer.box.children[0].children[0].value


@pytest.mark.parametrize("ys", [np.nan, np.inf, 0, 1e300, 1j, 1 + 1e-16 * XS])
def test_degenerate_curves_still_give_a_picture(ys):
    assert pixels(curves(lambda _: {"line": (XS, ys)}).image.value).shape == (380, 700, 4)


def test_an_interrupted_redraw_leaves_the_explorer_usable(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    explorer, other = fish(), fish()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(explorer.screen.canvas, "draw", interrupt)
        explorer.move({"K": 40})
    explorer.redraw()
    other.move({"K": 40})
    assert bytes(explorer.image.value) == bytes(other.image.value)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Slider("effort", 1, 0), "low first"),
        (lambda: Slider("effort", 0, np.nan), "NaN"),
        (lambda: Slider("effort", 0, 1, 0), "step"),
        (lambda: fish({"E": 3, "K": 1}), "outside its slider's range"),
        (lambda: fish({"E": 1}), "No value is given for K"),
        (
            lambda: plot.explore_time_series(FISH, {"E": 0, "K": 1}, [1], 1, {"e": Slider("", 0, 1)}),
            "'e' is not",
        ),
        (lambda: plot.explore_time_series(FISH, {"E": 0, "K": 1}, [1], 1, {"E": (0, 1)}), "Slider"),
        (lambda: curves(lambda _: {"line": ([1, 2], [1, 2, 3])}), "equal in length"),
    ],
)
def test_bad_input_names_its_cause(call, cause, shown):
    with pytest.raises(ValueError, match=cause):
        call()
    assert not shown


def test_nbval_accepts_the_same_figures_and_rejects_changed_data(tmp_path):
    cells = [
        f"import sys; sys.path.insert(0, {str(Path(plot.__file__).parents[2])!r})\n"
        "import matplotlib.pyplot as plt\nfrom helpers import Model, plot\nplot.use_style()\n"
        "fish = Model({'x': 'x(1 - x) - E x'})",
        "plt.plot([0, 1], [0, 0.5], label='catch')\nplt.show()",
        "plot.explore_time_series(fish, {'E': 0.2}, [0.5], 9, {'E': plot.Slider('effort', 0, 1)})",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells + cells[1:]])
    NotebookClient(notebook, timeout=120, store_widget_state=False).execute()
    assert [len(cell.outputs) for cell in notebook.cells] == [0, 1, 1, 1, 1]
    for cell in notebook.cells[1:]:
        cell.outputs[0].data.pop(VIEW, None)
    for cell in notebook.cells[3:]:
        cell.source = cell.source.replace("0.5]", "0.4]")
    nbformat.write(notebook, tmp_path / "figures.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q", "figures.ipynb"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace").stdout
    assert report.startswith("...FF"), report
