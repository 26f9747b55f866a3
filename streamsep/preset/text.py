"""A preset file's text, however an editor or a system saved it."""

import codecs
import locale
import os
import re
import unicodedata
from pathlib import Path

from streamsep.errors import StreamsepError

MAX_BYTES = 256 * 1024

# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE_SPACE = "[\xa0\u2007\u202f]"
# Spaces copied from a web page, where they cannot be part of a name.
_LAYOUT_SPACES = re.compile(f"(?:^|(?<=[ :,{{[-]))(?: |{_WIDE_SPACE})+", re.MULTILINE)


def read_text(path: Path) -> tuple[str, str | None]:
    """The text with plain line ends, and the code page if that had to be guessed."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise StreamsepError(f"{path} is over {MAX_BYTES // 1024} kB, the most for a preset")
    guessed = None
    try:
        text = content.decode(unicode_form(content))
    except UnicodeDecodeError:
        guessed = _code_page()
        text = "".join(_decoded(line, guessed) for line in content.splitlines(keepends=True))
    return _tidied(text), guessed


def _decoded(line: bytes, code_page: str) -> str:
    """A file that two editors worked on can have lines of both kinds."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode(code_page, "replace")


def unicode_form(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, the first character is ASCII (YAML 1.2, section 5.2).
    zeros = "".join("x" if byte else "0" for byte in content[:4])
    if zeros in ("x000", "000x"):
        return "utf-32-le" if zeros == "x000" else "utf-32-be"
    return {"x0": "utf-16-le", "0x": "utf-16-be"}.get(zeros[:2], "utf-8")


def _code_page() -> str:
    local = codecs.lookup(locale.getpreferredencoding(False)).name
    return "cp1252" if local in ("utf-8", "ascii") else local


def _tidied(text: str) -> str:
    text = re.sub("\r\r?\n|\r", "\n", text.rstrip("\0\x1a"))
    text = re.sub("[\ufeff\u200b]", "", text)
    text = re.sub("[\x0c\x85\u2028\u2029]", " ", text)  # line ends to YAML 1.1, but not to editors
    text = _LAYOUT_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
    return re.sub(r"(?<![ \t])[ \t]+$", "", text, flags=re.MULTILINE)


def located(name: str, folder: Path) -> Path:
    """The file that a preset in `folder` names, also in another system's spelling."""
    if "\0" in name or not name:
        raise StreamsepError(f"{name!r} is not a file name")
    slashed = name.replace("\\", "/")
    spellings = [name, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))]
    paths = [folder / os.path.expanduser(spelling) for spelling in spellings]  # noqa: PTH111
    return next(filter(os.path.exists, paths), paths[0])
