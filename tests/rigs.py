"""Random bodies and lines, joined into rigs that have a steady state."""

import numpy as np

from support import DENSITY, GRAVITY


def line(random, length):
    """Wire, chain or a fibre rope that just sinks."""
    diameter = random.uniform(0.02, 0.06)
    mass, afloat, stiffness = [(4000, 0.13, 4e10), (6000, 0.13, 2.5e10), (650, 0.9, 1.5e9)][random.integers(3)]
    return {
        "kind": "line",
        "length": length,
        "segments": int(random.integers(3, 12)),
        "diameter": diameter,
        "mass_per_length": mass * diameter**2,
        "weight_in_water": mass * diameter**2 * GRAVITY * (1 - afloat),
        "axial_stiffness": stiffness * diameter**2,
        "tangential_drag": 0.05,
    }


def body(random, density):
    """A point mass or a box of this mean density, and the names of two ports on it."""
    size = random.uniform(0.8, 3, 3)
    volume = float(size.prod())
    if random.random() < 0.5:
        table = {"kind": "mass", "volume": volume, "added_mass": 500 * volume, "drag_area": volume ** (2 / 3)}
        return table | {"mass": density * volume}, ("eye", "eye")
    eyes = {"upper": size * [*random.uniform(-0.4, 0.4, 2), 0.5], "lower": size * [*random.uniform(-0.4, 0.4, 2), -0.5]}
    table = {
        "kind": "body",
        "mass": density * volume,
        "size": size,
        "centre_of_gravity": size * [*random.uniform(-0.03, 0.03, 2), -0.3],
        "added_mass": [500 * volume] * 3,
        "drag_area": volume / size,
        "heading": random.uniform(0, 360),
        "eyes": eyes,
    }
    return table, ("upper", "lower")


class Rig:
    def __init__(self, seed, origin=(0.0, 0.0)):
        self.random, self.origin = np.random.default_rng(seed), np.array([*origin, 0.0])
        self.depth, self.bodies = self.random.uniform(60, 300), []
        self.tables = {"sea": {"depth": self.depth}, "connections": {}}
        if self.random.random() < 0.7:
            self.tables["sea"] |= {
                "current_speed": self.random.uniform(0.2, 1.2),
                "current_from": self.random.uniform(0, 360),
            }
        self.sort = ("hanging", "towed", "bridled", "moored", "spread")[seed % 5]
        getattr(self, self.sort)()

    def add(self, prefix, table):
        name = f"{prefix}{len(self.tables)}"
        self.tables[name] = table
        if table["kind"] in ("mass", "body"):
            self.bodies.append(name)
        return name

    def point(self, place, velocity=(0, 0, 0)):
        return self.add("point", {"kind": "point", "position": self.origin + place, "velocity": velocity}) + ".eye"

    def join(self, top, bottom, length):
        name = self.add("line", line(self.random, length))
        self.tables["connections"] |= {f"{name}.top": top, f"{name}.bottom": bottom}

    def string(self, port, room, densities):
        """Up to three bodies in a row or on branches, within ``room`` metres of the port."""
        ports, count = [port], self.random.integers(1, 4)
        for _ in range(count):
            table, (near, far) = body(self.random, self.random.uniform(*densities))
            name = self.add("body", table)
            near, far = (near, far) if densities[0] > DENSITY else (far, near)
            start = ports[-1] if self.random.random() < 0.7 else ports[0]
            self.join(start, f"{name}.{near}", self.random.uniform(0.3, 1) * room / count)
            ports.append(f"{name}.{far}")

    def hanging(self):
        self.string(self.point([0, 0, 5]), 0.8 * self.depth, (1200, 4000))

    def towed(self):
        self.string(self.point([0, 0, 3], [*self.random.uniform(-2, 2, 2), 0]), 0.8 * self.depth, (1200, 4000))

    def bridled(self):
        junction, length = self.add("junction", {"kind": "mass"}) + ".eye", self.random.uniform(12, 20)
        for _ in range(self.random.integers(2, 4)):
            self.join(self.point([*self.random.uniform(-7, 7, 2), 2]), junction, length * self.random.uniform(0.9, 1.1))
        self.string(junction, 0.5 * self.depth, (1200, 4000))

    def moored(self):
        self.string(self.point([0, 0, -self.depth]), self.random.uniform(0.5, 1.5) * self.depth, (200, 500))

    def spread(self):
        size, count = self.random.uniform([8, 8, 4], [20, 12, 6]), self.random.integers(3, 5)
        angles = np.radians(360 / count * np.arange(count) + self.random.uniform(-20, 20, count))
        outward = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(count)])
        table = {
            "kind": "body",
            "mass": 450 * size.prod(),
            "size": size,
            "centre_of_gravity": [0, 0, -0.2 * size[2]],
            "drag_area": 0.5 * size.prod() / size,
            "eyes": {f"fairlead{n}": 0.45 * size * way for n, way in enumerate(outward)},
        }
        name = self.add("floater", table)
        for n, way in enumerate(outward):
            radius = self.random.uniform(2, 4) * self.depth
            anchor = self.point(radius * way - [0, 0, self.depth])
            self.join(f"{name}.fairlead{n}", anchor, np.hypot(radius, self.depth) * self.random.uniform(1.01, 1.08))
