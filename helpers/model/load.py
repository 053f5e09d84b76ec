"""Read parameter files: TOML, with one table for each named set."""

import difflib
import math
import re
import tomllib
from pathlib import Path
from typing import Any

from helpers.model._decoding import WHAT_IS_READ, read_lines
from helpers.model._slips import diagnose, forgiven, line_of
from helpers.model.formula import parse
from helpers.model.names import listed, spelling
from helpers.model.tokens import is_name, plain

_SUFFIXES = ("", ".toml", ".txt", ".toml.txt")  # Notepad adds .txt, and Windows hides it
_OTHER_KINDS = re.compile(
    r"\.(xls[xmb]?|ods|[ct]sv|json|ya?ml|xml|docx?|odt|rtf|pdf|ipynb|mat|np[yz]|rds|zip)"
)
_LARGEST_FLOAT = 1e308


class ParameterSet(dict[str, Any]):
    """A dict of values, with `.source` ("paper" or "ours" in the course's files) and `.note`."""

    source: str = ""
    note: str = ""


def load(name_or_path: str | Path) -> dict[str, ParameterSet]:
    """Read the named parameter sets in a TOML file, such as this one:

        q = 0.01              # above the first set: shared by all of them

        [slow]
        note = "A slow stock."
        α = "5/3"             # Greek names need no quotes; a fraction does
        start = [1000, 20]

    Arguments:
        name_or_path: a file's path, or a lesson's name. It is looked for in the working folder, then in a
            `data` folder there or up to two folders above, and then among the course's own files.

    Returns a dict from each set's name to its values, a dict that also has `.source` and `.note`. A file
    with no sets is one set, named after the file. A slip raises ValueError, with its line and its cause.

    >>> from helpers import load
    >>> values = load("01_one_prey_two_predators")["example_1"]
    >>> values["a"], values.source
    (2, 'paper')
    """
    path = _find(name_or_path)
    try:
        text = "\n".join(map(forgiven, read_lines(path)))
        document = _read_toml(path, text)
    except ValueError:
        if _OTHER_KINDS.fullmatch(path.suffix.lower()):
            raise ValueError(f"{path.name} is a {path.suffix} file, and {WHAT_IS_READ}.") from None
        raise

    shared = {}
    tables = {}
    for key, value in document.items():
        if isinstance(value, dict):
            tables[key] = value
        else:
            shared[key] = value
    if not tables:
        tables[path.stem] = {}
    return {name: _read_set(path, text, name, shared | table) for name, table in tables.items()}


def course_folder() -> Path:
    """Return the folder that holds the course's own `notebooks` and `data`."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_course"
    return installed if installed.is_dir() else package.parent


def _find(name: str | Path) -> Path:
    """Prefer the reader's own copy of a lesson's data to the one that came with the package."""
    if not isinstance(name, str | Path) or not str(name).strip():
        raise ValueError(f"load needs the name of a lesson or the path of a file, not {name!r}.")
    given = Path(name).expanduser()
    here = Path.cwd()
    data_folders = [folder / "data" for folder in (here, *here.parents[:2], course_folder())]
    try:
        for folder in (Path(), *data_folders):
            for suffix in _SUFFIXES:
                path = folder / f"{given}{suffix}"
                if path.is_file():
                    return path
    except OSError as error:
        raise ValueError(f"Cannot look for {str(name)[:80]!r}: {error.strerror}.") from None
    raise ValueError(f"There is no parameter file {str(name)!r}. {_suggestion(given.stem, data_folders)}")


def _suggestion(name: str, folders: list[Path]) -> str:
    lessons = set()
    for folder in folders:
        for path in folder.glob("*.toml"):
            lessons.add(path.stem)
    near = difflib.get_close_matches(name, lessons, n=1)
    if near:
        return f"Did you mean {near[0]!r}?"
    return f"The lessons' files are: {listed(sorted(lessons))}."


def _read_toml(path: Path, text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{path.name}, {diagnose(text, str(error))}.") from None
    except (RecursionError, ValueError):
        raise ValueError(f"{path.name}: a value is too long or nests too deeply to be read.") from None
    if not document:
        raise ValueError(f"{path.name} holds no values. Write one a line, as in r = 1.5.")
    return document


def _read_set(path: Path, text: str, name: str, table: dict[str, Any]) -> ParameterSet:
    values = ParameterSet()
    spellings = set()
    for key, value in table.items():
        if key in ("source", "note") and isinstance(value, str):
            setattr(values, key, value)
            continue
        try:
            if not is_name(plain(key).strip()):
                raise ValueError("a name holds only letters, digits and _")
            if spelling(key) in spellings:
                raise ValueError("this name is given twice, in two spellings")
            spellings.add(spelling(key))
            if isinstance(value, list):
                values[key] = list(map(_number, value))
            else:
                values[key] = _number(value)
        except ValueError as error:
            line = line_of(text, name, key)
            cause = str(error).rstrip(".")
            raise ValueError(f"{path.name}, line {line} ({key:.60}): {cause}.") from None
    return values


def _number(value: Any) -> float:
    if isinstance(value, str):
        formula = parse(value)
        if not formula.is_number:
            raise ValueError("the value must be a number: only source and note hold text")
        return float(formula)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError("the value must be a number, or a list of numbers")
    if abs(value) > _LARGEST_FLOAT or math.isnan(value):
        raise ValueError("the value is NaN or infinite: it must be a finite number")
    return value
