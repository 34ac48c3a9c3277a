"""State probabilities of a birth–death chain a finite time after a known start.

By uniformization: the chain moves at the ticks of a Poisson clock as fast as its fastest state.
Nothing is subtracted, so small probabilities keep their digits.
"""

import math
from abc import abstractmethod

import numpy as np

from qteach.models import markov_checks, validation
from qteach.models.base import Many, Scalar
from qteach.models.birth_death import MOST_STATES, Floats, check_size, states_up_to
from qteach.models.errors import ParameterError
from qteach.models.lossless import LosslessQueue
from qteach.models.markov_transient import after_time
from qteach.models.tails import PoissonTail, poisson_reach

# Work is counted in updates of one state; the limit is some ten seconds of them.
_MOST_WORK = 2e9
_OVERHEAD_PER_TICK = 2000

# An unlimited line is cut off where less than this probability lies beyond.
_NEGLIGIBLE = 1e-30


def birth_death_transient(births: Floats, deaths: Floats, initial: object, after: object) -> Floats:
    """Return the probability of each state of a finite chain."""
    states = len(births) + 1
    start = markov_checks.initial_distribution(initial, states)
    time = validation.duration("after", after)
    up, down = np.append(births, 0.0), np.append(0.0, deaths)
    fastest = float((up + down).max())
    mean_ticks = fastest * time
    if mean_ticks == 0:
        return start
    work = poisson_reach(mean_ticks) * (states + _OVERHEAD_PER_TICK)
    if states <= markov_checks.MOST_STATES and work > min(states**3, _MOST_WORK):
        # Squaring a dense matrix costs only the logarithm of the time.
        return after_time(start, np.diag(births, 1) + np.diag(deaths, -1), time)
    if work > _MOST_WORK:
        raise ParameterError(
            f"Following {states:,} states through about {mean_ticks:.3g} events is beyond the "
            f"limit, which for more than {markov_checks.MOST_STATES:,} states is about "
            f"{_MOST_WORK:.0e} states × events. Use a shorter time, or pmf for the long run."
        )
    with np.errstate(under="ignore"):
        return _uniformized(start, up / fastest, down / fastest, mean_ticks)


def _uniformized(start: Floats, up: Floats, down: Floats, mean_ticks: float) -> Floats:
    ticks = states_up_to(math.ceil(poisson_reach(mean_ticks)))
    weights = np.exp(PoissonTail(mean_ticks, math.log(mean_ticks)).logpmf(ticks))
    stay = np.maximum(1 - up - down, 0.0)
    current, total = start, np.zeros_like(start)
    for weight in np.trim_zeros(weights, "b"):
        if weight:
            total += weight * current
        following = current * stay
        following[1:] += current[:-1] * up[:-1]
        following[:-1] += current[1:] * down[1:]
        current = following
    result: Floats = total / total.sum()
    return result


class UnlimitedBirthDeath(LosslessQueue):
    """A birth–death queue without a last state."""

    @abstractmethod
    def _busy(self, present: Floats) -> Floats:
        """Return the number of busy servers in each state."""

    def transient(self, initial: Scalar | Many, after: Scalar) -> Floats:
        """Return P(N = 0), P(N = 1), ... at the time `after`.

        `initial` is the number present at time 0, or a probability for each of 0, 1, ...
        The array ends where less than 1e-30 lies beyond it.
        """
        time = validation.duration("after", after)
        given = validation.numbers("initial", initial)
        highest = given.size - 1 if given.ndim else validation.count("initial", initial, least=0)
        last = highest + self._greatest_rise(time)
        check_size(last)
        start = markov_checks.initial_distribution(given, highest + 1)
        deaths = self.service_rate * self._busy(states_up_to(last)[1:])
        births = np.full(last, self.arrival_rate)
        return birth_death_transient(births, deaths, np.pad(start, (0, last - highest)), time)

    def _greatest_rise(self, time: float) -> int:
        """Bound the rise of N: by the arrivals so far, and by the steady state from empty."""
        by_arrivals = poisson_reach(self.arrival_rate * time, -math.log(_NEGLIGIBLE))
        enough = math.ceil(min(by_arrivals, MOST_STATES + 1))
        if enough <= self._load:
            return enough
        too_few = 0
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (
                (too_few, middle) if self.sf(middle) < _NEGLIGIBLE else (middle, enough)
            )
        return enough
