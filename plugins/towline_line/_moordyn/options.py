"""The section OPTIONS: what is used, what is ignored, and what is refused."""

import difflib
from collections.abc import Iterable
from typing import NamedTuple

from towline_line._moordyn.rows import Row, is_number, names_file, quoted, to_number

# Each with the other spellings that MoorDyn-C, MoorDyn-F or MoorPy takes.
_USED = [
    "g gravity",
    "rho rhoW WtrDnsty",
    "WtrDpth WtrDepth depth WaterDepth",
    "kBot kb",
    "FrictionCoefficient",
    "mu_kT",
    "mu_kA",
    "StatDynFricScale mc",
]
# These steer MoorDyn's solver and its output files.
IGNORED = (
    "dtM dt CFL tScheme cBot cb FricDamp cv dtIC ICdt TmaxIC ICTmax CdScaleIC ICDfac threshIC ICthresh ICgenDynamic "
    "genDynamicIC dtWave UnifyCurrentGrid inertialF inertialF_rampT writeLog WriteUnits dtOut OutSwitch disableOutput "
    "disableOutTime Echo"
)
_IN_A_SCENARIO = "remove it, and give {} under [sea] in a scenario that extends this file"
# Unless they are switched off.
_REFUSED = {
    "WaveKin": ("wave kinematics", _IN_A_SCENARIO.format("the waves")),
    "WaterKin": ("water kinematics", _IN_A_SCENARIO.format("waves and current")),
    "Currents": ("current files", _IN_A_SCENARIO.format("the current")),
    "SeafloorFile": ("seafloor files", _IN_A_SCENARIO.format("a bed_grid")),
    "fileIC": ("a saved initial state", "remove it, and the run starts from the steady state"),
}
_SPELLINGS = [*_USED, *IGNORED.split(), *_REFUSED, "fileIC ICfile"]
_NAMES = {spelling.lower(): names.split()[0] for names in _SPELLINGS for spelling in names.split()}


class Options(NamedTuple):
    """In SI. ``depth`` is 0 if the file gives none."""

    gravity: float
    density: float
    depth: float
    bed_stiffness: float
    friction: float


def read_options(rows: Iterable[Row], warnings: list[str]) -> Options:
    given = _collect(rows, warnings)

    def value(name: str, default: float) -> float:
        return given[name].number(name, zero=False) if name in given else default

    depth = given.get("WtrDpth")
    if depth and names_file(depth.cells[0]):
        what = f"seafloor files (WtrDpth is {quoted(depth.cells[0])})"
        raise depth.unsupported(what, _IN_A_SCENARIO.format("a depth and a bed_grid"))
    return Options(
        gravity=value("g", 9.80665),
        density=value("rho", 1025.0),
        depth=depth.number("WtrDpth") if depth else 0.0,
        bed_stiffness=value("kBot", 3e6),
        friction=_friction(given),
    )


def _collect(rows: Iterable[Row], warnings: list[str]) -> dict[str, Row]:
    given: dict[str, Row] = {}
    for row in rows:
        value, spelling, *_ = *row.cells, ""
        name = _NAMES.get(spelling.lower())
        if name is None:
            _note_unknown(row, warnings)
        elif name in _REFUSED:
            if _meaning(value) not in (0, "", "none", "null", "false"):
                what, mend = _REFUSED[name]
                raise row.unsupported(f"{what} ({spelling} is {quoted(value)})", mend)
        elif name not in IGNORED.split():
            # MoorPy writes some options twice, under two names.
            if name in given and _meaning(given[name].cells[0]) != _meaning(value):
                warnings.append(row.says(f"{spelling} replaces the value on line {given[name].line}; remove one"))
            given[name] = Row(row.line, [value], [name])
    return given


def _meaning(value: str) -> float | str:
    return to_number(value) if is_number(value) else value.lower()


def _note_unknown(row: Row, warnings: list[str]) -> None:
    """MoorDyn too only warns of a name that it does not know. A known one in the wrong place must not get lost."""
    for cell in (row.cells[0], *row.cells[2:3]):
        name = _NAMES.get(cell.partition("=")[0].rstrip(":").lower())
        if name and name not in IGNORED.split():
            raise row.error(f"{name} is out of place; write one value and then the name, with a space between")
    spelling = row.cells[:2][-1]
    near = difflib.get_close_matches(spelling[:60].lower(), _NAMES, n=1, cutoff=0.75)
    mend = f'; did you mean "{_NAMES[near[0]]}"?' if near else ""
    warnings.append(row.says(f"{quoted(spelling)} is not an option of MoorDyn's, and has no effect{mend}"))


def _friction(given: dict[str, Row]) -> float:
    """MoorDyn-C has one coefficient. MoorDyn-F has one across the line and one along it, each 0 unless given."""
    names = [name for name in ("FrictionCoefficient", "mu_kT", "mu_kA") if name in given]
    values: dict[str, float] = {name: given[name].number(name) for name in names}
    if values.keys() & {"mu_kT", "mu_kA"}:
        values = {"mu_kT": 0.0, "mu_kA": 0.0} | values
    if len(set(values.values())) > 1:
        listed = ", ".join(f"{name} is {value:g}" for name, value in values.items())
        raise given[names[-1]].unsupported(f"friction coefficients that differ ({listed})", "make them equal")
    friction, ratio = max(values.values(), default=0.0), given.get("StatDynFricScale")
    if friction and ratio and ratio.number("StatDynFricScale") != 1:
        raise ratio.unsupported("static friction that differs from sliding (StatDynFricScale or mc)", "set it to 1")
    return friction
