"""Another program's text, of which only the ASCII matters."""

import codecs

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decoded(content: bytes) -> str:
    """Even after an editor has saved it again, in whatever encoding."""
    unmarked = "utf-8" if 0 not in content[:2] else "utf-16-be" if content[0] == 0 else "utf-16-le"
    text = content.decode(next((_MARKS[mark] for mark in _MARKS if content.startswith(mark)), unmarked), "replace")
    return text.lstrip("\ufeff").rstrip("\x1a\0")
