"""What a MoorDyn file becomes, how it may be written, and what is refused. Nothing here needs a kernel."""

import math
import random
import re
from pathlib import Path

import moorpy
import numpy as np
import pytest

import moordyn_peer as peer
import towline
from in_process import invoke
from towline._scenario.document import load_document
from towline_line._moordyn.options import IGNORED

DATA = Path(__file__).with_name("data")
SAMPLE = """\
--------- MoorDyn Input File ---------
A chain, a buoy and a float
--------- LINE TYPES ---------
TypeName Diam Mass/m EA BA/-zeta EI Cd Ca CdAx CaAx
(name) (m) (kg/m) (N) (N-s/-) (N-m^2) (-) (-) (-) (-)
chain 0.1 50 2.0e8 -0.8 0 1.3 0.9 0.2 0.5
rope 0.05 4 1.0e6 3000 0 1.2 1.0 0.01 0
--------- BODIES ---------
ID Attachment X0 Y0 Z0 r0 p0 y0 Mass CG I Volume CdA Ca
(#) (-) (m) (m) (m) (deg) (deg) (deg) (kg) (m) (kg-m^2) (m^3) (m^2) (-)
1 Free 1 2 -10 0 0 30 3000 -0.5 700 4 2.5 0.25
--------- POINTS ---------
ID Attachment X Y Z Mass Volume CdA Ca
(#) (-) (m) (m) (m) (kg) (m^3) (m^2) (-)
1 Fixed -90 0 -50 0 0 0 0
2 Free -20 0 -15 100 2 1.5 0.5
3 Body1 -1 0 -2 0 0 0 0
4 Coupled 30 0 -5 0 0 0 0
--------- LINES ---------
ID LineType AttachA AttachB UnstrLen NumSegs LineOutputs
(#) (name) (#) (#) (m) (-) (-)
1 chain 1 2 85 20 -
2 rope 2 3 20 4 -
3 rope 3 4 30 5 -
--------- OPTIONS ---------
50 WtrDpth
10 g
1000 rho
2e6 kBot
--------- need this line ---------
"""
END = "--------- need this line"


@pytest.fixture
def save(tmp_path):
    def save(replacements=None, text=SAMPLE, encoding="utf-8"):
        for old, new in (replacements or {}).items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "lines.txt").write_bytes(text.encode(encoding))
        return tmp_path / "lines.txt"

    return save


@pytest.fixture
def read(save):
    """The tables of the sample with some replacements. Each of ``warns`` is part of one warning."""

    def read(replacements=None, warns=(), **options):
        document = load_document(save(replacements, **options))
        assert len(document.warnings) == len(warns), document.warnings
        assert all(words in warning for words, warning in zip(warns, document.warnings, strict=True)), document.warnings
        return document.tables

    return read


def option(row):
    return {END: f"{row}\n{END}"}


def section(heading, *rows):
    return option("\n".join([f"--- {heading} ---", "ID Name", "(#) (-)", *rows]))


def test_lines_points_and_options_are_converted(read):
    tables = read()
    assert tables["title"] == "A chain, a buoy and a float"
    assert tables["sea"] == {"depth": 50, "gravity": 10, "density": 1000}
    assert tables["line_1"] == pytest.approx(
        {"kind": "line", "length": 85, "segments": 20, "diameter": 0.1, "mass_per_length": 50}
        | {"weight_in_water": 421.46018, "axial_stiffness": 2e8, "axial_damping": 0.8}
        | {"normal_drag": 1.3, "normal_added_mass": 0.9, "tangential_drag": 0.2 * math.pi, "tangential_added_mass": 0.5}
        | {"bed_stiffness": 2e6, "bed_friction": 0}
    )
    # BA over the segment's length, over √(EA · mass).
    assert [tables[f"line_{n}"]["axial_damping"] for n in (2, 3)] == pytest.approx([0.3, 0.25])
    assert tables["point_4"] == {"kind": "point", "position": [30, 0, -5]}
    buoy = {"kind": "mass", "mass": 100, "volume": 2, "added_mass": 1000, "drag_area": 1.5, "submerged": True}
    assert tables["point_2"] == buoy | {"position": [-20, 0, -15], "bed_friction": 0}
    assert tables["connections"]["line_2"] == {"bottom": "point_2.eye", "top": "body_1.point_3"}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("-0.5 700 4 2.5 0.25", {"centre_of_gravity": [0, 0, -0.5], "shape_centre": [0, 0, -0.5], "heading": -30}),
        ("0 700 4 2.5 0.25", {"inertia": [700] * 3, "added_mass": [1000] * 3, "angular_drag": [2.5] * 3}),
        (
            "1|2|3 5|6|7 4 1 1|2|3",
            {"centre_of_gravity": [1, 2, 3], "inertia": [5, 6, 7], "added_mass": [4e3, 8e3, 12e3]},
        ),
        ("0 1 4 1|2 0", {"drag_area": [1, 1, 1], "angular_drag": [2, 2, 2]}),
        ("0 1 4 1|2|3 0", {"drag_area": [1, 2, 3], "angular_drag": [1, 2, 3]}),
        ("0 1 4 1|2|3|4|5|6 0", {"drag_area": [1, 2, 3], "angular_drag": [4, 5, 6]}),
    ],
)
def test_each_form_of_a_bodys_columns(read, cells, expected):
    body = read({"-0.5 700 4 2.5 0.25": cells})["body_1"]
    for key, value in expected.items():
        assert body[key] == pytest.approx(value), key


