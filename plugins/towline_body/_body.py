import math

import numpy as np

import towline
from towline import Array, Vector, compose, cross, direction, rotate, vector
from towline_body._immersed import Immersed, Shape, sphere
from towline_body._large import LargeBody, waterplane_stiffness
from towline_hydro.database import Database
from towline_hydro.hydrostatics import immersed, outline, prism
from towline_mechanics.geometry import (
    TINY,
    UP,
    ZERO,
    angle_axes,
    angles_of,
    attitude_of,
    rotate_back,
    turn_about,
    turned,
)
from towline_mechanics.matrices import MOTIONS, ROLL, inertia_fault, moved
from towline_mechanics.rigid_body import Motion
from towline_sea import wave_number

# The Morison equation holds for a body up to this share of the wave length.
LONGEST_IN_WAVES = 0.2
# In radians, for the search for the steady state.
STRIDE = 0.5
# The wet share of a body that has no shape.
HALF = 0.5


def _three(unit: str, doc: str, **options: object) -> towline.Parameter[Array]:
    return towline.Parameter(unit, doc, dims="axis", **options)


class Body(LargeBody, Immersed):
    """A rigid body with six motions, floating or under water: a buoy, a barge, a floater, a towfish or a lifted load.

    Its axes have x ahead, y to port and z up, from any origin. Its shape is a box or an upright cylinder, which gives
    its buoyancy at any angle and its feet on the bed. The water's other loads follow the Morison equation,
    or a hydrodynamic database if it is given one.
    """

    _gives_way = True

    mass = towline.Parameter("kg", "mass in air", at_least=0)
    centre_of_gravity = _three("m", "in its own axes; else the middle of its shape", default=None)
    inertia = _three("kg m2", "moments about that centre; else those of its shape, if solid", default=None, at_least=0)
    inertia_products = _three("kg m2", "the integrals of xy, xz and yz over its mass", default=[0, 0, 0])
    shape = towline.Text("what its size is that of", default="box", choices=["box", "cylinder"])
    size = _three("m", "length, breadth and height; without them it is a sphere of its volume", default=None, above=0)
    shape_centre = _three("m", "the middle of the shape, in its own axes", default=[0, 0, 0])
    volume = towline.Parameter("m3", "what it displaces under water; else its shape's", default=None, at_least=0)
    added_mass = _three("kg", "along x, y and z, as it floats or else under water", default=[0, 0, 0], at_least=0)
    added_inertia = _three("kg m2", "the same about them", default=[0, 0, 0], at_least=0)
    drag_area = _three("m2", "Cd times area, for a flow along each axis; likewise", default=[0, 0, 0], at_least=0)
    drag_centre = _three("m", "where drag and added mass act; else the centre of buoyancy", default=None)
    angular_drag = _three(
        "m5", "moment about each axis over ½·rho·ω²; else from drag_area and size", default=None, at_least=0
    )
    damping = _three("N s/m", "linear, such as that of the waves that it makes", default=[0, 0, 0], at_least=0)
    angular_damping = _three("N m s/rad", "the same about each axis", default=[0, 0, 0], at_least=0)
    wind_area = _three("m2", "Cd times area above water, for a wind along each axis", default=None, at_least=0)
    wind_centre = _three("m", "where the wind acts; else the middle of the dry part", default=None)
    heading = towline.Parameter("deg", "compass heading, as a starting guess", default=0.0)
    start_roll = towline.Parameter("deg", "its roll, likewise", default=0.0)
    start_pitch = towline.Parameter("deg", "its pitch, likewise", default=0.0, at_least=-90, at_most=90)
    angular_velocity = _three("deg/s", "about its own axes; it is released with this", default=None)
    locked = towline.Choices("motions that stay as they start", choices=MOTIONS)

    roll = towline.Output("deg", "roll, positive with starboard down")
    pitch = towline.Output("deg", "pitch, positive with the bow down")
    yaw = towline.Output("deg", "turn to port from north")

    triangles = towline.State("m", "of its shape, from the centre of gravity", dims=("triangle", "corner", "axis"))
    shape_volume = towline.State("m3")
    spread = towline.State("m", "how far ahead and to port the waves are sampled", dims="axis")
    start_spin = towline.State("rad/s", dims="axis")
    has_no_windage = towline.State("1")

    steady_roll = towline.Unknown("attitude in which it is in balance", stride=STRIDE)
    steady_pitch = towline.Unknown("attitude in which it is in balance", stride=STRIDE)
    steady_yaw = towline.Unknown("attitude in which it is in balance", stride=STRIDE)
    capsized = towline.Caution("it has capsized: it floats with its z axis pointing down")
    windless = towline.Caution("it stands out of the water in a wind, but feels none; give wind_area")

    def setup(self) -> None:
        centre = self.shape_centre if self.centre_of_gravity is None else self.centre_of_gravity
        self._set_up_calm()
        shape, density, database = self._shape(centre), self.sea.density, self._read_database(self.sea)
        if database:
            database, shape = self._afloat(database, shape, centre)
        if self.drag_centre is not None:
            shape = shape._replace(wet_centre=self.drag_centre - centre)
        own = np.diag([self.mass] * 3 + [0.0] * 3)
        own[ROLL:, ROLL:] = self._inertia(shape)
        added = moved(np.diag(np.append(self.added_mass, self.added_inertia)), shape.wet_centre)
        angles = np.radians([self.start_roll, self.start_pitch, -self.heading])
        self._set_up_body(own, added, centre, angles, np.isin(MOTIONS, self.locked).astype(float))
        self._set_up_database(database, shape)
        self._set_up_immersed(self.mass, shape, self.angular_velocity is not None)
        for unknown, is_locked in zip(
            (self.steady_roll, self.steady_pitch, self.steady_yaw), self.locks[ROLL:], strict=True
        ):
            if is_locked or not self.is_free:
                unknown.skip()
        if self.angular_velocity is not None:
            self.start_spin = np.radians(self.angular_velocity)
        if shape.floating_depth is not None and self.mass:
            self.full_share = HALF if self.is_linear else min(self.mass / self.displaced, 1.0)
        # Drag on strips along each side: the mean of |x|³ over a length L is L³/32.
        cubes = np.zeros(3) if self.size is None else self.size**3 / 32
        spin_drag = np.roll(self.drag_area, 1) * np.roll(cubes, 2) + np.roll(self.drag_area, 2) * np.roll(cubes, 1)
        self.drag_factors = 0.5 * density * self.drag_area
        self.spin_drag_factors = 0.5 * density * (spin_drag if self.angular_drag is None else self.angular_drag)
        self.dampers = np.append(self.damping, self.angular_damping)
        self._set_up_wind(shape)
        self._check_waves()

    def _shape(self, centre: Array) -> Shape:
        middle, floating_volume = self.shape_centre - centre, self.mass / self.sea.density
        if self.size is None:
            self.triangles = np.zeros((0, 3, 3))
            return sphere(self.volume or 0.0, floating_volume, middle)
        if self.shape == "cylinder" and not math.isclose(self.size[0], self.size[1]):
            problem = "of a cylinder is its diameter twice and its height; to lay it down, give start_pitch = 90"
            raise towline.InputError(problem, "size")
        self.triangles, self.spread = prism(self.shape, self.size) + middle, self.size / (2 * math.sqrt(3))
        self.shape_volume = whole = immersed(self.triangles, UP, middle[2] + self.size[2])[0]
        volume = whole if self.volume is None else self.volume
        if volume > whole * 1.001:
            raise towline.InputError(f"is more than the {whole:.4g} m3 of a {self.shape} of that size", "volume")
        feet, wet_centre, depth = np.unique(self.triangles.reshape(-1, 3), axis=0), middle, None
        if volume and floating_volume <= volume * (1 + 1e-9):
            draught = self.size[2] * floating_volume / volume
            depth, wet_centre = middle[2] - self.size[2] / 2 + draught, middle - [0, 0, (self.size[2] - draught) / 2]
        radius = float(np.linalg.norm(feet, axis=1).max())
        wet_centre = middle if self.submerged else wet_centre
        return Shape(volume, middle, wet_centre, feet, radius, volume / self.size.min(), depth)

    def _afloat(self, database: Database, shape: Shape, centre: Array) -> tuple[Database, Shape]:
        """The database about the centre of gravity, and the shape that goes with it."""
        if abs(self.start_pitch) > 45 or self.submerged:
            raise towline.InputError("is for a body that floats upright, not submerged or laid down", "hydrodynamics")
        origin, volume = database.origin, database.volume or self.mass / self.sea.density
        if self.size is None:
            for key in ("centre_of_gravity", "inertia"):
                if getattr(self, key) is None:
                    raise towline.InputError("is missing; a body with hydrodynamics and no size needs it", key)
            database = database.about(centre - (0.0 if origin is None else origin))
            return database, self._linear_shape(database, self.volume or volume)
        if shape.floating_depth is None:
            raise towline.InputError(
                "is for a body that floats, but this one is too heavy for its size", "hydrodynamics"
            )
        if (np.abs(shape.middle[:2]) > 0.25 * self.size[:2]).any():
            self.warn("its centre_of_gravity is far from the middle of its shape; check it, and shape_centre")
        waterline = self.shape_centre + np.array([0.0, 0.0, self.size[2] * (volume / shape.volume - 0.5)])
        origin = waterline if self.hydrodynamics_origin is None else self.hydrodynamics_origin
        return database.about(centre - origin), shape

    def _set_up_database(self, database: Database | None, shape: Shape) -> None:
        if database is None:
            self._refuse_lone_keys()
            return
        sea, waterline, restoring = self.sea, None, self.springs
        displaced, draught = self.buoyancy / sea.gravity, -database.centre[2] - shape.feet[:, 2].min()
        if self.size is not None:
            waterline, solid = outline(self.shape, self.size) + shape.middle[:2], shape.volume / self.shape_volume
            displaced = database.volume * sea.density if database.volume else self.mass
            self.springs = waterplane_stiffness(waterline, solid * sea.density * sea.gravity)
            restoring = self.springs + np.diag([0, 0, 0, 1, 1, 0]) * displaced * sea.gravity * shape.wet_centre[2]
        self._set_up_large(database, restoring, np.append(self.damping, self.angular_damping), displaced, draught)
        self._set_up_large_drift(database, waterline, draught)

    def _inertia(self, shape: Shape) -> Array:
        if self.inertia is not None:
            moments = self.inertia
        elif self.size is not None:
            squares = self.size**2 / (12 if self.shape == "box" else np.array([16, 16, 12]))
            moments = self.mass * (squares.sum() - squares)
        elif shape.volume:
            moments = np.full(3, 0.4 * self.mass * (0.75 * shape.volume / math.pi) ** (2 / 3))
        else:
            raise towline.InputError("is missing; give it (in kg m2), or the body's size", "inertia")
        xy, xz, yz = self.inertia_products
        tensor = np.diag(moments) - np.array([[0, xy, xz], [xy, 0, yz], [xz, yz, 0]])
        # A moment about a locked axis has no effect, so any will do.
        if (fault := inertia_fault(tensor)) and not set(self.locked) & set(MOTIONS[ROLL:]):
            key = "inertia" if inertia_fault(np.diag(moments)) else "inertia_products"
            raise towline.InputError(f"{fault}, which no body can have; check it and its unit", key)
        return np.asarray(tensor)

    def _set_up_wind(self, shape: Shape) -> None:
        self.has_no_windage = self.wind_area is None and not self.submerged
        self.wind_factors = 0.5 * self.sea.air_density * (np.zeros(3) if self.wind_area is None else self.wind_area)
        height = 0.0 if self.size is None or shape.floating_depth is None else self.size[2]
        dry_middle = shape.middle + np.array([0.0, 0.0, 0.5 * height * self.full_share])
        self.dry_centre = dry_middle if self.wind_centre is None else self.wind_centre - self.centre

    def _check_waves(self) -> None:
        if self.size is None or self.is_large or not self.sea.has_waves():
            return
        frequency = np.average(self.sea.wave_frequency, weights=self.sea.wave_amplitude**2)
        length = math.tau / wave_number(np.array([frequency]), self.sea.depth, self.sea.gravity)[0]
        if self.size[:2].max() > LONGEST_IN_WAVES * length:
            self.warn(
                f"it is {self.size[:2].max():g} m across, in waves {length:.0f} m long; over a fifth of their length "
                "it scatters them, which the Morison equation leaves out, so its wave loads are only indicative; "
                "give it hydrodynamics"
            )

    @towline.compiled
    def settle(self) -> None:
        """The three Unknowns are a rotation vector; or, if an angle is locked, the changes in roll, pitch and yaw."""
        turn = Vector(self.steady_roll.value, self.steady_pitch.value, self.steady_yaw.value)
        start, locked = vector(self.start_angles), vector(self.locks[ROLL:])
        attitude = attitude_of(start + turn) if abs(locked) else compose(turn_about(turn), attitude_of(start))
        self.follow_frame(attitude)
        self.angles = angles_of(attitude, start)
        if not self.is_free:
            self.spin = vector(self.start_spin)
            self.frame.angular_velocity = spin = rotate(attitude, vector(self.spin))
            self.centre_velocity = vector(self.frame.velocity) + cross(spin, rotate(attitude, vector(self.centre)))
        # The search turns the body about its origin.
        moment = self.rest() + cross(rotate(attitude, vector(self.centre)), vector(self.frame.imbalance))
        if abs(locked):
            axes = angle_axes(attitude)
            moment = Vector(moment @ axes[0], moment @ axes[1], moment.z)
        else:
            moment = _conjugate(moment, turn)
        self.steady_roll.imbalance, self.steady_pitch.imbalance, self.steady_yaw.imbalance = (
            moment.x,
            moment.y,
            moment.z,
        )

    @towline.compiled
    def show(self) -> None:
        self.position, self.velocity = vector(self.frame.position), vector(self.frame.velocity)
        degrees = vector(self.angles) * (180.0 / math.pi)
        self.roll, self.pitch, self.yaw = degrees.x, degrees.y, degrees.z
        is_afloat = self.full_share < 1.0 and 0.0 < self.wet_share < 1.0
        self.capsized = is_afloat and self.frame.to_world(UP).z < -0.5 and math.cos(self.start_angles[0]) > 0.0
        self.windless = self.has_no_windage > 0.0 and self.wet_share < 0.99 and abs(vector(self.wind)) > 0.0

    @towline.compiled
    def before_interval(self, time: float, interval: float) -> None:
        """With a database, the waves' pressure is in its forces. Their velocity still counts in the drag."""
        if self.is_large:
            self.sample_large(time, interval)
            self.immersion = -1.0
            if self.is_free and not interval:
                self.check_waterline()
        self.sample_sea(time, interval)
        if self.is_large:
            self.flow_rate = ZERO

    @towline.compiled
    def loads(self, motion: Motion, time: float) -> tuple[Vector, Vector]:
        force, moment = self.morison_loads(motion)
        if not self.is_large:
            return force, moment
        large = self.large_loads(motion, time)
        return force + large[0], moment + large[1]

    @towline.compiled
    def sample_surface(self, place: Vector, time: float) -> None:
        """The plane through the waves at four points, which lie where Gauss's rule would average a cubic exactly."""
        sea, height, slope = self.sea, 0.0, Vector(0.0, 0.0, 0.0)
        if self.is_large:
            height, slope = self.riding_surface(place)
        elif not (sea.has_waves() and len(self.triangles)):
            height = sea.surface_height(place.x, place.y, time)
        else:
            for ahead, port in ((1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)):
                point = place + turned(Vector(ahead * self.spread[0], port * self.spread[1], 0.0), self.angles[2])
                quarter = 0.25 * sea.surface_height(point.x, point.y, time)
                height += quarter
                slope += Vector(ahead / self.spread[0], port / self.spread[1], 0.0) * quarter
        self.surface_point = Vector(place.x, place.y, height)
        self.surface_normal = direction(UP - turned(slope, self.angles[2]))

    @towline.compiled
    def wetted(self, motion: Motion) -> tuple[float, Vector]:
        if self.is_linear:
            return HALF, ZERO
        normal = vector(self.surface_normal)
        depth = (vector(self.surface_point) - motion.position) @ normal
        if self.submerged or not len(self.triangles) or abs(depth) > self.radius:
            share, arm = self.wetted_sphere(motion)
            return (1.0 * (depth > 0.0) if len(self.triangles) and not self.submerged else share), arm
        volume, centre = immersed(self.triangles, rotate_back(motion.attitude, normal), depth)
        share = volume / self.shape_volume
        return 1.0 if share > 1.0 - 1e-12 else share, rotate(motion.attitude, centre)


@towline.compiled
def _conjugate(moment: Vector, rotation: Vector) -> Vector:
    """The work that a moment does per change in each component of a rotation vector."""
    angle = abs(rotation)
    axis = rotation / (angle + TINY)
    around, half = cross(axis, moment), 0.5 * angle + TINY
    sinc = math.sin(half) / half
    return moment - around * (sinc * math.sin(half)) + cross(axis, around) * (1.0 - sinc * math.cos(half))
