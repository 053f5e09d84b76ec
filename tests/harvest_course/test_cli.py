"""harvest-course copies without ever losing work, and opens a JupyterLab that only its user can reach."""

import errno
import http.client
import json
import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from harvest_course import cli
from harvest_course.handout import unlink_solutions
from harvest_course.lab import lab_arguments
from harvest_course.notebooks import ROOT
from harvest_course.version import VERSION

LESSON, SOLUTIONS, DATA = "notebooks/00_a.ipynb", "notebooks/solutions/00_a.ipynb", "data/00_a.toml"


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    """A course of one lesson, with the litter of a checkout that has been used."""
    source = tmp_path / "course"
    cells = [
        new_markdown_cell("# Δ\n\nSee [the answer](solutions/00_a.ipynb#One)."),
        new_code_cell("1"),
        new_markdown_cell("Worked solutions are [here](solutions/00_a.ipynb)."),
    ]
    litter = [
        "notebooks/Untitled.ipynb",
        "notebooks/00_a-Copy1.ipynb",
        "notebooks/.ipynb_checkpoints/00_a.ipynb",
    ]
    for name in (LESSON, SOLUTIONS, DATA, *litter):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_bytes(nbformat.writes(new_notebook(cells=cells)).encode())
    monkeypatch.setattr(cli, "course_folder", lambda: source)
    monkeypatch.chdir(tmp_path)
    return source


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_copy_writes_the_course_and_nothing_else(course):
    assert cli.main(["copy", "my class/é"]) == 0
    assert contents("my class/é") == {
        name: (course / name).read_bytes() for name in (LESSON, SOLUTIONS, DATA)
    }


def test_a_second_run_and_an_upgrade_keep_all_work_and_say_so(course, capsys):
    cli.main(["copy", "mine"])
    Path("mine", LESSON).write_text("my answers")
    Path("mine/notes.txt").write_text("my notes")
    before = contents("mine")
    (course / DATA).write_text("r = 2")
    (course / "data/01_b.toml").write_text("r = 3")
    capsys.readouterr()
    assert cli.main(["copy", "mine"]) == 0
    assert contents("mine") == before | {"data/01_b.toml": b"r = 3"}
    said = capsys.readouterr().out
    assert re.findall(r"(?m)^    (.+)", said) == [str(Path(DATA)), str(Path(LESSON))]
    assert "copied: 1." in said and "up to date: 1." in said


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [(KeyboardInterrupt(), 130, "Interrupted"), (OSError(errno.ENOSPC, "No space left"), 1, "No space left")],
)
def test_a_copy_cut_short_leaves_no_half_file_and_can_be_finished(
    monkeypatch, capsys, fault, status, message
):
    write = Path.write_bytes

    def write_half(path, content):
        write(path, content[:10] if "ipynb" in path.name else content)
        if "ipynb" in path.name:
            raise fault

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_half)
        assert cli.main(["copy", "mine"]) == status
    assert message in capsys.readouterr().err
    assert set(contents("mine")) == {DATA}
    cli.main(["copy", "mine"])
    cli.main(["copy", "whole"])
    assert contents("mine") == contents("whole")


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_file_saved_during_the_copy_is_kept(monkeypatch, hard_links):
    link = os.link

    def save_first(draft, path):
        if path.suffix == ".toml":
            path.write_text("mine")
        if not hard_links:
            raise OSError(errno.EPERM, "Operation not permitted")
        link(draft, path)

    monkeypatch.setattr(os, "link", save_first)
    assert cli.main(["copy", "mine"]) == 0
    assert set(contents("mine")) == {LESSON, SOLUTIONS, DATA}
    assert contents("mine")[DATA] == b"mine"


def test_a_file_in_the_way_gets_a_clear_message(capsys):
    Path("taken").write_text("mine")
    assert cli.main(["copy", "taken"]) == 1
    assert re.match("Cannot write the lessons to .*taken: a file stands", capsys.readouterr().err)
    assert Path("taken").read_text() == "mine"


def test_a_handout_has_no_solutions_and_no_links_to_them():
    cli.main(["copy", "handout", "--no-solutions"])
    assert set(contents("handout")) == {LESSON, DATA}
    notebook = nbformat.read(Path("handout", LESSON), 4)
    nbformat.validate(notebook)
    assert [cell.source for cell in notebook.cells] == ["# Δ\n\nSee the answer.", "1"]


