"""Import time, and how a model's cost grows with its states."""

import sys
import timeit
from pathlib import Path

from common import announce, seconds

import qteach


def startup(code: str) -> float:
    return min(seconds(Path.cwd(), sys.executable, "-c", code) for _ in range(7))


def main() -> None:
    announce("The library")
    peer = startup("import scipy.stats")
    for code in ("import qteach", "import qteach; qteach.MM1(1, 2).L"):
        took = startup(code)
        print(f"python -c '{code}': {took:.2f} s, {took / peer:.2f}× importing scipy.stats")
    for states in (20_000, 200_000, 2_000_000):
        runs = timeit.repeat(lambda k=states: qteach.MMcK(k / 2, 1, k // 2, k).L, number=1)
        print(f"M/M/c/K with {states:,} states: {min(runs) / states * 1e9:.0f} ns a state")


if __name__ == "__main__":
    main()