def test_a_point_adds_its_mass_and_volume_to_its_body(read):
    body = read({"-0.5 700": "0 700", "-1 0 -2 0 0 0 0": "4 0 -8 1000 1 0 0"})["body_1"]
    assert (body["mass"], body["volume"], body["eyes"]) == (4000, 5, {"point_3": [4, 0, -8]})
    assert body["centre_of_gravity"] == pytest.approx([1, 0, -2])
    assert body["shape_centre"] == pytest.approx([0.8, 0, -1.6])
    # Two masses have the inertia of their reduced mass, 750 kg, at their distance.
    assert body["inertia"] == pytest.approx(700 + 750 * np.array([64, 80, 16]))
    assert body["inertia_products"] == pytest.approx([0, -750 * 32, 0])


@pytest.mark.parametrize(("word", "count"), [("Free", 0), ("Fixed", 6), ("Vessel", 6), ("CoupledPinned", 3)])
def test_a_body_that_is_held_is_locked(read, word, count):
    locked = read({"1 Free 1 2": f"1 {word} 1 2", "-0.5 700": "0 700"})["body_1"]["locked"]
    assert locked == ["surge", "sway", "heave", "roll", "pitch", "yaw"][:count]


@pytest.mark.parametrize("rows", ["0.6 FrictionCoefficient\n1 StatDynFricScale", "0.6 mu_kT\n0.6 MU_KA\n200 cv"])
def test_friction_serves_lines_and_what_lies_on_the_bed(read, rows):
    tables = read(option(rows))
    assert [tables[name]["bed_friction"] for name in ("line_1", "point_2", "body_1")] == [0.6] * 3


