"""What strict nbval cannot see in a stored notebook, and proof that it sees a changed parameter."""

import html
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from harvest_course.handout import copy_course
from harvest_course.notebooks import ROOT, WIDGET_VIEW, find_notebooks
from harvest_course.refresh import METADATA

NOTEBOOKS = find_notebooks()
LESSONS = [path for path in NOTEBOOKS if path.parent.name == "notebooks"]
PAPERS = [path for path in LESSONS if "01" <= path.name[:2] <= "05"]
HEADINGS = [
    "The model",
    "Equilibria",
    "Stability",
    "Harvesting policy",
    "Review of the paper",
    "Exercises",
    "Summary",
]
MACHINE_TEXT = {
    "a path": r"(?<![\w.}])/(?:tmp|home|root|work|Users|usr|opt|var)/|\b[A-Z]:\\+Users|site-packages",
    "an address": r"\b0x[0-9a-fA-F]{6,}",
    "a negative zero": r"(?<![\w.])[-−]0(?:\.0*)?(?![\d.])",
    "a timing": r"Wall time|CPU times|\bit/s\b|per loop",
}
MATHS = r"(?<!\\)\$\$.+?\$\$|(?<!\\)\$(?:(?!\n\n)[^$])+\$"


def name_of(path):
    return path.relative_to(ROOT / "notebooks").as_posix()


def read(path):
    return nbformat.read(path, as_version=4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]


def outputs(notebook):
    return [(cell.execution_count, output) for cell in code_cells(notebook) for output in cell.outputs]


def prose(notebook):
    """Return each Markdown cell without its fenced code."""
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return [re.sub(r"(?s)```.*?```", "", source) for source in cells]


def without_code(text):
    return re.sub(r"`[^`]*`", "", text)


def headings(notebook, level="#+"):
    return [title.strip() for text in prose(notebook) for title in re.findall(rf"(?m)^{level} +(.+)", text)]


def unrun_cells(notebook):
    for number, cell in enumerate(code_cells(notebook), 1):
        if cell.execution_count != number:
            yield f"code cell {number} is stored as [{cell.execution_count}]: run python start.py refresh"


def escapes_from_nbval(notebook):
    for cell in code_cells(notebook):
        marked = " ".join([cell.source, *cell.metadata.get("tags", [])])
        for mark in re.findall(r"(?i)nbval[-_]\w+|pytest.validate|raises.exception|skip-execution", marked):
            yield f"[{cell.execution_count}] is marked {mark}"
        if re.search(r"(?m)^\s*%%capture", cell.source):
            yield f"[{cell.execution_count}] hides its output"
        if cell.source.rstrip().endswith(";"):
            yield f"[{cell.execution_count}] ends in a semicolon, which nbval does not honour"


def errors_and_warnings(notebook):
    for count, output in outputs(notebook):
        if output.output_type == "error" or output.get("name") == "stderr":
            yield f"[{count}] {output.get('evalue', output.get('text'))}"


def editor_state(notebook):
    if notebook.metadata != METADATA:
        yield f"the metadata is not what refresh stores: it has {sorted(notebook.metadata)}"
    for count, output in outputs(notebook):
        if WIDGET_VIEW in output.get("data", {}):
            yield f"[{count}] stores a widget, which shows an error until it is run"


def traces_of_the_machine(notebook):
    for count, output in outputs(notebook):
        texts = [text for kind, text in output.get("data", {}).items() if kind.startswith("text/")]
        text = re.sub(r"base64,[\w+/=]+", "", html.unescape("\n".join([output.get("text", ""), *texts])))
        for what, pattern in MACHINE_TEXT.items():
            if found := re.search(pattern, text):
                yield f"[{count}] shows {what}: {text[max(found.start() - 30, 0) : found.end() + 30]!r}"


def leaked_plot_objects(notebook):
    for count, output in outputs(notebook):
        text = output.get("data", {}).get("text/plain", "")
        returned = output.output_type == "execute_result" and re.search(r"<Figure |^Text\(", text)
        if returned or re.search(r"<Axes|<matplotlib\.|<mpl_toolkits\.|with 0 Axes", text):
            yield f"[{count}] shows {text[:60]}"


def unportable_maths(notebook):
    for text in map(without_code, prose(notebook)):
        yield from re.findall(r"\\(?:(?:re)?newcommand|def|DeclareMathOperator)\b.{0,30}", text)
        outside = re.sub(MATHS, "", text, flags=re.DOTALL)
        yield from re.findall(r"(?:\\[(\[]|\\begin\{|(?<!\\)\$).{0,40}", outside)


CHECKS = [
    unrun_cells,
    escapes_from_nbval,
    errors_and_warnings,
    editor_state,
    traces_of_the_machine,
    leaked_plot_objects,
    unportable_maths,
]


def anchors(notebook):
    """Return the anchors that JupyterLab makes: a heading's text, with hyphens for spaces."""
    named = re.findall(r"<a (?:id|name)=[\"']([^\"']+)", "\n".join(prose(notebook)))
    return {re.sub(r"[`*]", "", title).replace(" ", "-") for title in headings(notebook)} | set(named)


