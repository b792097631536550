"""A scenario whose two-way ship has the keys of the first release still gives that release's figures."""

import pytest

import towline
from released import REBUILT, departures, runnable
from support import RAO_TRAWLER, SCENARIOS


# The release said nothing of its deep-water table in a shallow sea, and the sweeps go beyond their models.
@pytest.mark.filterwarnings("ignore::towline.TowlineWarning")
@pytest.mark.parametrize("name", sorted(REBUILT.keys() - {"trawl-fishable-seas"}))
def test_the_ship_that_rides_on_raos_gives_the_released_figures(name, tmp_path):
    result = towline.run(runnable(SCENARIOS / f"{name}.toml", tmp_path), {"ship": RAO_TRAWLER} | REBUILT[name], jobs=1)
    assert departures(name, result, has_released_ship=True) == {}