SPELLINGS = {
    "CRLF": {"\n": "\r\n"},
    "byte-order mark": {"--------- MoorDyn": "\ufeff--------- MoorDyn"},
    "tabs and empty lines": {"0 0": "0\t 0", "\n1 ": "\n\n  1 "},
    "old headings": {"LINE TYPES": "Line  dictionary", "POINTS": "NODE PROPERTIES", "- LINES": "- LINE PROPERTIES"},
    "other headings": {"BODIES": "BODY LIST", "POINTS": "connection properties", " OPTIONS ": "SOLVER OPTIONS"},
    "a title that names a section": {"MoorDyn Input File": "MoorDyn 2 input for 3 lines"},
    "dashes after a heading only": {"--------- POINTS": "Points", "--------- OPTIONS": "SOLVER OPTIONS"},
    "attachments": {"Fixed": "ANCHOR", "2 Free": "2 connect", "Coupled": "Vessel", "Body1": "body1"},
    "ends": {"chain 1 2": "Chain P1 Point2", "rope 2 3": "rope C2 con3"},
    "options": {"WtrDpth": "depth", " g\n": " gravity\n", "rho": "WtrDnsty", "kBot": "KB"},
    "an option twice": option("50.0 depth"),
    "Fortran": {"2.0e8": "2.0D+08", "2e6": "2.d6", "chain 0.1 50": '"chain", .1, 50.'},
    "comments": {
        "0.2 0.5": "0.2 0.5 ! R4 --- 3",
        "\n2 Free": "\n# 9 Free 0 0 0\n2 Free",
        "rho": "rho - fresh --- 4 °C",
    },
    "words after a row": {"1.5 0.5": "1.5 0.5 a buoy of 2 m3", "0.2 0.5": "0.2 0.5 studless"},
    "echo": {"float\n": "float\nFALSE Echo - echo the input file data (flag)\n"},
    "no row of units": {"(#) (name) (#) (#) (m) (-) (-)\n": ""},
    "no outputs of a line": {" 20 -\n": " 20\n"},
    "seabed": {"-90 0 -50": "-90 0 Seabed"},
    "forces of 0": {"100 2 1.5": "100 2 0 0 0 1.5"},
    "outputs": option("--- OUTPUTS ---\nFairTen1\nPoint2PZ L1N3T\nEND"),
    "empty sections": section("RODS") | {"--------- OPTIONS": "--- FAILURE ---\nID Node\n() ()\n--- OPTIONS"},
    "rod types without rods": section("ROD TYPES", "can 1 100 1 1 0 0"),
    "a type that is not used": {"rope 0.05": "pipe 0.3 90 1e9|2e9 -1 5e4 1 1 0 0 0.8\nrope 0.05"},
    "switched off": option('0 WaveKin\n0 Currents\n"" WaterKin\n1.2 mc'),
    "numerical options": option("\n".join(f"1 {name}" for name in IGNORED.split())),
    "no last line": {END + " ---------\n": ""},
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_another_way_to_write_it_gives_the_same(read, name):
    assert read(SPELLINGS[name]) == read()


def test_utf_16_in_lower_case_gives_the_same(read):
    assert read(text=SAMPLE.lower(), encoding="utf-16") == read() | {"title": "a chain, a buoy and a float"}


def test_a_file_that_moorpy_writes_gives_the_same(tmp_path):
    with peer.silenced():
        system = moorpy.System(file=str(DATA / "buoy.txt"))
        system.initialize()
        system.unload(str(tmp_path / "written.dat"))
    ours, theirs = (load_document(path) for path in (DATA / "buoy.txt", tmp_path / "written.dat"))
    assert theirs.warnings == []
    assert theirs.tables | {"title": ""} == ours.tables | {"title": ""}


@pytest.mark.parametrize(
    ("replacements", "words"),
    [
        (
            {"50 WtrDpth\n": ""},
            "line 15: there is no WtrDpth, and point_1 is the deepest fixed point, so the depth is 50",
        ),
        ({"50 WtrDpth": "40 WtrDpth"}, "line 15: point_1 lies under the WtrDpth of 40 m"),
        ({"50 WtrDpth": "70 depth\n50 WtrDpth"}, "line 27: WtrDpth replaces the value on line 26"),
        (
            option("70 WtrDpht"),
            'line 30: "WtrDpht" is not an option of MoorDyn\'s, and has no effect; did you mean "Wtr',
        ),
        (option("--- WINCHES ---\n1 2"), 'line 30: "WINCHES" is not a heading of MoorDyn\'s, so lines up to 31'),
        ({"Cd Ca CdAx CaAx": "Can Cat Cdn Cdt"}, "line 4: the columns are headed Can Cat Cdn Cdt"),
    ],
)
def test_what_is_doubtful_gets_a_warning_with_its_line(read, replacements, words):
    assert read(replacements, [words]) == read()


def test_a_depth_that_cannot_be_told_is_left_to_the_scenario(save, write):
    path = save({"50 WtrDpth\n": "", "-90 0 -50": "-90 0 -5"})
    assert "sea.depth is missing" in invoke("check", path).stderr
    done = invoke("check", write('extends = "lines.txt"\n[sea]\ndepth = 80'))
    assert (done.exit_code, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("replacements", "line", "words"),
    [
        (section("RODS", "1 can Free 0 0 0 0 0 5 4 -"), 33, "rods"),
        (section("FAILURE", "1 P2 1 10 0"), 33, "FAILURE"),
        (section("CONTROL", "1 1,2"), 33, "CONTROL"),
        (section("EXTERNAL LOADS", "1 Body1 0|0|9 0 0 G"), 33, "EXTERNAL LOADS"),
        (section("SYROPE IC", "1,2 3e6 1e6"), 33, "Syrope"),
        ({"chain 1 2": "chain R1A 2"}, 22, "rods"),
        ({"-0.8 0": "-0.8 1e4"}, 6, "bending stiffness"),
        ({"-0.8 0": "-0.8 ei.txt"}, 6, "bending stiffness"),
        ({"2.0e8": "2.0e8|3e8"}, 6, "viscoelastic"),
        ({"2.0e8": "SYROPE:a.dat|1|2"}, 6, "Syrope"),
        ({"2.0e8": "curve.dat"}, 6, 'a file of strain and tension (EA is "curve.dat")'),
        ({"-0.8": "rate.txt"}, 6, "a file of strain rate"),
        ({"0.2 0.5": "0.2 0.5 0.8"}, 6, "vortex-induced"),
        ({"100 2 1.5": "100 2 0 0 900 1.5"}, 16, "external load"),
        ({"-2 0 0 0 0": "-2 0 0 3 0"}, 17, "drag (CdA) on a point away from its body's origin"),
        ({"1 Free 1 2": "1 CoupledPinned 1 2"}, 11, "a pinned body whose centre of gravity is off its origin"),
        ({"Coupled": "Turbine1"}, 18, "FAST.Farm"),
        (option("7 WaveKin"), 30, "wave kinematics"),
        (option('"waves.dat" WaterKin --- a file'), 30, "water kinematics"),
        (option("1 Currents"), 30, "current files"),
        (option("bed.txt SeafloorFile"), 30, "seafloor files"),
        ({"50 WtrDpth": "bed.txt WtrDpth"}, 26, "seafloor files"),
        ({"50 WtrDpth": "200m.txt WtrDpth"}, 26, "seafloor files"),
        (option("lines.ic ICfile"), 30, "initial state"),
        (option("0.6 mu_kT"), 30, "friction coefficients that differ (mu_kT is 0.6, mu_kA is 0)"),
        (option("0.6 FrictionCoefficient\n1.2 mc"), 31, "static friction"),
        ({"TypeName Diam": "2 NTypes - number of LineTypes\nName Diam"}, 4, "version 1"),
        ({"AttachA AttachB UnstrLen NumSegs": "UnstrLen NumSegs NodeAnch NodeFair"}, 20, "version 1"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(read, replacements, line, words):
    with pytest.raises(towline.InputError, match=rf"lines.txt: line {line}: towline does not support .*") as error:
        read(replacements)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("replacements", "words"),
    [
        ({"chain 0.1": "chain 0,1"}, 'line 6: Diam is "0,1", which is not a number; write it with a decimal point'),
        ({"2.0e8": "nan"}, 'line 6: EA is "nan", which is not a number'),
        ({"2.0e8": "2e800"}, 'line 6: EA is "2e800", which is out of range'),
        ({"chain 0.1 50": "chain 0.1 0"}, "line 6: Mass/m is 0, but must be above 0"),
        ({"-0.8 0 ": "-0.8 "}, "line 6: has 9 of the 10 columns"),
        ({"rope 0.05": "chain 0.05"}, 'line 7: the type "chain" is also on line 6'),
        ({" 700 ": " 1|2 "}, "line 11: I has 2 values; give 1 or 3"),
        ({"1 Free 1 2": "1 Loose 1 2"}, 'line 11: Attachment is "Loose"'),
        ({"1 Fixed -90 0 -50": "one Fixed x y -50"}, 'line 15: ID is "one"'),
        ({"-15 100": "-15 -100"}, 'line 16: Mass is "-100", but must be 0 or more'),
        ({"-15 100": "-15 1 100"}, "line 16: has more columns than"),
        ({"Body1": "Body2"}, 'line 17: Attachment is "Body2", but BODIES has no ID 2'),
        ({"4 Coupled": "2 Coupled"}, "line 18: ID 2 is also on line 16"),
        ({"1 chain": "1 wire"}, 'line 22: LineType is "wire", but LINE TYPES has "chain", "rope"'),
        ({"chain 1 2": "chain 1 9"}, 'line 22: AttachB is "9", but POINTS has no such ID'),
        ({"85 20": "85 20.5"}, 'line 22: NumSegs is "20.5", but must be a whole number'),
        ({"50 WtrDpth": "-50 WtrDpth"}, 'line 26: WtrDpth is "-50", but must be 0 or more'),
        ({"50 WtrDpth": "WtrDpth 50"}, "line 26: WtrDpth is out of place"),
        ({"1000 rho": "1 000 rho"}, "line 28: rho is out of place"),
        ({"50 WtrDpth": "", "0 -50": "0 seabed"}, 'line 15: Z is "seabed", but there is no depth'),
        (section("POINTS"), "line 30: POINTS also starts on line 12"),
        ({"- LINES": "- ROPES", "BODIES": "OUTPUT", "Body1": "Free"}, "no lines and no bodies"),
    ],
)
def test_a_fault_is_named_with_its_line(read, replacements, words):
    with pytest.raises(towline.InputError, match=re.escape(words)):
        read(replacements)


def test_a_scenario_under_another_name_is_not_taken_for_moordyn_input(write):
    path = write("# --- line types ---\n# --- points ---\n[sea]\ndepth = 5", "case.txt")
    assert load_document(path).tables == {"sea": {"depth": 5}}


def test_a_spoiled_file_is_passed_or_refused(save):
    words, statuses = re.split(r"([ \n])", SAMPLE), set()
    for seed in range(150):
        chance, spoiled = random.Random(seed), list(words)
        for _ in range(chance.randint(1, 3)):
            junk = ["", "0", "-1", "1e29", "1e-29", "|", "1|2|3", "\n", "---", '"', "#", "Body1", "é", "9" * 5000]
            spoiled[chance.randrange(len(words))] = chance.choice(junk)
        statuses.add(invoke("check", save(text="".join(spoiled))).exit_code)
    assert statuses == {0, 2}
