"""The shipped comparisons of devices that keep a beam on the bed."""

import tomllib

import pytest

import towline
from support import SCENARIOS, TRAWL


def test_the_more_chain_in_the_warp_the_less_the_gear_lifts():
    chain = SCENARIOS / "trawl-chain-warp.toml"
    wire, part, whole = towline.run(TRAWL), towline.run(chain), towline.run(chain, {"warp.sections": [{}]})
    assert wire.gear_lift_off > part.gear_lift_off + 5 > whole.gear_lift_off + 10


def test_every_device_helps_a_light_beam():
    result = towline.run(SCENARIOS / "trawl-devices.toml", {"run.duration": 110}, jobs=1)
    assert result.sizes["case"] == 8
    for figure in (result.gear_lift_off, result.cost_fuel_per_hectare):
        assert (figure[1:] < 0.95 * figure.sel(case="no device")).all()


def test_the_steered_depressor_holds_its_load_on_the_shoes_without_hunting():
    calm = {"run.duration": 61, "surge.amplitude": 0, "heave.amplitude": 0, "sensor.velocity_noise": 0}
    devices = SCENARIOS / "trawl-devices.toml"
    cases = tomllib.loads(devices.read_text(encoding="utf-8"))["sweep"]["cases"]
    case = next(case for case in cases if case.pop("name") == "steered depressor")
    case["wing"]["polar"] = SCENARIOS / case["wing"]["polar"]
    steered = towline.run(devices, {"sweep": False} | case | calm)
    assert (float(steered.bed_mean_pressure), float(steered.bed_peak_pressure)) == pytest.approx((6e3, 6e3), rel=0.01)


@pytest.mark.filterwarnings("ignore:.*is for deep water")
def test_the_study_finds_a_lighter_beam_with_a_device_than_without():
    cases = [{"name": "none"}, {"name": "active", "winch.locked": False}]
    short = {"run.duration": 200, "sea.wave_state": "north-sea-6", "sweep.cases": cases, "sweep.search.tolerance": 200}
    result = towline.run(SCENARIOS / "trawl-device-study.toml", short, jobs=1).squeeze()
    assert (result.gear_lift_off < 5).all()
    assert result.gear_beam_mass.sel(case="active") < result.gear_beam_mass.sel(case="none")
    assert result.winch_peak_power.sel(case="active") > result.winch_peak_power.sel(case="none") == 0
