"""Regular and irregular waves, as a sum of linear components."""

import math

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_sea import _spectra, _sums
from towline_sea._water import coming_from
from towline_sea._wave_systems import WaveSystem, WaveSystems

# The waves' motion is tabulated at this many levels, which lie closer together near the surface.
LEVELS = 65
# At each level the shortest waves are left out, if each has under this share of the greatest speed there.
FAINT = 1e-4
# No trough is this many times Hs deep. It is six standard deviations.
DEEPEST_TROUGH = 1.5
# The columns of system_shape. The first three are means over the energy: of ω², and of where the waves come from.
MEAN_SQUARE, NORTH, EAST, PEAK_PERIOD, PEAK_DENSITY = range(5)


def _shape_of(system: WaveSystem) -> list[float]:
    amplitude, frequency, bearing, _ = system.components
    share = amplitude**2 / (amplitude @ amplitude)
    means = np.array([frequency**2, np.cos(np.radians(bearing)), np.sin(np.radians(bearing))]) @ share
    return [*means, system.peak_period, system.peak_density]


class Waves(WaveSystems):
    hs = towline.Output("m", "significant height of all the waves, 4·√m0, without the ease-in", on_request=True)
    tp = towline.Output("s", "period of the highest peak in their spectrum; 0 in a calm", on_request=True)
    tz = towline.Output("s", "their mean zero-crossing period, from m0 and m2; 0 in a calm", on_request=True)
    mean_waves_from = towline.Output("deg", "mean compass direction that they come from", on_request=True, held=True)

    wave_count = towline.State("1")
    wave_amplitude = towline.State("m", "of each component", dims="wave")
    wave_frequency = towline.State("rad/s", "as seen by one who drifts with the current", dims="wave")
    wave_bearing = towline.State("deg", "compass direction that it comes from", dims="wave")
    waves = towline.State("1", "the components, laid out for summing", dims=("wave_row", "wave"))
    orbit_speed = towline.State("m/s", "level and vertical", dims=("wave_level", "wave_sense", "wave"))
    felt_waves = towline.State("1", "how many of the components reach each level", dims="wave_level")
    drift = towline.State("m", "how far the current has carried the waves", dims="axis")
    drift_time = towline.State("s", "when that was")

    system_height = towline.State("m", "the present Hs of the irregular sea, regular wave and swell", dims="system")
    system_shape = towline.State("1", "what sums each of them up, whatever its height", dims=("system", "figure"))
    # These are empty unless a height follows a series.
    system_of = towline.State("1", "the system that each component belongs to", dims="scaled_wave")
    unit_amplitude = towline.State("1", "its amplitude over that system's Hs", dims="scaled_wave")
    unit_orbit_speed = towline.State("1/s", "over its amplitude", dims=("wave_level", "wave_sense", "scaled_wave"))

    def _set_up_waves(self) -> None:
        systems = self._systems()
        amplitude, frequency, bearing, phase = np.concatenate([system.components for system in systems], axis=1)
        self.wave_amplitude, self.wave_frequency, self.wave_bearing = amplitude, frequency, bearing
        self.wave_count = len(amplitude)
        number = _spectra.wave_number(frequency, self.depth, self.gravity)
        toward = np.array([list(coming_from(bearing))[:2] for bearing in self.wave_bearing]).reshape(-1, 2).T
        self.waves = np.array([amplitude, frequency / math.tau, *(toward * number / math.tau), phase, *toward])
        radii = _spectra.orbit_radii(number, self.depth * np.linspace(0, 1, LEVELS) ** 4, self.depth)
        self.orbit_speed = amplitude * frequency * radii
        self.felt_waves = np.full(LEVELS, len(amplitude))
        if len(amplitude) and not (self.wave_series or self.swell_series):
            is_felt = self.orbit_speed[:, 0] >= FAINT * self.orbit_speed[:, 0].max(axis=1, keepdims=True)
            # The processor takes the terms in blocks, and is slow with what is left over.
            self.felt_waves = np.minimum(
                -(-(len(amplitude) - is_felt[:, ::-1].argmax(axis=1)) // 8) * 8, len(amplitude)
            )

        self.system_height = [system.height for system in systems]
        self.system_shape = [_shape_of(system) for system in systems]
        self.sum_up_waves()
        owner = np.repeat(np.arange(len(systems)), [system.components.shape[1] for system in systems])
        scaled = slice(None if self.wave_series or self.swell_series else 0)
        self.system_of = owner[scaled]
        self.unit_amplitude = amplitude[scaled] / self.system_height[owner[scaled]]
        self.unit_orbit_speed = frequency[scaled] * radii[..., scaled]

    @towline.compiled
    def scale_waves(self) -> None:
        """Give the components the heights in ``system_height``."""
        amplitude, speeds, unit_speeds = self.wave_amplitude, self.orbit_speed, self.unit_orbit_speed
        for n in range(len(amplitude)):
            amplitude[n] = self.unit_amplitude[n] * self.system_height[int(self.system_of[n])]
            self.waves[_sums.AMPLITUDE, n] = amplitude[n]
        for level in range(LEVELS):
            for sense in range(2):
                for n in range(len(amplitude)):
                    speeds[level, sense, n] = amplitude[n] * unit_speeds[level, sense, n]
        self.sum_up_waves()

    @towline.compiled
    def sum_up_waves(self) -> None:
        """Hs, Tp, Tz and the mean direction, from the moments of the systems' spectra."""
        energy = mean_square = north = east = highest = 0.0
        for system in range(len(self.system_height)):
            weight, shape = self.system_height[system] ** 2, self.system_shape
            energy += weight
            mean_square += weight * shape[system, MEAN_SQUARE]
            north += weight * shape[system, NORTH]
            east += weight * shape[system, EAST]
            if weight * shape[system, PEAK_DENSITY] > highest:
                highest, self.tp = weight * shape[system, PEAK_DENSITY], shape[system, PEAK_PERIOD]
        self.hs = math.sqrt(energy)
        self.tz = math.tau * math.sqrt(energy / mean_square) if energy else 0.0
        # A hair short of north is 0, not 360.
        self.mean_waves_from = (math.degrees(math.atan2(east, north)) + 360.0) % 360.0

    @towline.compiled
    def has_waves(self) -> bool:
        return self.wave_count > 0

    @towline.compiled
    def carry_waves(self, time: float) -> None:
        self.drift = self.drift_at(time)
        self.drift_time = time

    @towline.compiled
    def drift_at(self, time: float) -> Vector:
        return vector(self.drift) + self.current_at(self.level) * (time - self.drift_time)

    @towline.compiled
    def wave_elevation(self, x: float, y: float, time: float) -> float:
        """The height of the waves above the tide's level."""
        if time <= 0.0:
            return 0.0
        drift = self.drift_at(time)
        return self.growth(time) * _sums.elevation(self.waves, x - drift.x, y - drift.y, time)

    @towline.compiled
    def wave_velocity(self, position: Vector, time: float) -> Vector:
        """The waves' part of the water's velocity. A crest moves as the water at its foot does."""
        if time <= 0.0:
            return Vector(0.0, 0.0, 0.0)
        upper, share = self.wave_level(position.z)
        at, speeds, count = position - self.drift_at(time), self.orbit_speed, int(self.felt_waves[upper])
        x, y, z = _sums.orbital_velocity(self.waves, count, speeds[upper], speeds[upper + 1], share, at.x, at.y, time)
        return Vector(x, y, z) * self.growth(time)

    @towline.compiled
    def wave_motion(self, position: Vector, time: float) -> tuple[Vector, Vector]:
        """The waves' part of the water's velocity and of its acceleration."""
        velocity, acceleration, _ = self.wave_state_at(position, time, False)
        return velocity, acceleration

    @towline.compiled
    def wave_state_at(self, position: Vector, time: float, with_elevation: bool) -> tuple[Vector, Vector, float]:
        """The same, and the elevation above the place or else 0, for little more than the cost of one."""
        if time <= 0.0:
            return Vector(0.0, 0.0, 0.0), Vector(0.0, 0.0, 0.0), 0.0
        upper, share = self.wave_level(position.z)
        at, speeds, growth = position - self.drift_at(time), self.orbit_speed, self.growth(time)
        count = int(self.wave_count if with_elevation else self.felt_waves[upper])
        x, y, z, ax, ay, az, height = _sums.orbital_motion(
            self.waves, count, speeds[upper], speeds[upper + 1], share, at.x, at.y, time
        )
        acceleration = Vector(ax, ay, az) * growth + Vector(x, y, z) * self.growth_rate(time)
        return Vector(x, y, z) * growth, acceleration, height * growth * with_elevation

    @towline.compiled
    def is_under_all_waves(self, z: float) -> bool:
        return z < self.level - DEEPEST_TROUGH * self.hs

    @towline.compiled
    def wave_level(self, z: float) -> tuple[int, float]:
        """The tabulated level above a height, and the share of the way to the next."""
        share_of_depth = min(max((self.level - z) / (self.level + self.depth), 0.0), 1.0)
        place = (LEVELS - 1) * math.sqrt(math.sqrt(share_of_depth))
        upper = min(max(int(place), 0), LEVELS - 2)
        return upper, place - upper

    @towline.compiled
    def wave_responses(self, transfer: Array, x: float, y: float, time: float, out: Array) -> None:
        """Put in ``out`` six linear responses to the waves at a place.

        ``transfer`` has a column for each component: the real parts of the six responses to a metre of its
        amplitude, then the imaginary ones, which are positive for a lead.
        """
        drift = self.drift_at(time)
        _sums.responses(self.waves, transfer, x - drift.x, y - drift.y, time, out)
        growth = self.growth(time)
        for response in range(6):
            out[response] *= growth
