"""Files of RAOs that are wrong, too large, or damaged at random."""

import os
import random
import re
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray
import yaml

import towline
from mutations import damaged_text, damaged_tree
from rao_writers import capytaine, orcaflex, plain, shipx, wamit
from towline._plugins import installed
from towline._scenario.document import load_document
from towline._scenario.scenario import build_scenario

SMALL = ([0, 90, 180], [0.5, 1.0])


@pytest.fixture
def table(write):
    """Set up a ship with these keys, and return its RAOs."""
    document = load_document(write('sea = { depth = 50, wave_height = 1, wave_period = 8 }\nship.kind = "rao_ship"'))
    return lambda keys: build_scenario(document.overridden({"ship": keys}), installed()).units["ship"].table


def laughs(levels):
    """Each level is nine of the one before."""
    return "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(levels))


@pytest.mark.parametrize(
    ("written", "old", "new", "words"),
    [
        (plain, r"\n90,1,.*", r"\g<0>\g<0>", "two rows for waves toward 90 deg at 0 m/s and 1 rad/s"),
        # The same heading again, with a pitch that is 0.3 deg/m off.
        (plain, r"\n0(,1,(?:[^,]*,){8})[^,]*(.*)", r"\g<0>\n360\g<1>0.046\2", "two different rows"),
        (plain, r"\n180,1,", r"\g<0>-", "surge_amplitude of -0.5"),
        (plain, r"\n180,1,", r"\g<0>9999999", r"over 1e\+06"),
        (plain, r"\n180,1,", r"\n1e20,1,", "a heading that cannot be one"),
        (wamit, r"1\.256637E\+01", "nan", "line 2 is not the seven numbers"),
        (wamit, r"\n +\S+( .*)$", r"\n 1e999\1", "line 37 is not the seven numbers"),
        (orcaflex, r"- - 12\.56\d+", "- - nan", "period that is below 0, or is no number"),
        (orcaflex, r"- 9\.84\d+", "- nan", "three numbers each for RAOOrigin"),
        (orcaflex, "xz plane", "xz & yz planes", "must have x = 0"),
        (orcaflex, "General:", "a: " + "[" * 100 + "\nGeneral:", "limit of 32 levels"),
        (orcaflex, "General:", laughs(12) + "General:", "limit of 10,000,000 values"),
        (orcaflex, "General:", "a: &a [*a]\nGeneral:", "limit of 10,000,000 values"),
        (orcaflex, "xz plane", "circular", "must have x = 0 and y = 0"),
        (
            orcaflex,
            r"(?s)  RAOs:\n.*?\n    Name",
            "  RAOs: []\n    Name",
            'no displacement RAOs for the vessel type "Cork"',
        ),
        (orcaflex, r"(?s)DisplacementRAOs:\n.*?\n    Name", "Mass: 1\n    Name", "no displacement RAOs"),
        (orcaflex, r"(?s)  RAOs:\n.*?\n    Name", "  RAOs: [{RAODirection: 0}]\n    Name", "no displacement RAOs"),
        (shipx, r"\n.*$", "", "ends where it should give motion 6"),
        (shipx, r"\n  2 .*", "", "line 15 should give motion 2"),
        (shipx, r"     3     2 ", "     2     2 ", "line 42 is beyond"),
        (shipx, r"     3     2 ", " 99999 99999 ", "limit of 500,000"),
        (shipx, "MOTION", "WAVE EXCITATION FORCE", r"\.re8 file of wave forces"),
    ],
    ids=range(22),
)
def test_a_text_file_with_one_fault_is_refused(table, tmp_path, written, old, new, words):
    path = Path((keys := written(tmp_path, *SMALL))["rao_file"])
    path.write_text(re.sub(old, new, path.read_text("utf-8"), count=1), "utf-8")
    with pytest.raises(towline.InputError, match=f"ship.rao_file cannot be read: .*{words}"):
        table(keys)


