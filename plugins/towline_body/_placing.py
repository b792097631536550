"""Where bodies, ships, points, lines and fenders are in each sample of a result, from whatever it has recorded."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from towline import Array
from towline_body._shapes import NO_SHAPE, body_shape, hull_around, hull_by_dimensions, hull_shape, ship_symbol
from towline_drawing.results import is_recorded, of_kind, recorded
from towline_drawing.subjects import built_in, ends_of

if TYPE_CHECKING:
    import xarray

SHIPS = ("two_way_ship", "rao_ship", "towing_ship")
# A ship's own ports: the key that places each, and its side.
_SHIP_EYES = {
    "eye": ("eye_position", 1),
    "derrick_head": ("derrick_position", 1),
    "port_derrick": ("derrick_position", 1),
    "starboard_derrick": ("derrick_position", -1),
    "port_side": ("side_position", 1),
    "starboard_side": ("side_position", -1),
}
# An anchored ship's ports, and the anchor that each belongs to.
_HAWSES, _ANCHORS = {"hawse": 0, "second_hawse": 1}, {"anchor": 0, "second_anchor": 1}


class Placed(NamedTuple):
    """A unit with a frame. ``origin`` and the matrix ``turn`` have a row for each sample."""

    origin: Array
    turn: Array
    shape: Array
    is_guess: bool = False
    # Whether its shape only spans the points on board.
    is_sketch: bool = False

    def at(self, place: Array) -> Array:
        """Where a point in its own axes is, in each sample."""
        return np.asarray(self.origin + self.turn @ place)

    @property
    def middle(self) -> Array:
        return self.at((self.shape.min(axis=0) + self.shape.max(axis=0)) / 2) if len(self.shape) else self.origin


class Placing:
    """What can be placed of a run, which must have the dimension ``time``. The rest is left out."""

    def __init__(self, result: xarray.Dataset, scenario: dict[str, Any]) -> None:
        self._result, self._scenario = result, scenario
        self.time: Array = result["time"].values
        self._level = np.broadcast_to(np.eye(3), (len(self.time), 3, 3))
        self.points = {name: self._point(name) for name in of_kind(scenario, "point")}
        self.bodies = {name: self._body(name) for name in built_in(scenario, "mass", "body")}
        self.ships = {name: self._anchored_ship(name) for name in of_kind(scenario, "anchored_ship")}
        for name in of_kind(scenario, *SHIPS):
            if ship := self._ship(name):
                self.ships[name] = ship
        self.lines = {name: nodes for name in of_kind(scenario, "line") if (nodes := self._line(name)) is not None}
        self.fenders = {name: ends for name in built_in(scenario, "fender") if (ends := self._fender(name)) is not None}

    def _series(self, key: str) -> Array:
        return recorded(self._result, key) if is_recorded(self._result, key) else np.zeros(len(self.time))

    def _first_recorded(self, *keys: str) -> Array | None:
        return next((recorded(self._result, key) for key in keys if is_recorded(self._result, key)), None)

    def _placed(self, port: str) -> Placed | None:
        return (self.points | self.bodies | self.ships).get(port.partition(".")[0])

    def eye(self, port: str) -> Array:
        """A port's place in its unit's axes."""
        unit, _, name = port.partition(".")
        table = self._scenario[unit]
        if table["kind"] == "anchored_ship" and name in _HAWSES:
            return np.asarray(self._of_anchor(f"{unit}.anchor_hawse", _HAWSES[name])[0])
        key, side = _SHIP_EYES.get(name, ("", 1))
        x, y, z = table.get("eyes", {}).get(name, table.get(key, [0, 0, 0]))
        return np.array([x, y * side, z], float)

    def port(self, port: str) -> Array | None:
        """Where a port is in each sample, if that is known."""
        if self._is_anchor(port):
            unit, _, name = port.partition(".")
            return self._of_anchor(f"{unit}.anchor_position", _ANCHORS[name])
        if (known := self._first_recorded(f"{port}.position")) is not None:
            return known
        return placed.at(self.eye(port)) if (placed := self._placed(port)) else None

    def _is_anchor(self, port: str) -> bool:
        unit, _, name = port.partition(".")
        return name in _ANCHORS and self._scenario[unit]["kind"] == "anchored_ship"

    def _of_anchor(self, key: str, anchor: int) -> Array:
        values = recorded(self._result, key)
        return values[:, min(anchor, values.shape[1] - 1)]

    def _point(self, name: str) -> Placed:
        table = self._scenario[name]
        origin = self._first_recorded(f"{name}.eye.position", f"{name}.frame.position")
        if origin is None:
            origin = self._by_a_line(name, self._level)
        if origin is None:
            origin = table["position"] + np.outer(self.time, table["velocity"])
        return Placed(origin, self._level, NO_SHAPE)

    def _body(self, name: str) -> Placed:
        turn = _turned(*(self._series(f"{name}.{angle}") for angle in ("roll", "pitch", "yaw")))
        return Placed(recorded(self._result, f"{name}.position"), turn, body_shape(self._scenario[name]))

    def _anchored_ship(self, name: str) -> Placed:
        level = np.zeros(len(self.time))
        turn = _turned(level, level, -self._series(f"{name}.heading"))
        return Placed(recorded(self._result, f"{name}.position"), turn, hull_by_dimensions(self._scenario[name]))

    def _on_hull(self, name: str) -> Array:
        """The points that the scenario puts on a ship, in its axes. A derrick's head is far outboard, so not that."""
        table, wires = self._scenario[name], self._scenario["connections"]
        places = [*table.get("eyes", {}).values(), *(table[k] for k in ("eye_position", "side_position") if k in table)]
        for fender in built_in(self._scenario, "fender"):
            if wires[f"{fender}.hull"] == f"{name}.frame":
                places += [[x, self._scenario[fender]["side"], 0.0] for x in self._scenario[fender]["extent"]]
        return np.array(places, float).reshape(-1, 3)

    def _ship(self, name: str) -> Placed | None:
        ship = self._ship_by_offsets(name)
        if ship is None or len(ship.shape):
            return ship
        sketch = hull_around(self._on_hull(name), self._waterline(name))
        return ship._replace(shape=sketch, is_sketch=bool(len(sketch)))

    def symbol(self, ship: str, least_length: float) -> Placed:
        """For a ship that has no shape."""
        eyes = [self.eye(port) for _, _, port, _ in self._lines_on(ship)]
        return self.ships[ship]._replace(shape=ship_symbol(least_length, eyes, self._waterline(ship)), is_sketch=True)

    def _waterline(self, ship: str) -> float:
        """Its height in the ship's axes."""
        table = self._scenario[ship]
        return 0.0 if table["kind"] == "anchored_ship" else float(table.get("draught", 0.0))

    def _ship_by_offsets(self, name: str) -> Placed | None:
        table = self._scenario[name]
        shape = hull_shape(table, str(self._result.attrs.get("data_files", "")))
        trim = math.degrees(math.atan2(table.get("trim", 0.0), np.ptp(shape[:, 0]))) if len(shape) else 0.0
        pitch, yaw = self._series(f"{name}.pitch") - trim, self._series(f"{name}.yaw") - table.get("heading", 0.0)
        turn = _turned(self._series(f"{name}.heel"), pitch, yaw)
        origin = self._first_recorded(f"{name}.frame.position")
        if origin is None:
            origin = self._by_a_line(name, turn)
        if origin is not None:
            return Placed(origin, turn, shape)
        return self._guessed_ship(name, Placed(np.zeros((len(self.time), 3)), turn, shape, is_guess=True))

    def _lines_on(self, unit: str) -> list[tuple[str, int, str, str]]:
        """For each end of a line on a unit: the line, the index of its node, its port, and that of the other end."""
        found = []
        for line in of_kind(self._scenario, "line"):
            top, bottom = ends_of(self._scenario, line)
            found += [(line, 0, top, bottom), (line, -1, bottom, top)]
        return [end for end in found if end[2].partition(".")[0] == unit]

    def _by_a_line(self, unit: str, turn: Array) -> Array | None:
        """A unit's origin, from the recorded end of a line on it."""
        for line, node, port, _ in self._lines_on(unit):
            if (nodes := self._first_recorded(f"{line}.node_position")) is not None:
                return np.asarray(nodes[:, node] - turn @ self.eye(port))
        return None

    def _guessed_ship(self, name: str, ship: Placed) -> Placed | None:
        """By its recorded centre; else at the end of its only line; else where the scenario starts it."""
        table, lines = self._scenario[name], self._lines_on(name)
        middle = np.array([ship.shape[:, 0].mean() if len(ship.shape) else 0.0, 0.0, table.get("draught", 0.0)])
        height = self._series(f"{name}.heave") - ship.at(middle)[:, 2]
        if (centre := self._first_recorded(f"{name}.position")) is not None:
            level = centre - ship.at(middle)
        elif len(lines) == 1 and (other := self.port(lines[0][3])) is not None:
            eye = self.eye(lines[0][2])
            drop = height + ship.at(eye)[:, 2] - other[:, 2]
            reach = np.sqrt(np.maximum(self._scenario[lines[0][0]].get("length", 0.0) ** 2 - drop**2, 0.0))
            # A line at the bow leads ahead, and any other astern.
            level = other - ship.at(eye) + ship.turn[:, :, 0] * reach[:, None] * (-1 if eye[0] > middle[0] else 1)
        elif ("position" in table or table["kind"] == "rao_ship") and not table.get("power", table.get("water_speed")):
            level = table.get("position", [0, 0, 0]) + ship.at(middle)[0] - ship.at(middle)
        else:
            return None
        return ship._replace(origin=np.column_stack([level[:, :2], height]))

    def _line(self, name: str) -> Array | None:
        """Its nodes, or else its two ends."""
        if (nodes := self._first_recorded(f"{name}.node_position")) is not None:
            return nodes
        top, bottom = map(self.port, ends_of(self._scenario, name))
        return None if top is None or bottom is None else np.stack([top, bottom], axis=1)

    def _fender(self, name: str) -> Array | None:
        """Its base and its face."""
        table, wires = self._scenario[name], self._scenario["connections"]
        base, hull = self.port(wires[f"{name}.base"]), self._placed(wires[f"{name}.hull"])
        if base is None or hull is None:
            return None
        thickness = table["thickness"] - np.maximum(self._series(f"{name}.compression"), 0.0)
        return np.stack([base, base - hull.turn[:, :, 1] * np.sign(table["side"]) * thickness[:, None]], axis=1)

    def _line_ports(self) -> list[str]:
        return list(
            dict.fromkeys(port for line in of_kind(self._scenario, "line") for port in ends_of(self._scenario, line))
        )

    def marks(self) -> dict[str, Array]:
        """The anchors and bollards."""
        ports = [port for port in self._line_ports() if port.partition(".")[0] in self.points or self._is_anchor(port)]
        return {port: places for port in ports if (places := self.port(port)) is not None}

    def struts(self) -> list[Array]:
        """The two ends of a stroke to each eye that holds a line above a ship's deck."""
        found = []
        for port in self._line_ports():
            if (ship := self.ships.get(port.partition(".")[0])) and not self._is_anchor(port):
                eye = self.eye(port)
                foot = np.array([eye[0], 0.0, self._waterline(port.partition(".")[0])])
                if len(ship.shape):
                    foot = np.clip(eye, ship.shape.min(axis=0), ship.shape.max(axis=0))
                if (foot != eye).any():
                    found.append(np.stack([ship.at(foot), ship.at(eye)], axis=1))
        return found

    def wanted(self) -> list[str]:
        """What must be recorded for everything to be drawn where it is."""
        ships = [name for name in of_kind(self._scenario, *SHIPS) if not self._lines_on(name)]
        nodes = [f"{line}.node_position" for line in of_kind(self._scenario, "line")]
        return nodes + [f"{ship}.frame.position" for ship in ships]


def _turned(roll: Array, pitch: Array, yaw: Array) -> Array:
    """The matrices from own axes to the world's, for angles in degrees."""
    from scipy.spatial.transform import Rotation

    angles = np.nan_to_num(np.column_stack([roll, pitch, yaw]))
    return np.asarray(Rotation.from_euler("xyz", angles, degrees=True).as_matrix())
