import numpy as np

import towline
from towline import Array, Vector
from towline_hydro.curves import flow_load
from towline_hydro.wind import SHIP_TYPES, blendermann, ship_type
from towline_ship._hull import Hull


class Windage(towline.Unit):
    """A base for ships that feel the wind, by Blendermann's formula."""

    side_area = towline.Parameter("m2", "area above water, from the side; else the bare hull's", default=None, above=0)
    front_area = towline.Parameter("m2", "from ahead; else breadth times mean height", default=None, above=0)
    side_area_x = towline.Parameter("m", "x of the side area's centre, in ship axes; else half length", default=None)
    side_area_height = towline.Parameter(
        "m", "its height above the water; else half the mean height", default=None, above=0
    )
    wind_curves = towline.Text("a ship type of Blendermann", default="fishing", choices=SHIP_TYPES)

    wind_load = towline.Output("N", "the wind's force ahead, to port and up", dims="axis", on_request=True)
    wind_heeling_moment = towline.Output(
        "N m", "its moment about the waterline, positive for starboard down", on_request=True
    )

    wind_angles = towline.State("deg", dims="wind_row")
    wind_loads = towline.State("1", "X, Y and N per pascal", dims=("axis", "wind_row"))
    wind_height = towline.State("m", "above the water, at which the side force acts")
    is_bare = towline.State("1", "whether side_area was left out")

    bare_hull = towline.Caution(
        "the wind meets the bare hull alone, without deckhouse or rigging, so its load is too low; give side_area"
    )

    def _set_up_windage(self, hull: Hull, draught: float, centre_x: float) -> None:
        stations = [section.x for section in hull._sections]
        freeboards = [max(section.z.max() - draught, 0.0) for section in hull._sections]
        side, self.is_bare = self.side_area or float(np.trapezoid(freeboards, stations)), self.side_area is None
        front = self.front_area or hull.breadth * side / hull.length
        x = 0.5 * (stations[0] + stations[-1]) if self.side_area_x is None else self.side_area_x
        if not stations[0] <= x <= stations[-1]:
            raise towline.InputError("is outside the hull; give it in the axes of the offsets", "side_area_x")
        curves = blendermann(self.wind_curves, front / side, (x - centre_x) / hull.length, 1.0)
        loads: Array = np.array([front * curves.cx, side * curves.cy, side * hull.length * curves.cn])
        self.wind_angles, self.wind_loads = curves.angle, loads
        height = self.side_area_height or 0.5 * side / hull.length
        self.wind_height = ship_type(self.wind_curves).heeling_factor * height

    @towline.compiled
    def feel_wind(self, wind: Vector, velocity: Vector, density: float) -> Vector:
        """Ahead, to port and in yaw, for a wind and a velocity in level ship axes.

        The table of resistance is taken to hold that of still air, which is therefore taken off.
        """
        load = flow_load(wind - velocity, density, self.wind_angles, self.wind_loads)
        load -= flow_load(-velocity, density, self.wind_angles, self.wind_loads)
        self.wind_load, self.wind_heeling_moment = Vector(load.x, load.y, 0.0), -load.y * self.wind_height
        self.bare_hull = self.is_bare > 0.0
        return load
