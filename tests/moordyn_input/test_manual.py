"""What docs/moordyn.md tells its reader to do."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import towline
from support import ROOT
from towline_line._moordyn.options import IGNORED

DATA = Path(__file__).with_name("data")
PAGE = (ROOT / "docs" / "moordyn.md").read_text("utf-8")


def test_its_scenario_heaves_the_payload(tmp_path):
    shutil.copy(DATA / "crane.txt", tmp_path / "lines.txt")
    (tmp_path / "study.toml").write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    height = towline.run(tmp_path / "study.toml").point_1_position[:, 2]
    # Well under the wire's resonance, the payload moves a little more than the crane's 2 m.
    assert 2.0 < np.ptp(height.values) < 2.4


def test_a_line_can_hang_from_another_unit():
    ship = {"ship": {"kind": "point", "position": [5, 7, 0], "eyes": {"stern": [-20, 0, -1]}}}
    result = towline.run(DATA / "towfish.txt", ship | {"connections.line_1.top": "ship.stern"})
    assert result.point_1_position.values == pytest.approx([-15, 7, -151.03], abs=0.01)


def test_it_names_every_option_that_is_ignored():
    assert set(IGNORED.split()) <= set(re.findall(r"`(\w+)`", PAGE))
