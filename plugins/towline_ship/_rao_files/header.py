"""What a table's opening comments say of the ship and the water, as ``python -m towline_ship.raos`` writes them."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from towline_hydro.files import read_text
from towline_ship._rao_files.listing import Basis

# A spreadsheet may have saved the comments again, with quotes, other separators or decimal commas.
NUMBER = r"-?\d{1,12}(?:[.,]\d{1,20})?(?:e[-+]?\d\d?)?"
COMMENT = re.compile(r"^[ \t\",;]*#(.*)", re.MULTILINE)
HEAD = 20_000


def basis_of(path: Path) -> Basis:
    comments = "\n".join(COMMENT.findall("\n".join(read_text(path)[:HEAD].splitlines())))

    def numbers(pattern: str) -> list[float]:
        found = re.search(pattern.replace("NUMBER", f"({NUMBER})"), comments, re.IGNORECASE)
        return [float(text.replace(",", ".")) for text in re.findall(NUMBER, found[1], re.IGNORECASE)] if found else []

    def number(pattern: str) -> float | None:
        return next(iter(numbers(pattern)), None)

    tonnes, radii = (
        number(r"\bdraught\s.{0,40}\btrim\s.{0,40}?\sNUMBER\s+t\b"),
        numbers(r"\bgyration_radii\s*=\s*\[(.*?)\]"),
    )
    depth = number(r"(?<![\d.,])NUMBER\s+m\s+of\s+water\b")
    # Only such a table is known to have its origin at the centre of gravity, and to count trim by the stern.
    is_own = re.search(r"RAOs\s+computed\s+from\s.*\swith\s+Capytaine", comments, re.IGNORECASE)
    return Basis(
        depth=depth if depth and depth > 0 else math.inf if re.search(r"\bdeep\s+water\b", comments, re.I) else None,
        draught=number(r"\bdraught\s+NUMBER\s+m\b"),
        trim=number(r"\btrim\s+NUMBER\s+m\b") if is_own else None,
        mass=None if tonnes is None else 1e3 * tonnes,
        metacentric_height=number(r"\brao_metacentric_height\s*=\s*NUMBER"),
        gyration_radii=np.array(radii) if len(radii) == 3 else None,
        roll_damping=number(r"\broll_damping\s*=\s*NUMBER"),
        centre_of_gravity=np.zeros(3) if is_own else None,
    )
