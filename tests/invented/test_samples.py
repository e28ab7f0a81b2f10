import numpy as np
import pytest

from engine.invented.samples import SAMPLES, load_sample
from engine.problem.errors import InputError
from engine.problem.plan import Plan
from engine.rules import complete
from engine.tables.export.describing import contents, rules_in_use
from tests.random_instances import keeps_rules


@pytest.mark.parametrize("key", SAMPLES)
def test_everyone_in_a_sample_can_be_placed(key):
    instance = load_sample(key)
    plan = complete(instance, Plan(np.full(len(instance.cases), -1)), most_people=True).plan
    assert keeps_rules(instance, plan.locality_of)
    assert plan.people_placed(instance) == instance.people


def test_the_samples_are_as_described():
    assert [contents(load_sample(key)) for key in SAMPLES] == [
        "781 people in 300 cases, and 836 places in 20 localities",
        "100 people, and 100 places in 10 localities",
        "6 people, and 6 places in 2 localities",
        "350 people in 140 cases, and 723 places in 12 localities",
    ]


def test_the_agency_has_a_little_of_each_rule():
    described = rules_in_use(load_sample("agency"))
    for rule in ("6 professions", "locked", "needs", "not allowed", "minimum", "“school”"):
        assert rule in described


def test_an_unknown_sample_is_refused():
    with pytest.raises(InputError, match="agency, hundred, six"):
        load_sample("../tests")
