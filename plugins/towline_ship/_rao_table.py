"""RAOs from any file, in one set of conventions and on one grid."""

from __future__ import annotations

import functools
import hashlib
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

import towline
from towline import Array
from towline_mechanics.matrices import ROLL
from towline_sea import Sea
from towline_ship._loading import Condition
from towline_ship._rao_files import netcdf, orcaflex, table, wamit
from towline_ship._rao_files.listing import MAX_FILE_BYTES, ON_PLANE, Complex, Listing
from towline_ship._rao_grid import on_grid, once_round

UNSTATED = "from-file"
FORMATS = {".4": "wamit", ".yml": "orcaflex", ".yaml": "orcaflex", ".nc": "capytaine"}
# What turns a file's axes into x ahead, y to port and z up.
AXES = {"ahead-port-up": (1, 1, 1), "ahead-starboard-down": (1, -1, -1), "astern-starboard-up": (-1, -1, 1)}
CHOICES = {
    "rao_format": ["table", "wamit", "orcaflex", "capytaine"],
    "rao_phase": ["lead", "lag"],
    "rao_heading_zero": ["following", "head"],
    "rao_heading_90": ["from-starboard", "from-port"],
    "rao_frequency": ["rad/s", "Hz", "period"],
    "rao_rotation": ["deg/m", "rad/m", "slope"],
    "rao_axes": list(AXES),
}


def _convention(key: str, doc: str) -> towline.Text:
    return towline.Text(doc, default=UNSTATED, choices=[UNSTATED, *CHOICES[key]])


class RaoTable(NamedTuple):
    """The motion of ``centre``, in m and rad for a metre of amplitude, leading the wave at ``phase_origin``.

    A heading is the direction in which the waves travel, anticlockwise from the bow. Headings go once round.
    """

    speeds: Array
    headings: Array
    frequencies: Array
    response: Complex
    centre: Array
    phase_origin: Array

    def at_point(self, point: Array) -> Complex:
        """The response of another point of the ship."""
        rotation = self.response[..., ROLL:]
        return np.concatenate([self.response[..., :ROLL] + np.cross(rotation, point - self.centre), rotation], axis=-1)


