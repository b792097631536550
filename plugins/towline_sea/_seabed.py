"""The shape and the soil of the seabed."""

import math
from typing import NamedTuple

import numpy as np

import towline
from towline import Vector, vector
from towline_sea._charts import Chart, Placing, read_grid, read_profile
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
    bed_grid = towline.File("depths on a rectangular grid: NetCDF, ESRI ASCII, XYZ or a table", default=None)
    origin_latitude = towline.Parameter(
        "deg", "where the scenario's (0, 0) lies on that grid, north", default=None, at_least=-89, at_most=89
    )
    origin_longitude = towline.Parameter("deg", "the same, east", default=None, at_least=-180, at_most=360)
    origin_easting = towline.Parameter("m", "or its place in the grid's projection", default=None)
    origin_northing = towline.Parameter("m", "the same, north", default=None)
    bed_crs = towline.Text('that projection, such as "UTM 31N" or "EPSG:25831"; or "local"', default="")
    bed_values = towline.Text(
        "whether the grid counts down or up; else by the file", default="auto", choices=["auto", "depth", "elevation"]
    )
    bed_variable = towline.Text("the variable to take from a NetCDF grid; else it is found", default="")
    bed_datum = towline.Parameter("m", "how far the grid's zero lies below mean level; else 0", default=None)
    bed_reach = towline.Parameter(
        "m", "how far from the origin the grid is read; else up to 50 km", default=None, above=0, at_most=200_000
    )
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
    chart_bend = towline.State("1/m", "curvature of the parallels, if the chart's lines are those and the meridians")
    chart_gap = towline.State("1", "1 where a depth is missing; empty if none is", dims=("gap_row", "gap_column"))
    stiffness_factor = towline.State("1", "soil_stiffness, or the soil's own")
    friction_factor = towline.State("1", "soil_friction, or the soil's own")
    ploughing_pressure = towline.State("Pa", "soil_strength, or the soil's own")

    def _set_up_seabed(self) -> None:
        given = (self.soil_stiffness, self.soil_friction, self.soil_strength)
        self.stiffness_factor, self.friction_factor, self.ploughing_pressure = (
            usual if own is None else own for own, usual in zip(given, SOILS[self.soil], strict=True)
        )
        toward = -coming_from(self.bed_toward)
        chart = self._chart()
        self.chart_axis = -coming_from(chart.toward) if chart.toward else Vector(1.0, 0.0, 0.0)
        self.chart_along, self.chart_across, self.chart_depth = chart.along, chart.across, chart.depth
        self.chart_bend, self.chart_gap = chart.bend, chart.gap
        if self.sand_wave_height:
            if self.sand_wave_length is None:
                raise towline.InputError("is missing, though the sand waves have a height", "sand_wave_length")
            self.sand_wave_number = toward * (math.tau / self.sand_wave_length)
        self.bed_is_uneven = bool(self.sand_wave_height or self.bed_grid or self.bed_profile)
        self._check_depths(chart)

    def _check_depths(self, chart: Chart) -> None:
        # A survey may well have a shore far off, so it is judged at the origin.
        depths = chart.depth if chart.origin_depth is None else np.array([chart.origin_depth])
        least, most = depths.min(), depths.max()
        if self.sand_wave_height and least - 0.5 * self.sand_wave_height + self.lowest_level <= 0:
            raise towline.InputError("brings the crests out of the water; lower it", "sand_wave_height")
        if not least / 1.25 <= self.depth <= most * 1.25 and (chart.origin_depth is None or least > 0):
            charted = f"{least:g} to {most:g} m" if chart.origin_depth is None else f"{least:.4g} m at the origin"
            self.warn(
                f"depth is {self.depth:g} m, far from the charted {charted}; "
                "waves take their length and motion from it, so give a typical one"
            )

    def _chart(self) -> Chart:
        if self.bed_grid and self.bed_profile:
            raise towline.InputError("and bed_grid both give the seabed; keep one of them", "bed_profile")
        placing = Placing(*(getattr(self, key) for key in Placing._fields))
        if self.bed_grid:
            return read_grid(self.bed_grid, placing, self.warn)
        for key in placing.given():
            self.warn(f"{key} has no effect without a bed_grid")
        if self.bed_profile:
            return read_profile(self.bed_profile, self.bed_toward)
        return Chart(np.zeros(1), np.zeros(1), np.full((1, 1), self.depth))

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
        along, across = x * axis.x + y * axis.y, x * axis.y - y * axis.x
        # To second order, parallels curve toward the pole and meridians draw together.
        return along - 0.5 * self.chart_bend * across * across, across + self.chart_bend * along * across

    @towline.compiled
    def is_charted(self, x: float, y: float) -> bool:
        """False beyond a profile or a grid, and in a grid's gaps. The bed has the nearest known depth there."""
        along, across = self.chart_place(x, y)
        rows, columns = self.chart_along, self.chart_across
        if len(self.chart_gap):
            (row, next_row, _), (left, right, _) = cell_of(along, rows), cell_of(across, columns)
            gap = self.chart_gap
            if gap[row, left] + gap[row, right] + gap[next_row, left] + gap[next_row, right]:
                return False
        return bool(
            (len(rows) == 1 or rows[0] <= along <= rows[-1])
            and (len(columns) == 1 or columns[0] <= across <= columns[-1])
        )
