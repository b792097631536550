"""Regular and irregular waves, as a sum of linear components."""

import math

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_sea import _spectra, _sums
from towline_sea._water import Water, coming_from

# The waves' motion is tabulated at this many levels, which lie closer together near the surface.
LEVELS = 65
USUAL_ENHANCEMENT = 3.3


class Waves(Water):
    wave_state = towline.Text("a named sea, by Beaufort number", default="none", choices=["none", *_spectra.NORTH_SEA])
    significant_height = towline.Parameter("m", "Hs; it replaces that of wave_state", default=None, at_least=0)
    peak_period = towline.Parameter("s", "Tp; it replaces the period of wave_state", default=None, at_least=0.1)
    zero_crossing_period = towline.Parameter("s", "Tz, in place of peak_period", default=None, at_least=0.1)
    spectrum = towline.Text("shape of the spectrum", default="jonswap", choices=["jonswap", "pierson-moskowitz"])
    peak_enhancement = towline.Parameter("1", "JONSWAP's gamma; else 3.3", default=None, at_least=1, at_most=20)
    wave_spreading = towline.Parameter(
        "1",
        "n of the cosⁿ spreading of a short-crested sea; else it is long-crested",
        default=None,
        above=0,
        at_most=1000,
    )
    wave_components = towline.Count("number of sines in an irregular sea", default=200, at_least=20, at_most=5000)
    wave_height = towline.Parameter("m", "height of a regular wave, from trough to crest", default=0.0, at_least=0)
    wave_period = towline.Parameter("s", "its period", default=None, at_least=0.1)
    waves_from = towline.Parameter("deg", "compass direction that the waves come from", default=0.0)

    wave_count = towline.State("1")
    wave_amplitude = towline.State("m", "of each component", dims="wave")
    wave_frequency = towline.State("rad/s", "as seen by one who drifts with the current", dims="wave")
    wave_bearing = towline.State("deg", "compass direction that it comes from", dims="wave")
    waves = towline.State("1", "the components, laid out for summing", dims=("wave_row", "wave"))
    orbit_speed = towline.State("m/s", "level and vertical", dims=("wave_level", "wave_sense", "wave"))
    drift = towline.State("m", "how far the current has carried the waves", dims="axis")
    drift_time = towline.State("s", "when that was")

    def _set_up_waves(self) -> None:
        amplitude, frequency, off_mean, phase = np.concatenate([self._irregular(), self._regular()], axis=1)
        self.wave_amplitude, self.wave_frequency = amplitude, frequency
        self.wave_count = len(amplitude)
        self.wave_bearing = self.waves_from + off_mean
        number = _spectra.wave_number(frequency, self.depth, self.gravity)
        toward = np.array([list(coming_from(bearing))[:2] for bearing in self.wave_bearing]).reshape(-1, 2).T
        self.waves = np.array([amplitude, frequency / math.tau, *(toward * number / math.tau), phase, *toward])
        below = self.depth * np.linspace(0, 1, LEVELS) ** 4
        self.orbit_speed = amplitude * frequency * _spectra.orbit_radii(number, below, self.depth)

    def _irregular(self) -> Array:
        """Amplitude, frequency, angle off the mean direction and phase of each component."""
        state = _spectra.NORTH_SEA.get(self.wave_state)
        height = state.significant_height if state and self.significant_height is None else self.significant_height
        if height is None and (self.peak_period or self.zero_crossing_period):
            raise towline.InputError("is missing, though the sea has a period; give it, in m", "significant_height")
        if height is None and self.wave_spreading and self.wave_height:
            self.warn("wave_spreading has no effect on a regular wave; leave it out, or give an irregular sea")
        if not height:
            return np.zeros((4, 0))
        if self.wave_period and not self.wave_height:
            self.warn("wave_period is that of a regular wave, and has no effect here; did you mean peak_period?")
        if self.spectrum != "jonswap" and self.peak_enhancement is not None:
            raise towline.InputError('belongs to spectrum = "jonswap"; leave one of them out', "peak_enhancement")
        enhancement = (self.peak_enhancement or USUAL_ENHANCEMENT) if self.spectrum == "jonswap" else 1.0
        period = self._peak_period(state, enhancement)
        # The highest waves of a few hours' sea are nearly twice Hs; some break well before Hs itself would.
        self._check_breaking("significant_height", 1.5 * height, period)
        count = self.wave_components
        ratio, share = _spectra.frequency_bands(count, enhancement, self._random(2))
        spreading = self.wave_spreading
        off_mean = _spectra.spread_angles(count, spreading, self._random(3)) if spreading else np.zeros(count)
        amplitude = height / 4 * np.sqrt(2 * share)
        return np.array([amplitude, ratio * math.tau / period, off_mean, self._random(4).random(count)])

    def _peak_period(self, state: _spectra.SeaState | None, enhancement: float) -> float:
        if self.peak_period and self.zero_crossing_period:
            raise towline.InputError("and zero_crossing_period both set the period; give one of them", "peak_period")
        if self.peak_period:
            return self.peak_period
        if zero_crossing := self.zero_crossing_period or (state.zero_crossing_period if state else None):
            return zero_crossing * _spectra.peak_over_zero_crossing(enhancement)
        raise towline.InputError("is missing; give it, or zero_crossing_period, or a wave_state", "peak_period")

    def _regular(self) -> Array:
        if not self.wave_height:
            return np.zeros((4, 0))
        if self.wave_period is None:
            raise towline.InputError("is missing, though there is a wave_height; give it, in s", "wave_period")
        self._check_breaking("wave_height", self.wave_height, self.wave_period)
        return np.array([[self.wave_height / 2], [math.tau / self.wave_period], [0.0], [0.0]])

    def _check_breaking(self, key: str, height: float, period: float) -> None:
        """Miche's limit: H = 0.142·λ·tanh(k·h)."""
        number = _spectra.wave_number(np.array([math.tau / period]), self.depth, self.gravity)[0]
        if height > 0.142 * math.tau / number * math.tanh(number * self.depth):
            self.warn(
                f"{key} gives waves that would break at a period of {period:.3g} s in {self.depth:g} m of water; "
                "linear waves do not, so the results may be wrong"
            )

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
        at, speeds = position - self.drift_at(time), self.orbit_speed
        x, y, z = _sums.orbital_velocity(self.waves, speeds[upper], speeds[upper + 1], share, at.x, at.y, time)
        return Vector(x, y, z) * self.growth(time)

    @towline.compiled
    def wave_motion(self, position: Vector, time: float) -> tuple[Vector, Vector]:
        """The waves' part of the water's velocity and of its acceleration."""
        if time <= 0.0:
            return Vector(0.0, 0.0, 0.0), Vector(0.0, 0.0, 0.0)
        upper, share = self.wave_level(position.z)
        at, speeds, growth = position - self.drift_at(time), self.orbit_speed, self.growth(time)
        x, y, z, ax, ay, az = _sums.orbital_motion(
            self.waves, speeds[upper], speeds[upper + 1], share, at.x, at.y, time
        )
        return Vector(x, y, z) * growth, Vector(ax, ay, az) * growth + Vector(x, y, z) * self.growth_rate(time)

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
