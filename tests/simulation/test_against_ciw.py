"""Ciw, given the same arrivals and service times, must treat every customer the same way."""

import ciw
import numpy as np
import pytest
from scipy import stats

from qteach.models import MM1, MM1K, BatchArrival, FinitePopulation, MMc, MMcK, MMInf
from qteach.simulation import simulate

CUSTOMERS = 5000  # more than one block, so that the clock is restarted on the way


class Scripted:
    """A distribution in SciPy's style that draws a fixed list."""

    times = np.random.default_rng(5).uniform(0, 2, CUSTOMERS)

    def rvs(self, size, random_state):
        return self.times[:size].copy()

    def mean(self):
        return 1.0

    def var(self):
        return 1 / 3


class ByCustomer(ciw.dists.Distribution):
    def sample(self, t=None, ind=None):
        return float(Scripted.times[ind.id_number - 1])


@pytest.mark.parametrize(
    ("model", "servers", "places_in_line"),
    [
        (MM1(0.9, 1), 1, np.inf),
        (MMc(2.7, 1, 3), 3, np.inf),
        (MMInf(4, 1), np.inf, np.inf),
        (MM1K(1.2, 1, 4), 1, 3),
        (MMcK(3.5, 1, 3, 5), 3, 2),
        (MMcK(3, 1, 3, 3), 3, 0),
        (BatchArrival(0.3, 1, 2.5), 1, np.inf),
        (FinitePopulation(0.4, 1, 2, 9, 5), 2, 3),
    ],
)
def test_each_customer_has_the_same_times(model, servers, places_in_line):
    trace = simulate(model, CUSTOMERS, seed=1, service=Scripted())
    offered = np.sort(np.concatenate([trace.arrivals, trace.turned_away]))
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*np.diff(offered, prepend=0).tolist(), 1e9])],
        service_distributions=[ByCustomer()],
        number_of_servers=[servers],
        queue_capacities=[places_in_line],
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_time(1e8)
    records = sorted(run.get_all_records(), key=lambda row: row.id_number)
    served = [row for row in records if row.record_type == "service"]
    lost = [row.arrival_date for row in records if row.record_type == "rejection"]
    for ours, theirs in [
        (trace.arrivals, [row.arrival_date for row in served]),
        (trace.service_starts, [row.service_start_date for row in served]),
        (trace.departures, [row.exit_date for row in served]),
        (trace.turned_away, lost),
    ]:
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def test_a_queue_without_a_formula_agrees_on_ciws_own_draws():
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(2)],
        service_distributions=[ciw.dists.Uniform(0, 2)],
        number_of_servers=[3],
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(30_000)
    stay = np.mean([row.exit_date - row.arrival_date for row in run.get_all_records()])
    trace = simulate(MMc(2, 1, 3), 300_000, seed=1, service=stats.uniform(0, 2))
    assert stay == pytest.approx(trace.W, rel=0.04)
