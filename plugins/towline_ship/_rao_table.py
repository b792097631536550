"""RAOs from any file, in one set of conventions and on one grid."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

import towline
from towline import Array
from towline_hydro.files import MAX_FILE_BYTES
from towline_hydro.impedance import Complex
from towline_hydro.spacing import spacing_warning, with_more_rows
from towline_hydro.wave_table import once_round
from towline_mechanics.matrices import ROLL
from towline_sea import Sea
from towline_ship._loading import Condition
from towline_ship._rao_conventions import AXES, CHOICES, Conventions, converted
from towline_ship._rao_diagnosis import long_wave_warning
from towline_ship._rao_files import netcdf, orcaflex, shipx, table, wamit
from towline_ship._rao_files.foreign import recognised
from towline_ship._rao_files.listing import ON_PLANE, Listing
from towline_ship._rao_fit import depth_warning, loading_warning
from towline_ship._rao_grid import on_grid, with_values
from towline_ship._rao_long_waves import Verdict, at_the_ends, verdict_on

# In m and rad for a metre of wave. The angle moves a point 50 m away as far.
NEGLIGIBLE = np.repeat([0.01, 2e-4], 3)
# A motion counts as no smaller than this share of the waves' own height or slope.
SMALL_MOTION = 0.25
UNSTATED = "from-file"
FORMATS = {".4": "wamit", ".yml": "orcaflex", ".yaml": "orcaflex", ".nc": "capytaine", ".re1": "shipx"}
READERS = {"table": table.read, "wamit": wamit.read, "capytaine": netcdf.read, "shipx": shipx.read}


def _convention(key: str, doc: str) -> towline.Text:
    choices = CHOICES.get(key, ["table", *dict.fromkeys(FORMATS.values())])
    return towline.Text(doc, default=UNSTATED, choices=[UNSTATED, *choices])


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

    rao_file = towline.File(
        "RAOs: a table, WAMIT .4, OrcaFlex .yml, Capytaine .nc or ShipX .re1; needed in waves", default=None
    )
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
        # What overflows is refused once it is on the grid.
        with np.errstate(all="ignore"):
            try:
                listing = self._listed(path, kind)
                conventions = self._conventions(listing)
                raos, notes = self._standardised(listing, conventions, sea.gravity)
            except towline.InputError as error:
                if error.key:
                    raise
                problem = str(error).removeprefix(str(path)).lstrip(": ")
                raise towline.InputError(f"cannot be read: {path}: {problem}", "rao_file") from None
            warnings: list[str | None] = [*listing.doubts, *notes]
            # In calm water the table is not used, so it need not fit.
            if sea.has_waves():
                warnings += self._misfits(listing, conventions, sea, condition)
                finer = with_more_rows(*raos[:4], NEGLIGIBLE)
                slopes = np.clip(sea.wave_frequency, *raos.frequencies[[0, -1]]) ** 2 / sea.gravity
                small = SMALL_MOTION * np.repeat([np.ones_like(slopes), slopes], ROLL, axis=0).T
                warnings.append(spacing_warning(finer, sea, *self._course(raos), small))
                speeds, headings, frequencies = finer.values
                raos = RaoTable(speeds, headings, frequencies, finer.response, raos.centre, raos.phase_origin)
        for warning in filter(None, warnings):
            self.warn(f"{path.name} {warning}")
        return raos

    def _course(self, raos: RaoTable) -> tuple[float, list[float]]:
        """The compass heading at the start, which every ship has as a key, and the speeds that it may have."""
        return getattr(self, "heading", 0.0), raos.speeds.tolist()

    def _listed(self, path: Path, kind: str) -> Listing:
        """With the speed and the centre that the scenario gives, if the file has none."""
        if path.stat().st_size > MAX_FILE_BYTES:
            raise towline.InputError(f"is larger than the limit of {MAX_FILE_BYTES >> 20} MiB; thin it out")
        listing = _listing(path, hashlib.sha256(path.read_bytes()).digest(), kind, self.rao_entry)
        if not (listing.frequency >= 0).all():
            raise towline.InputError("has a frequency or period that is below 0, or is no number")
        if listing.speed is not None and self.rao_speed is not None:
            raise towline.InputError("is given, but rao_file has speeds of its own; leave it out", "rao_speed")
        speed = np.full(len(listing.heading), self.rao_speed or 0.0) if listing.speed is None else listing.speed
        return dataclasses.replace(listing, speed=speed, centre=self._centre(listing))

    def _conventions(self, listing: Listing) -> Conventions:
        stated = {key: self._stated(listing, key, "ahead-port-up" * (key == "rao_axes")) for key in CHOICES}
        if stated["rao_rotation"] == "rad/ULEN" and self.rao_length is None:
            raise towline.InputError("is missing; give the ULEN by which WAMIT scaled the rotations", "rao_length")
        return Conventions(**stated, rao_length=self.rao_length)

    def _stated(self, listing: Listing, key: str, otherwise: str = "") -> str:
        stated, declared = getattr(self, key), listing.declared.get(key)
        if declared and stated not in (UNSTATED, declared):
            raise towline.InputError(f'is "{stated}", but rao_file declares "{declared}"; leave it out', key)
        if not (convention := declared or (otherwise if stated == UNSTATED else stated)):
            choices = " or ".join(f'"{choice}"' for choice in CHOICES[key])
            raise towline.InputError(f"is missing, and rao_file does not declare it; state {choices}", key)
        return convention

    def _origin(self) -> Array:
        return np.zeros(3) if self.rao_origin is None else self.rao_origin

    def _standardised(
        self, listing: Listing, conventions: Conventions, gravity: float
    ) -> tuple[RaoTable, tuple[str, ...]]:
        """The table, and notes on what was left out of it."""
        rows, notes = with_values(converted(listing, conventions, gravity), listing.may_be_ragged)
        speeds, headings, frequencies, grid = on_grid(*rows[:4], listing.may_be_ragged)
        centre, phase_origin = self._origin() + rows.centre, self._origin() + rows.phase_origin
        may_mirror = listing.may_mirror and max(abs(centre[1]), abs(phase_origin[1])) <= ON_PLANE
        headings, grid = once_round(headings, grid, may_mirror)
        return RaoTable(speeds, headings, frequencies, grid, centre, phase_origin), notes

    def _misfits(
        self, listing: Listing, conventions: Conventions, sea: Sea, condition: Condition | None
    ) -> list[str | None]:
        """The warnings for a table that no free ship can have, or that was made for another case."""
        basis, ends = listing.basis, at_the_ends(listing)
        size = (basis.length, basis.draught) if basis.length and basis.draught else None
        if condition and not size:
            size = condition.hull.length, condition.upright.volume / condition.upright.waterplane_area

        @functools.cache
        def judge(reading: Conventions) -> Verdict:
            return verdict_on(converted(ends, reading, sea.gravity), sea.gravity, basis.depth, size)

        warnings = [long_wave_warning(judge, conventions, listing.declared)]
        if condition and self.rao_origin is not None:
            centre = basis.centre_of_gravity
            placed = None if centre is None else self.rao_origin + AXES[conventions.rao_axes] * centre
            warnings.append(loading_warning(basis, condition, self.rao_origin, placed))
        return [*warnings, depth_warning(basis, judge(conventions).depths, sea, condition)]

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
    try:
        return orcaflex.read(path, entry) if kind == "orcaflex" else READERS[kind](path)
    except towline.InputError:
        if other := recognised(path, kind):
            raise towline.InputError(other) from None
        raise
