from dataclasses import replace

from pages.parts.results import overview
from tests.workbench.desk import THREE, outcome_of


def test_an_outline_of_free_places_that_is_cut_short_gives_their_number():
    bars = overview._free_places(outcome_of(replace(THREE, capacity=[50, 2, 1]), [0, 1, 2]))
    assert (bars.y, bars.text) == ((1, 1), ("↑ 49 free", ""))
