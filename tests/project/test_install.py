"""Each way of building the package carries the course, and the wheel runs a lesson far from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from harvest_course.notebooks import ROOT, find_notebooks
from harvest_course.version import VERSION

LITTER = [
    "notebooks/.ipynb_checkpoints/00_one_species-checkpoint.ipynb",
    "notebooks/Untitled.ipynb",
    "notebooks/00_one_species-Copy1.ipynb",
    "notebooks/solutions/ledger.csv",
    "data/mine.toml",
]


def run(*command, cwd):
    variables = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MPLBACKEND")
    }
    done = subprocess.run(
        command, cwd=cwd, env=variables, capture_output=True, errors="replace", timeout=1800
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def packed(folder):
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist() if ".dist-info/" not in name}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the project, littered as use would leave it."""
    copy = tmp_path_factory.mktemp("source")
    for name in ("helpers", "notebooks", "data", "harvest_course"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in [ROOT / "pyproject.toml", ROOT / ".gitignore", *ROOT.glob("README.md")]:
        shutil.copy(path, copy)
    for name in LITTER:
        (copy / name).parent.mkdir(exist_ok=True)
        (copy / name).write_text("{}")
    return copy


@pytest.fixture(scope="module")
def built(source, tmp_path_factory):
    """The folder with the sdist, and the wheel that was built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=source)
    return folder


def test_the_wheel_holds_the_helpers_and_the_course_and_nothing_else(source, built):
    def files(*folders):
        paths = [path.relative_to(source) for folder in folders for path in (source / folder).rglob("*")]
        shown = [path for path in paths if not any(part.startswith(".") for part in path.parts)]
        return {path.as_posix() for path in shown if (source / path).is_file()} - set(LITTER)

    course = {name for name in files("notebooks", "data") if name.endswith((".ipynb", ".toml"))}
    assert set(packed(built)) == files("helpers", "harvest_course") | {
        f"helpers/_course/{name}" for name in course
    }
    assert (built / f"harvesting_three_species-{VERSION}-py3-none-any.whl").is_file()


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_pip_builds_the_same_wheel_from_git(source, built, tmp_path):
    clone = shutil.copytree(source, tmp_path / "repository")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    shutil.copy(ROOT / ".gitattributes", clone)
    for step in (["init"], ["add", "."], ["commit", "--message", "The course"]):
        run(*git, *step, cwd=clone)
    pip = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-index", "--no-build-isolation"]
    run(*pip, f"git+{clone.as_uri()}", cwd=tmp_path)
    assert packed(tmp_path) == packed(built)


def test_an_editable_install_holds_no_copy_that_could_go_stale(source, tmp_path):
    code = "import sys, hatchling.build; hatchling.build.build_editable(sys.argv[1])"
    run(sys.executable, "-c", code, tmp_path, cwd=source)
    ((name, content),) = packed(tmp_path).items()
    assert name.endswith(".pth") and Path(content.decode().strip()).samefile(source)


@pytest.fixture
def scripts(built, tmp_path):
    """The commands of a new environment with the wheel in it.

    In CI pip fetches the dependencies too. Elsewhere they are borrowed, so that the tests run offline.
    """
    home = tmp_path / "new environment"
    venv.create(home, with_pip=True, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    install = [shutil.which("python", path=paths["scripts"]), "-m", "pip", "install", *built.glob("*.whl")]
    if os.environ.get("CI"):
        run(*install, "--constraint", ROOT / "constraints.txt", cwd=tmp_path)
    else:
        run(*install, "--no-deps", "--no-index", cwd=tmp_path)
        Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return paths["scripts"]


def test_the_installed_course_runs_a_lesson_from_an_unrelated_folder(scripts, tmp_path_factory):
    python, command = (shutil.which(name, path=scripts) for name in ("python", "harvest-course"))
    folder = tmp_path_factory.mktemp("elsewhere")
    assert run(command, "--version", cwd=folder).strip() == f"harvest-course {VERSION}"
    code = "import helpers; assert helpers.load('01_one_prey_two_predators'); print(helpers.__file__)"
    assert "new environment" in run(python, "-c", code, cwd=folder)

    run(command, "copy", "my lessons", cwd=folder)
    copies = find_notebooks(folder / "my lessons" / "notebooks")
    assert [path.read_bytes() for path in copies] == [path.read_bytes() for path in find_notebooks()]
    strict = ["--nbval", "--nbval-current-env", "-p", "harvest_course.pytest_plugin"]
    assert " passed" in run(python, "-m", "pytest", *strict, copies[0], cwd=folder)
