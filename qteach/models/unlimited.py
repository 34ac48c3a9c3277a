"""Queues with room for everyone: M/M/1, M/M/c and M/M/∞.

References
----------
.. [1] L. Kleinrock, *Queueing Systems, Volume 1: Theory*, Wiley, 1975, chapter 3.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qteach.models import validation
from qteach.models.base import QueueModel
from qteach.models.birth_death import (
    Distribution,
    FiniteChain,
    check_size,
    log_ratios,
    states_up_to,
)
from qteach.models.errors import UnstableError
from qteach.models.tails import GeometricTail, PoissonTail

# A smaller 1 − ρ is rounding noise: λ = 0.3 and cμ = 3 × 0.1 differ only in binary.
_LEAST_SLACK = 2.0**-52

_ALWAYS_EMPTY = FiniteChain(np.empty(0))


def _slack(arrival_rate: float, service_rate: float, servers: int) -> float:
    """Return 1 − ρ, worked in integers because rounding cμ would spoil it near ρ = 1."""
    arrivals, arrival_time = arrival_rate.as_integer_ratio()
    services, service_time = service_rate.as_integer_ratio()
    demand, supply = arrivals * service_time, servers * services * arrival_time
    slack = max(supply - demand, 0) / supply
    if slack < _LEAST_SLACK:
        full_rate = servers * service_rate
        raise UnstableError(
            f"The queue is unstable: customers arrive at rate {arrival_rate:g} and can be served "
            f"at rate {full_rate:g} at most, so ρ = {arrival_rate / full_rate:g} and the line "
            "grows without bound. A steady state needs ρ < 1: serve faster, add servers, or "
            "limit the capacity (MM1K, MMcK)."
        )
    return slack


def _shared_line(arrival_rate: float, service_rate: float, servers: int) -> GeometricTail:
    deaths = service_rate * states_up_to(servers)[1:]
    slack = _slack(arrival_rate, service_rate, servers)
    return GeometricTail(log_ratios(arrival_rate, deaths), slack)


@dataclass(frozen=True)
class _UnlimitedQueue(QueueModel):
    """Poisson arrivals that are all let in, and exponential service."""

    arrival_rate: float
    service_rate: float

    def __post_init__(self) -> None:
        self._store(
            arrival_rate=validation.rate("arrival_rate", self.arrival_rate),
            service_rate=validation.service_rate("service_rate", self.service_rate),
        )

    @property
    def L(self) -> float:
        return self.Lq + self.arrival_rate / self.service_rate

    @property
    def Lq(self) -> float:
        return self.arrival_rate * self.Wq

    @property
    def W(self) -> float:
        return self.Wq + 1 / self.service_rate

    @property
    def throughput(self) -> float:
        return self.arrival_rate

    @property
    def blocking(self) -> float:
        return 0.0


@dataclass(frozen=True)
class MM1(_UnlimitedQueue):
    """One server and an unlimited line.

    Parameters
    ----------
    arrival_rate
        λ, the rate of the Poisson arrivals. It must be below `service_rate`.
    service_rate
        μ, the reciprocal of the mean of the exponential service time.

    Examples
    --------
    >>> queue = MM1(arrival_rate=10, service_rate=20)
    >>> queue.L, queue.W
    (1.0, 0.1)
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        _slack(self.arrival_rate, self.service_rate, servers=1)

    @property
    def L(self) -> float:
        return self.arrival_rate / (self.service_rate - self.arrival_rate)

    @property
    def W(self) -> float:
        return 1 / (self.service_rate - self.arrival_rate)

    @property
    def Wq(self) -> float:
        return self.L / self.service_rate

    @property
    def p0(self) -> float:
        return (self.service_rate - self.arrival_rate) / self.service_rate

    @property
    def utilization(self) -> float:
        return self.arrival_rate / self.service_rate

    @cached_property
    def _distribution(self) -> Distribution:
        if self.arrival_rate == 0:
            return _ALWAYS_EMPTY
        return _shared_line(self.arrival_rate, self.service_rate, servers=1)


@dataclass(frozen=True)
class MMc(_UnlimitedQueue):
    """Several servers who share one unlimited line.

    Parameters
    ----------
    arrival_rate
        λ, the rate of the Poisson arrivals. It must be below ``servers * service_rate``.
    service_rate
        μ, the rate at which one busy server finishes customers.
    servers
        c, the number of servers.

    Examples
    --------
    >>> round(MMc(arrival_rate=15, service_rate=20, servers=2).L, 6)
    0.872727
    """

    servers: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(servers=validation.count("servers", self.servers))
        check_size(self.servers)
        _slack(self.arrival_rate, self.service_rate, self.servers)

    @property
    def Lq(self) -> float:
        return self._times_chance_of_waiting(self.utilization / self._slack)

    @property
    def Wq(self) -> float:
        return self._times_chance_of_waiting(1 / (self.servers * self.service_rate * self._slack))

    @property
    def utilization(self) -> float:
        return self.arrival_rate / (self.servers * self.service_rate)

    @property
    def _slack(self) -> float:
        return _slack(self.arrival_rate, self.service_rate, self.servers)

    @property
    def _distribution(self) -> Distribution:
        return self._line if self.arrival_rate else _ALWAYS_EMPTY

    @cached_property
    def _line(self) -> GeometricTail:
        return _shared_line(self.arrival_rate, self.service_rate, self.servers)

    def _times_chance_of_waiting(self, factor: float) -> float:
        if self.arrival_rate == 0 or factor == 0:
            return 0.0
        # In logarithms, because the chance can underflow where the product does not.
        return math.exp(self._line.log_tail_mass + math.log(factor))


@dataclass(frozen=True)
class MMInf(_UnlimitedQueue):
    """A server for everyone, so that nobody waits and N is Poisson with mean λ/μ.

    `utilization` is 0: `L` busy servers are no share of infinitely many.

    Parameters
    ----------
    arrival_rate
        λ, the rate of the Poisson arrivals.
    service_rate
        μ, the reciprocal of the mean service time.

    Examples
    --------
    >>> MMInf(arrival_rate=6, service_rate=2).L
    3.0
    """

    @property
    def Wq(self) -> float:
        return 0.0

    @property
    def p0(self) -> float:
        return math.exp(-self.L)

    @property
    def utilization(self) -> float:
        return 0.0

    @cached_property
    def _distribution(self) -> Distribution:
        if self.arrival_rate == 0:
            return _ALWAYS_EMPTY
        return PoissonTail(self.L, math.log(self.arrival_rate) - math.log(self.service_rate))
