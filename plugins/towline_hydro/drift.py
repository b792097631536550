"""The mean and slowly varying drift force of the waves, by Newman's approximation (1974).

It is taken in the form of Standing, Brendling and Wilson (1987), which lets the force change sign with frequency and
direction: |Σ a·√D⁺·exp(iθ)|² - |Σ a·√D⁻·exp(iθ)|², where D⁺ and D⁻ are the parts of the mean force above and below 0.
"""

import math

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_hydro.database import LEVEL
from towline_hydro.transfer import BLOCK, mean_period
from towline_hydro.wave_table import WaveTable, heading_cell, look_up
from towline_mechanics.geometry import ZERO
from towline_mechanics.matrices import lever
from towline_sea import Sea
from towline_sea.grids import cell_of

# The force is worked out this many times in the waves' mean period, and runs straight between.
SAMPLES_PER_PERIOD = 10


def drift_about(table: WaveTable, point: Array) -> WaveTable:
    """With its moment about this point, and not about its origin."""
    return table._replace(values=table.values @ lever(-point)[np.ix_(LEVEL, LEVEL)])


class Drift(towline.Unit):
    """A base for floating bodies. Its loads are planar: force ahead, force to port and moment in yaw."""

    wave_drift = towline.Switch("whether waves give a mean and slowly varying force", default=True)

    sea = towline.Field[Sea]()

    drift_force = towline.Output("N", "the waves' drift force ahead, to port and up", dims="axis", on_request=True)
    drift_moment = towline.Output("N m", "its moment, positive for a turn to port", on_request=True)

    drift_speeds = towline.State("m/s", dims="drift_speed")
    drift_headings = towline.State("deg", dims="drift_heading")
    drift_frequencies = towline.State("rad/s", dims="drift_frequency")
    drift_table = towline.State("1", dims=("drift_speed", "drift_heading", "drift_frequency", "axis"))
    drift_roots = towline.State("1", "six rows of √D, six of zeros, and the first again", dims=("drift_row", "wave"))
    drift_sums = towline.State("1", dims="drift_sum")
    drift_interval = towline.State("s")
    drift_due = towline.State("s")
    drift_aim = towline.State("1", "the load at that time", dims="axis")
    drift_rate = towline.State("1/s", dims="axis")
    drift_mean_share = towline.State("1", "1 if drift_load holds the mean force, and 0 if the unit adds that itself")

    def _set_up_drift(self, table: WaveTable | None, source: str = "", with_mean: bool = True) -> None:
        """Its moment is about the centre. With no ``table``, or with ``wave_drift`` off, there is no force.

        Without ``with_mean``, ``drift_load`` is only the part that varies about ``mean_drift``.
        """
        sea, self.drift_mean_share = self.sea, with_mean
        self.drift_table, self.drift_sums = np.zeros((0, 0, 0, 3)), np.zeros(BLOCK)
        self.drift_roots = np.zeros((18, len(sea.wave_amplitude)))
        if table and self._drifts():
            self.drift_speeds, self.drift_headings, self.drift_frequencies, self.drift_table = table
            self.drift_interval = mean_period(sea) / SAMPLES_PER_PERIOD
            self.note(f"the waves' drift force is from {source}")

    def _drifts(self) -> bool:
        return self.wave_drift and self.sea.has_waves()

    @towline.compiled
    def mean_drift(self, yaw: float, speed: float) -> Vector:
        """At this heading and speed through the water. Waves longer than the table's give none."""
        if not self.drift_table.size:
            return ZERO
        sea, roots, one, mean = self.sea, self.drift_roots, self.drift_sums, ZERO
        speed_cell = cell_of(speed, self.drift_speeds)
        for wave in range(roots.shape[1]):
            cell = heading_cell(180.0 - sea.wave_bearing[wave] - math.degrees(yaw), self.drift_headings)
            look_up(self.drift_table, speed_cell, cell, cell_of(sea.wave_frequency[wave], self.drift_frequencies), one)
            load = vector(one) * (sea.wave_frequency[wave] >= self.drift_frequencies[0] * 0.9999)
            mean += load * sea.wave_amplitude[wave] ** 2
            for row, value in enumerate((load.x, load.y, load.z, -load.x, -load.y, -load.z)):
                roots[row, wave] = roots[BLOCK + row, wave] = math.sqrt(max(value, 0.0))
        return mean

    @towline.compiled
    def start_drift(self, yaw: float, speed: float) -> None:
        """The steady state has the mean force."""
        self.drift_aim = self.mean_drift(yaw, speed) * self.drift_mean_share
        self.drift_rate, self.drift_due = ZERO, 0.0
        self.show_drift(0.0)

    @towline.compiled
    def follow_drift(self, place: Vector, velocity: Vector, yaw: float, speed: float, time: float, step: float) -> None:
        """Ready ``drift_load`` for a step that starts at this time and place. It varies as the waves grow."""
        if not self.drift_table.size:
            return
        if time + 0.5 * step > self.drift_due:
            sea, sums, now = self.sea, self.drift_sums, self.drift_load(time)
            interval = max(self.drift_interval, step)
            place, due = place + velocity * interval, time + interval
            aim = self.mean_drift(yaw, speed) * (self.drift_mean_share - sea.growth(due) ** 2)
            sea.wave_responses(self.drift_roots, place.x, place.y, due, sums)
            sea.wave_responses(self.drift_roots[6:], place.x, place.y, due, sums[6:])
            for row in range(6):
                sums[row] = sums[row] ** 2 + sums[6 + row] ** 2
            aim += vector(sums) - vector(sums[3:])
            self.drift_aim, self.drift_rate, self.drift_due = aim, (aim - now) / interval, due
        self.show_drift(time + step)

    @towline.compiled
    def drift_load(self, time: float) -> Vector:
        return vector(self.drift_aim) + vector(self.drift_rate) * (time - self.drift_due)

    @towline.compiled
    def show_drift(self, time: float) -> None:
        load = self.drift_load(time)
        self.drift_force, self.drift_moment = Vector(load.x, load.y, 0.0), load.z
