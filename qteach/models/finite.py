"""Queues with finitely many states, which are stable at any load.

Each model only states its rates; the measures follow from the chain and from Little's law.

References
----------
.. [1] L. Kleinrock, *Queueing Systems, Volume 1: Theory*, Wiley, 1975, chapter 3.
.. [2] J. D. C. Little, "A proof for the queuing formula: L = λW", *Operations Research* 9(3), 1961.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qteach.models import validation
from qteach.models.base import QueueModel
from qteach.models.birth_death import FiniteChain, Floats, check_size, states_up_to
from qteach.models.errors import ParameterError


class Rates(NamedTuple):
    """All that defines a finite queue."""

    arrivals: Floats  # in each state; those who find the last state are turned away
    deaths: Floats  # deaths[n] leads from n + 1 to n
    servers: int

    @classmethod
    def of_station(cls, arrivals: Floats, service_rate: float, servers: int) -> "Rates":
        """Return the rates of identical servers who share one line."""
        busy = np.minimum(np.arange(1.0, len(arrivals)), float(servers))
        return cls(arrivals, service_rate * busy, servers)


class FiniteQueue(QueueModel):
    """The measures of any queue that is a finite birth–death chain.

    Ratios are taken in logarithms: at a tiny load Lq underflows long before Wq does.
    """

    @abstractmethod
    def _make_rates(self) -> Rates:
        """Return the model's rates."""

    @property
    def L(self) -> float:
        return math.exp(self._log_present)

    @property
    def Lq(self) -> float:
        return math.exp(self._log_waiting)

    @property
    def W(self) -> float:
        if self._nobody_arrives:
            return 1 / float(self._rates.deaths[0])  # the limit as the arrival rate falls to 0
        return math.exp(self._log_present - self._log_throughput)

    @property
    def Wq(self) -> float:
        return 0.0 if self._nobody_arrives else math.exp(self._log_waiting - self._log_throughput)

    @property
    def utilization(self) -> float:
        servers = float(self._rates.servers)
        log_busy = self._distribution.log_mean(np.minimum(self._states, servers))
        return min(math.exp(log_busy) / servers, 1.0)

    @property
    def throughput(self) -> float:
        return math.exp(self._log_throughput)

    @property
    def blocking(self) -> float:
        arrivals, chain = self._rates.arrivals, self._distribution
        if arrivals[-1] == 0 or chain.last_state < len(arrivals) - 1:
            return 0.0
        log_lost = chain.log_probabilities[-1] + math.log(arrivals[-1])
        return min(math.exp(log_lost - chain.log_mean(arrivals)), 1.0)

    @cached_property
    def _rates(self) -> Rates:
        return self._make_rates()

    @cached_property
    def _distribution(self) -> FiniteChain:
        return FiniteChain.from_rates(self._rates.arrivals[:-1], self._rates.deaths)

    @property
    def _states(self) -> Floats:
        return states_up_to(self._distribution.last_state)

    @property
    def _nobody_arrives(self) -> bool:
        return self._distribution.last_state == 0

    @cached_property
    def _log_present(self) -> float:
        return self._distribution.log_mean(self._states)

    @cached_property
    def _log_waiting(self) -> float:
        return self._distribution.log_mean(np.maximum(self._states - float(self._rates.servers), 0))

    @cached_property
    def _log_throughput(self) -> float:
        # Not λ(1 − blocking), which cancels under overload.
        admitted = self._rates.arrivals.copy()
        admitted[-1] = 0.0
        return self._distribution.log_mean(admitted)


@dataclass(frozen=True)
class MM1K(FiniteQueue):
    """One server and limited room; an arrival who finds it full is lost.

    Parameters
    ----------
    arrival_rate
        λ, the rate of the Poisson arrivals, including those turned away.
    service_rate
        μ, the reciprocal of the mean of the exponential service time.
    capacity
        K, the most customers present, including the one in service.

    Examples
    --------
    >>> round(MM1K(arrival_rate=10, service_rate=20, capacity=3).utilization, 6)
    0.466667
    """

    arrival_rate: float
    service_rate: float
    capacity: int

    def __post_init__(self) -> None:
        self._store(
            arrival_rate=validation.rate("arrival_rate", self.arrival_rate),
            service_rate=validation.service_rate("service_rate", self.service_rate),
            capacity=validation.capacity(self.capacity, servers=1),
        )
        check_size(self.capacity)

    def _make_rates(self) -> Rates:
        arrivals = np.full(self.capacity + 1, self.arrival_rate)
        return Rates.of_station(arrivals, self.service_rate, servers=1)


