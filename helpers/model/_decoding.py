"""Read the text of a parameter file, in whatever encoding an editor saved it."""

import codecs
import contextlib
import re
from pathlib import Path

MAX_BYTES = 1_000_000  # anything larger was not typed by hand
WHAT_IS_READ = "load reads TOML: plain text with one value a line, as in r = 1.5"

_MARKS = {  # UTF-32's comes first, since one of them starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOS_END_OF_FILE = "\x1a"
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")  # as the error handler surrogateescape leaves them
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_NOT_WESTERN = re.compile(
    rb"""
      [\x80-\xff]{3}                    # a run of accented letters
    | ^ \s* [\xc0-\xff] [0-9_\s]* =     # a name that is one accented letter
    """,
    re.VERBOSE,
)


def read_lines(path: Path) -> list[str]:
    """Return the lines of a text file."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"Cannot read {path.name}: {error.strerror}.") from None
    if len(raw) > MAX_BYTES:
        raise ValueError(f"{path.name} is larger than the limit of {MAX_BYTES:,} bytes for a parameter file.")

    text = _decode(raw, path)
    if "\0" in text:
        raise ValueError(f"{path.name} is not a text file. {WHAT_IS_READ}.")
    return re.split(r"\r\n?|\n", text.rstrip(_DOS_END_OF_FILE))


def _decode(raw: bytes, path: Path) -> str:
    encoding = _wide_encoding(raw)
    if encoding:
        try:
            return raw.decode(encoding).removeprefix("\ufeff")
        except UnicodeDecodeError:
            raise ValueError(f"{path.name} is damaged or is not text. {WHAT_IS_READ}, in UTF-8.") from None

    if b"\0" in raw:  # which no text holds, whatever its code page
        return "\0"

    # Line by line, so that one stray byte spoils no other line.
    lines = []
    for number, line in enumerate(raw.removeprefix(codecs.BOM_UTF8).splitlines(), 1):
        lines.append(_decode_line(line, f"{path.name}, line {number}"))
    return "\n".join(lines)


def _wide_encoding(raw: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 by its mark, or UTF-16 by the zero byte beside each Latin letter."""
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    zeros_first = raw[0::2].count(0)
    zeros_second = raw[1::2].count(0)
    if zeros_first + zeros_second <= len(raw) / 4:
        return None
    return "utf-16-le" if zeros_second > zeros_first else "utf-16-be"


def _decode_line(line: bytes, place: str) -> str:
    """Read UTF-8, or else Notepad's "ANSI": on Windows the machine's code page, elsewhere the Western one."""
    escaped = line.decode("utf-8", errors="surrogateescape")
    text, stray = _STRAY_BYTES.subn(_as_western, escaped)
    sound = len(_NOT_ASCII.findall(text)) - stray
    if sound >= stray:  # UTF-8, since a code page seldom makes a character of it by chance
        return text
    with contextlib.suppress(UnicodeDecodeError, LookupError):
        return line.decode("mbcs")
    before_comment = line.split(b"#")[0]
    if _NOT_WESTERN.search(before_comment):
        raise ValueError(f"{place}: its code page cannot be told. Save the file as UTF-8.")
    return text if sound else line.decode("cp1252", errors="replace")


def _as_western(stray: re.Match[str]) -> str:
    """Read a lone byte that is not UTF-8 as the Western letter that it most often is."""
    raw = stray[0].encode("utf-8", errors="surrogateescape")
    return raw.decode("cp1252", errors="replace") if len(raw) == 1 else "\ufffd"
