"""Read parameter files: TOML, with one table for each named set."""

import codecs
import contextlib
import difflib
import math
import re
import tomllib
from pathlib import Path
from typing import Any

from helpers.model.formula import parse
from helpers.model.names import spelling
from helpers.model.tokens import is_name, plain

MAX_BYTES = 1_000_000

_NOTES = ("source", "note")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SLIPS = {
    r"=\s*[-+]?[0-9]+,[0-9]": "a number has a comma: write a decimal point, and no thousands separator",
    r"[=,\[]\s*[-+]?\.[0-9]": "a number needs a digit before its point, as in 0.5",
    r"=\s*[-+]?[0-9]+\.\s*$": "a number needs a digit after its point, as in 2.0",
    r"=\s*[-+]?[0-9.]+\s*[/*^×]": 'a fraction or other formula needs quotes, as in "5/3"',
    r"=\s*[-+]?[0-9.]+ ?%": "write a percentage as a fraction of one, as in 0.05",
    r"=\s*[-+]?[0-9.]+\s+\S": "give the number alone, with no spaces in it, and put a unit after #",
    r"[“”‘’]": 'the quotes are curly: use straight ones (")',
    r"=\s*$": "the value is missing",
    r"=\s*\(": "a list takes square brackets, as in [1, 2]",
    r"=\s*[^\W\d]": "text needs quotes",
    r"^\s*\[[^\]\"]*\w \w": "the name of a set cannot hold a space: write it with _",
    r"^[^=\[]*$": "expected name = value, or [name_of_a_set]",
    r"^\s*[^=\s\"]*\?": "a letter was lost when the file was saved: save it as UTF-8",
}


class ParameterSet(dict[str, Any]):
    """A dict of values, with `.source` ("paper" or "ours" in the course's files) and `.note`."""

    source: str = ""
    note: str = ""


def course_folder() -> Path:
    """Return the folder that holds the course's own `notebooks` and `data`."""
    package = Path(__file__).resolve().parents[1]
    return package / "_course" if (package / "_course").is_dir() else package.parent


def load(name_or_path: str | Path) -> dict[str, ParameterSet]:
    """Return the named parameter sets in a file, or in the data file of the lesson with this name.

    Values above the first set are shared by all. A file with no sets is one set, named after the file.
    """
    path = _find(name_or_path)
    text = _read(path)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, text, str(error)) from None
    except (RecursionError, ValueError):
        raise ValueError(f"{path.name}: a value is too long or nests too deeply to be read.") from None
    shared = {key: value for key, value in document.items() if not isinstance(value, dict)}
    tables = {key: value for key, value in document.items() if isinstance(value, dict)}
    if not document:
        raise ValueError(f"{path.name} holds no values. Write one a line, as in r = 1.5.")
    return {
        name: _read_set(path, text, name, shared | table)
        for name, table in (tables or {path.stem: {}}).items()
    }


def _find(name: str | Path) -> Path:
    """Prefer the reader's own copy of a lesson's data to the one that came with the package."""
    if not isinstance(name, str | Path) or not str(name).strip():
        raise ValueError(f"load needs the name of a lesson or the path of a file, not {name!r}.")
    given = Path(name).expanduser()
    folders = [folder / "data" for folder in (Path.cwd(), *Path.cwd().parents[:2], course_folder())]
    try:
        for folder in (Path(), *folders):
            for suffix in ("", ".toml", ".txt", ".toml.txt"):  # Notepad adds .txt, and Windows hides it
                if (path := folder / f"{given}{suffix}").is_file():
                    return path
    except OSError as error:
        raise ValueError(f"Cannot look for {str(name)[:80]!r}: {error.strerror}.") from None
    lessons = sorted({path.stem for folder in folders for path in folder.glob("*.toml")})
    near = difflib.get_close_matches(given.stem, lessons, n=1)
    advice = f"Did you mean {near[0]!r}?" if near else f"The lessons' files are: {', '.join(lessons)}."
    raise ValueError(f"There is no parameter file {str(name)!r}. {advice}")


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"Cannot read {path.name}: {error.strerror}.") from None
    if len(raw) > MAX_BYTES:
        raise ValueError(f"{path.name} is larger than the limit of {MAX_BYTES:,} bytes for a parameter file.")
    text = _decode(raw, path)
    if "\0" in text:
        raise ValueError(f"{path.name} is not a text file. Save it as plain text, in UTF-8.")
    return "\n".join(map(_tidy, re.split(r"\r\n?|\n", text.rstrip("\x1a"))))


