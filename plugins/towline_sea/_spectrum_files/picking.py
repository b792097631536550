"""Picking one time and one place from a dataset of spectra. The dimensions stay, with one entry each."""

import datetime
import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

import towline
from towline import Array

_TIMES = ("time", "valid_time", "waveTime", "ocean_time")
_LATITUDES, _LONGITUDES = ("lat", "latitude", "gpsLatitude"), ("lon", "longitude", "gpsLongitude")
_SITES = ("site", "station", "points", "nbstation")
# How far a record may be from what was asked for.
MOST_MINUTES, MOST_KILOMETRES = 30, 50
_EARTH_RADIUS_KM = 6371.0
_MOST_LISTED, _MOST_SEARCHED = 12, 60
MOST_PLACES = 10**7


class Choice(NamedTuple):
    """The keys ``spectrum_time`` and so on. Those that were not given are empty or None."""

    time: str
    latitude: float | None
    longitude: float | None
    site: int | None


def at_time(dataset: Any, text: str, warn: Callable[[str], None]) -> tuple[Any, str]:
    """The record nearest to a time, and some words that say which it is."""
    name = next((name for name in _TIMES if name in dataset.variables), None)
    if name is None:
        if text:
            warn("spectrum_time has no effect, since the file has no times")
        return dataset, ""
    times = np.atleast_1d(dataset[name].values)
    if times.dtype.kind != "M" or times.ndim > 1 or np.isnat(times).all():
        raise towline.InputError("it has no records with dates")
    known = np.flatnonzero(~np.isnat(times))
    times = times[known].astype("datetime64[ms]")
    nearest = 0
    if text:
        minutes = np.abs(times - _parsed(text)) / np.timedelta64(1, "m")
        nearest = int(minutes.argmin())
        if minutes[nearest] > MOST_MINUTES:
            problem = f"is over {MOST_MINUTES} minutes from any record; the nearest is {_shown(times[nearest])}"
            raise towline.InputError(f"{problem}, and the file has {_times(times)}", "spectrum_time")
    elif len(times) > 1:
        raise towline.InputError(f"is missing; the file has {_times(times)}", "spectrum_time")
    return dataset.isel({dim: [known[nearest]] for dim in dataset[name].dims}), f" of {_shown(times[nearest])}"


