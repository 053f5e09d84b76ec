"""start.py, with the real venv and pip, on a miniature project that needs no network."""

import ast
import importlib.metadata
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import start
from harvest_course.notebooks import ROOT

PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
[project]
name = "mini"
version = "1"
"""
# Its bench extra cannot be installed. A file named "die" makes pip stop with a package half written.
BACKEND = """
import os, sysconfig, zipfile
def build_editable(folder, config_settings=None, metadata_directory=None):
    if os.path.exists("die"):
        os.remove("die")
        os.mkdir(os.path.join(sysconfig.get_path("purelib"), "half_written"))
        os._exit(1)
    with zipfile.ZipFile(os.path.join(folder, "mini-1-py3-none-any.whl"), "w") as wheel:
        wheel.writestr("mini-1.dist-info/METADATA", "Metadata-Version: 2.1\\nName: mini\\nVersion: 1\\n"
                       "Provides-Extra: bench\\nRequires-Dist: jax; extra == 'bench'\\n")
        wheel.writestr("mini-1.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr("mini-1.dist-info/RECORD", "")
    return "mini-1-py3-none-any.whl"
"""
ECHO = "import sys; print('ran', sys.prefix != sys.base_prefix, sys.argv[-2:]); sys.exit(7)"
RAN = "ran True ['--port', '8890']"


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my course"
    files = {"pyproject.toml": PYPROJECT, "backend.py": BACKEND, "constraints.txt": ""}
    for name, text in (files | {"harvest_course/lab.py": ECHO, "harvest_course/refresh.py": ECHO}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    shutil.copy(ROOT / "start.py", folder)
    return folder


def run(project, *task, wheels=""):
    return subprocess.run(
        [sys.executable, project / "start.py", *task, "--port", "8890"],
        cwd=project.parent,
        env=os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": wheels, "PIP_CONFIG_FILE": os.devnull},
        capture_output=True,
        text=True,
        timeout=300,
    )


def test_it_installs_once_and_again_only_when_it_must(project):
    first = run(project)
    assert first.returncode == 7, first.stderr
    assert "Installing" in first.stdout and RAN in first.stdout
    assert run(project, "refresh").stdout.strip() == RAN

    offline = run(project, "bench")
    assert offline.returncode == 1 and "Check the internet connection" in offline.stderr
    assert run(project).stdout.strip() == RAN

    (project / "constraints.txt").write_text("numpy==2.4.6")
    upgraded = run(project).stdout
    assert "Installing" in upgraded and "Making" not in upgraded and RAN in upgraded

    moved = run(project.rename(project.with_name("moved course"))).stdout
    assert "Rebuilding" in moved and RAN in moved


def write_wheel(folder, name, version, files):
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")
        for path, content in files.items():
            wheel.writestr(path, content)


def test_the_pins_reach_the_tools_that_build_the_course(project, tmp_path):
    pip = importlib.metadata.distribution("pip")
    if int(pip.version.partition(".")[0]) < 26:
        pytest.skip("This test lends its own pip to the project, and needs version 26 or later.")
    files = [path for path in pip.files if path.parts[0] == "pip" and path.suffix != ".pyc"]
    write_wheel(tmp_path, "pip", pip.version, {path.as_posix(): path.read_binary() for path in files})
    for version in (1, 2):
        write_wheel(tmp_path, "builder", version, {"builder.py": f"open('built with {version}', 'w')"})
    (project / "pyproject.toml").write_text(PYPROJECT.replace("requires = []", 'requires = ["builder"]'))
    (project / "backend.py").write_text("import builder\n" + BACKEND)
    (project / "constraints.txt").write_text("builder==1")
    assert RAN in run(project, wheels=tmp_path.as_uri()).stdout
    assert [path.name for path in project.glob("built with *")] == ["built with 1"]


def test_an_interrupted_install_mends_itself(project):
    (project / "die").touch()
    assert run(project).returncode == 1
    assert list(project.rglob("half_written"))
    assert RAN in run(project).stdout
    assert not list(project.rglob("half_written"))


def test_two_installs_do_not_run_at_once(project):
    with open(project / ".venv.lock", "w") as file:
        start.lock(file.fileno())
        assert "Another start.py is installing" in run(project).stderr
    assert not (project / ".venv").exists()


@pytest.mark.parametrize(("word", "status"), [("--help", 0), ("tset", 1)])
def test_help_and_a_mistyped_task_list_the_tasks_and_install_nothing(project, word, status):
    done = run(project, word)
    assert done.returncode == status
    assert all(f"start.py {task}" in done.stdout + done.stderr for task in start.TASKS)
    assert not (project / ".venv").exists()


def test_an_old_python_is_told_what_to_do(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "version_info", (3, 9, 18))
        start.main([])
    assert "3.11 or later, and this is Python 3.9" in str(stop.value) and "python.org" in str(stop.value)


def test_a_missing_venv_module_is_told_what_to_do(project):
    (project.parent / "ensurepip.py").write_text("raise ImportError")  # found first, in the working folder
    assert f"sudo apt install python3.{sys.version_info.minor}-venv" in run(project).stderr


def test_it_needs_only_old_syntax_and_the_standard_library():
    nodes = list(ast.walk(ast.parse((ROOT / "start.py").read_text("ascii"), feature_version=(3, 4))))
    assert not [node for node in nodes if isinstance(node, ast.JoinedStr | ast.AnnAssign | ast.ImportFrom)]
    assert not [node for node in nodes if getattr(node, "returns", None) or getattr(node, "annotation", None)]
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert imported <= sys.stdlib_module_names
