from dataclasses import replace

import numpy as np
import pytest

from engine import Record
from engine.record.store import Store
from tests.random_instances import EDGE_INSTANCES, random_instance
from tests.record.agency import FIRST_DAY, LAST_DAY
from tests.tables.helpers import assert_same


def through_a_file(instance, folder):
    Record.create(folder / "record.sqlite", instance, FIRST_DAY, LAST_DAY, like=instance)
    snapshot = Store.open(folder / "record.sqlite").snapshot()
    assert_same(snapshot.guide, snapshot.caseload.tables)
    return snapshot.caseload.tables


@pytest.mark.parametrize("seed", range(25))
def test_tables_come_out_of_a_record_as_they_went_in(seed, tmp_path):
    tables = random_instance(seed)
    tables = replace(
        tables,
        ranks=np.random.default_rng(seed).integers(3, size=tables.permitted.shape),
        migrant_columns=(("own", tables.migrants), ("=odd\ud800", ("",) * len(tables.migrants))),
        locality_columns=(("contact", tables.localities),),
    )
    assert_same(through_a_file(tables, tmp_path), tables)


@pytest.mark.parametrize("name", EDGE_INSTANCES)
def test_so_do_tables_at_the_edges(name, tmp_path):
    assert_same(through_a_file(EDGE_INSTANCES[name], tmp_path), EDGE_INSTANCES[name])
