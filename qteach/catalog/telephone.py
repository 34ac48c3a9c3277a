"""How many channels a finite group of subscribers needs: Engset against Erlang B."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from qteach import Exercise, FinitePopulation, Mistake, engset, erlang_b, grid


def fewest_channels(blocking: Callable[[int], float], target: float) -> int:
    """The least k with blocking(k) ≤ target, found by halving."""
    return bisect_left(range(128), True, key=lambda k: blocking(k) <= target)


def erlang_order(rho: float, subscribers: int, max_blocking: float) -> int:
    """The channels that Erlang B asks for."""
    return fewest_channels(lambda k: erlang_b(subscribers * rho, k), max_blocking)


exercise = Exercise(
    "telephone",
    "Channels for a village exchange",
    topic="many-servers",
    minutes=30,
    prerequisites=["probability-mass"],
    story="""
    A village's N subscribers share K channels to the outside world. Each **idle** subscriber
    starts calls at rate λ; a subscriber who is talking starts none. A call holds one channel for
    an exponential time of mean 1/μ. A call that finds every channel busy is lost, and the caller
    stays idle, without redialling.

    The operator promises that all K channels are busy at once for no more than a given **share of
    the time**. Channels are dear. How many should it order?
    """,
)

exercise.given("subscribers", 50, "N, the number of subscribers", draw=grid(20, 100, 5))
exercise.given(
    "call_rate", 1, "λ, calls from each idle subscriber", unit="/h", draw=grid(0.5, 3, 0.5)
)
exercise.given("mean_call", 12, "1/μ, the mean length of a call", unit="min", draw=grid(3, 18))
exercise.given(
    "max_blocking",
    0.02,
    "the largest share of time with all channels busy",
    draw=[0.005, 0.01, 0.02, 0.03, 0.05],
)
exercise.require("0.075 <= call_rate * mean_call / 60 <= 0.4")
# ρ is raised to the power N, so it must be exact in three digits.
exercise.require("call_rate * mean_call % 1.5 == 0")

exercise.number(
    "rho",
    "What is ρ = λ/μ, the load offered by one idle subscriber?",
    between=(0, 1),
    working="call_rate * mean_call / 60",
    # One subscriber with a channel of their own talks ρ times as long as they are idle.
    reference=lambda call_rate, mean_call: (
        1 / FinitePopulation(call_rate, 60 / mean_call, servers=1, sources=1).p0 - 1
    ),
    hints=["The rate is by the hour and the call is in minutes.", "ρ = λ × (mean call in hours)."],
    mistakes=[
        Mistake(
            "minutes against hours",
            "call_rate * mean_call",
            "The rate is by the hour and the call is in minutes. Convert one of them.",
        ),
        Mistake(
            "the whole village",
            "subscribers * rho",
            "That is for all the subscribers together. This step asks about one.",
        ),
    ],
    formula=r"\rho = \frac{\lambda}{\mu}",
    explanation="A load is a rate times a mean duration, both in the same unit of time.",
)

exercise.function(
    "blocking",
    "Write a function that gives P(K), the share of time for which all K channels are busy, "
    "for any K from 0 to N.",
    argument="K",
    probes="[0, 1, 2, 5, 13, subscribers // 2, subscribers]",
    between=(0, 1),
    working="""
        weights = [comb(subscribers, n) * rho**n for n in range(K + 1)]
        weights[K] / sum(weights)
    """,
    reference=lambda rho, subscribers, K: engset(rho, K, subscribers),
    hints=[
        "With n calls in progress, calls start at rate (N − n)λ and end at rate nμ.",
        "Balance gives Pₙ = P₀·C(N, n)·ρⁿ, and the states 0 to K sum to 1.",
        "P(K) = C(N, K)ρᴷ / Σ C(N, n)ρⁿ, over n from 0 to K. Python's `math.comb` gives C(N, n).",
    ],
    mistakes=[
        Mistake(
            "an unlimited population",
            lambda rho, subscribers, K: erlang_b(subscribers * rho, K),
            "That is Erlang B, where calls arrive as fast however many people are talking.",
        ),
        Mistake(
            "no normalising sum",
            "comb(subscribers, K) * rho**K",
            "That is P(K)/P₀. Divide by the sum over all the states.",
        ),
        Mistake(
            "minutes against hours",
            lambda rho, subscribers, K: engset(60 * rho, K, subscribers),
            "The form is right, but the load in it mixes minutes with hours.",
        ),
    ],
    formula=r"P(K) = \frac{\binom{N}{K}\rho^K}{\sum_{n=0}^{K}\binom{N}{n}\rho^n}",
    explanation="""
    The number of calls is a birth–death chain that rises at rate (N − n)λ and falls at rate nμ.
    Balance makes Pₙ proportional to C(N, n)ρⁿ, where C(N, n) is N choose n. Dividing by the sum
    from 0 to K turns these into probabilities. This is Engset's formula.
    """,
)

exercise.integer(
    "K",
    "What is the smallest number of channels with P(K) ≤ `max_blocking`?",
    unit="channels",
    working="next(k for k in range(subscribers + 1) if blocking(k) <= max_blocking)",
    reference=lambda rho, subscribers, max_blocking: fewest_channels(
        lambda k: engset(rho, k, subscribers), max_blocking
    ),
    hints=[
        "P(K) falls as channels are added.",
        "Call your function for one channel, two, and so on, and stop at the first that is enough.",
    ],
    mistakes=[
        Mistake("the last K that fails", "K - 1", "With that many the promise is still broken."),
        Mistake(
            "an unlimited population",
            erlang_order,
            "That is what Erlang B orders. Here, people who are talking make no new calls.",
        ),
    ],
    formula=r"K = \min\{k : P(k) \le \text{target}\}",
    explanation="Blocking falls with every channel, so the first K that keeps the promise is best.",
)

exercise.number(
    "blocking_at_K",
    "With that many channels, for what share of the time are they all busy?",
    between=(0, 1),
    working="blocking(K)",
    reference=lambda rho, subscribers, K: engset(rho, K, subscribers),
    hints=["Channels come whole, so the result is below the target.", "Evaluate P(K) at your K."],
    mistakes=[
        Mistake("copying the target", "max_blocking", "That is the promise, not what is achieved."),
        Mistake("the last K that fails", "blocking(K - 1)", "That is with one channel fewer."),
        Mistake(
            "no normalising sum",
            "comb(subscribers, K) * rho**K",
            "That is P(K)/P₀. Divide by the sum over all the states.",
        ),
    ],
    formula=r"P(K)",
    explanation="This is the time congestion: what an observer who looks at a random moment sees.",
)

exercise.number(
    "call_blocking_at_K",
    "With the same channels, what share of the **calls** is lost?",
    between=(0, 1),
    working="""
        others = [comb(subscribers - 1, n) * rho**n for n in range(K + 1)]
        others[K] / sum(others)
    """,
    reference=lambda rho, subscribers, K: engset(rho, K, subscribers, congestion="call"),
    hints=[
        "Fewer calls are tried while the channels are full, because fewer subscribers are idle.",
        "A caller sees the exchange as it would be without them: P(K) with N − 1 subscribers.",
    ],
    mistakes=[
        Mistake(
            "time for calls",
            "blocking_at_K",
            "That is the share of time. Calls are not tried equally often in every state.",
        ),
    ],
    formula=r"B = \frac{\binom{N-1}{K}\rho^K}{\sum_{n=0}^{K}\binom{N-1}{n}\rho^n}",
    explanation="""
    Whoever dials is idle, so only the other N − 1 can be holding the channels. Callers therefore
    find the exchange full a little less often than an observer does.
    """,
)

exercise.integer(
    "K_erlang",
    "A planner uses Erlang B with offered load Nρ instead: calls come at the fixed rate Nλ, "
    "however many are in progress. How many channels would that order for the same target?",
    unit="channels",
    working="""
        load = subscribers * rho
        channels, lost = 0, 1.0
        while lost > max_blocking:
            channels += 1
            lost = load * lost / (channels + load * lost)
        channels
    """,
    reference=erlang_order,
    hints=[
        "Erlang B takes calls as a Poisson stream of load a = Nρ, however many are in progress.",
        "Start from B(0) = 1 and apply B(k) = a·B(k − 1)/(k + a·B(k − 1)) until the target is met.",
    ],
    mistakes=[
        Mistake(
            "the last K that fails",
            "K_erlang - 1 if K_erlang - 1 != K else None",
            "With that many, Erlang B is still above the target.",
        ),
        Mistake("Engset again", "K", "That is the finite village. The planner ignores its size."),
    ],
    formula=r"B(k) = \frac{a\,B(k-1)}{k + a\,B(k-1)}, \qquad a = N\rho",
    explanation="""
    Erlang B lets calls arrive at the full rate even while many subscribers are talking. It
    overstates the traffic of a small population, and so orders channels that are not needed.
    B(k) is its share of calls lost with k channels, starting from B(0) = 1.
    """,
)


@exercise.picture(
    "Blocking falls faster for a finite village than Erlang B predicts, because those who are "
    "talking make no new calls.",
    subscribers=grid(10, 100, 5),
    mean_call=grid(3, 18),
)
def blocking_against_channels(
    ax: Any, subscribers: int, call_rate: float, mean_call: float, max_blocking: float
) -> None:
    rho = call_rate * mean_call / 60
    needed = fewest_channels(lambda k: engset(rho, k, subscribers), max_blocking)
    ordered = erlang_order(rho, subscribers, max_blocking)
    channels = range(min(subscribers, ordered + 5) + 1)
    ax.plot(channels, [engset(rho, k, subscribers) for k in channels], "o-", ms=4, label="Engset")
    unlimited = [erlang_b(subscribers * rho, k) for k in channels]
    ax.plot(channels, unlimited, "s--", ms=4, label="Erlang B")
    ax.axhline(max_blocking, color="C2", linestyle=":", label="target")
    ax.set(xlabel="channels K", ylabel="share of time all busy", yscale="log", ylim=(1e-4, 1.5))
    ax.set_title(f"The village needs {needed} channels; Erlang B orders {ordered}")
    ax.legend(loc="lower left")
