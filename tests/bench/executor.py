"""The executor beside the system's driver: on real programs, and on one kind of work at a time."""

import statistics
from collections.abc import Iterator
from dataclasses import replace

from .plan import Plan
from .processes import output_of, pair_seconds, peak_bytes, wall_seconds
from .report import MEGABYTES, MILLISECONDS, SECONDS, Result, has_avx512

DRIVERS = ("executor", "system")
PEER = "system's driver"

# What one repeat does, and how many there are.
KERNELS = {
    "fill": ("Blending 20 layers of 1280x720", 20),
    "triangles": ("100,000 small triangles", 20),
    "sampling": ("5.5 million trilinear samples", 20),
    "compute": ("A product of 384x384 matrices", 10),
    "draws": ("20,000 draws of one triangle", 20),
    "compile": ("A pipeline, to the end of its first draw", 20),
}


def _first_frame(plan: Plan, workload: str) -> Result:
    """The capture is cut after its first frame, so the replay is all that comes before a picture."""
    tools = plan.tools
    first = tools.capture.with_stem("capture-first")
    wall_seconds(tools.reprise("trim", tools.capture, "--frames", "1", "-o", first, "--driver", "system"))

    def replay_cold() -> list[float]:
        tools.empty_cache()
        return [wall_seconds(tools.replayed(driver, first)) for driver in DRIVERS]

    title = f"{workload}: first frame, cold"
    ours, theirs = plan.medians(title, replay_cold)
    return Result(title, SECONDS, ours, theirs, PEER, 1)


def _workload_results(plan: Plan, workload: str) -> list[Result]:
    """The warm replay is the first."""
    tools = plan.tools
    wall_seconds(tools.recorded(tools.workload(workload)))
    tools.require_capture()
    replays = [tools.replayed(driver) for driver in DRIVERS]
    isas = [tools.with_cache(replays[0], REPRISE_ISA="avx2")] if has_avx512() else []
    one_thread = tools.with_cache(replays[0], REPRISE_THREADS="1")

    def replay_cold_then_warm() -> list[float]:
        tools.empty_cache()
        cold = [wall_seconds(command) for command in [*replays, *isas]]
        warm = [wall_seconds(command) for command in [*replays, one_thread, *isas]]
        return [*cold[:2], pair_seconds(one_thread) / 2, *warm]

    our_cold, their_cold, paired, ours, theirs, alone, *avx2 = plan.medians(workload, replay_cold_then_warm)
    our_peak, their_peak = (peak_bytes(command) for command in replays)
    results = [
        Result(f"{workload}: warm", SECONDS, ours, theirs, PEER, 1),
        *(Result(f"{workload}: warm, with AVX2", SECONDS, seconds, theirs, PEER, 1) for seconds in avx2),
        Result(f"{workload}: cold", SECONDS, our_cold, their_cold, PEER, None),
        Result(f"{workload}: all threads", SECONDS, ours, alone, "one thread", 1 / 1.8),
        Result(f"{workload}: half of two one-thread replays at once", SECONDS, paired, alone, "one thread", None),
        Result(f"{workload}: peak memory", MEGABYTES, our_peak, their_peak, PEER, 1),
        _first_frame(plan, workload),
    ]
    tools.discard_captures()
    return results


def _mean_of(results: list[Result], title: str, target: float) -> Result:
    ours = statistics.geometric_mean(result.value for result in results)
    theirs = statistics.geometric_mean(result.reference for result in results)
    return replace(results[0], title=title, value=ours, reference=theirs, target=target)


def executor(plan: Plan) -> Iterator[Result]:
    by_workload = []
    for workload in plan.workloads:
        by_workload.append(_workload_results(plan, workload))
        yield from by_workload[-1]

    yield _mean_of([results[0] for results in by_workload], "Geometric mean: warm", 1 / 2 if has_avx512() else 1 / 1.5)
    if has_avx512():
        yield _mean_of([results[1] for results in by_workload], "Geometric mean: warm, with AVX2", 1 / 1.5)


def _kernel_result(plan: Plan, name: str) -> Result:
    title, repeats = KERNELS[name]
    repeats = plan.frames(repeats)

    def run_on_both() -> list[float]:
        plan.tools.empty_cache()
        return [float(output_of(plan.tools.kernel(driver, name, repeats))) / repeats for driver in DRIVERS]

    ours, theirs = plan.medians(title, run_on_both)
    return Result(title, MILLISECONDS, ours, theirs, PEER, None)


def kernels(plan: Plan) -> Iterator[Result]:
    return (_kernel_result(plan, name) for name in KERNELS)
