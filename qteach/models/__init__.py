"""Queueing models in steady state: the mathematics alone."""

from qteach.models.base import QueueModel
from qteach.models.batch import BatchArrival
from qteach.models.errors import ModelError, NoExactAnswerError, ParameterError, UnstableError
from qteach.models.finite import MM1K, BirthDeath, FinitePopulation, MMcK
from qteach.models.general_service import MG1, ErlangService
from qteach.models.teletraffic import engset, erlang_b, erlang_c
from qteach.models.unlimited import MM1, MMc, MMInf

__all__ = [
    "MG1",
    "MM1",
    "MM1K",
    "BatchArrival",
    "BirthDeath",
    "ErlangService",
    "FinitePopulation",
    "MMInf",
    "MMc",
    "MMcK",
    "ModelError",
    "NoExactAnswerError",
    "ParameterError",
    "QueueModel",
    "UnstableError",
    "engset",
    "erlang_b",
    "erlang_c",
]
