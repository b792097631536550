"""TOML, with a hint for the slips that people make in it."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from towline._errors import InputError
from towline._files.text import UNREADABLE
from towline._scenario.limits import MAX_NESTING, TOO_DEEP

# tomllib takes time and memory in the square of a key's depth, so such a key is looked for before it is parsed.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{2 * MAX_NESTING}}}""")
_HINTS = {
    rf"{UNREADABLE}|[^\0-~]\\": "save the file as UTF-8, and write a path with / in place of \\",
    "[\u201c\u201d\u2018\u2019\u201e]": 'use straight quotes (")',
    "[\u00a0\u202f\u200b]": "retype its spaces, since one is a non-breaking or invisible space",
    r'"[^"]*\\': "write a path with / in place of \\",
    r"=\s*-?\d+,\d": "write a decimal point, not a comma",
    r"=\s*-?[\d.]+ *[^\W\deE]": 'put a quantity in quotes, like "5.5 kn"',
}


def parse_toml(text: str, file: str) -> dict[str, Any]:
    """Raises InputError, with the faulty line."""
    if _DEEP_KEY.search(text):
        raise InputError(TOO_DEEP, file=file)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(TOO_DEEP, file=file) from None
    except ValueError as error:
        raise InputError(f"is not valid TOML: {error}{_faulty_line(text, error)}", file=file) from None


def parse_value(text: str) -> object:
    """One TOML value if it reads as such, and else the text itself."""
    try:
        return parse_toml(f"value = {text}", "")["value"]
    except InputError:
        return text.strip()


def _faulty_line(text: str, error: Exception) -> str:
    if not (place := re.search(r"at line (\d+)", str(error))):
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip()[:500]
    hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), "mend that line")
    return f": {line[:80]}; {hint}"
