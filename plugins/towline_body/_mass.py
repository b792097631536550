import numpy as np

import towline
from towline_body._immersed import Immersed, sphere
from towline_mechanics.matrices import ROLL


class Mass(Immersed):
    """A point mass: a payload, buoy, towfish or clump weight. With no keys it is a junction of lines.

    It meets the surface as a sphere of its volume, and the bed as a point. It does not turn.
    """

    _gives_way = True

    mass = towline.Parameter("kg", "mass in air", default=0.0, at_least=0)
    volume = towline.Parameter("m3", "what it displaces when under water", default=0.0, at_least=0)
    added_mass = towline.Parameter("kg", "added mass when under water", default=0.0, at_least=0)
    drag_area = towline.Parameter("m2", "Cd times area, in water and in wind", default=0.0, at_least=0)

    def setup(self) -> None:
        moves, origin = (np.arange(6) < ROLL).astype(float), np.zeros(3)
        self._set_up_body(np.diag(self.mass * moves), np.diag(self.added_mass * moves), origin, origin, 1 - moves)
        self._set_up_immersed(self.mass, sphere(self.volume, self.mass / self.sea.density, origin), False)
        self.drag_factors = np.full(3, 0.5 * self.sea.density * self.drag_area)
        self.wind_factors = np.full(3, 0.5 * self.sea.air_density * self.drag_area)

    @towline.compiled
    def can_turn(self) -> bool:
        return False

    @towline.compiled
    def settle(self) -> None:
        self.follow_frame(self.motion().attitude)
        self.rest()
