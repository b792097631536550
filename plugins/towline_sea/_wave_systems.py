"""The keys that describe the waves, and the components that they stand for."""

import math
from typing import Any, NamedTuple

import numpy as np

import towline
from towline import Array
from towline_sea import _measured, _spectra
from towline_sea._spectrum_files import FORMATS, Choice, read_spectrum
from towline_sea._water import Water

USUAL_ENHANCEMENT = 3.3
# In m. It is added to a series' height, so that the amplitudes can always serve as weights.
LEAST_HEIGHT = 1e-9
# The highest waves of a few hours' sea are nearly twice Hs; some break well before Hs itself would.
_HIGHER_WAVES = 1.5
# The places of two systems among the three.
IRREGULAR, SWELL = 0, 2
# The random streams of each: for frequencies, directions and phases.
_IRREGULAR_STREAMS, _SWELL_STREAMS = (2, 3, 4), (5, 6, 7)


class WaveSystem(NamedTuple):
    """Waves whose height changes as one.

    ``components`` has the rows amplitude, frequency in rad/s, compass direction that it comes from, and phase in turns.
    ``height`` is 4·√m0, and ``peak_density`` is S(fp)/m0 in 1/Hz.
    """

    components: Array
    height: float = 0.0
    peak_period: float = 0.0
    peak_density: float = 0.0


_CALM = WaveSystem(np.zeros((4, 0)))


