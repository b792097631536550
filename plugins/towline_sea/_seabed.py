"""The shape and the soil of the seabed."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_sea._water import Water, coming_from
from towline_sea.grids import cell_of


class Soil(NamedTuple):
    """Stiffness and friction over those of firm sand, and the pressure that resists ploughing, in Pa."""

    stiffness: float
    friction: float
    strength: float


# Orders of magnitude, assumed and not measured. A gear's own bed figures are those for "sand".
SOILS = {
    "sand": Soil(1.0, 1.0, 200e3),
    "gravel": Soil(2.0, 1.2, 400e3),
    "clay": Soil(0.25, 0.8, 150e3),
    "mud": Soil(0.04, 0.6, 30e3),
}


class Seabed(Water):
    sand_wave_height = towline.Parameter("m", "height of sand waves, from trough to crest", default=0.0, at_least=0)
    sand_wave_length = towline.Parameter("m", "distance from crest to crest", default=None, above=0)
    bed_profile = towline.File("table of depth against distance from the origin", default=None)
    bed_toward = towline.Parameter("deg", "compass direction along the profile, and across the crests", default=0.0)
    bed_grid = towline.File("table of depth against north and east, on a rectangular grid", default=None)
    soil = towline.Text("what the bed is made of", default="sand", choices=list(SOILS))
    soil_stiffness = towline.Parameter("1", "its stiffness over that of sand; else by soil", default=None, above=0)
    soil_friction = towline.Parameter("1", "its friction over that of sand; else by soil", default=None, at_least=0)
    soil_strength = towline.Parameter("Pa", "its resistance to ploughing; else by soil", default=None, at_least=0)

    bed_is_uneven = towline.State("1")
    sand_wave_number = towline.State("1/m", dims="axis")
    chart_axis = towline.State("1", "direction of the chart's first axis; the second is to its right", dims="axis")
    chart_along = towline.State("m", dims="chart_row")
    chart_across = towline.State("m", dims="chart_column")
    chart_depth = towline.State("m", dims=("chart_row", "chart_column"))
    stiffness_factor = towline.State("1", "soil_stiffness, or the soil's own")
    friction_factor = towline.State("1", "soil_friction, or the soil's own")
    ploughing_pressure = towline.State("Pa", "soil_strength, or the soil's own")

    def _set_up_seabed(self) -> None:
        given = (self.soil_stiffness, self.soil_friction, self.soil_strength)
        self.stiffness_factor, self.friction_factor, self.ploughing_pressure = (
            usual if own is None else own for own, usual in zip(given, SOILS[self.soil], strict=True)
        )
        toward = -coming_from(self.bed_toward)
        self.chart_axis = Vector(1.0, 0.0, 0.0) if self.bed_grid else toward
        self.chart_along, self.chart_across, self.chart_depth = self._chart()
        if self.sand_wave_height:
            if self.sand_wave_length is None:
                raise towline.InputError("is missing, though the sand waves have a height", "sand_wave_length")
            self.sand_wave_number = toward * (math.tau / self.sand_wave_length)
        self.bed_is_uneven = bool(self.sand_wave_height or self.bed_grid or self.bed_profile)
        shallowest = self.chart_depth.min() - 0.5 * (self.sand_wave_height + self.tide_range)
        if self.sand_wave_height and shallowest <= 0:
            raise towline.InputError("brings the crests out of the water; lower it", "sand_wave_height")
        if not self.chart_depth.min() / 1.25 <= self.depth <= self.chart_depth.max() * 1.25:
            self.warn(
                f"depth is {self.depth:g} m, far from the charted {self.chart_depth.min():g} to "
                f"{self.chart_depth.max():g} m; waves take their length and motion from it, so give a typical one"
            )

    def _chart(self) -> tuple[Array, Array, Array]:
        if self.bed_grid and self.bed_profile:
            raise towline.InputError("and bed_grid both give the seabed; keep one of them", "bed_profile")
        key = "bed_grid" if self.bed_grid else "bed_profile"
        try:
            if self.bed_grid:
                return _read_chart(self.bed_grid, "north", "east")
            if self.bed_profile:
                return _read_chart(self.bed_profile, "distance")
        except towline.InputError as error:
            raise towline.InputError(f"cannot be read: {error}", key) from None
        return np.zeros(1), np.zeros(1), np.full((1, 1), self.depth)

    @towline.compiled
    def bed_height(self, x: float, y: float) -> float:
        """The z of the seabed."""
        return self.uneven_bed_height(x, y) if self.bed_is_uneven else -self.depth

    @towline.compiled
    def uneven_bed_height(self, x: float, y: float) -> float:
        along, across = self.chart_place(x, y)
        row, next_row, down = cell_of(along, self.chart_along)
        left, right, over = cell_of(across, self.chart_across)
        depths = self.chart_depth
        near = depths[row, left] + (depths[row, right] - depths[row, left]) * over
        far = depths[next_row, left] + (depths[next_row, right] - depths[next_row, left]) * over
        sand = 0.5 * self.sand_wave_height * math.sin(vector(self.sand_wave_number) @ Vector(x, y, 0.0))
        return float(sand - near - (far - near) * down)

    @towline.compiled
    def bed_slope(self, x: float, y: float) -> Vector:
        """The rise of the seabed per metre along x and along y, taken over the metre around a place."""
        if not self.bed_is_uneven:
            return Vector(0.0, 0.0, 0.0)
        along_x = self.uneven_bed_height(x + 0.5, y) - self.uneven_bed_height(x - 0.5, y)
        along_y = self.uneven_bed_height(x, y + 0.5) - self.uneven_bed_height(x, y - 0.5)
        return Vector(along_x, along_y, 0.0)

    @towline.compiled
    def chart_place(self, x: float, y: float) -> tuple[float, float]:
        axis = vector(self.chart_axis)
        return x * axis.x + y * axis.y, x * axis.y - y * axis.x

    @towline.compiled
    def is_charted(self, x: float, y: float) -> bool:
        """False beyond a profile or a grid, where the bed keeps the depth of their edge."""
        along, across = self.chart_place(x, y)
        rows, columns = self.chart_along, self.chart_across
        return bool(
            (len(rows) == 1 or rows[0] <= along <= rows[-1])
            and (len(columns) == 1 or columns[0] <= across <= columns[-1])
        )


def _read_chart(path: Path, *axes: str) -> tuple[Array, Array, Array]:
    """The lines along and across, and the depth at each crossing."""
    table = towline.read_table(path, dict.fromkeys([*axes, "depth"], "m"))
    depth = table["depth"]
    (along, row), (across, column) = (
        np.unique(table.get(axis, np.zeros_like(depth)), return_inverse=True) for axis in (*axes, "")[:2]
    )
    for axis, lines in zip(axes, (along, across), strict=False):
        if len(lines) < 2:
            raise towline.InputError(f"{path}: needs at least two values of {axis}")
    if np.median(depth) <= 0:
        raise towline.InputError(f"{path}: most depths are not above 0; give them positive downward from mean level")
    if len(along) * len(across) > 2 * len(depth):
        raise towline.InputError(f"{path}: its soundings are not on a rectangular grid; interpolate them onto one")
    counts = np.zeros((len(along), len(across)), int)
    np.add.at(counts, (row, column), 1)
    for place in np.argwhere(counts != 1)[:1]:
        where = ", ".join(
            f"{axis} {lines[n]:g} m" for axis, lines, n in zip(axes, (along, across), place, strict=False)
        )
        raise towline.InputError(f"{path}: has {counts[tuple(place)]} depths at {where}; give exactly one")
    depths = np.empty(counts.shape)
    depths[row, column] = depth
    return along, across, depths
