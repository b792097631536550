"""WAMIT's .4 file: period or frequency, heading, mode, modulus, phase, real part, imaginary part."""

from __future__ import annotations

from pathlib import Path

import numpy as np

import towline
from towline_hydro.wamit_files import by_wave, rows
from towline_mechanics.matrices import MOTIONS
from towline_ship._rao_files.foreign import WAMIT_FORCES
from towline_ship._rao_files.listing import ANTICLOCKWISE_FROM_ASTERN, Listing, absent_motions

# Its rotations are in radians, over the wave's amplitude in units of ULEN.
DECLARED = ANTICLOCKWISE_FROM_ASTERN | {"rao_phase": "lead", "rao_rotation": "rad/ULEN"}


def read(path: Path) -> Listing:
    if path.suffix.lower() in WAMIT_FORCES:
        raise towline.InputError("holds wave forces, not motions")
    headings, periods, response, listed = by_wave(rows(path, (7,), "the seven numbers of a WAMIT .4 file"))
    absent = [name for mode, name in enumerate(MOTIONS) if mode not in listed]
    return Listing(
        headings,
        periods,
        response,
        DECLARED,
        centre=np.zeros(3),
        heading_follows_axes=True,
        doubts=absent_motions(absent),
    )
