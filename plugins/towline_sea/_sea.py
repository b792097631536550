import towline
from towline import Vector, vector
from towline_sea._seabed import Seabed
from towline_sea._series import Series


class Sea(Seabed, Series):
    """Waves, current, tide, wind and seabed, as functions of place and time.

    Units read ``density``, ``air_density``, ``gravity`` and ``level``, and ask ``surface_height``, ``bed_height``,
    ``water_velocity``, ``water_motion``, ``current_at`` and ``wind_velocity``.
    """

    gauge = towline.Input("m", "where the elevation is taken; it may follow a ship", dims="axis", default=[0, 0, 0])

    elevation = towline.Output("m", "height of the waves at the gauge", on_request=True)

    def setup(self) -> None:
        self._set_up_water()
        self._set_up_wind()
        self._set_up_waves()
        self._set_up_series()
        self._set_up_seabed()
        self.settle()

    @towline.compiled
    def settle(self) -> None:
        self.step(0.0, 0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        end, gauge = time + duration, vector(self.gauge)
        self.follow_tide(end)
        if self.has_series:
            self.follow_series(end)
        self.wind = self.wind_velocity(gauge, end)
        self.two_winds = self.beaufort_speed > 0.0 and self.wind_speed > 0.0
        if self.has_waves():
            self.carry_waves(end)
            self.elevation = self.wave_elevation(gauge.x, gauge.y, end)

    @towline.compiled
    def surface_height(self, x: float, y: float, time: float) -> float:
        """The z of the water's surface."""
        return self.level + self.wave_elevation(x, y, time) if self.has_waves() else self.level

    @towline.compiled
    def water_velocity(self, position: Vector, time: float) -> Vector:
        """The velocity of the water over the ground."""
        current = self.current_at(position.z)
        return current + self.wave_velocity(position, time) if self.has_waves() else current

    @towline.compiled
    def water_motion(self, position: Vector, time: float) -> tuple[Vector, Vector]:
        """That velocity, and the acceleration that the waves give the water."""
        if not self.has_waves():
            return self.current_at(position.z), Vector(0.0, 0.0, 0.0)
        velocity, acceleration = self.wave_motion(position, time)
        return self.current_at(position.z) + velocity, acceleration
