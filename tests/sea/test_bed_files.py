import importlib
import sys

import netCDF4
import numpy as np
import pytest
import xarray

import towline

SEA = '[sea]\ndepth = 30\n[lead]\nkind = "lead"\n'
DEGREES = {"origin_latitude": 55.0, "origin_longitude": 3.0}
METRES = {"origin_easting": 500_100.0, "origin_northing": 6_000_100.0, "bed_crs": "local"}
LATITUDES, LONGITUDES = np.linspace(54.5, 55.5, 21), np.linspace(2, 4, 31)


class Lead(towline.Unit):
    north = towline.Parameter("m", dims="place", default=[0])
    east = towline.Parameter("m", dims="place", default=[0])
    sea = towline.Field()
    depth = towline.Output("m", dims="place")
    charted = towline.Output("1", dims="place")

    @towline.compiled
    def step(self, time, duration):
        for n in range(len(self.north)):
            self.depth[n] = -self.sea.bed_height(self.north[n], -self.east[n])
            self.charted[n] = self.sea.is_charted(self.north[n], -self.east[n])


@pytest.fixture
def sound(run, tmp_path):
    """The depths at some places, and whether they are charted, in a grid given as a dataset, a text or a path."""

    def sound(grid, north=(0,), east=(0,), **keys):
        path = tmp_path / "bed.dat"
        if isinstance(grid, str):
            path.write_text(grid)
        elif isinstance(grid, xarray.Dataset | xarray.DataArray):
            grid.to_netcdf(path)
        else:
            path = grid
        given = {"sea": {"bed_grid": str(path), **keys}, "lead.north": list(north), "lead.east": list(east)}
        result = run(SEA, given, lead=Lead)
        return result.lead_depth.values, result.lead_charted.values.tolist()

    return sound


@pytest.fixture
def pyproj():
    return importlib.import_module("pyproj")


def sloping(latitude, longitude):
    return 30 + 20 * (latitude - 55) + 10 * (longitude - 3)


def gebco():
    return xarray.DataArray(
        -sloping(LATITUDES[:, None], LONGITUDES), {"lat": LATITUDES, "lon": LONGITUDES}, name="elevation"
    )


def geodesics(pyproj, latitude, longitude):
    """North, east, latitude and longitude of places 30 km from an origin."""
    bearings = np.array([0.0, 45, 90, 200, 315])
    longitudes, latitudes, _ = pyproj.Geod(ellps="WGS84").fwd([longitude] * 5, [latitude] * 5, bearings, [3e4] * 5)
    return 3e4 * np.cos(np.radians(bearings)), 3e4 * np.sin(np.radians(bearings)), *np.array([latitudes, longitudes])


@pytest.mark.parametrize(
    "change",
    [
        lambda grid: grid,
        lambda grid: grid.T.isel(lat=slice(None, None, -1), lon=slice(None, None, -1)),
        lambda grid: (-grid).rename("DEPTH").rename(lat="latitude", lon="longitude").expand_dims("time"),
        lambda grid: (-grid / 0.3048).rename("h").assign_attrs(positive="down", units="feet"),
        lambda grid: grid.rename("z").rename(lat="y", lon="x"),
    ],
)
def test_a_grid_in_degrees_lies_where_geodesics_say_whatever_its_layout(sound, pyproj, change):
    north, east, latitudes, longitudes = geodesics(pyproj, 55, 3)
    # This is 3 m in place. Without the curvature of the parallels it would be 100 m.
    assert sound(change(gebco()), north, east, **DEGREES)[0] == pytest.approx(sloping(latitudes, longitudes), abs=5e-4)


def test_a_grid_of_the_whole_earth_is_read_only_near_the_origin_even_across_its_seam(sound, tmp_path):
    with netCDF4.Dataset(path := tmp_path / "earth.nc", "w") as file:
        for name, count, first in (("lat", 43_200, -90), ("lon", 86_400, -180)):
            file.createDimension(name, count)
            file.createVariable(name, "f8", name)[:] = first + (np.arange(count) + 0.5) / 240
        grid = file.createVariable("elevation", "i2", ("lat", "lon"), chunksizes=(100, 100), fill_value=-32767)
        grid[21_500:21_700, :100], grid[21_500:21_700, -100:] = -40, -20
    depths, charted = sound(
        path, [0] * 4, [-2000, 0, 2000, 9000], origin_latitude=0, origin_longitude=180, bed_reach=5e3
    )
    assert (depths, charted) == (pytest.approx([20, 30, 40, 40]), [1, 1, 1, 0])
    with pytest.raises(towline.InputError, match="no value at the origin"):
        sound(path, **DEGREES)


