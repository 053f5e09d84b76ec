"""Set up the course in .venv, then open it or run a task.

usage: python start.py [JupyterLab options]     open the course (try --no-browser, --port 8890)
       python start.py test [pytest options]    run the tests, and every notebook under nbval
       python start.py refresh [notebook ...]   rerun notebooks and store clean outputs
       python start.py bench [options]          measure the solvers beside their peers

The first run needs the internet and a few minutes. Later runs work offline.
"""

# Standard library only, with types in comments and no f-strings: even Python 2 must get as far as
# being told that it is too old.

import json
import os
import shutil
import signal
import subprocess
import sys

OLDEST_PYTHON = (3, 11)
WINDOWS = os.name == "nt"
ROOT = os.path.dirname(os.path.realpath(__file__))
VENV = os.path.join(ROOT, ".venv")
PYTHON = os.path.join(VENV, "Scripts", "python.exe") if WINDOWS else os.path.join(VENV, "bin", "python")
RECORD = os.path.join(VENV, "course.json")
PIP = [PYTHON, "-m", "pip", "install", "--prefer-binary", "--constraint", "constraints.txt"]

# A task's extras (from pyproject.toml), and what the environment's Python is given to run.
OPEN = ([], ["-P", os.path.join(ROOT, "harvest_course", "lab.py"), ROOT])  # type: tuple[list[str], list[str]]
TASKS = {
    "test": (["test"], ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadscope"]),
    "refresh": ([], ["-m", "harvest_course.refresh"]),
    "bench": (["bench"], ["-m", "benchmarks"]),
}  # type: dict[str, tuple[list[str], list[str]]]

TOO_OLD = """This course needs Python {}.{} or later, and this is Python {}.{}.
Install a newer one from https://www.python.org/downloads/, then run start.py with it:
    python3 start.py    (macOS, Linux)
    py start.py         (Windows)"""
NO_VENV = """This Python cannot make a virtual environment: its venv or ensurepip module is missing or broken.
On Debian or Ubuntu, run `sudo apt install python{}.{}-venv` and try again.
Elsewhere, install Python from https://www.python.org/downloads/."""
NO_INSTALL = """The packages could not be installed: pip's reason is above.
Check the internet connection and the free disk space, then run the same command again."""
NO_ACCESS = """Cannot set up {}: {}.
Close anything that runs from it (`deactivate` it too), or move the course to a folder you can write to."""


def say(message):
    # type: (str) -> None
    sys.stdout.write(message + "\n")
    sys.stdout.flush()


def variables():
    # type: () -> dict[str, str]
    """Return the environment variables of an activated .venv, without those that point at another Python."""
    foreign = ("PYTHONHOME", "PYTHONPATH", "PIP_PREFIX", "PIP_TARGET", "PIP_PYTHON")
    result = {name: value for name, value in os.environ.items() if name not in foreign}
    path = os.path.dirname(PYTHON) + os.pathsep + os.environ.get("PATH", os.defpath)
    result.update(PATH=path, VIRTUAL_ENV=VENV, PIP_USER="0", PIP_DISABLE_PIP_VERSION_CHECK="1")
    return result


def succeeds(command):
    # type: (list[str]) -> bool
    # --constraint does not reach the tools that build the course. This is --build-constraint, in the form
    # that a pip too old to know it passes over.
    environment = dict(variables(), PIP_BUILD_CONSTRAINT="constraints.txt")
    return subprocess.call(command, cwd=ROOT, env=environment) == 0


def recipe():
    # type: () -> dict[str, object]
    """Return all that decides what is installed, so that a change to it is seen."""
    import tomllib

    with open(os.path.join(ROOT, "pyproject.toml"), encoding="utf-8-sig") as file:
        project = tomllib.loads(file.read())["project"]
    with open(os.path.join(ROOT, "constraints.txt"), encoding="utf-8-sig") as file:
        return {"project": project, "pins": file.read().splitlines()}


def installed():
    # type: () -> list[str] | None
    """Return the names in .venv's site-packages, or None if its Python does not run."""
    code = "import json, os, sysconfig; print(json.dumps(os.listdir(sysconfig.get_path('purelib'))))"
    try:
        names = subprocess.check_output([PYTHON, "-I", "-c", code], stderr=subprocess.DEVNULL)
        return sorted(set(json.loads(names)) - {"__pycache__"})
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None


def read_record():
    # type: () -> dict | None
    """Return what .venv is known to hold, or None if it is missing, moved, broken or half installed.

    While pip runs, the record lists what was there before. If the list still holds afterwards, pip
    stopped before it touched anything (there was no network, say), and the environment is sound.
    """
    try:
        with open(RECORD, encoding="utf-8") as file:
            record = json.load(file)
    except (OSError, ValueError):
        return None
    names = installed()
    if names is None or record.get("root") != ROOT or record.get("before_pip", names) != names:
        return None
    record.pop("before_pip", None)
    return record


def write_record(record):
    # type: (dict) -> None
    with open(RECORD + ".part", "w", encoding="utf-8") as file:
        json.dump(record, file)
    os.replace(RECORD + ".part", RECORD)


def is_ready(record, extras):
    # type: (dict | None, list[str]) -> bool
    return record is not None and record["recipe"] == recipe() and set(extras) <= set(record["extras"])


def create():
    # type: () -> dict
    """Make an empty .venv in place of whatever is there, and return its record."""
    python = getattr(sys, "_base_executable", sys.executable)  # not .venv's own, which is about to go
    advice = NO_VENV.format(*sys.version_info)
    if subprocess.call([python, "-c", "import venv, ensurepip"], stderr=subprocess.DEVNULL):
        sys.exit(advice)
    if os.path.lexists(VENV):
        say("Rebuilding .venv, which was moved, left unfinished or not made by start.py.")
        if os.path.islink(VENV) or os.path.isfile(VENV):
            os.remove(VENV)
        else:
            if os.path.exists(RECORD):
                os.remove(RECORD)  # first, so that a half-deleted environment is never trusted
            shutil.rmtree(VENV)
    say("Making an environment in " + VENV)
    if not succeeds([python, "-m", "venv", VENV]):
        sys.exit(advice)
    if not succeeds(PIP + ["--upgrade", "pip"]):  # an older pip is silent through the longest step
        sys.exit(NO_INSTALL)
    return {"root": ROOT, "recipe": None, "extras": []}


def install(record, extras):
    # type: (dict, list[str]) -> None
    extras = sorted(set(record["extras"] + extras))
    wanted = {"root": ROOT, "recipe": recipe(), "extras": extras}
    target = ".[{}]".format(",".join(extras)) if extras else "."
    say("Installing the packages. This takes a few minutes, once.")
    write_record(dict(record, before_pip=installed()))
    if not succeeds(PIP + ["--editable", target]):
        sys.exit(NO_INSTALL)
    # Matplotlib lists the fonts on its first import, and would say so in the first lesson.
    succeeds([PYTHON, "-c", "import matplotlib.font_manager"])
    write_record(wanted)
    say("The course is ready.")


def lock(descriptor):
    # type: (int) -> None
    """Refuse to install beside another start.py. The system frees the lock however this process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        sys.exit("Another start.py is installing the course. Wait for it to finish, then try again.")
    except OSError:
        pass  # some network drives have no locks


def set_up(extras):
    # type: (list[str]) -> None
    if is_ready(read_record(), extras):
        return
    with open(VENV + ".lock", "w") as file:
        lock(file.fileno())
        install(read_record() or create(), extras)


def hand_over(arguments):
    # type: (list[str]) -> int
    """Run .venv's Python in place of this one, so that Ctrl-C and the exit status are the task's own."""
    os.chdir(ROOT)
    if WINDOWS:  # where exec would give the prompt back at once
        signal.signal(signal.SIGINT, lambda number, frame: None)
        return subprocess.call([PYTHON] + arguments, env=variables())
    os.execve(PYTHON, [PYTHON] + arguments, variables())


def main(arguments):
    # type: (list[str]) -> int
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(TOO_OLD.format(*(OLDEST_PYTHON + sys.version_info[:2])))
    first = arguments[0] if arguments else "-"
    if first in ("-h", "--help", "help"):
        say(__doc__.strip())
        return 0
    if first in TASKS:
        (extras, command), options = TASKS[first], arguments[1:]
    elif first.startswith("-"):
        (extras, command), options = OPEN, arguments
    else:
        sys.exit("There is no task {!r}.\n\n{}".format(first, __doc__.strip()))
    if os.path.realpath(os.getcwd()) != ROOT and first in TASKS:  # tasks run in ROOT
        options = [os.path.abspath(option) if os.path.isfile(option) else option for option in options]
    try:
        set_up(extras)
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the same command again to finish setting up.")
    except OSError as error:
        sys.exit(NO_ACCESS.format(VENV, error))
    return hand_over(command + options)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
