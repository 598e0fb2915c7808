"""What to measure with, and how often."""

import statistics
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .tools import Tools

WORKLOADS = ["cube", "kart", "d3d12", "video", "glmark", "arena"]
COMMANDS_PER_FRAME = 10_000

# "The same" memory, with room for what the allocator and the scheduler vary from run to run.
MEMORY_TARGET = 1.1
# For ten times the job, with room for noise.
TIME_TARGET = 12


@dataclass(frozen=True)
class Plan:
    tools: Tools
    runs: int
    # Multiplies the length of every load.
    scale: float
    workloads: Sequence[str]

    def frames(self, at_full_scale: int) -> int:
        return max(1, round(at_full_scale * self.scale))

    def repeat(self, title: str, run_once: Callable[[], Sequence[float]]) -> list[Sequence[float]]:
        samples = []
        for run in range(1, self.runs + 1):
            print(f"{title}: run {run} of {self.runs}", file=sys.stderr, flush=True)
            samples.append(run_once())
        return samples

    def medians(self, title: str, run_once: Callable[[], Sequence[float]]) -> list[float]:
        """The median of each figure that a run returns."""
        return [statistics.median(figure) for figure in zip(*self.repeat(title, run_once))]
