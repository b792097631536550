"""Text files as editors and spreadsheets really save them."""

from __future__ import annotations

import codecs
import locale
import logging
import re
from pathlib import Path

from towline._errors import InputError, shown, suggest

MAX_FILE_BYTES = 64 * 2**20
# It takes the place of letters in a code page that is not known. Whoever needs such a text refuses it.
UNREADABLE = "\N{REPLACEMENT CHARACTER}"

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are not UTF-8, as "surrogateescape" leaves them. In Asian code pages a letter may end in an ASCII byte.
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_WORD = re.compile(f"(?:{_STRAY.pattern}[@-~]?)+")
# Western words do not have so many accents in a row, nor these signs.
_NOT_WESTERN = re.compile(
    f"{_STRAY.pattern}{{4}}|[\udcc0-\udcff]{{3}}|[\udc81-\udc83\udc86-\udc89\udc8b\udc8d\udc8f\udc90\udc98\udc9b\udc9d]"
)


def read_bytes(path: Path, most: int = MAX_FILE_BYTES + 1) -> bytes:
    """The content of a user's file, or its start. Raises InputError, naming the file, if it cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it")
        # A pipe would wait for ever, and gives its content only once.
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file; save its content in one")
        with path.open("rb") as file:
            content = file.read(most)
    except FileNotFoundError:
        siblings = [sibling.name for sibling in path.parent.glob("*") if sibling.suffix == path.suffix]
        mend = suggest(path.name, siblings)
        mend = mend if mend.endswith("?") else "check its name and folder"
        raise InputError(f"{path} does not exist; {mend}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB; thin it out")
    return content


def read_text(path: Path) -> str:
    """The text of a user's file, with ``\\n`` line ends: UTF-8, -16 or -32, or else a Windows code page."""
    content = read_bytes(path)
    try:
        text = _decode(content, path)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is damaged {error.encoding} text; save it again as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as plain text in UTF-8")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _decode(content: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2:
        return content.decode("utf-16-le")
    if even.count(0) > len(even) / 2:
        return content.decode("utf-16-be")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        stray = error.start
    # A file does not say which code page it is in. Numbers are the same in all; only names could suffer.
    page = locale.getencoding() if locale.getencoding().startswith("cp") else "cp1252"
    if page == "cp1252":
        # What is UTF-8 stays so, for the file that had only a word pasted into it.
        text = _STRAY_WORD.sub(_western, content.decode(errors="surrogateescape"))
    else:
        text = content.decode(page, errors="replace")
    row = content.count(b"\n", 0, stray)
    line = text.split("\n", row + 1)[row].strip()
    logging.getLogger("towline").info(
        f"{path} is not UTF-8, so it is read in the Windows code page {page}, in which line {row + 1} is "
        f"{shown(line)}; if that is wrong, save it as UTF-8"
    )
    return text


def _western(word: re.Match[str]) -> str:
    if _NOT_WESTERN.search(word[0]):
        return _STRAY.sub(UNREADABLE, word[0])
    return word[0].encode(errors="surrogateescape").decode("cp1252")
