"""What the readers of other programs' hydrodynamic results share."""

from __future__ import annotations

import codecs
from pathlib import Path

import towline

MAX_FILE_BYTES = 64 * 2**20
# In a YAML or NetCDF file, once unpacked.
MAX_VALUES = 10**7
# Speeds times headings times frequencies.
MAX_POINTS = 500_000


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        problem = f"speeds, headings and frequencies make {count:,} combinations"
        raise towline.InputError(f"{problem}, over the limit of {MAX_POINTS:,}; thin them out")


def read_text(path: Path) -> str:
    """A program's output, even after an editor has saved it again. Only its ASCII matters."""
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    return data.decode(encoding, errors="replace").rstrip("\x1a\0")