class WaveSystems(Water):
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
    wave_series = towline.Table(
        "Hs against time, in place of significant_height", default=None, time="s", significant_height="m"
    )

    swell_height = towline.Parameter("m", "Hs of a swell, which adds to the other waves", default=None, at_least=0)
    swell_period = towline.Parameter("s", "its Tp", default=None, at_least=0.1)
    swell_from = towline.Parameter("deg", "compass direction that it comes from", default=None)
    swell_spreading = towline.Parameter(
        "1", "n of its cosⁿ spreading; else it is long-crested", default=None, above=0, at_most=1000
    )
    swell_enhancement = towline.Parameter("1", "its JONSWAP gamma; else 3.3", default=None, at_least=1, at_most=20)
    swell_series = towline.Table(
        "its Hs against time, in place of swell_height", default=None, time="s", swell_height="m"
    )

    spectrum_file = towline.File("measured or hindcast spectra, in place of a standard spectrum", default=None)
    spectrum_format = towline.Text("its format, if that is not found", default="auto", choices=["auto", *FORMATS])
    spectrum_time = towline.Text('the record to take, such as "2018-02-14 13:30", in UTC', default="")
    spectrum_latitude = towline.Parameter("deg", "the place to take, north", default=None, at_least=-90, at_most=90)
    spectrum_longitude = towline.Parameter("deg", "the same, east", default=None, at_least=-180, at_most=360)
    spectrum_site = towline.Count("or the number of the place in the file, from 1", default=None, at_least=1)

    def _systems(self) -> tuple[WaveSystem, WaveSystem, WaveSystem]:
        """The irregular sea, the regular wave and the swell."""
        if self.spectrum_file:
            return self._from_file(), self._regular(), self._swell()
        picks = ("spectrum_time", "spectrum_latitude", "spectrum_longitude", "spectrum_site")
        for key in self._given(*picks) + ["spectrum_format"] * (self.spectrum_format != "auto"):
            self.warn(f"{key} has no effect without a spectrum_file")
        return self._irregular(), self._regular(), self._swell()

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) not in (None, "")]

    def _greatest_height(self, key: str, series_key: str) -> float | None:
        """The height that a key gives, or the greatest that its series has in the run."""
        height: float | None = getattr(self, key)
        series: Any = getattr(self, series_key)
        if series is None:
            return height
        if height is not None:
            raise towline.InputError(f"and {series_key} both set the height; give one of them", key)
        heights = getattr(series, key)
        return max(float(self._during_run(series.time, heights).max()), LEAST_HEIGHT) if heights.any() else 0.0

    def _irregular(self) -> WaveSystem:
        state = _spectra.NORTH_SEA.get(self.wave_state)
        height = self._greatest_height("significant_height", "wave_series")
        height = state.significant_height if state and height is None else height
        if height is None:
            self._check_without_irregular_sea()
        if not height:
            return _CALM
        if self.spectrum != "jonswap" and self.peak_enhancement is not None:
            raise towline.InputError('belongs to spectrum = "jonswap"; leave one of them out', "peak_enhancement")
        enhancement = (self.peak_enhancement or USUAL_ENHANCEMENT) if self.spectrum == "jonswap" else 1.0
        period = self._peak_period(state, enhancement)
        self._check_irregular("wave_series" if self.wave_series else "significant_height", height, period)
        return self._jonswap(height, period, enhancement, self.waves_from, self.wave_spreading, _IRREGULAR_STREAMS)

    def _check_without_irregular_sea(self) -> None:
        if self.peak_period or self.zero_crossing_period:
            raise towline.InputError("is missing, though the sea has a period; give it, in m", "significant_height")
        if self.wave_spreading and self.wave_height:
            self.warn("wave_spreading has no effect on a regular wave; leave it out, or give an irregular sea")
        if (self.swell_height or self.swell_series) and not self.wave_height:
            others = ["waves_from"] * bool(self.waves_from) + ["spectrum"] * (self.spectrum != "jonswap")
            for key in others + self._given("wave_spreading", "wave_period", "peak_enhancement"):
                self.warn(f"{key} has no effect on the swell, whose own keys start with swell_")

    def _check_irregular(self, key: str, height: float, period: float) -> None:
        if self.wave_period and not self.wave_height:
            self.warn("wave_period is that of a regular wave, and has no effect here; did you mean peak_period?")
        self._check_breaking(key, _HIGHER_WAVES * height, period)

    def _swell(self) -> WaveSystem:
        height = self._greatest_height("swell_height", "swell_series")
        if height is None and (
            keys := self._given("swell_period", "swell_from", "swell_spreading", "swell_enhancement")
        ):
            raise towline.InputError(f"is missing, though there is a {keys[0]}; give it, in m", "swell_height")
        if not height:
            return _CALM
        if self.swell_period is None:
            raise towline.InputError("is missing, though the swell has a height; give its Tp, in s", "swell_period")
        if self.swell_from is None:
            raise towline.InputError("is missing, though the swell has a height; give it, in deg", "swell_from")
        key = "swell_series" if self.swell_series else "swell_height"
        self._check_breaking(key, _HIGHER_WAVES * height, self.swell_period)
        enhancement = self.swell_enhancement or USUAL_ENHANCEMENT
        return self._jonswap(
            height, self.swell_period, enhancement, self.swell_from, self.swell_spreading, _SWELL_STREAMS
        )

    def _jonswap(
        self,
        height: float,
        period: float,
        enhancement: float,
        bearing: float,
        spreading: float | None,
        streams: tuple[int, int, int],
    ) -> WaveSystem:
        bands, angles, phases = map(self._random, streams)
        ratio, share = _spectra.frequency_bands(self.wave_components, enhancement, bands)
        bearings = self._fan(bearing, spreading, angles)
        components = _components(height, share, ratio * math.tau / period, bearings, phases)
        return WaveSystem(components, height, period, _spectra.peak_density(enhancement) * period)

    def _fan(self, bearing: float, spreading: float | None, random: np.random.Generator) -> Array:
        count = self.wave_components
        return bearing + (_spectra.spread_angles(count, spreading, random) if spreading else np.zeros(count))

    def _from_file(self) -> WaveSystem:
        assert self.spectrum_file
        rivals = self._given("significant_height", "peak_period", "zero_crossing_period", "peak_enhancement")
        for key in rivals + ["wave_state"] * (self.wave_state != "none") + ["spectrum"] * (self.spectrum != "jonswap"):
            raise towline.InputError("and spectrum_file both describe the irregular sea; give one of them", key)
        choice = Choice(self.spectrum_time, self.spectrum_latitude, self.spectrum_longitude, self.spectrum_site)
        spectrum = read_spectrum(self.spectrum_file, self.spectrum_format, choice, self.warn)
        height = self._greatest_height("significant_height", "wave_series") if self.wave_series else spectrum.height
        if not height:
            return _CALM
        bands, angles, phases = map(self._random, _IRREGULAR_STREAMS)
        frequency, share, bins = _measured.frequency_bands(spectrum, self.wave_components, bands)
        if spectrum.bearing is None:
            bearings = self._fan(self.waves_from, self.wave_spreading, angles)
        else:
            for key in self._given("wave_spreading") + ["waves_from"] * bool(self.waves_from and not self.wave_height):
                raise towline.InputError("contradicts spectrum_file, which has its own directions; leave it out", key)
            bearings = _measured.bearings(spectrum, bins, share, angles)
        period, density = _measured.peak(spectrum)
        self._check_irregular("wave_series" if self.wave_series else "spectrum_file", height, period)
        return WaveSystem(_components(height, share, math.tau * frequency, bearings, phases), height, period, density)

    def _peak_period(self, state: _spectra.SeaState | None, enhancement: float) -> float:
        if self.peak_period and self.zero_crossing_period:
            raise towline.InputError("and zero_crossing_period both set the period; give one of them", "peak_period")
        if self.peak_period:
            return self.peak_period
        if zero_crossing := self.zero_crossing_period or (state.zero_crossing_period if state else None):
            return zero_crossing * _spectra.peak_over_zero_crossing(enhancement)
        raise towline.InputError("is missing; give it, or zero_crossing_period, or a wave_state", "peak_period")

    def _regular(self) -> WaveSystem:
        if not self.wave_height:
            return _CALM
        if self.wave_period is None:
            raise towline.InputError("is missing, though there is a wave_height; give it, in s", "wave_period")
        self._check_breaking("wave_height", self.wave_height, self.wave_period)
        components = np.array([[self.wave_height / 2], [math.tau / self.wave_period], [self.waves_from], [0.0]])
        # A single sine has no density. Against another system's peak it counts as a band a tenth of its frequency wide.
        return WaveSystem(components, math.sqrt(2) * self.wave_height, self.wave_period, 10 * self.wave_period)

    def _check_breaking(self, key: str, height: float, period: float) -> None:
        """Miche's limit: H = 0.142·λ·tanh(k·h)."""
        number = _spectra.wave_number(np.array([math.tau / period]), self.depth, self.gravity)[0]
        if height > 0.142 * math.tau / number * math.tanh(number * self.depth):
            self.warn(
                f"{key} gives waves that would break at a period of {period:.3g} s in {self.depth:g} m of water; "
                "linear waves do not, so the results may be wrong"
            )


def _components(height: float, share: Array, frequency: Array, bearing: Array, random: np.random.Generator) -> Array:
    """Sines with these shares of the energy, and random phases."""
    return np.array([height / 4 * np.sqrt(2 * share), frequency, bearing, random.random(len(share))])
