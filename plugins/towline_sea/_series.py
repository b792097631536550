"""Level, current, wind and wave heights that follow time series."""

from typing import Any

import numpy as np

import towline
from towline import Array, vector
from towline_sea._water import coming_from
from towline_sea._wave_systems import IRREGULAR, LEAST_HEIGHT, SWELL
from towline_sea._waves import Waves
from towline_sea._wind import Wind
from towline_sea.grids import cell_of

# Each channel's table and column. All channels share one rising list of times, so a step looks up only once.
_CHANNELS = (
    ("level_series", "level"),
    ("current_series", "current_speed"),
    ("current_series", "current_from"),
    ("wind_series", "wind_speed"),
    ("wind_series", "wind_from"),
    ("wave_series", "significant_height"),
    ("swell_series", "swell_height"),
)
LEVEL, CURRENT_SPEED, CURRENT_FROM, WIND_SPEED, WIND_FROM, WAVE_HEIGHT, SWELL_HEIGHT = range(len(_CHANNELS))
_RIVALS = {"current_series": ("current_speed", "current_from"), "wind_series": ("beaufort", "wind_speed", "wind_from")}
# Logs mark a missing value with 99, 999 or the like. No speed in m/s, height or level in m is as large.
_MISSING = 99.0
MOST_TIMES = 500_000


