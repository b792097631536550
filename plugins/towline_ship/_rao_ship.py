import numpy as np

import towline
from towline import Vector, vector
from towline_mechanics.geometry import turned
from towline_ship._rao_table import RaoTable
from towline_ship._vessel import Vessel


class RaoShip(Vessel):
    """A ship that holds its heading and speed, and moves in the waves as its RAOs say, whatever hangs from it.

    Ship axes have x ahead, y to port and z up, from any origin on the centre plane.
    """

    water_speed = towline.Parameter("m/s", "speed through the water", default=0.0, at_least=0, tunable=True)
    draught = towline.Parameter("m", "height of the waterline in ship axes", default=0.0)

    windless = towline.Caution("the wind does not move or heel a rao_ship; a two_way_ship feels it")

    def setup(self) -> None:
        if self.sea.has_waves() and self.rao_file is None:
            raise towline.InputError("is missing; a ship in waves needs RAOs", "rao_file")
        self._set_up_transfer(None)
        self._set_up_wave_motion(None)
        self._set_up_vessel(np.zeros((6, 6)), self.centre[2] - self.draught, 0.0)

    def _course(self, raos: RaoTable) -> tuple[float, list[float]]:
        return self.heading, [self.water_speed]

    @towline.compiled
    def settle(self) -> None:
        self.keep_speed(0.0)
        self.start_transfer(self.angles[2], self.water_speed)
        self.place_frame(self.motion())
        self.show(self.motion())

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.follow_water(self.sea.level_rate)
        before = vector(self.centre_velocity)
        self.keep_speed(self.sea.level_rate)
        place = vector(self.centre_position) + (before + vector(self.centre_velocity)) * (0.5 * duration)
        self.centre_position = Vector(place.x, place.y, self.sea.level + self.rest_height)
        self.ride_waves(time + duration, duration)

    @towline.compiled
    def keep_speed(self, rising: float) -> None:
        self.follow_water(rising)
        self.centre_velocity = vector(self.flow) + turned(Vector(self.water_speed, 0.0, 0.0), self.angles[2])
        self.windless = self.sea.mean_wind_speed() > 0.0