class RaoFile(towline.Unit):
    """A base for units that read RAOs. A convention that the file does not declare must be stated."""

    rao_file = towline.File("RAOs: a table, WAMIT .4, OrcaFlex .yml or Capytaine .nc; needed in waves", default=None)
    rao_format = _convention("rao_format", "its format, if its name does not show it")
    rao_phase = _convention("rao_phase", "whether a positive phase leads or lags the crest")
    rao_heading_zero = _convention("rao_heading_zero", "the seas at heading 0")
    rao_heading_90 = _convention("rao_heading_90", "the side that the waves come from at heading 90")
    rao_frequency = _convention("rao_frequency", "how it gives the waves' own frequency")
    rao_rotation = _convention("rao_rotation", "unit of its rotations; slope is over the deep-water wave slope")
    rao_axes = _convention("rao_axes", "its axes, if they are not ahead, to port and up")
    rao_entry = towline.Text("the vessel type or draught to take, if an OrcaFlex file has several", default="")
    rao_length = towline.Parameter("m", "WAMIT's ULEN", default=None, above=0)
    rao_speed = towline.Parameter(
        "m/s", "speed for which a file without speeds holds; else 0", default=None, at_least=0
    )
    rao_origin = towline.Parameter("m", "origin of the file's axes, in ship axes", dims="axis", default=None)
    rao_centre = towline.Parameter(
        "m",
        "point whose motion it gives, in its own axes, if it does not say; else its origin",
        dims="axis",
        default=None,
    )

    def _read_raos(self, path: Path, sea: Sea, condition: Condition | None) -> RaoTable:
        kind = FORMATS.get(path.suffix.lower(), "table") if self.rao_format == UNSTATED else self.rao_format
        for key, meant_for in (("rao_entry", "orcaflex"), ("rao_length", "wamit")):
            if getattr(self, key) and kind != meant_for:
                raise towline.InputError(
                    f'is for the format "{meant_for}", but rao_file is "{kind}"; leave it out', key
                )
        try:
            if path.stat().st_size > MAX_FILE_BYTES:
                raise towline.InputError(f"is larger than the limit of {MAX_FILE_BYTES >> 20} MiB; thin it out")
            # What overflows is refused once it is on the grid.
            with np.errstate(all="ignore"):
                listing = _listing(path, hashlib.sha256(path.read_bytes()).digest(), kind, self.rao_entry)
                raos = self._standardised(listing, sea.gravity)
        except towline.InputError as error:
            if error.key:
                raise
            problem = str(error).removeprefix(str(path)).lstrip(": ")
            raise towline.InputError(f"cannot be read: {path}: {problem}", "rao_file") from None
        for doubt in listing.doubts:
            self.warn(f"{path.name} {doubt}")
        return raos

    def _stated(self, listing: Listing, key: str, otherwise: str = "") -> str:
        stated, declared = getattr(self, key), listing.declared.get(key)
        if declared and stated not in (UNSTATED, declared):
            raise towline.InputError(f'is "{stated}", but rao_file declares "{declared}"; leave it out', key)
        if not (convention := declared or (otherwise if stated == UNSTATED else stated)):
            choices = " or ".join(f'"{choice}"' for choice in CHOICES[key])
            raise towline.InputError(f"is missing, and rao_file does not declare it; state {choices}", key)
        return convention

    def _standardised(self, listing: Listing, gravity: float) -> RaoTable:
        if not (listing.frequency >= 0).all():
            raise towline.InputError("has a frequency or period that is below 0, or is no number")
        ways = {"rad/s": listing.frequency, "Hz": math.tau * listing.frequency, "period": math.tau / listing.frequency}
        frequency = ways[self._stated(listing, "rao_frequency")]
        # The limits of zero and infinite frequency are often listed, and often without values.
        kept = np.isfinite(frequency) & ((frequency > 0) | np.isfinite(listing.response).all(axis=1))
        frequency, response = frequency[kept], listing.response[kept]
        if self._stated(listing, "rao_phase") == "lag":
            response = response.conj()
        response[:, ROLL:] *= self._radians_per_metre(self._stated(listing, "rao_rotation"), frequency, gravity)
        signs = np.array(AXES[self._stated(listing, "rao_axes", "ahead-port-up")])
        heading = self._headings(listing, signs)[kept]
        if listing.speed is not None and self.rao_speed is not None:
            raise towline.InputError("is given, but rao_file has speeds of its own; leave it out", "rao_speed")
        speed = np.full(len(heading), self.rao_speed or 0.0) if listing.speed is None else listing.speed[kept]
        speeds, headings, frequencies, grid = on_grid(speed, heading, frequency, response, listing.may_be_ragged)
        origin = np.zeros(3) if self.rao_origin is None else self.rao_origin
        centre, phase_origin = (origin + signs * point for point in (self._centre(listing), listing.phase_origin))
        may_mirror = listing.may_mirror and max(abs(centre[1]), abs(phase_origin[1])) <= ON_PLANE
        headings, grid = once_round(headings, grid * np.tile(signs, 2), may_mirror)
        return RaoTable(speeds, headings, frequencies, grid, centre, phase_origin)

    def _radians_per_metre(self, unit: str, frequency: Array, gravity: float) -> Array | float:
        if unit == "slope":
            return frequency[:, None] ** 2 / gravity
        if unit != "rad/ULEN":
            return {"deg/m": math.pi / 180, "rad/m": 1.0}[unit]
        if self.rao_length is None:
            raise towline.InputError("is missing; give the ULEN by which WAMIT scaled the rotations", "rao_length")
        return 1 / self.rao_length

    def _headings(self, listing: Listing, signs: Array) -> Array:
        zero, side = (self._stated(listing, key) for key in ("rao_heading_zero", "rao_heading_90"))
        turned = listing.heading if zero == "following" else 180 - listing.heading
        heading = turned if side == "from-starboard" else -turned
        if listing.heading_follows_axes:
            heading = signs[1] * (heading if signs[0] > 0 else 180 - heading)
        return heading

    def _centre(self, listing: Listing) -> Array:
        if listing.centre is not None and np.isfinite(listing.centre).all():
            if self.rao_centre is not None and not np.allclose(self.rao_centre, listing.centre):
                raise towline.InputError(f"differs from the {listing.centre} of rao_file; leave it out", "rao_centre")
            return listing.centre
        if listing.centre is not None and self.rao_centre is None:
            raise towline.InputError("is missing, and rao_file has no rotation_center; state it", "rao_centre")
        return np.zeros(3) if self.rao_centre is None else self.rao_centre


@functools.lru_cache(maxsize=4)
def _listing(path: Path, digest: bytes, kind: str, entry: str) -> Listing:
    """Kept by the file's digest, since every case of a sweep asks again."""
    if kind == "orcaflex":
        return orcaflex.read(path, entry)
    return {"table": table.read, "wamit": wamit.read, "capytaine": netcdf.read}[kind](path)