class Series(Wind, Waves):
    has_series = towline.State("1")
    follows_wind = towline.State("1")
    follows_current = towline.State("1")
    series_time = towline.State("s", "the times of all tables", dims="moment")
    series_value = towline.State("1", "just after each time", dims=("moment", "channel"))
    series_rate = towline.State("1/s", "until the next time", dims=("moment", "channel"))
    series_now = towline.State("1", dims="channel")
    series_end = towline.State("s", "where the shortest table ends")

    past_series = towline.Caution("the run outlasts a time series of the sea, so its last value holds; lengthen it")
    against_series = towline.Caution(
        "an event has changed a wind or current that follows a series, and adds to it; change the series instead"
    )

    def _set_up_series(self) -> None:
        tables = {key: getattr(self, key) for key, _ in _CHANNELS if getattr(self, key)}
        for key, table in tables.items():
            self._check_series(key, table)
        times = np.unique(np.concatenate([[], *(table.time for table in tables.values())]))
        if len(times) > MOST_TIMES:
            problem = f"brings the sea's series to {len(times):,} times, over the limit of {MOST_TIMES:,}; thin it out"
            raise towline.InputError(problem, max(tables, key=lambda key: len(tables[key].time)))
        values, rates = np.zeros((2, len(times), len(_CHANNELS)))
        for channel, (key, column) in enumerate(_CHANNELS):
            if key in tables:
                start, change = self._segments(key, column)
                values[:, channel], rates[:, channel] = _resampled(tables[key].time, start, change, times)
        for system, channel in ((IRREGULAR, WAVE_HEIGHT), (SWELL, SWELL_HEIGHT)):
            # A series that is 0 throughout gives a system without components, which stays as it is.
            if _CHANNELS[channel][0] in tables and self.system_height[system]:
                values[:, channel] += LEAST_HEIGHT
            else:
                values[:, channel] = self.system_height[system]
        self.has_series, self.series_now = bool(tables), np.zeros(len(_CHANNELS))
        self.follows_wind, self.follows_current = "wind_series" in tables, "current_series" in tables
        self.series_time, self.series_value, self.series_rate = times, values, rates
        # Times add up from steps, so the last may be a rounding error late.
        self.series_end = min((table.time[-1] for table in tables.values()), default=0.0) + 1e-6
        if self.level_series:
            self._extend_levels(self._during_run(self.level_series.time, self.level_series.level))
        if self.current_series:
            turning = np.radians(rates[:, CURRENT_FROM]) * self.current_series.current_speed.max()
            self.greatest_current_rate += np.hypot(rates[:, CURRENT_SPEED], turning).max()

    def _check_series(self, key: str, table: Any) -> None:
        for rival in _RIVALS.get(key, ()):
            if getattr(self, rival) or (rival == "beaufort" and self.beaufort is not None):
                raise towline.InputError(f"and {key} both set the {key.partition('_')[0]}; give one of them", rival)
        for column in (column for owner, column in _CHANNELS if owner == key):
            values, is_bearing = getattr(table, column), column.endswith("_from")
            is_bad = (values < -360) | (values > 720) if is_bearing else np.abs(values) >= _MISSING
            if not is_bearing and column != "level":
                is_bad |= values < 0
            for row in np.flatnonzero(is_bad)[:1]:
                problem = f"has a {column} of {values[row]:g} at {table.time[row]:.12g} s, which cannot be"
                raise towline.InputError(f"{problem}; if it marks a missing value, delete the row", key)
        if table.time[0] > 0:
            self.warn(f"{key} starts at {table.time[0]:.12g} s, but the run at 0; its first value holds until then")

    def _extend_levels(self, levels: Array) -> None:
        self.lowest_level += levels.min()
        self.highest_level += levels.max()
        if self.lowest_level <= -self.depth:
            problem = f"leaves the bed dry: the level falls to {self.lowest_level:g} m in {self.depth:g} m of water"
            raise towline.InputError(problem, "level_series")

    def _segments(self, key: str, column: str) -> tuple[Array, Array]:
        """A column's value just after each row, and its change up to the next."""
        table = getattr(self, key)
        values = getattr(table, column)
        if not column.endswith("_from"):
            return values[:-1], np.diff(values)
        # The direction of a calm means nothing, so the row next to it lends its own.
        is_calm = getattr(table, column.replace("_from", "_speed")) == 0
        start = np.where(is_calm[:-1], values[1:], values[:-1])
        turn = np.where(is_calm[1:], 0.0, (values[1:] - start + 180) % 360 - 180)
        in_run = (table.time[1:] > 0) & (table.time[:-1] < self.timing.duration)
        for row in np.flatnonzero(in_run & (np.abs(turn) > 180 - 1e-6))[:1]:
            self.warn(
                f"{key} turns by 180 deg after {table.time[row]:.12g} s, so neither way round is the short one; "
                "add a row between, with a speed of 0 if it reverses"
            )
        return start, turn

    @towline.compiled
    def follow_series(self, time: float) -> None:
        """Add the series to what ``follow_tide`` left. It has few branches, since each costs time to compile."""
        times, now, rates = self.series_time, self.series_now, self.series_rate
        row, after, share = cell_of(time, times)
        since = share * (times[after] - times[row])
        for channel in range(len(now)):
            now[channel] = self.series_value[row, channel] + rates[row, channel] * since
        self.past_series = time > self.series_end
        wind_is_set = (self.wind_speed != 0.0) | (self.wind_from != 0.0)
        current_is_set = (self.current_speed != 0.0) | (self.current_from != 0.0)
        self.against_series = self.follows_wind * wind_is_set + self.follows_current * current_is_set > 0.0

        self.level += now[LEVEL]
        self.level_rate += rates[row, LEVEL] * ((times[row] <= time) & (time <= times[after]))
        self.current = vector(self.current) + coming_from(now[CURRENT_FROM]) * now[CURRENT_SPEED]
        self.series_wind_speed, self.series_wind_from = now[WIND_SPEED], now[WIND_FROM]
        self.system_height[IRREGULAR], self.system_height[SWELL] = now[WAVE_HEIGHT], now[SWELL_HEIGHT]
        if len(self.system_of):
            self.scale_waves()


def _resampled(time: Array, start: Array, change: Array, times: Array) -> tuple[Array, Array]:
    """The value and the rate just after each of ``times``, which include ``time``. Beyond its ends the value holds."""
    row = np.clip(np.searchsorted(time, times, "right") - 1, 0, len(start) - 1)
    rate = change[row] / np.diff(time)[row]
    value = start[row] + rate * (np.clip(times, time[0], time[-1]) - time[row])
    return value, np.where((times >= time[0]) & (times < time[-1]), rate, 0.0)