def test_solutions_already_there_are_kept_and_pointed_out(capsys):
    cli.main(["copy", "mine"])
    before = contents("mine")
    cli.main(["copy", "mine", "--no-solutions"])
    assert contents("mine") == before
    assert "already has notebooks/solutions" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A\n\nWorked solutions are\n[here](solutions/a.ipynb).\n\nB", "A\n\nB"),
        ("A\n\n**Worked solutions**: [here](solutions/a.ipynb).", "A"),
        ("## Exercises\nWorked solutions are [here](solutions/a.ipynb).", "## Exercises"),
        (
            '[a](./solutions/a.ipynb "title"), [$x[0]$](solutions/) and [c](01_c.ipynb)',
            "a, $x[0]$ and [c](01_c.ipynb)",
        ),
        ('<a href="solutions/a.ipynb#One">a</a>', "a"),
        ("[a][S], [s] and [b][t]\n\n[s]: solutions/a.ipynb\n[t]: b.ipynb", "a, s and [b][t]\n\n[t]: b.ipynb"),
        ("[a](https://example.org/solutions/a) [b](solutions_of_odes.ipynb)\n", None),
    ],
)
def test_links_to_solutions_go_in_every_form_and_others_stay(text, expected):
    assert unlink_solutions(text) == (expected or text)


@pytest.mark.parametrize(
    ("arguments", "folder", "options"),
    [
        ([], "harvest-course", []),
        (["--port", "8890", "--no-browser"], "harvest-course", ["--no-browser", "--port=8890"]),
        (["--no-browser", "mine"], "mine", ["--no-browser"]),
        (["mine", "--log-level", "WARN"], "mine", ["--log-level", "WARN"]),
    ],
)
def test_opening_copies_first_and_passes_options_on(monkeypatch, arguments, folder, options):
    opened = []
    monkeypatch.setattr(cli, "open_lab", lambda *given: opened.append(given))
    cli.main(arguments)
    assert opened == [(Path.cwd() / folder, options)]
    assert Path(folder, LESSON).is_file()


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["--version"], 0, f"harvest-course {VERSION}"),
        (["--help"], 0, "copy FOLDER"),
        (["copy", "--help"], 0, "--no-solutions"),
        (["copy"], 2, "FOLDER"),
        (["--log-level", "WARN"], 2, "is WARN the folder?"),
    ],
)
def test_help_and_slips_copy_nothing(capsys, arguments, status, said):
    with pytest.raises(SystemExit) as stop:
        cli.main(arguments)
    assert stop.value.code == status
    assert said in "".join(capsys.readouterr())
    assert os.listdir() == ["course"]


@pytest.mark.parametrize(("user", "allowed"), [(0, True), (1000, False)])
def test_root_is_allowed_only_for_root(monkeypatch, course, user, allowed):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    assert ("--allow-root" in lab_arguments(course, [])) == allowed


def test_the_users_option_replaces_ours(course):
    assert [word for word in lab_arguments(course, ["--ServerApp.ip=::1"]) if "ip=" in word] == [
        "--ServerApp.ip=::1"
    ]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def get(port, address):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", address)
        response = connection.getresponse()
        return response.status, response.getheader("Location"), response.read()
    finally:
        connection.close()


@pytest.fixture
def server(tmp_path, course):
    """JupyterLab, for a user whose own settings move it, turn its token off and replace its kernel."""
    own = tmp_path / "jupyter"
    (own / "kernels/python3").mkdir(parents=True)
    (own / "kernels/python3/kernel.json").write_text(
        json.dumps({"argv": ["absent"], "display_name": "Other"})
    )
    settings = {"ServerApp": {"ip": "127.0.0.2"}, "IdentityProvider": {"token": ""}}
    (own / "jupyter_server_config.json").write_text(json.dumps(settings))
    names = ("JUPYTER_PATH", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-P",
        ROOT / "harvest_course/lab.py",
        course,
        "--no-browser",
        "--port",
        str(port),
    ]
    log = tmp_path / "log"
    with log.open("w") as file:
        variables = os.environ | dict.fromkeys(names, str(own))
        process = subprocess.Popen(command, env=variables, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + 120
        address = rf"http://127.0.0.1:{port}/\S*token=(\w+)\s"  # printed a moment before it listens
        while not ((token := re.search(address, log.read_text("utf-8", "replace"))) and is_listening(port)):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield port, token[1]
    finally:
        process.terminate()
        process.wait(60)


def test_the_server_is_on_loopback_with_a_token_the_first_lesson_and_our_kernel(server):
    port, token = server
    assert get(port, "/api/contents")[0] == 403
    assert get(port, f"/api/contents/{DATA}?token={token}")[0] == 200
    assert get(port, f"/?token={token}")[1].startswith(f"/lab/tree/{LESSON}")
    kernels = json.loads(get(port, f"/api/kernelspecs?token={token}")[2])["kernelspecs"]
    assert "ipykernel_launcher" in kernels["python3"]["spec"]["argv"]
