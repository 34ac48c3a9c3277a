"""Textbook formulas in 50-digit arithmetic, where nothing overflows or underflows."""

from itertools import accumulate

import mpmath
import pytest

mp = mpmath.mp.clone()
mp.dps = 50
mpf = mp.mpf


def close(expected):
    """Match to 1e-9 relative; the only floor is where doubles run out of digits."""
    return pytest.approx(float(expected), rel=1e-9, abs=1e-320)


class ExactChain:
    """A finite queue, from its arrival rate in every state and its death rates."""

    def __init__(self, arrivals, deaths, servers):
        arrivals = [mpf(rate) for rate in arrivals]
        weights = [mpf(1)]
        for birth, death in zip(arrivals, deaths, strict=False):
            weights.append(weights[-1] * birth / death)
        total = mp.fsum(weights)
        self.p = [weight / total for weight in weights]
        states = range(len(weights))
        present = mp.fdot(self.p, states)
        waiting = mp.fdot(self.p, [max(n - servers, 0) for n in states])
        departures = mp.fdot(self.p[1:], deaths)
        self.measures = {
            "variance": mp.fdot(self.p, [(n - present) ** 2 for n in states]),
            "p_wait": mp.fdot(self.p[servers:-1], arrivals[servers:-1]) / departures,
            "p0": self.p[0],
            "L": present,
            "Lq": waiting,
            "W": present / departures,
            "Wq": waiting / departures,
            "throughput": departures,
            "utilization": mp.fdot(self.p, [min(n, servers) for n in states]) / servers,
            "blocking": self.p[-1] * arrivals[-1] / mp.fdot(self.p, arrivals),
        }

    def assert_matches(self, model):
        assert_measures(model, self.measures)
        up_to = list(accumulate(self.p))
        from_here = [*reversed(list(accumulate(reversed(self.p)))), mpf(0)]
        last = len(self.p) - 1
        for n in {*range(0, last, 1 + last // 60), last - 1, last}:
            # 50 digits cannot tell a probability of 1 − 1e-60 from 1, but its complement can.
            others = from_here[n + 1] + (up_to[n - 1] if n else 0)
            log_p = mp.log1p(-others) if others < 0.5 else mp.log(self.p[n])
            assert model.pmf(n) == close(self.p[n]), n
            assert model.logpmf(n) == close(log_p), n
            assert model.cdf(n) == close(up_to[n]), n
            assert model.sf(n) == close(from_here[n + 1]), n


def exact_station(arrivals, service_rate, servers):
    deaths = [mpf(service_rate) * min(n, servers) for n in range(1, len(arrivals))]
    return ExactChain(arrivals, deaths, servers)


def assert_measures(model, expected):
    for name, value in expected.items():
        assert getattr(model, name) == close(value), name


def poisson_pmf(mean, n):
    return mp.exp(n * mp.log(mean) - mean - mp.loggamma(n + 1))


def poisson_tail(mean, n, step):
    """Sum the Poisson probabilities from n upward (step 1) or downward (step −1)."""
    total, term = mpf(0), poisson_pmf(mean, n)
    while term > total * mpf("1e-45"):
        total += term
        term *= mean / (n + 1) if step > 0 else n / mean
        n += step
    return total


class ExactMMc:
    def __init__(self, arrival_rate, service_rate, servers):
        self.servers = servers
        self.load = mpf(arrival_rate) / service_rate
        self.rho = self.load / servers
        tail = poisson_pmf(self.load, servers) / (1 - self.rho)
        self.total = poisson_tail(self.load, servers - 1, -1) + tail
        self.chance_of_waiting = tail / self.total
        waiting = self.chance_of_waiting * self.rho / (1 - self.rho)
        in_line = waiting * (1 + self.rho) / (1 - self.rho) - waiting**2
        in_service = self.load * (1 - self.chance_of_waiting)
        self.measures = {
            "variance": in_line + in_service + 2 * waiting * (servers - self.load),
            "p_wait": self.chance_of_waiting,
            "p0": self.pmf(0),
            "L": waiting + self.load,
            "Lq": waiting,
            "W": (waiting + self.load) / arrival_rate,
            "Wq": waiting / arrival_rate,
            "throughput": arrival_rate,
            "utilization": self.rho,
            "blocking": 0,
        }

    def pmf(self, n):
        busy = min(n, self.servers)
        return poisson_pmf(self.load, busy) * self.rho ** (n - busy) / self.total

    def sf(self, n):
        if n < self.servers - 1:
            return 1 - self.cdf(n)
        return self.chance_of_waiting * self.rho ** (n + 1 - self.servers)

    def cdf(self, n):
        if n < self.servers - 1:
            return poisson_tail(self.load, n, -1) / self.total
        return 1 - self.sf(n)
