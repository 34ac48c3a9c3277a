"""Queues, Markov chains and networks: the mathematics alone."""

from qteach.models.base import QueueModel
from qteach.models.batch import BatchArrival
from qteach.models.errors import (
    ModelError,
    NoExactAnswerError,
    ParameterError,
    UnreachableTargetError,
    UnstableError,
)
from qteach.models.finite import MM1K, BirthDeath, FinitePopulation, MMcK
from qteach.models.general_service import MG1, ErlangService
from qteach.models.markov import CTMC, DTMC, ReducibleChainError
from qteach.models.network import JacksonNetwork
from qteach.models.sizing import least_capacity, least_servers
from qteach.models.teletraffic import engset, erlang_b, erlang_c
from qteach.models.unlimited import MM1, MMc, MMInf

__all__ = [
    "CTMC",
    "DTMC",
    "MG1",
    "MM1",
    "MM1K",
    "BatchArrival",
    "BirthDeath",
    "ErlangService",
    "FinitePopulation",
    "JacksonNetwork",
    "MMInf",
    "MMc",
    "MMcK",
    "ModelError",
    "NoExactAnswerError",
    "ParameterError",
    "QueueModel",
    "ReducibleChainError",
    "UnreachableTargetError",
    "UnstableError",
    "engset",
    "erlang_b",
    "erlang_c",
    "least_capacity",
    "least_servers",
]