def test_an_orcaflex_name_stays_text_and_a_modest_alias_is_no_fault(table, tmp_path):
    path = Path((keys := orcaflex(tmp_path, *SMALL))["rao_file"])
    expected = table(keys)
    text = path.read_text("utf-8").replace("Light", "4.10").replace("General:", laughs(3) + "General:")
    path.write_text(text + "Saved: 2024-13-01\n", "utf-8")
    assert (table(keys | {"rao_entry": "4.10"}) == expected).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.assign(inertia_matrix=6e5), "needs inertia_matrix as a matrix"),
        (lambda data: data.assign(RAO=data.excitation_force.isel(complex=0, drop=True)), "RAO without phases"),
        (lambda data: data.assign(added_mass=data.added_mass.expand_dims(rho=2)), "several values of rho"),
        (lambda data: data.assign_coords(omega=[0.5, np.nan]), "is no number"),
        (lambda data: data.assign_coords(complex=["a", "b"]), "not laid out as a Capytaine dataset"),
        (lambda data: data.assign_coords(forward_speed=np.arange(1e5)), "limit of 500,000"),
    ],
    ids=range(6),
)
def test_a_dataset_with_one_fault_is_refused(table, tmp_path, change, words):
    keys = capytaine(tmp_path, *SMALL)
    change(xarray.load_dataset(keys["rao_file"])).to_netcdf(keys["rao_file"])
    with pytest.raises(towline.InputError, match=words):
        table(keys)


def test_a_file_past_a_limit_is_refused_before_it_is_loaded(table, tmp_path):
    keys = capytaine(tmp_path, *SMALL)
    with netCDF4.Dataset(keys["rao_file"], "a") as file:
        file.createVariable("vast", "f8", [file.createDimension("vast", 10**12)], chunksizes=[10])
    with pytest.raises(towline.InputError, match="limit of 10,000,000 values"):
        table(keys)
    os.truncate(keys["rao_file"], 2**26 + 1)
    with pytest.raises(towline.InputError, match="limit of 64 MiB"):
        table(keys)


def test_a_key_for_another_format_is_not_ignored(table, tmp_path):
    with pytest.raises(towline.InputError, match='rao_length is for the format "wamit"'):
        table(plain(tmp_path, *SMALL) | {"rao_length": 40})


def damaged_dataset(chance, data):
    name, dim = chance.choice(sorted(data.variables)), chance.choice(sorted(data.dims))
    values = data[name].values.copy()
    values.flat[chance.randrange(values.size)] = chance.choice([np.nan, np.inf, 0, -1, 1e308])
    changes = [
        lambda: data.drop_vars(name),
        lambda: data.isel({dim: chance.choice([0, [0], [0, 0], slice(1, None)])}),
        lambda: data.rename({dim: "other"}),
        lambda: data.assign({name: data[name].astype(str)}),
        lambda: data.assign({chance.choice(["RAO", "forward_speed", "rotation_center"]): data[name].variable}),
        lambda: data.assign({name: (data[name].dims, values)}),
    ]
    return chance.choice(changes)().drop_encoding()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("written", "attempts"), [(plain, 60), (wamit, 100), (orcaflex, 60), (capytaine, 20), (shipx, 60)]
)
def test_a_damaged_file_gives_finite_raos_or_is_refused(table, tmp_path, written, attempts):
    path = Path((keys := written(tmp_path, *SMALL))["rao_file"])
    sound = xarray.load_dataset(path) if written is capytaine else path.read_text("utf-8-sig")
    blamed = set()
    for chance in map(random.Random, range(attempts)):
        if written is capytaine:
            damaged_dataset(chance, sound).to_netcdf(path)
        elif written is orcaflex and chance.random() < 0.5:
            path.write_text(yaml.dump(damaged_tree(chance, yaml.load(sound, yaml.CSafeLoader)), Dumper=yaml.CDumper))
        else:
            path.write_text(damaged_text(chance, sound), "utf-8")
        try:
            assert np.isfinite(table(keys)).all()
        except towline.InputError as error:
            blamed.add(error.key)
    assert blamed
    assert all(key.startswith("ship.rao_") for key in blamed)
