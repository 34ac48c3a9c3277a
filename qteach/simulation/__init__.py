"""Seeded sample paths of the queue models, and estimates from any log of arrivals."""

from qteach.simulation.intervals import TooLittleDataError
from qteach.simulation.simulator import simulate
from qteach.simulation.trace import Trace

__all__ = ["TooLittleDataError", "Trace", "simulate"]
