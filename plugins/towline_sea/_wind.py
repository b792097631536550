"""The wind, steady or gusting."""

import math

import numpy as np

import towline
from towline import Vector
from towline_sea._sums import sum_of_cosines
from towline_sea._water import Water, coming_from

# The middle of each Beaufort number's band of speeds, in m/s. Force 12 has no upper end, and so no middle.
BEAUFORT_SPEEDS = (0.1, 0.9, 2.45, 4.4, 6.7, 9.35, 12.3, 15.5, 18.95, 22.6, 26.45, 30.55)
GUST_COMPONENTS = 128
# In Hz. Quicker eddies are smaller than a ship.
QUICKEST_GUST = 0.5


class Wind(Water):
    beaufort = towline.Parameter("1", "wind force, in place of wind_speed", default=None, at_least=0, at_most=11)
    wind_speed = towline.Parameter("m/s", "mean speed of the wind at 10 m", default=0.0, at_least=0, tunable=True)
    wind_from = towline.Parameter("deg", "compass direction that the wind comes from", default=0.0, tunable=True)
    wind_series = towline.Table(
        "the mean wind against time, in place of those keys", default=None, time="s", wind_speed="m/s", wind_from="deg"
    )
    air_density = towline.Parameter("kg/m3", "density of the air", default=1.225, above=0)
    gust_intensity = towline.Parameter(
        "1", "standard deviation of the wind's speed over its mean", default=0.0, at_least=0, at_most=0.4
    )
    gust_veering = towline.Parameter("deg", "standard deviation of its direction", default=0.0, at_least=0, at_most=45)
    gust_time_scale = towline.Parameter("s", "integral time scale of the gusts", default=20.0, above=0)

    wind = towline.Output("m/s", "velocity of the wind", dims="axis", on_request=True)

    beaufort_speed = towline.State("m/s", "the speed that beaufort stands for, or 0")
    series_wind_speed = towline.State("m/s", "that of wind_series at present, or 0")
    series_wind_from = towline.State("deg", "that of wind_series at present, or 0")
    gust_frequency = towline.State("1/s", "of the speed, and of the direction", dims=("gust_sort", "gust"))
    gust_phase = towline.State("1", "in turns", dims=("gust_sort", "gust"))

    two_winds = towline.Caution("an event has set wind_speed, which adds to beaufort; give wind_speed from the start")

    def _set_up_wind(self) -> None:
        if self.beaufort is not None:
            if self.wind_speed:
                raise towline.InputError("and wind_speed both set the wind; give one of them", "beaufort")
            self.beaufort_speed = np.interp(self.beaufort, range(len(BEAUFORT_SPEEDS)), BEAUFORT_SPEEDS)
        shape = (2, GUST_COMPONENTS if self.gust_intensity or self.gust_veering else 0)
        random = self._random(1)
        # Kaimal's spectrum has the share 1 - (1 + 6·f·τ)^(-2/3) of its variance below f. Each sine gets an equal part.
        kept = 1 - (1 + 6 * QUICKEST_GUST * self.gust_time_scale) ** (-2 / 3)
        below = kept * (np.arange(shape[1]) + random.uniform(0.25, 0.75, shape)) / GUST_COMPONENTS
        self.gust_frequency = ((1 - below) ** -1.5 - 1) / (6 * self.gust_time_scale)
        self.gust_phase = random.random(shape)

    @towline.compiled
    def mean_wind_speed(self) -> float:
        """The speed without gusts, whether ``beaufort``, ``wind_speed`` or ``wind_series`` gave it."""
        return self.beaufort_speed + self.wind_speed + self.series_wind_speed

    @towline.compiled
    def mean_wind_from(self) -> float:
        """The compass direction without gusts, whether ``wind_from`` or ``wind_series`` gave it."""
        return self.wind_from + self.series_wind_from

    @towline.compiled
    def wind_velocity(self, position: Vector, time: float) -> Vector:
        """The velocity of the air over the ground, at the standard height of 10 m. It is the same everywhere."""
        speed, bearing = self.mean_wind_speed(), self.mean_wind_from()
        if not speed:
            return Vector(0.0, 0.0, 0.0)
        if self.gust_phase.size and time > 0.0:
            size = self.growth(time) * math.sqrt(2 / GUST_COMPONENTS)
            gust = size * sum_of_cosines(self.gust_frequency[0], self.gust_phase[0], time)
            veer = size * sum_of_cosines(self.gust_frequency[1], self.gust_phase[1], time)
            speed *= max(1.0 + self.gust_intensity * gust, 0.0)
            bearing += self.gust_veering * veer
        return coming_from(bearing) * speed
