"""The one place where a user's file is opened and decoded."""

import codecs
from pathlib import Path

from .errors import InputError

MAX_FILE_MB = 20

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The content of a file of a sane size."""
    limit = MAX_FILE_MB * 10**6
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file in it")
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({reason}); check the path") from None
    if len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_MB} MB; use fewer rows")
    return content


def decode(content: bytes, name: str) -> str:
    """Text with "\\n" line ends, from UTF-8 or whatever a byte-order mark declares."""
    encoding = next((codec for mark, codec in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content:
        raise InputError(f"{name}: not a plain text file; save it as UTF-8 text")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: not UTF-8 text; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
