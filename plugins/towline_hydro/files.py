"""What the readers of other programs' hydrodynamic results share."""

from __future__ import annotations

from pathlib import Path

import towline
from towline_sea.decoding import decoded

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
    return decoded(path.read_bytes())
