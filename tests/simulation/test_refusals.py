import pytest
from scipy import stats

from qteach import models
from qteach.models import MM1, MM1K, BatchArrival, BirthDeath, MMc, ModelError, UnstableError
from qteach.simulation import TooLittleDataError, simulate


@pytest.mark.parametrize(
    ("model", "customers", "seed", "cause"),
    [
        (models.DTMC([[0, 1], [1, 0]]), 10, 1, "cannot run DTMC"),
        (MM1, 10, 1, "the class MM1"),
        (MM1(0, 1), 10, 1, "nobody arrives"),
        (BirthDeath([0], [1]), 10, 1, "nobody arrives"),
        (MM1(1, 2), 0, 1, "at least 1"),
        (MM1(1, 2), 2.5, 1, "whole number"),
        (MM1(1, 2), 1e12, 1, "memory"),
        (MM1(1, 2), 10, -1, "seed"),
        (MM1(1, 2), 10, None, "seed"),
    ],
)
def test_a_bad_request(model, customers, seed, cause):
    with pytest.raises(ModelError, match=cause):
        simulate(model, customers, seed)


@pytest.mark.parametrize(
    ("service", "cause"),
    [
        (stats.norm(0.1, 1), "cannot be negative"),
        (stats.expon(scale=-1), "no mean"),
        (stats.pareto(0.5), "infinite mean"),
        (stats.expon(scale=1e250), "must be finite"),
        (stats.expon(scale=[1, 2]), "several"),
        (stats.gamma, "parameters filled in"),
        (0.5, "SciPy distribution"),
    ],
)
def test_a_bad_service_law(service, cause):
    with pytest.raises(ModelError, match=cause):
        simulate(MM1K(1, 2, 3), 100, seed=1, service=service)


@pytest.mark.parametrize("model", [MM1(1, 9), MMc(3, 9, 3), BatchArrival(0.5, 9, 2)], ids=repr)
def test_a_service_law_that_overloads_the_queue(model):
    with pytest.raises(UnstableError, match="ρ = 1 "):
        simulate(model, 100, seed=1, service=stats.uniform(0, 2))


def test_a_birth_death_chain_has_no_service_law_to_replace():
    with pytest.raises(ModelError, match="no service time"):
        simulate(BirthDeath([1], [2]), 100, seed=1, service=stats.expon())


@pytest.mark.parametrize(
    ("model", "service", "name", "cause"),
    [
        (MM1K(2, 1, 5000), None, "L", "too slowly"),
        (MM1K(1, 2, 40), None, "blocking", "too rarely"),
        (MM1(0.1, 1), stats.pareto(1.5), "W", "no finite variance"),
    ],
)
def test_no_interval_is_better_than_a_false_one(model, service, name, cause):
    trace = simulate(model, 20_000, seed=1, service=service)
    with pytest.raises(TooLittleDataError, match=cause):
        getattr(trace, f"{name}_interval")
    assert cause in repr(trace)
