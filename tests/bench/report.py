"""Results, and their table in Markdown."""

import os
import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Unit:
    name: str
    # In seconds or bytes.
    size: float

    def format(self, value: float) -> str:
        scaled = value / self.size
        decimals = 0 if abs(scaled) >= 100 else 1 if abs(scaled) >= 10 else 2
        return f"{scaled:,.{decimals}f} {self.name}"


NANOSECONDS = Unit("ns", 1e-9)
MILLISECONDS = Unit("ms", 1e-3)
SECONDS = Unit("s", 1)
KILOBYTES = Unit("kB", 1e3)
MEGABYTES = Unit("MB", 1e6)


@dataclass(frozen=True)
class Result:
    """Less is better for every figure, so the target is met when `value / reference` is at most `target`."""

    title: str
    unit: Unit
    value: float
    reference: float
    reference_name: str
    target: float | None
    # What the program takes with no recorder, where the figures are what a recorder adds.
    bare: float | None = None

    def verdict(self) -> str:
        if self.target is None:
            return ""
        return "met" if self.value <= self.target * self.reference else "MISSED"

    def cells(self) -> list[str]:
        # An added time is a difference, which noise can push below zero.
        if self.reference > 0:
            ratio = f"{self.value / self.reference:.3f}"
            verdict = self.verdict()
        else:
            ratio, verdict = "", "too noisy"

        return [
            self.title,
            "" if self.bare is None else self.unit.format(self.bare),
            self.unit.format(self.value),
            f"{self.unit.format(self.reference)} ({self.reference_name})",
            ratio,
            "" if self.target is None else f"{self.target:.3f}",
            verdict,
        ]


def format_table(results: Sequence[Result]) -> str:
    heading = ["Measure", "Bare", "Reprise", "Beside", "Ratio", "At most", "Target"]
    body = [result.cells() for result in results]
    widths = [max(map(len, column)) for column in zip(heading, *body)]
    rule = ["-" * width for width in widths]

    lines = []
    for row in [heading, rule, *body]:
        padded = [cell.ljust(width) for cell, width in zip(row, widths)]
        lines.append("| " + " | ".join(padded) + " |")
    return "\n".join(lines)


def has_avx512() -> bool:
    return " avx512vl" in Path("/proc/cpuinfo").read_text()


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    processor = model[1] if model else platform.machine()
    vectors = "with" if has_avx512() else "without"
    return f"{processor} {vectors} AVX-512, {len(os.sched_getaffinity(0))} cores, Linux {platform.release()}"
