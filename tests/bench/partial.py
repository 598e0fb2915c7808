"""The measurements of partial captures: waiting, the snapshot's stall, and the size of one frame."""

import json
from collections.abc import Iterator
from pathlib import Path

from .plan import COMMANDS_PER_FRAME, MEMORY_TARGET, Plan
from .processes import Command, output_of, peak_bytes, processor_seconds, wall_seconds
from .report import KILOBYTES, MEGABYTES, SECONDS, Result
from .tools import Tools

# In kart, the race has begun by then.
FRAME = 24
SHORT_WAIT_FRAMES = 100


def _same_calls_every_time(tools: Tools, workload: str) -> Command:
    """kart draws as many frames as it can, so a replay of it stands in. That leaves out the game's own time."""
    if workload != "kart":
        return tools.workload(workload)

    wall_seconds(tools.recorded(tools.workload(workload)))
    tools.require_capture()
    race = tools.capture.rename(tools.scratch / "race.rpr")
    return tools.reprise("replay", race, "--driver", "system", "--window")


def _waiting_time(plan: Plan, workload: str) -> Result:
    program = _same_calls_every_time(plan.tools, workload)
    contenders = [program, plan.tools.recorded(program, "--wait")]
    wall_seconds(program)

    title = f"Processor time of {workload} while waiting"
    bare, waiting = plan.medians(title, lambda: [processor_seconds(command) for command in contenders])
    return Result(title, SECONDS, waiting, bare, "bare", 1.03)


def _waiting_memory(plan: Plan) -> Result:
    tools = plan.tools
    frames = plan.frames(SHORT_WAIT_FRAMES)
    programs = [tools.load("commands", count, COMMANDS_PER_FRAME) for count in (10 * frames, frames)]

    title = f"Peak memory while waiting, {10 * frames:,} frames"
    long, short = plan.medians(title, lambda: [peak_bytes(tools.recorded(each, "--wait")) for each in programs])
    return Result(title, MEGABYTES, long, short, "a tenth as long", MEMORY_TARGET)


def _call_times(tools: Tools, capture: Path, frame: int) -> list[float]:
    lines = output_of(tools.reprise("dump", capture, "--frames", str(frame))).splitlines()
    return [call["startTime"] / 1e6 for call in map(json.loads, lines) if "startTime" in call]


def _stall(plan: Plan) -> Result:
    """Two captures that adjoin: from the start of the first one's present to the first timed call of the second."""
    tools = plan.tools

    def gap() -> list[float]:
        wall_seconds(tools.recorded(tools.workload("kart"), "--frames", f"{FRAME - 1},{FRAME}"))
        before = _call_times(tools, tools.capture, FRAME - 1)[-1]
        after = _call_times(tools, tools.capture.with_stem("capture-2"), FRAME)[0]
        tools.discard_captures()
        return [after - before]

    title = "Stall of kart for a snapshot"
    return Result(title, SECONDS, plan.medians(title, gap)[0], 1, "the limit", 1)


def _trim_size(plan: Plan, workload: str) -> Result:
    tools = plan.tools
    program = tools.workload(workload)
    one_frame = Command(program.words, {**program.environment, "GFXRECON_CAPTURE_FRAMES": str(FRAME)})
    wall_seconds(tools.recorded_by_peer(one_frame, "ZSTD"))
    peers = sum(path.stat().st_size for path in tools.scratch.glob("capture*.gfxr"))
    tools.discard_captures()

    wall_seconds(tools.recorded(program))
    trimmed = tools.capture.with_stem("capture-trimmed")
    wall_seconds(tools.reprise("trim", tools.capture, "--frames", str(FRAME), "-o", trimmed, "--driver", "system"))
    ours = trimmed.stat().st_size
    tools.discard_captures()

    unit = MEGABYTES if peers >= MEGABYTES.size else KILOBYTES
    return Result(f"File size: one frame of {workload}", unit, ours, peers, "peer, zstd", 1)


def partial(plan: Plan) -> Iterator[Result]:
    for workload in ("kart", "glmark"):
        if workload in plan.workloads:
            yield _waiting_time(plan, workload)
    yield _waiting_memory(plan)
    if "kart" in plan.workloads:
        yield _stall(plan)
    for workload in ("cube", "kart", "glmark"):
        if workload in plan.workloads:
            yield _trim_size(plan, workload)