@pytest.mark.parametrize("is_in_file", [True, False])
def test_a_utm_grid_is_turned_to_true_north_and_freed_of_its_scale(sound, pyproj, is_in_file):
    project = pyproj.Transformer.from_crs(4326, 32631, always_xy=True).transform
    x, y = project(5.9, 58)
    lines = np.linspace(-40e3, 40e3, 9)
    grid = xarray.Dataset({"depth": (("y", "x"), 30 + 2e-4 * lines[:, None] + 4e-4 * lines)}, {"y": y + lines})
    grid["x"], keys = x + lines, {"origin_easting": x, "origin_northing": y, "bed_crs": "UTM 31N"}
    if is_in_file:
        grid["crs"], grid.depth.attrs["grid_mapping"] = ((), 0, pyproj.CRS(32631).to_cf()), "crs"
        keys = {"origin_latitude": 58, "origin_longitude": 5.9}
    north, east, latitudes, longitudes = geodesics(pyproj, 58, 5.9)
    eastings, northings = project(longitudes, latitudes)
    expected = 30 + 2e-4 * (northings - y) + 4e-4 * (eastings - x)
    assert sound(grid, north, east, **keys)[0] == pytest.approx(expected, abs=2e-3)


ESRI = """ncols 4
nrows 3
xllcorner 499950
yllcorner 5999950
cellsize 100
NODATA_value -1
-31 -32 -33 -1
-29 -30 -31 -32
-27 -28 -29 -30
"""
POINTS = [(500_000 + 100 * column, 6_000_000 + 100 * row, 27 + column + 2 * row) for row, column in np.ndindex(3, 4)][
    :-1
]


def xyz(header, row, points=POINTS):
    return header + "".join(row.format(*point) + "\n" for point in points)


@pytest.mark.parametrize(
    "text",
    [
        ESRI,
        ESRI.upper().replace("CORNER 499950", "CENTER 500000,0").replace("CORNER 5999950", "CENTER 6000000"),
        xyz("", "{} {} -{}"),
        xyz("", "{} {} -{}") + "500300 6000200 -9999",
        xyz("2020 survey, part 2\n", "{};{};{},00"),
        xyz("X,Y,Z\n", "{},{},{}") + "500300,6000200,NaN\n",
        xyz("Northing (m)\tEasting (m)\tElevation (cm)\n", "{1}\t{0}\t-{2}00"),
        xyz("north,east,depth\n", "{1},{0},{2}"),
    ],
)
def test_text_grids_have_north_and_east_right_and_a_gap_is_not_charted(sound, text):
    depths, charted = sound(text, [0, 50, -100, 60, 150], [0, -25, 150, 160, 0], **METRES)
    assert depths[:3] == pytest.approx([30, 30.75, 29.5])
    assert 31 < depths[3] < 33
    assert charted == [1, 1, 1, 0, 0]


def test_xyz_in_degrees_has_a_minute_of_latitude_to_the_mile(sound):
    points = [(x, y, sloping(y, x)) for x in LONGITUDES for y in LATITUDES]
    for header, row in (("", "{},{},{}"), ("lat lon depth\n", "{1} {0} {2}")):
        assert sound(xyz(header, row, points), [1855], **DEGREES)[0] == pytest.approx(30 + 20 / 60, abs=1e-3)


def test_the_bed_between_two_surveys_is_not_charted(sound):
    points = [(500_100 + east, 6_000_100 + north, 30) for east in (0, 10, 20, 500, 510, 520) for north in (0, 10)]
    assert sound(xyz("", "{} {} {}", points), [5] * 3, [15, 100, 505], **METRES)[1] == [1, 0, 1]


def test_a_shore_needs_the_sign_and_a_chart_datum_deepens_the_water(sound):
    shore = ESRI.replace("-27", "2")
    with pytest.raises(towline.InputError, match="bed_values is missing: the grid runs from -33 to 2"):
        sound(shore, **METRES)
    depths, _ = sound(shore, [0, -100], [0, -100], **METRES, bed_values="elevation", bed_datum=1.5)
    assert depths == pytest.approx([31.5, -0.5])


