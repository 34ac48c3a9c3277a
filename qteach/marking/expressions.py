"""The pieces that parsed arithmetic is built from, and their evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from qteach.marking.errors import Unreadable
from qteach.marking.operations import OPERATORS, Operation, whole_number

# Tokens evaluated in sums: a sum of 1,000 ordinary terms takes about a tenth of this.
MAX_WORK = 200_000


@dataclass
class Scope:
    """What one evaluation knows, and how much it may still do."""

    values: dict[str, float] = field(default_factory=dict)
    allow_underflow: bool = False
    work_left: int = MAX_WORK


Expression = Callable[[Scope], float]


def constant(value: float) -> Expression:
    return lambda scope: value


def variable(name: str) -> Expression:
    return lambda scope: scope.values[name]


def call(operation: Operation, *arguments: Expression) -> Expression:
    return lambda scope: operation.apply(
        *[argument(scope) for argument in arguments], allow_underflow=scope.allow_underflow
    )


def chain(first: Expression, rest: Sequence[tuple[str, Expression]]) -> Expression:
    """Operators applied from left to right, in a loop so that length costs no stack."""

    def evaluate(scope: Scope) -> float:
        value = first(scope)
        for symbol, operand in rest:
            value = OPERATORS[symbol].apply(
                value, operand(scope), allow_underflow=scope.allow_underflow
            )
        return value

    return evaluate if rest else first


def summation(
    term: Expression, index: str, first: Expression, last: Expression, term_cost: int
) -> Expression:
    def evaluate(scope: Scope) -> float:
        start, stop = (whole_number(end(scope), "Each end of a sum") for end in (first, last))
        scope.work_left -= max(stop - start + 1, 0) * term_cost
        if scope.work_left < 0:
            raise Unreadable("This sum has too many terms to work out: use a closed form.")
        outer_values = scope.values
        scope.values = dict(outer_values)
        total = 0.0
        for n in range(start, stop + 1):
            scope.values[index] = float(n)
            total = OPERATORS["+"].apply(total, term(scope), allow_underflow=True)
        scope.values = outer_values
        return total

    return evaluate
