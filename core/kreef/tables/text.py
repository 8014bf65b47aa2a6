"""Bytes to text, for every file that users bring."""

import codecs
import contextlib
import logging
import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from kreef import capacity
from kreef.errors import InputError

Built = TypeVar("Built")
NO_BREAK_SPACE = "\xa0"
_TOML_PIECES = re.compile(
    "|".join(
        [
            r"#[^\n]*",  # a comment
            r'"""(?:[^"\\]|\\.|"{1,2}(?!"))*+"{0,5}',  # the four kinds of string
            r"'''(?:[^']|'{1,2}(?!'))*+'{0,5}",
            r'"(?:[^"\\\n]|\\.)*+"?',
            r"'[^'\n]*'?",
            NO_BREAK_SPACE,
        ]
    ),
    re.DOTALL,
)
ZIP_MARK = b"PK\x03\x04"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def check_size(size: int, most: int, what: str = "the file") -> None:
    if size > most:
        raise InputError(f"{what} is larger than {most / 1e6:g} MB, the most that Kreef reads.")


def read_bytes(path: Path, most: int = capacity.UPLOAD_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}). Check the path.") from None
    check_size(len(content), most)
    return content


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252"), error.start + 1


codecs.register_error("kreef-windows-1252", _as_windows_1252)


def _wide_encoding(content: bytes) -> str:
    """UTF-16 or UTF-32 by its byte-order mark, or UTF-16 by where its zero bytes fall. Otherwise empty."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    if head.count(0) <= len(head) // 4:
        return ""
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, with line ends as newlines.

    Any byte that is not UTF-8 is read as Windows-1252, which also serves a file that was edited in both.
    """
    encoding = _wide_encoding(content)
    with contextlib.suppress(UnicodeDecodeError):
        text = content.decode(encoding) if encoding else content.decode("utf-8", "kreef-windows-1252")
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" not in text:
            return re.sub("\r+\n|\r", "\n", text)
    raise InputError("is not text that Kreef can read. Save it as UTF-8.")


def code_page_warnings(content: bytes) -> tuple[str, ...]:
    """One warning if `decode` had to take the text for Windows-1252, with the words that may be wrong. Else none."""
    if _wide_encoding(content) or content.startswith(ZIP_MARK):
        return ()
    with contextlib.suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return ()
    words = [word for word in re.split(r'[\s,;"=]+', decode(content)) if not word.isascii()]
    if not words:  # only spaces within numbers
        return ()
    shown = ", ".join(f"'{word[:30]}'" for word in list(dict.fromkeys(words))[:5])
    warning = (
        f"The file is not UTF-8 and does not state its code page, so it was read as Western European (Windows-1252): "
        f"{shown}. If that is not what you wrote, save it as UTF-8."
    )
    return (warning,)


def log_warnings(warnings: Iterable[str]) -> None:
    """For a reader whose result has no place for them. Unless logging is set up, they go to standard error."""
    for warning in warnings:
        logging.getLogger("kreef").warning("Warning: %s", warning)


def _toml_source(content: bytes) -> str:
    check_size(len(content), capacity.STUDY_BYTES)
    log_warnings(code_page_warnings(content))
    return decode(content)


def toml_data(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("is nested too deeply to be a Kreef file.") from None
    except ValueError as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        problem = f"is not valid TOML: {error}. "
        if line:
            problem += f"The line reads: {line[:100]}. "
        raise InputError(problem + "Text needs straight quotes, and numbers a decimal point.") from None


def parse_toml(content: bytes, parse: Callable[[str], dict[str, Any]] = toml_data) -> dict[str, Any]:
    """A no-break space, as left by a paste from Word or the web, is read as a space, as it is in a table."""
    return parse(_toml_source(content).replace(NO_BREAK_SPACE, " "))


def _space_unless_quoted(found: re.Match[str]) -> str:
    return " " if found[0] == NO_BREAK_SPACE else found[0]


def read_toml(
    content: bytes, build: Callable[[dict[str, Any]], Built], parse: Callable[[str], dict[str, Any]] = toml_data
) -> Built:
    """What `build` makes of a file, with the no-break spaces within quotes kept, since a name may hold one.

    A paste may also have put one into a name that Kreef looks up. If so, the file is read as by `parse_toml`.
    """
    text = _toml_source(content)
    if NO_BREAK_SPACE in text:
        with contextlib.suppress(InputError):
            return build(parse(_TOML_PIECES.sub(_space_unless_quoted, text)))
    return build(parse(text.replace(NO_BREAK_SPACE, " ")))
