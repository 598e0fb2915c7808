"""The benchmarks' command line."""

import argparse
import math
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .plan import WORKLOADS, Plan
from .processes import BenchError, output_of
from .report import Result, describe_machine, format_table
from .rows import ROWS
from .tools import Tools


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description="Measures Reprise beside GFXReconstruct, the system's driver and the Khronos validation layer, and "
        "prints a table of ratios and targets.",
        epilog="Run it on an idle machine. Captures of up to about 5 GB go to TMPDIR. The status is 0 when everything "
        "was measured, whether or not the targets are met. Example: scripts/bench --rows commands replay --runs 9",
    )
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS), help="what to measure (default: all)")
    parser.add_argument("--runs", type=int, default=5, help="report the median of this many runs (default: 5)")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the length of the loads (default: 1)")
    parser.add_argument(
        "--workloads",
        nargs="+",
        choices=WORKLOADS,
        default=WORKLOADS,
        help="the programs of the rows size, partial, executor and exact (default: all)",
    )
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)

    arguments = parser.parse_args()
    if arguments.runs < 1 or not 0 < arguments.scale < math.inf:
        parser.error("--runs and --scale must be above zero")
    return arguments


def describe_setting(plan: Plan) -> str:
    return (
        f"Machine: {describe_machine()}; load average {os.getloadavg()[0]:.2f} at the start\n"
        f"Driver:  {output_of(plan.tools.load('device')).strip()}\n"
        f"Tools:   {plan.tools.version()}; the peer is {plan.tools.peer_version()}\n"
        f"Runs:    {plan.runs}, of which the table shows the median\n"
    )


def run(plan: Plan, rows: Sequence[str]) -> int:
    setting = describe_setting(plan)

    # One row that fails does not cost the others their figures.
    status = 0
    results: list[Result] = []
    for row in rows:
        try:
            for result in ROWS[row](plan):
                results.append(result)
        except BenchError as error:
            print(f"bench: cannot measure {row}: {error}", file=sys.stderr)
            plan.tools.discard_captures()
            status = 2

    print(setting)
    print(format_table(results))
    return status


def main() -> int:
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="reprise-bench-") as scratch:
        tools = Tools(arguments.build.resolve(), Path(scratch))
        try:
            return run(Plan(tools, arguments.runs, arguments.scale, arguments.workloads), arguments.rows)
        except BenchError as error:
            print(f"bench: {error}", file=sys.stderr)
            return 2


if __name__ == "__main__":
    sys.exit(main())
