"""The keys that give a unit its hydrodynamic database, and the reading of the files that they name."""

from __future__ import annotations

import functools
import hashlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

import towline
from towline import Array
from towline_hydro import capytaine_files, wamit_files
from towline_hydro.database import LEVEL, Database, Springs, at_depth
from towline_hydro.files import check_points
from towline_hydro.wave_table import MIRRORED, WaveTable, is_one_sided, once_round
from towline_sea import Sea

T = TypeVar("T")

FEWEST_FREQUENCIES = 5
# Beyond any body's added mass or wave force in SI.
LARGEST = 1e20
# Of the added mass, for the coupling of a motion in the centre plane with one across it, in a body with like sides.
MOST_UNLIKE = 0.01
TO_RADIANS: dict[str, Callable[[Array], Array]] = {
    "period": lambda period: math.tau / period,
    "rad/s": lambda frequency: frequency,
    "Hz": lambda frequency: math.tau * frequency,
}
WAMIT_KEYS = ("forces", "stiffness", "drift", "length", "depth")


class DatabaseKeys(towline.Unit):
    """A base for units that take a hydrodynamic database."""

    hydrodynamics = towline.File(
        "added mass, damping and wave forces: a .nc of towline or Capytaine, or a WAMIT .1", default=None
    )
    hydrodynamics_origin = towline.Parameter(
        "m", "origin of the file's axes, in the unit's, if the file does not say", dims="axis", default=None
    )
    hydrodynamics_centre = towline.Parameter(
        "m", "point that the file turns about, in its own axes, if it does not say", dims="axis", default=None
    )
    hydrodynamics_forces = towline.File("WAMIT's .3 or .2 file, which goes with its .1; needed in waves", default=None)
    hydrodynamics_stiffness = towline.File("its .hst file", default=None)
    hydrodynamics_drift = towline.File("its .8 or .9 file", default=None)
    hydrodynamics_length = towline.Parameter("m", "its ULEN", default=None, above=0)
    hydrodynamics_depth = towline.Parameter("m", "the depth for which it was run; else deep", default=None, above=0)
    hydrodynamics_frequency = towline.Text("what its first column is", default="period", choices=list(TO_RADIANS))

    def _read_database(self, sea: Sea) -> Database | None:
        """For the sea's depth, or the nearest that the file has. Its tables go once round."""
        path, is_netcdf = self.hydrodynamics, self.hydrodynamics is not None and self.hydrodynamics.suffix != ".1"
        for key in (*WAMIT_KEYS, *("origin", "centre") * (path is None)):
            if getattr(self, f"hydrodynamics_{key}") is not None and (path is None or is_netcdf):
                problem = "needs the key hydrodynamics" if path is None else "goes with a WAMIT .1 file; leave it out"
                raise towline.InputError(problem, f"hydrodynamics_{key}")
        if path is None:
            return None
        if is_netcdf:
            found = _read("hydrodynamics", path, _capytaine, _digest(path), sea.density, sea.gravity)
        else:
            found = [self._read_wamit(path, sea)]
        centre = self._turning_centre(found[0].centre)
        database = at_depth(
            [_read("hydrodynamics", path, _tidied, each, centre) for each in found], sea.depth, sea.gravity
        )
        if sea.has_waves() and database.forces is None:
            if is_netcdf:
                raise towline.InputError("has no wave forces; solve the diffraction problems too", "hydrodynamics")
            raise towline.InputError("is missing; in waves, name WAMIT's .3 file", "hydrodynamics_forces")
        if self.hydrodynamics_origin is not None:
            return database._replace(origin=self.hydrodynamics_origin)
        return database

    def _turning_centre(self, declared: Array) -> Array:
        stated = self.hydrodynamics_centre
        if np.isnan(declared).any():
            if stated is None:
                problem = "is missing, and the file has no rotation_center; state it"
                raise towline.InputError(problem, "hydrodynamics_centre")
            return stated
        if stated is not None and not np.allclose(stated, declared):
            raise towline.InputError(f"differs from the file's {declared}; leave it out", "hydrodynamics_centre")
        return declared

    def _read_wamit(self, path: Path, sea: Sea) -> Database:
        if self.hydrodynamics_length is None:
            raise towline.InputError(
                "is missing; give the ULEN by which WAMIT scaled the files", "hydrodynamics_length"
            )
        to_radians = TO_RADIANS[self.hydrodynamics_frequency]
        scales = wamit_files.Scales(self.hydrodynamics_length, sea.density, sea.gravity, to_radians)

        def companion(name: str, read: Callable[[Path, wamit_files.Scales], T]) -> T | None:
            file = getattr(self, f"hydrodynamics_{name}")
            return _read(f"hydrodynamics_{name}", file, read, scales) if file else None

        stiffness = companion("stiffness", wamit_files.read_stiffness)
        return Database(
            *_read("hydrodynamics", path, wamit_files.read_radiation, scales),
            companion("forces", wamit_files.read_forces),
            companion("drift", wamit_files.read_drift),
            None if stiffness is None else Springs(stiffness, None),
            np.zeros(3) if self.hydrodynamics_centre is None else self.hydrodynamics_centre,
            self.hydrodynamics_depth,
        )