@dataclass(frozen=True)
class MMcK(FiniteQueue):
    """Several servers who share one limited line; an arrival who finds it full is lost.

    Parameters
    ----------
    arrival_rate
        λ, the rate of the Poisson arrivals, including those turned away.
    service_rate
        μ, the rate at which one busy server finishes customers.
    servers
        c, the number of servers.
    capacity
        K ≥ c, the most customers present, including those in service.

    Examples
    --------
    >>> round(MMcK(arrival_rate=1, service_rate=1, servers=2, capacity=2).blocking, 6)
    0.2
    """

    arrival_rate: float
    service_rate: float
    servers: int
    capacity: int

    def __post_init__(self) -> None:
        servers = validation.count("servers", self.servers)
        self._store(
            arrival_rate=validation.rate("arrival_rate", self.arrival_rate),
            service_rate=validation.service_rate("service_rate", self.service_rate),
            servers=servers,
            capacity=validation.capacity(self.capacity, servers),
        )
        check_size(self.capacity)

    def _make_rates(self) -> Rates:
        arrivals = np.full(self.capacity + 1, self.arrival_rate)
        return Rates.of_station(arrivals, self.service_rate, self.servers)


@dataclass(frozen=True)
class FinitePopulation(FiniteQueue):
    """A few sources, such as machines or subscribers, none of which calls while it is present.

    Arrivals slow down as the system fills, so `blocking`, the share of arrivals turned away, is
    below ``pmf(capacity)``, the share of the time that the system is full.

    Parameters
    ----------
    arrival_rate
        λ, the rate at which one idle source calls.
    service_rate
        μ, the rate at which one busy server finishes customers.
    servers
        c, the number of servers.
    sources
        The size of the population.
    capacity
        K ≥ c, the most customers present, including those in service. By default there is room
        for everyone. A source that is turned away stays idle.

    Examples
    --------
    >>> round(FinitePopulation(1, 5, servers=14, sources=50, capacity=14).blocking, 7)
    0.0147566
    """

    arrival_rate: float
    service_rate: float
    servers: int
    sources: int
    capacity: int | None = None

    def __post_init__(self) -> None:
        servers = validation.count("servers", self.servers)
        self._store(
            arrival_rate=validation.rate("arrival_rate", self.arrival_rate),
            service_rate=validation.service_rate("service_rate", self.service_rate),
            servers=servers,
            sources=validation.count("sources", self.sources),
            capacity=None if self.capacity is None else validation.capacity(self.capacity, servers),
        )
        check_size(self._most_present)
        validation.rate("arrival_rate × sources", self.arrival_rate * self.sources)

    @property
    def _most_present(self) -> int:
        return self.sources if self.capacity is None else min(self.capacity, self.sources)

    def _make_rates(self) -> Rates:
        idle = float(self.sources) - states_up_to(self._most_present)
        return Rates.of_station(self.arrival_rate * idle, self.service_rate, self.servers)


@dataclass(frozen=True)
class BirthDeath(FiniteQueue):
    """Any birth–death chain on the states 0, ..., ``len(births)``.

    Parameters
    ----------
    births
        ``births[n]`` is the rate from n to n + 1. States beyond a rate of 0 are never reached.
    deaths
        ``deaths[n]`` is the rate from n + 1 to n, which must be positive.
    servers
        How many of those present are in service, which the rates cannot tell. It affects only
        `Lq`, `Wq` and `utilization`.
    rate_when_full
        The rate of arrivals in the last state, all turned away. It affects only `blocking`,
        which is 0 without it; the share of the time spent full is ``pmf(len(births))``.

    Examples
    --------
    >>> BirthDeath(births=[2, 1], deaths=[1, 2]).pmf([0, 1, 2]).round(6)
    array([0.25, 0.5 , 0.25])
    """

    births: Sequence[float] | Floats
    deaths: Sequence[float] | Floats
    _: KW_ONLY
    servers: int = 1
    rate_when_full: float = 0.0

    def __post_init__(self) -> None:
        self._store(
            births=_rate_tuple("births", self.births, validation.rate),
            deaths=_rate_tuple("deaths", self.deaths, validation.service_rate),
            servers=validation.count("servers", self.servers),
            rate_when_full=validation.rate("rate_when_full", self.rate_when_full),
        )
        if len(self.births) != len(self.deaths):
            raise ParameterError(
                f"births has {len(self.births)} rates and deaths has {len(self.deaths)}, but they "
                "come in pairs: births[n] leads from n to n + 1, and deaths[n] leads back."
            )
        check_size(len(self.births))

    def _make_rates(self) -> Rates:
        arrivals = np.array([*self.births, self.rate_when_full])
        return Rates(arrivals, np.array(self.deaths), self.servers)


def _rate_tuple(
    name: str, rates: object, check: Callable[[str, object], float]
) -> tuple[float, ...]:
    items = np.asarray(rates, dtype=object)
    if items.ndim != 1 or items.size == 0:
        raise ParameterError(f"{name} must be a list of one or more rates, such as [2, 1.5].")
    return tuple(check(f"{name}[{n}]", item) for n, item in enumerate(items))
