"""Queueing models in steady state: the mathematics alone."""

from qteach.models.base import QueueModel
from qteach.models.errors import ModelError, ParameterError, UnstableError
from qteach.models.finite import MM1K, BirthDeath, FinitePopulation, MMcK
from qteach.models.teletraffic import engset, erlang_b, erlang_c
from qteach.models.unlimited import MM1, MMc, MMInf

__all__ = [
    "MM1",
    "MM1K",
    "BirthDeath",
    "FinitePopulation",
    "MMInf",
    "MMc",
    "MMcK",
    "ModelError",
    "ParameterError",
    "QueueModel",
    "UnstableError",
    "engset",
    "erlang_b",
    "erlang_c",
]
