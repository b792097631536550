"""Limits on a scenario's size and nesting. They lie far above real use, and bound the time and memory of reading."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from towline._errors import InputError, shown
from towline._files.sheets import MAX_ROWS
from towline._files.text import UNREADABLE

MAX_EXTENDS = 32
MAX_NESTING = 32
MAX_TEXT = 10_000
MAX_TABLES = 100_000
MAX_UNITS = 10_000
MAX_HELD_NUMBERS = 10**8
MAX_RECORDED_VALUES = 2 * 10**9

TOO_DEEP = f"nests deeper than the limit of {MAX_NESTING} levels; flatten it"
# Surrogates stand for the bytes of a command line that are not text.
_NO_TEXT = re.compile(f"[\0\ud800-\udfff{UNREADABLE}]")


def check_extent(tables: Mapping[str, Any], file: str) -> None:
    """Raises InputError for any key, text, list or table past its limit."""
    count = 0

    def check(value: object, key: str, depth: int) -> None:
        nonlocal count
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP, ".".join(key.split(".")[:3]), file)
        if isinstance(value, str):
            _check_text(value, key, file)
        elif isinstance(value, Mapping):
            if (count := count + 1) > MAX_TABLES:
                raise InputError(f"has more than the limit of {MAX_TABLES:,} tables; split it", file=file)
            for name, item in value.items():
                _check_text(str(name), f"the key {shown(name)}", file)
                check(item, f"{key}.{name}" if key else str(name), depth + 1 + str(name).count("."))
        elif isinstance(value, list | tuple | range):
            if value[MAX_ROWS : MAX_ROWS + 1]:
                raise InputError(f"has more than the limit of {MAX_ROWS:,} entries; shorten it", key, file)
            for place, item in enumerate(value, 1):
                if not isinstance(item, int | float):
                    check(item, f"{key}.{place}", depth + 1)

    check(tables, "", 0)


def _check_text(text: str, key: str, file: str) -> None:
    if len(text) > MAX_TEXT:
        raise InputError(f"is longer than the limit of {MAX_TEXT:,} characters; shorten it", key, file)
    if _NO_TEXT.search(text):
        raise InputError("holds characters that cannot be read; retype them, or save the file as UTF-8", key, file)