def _decode(raw: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "")
    if not encoding and raw.count(0) > len(raw) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    if not encoding:
        lines = raw.removeprefix(codecs.BOM_UTF8).splitlines()
        return "\n".join(_decode_line(line, number, path) for number, line in enumerate(lines, 1))
    try:
        return raw.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError:
        raise ValueError(f"{path.name} is damaged or is not text. Save it again, in UTF-8.") from None


def _decode_line(line: bytes, number: int, path: Path) -> str:
    """Read UTF-8, or else Notepad's "ANSI": on Windows the machine's code page, elsewhere the Western one."""
    for encoding in ("utf-8", "mbcs"):
        with contextlib.suppress(UnicodeDecodeError, LookupError):
            return line.decode(encoding)
    # Western text has no long run of accented letters, and no name that is one such letter (µ apart).
    if b"\0" not in line and re.search(rb"[\x80-\xff]{3}|^\s*[\xc0-\xff][0-9_\s]*=", line.split(b"#")[0]):
        raise ValueError(f"{path.name}, line {number}: its code page cannot be told. Save the file as UTF-8.")
    return line.decode("cp1252", errors="replace")


def _tidy(line: str) -> str:
    """Allow what TOML does not and people expect: Greek names without quotes, and a PDF's minus signs."""
    code, rest = re.split(r"(?=[\"'#]|$)", line, maxsplit=1)
    code = re.sub("[−–]", "-", re.sub(r"[^\S\t]", " ", code)).replace("\u200b", "")
    match = re.match(r"\s*\[?\s*([^\s=\[\]]+)\s*[=\]]", code)
    if match and not match[1].isascii():
        code = f'{code[: match.start(1)]}"{match[1]}"{code[match.end(1) :]}'
    return code + rest


def _syntax_error(path: Path, text: str, message: str) -> ValueError:
    lines = text.split("\n")
    place = re.search(r"at line (\d+)", message)
    number = int(place[1]) if place else len(text.rstrip().split("\n"))
    line = lines[number - 1].split("#")[0][:200]
    cause = next(
        (advice for slip, advice in _SLIPS.items() if re.search(slip, line)), message.split(" (at")[0]
    )
    if "overwrite" in message or "twice" in message:
        cause = "this name is given twice"
    elif "Unclosed" in message:
        cause = "a bracket on this line or above is not closed, or a comma is missing in a list"
    return ValueError(f"{path.name}, line {number} ({line.strip()[:60]}): {cause}.")


def _read_set(path: Path, text: str, name: str, table: dict[str, Any]) -> ParameterSet:
    values, seen = ParameterSet(), set()
    for key, value in table.items():
        try:
            if key in _NOTES and isinstance(value, str):
                setattr(values, key, value)
                continue
            if not is_name(plain(key)):
                raise ValueError("a name holds only letters, digits and _")
            if spelling(key) in seen:
                raise ValueError("this name is given twice, in two spellings")
            seen.add(spelling(key))
            values[key] = [_number(entry) for entry in value] if isinstance(value, list) else _number(value)
        except ValueError as error:
            raise ValueError(
                f"{path.name}, line {_line_of(text, name, key)} ({key[:60]}): {error}."
            ) from None
    return values


def _number(value: Any) -> float:
    if isinstance(value, str):
        try:
            value = parse(value)
        except ValueError as error:
            raise ValueError(str(error).rstrip(".")) from None
        if not value.is_number:
            raise ValueError("the value must be a number: only source and note hold text")
        return float(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError("the value must be a number, or a list of numbers")
    if abs(value) > 1e308 or math.isnan(value):
        raise ValueError("the value is NaN or infinite: it must be a finite number")
    return value


def _line_of(text: str, table: str, key: str) -> int:
    """Return the line that sets `key` in this table, or failing that above the first table."""
    current = ""
    lines: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[+\s*[\"']?([^\]\"']*)", line):
            current = header[1].strip()
            if current in (key, f"{table}.{key}"):
                return number
        elif re.match(rf"\s*[\"']?{re.escape(key)}[\"']?\s*[=.]", line):
            lines.setdefault(current, number)
    return lines.get(table, lines.get("", 1))