def _read(key: str, path: Path, read: Callable[..., T], *arguments: object) -> T:
    try:
        with np.errstate(all="ignore"):
            return read(path, *arguments)
    except towline.InputError as error:
        raise towline.InputError(f"cannot be read: {path} {error}", key) from None


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@functools.lru_cache(maxsize=4)
def _capytaine(path: Path, digest: bytes, density: float, gravity: float) -> list[Database]:
    """Kept by the file's digest, since every case of a sweep asks again."""
    if path.suffix.lower() != ".nc":
        raise towline.InputError("must be a .nc of towline or Capytaine, or WAMIT's .1; a table of RAOs is no database")
    return capytaine_files.read_databases(path, density, gravity)


def _tidied(path: Path, database: Database, centre: Array) -> Database:
    frequencies = database.frequencies
    if len(frequencies) < FEWEST_FREQUENCIES or not (np.diff(frequencies) > 0).all():
        raise towline.InputError(f"needs added mass and damping at {FEWEST_FREQUENCIES} or more different frequencies")
    if not 0 < np.abs(database.added_mass).max() < LARGEST:
        raise towline.InputError("has an added mass that is all zero, or that no body can have")
    may_mirror = abs(centre[1]) < 0.01
    sizes = np.sqrt(np.abs(np.diagonal(database.added_mass, axis1=1, axis2=2)).max(axis=0))
    couplings = np.abs(database.added_mass).max(axis=0)[np.outer(MIRRORED, MIRRORED) < 0]
    is_alike = (couplings <= MOST_UNLIKE * np.outer(sizes, sizes)[np.outer(MIRRORED, MIRRORED) < 0]).all()
    if may_mirror and is_alike and database.forces and is_one_sided(database.forces.headings % 360):
        database = _symmetric(database, database.forces)
    return database._replace(
        centre=centre,
        forces=database.forces and _closed(database.forces, may_mirror, MIRRORED),
        drift=database.drift and _closed(database.drift, may_mirror, MIRRORED[LEVEL]),
    )


def _symmetric(database: Database, forces: WaveTable) -> Database:
    """A body that is alike on both sides has only the panel method's noise where symmetry gives zero."""
    is_abeam = (np.round(forces.headings, 3) % 180 > 0)[:, None, None]
    return database._replace(
        added_mass=database.added_mass * (np.outer(MIRRORED, MIRRORED) > 0),
        forces=forces._replace(values=forces.values * (is_abeam | (MIRRORED > 0))),
    )


def _closed(table: WaveTable, may_mirror: bool, signs: Array) -> WaveTable:
    """Without the frequencies that have no values, such as the limits, and with headings that go once round."""
    kept = (
        (table.frequencies > 0) & (table.frequencies < LARGEST) & (np.abs(table.values) < LARGEST).all(axis=(0, 1, 3))
    )
    if kept.sum() < 2 or not np.isfinite([*table.headings, *table.speeds]).all():
        raise towline.InputError("needs wave forces at two frequencies or more, for all its headings and speeds")
    headings, first = np.unique(np.round(table.headings % 360, 3) % 360, return_index=True)
    check_points(len(table.speeds) * len(headings) * int(kept.sum()))
    headings, values = once_round(headings, table.values[:, first][:, :, kept], may_mirror, signs)
    return WaveTable(table.speeds, headings, table.frequencies[kept], values)
