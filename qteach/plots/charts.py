"""The state distribution of a model, and the sample path of a trace."""

from typing import TYPE_CHECKING, Any

import numpy as np

from qteach.models import CTMC, DTMC, ParameterError, QueueModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from qteach.simulation import Trace

_MOST_BARS = 60
_MOST_POINTS = 2_000
_UNSEEN_TAIL = 1e-3


def axes_or_new(ax: "Axes | None", height: float = 3.4) -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(6.4, height), layout="constrained")[1]


def plot_distribution(
    model: QueueModel | DTMC | CTMC, *, ax: "Axes | None" = None, **style: Any
) -> "Axes":
    """Plot the steady-state probabilities, over the states that hold nearly all of them.

    Further keywords, such as `label` and `color`, go to Matplotlib.
    """
    if isinstance(model, DTMC | CTMC):
        probabilities = model.stationary
        states, label = np.arange(len(probabilities), dtype=float), "state"
    elif isinstance(model, QueueModel):
        first, last = model.ppf([_UNSEEN_TAIL, 1 - _UNSEEN_TAIL])
        first, last = (0 if last < _MOST_BARS else first), max(last, min(4, model.ppf(1)))
        states = np.unique(np.linspace(first, last, _MOST_POINTS).round())
        probabilities, label = model.pmf(states), "number present, n"
    else:
        raise ParameterError(f"plot_distribution takes a queue or a chain, not {model!r:.80}.")
    ax = axes_or_new(ax)
    if len(states) <= _MOST_BARS:
        ax.bar(states, probabilities, **style)
        ax.locator_params(axis="x", integer=True)
    else:
        ax.fill_between(states, probabilities, step="mid", **style)
    ax.set(xlabel=label, ylabel="probability", ylim=(0, None))
    return ax


def plot_path(
    trace: "Trace", customers: int = 60, *, ax: "Axes | None" = None, **style: Any
) -> "Axes":
    """Plot the number present against time, while the first `customers` arrive."""
    times, present = trace.path(customers)
    ax = axes_or_new(ax)
    ax.step(times, present, where="post", **style)
    ax.fill_between(times, present, step="post", alpha=0.2, color=style.get("color"))
    ax.locator_params(axis="y", integer=True)
    ax.set(xlabel="time", ylabel="number present, N(t)", ylim=(0, None))
    return ax