@pytest.mark.parametrize(
    ("grid", "keys", "words"),
    [
        (gebco(), {}, "origin_latitude is missing.* longitude 2 to 4, latitude 54.5 to 55.5"),
        (gebco(), {"origin_latitude": 55}, "origin_longitude is missing"),
        (gebco(), {"origin_latitude": 3, "origin_longitude": 55}, "lies outside it"),
        (gebco(), {"origin_latitude": 55, "origin_longitude": -177}, "lies outside it"),
        (gebco(), DEGREES | METRES, "both place the origin"),
        (gebco(), DEGREES | {"bed_crs": "local"}, "bed_crs contradicts"),
        (gebco(), DEGREES | {"bed_reach": 2e5}, "bed_reach must be at most"),
        (gebco(), DEGREES | {"bed_variable": "z"}, "the grids in the file are elevation"),
        (gebco().rename("sst"), DEGREES, "bed_variable is missing"),
        (gebco().rename("depth"), DEGREES, "read as depth, it has land at the origin"),
        (gebco().assign_attrs(units="K"), DEGREES, 'the unit "k"'),
        (gebco().rename(lat="j"), DEGREES, 'dimension "j" has no latitudes'),
        (ESRI, {}, "origin_easting is missing.* x 500000 to 500300"),
        (ESRI, DEGREES, "origin_easting is missing.* bed_crs"),
        (ESRI[:-5], METRES, "11 values, but its header says 3 rows of 4"),
        (ESRI.replace("-30", "x", 1), METRES, "holds 'x'"),
        (xyz("", "{} {} {}") + "500000 6000000 5", METRES, "two values at 500000, 6000000"),
        (xyz("", "1 {} {} {}"), METRES, "no header, and its row .* is not three numbers"),
        ("\n", METRES, "it is empty"),
        (xyz("a,b,c\n", "{},{},{}"), METRES, "its header must name"),
        (xyz("", "{} {} 30", np.random.default_rng(1).random((50, 2))), METRES, "not on a rectangular grid"),
        (xyz("north,east,depth\n", "{1},{0},{2}", POINTS[:8]), {"bed_datum": 1}, "bed_datum needs an origin"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_grid_that_cannot_be_placed_is_refused(sound, grid, keys, words):
    with pytest.raises(towline.InputError, match=words):
        sound(grid, **keys)


def test_a_reach_with_too_many_points_is_refused_and_the_usual_one_shrinks(sound):
    lines = np.arange(-600.0, 601)
    grid = xarray.DataArray(np.full((1201, 1201), 30, "i1"), {"northing": lines, "easting": lines}, name="depth")
    keys = {"origin_easting": 0, "origin_northing": 0, "bed_crs": "local"}
    assert sound(grid, [450, 550], [0, 0], **keys)[1] == [1, 0]
    with pytest.raises(towline.InputError, match=r"limit of 1,000,000; 4\d\d m would fit"):
        sound(grid, **keys, bed_reach=600)


@pytest.mark.parametrize(
    ("grid", "keys", "words"),
    [
        (ESRI, METRES | {"bed_crs": ""}, "its north is taken as true north"),
        (ESRI, METRES | {"depth": 60}, "far from the charted 30 m at the origin"),
        (ESRI, METRES | {"bed_variable": "z"}, "bed_variable has no effect"),
        (ESRI.replace("-30", "3", 1), METRES | {"bed_values": "elevation"}, "land at the origin, 3 m above"),
        (ESRI, {"bed_grid": False, "bed_reach": 10}, "bed_reach has no effect without a bed_grid"),
    ],
    ids=range(5),
)
def test_a_doubtful_grid_gives_a_warning(sound, grid, keys, words):
    with pytest.warns(towline.TowlineWarning, match=words):
        sound(grid, **keys)


def test_only_a_projection_needs_pyproj(sound, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert sound(gebco(), **DEGREES)[0] == pytest.approx(30)
    with pytest.raises(towline.InputError, match=r"towline\[pyproj\]"):
        sound(ESRI, **METRES | {"bed_crs": "UTM 31N"})


def test_a_projection_that_is_unknown_or_in_feet_is_refused(sound, pyproj):
    for name, words in (("UTM 31U", "N or S for the hemisphere"), ("EPSG:2263", "not in metres")):
        with pytest.raises(towline.InputError, match=words):
            sound(ESRI, **METRES | {"bed_crs": name})
