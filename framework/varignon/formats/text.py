"""From a path, or standard input, to bytes and to text: the one place that opens and decodes."""

import codecs
import os
import re
import sys
from pathlib import Path

from ..errors import InputError, warn
from ..tables.guesses import Guesses

FilePath = str | os.PathLike[str]

MAX_BYTES = 1_000_000_000
_HEAD, _SAMPLE = 2000, 2_000_000  # bytes that show UTF-16, and a code page
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_CODE_PAGES = [
    *(f"cp{number}" for number in range(1250, 1259)),
    "cp874",
    "cp932",
    "cp936",
    "cp949",
    "cp950",
]
# In Western text, signs do not stand inside words, and accented letters do not come in threes.
_NOT_WESTERN = re.compile(
    r"[^\W\d_][£¥¦§¨©¬¯±³¶¸¹¼½¾¿×÷Ÿ]|[£¥¦¨¬¯³¶¸¹¼¾×÷][^\W\d_]|[^\x00-\x7f]{3}"
)


def label_of(path: FilePath) -> str:
    """What to call a file in messages."""
    return "standard input" if str(path) == "-" else Path(path).name


def require_path(given: object, what: str, hint: str = "") -> None:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{what} must be a file's path, not {type(given).__name__}{hint}")


def refuse_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} holds {size / 1e9:.1f} GB or more; the limit is {MAX_BYTES / 1e9:g} GB"
        )


def read_bytes(path: FilePath) -> bytes:
    """The whole of a file, or of standard input if the path is `-`."""
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            refuse_size(Path(path).stat().st_size, label_of(path))
            with Path(path).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None
    refuse_size(len(content), label_of(path))
    if not content:
        raise InputError(f"{label_of(path)} is empty")
    return content


def decode(
    content: bytes, label: str, encoding: str | None = None, guesses: Guesses | None = None
) -> str:
    """The text, by its byte-order mark, else as `encoding`, UTF-8, or a code page with a warning."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no text encoding named {encoding}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{label} is not valid {encoding}: {error}") from None
        text, encoding = _from_code_page(content, label)
        if guesses is not None:
            guesses.take("encoding", encoding)
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{label} is not text, or is damaged: line {line} holds a zero byte")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    """There most letters have a zero byte, and always on the same side."""
    head = content[:_HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 5 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(content: bytes, label: str) -> tuple[str, str]:
    """The text, and the code page that it seems to be in."""
    sample = b"\n".join(line for line in content[:_SAMPLE].splitlines()[:-1] if not line.isascii())
    encoding, western = "cp1252", content.decode("cp1252", "replace")
    if "\ufffd" in western or _NOT_WESTERN.search(western):
        import charset_normalizer

        best = charset_normalizer.from_bytes(sample or content, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else "cp1252"
    try:
        text = content.decode(encoding)
    except UnicodeError:
        raise InputError(
            f"{label} is not text in an encoding that is known; name one with --encoding"
        ) from None
    if "\x00" not in text:
        warn(
            f"{label} is not UTF-8, and was read as {encoding}; if names look wrong, give --encoding"
        )
    return text, encoding
