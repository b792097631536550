"""One made-up ship, and its RAOs written in each format. Each writer returns the keys of a ship that reads it."""

import itertools
import math

import numpy as np
import xarray
import yaml
from scipy.optimize import brentq

GRAVITY = 9.80665
MOTIONS = ["surge", "sway", "heave", "roll", "pitch", "yaw"]
FREQUENCIES = np.linspace(0.3, 4.0, 38)
HALF = np.arange(0, 181, 15)


def water(frequency, toward, depth=math.inf):
    """The orbit and the slope of an Airy wave at the surface. In m and rad, with phases as leads."""
    slope, along, across = frequency**2 / GRAVITY, math.cos(math.radians(toward)), math.sin(math.radians(toward))
    wider = brentq(lambda ratio: ratio * math.tanh(ratio * slope * depth) - 1, 0.5, 1e3)
    level = wider * np.array([-1j * along, -1j * across, 0, -1j * slope * across, 1j * slope * along, 0])
    return level + np.array([0, 0, 1, 0, 0, 0.1 * slope * along * across])


def cork(frequency, toward):
    """A made-up ship that follows deep water, but late."""
    return water(frequency, toward) / (1 + 1j * frequency) ** 2


def polar(values, turn=180 / math.pi):
    return [float(part) for value in values for part in (abs(value), np.angle(value) * turn)]


def write_rows(path, header, rows):
    path.write_text("\n".join([",".join(header), *(",".join(f"{cell:.9g}" for cell in row) for row in rows)]))
    return {"rao_file": str(path)}


def plain(folder, headings=HALF, frequencies=FREQUENCIES, ship=cork):
    header = ["waves_toward", "frequency (rad/s)"]
    for n, name in enumerate(MOTIONS):
        header += [f"{name}_amplitude ({'m' if n < 3 else 'rad'}/m)", f"{name}_lead"]
    rows = [[h, f, *polar(ship(f, h))] for h in headings for f in frequencies]
    return write_rows(folder / "plain.csv", header, rows)


def whole_circle(folder):
    return plain(folder, np.arange(-180, 181, 15))


def bare(folder, headings=HALF, frequencies=FREQUENCIES, ship=cork):
    """Head seas at 0, the port side, Hz, lags, rotations over the slope, and z down."""
    header = ["heading", "frequency", *(f"{name}_{part}" for name in MOTIONS for part in ("amplitude", "phase"))]
    rows = [
        [
            h,
            f / math.tau,
            *polar(np.conj(ship(f, 180 + h)) * np.tile([1, -1, -1], 2) / np.repeat([1, f**2 / GRAVITY], 3)),
        ]
        for f in frequencies
        for h in headings
    ]
    stated = {"phase": "lag", "heading_zero": "head", "heading_90": "from-port", "frequency": "Hz", "rotation": "slope"}
    stated["axes"] = "ahead-starboard-down"
    return write_rows(folder / "bare.csv", header, rows) | {f"rao_{key}": value for key, value in stated.items()}


def self_describing(folder):
    header = ["waves_from", "frequency (Hz)"]
    header += [f"{name}_{part}" for name in MOTIONS for part in ("amplitude (-)", "lag (rad)")]
    scaled = ((f, h, np.conj(cork(f, 180 - h)) / np.repeat([1, f**2 / GRAVITY], 3)) for f in FREQUENCIES for h in HALF)
    return write_rows(folder / "own.csv", header, [[h, f / math.tau, *polar(values, 1)] for f, h, values in scaled])


def wamit(folder, headings=HALF, frequencies=FREQUENCIES, ship=cork):
    lines = [" WAMIT Numeric Output -- Filename cork.4"]
    for f, h in itertools.product(frequencies, headings):
        for mode, value in enumerate(ship(f, h) * np.repeat([1, 40], 3), 1):
            numbers = " ".join(f"{number:14.6E}" for number in (*polar([value]), value.real, value.imag))
            lines.append(f"{math.tau / f:14.6E} {h:14.6E} {mode:5d} {numbers}")
    lines[2] = lines[2][:35] + " 7.385439E-12 9.000000E+01 7.286064E-13 7.349411E-12"  # its way to write zero
    (folder / "cork.4").write_text("\n".join(lines))
    return {"rao_file": str(folder / "cork.4"), "rao_frequency": "period", "rao_length": 40}