def in_utc(text: str) -> datetime.datetime:
    """An ISO 8601 time, which is in UTC unless it gives its offset. Raises ValueError if it is none."""
    moment = datetime.datetime.fromisoformat(text.upper().strip().removesuffix("UTC").strip())
    return moment.astimezone(datetime.UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _parsed(text: str) -> np.datetime64:
    try:
        return np.datetime64(in_utc(text), "ms")
    except (ValueError, OverflowError):
        problem = f'cannot be "{text[:60]}"; write it year first, like "2018-02-14 13:30"'
        raise towline.InputError(problem, "spectrum_time") from None


def _shown(time: np.datetime64) -> str:
    rounded = np.datetime_as_string(time + np.timedelta64(500, "ms"), "s")
    return str(rounded).replace("T", " ").removesuffix(":00")


def _times(times: Any) -> str:
    if len(times) > _MOST_LISTED:
        return f"{len(times):,} records from {_shown(times.min())} to {_shown(times.max())}"
    return ", ".join(map(_shown, np.sort(times)))


class _Places:
    """All the places of a dataset in one list, whether they are sites or the points of a grid."""

    def __init__(self, dataset: Any) -> None:
        import xarray

        latitude, longitude = (
            next((dataset[name] for name in names if name in dataset.variables), xarray.DataArray(np.nan))
            for names in (_LATITUDES, _LONGITUDES)
        )
        dims = dict.fromkeys([*latitude.dims, *longitude.dims, *(dim for dim in _SITES if dim in dataset.dims)])
        self._dataset, self._sizes = dataset, {dim: dataset.sizes[dim] for dim in dims}
        if np.prod(list(self._sizes.values()), dtype=float) > MOST_PLACES:
            raise towline.InputError(f"it has more places than the limit of {MOST_PLACES:,}; cut out what you need")
        self.latitude, self.longitude = (
            each.variable.set_dims(self._sizes).values.astype(float).ravel() for each in (latitude, longitude)
        )

    def record(self, place: int) -> Any:
        indices = np.unravel_index(place, tuple(self._sizes.values()))
        return self._dataset.isel({dim: [index] for dim, index in zip(self._sizes, indices, strict=True)})

    def name(self, place: int) -> str:
        position = f" (latitude {self.latitude[place]:.6g}, longitude {self.longitude[place]:.6g})"
        return f"site {place + 1}{position if np.isfinite(self.latitude[place]) else ''}"

    def names(self, places: Sequence[int]) -> str:
        return ", ".join(map(self.name, places))

    def __str__(self) -> str:
        count = len(self.latitude)
        if count <= _MOST_LISTED:
            return self.names(range(count))
        if np.isnan(self.latitude).all():
            return f"{count:,} sites"
        latitudes, longitudes = _values(self.latitude), _values(self.longitude)
        return f"{count:,} places, at the latitudes {latitudes} and the longitudes {longitudes}"

    def kilometres_from(self, latitude: float, longitude: float) -> Array:
        """By the haversine formula. A place without a position is infinitely far."""
        north, east = np.radians(self.latitude - latitude), np.radians(self.longitude - longitude)
        cosines = np.cos(np.radians(self.latitude)) * np.cos(np.radians(latitude))
        half_chord = np.sqrt(np.minimum(np.sin(north / 2) ** 2 + cosines * np.sin(east / 2) ** 2, 1))
        return np.asarray(np.nan_to_num(2 * _EARTH_RADIUS_KM * np.arcsin(half_chord), nan=np.inf))


def _values(degrees: Array) -> str:
    each = np.unique(degrees[np.isfinite(degrees)])
    return f"{each[0]:g} to {each[-1]:g}" if len(each) > _MOST_LISTED else ", ".join(f"{one:g}" for one in each)


def at_place(
    dataset: Any, choice: Choice, has_waves: Callable[[Any], bool], warn: Callable[[str], None]
) -> tuple[Any, str]:
    """The record at a site, or nearest to a position, and some words that say which it is."""
    places = _Places(dataset)
    count = len(places.latitude)
    if choice.latitude is not None and choice.longitude is not None and np.isfinite(places.latitude).any():
        key, distances = "spectrum_latitude", places.kilometres_from(choice.latitude, choice.longitude)
        place = int(distances.argmin())
        if distances[place] > MOST_KILOMETRES:
            raise towline.InputError(
                f"and spectrum_longitude are {distances[place]:,.0f} km from the nearest place, {places.name(place)}, "
                f"and may be {MOST_KILOMETRES} km at most; the file has {places}",
                key,
            )
    else:
        key, place = "spectrum_site", (choice.site or 1) - 1
        if place >= count:
            raise towline.InputError(f"is {choice.site}, but the file has {places}", key)
        if count > 1 and not choice.site:
            keys = "spectrum_latitude and spectrum_longitude, or spectrum_site"
            keys = keys if np.isfinite(places.latitude).any() else key
            raise towline.InputError(f"has several places, so pick one with {keys}; it has {places}", "spectrum_file")
        if choice.latitude is not None:
            warn("spectrum_latitude and spectrum_longitude have no effect, since the file gives no position")
    if count > 1 and not has_waves(places.record(place)):
        nearest = np.argsort(places.kilometres_from(places.latitude[place], places.longitude[place]), kind="stable")
        wet = list(itertools.islice((n for n in nearest[:_MOST_SEARCHED] if has_waves(places.record(n))), 4))
        mend = f"the nearest with waves are {places.names(wet)}" if wet else "nor has any place near it"
        raise towline.InputError(f"picks {places.name(place)}, which has no waves, as on land or in ice; {mend}", key)
    return places.record(place), f" at {places.name(place)}" * (count > 1)
