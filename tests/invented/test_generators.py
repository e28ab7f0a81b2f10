import numpy as np
import pytest

from engine.invented.generators import SWEEPS, VALUE_RANGES, generate
from engine.problem.errors import InputError


def by_profession(instance):
    return np.bincount(instance.profession_of).tolist()


def test_the_migrants_sweep_has_a_job_and_a_place_for_everyone():
    instance = generate("migrants", 120, 0)
    assert by_profession(instance) == instance.jobs.sum(axis=0).tolist() == [60, 60]
    assert instance.capacity.tolist() == instance.jobs.sum(axis=1).tolist() == [12] * 10
    assert len(set(instance.jobs[:, 0])) > 1


def test_the_localities_sweep_gives_each_locality_a_job():
    instance = generate("localities", 30, 0)
    assert by_profession(instance) == instance.jobs.sum(axis=0).tolist() == [50, 50]
    assert instance.capacity.tolist() == instance.jobs.sum(axis=1).tolist()
    assert len(instance.capacity) == 30
    assert 1 <= instance.capacity.min() < instance.capacity.max()


def test_the_jobs_sweep_varies_one_profession():
    instance = generate("jobs", 80, 0)
    assert by_profession(instance) == [50, 50]
    assert instance.jobs.sum(axis=0).tolist() == [30, 50]
    assert instance.capacity.tolist() == [10] * 10


def test_the_professions_sweep_has_the_right_job_for_everyone():
    instance = generate("professions", 30, 0)
    assert by_profession(instance) == instance.jobs.sum(axis=0).tolist()
    assert len(by_profession(instance)) == 30
    assert min(by_profession(instance)) >= 1
    assert instance.capacity.tolist() == instance.jobs.sum(axis=1).tolist() == [10] * 10


def test_probabilities_are_uniform_and_by_locality_on_request():
    assert generate("migrants", 100, 0).probability.shape == (100, 1)
    probability = generate("migrants", 1000, 0, by_locality=True).probability
    assert probability.shape == (1000, 10)
    assert np.quantile(probability, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.02)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_any_value_in_range_works_and_the_seed_decides(sweep):
    least, most = VALUE_RANGES[sweep]
    for value in (least, 7, 99):
        instance = generate(sweep, value, 3)
        assert (instance.jobs.sum() if sweep == "jobs" else len(getattr(instance, sweep))) == value
        assert instance.fingerprint == generate(sweep, value, 3).fingerprint
        assert instance.fingerprint != generate(sweep, value, 4).fingerprint
    for value in (least - 1, most + 1, 2.5):
        with pytest.raises(InputError, match=f"number of {sweep}"):
            generate(sweep, value, 0)


def test_an_unknown_sweep_or_negative_seed_is_refused():
    with pytest.raises(InputError, match="choose one of migrants"):
        generate("towns", 10, 0)
    with pytest.raises(InputError, match="seed"):
        generate("jobs", 60, -1)
