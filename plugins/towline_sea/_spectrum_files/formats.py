"""The formats that the library wavespectra reads.

It gives them all one convention: frequencies in Hz, directions that the waves come from, and densities in m²/Hz/deg.
"""

from __future__ import annotations

import functools
import json
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import towline
from towline_sea import _files
from towline_sea._measured import Spectrum, checked, direction_steps
from towline_sea._spectrum_files import picking
from towline_sea._spectrum_files.picking import Choice

# What marks each format, near the start of its text, and wavespectra's reader for it.
TEXT_FORMATS = {
    "ndbc": (r"^[ \t#]*YY(YY)?\s+MM\s+DD\s+hh\s", "read_ndbc_ascii"),
    "spotter": (r'\A\s*\{[\s\S]*"(spotterId|frequencyData)"|^.*Epoch Time.*varianceDensity', "read_spotter"),
    "swan": (r"\A\s*SWAN\s+\d", "read_swan"),
    "ww3": (r"\A\s*'WAVEWATCH III SPECTRA'", "read_ww3_station"),
    "octopus": (r"\A\s*Forecast valid for", "read_octopus"),
    "json": (r'\A\s*\{[\s\S]*"(coords|data_vars)"', "read_json"),
}
_MARKED_WITHIN = 20_000
MOST_BINS = 10**6
MOST_COORDINATES = 10**7


def format_of(text: str) -> str:
    """The format that the text has, or nothing."""
    start = text[:_MARKED_WITHIN]
    return next((name for name, (mark, _) in TEXT_FORMATS.items() if re.search(mark, start, re.M | re.I)), "")


def read_text(text: str, kind: str, name: str, choice: Choice, warn: Callable[[str], None]) -> Spectrum:
    reader = getattr(_files.library("wavespectra", f"the format {kind}"), TEXT_FORMATS[kind][1])
    text = _tidy_ndbc(text) if kind == "ndbc" else text.strip() + "\n"
    options = {"filetype": "json" if text.startswith("{") else "csv"} if kind == "spotter" else {}
    if options.get("filetype") == "json":
        with _files.parsing("spectra in the format spotter"):
            text = _tidy_spotter(text)
    with _files.saved(text) as copy, _files.parsing(f"spectra in the format {kind}"):
        dataset = reader(str(copy), **options)
        if kind == "octopus":
            # The file has energies and rounded directions. The reader has divided by the first step, not the true one.
            dataset["efth"] *= dataset.efth.spec.dd / direction_steps(np.unique(dataset["dir"] % 360)).mean()
        return _one_spectrum(dataset, lambda record: record, name, choice, warn)


def _tidy_spotter(text: str) -> str:
    """With its times in UTC. wavespectra takes those of "waves", drops their zone, and pairs the lists by place."""
    data = json.loads(text)["data"]
    if not data.get("frequencyData"):
        raise towline.InputError('it has no "frequencyData"; download it with the spectra included')
    times = [picking.in_utc(record["timestamp"]) for record in data["waves"]]
    own = [picking.in_utc(record["timestamp"]) for record in data["frequencyData"] if "timestamp" in record]
    # A spectrum may be stamped an hour before its summary.
    is_far = any(abs(one - other).total_seconds() > 3600 for one, other in zip(times, own, strict=False))
    if is_far or len(times) != len(data["frequencyData"]):
        raise towline.InputError('its "waves" and "frequencyData" are not of the same times; download it again')
    for record, time in zip(data["waves"], times, strict=True):
        record["timestamp"] = time.isoformat(timespec="milliseconds")
    return json.dumps({"data": data})


def _tidy_ndbc(text: str) -> str:
    """Without titles, comments and empty lines, and with the century that files before 1999 leave out."""
    header = re.search(TEXT_FORMATS["ndbc"][0], text, re.M | re.I)
    if not header:
        raise towline.InputError('it has no header that starts with "YY MM DD hh", as NDBC\'s spectra do')
    first, *lines = text[header.start() :].split("\n")
    headings = first.strip("# \t").split()
    headings[4:5] = [heading.lower() for heading in headings[4:5]]
    if len(headings) > 5 and headings[-1] != ">" and not re.fullmatch(r"\d*\.\d+", headings[5]):
        raise towline.InputError(f'its header has "{headings[5]}" for a frequency; take NDBC\'s spectral wave density')
    rows: list[list[str]] = []
    for number, cells in enumerate(map(str.split, lines), text.count("\n", 0, header.start()) + 2):
        if not cells or cells[0].startswith("#") or cells == first.split():
            continue
        # The header of a real-time file does not list its columns.
        wanted = len(headings) if headings[-1] != ">" else len(rows[0] if rows else cells)
        if len(cells) != wanted:
            raise towline.InputError(f"line {number} has {len(cells)} values, not {wanted}; mend it, or delete it")
        rows.append([cells[0] if len(cells[0]) > 2 else f"19{cells[0]}", *cells[1:]])
    # Its files of directions and of r1 and r2 look the same, but hold whole numbers.
    if not any("." in cell for row in rows for cell in row):
        raise towline.InputError("it holds no densities; take NDBC's spectral wave density, which has a w in its name")
    return "".join(" ".join(row) + "\n" for row in [headings, *rows])