def orcaflex(folder, headings=HALF, frequencies=FREQUENCIES, scale=1):
    """In feet, about another point, with lags after the trough, and with surge positive aft."""
    origin = np.array([3.0, 0.0, 2.0])

    def row(f, h):
        motion = cork(f, h)
        motion[:3] += np.cross(motion[3:], origin)
        return [math.tau / float(f), *polar(-np.conj(motion) * scale * [-1, 1, 1, *[math.degrees(0.3048)] * 3])]

    columns = ", ".join(["RAOPeriodOrFrequency", *(f"RAO{m.title()}{p}" for m in MOTIONS for p in ("Amp", "Phase"))])
    blocks = [{"RAODirection": int(h), columns: [row(f, h) for f in frequencies]} for h in headings]
    raos = {"RAOOrigin": (origin / 0.3048).tolist(), "PhaseOrigin": [0, 0, None], "RAOs": blocks}
    vessel = yaml.safe_load("""
        {Name: Cork, RAOResponseUnits: degrees, RAOWaveUnit: amplitude, WavesReferredToBy: period (s),
        RAOPhaseConvention: lags, RAOPhaseUnitsConvention: degrees, RAOPhaseRelativeToConvention: trough,
        SurgePositive: aft, SwayPositive: port, HeavePositive: up, RollPositiveStarboard: down,
        PitchPositiveBow: down, YawPositiveBow: port, Symmetry: xz plane}""")
    vessel["Draughts"] = [{"Name": "Light", "DisplacementRAOs": raos}]
    model = {"General": {"UnitsSystem": "US"}, "VesselTypes": [vessel]}
    (folder / "cork.yml").write_text("%YAML 1.1\n---\n" + yaml.safe_dump(model), encoding="utf-8-sig")
    return {"rao_file": str(folder / "cork.yml")}


def shipx(folder, headings=HALF, frequencies=FREQUENCIES, ship=cork, size=(36.8, 9.0, 3.57), centre=(-1.1, 3.5)):
    """With x aft and y to starboard, and with 0 for head seas and 90 for waves from port."""
    lines = [
        " MOTION TRANSFER FUNCTIONS  - VERES Version  4.02.3",
        " Run name:",
        " Ship name: Cork",
        " 1 2",
        "",
        " Data",
    ]
    lines += ["  0.10250000E+04  0.98100004E+01", " ".join(map(str, size)), " ".join(map(str, centre))]
    lines += [f"     1 {len(headings):5d} {len(frequencies):5d}     6", f"  0.0 0.0 0.0 {centre[0]} {centre[1]}"]
    for h in headings:
        lines.append(f"{h:11.2f}")
        for f in frequencies:
            values = ship(f, 180 + h) * np.tile([-1, -1, 1], 2)
            lines += [f"{f:11.7f}", *(f"{n:3d} {v.real:15.7E} {v.imag:15.7E}" for n, v in enumerate(values, 1))]
    (folder / "cork.re1").write_text("\n".join(lines))
    return {"rao_file": str(folder / "cork.re1"), "rao_origin": [centre[0], 0, -centre[1]]}


def capytaine(folder, headings=HALF, frequencies=FREQUENCIES, without=(), ship=cork):
    """Coefficients whose solution is the cork, with the degrees of freedom in the order of the alphabet."""
    random, names = np.random.default_rng(1), [name.title() for name in MOTIONS]
    mass, added, damping, dissipation, stiffness = np.eye(6) + 0.2 * random.random((5, 6, 6))
    dissipation *= "dissipation" not in without
    force = [
        [(stiffness - f**2 * (mass + added) - 1j * f * (damping + dissipation)) @ np.conj(ship(f, h)) for h in headings]
        for f in frequencies
    ]
    matrices = {"inertia_matrix": mass, "added_mass": added, "radiation_damping": damping}
    matrices |= {"dissipation": dissipation, "hydrostatic_stiffness": stiffness}
    dataset = xarray.Dataset(
        {name: (("influenced_dof", "radiating_dof"), matrix) for name, matrix in matrices.items()},
        {"omega": frequencies, "wave_direction": np.radians(headings), "influenced_dof": names, "radiating_dof": names},
    ).assign_coords(complex=["re", "im"], rotation_center=("space_coordinate", np.zeros(3)))
    dataset["excitation_force"] = (
        ("complex", "omega", "wave_direction", "influenced_dof"),
        [np.real(force), np.imag(force)],
    )
    dataset.sortby(["influenced_dof", "radiating_dof"]).drop_vars(without).to_netcdf(folder / "cork.nc")
    return {"rao_file": str(folder / "cork.nc")}