def dead_links(path):
    for text in prose(read(path)):
        text = re.sub(MATHS, "", without_code(text), flags=re.DOTALL)
        pattern = r"(?m)(?:\]\(|^\[[^\]]+\]: *|(?:href|src)=[\"'])((?:[^\s()\"']|\([^\s()]*\))+)"
        for link in re.findall(pattern, text):
            if re.match(r"[a-z]+:", link):
                continue
            file, _, anchor = unquote(link).partition("#")
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in anchors(read(target))):
                yield link


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_stored_notebook_is_clean(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert [f"{check.__name__}: {fault}" for check in CHECKS for fault in check(notebook)] == []


@pytest.mark.parametrize("solutions", [True, False], ids=["whole", "no-solutions"])
def test_links_resolve_in_a_students_copy(tmp_path, solutions):
    copy_course(ROOT, tmp_path, solutions)
    copies = find_notebooks(tmp_path / "notebooks")
    assert len(copies) == len(NOTEBOOKS if solutions else LESSONS) > 0
    assert [f"{path.name}: {link}" for path in copies for link in dead_links(path)] == []


@pytest.mark.parametrize("path", PAPERS, ids=name_of)
def test_a_papers_lesson_has_the_seven_sections(path):
    titles = [re.sub(r"^\d+\.? +|:.*", "", title) for title in headings(read(path), "##")]
    assert titles == HEADINGS


@pytest.mark.parametrize("path", LESSONS, ids=name_of)
def test_a_lesson_links_to_its_solutions(path):
    assert (path.parent / "solutions" / path.name).is_file()
    assert any(f"](solutions/{path.name}" in text for text in prose(read(path)))


def ran(source="1", *shown, **fields):
    return new_code_cell(source, outputs=list(shown), **{"execution_count": 1} | fields)


def result(text):
    return new_output("execute_result", {"text/plain": text}, execution_count=1)


@pytest.mark.parametrize(
    ("check", "cell"),
    [
        (unrun_cells, ran(execution_count=None)),
        (unrun_cells, ran(execution_count=2)),
        (escapes_from_nbval, ran("# NBVAL_IGNORE_OUTPUT\n1")),
        (escapes_from_nbval, ran(metadata={"tags": ["nbval-skip"]})),
        (escapes_from_nbval, ran(metadata={"tags": ["raises-exception"]})),
        (escapes_from_nbval, ran("plot();")),
        (errors_and_warnings, ran("1", new_output("stream", name="stderr", text="RuntimeWarning"))),
        (errors_and_warnings, ran("1", new_output("error", ename="E", evalue="", traceback=[]))),
        (editor_state, ran("1", new_output("display_data", {WIDGET_VIEW: {}}))),
        (traces_of_the_machine, ran("1", result("array([-0.,  1.])"))),
        (traces_of_the_machine, ran("1", result("(2, −0.000)"))),
        (traces_of_the_machine, ran("1", result("<Sweep at 0x7f3a5c2b1d90>"))),
        (traces_of_the_machine, ran("1", result("PosixPath('/home/student/ledger.md')"))),
        (leaked_plot_objects, ran("1", result("<Axes: xlabel='time'>"))),
        (leaked_plot_objects, ran("1", result("Text(0.5, 1.0, 'Stocks')"))),
        (unportable_maths, new_markdown_cell(r"Here \(x\) is the prey.")),
        (unportable_maths, new_markdown_cell(r"\begin{align} x \end{align}")),
        (unportable_maths, new_markdown_cell(r"$\newcommand{\R}{\mathbb R}$")),
        (unportable_maths, new_markdown_cell("Here $x is the prey.")),
    ],
)
def test_a_planted_fault_is_found_by_its_check_alone(check, cell):
    notebook = new_notebook(cells=[cell], metadata=METADATA)
    assert [other for other in CHECKS if list(other(notebook))] == [check]


def test_dead_links_and_anchors_are_found(tmp_path):
    text = "## The model\n[a](#The-model) [b](a.ipynb#The-model) [c](#the-model) [d](b.ipynb) $f[x](t)$"
    nbformat.write(new_notebook(cells=[new_markdown_cell(text)]), tmp_path / "a.ipynb")
    assert list(dead_links(tmp_path / "a.ipynb")) == ["#the-model", "b.ipynb"]


def nbval(path):
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "-p", "no:cacheprovider"]
    return subprocess.run(
        [*command, "-x", path], capture_output=True, text=True, errors="replace", timeout=900
    )


def test_a_changed_parameter_fails_the_lesson(tmp_path):
    copy_course(ROOT, tmp_path)
    lesson = tmp_path / "notebooks" / "01_one_prey_two_predators.ipynb"
    data = tmp_path / "data" / "01_one_prey_two_predators.toml"
    changed, count = re.subn(rb"(?m)^a *= *2(\.0)?(?![\d.])", b"a = 2.01", data.read_bytes())
    assert count
    data.write_bytes(changed)
    run = nbval(lesson)
    failed = re.search(r"Cell (\d+): Cell (outputs differ|execution caused an exception)", run.stdout)
    assert run.returncode == 1 and failed, run.stdout

    # The control: with the parameter put back, the same copy passes up to and including that cell.
    shutil.copy(ROOT / "data" / data.name, data)
    notebook = read(lesson)
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"][: int(failed[1]) + 1]
    nbformat.write(notebook, lesson)
    control = nbval(lesson)
    assert control.returncode == 0, control.stdout