def read_netcdf(path: Path, choice: Choice, warn: Callable[[str], None]) -> Spectrum:
    """The record is picked before it is converted, so a large file is never read whole."""
    import xarray

    wavespectra = _files.library("wavespectra", "a NetCDF file of spectra")
    with (
        _files.parsing("a NetCDF file of spectra"),
        xarray.open_dataset(path, engine="netcdf4", decode_timedelta=False, create_default_indexes=False) as file,
    ):
        if max(file.sizes.values(), default=0) > MOST_COORDINATES:
            raise towline.InputError(f"it has a dimension longer than the limit of {MOST_COORDINATES:,}")
        convert = _converter(wavespectra, file)
        return _one_spectrum(file, convert, path.name, choice, warn)


def _converter(wavespectra: Any, file: Any) -> Callable[[Any], Any]:
    if "d2fd" in file:
        _check_era5(file)
        return wavespectra.input.era5.from_era5  # type: ignore[no-any-return]
    if "spectral_wave_density" in file or "waveEnergyDensity" in file:
        return functools.partial(_from_ndbc, wavespectra)
    if "efth" in file and "freq" in file.dims:
        return lambda dataset: dataset
    if not {"efth", "density", "AC"} & set(file.data_vars):
        held = ", ".join(map(str, list(file.data_vars)[:20])) or "nothing"
        raise towline.InputError(f"it holds {held}, but no spectra of ERA5, NDBC, SWAN, WW3, WWM or wavespectra")
    return wavespectra.read_dataset  # type: ignore[no-any-return]


def _from_ndbc(wavespectra: Any, record: Any) -> Any:
    """A buoy gives no direction where it found no waves, and at times none at all."""
    has_directions = "mean_wave_dir" in record and bool(record["mean_wave_dir"].notnull().any())
    dataset = wavespectra.input.ndbc.from_ndbc(record, directional=has_directions)
    if has_directions:
        dataset["efth"] = dataset["efth"].where(wavespectra.input.ndbc.from_ndbc(record, False)["efth"] != 0, 0.0)
    return dataset


def _check_era5(file: Any) -> None:
    """ERA5 only numbers its bins, and wavespectra takes it that none is left out."""
    for name in (name for name in file["d2fd"].dims if name.startswith(("frequency", "direction"))):
        numbers = file[name].values if name in file.variables else np.arange(1, file.sizes[name] + 1)
        is_whole = name.startswith("frequency") or len(numbers) in (24, 36)
        if not (is_whole and np.array_equal(numbers, np.arange(1, len(numbers) + 1))):
            raise towline.InputError(f"it holds only some of ERA5's bins of {name}; download them all")


def _one_spectrum(
    dataset: Any, convert: Callable[[Any], Any], name: str, choice: Choice, warn: Callable[[str], None]
) -> Spectrum:
    def density_of(record: Any) -> Any:
        if (size := max(math.prod(variable.shape) for variable in record.variables.values())) > MOST_BINS:
            raise towline.InputError(f"one record of it has {size:,} values, over the limit of {MOST_BINS:,}")
        return convert(_indexed(record.compute().copy(deep=True)))["efth"].compute()

    record, when = picking.at_time(dataset, choice.time, warn)
    record, where = picking.at_place(record, choice, lambda record: bool((density_of(record) > 0).any()), warn)
    try:
        spectrum = _spectrum(density_of(record))
    except towline.InputError as error:
        raise towline.InputError(f"in the record{when}{where}, {error}") from None
    directions = "without directions, which waves_from gives" if spectrum.bearing is None else "with directions"
    _files.note(f"the sea is the record{when}{where} in {name}: Hs {spectrum.height:.2f} m, {directions}")
    return spectrum


def _indexed(record: Any) -> Any:
    return record.assign_coords({dim: (dim, record[dim].values) for dim in record.dims if dim in record.variables})


def _spectrum(efth: Any) -> Spectrum:
    import xarray

    efth = efth.squeeze([dim for dim in efth.dims if dim != "freq" and efth.sizes[dim] == 1], drop=True)
    for dim in set(efth.dims) - {"freq", "dir"}:
        raise towline.InputError(f'there are {efth.sizes[dim]} spectra along "{dim}"; save a file with one of them')
    efth = efth.sortby("freq").transpose("freq", ...)
    frequency, density = efth["freq"].values.astype(float), efth.values.astype(float)
    bearing = spread = None
    if "dir" in efth.dims:
        # Some files have both 0 and 360.
        bearing, columns = np.unique(efth["dir"].values.astype(float).round(3) % 360, return_index=True)
        steps = direction_steps(bearing)
        if not len(steps) or steps[-1] > 1.15 * steps[0]:  # WW3's text has only three digits, in radians.
            raise towline.InputError("the directions are not evenly spaced; interpolate them")
        spread = density[:, columns]
        density = spread.sum(axis=1) * steps.mean()
    # wavespectra's Hs includes an estimate of the tail beyond the last frequency.
    height = float(xarray.DataArray(density, {"freq": frequency}, name="efth").spec.hs())
    return checked(frequency, density, height)._replace(bearing=bearing, spread=spread)
