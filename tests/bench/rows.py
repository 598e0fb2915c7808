"""The measurements. Within each, the contenders take turns, so that a drift of the machine falls on all alike."""

import json
from collections.abc import Callable, Iterator

from .executor import executor, kernels
from .length import length
from .mapped import crowds, mapping
from .partial import partial
from .plan import COMMANDS_PER_FRAME, MEMORY_TARGET, Plan
from .processes import Command, output_of, peak_bytes, seconds_until, wall_seconds
from .recording import time_recorders
from .report import KILOBYTES, MEGABYTES, MILLISECONDS, NANOSECONDS, SECONDS, Result
from .tools import Tools

# Lengths in frames.
COMMAND_FRAMES = 500
SHORT_CAPTURE_FRAMES = 100
VIEW_FRAMES = 1000

COPIES = 10_000

SIZE_TARGETS = {"kart": 0.8, "glmark": 0.8, "cube": 0.2}


def commands(plan: Plan) -> Iterator[Result]:
    frames = plan.frames(COMMAND_FRAMES)
    count = frames * COMMANDS_PER_FRAME
    program = plan.tools.load("commands", frames, COMMANDS_PER_FRAME)

    title = f"Time added to a command, over {count:,}"
    bare, ours, peers = plan.medians(title, lambda: time_recorders(plan.tools, program, frames, count))
    yield Result(title, NANOSECONDS, ours / count, peers / count, "peer", 1 / 6, bare / count)


def _size_result(plan: Plan, workload: str) -> Result:
    tools = plan.tools

    def record_with_both_layers() -> list[float]:
        wall_seconds(tools.recorded_by_both(tools.workload(workload)))
        tools.require_capture()
        tools.require_peer_capture()
        sizes: list[float] = [tools.capture.stat().st_size, tools.peer_capture.stat().st_size]
        tools.discard_captures()
        return sizes

    # A game draws more frames in some runs than in others, so the two sizes must come from the same run.
    title = f"File size: {workload}"
    by_ratio = sorted(plan.repeat(title, record_with_both_layers), key=lambda sizes: sizes[0] / sizes[1])
    ours, peers = by_ratio[len(by_ratio) // 2]
    unit = MEGABYTES if peers >= MEGABYTES.size else KILOBYTES
    return Result(title, unit, ours, peers, "peer, zstd", SIZE_TARGETS[workload])


def size(plan: Plan) -> Iterator[Result]:
    for workload in SIZE_TARGETS:
        if workload in plan.workloads:
            yield _size_result(plan, workload)


def replay(plan: Plan) -> Iterator[Result]:
    tools = plan.tools
    frames = plan.frames(COMMAND_FRAMES)
    count = frames * COMMANDS_PER_FRAME
    program = tools.load("commands", frames, COMMANDS_PER_FRAME)

    wall_seconds(tools.recorded(program))
    tools.require_capture(frames, count)
    wall_seconds(tools.recorded_by_peer(program))
    tools.require_peer_capture()

    # The program's own time is mostly the driver's, which no replay can go below.
    contenders = [program, tools.replayed("system"), tools.replayed_by_peer()]
    title = f"Replay of {count:,} commands"
    bare, ours, peers = plan.medians(title, lambda: [wall_seconds(command) for command in contenders])
    tools.discard_captures()
    yield Result(title, SECONDS, ours, peers, "peer", 1 / 2, bare)


def _peaks(tools: Tools, frames: int) -> list[float]:
    """Of record (with the program), replay and dump."""
    record_peak = peak_bytes(tools.recorded(tools.load("commands", frames, COMMANDS_PER_FRAME)))
    tools.require_capture(frames, frames * COMMANDS_PER_FRAME)
    replay_peak = peak_bytes(tools.replayed("system"))
    dump_peak = peak_bytes(tools.reprise("dump", tools.capture))
    tools.discard_captures()
    return [record_peak, replay_peak, dump_peak]


def memory(plan: Plan) -> Iterator[Result]:
    frames = plan.frames(SHORT_CAPTURE_FRAMES)
    count = frames * COMMANDS_PER_FRAME

    short = plan.medians(f"Peak memory, {count:,} commands", lambda: _peaks(plan.tools, frames))
    long = plan.medians(f"Peak memory, {10 * count:,} commands", lambda: _peaks(plan.tools, 10 * frames))
    for tool, long_peak, short_peak in zip(("record", "replay", "dump"), long, short):
        title = f"Peak memory of {tool}, {10 * count:,} commands"
        yield Result(title, MEGABYTES, long_peak, short_peak, "a tenth as long", MEMORY_TARGET)


def _check_seconds(plan: Plan, title: str, program: Command) -> float:
    wall_seconds(plan.tools.recorded(program))
    plan.tools.require_capture()
    return plan.medians(title, lambda: [wall_seconds(plan.tools.checked())])[0]


def _check_peak(plan: Plan, frames: int) -> float:
    wall_seconds(plan.tools.recorded(plan.tools.load("commands", frames, COMMANDS_PER_FRAME)))
    plan.tools.require_capture(frames)
    return plan.medians(f"Peak memory of check, {frames:,} frames", lambda: [peak_bytes(plan.tools.checked())])[0]


def check(plan: Plan) -> Iterator[Result]:
    tools = plan.tools
    count = plan.frames(COPIES)
    program = tools.load("copies", count)

    title = f"Check of {count:,} copies with a barrier after each"
    ours = _check_seconds(plan, title, program)
    contenders = [program, tools.under_khronos_layer(program)]
    bare, layered = plan.medians(title, lambda: [wall_seconds(command) for command in contenders])
    yield Result(title, SECONDS, ours, layered - bare, "added by Khronos", 1 / 20)

    title = f"Check of {10 * count:,} such copies"
    seconds = _check_seconds(plan, title, tools.load("copies", 10 * count))
    yield Result(title, SECONDS, seconds, ours, "a tenth as many", 12)

    frames = plan.frames(COMMAND_FRAMES)
    calls = frames * COMMANDS_PER_FRAME
    title = f"Check of {calls:,} commands"
    seconds = _check_seconds(plan, title, tools.load("commands", frames, COMMANDS_PER_FRAME))
    yield Result(title, SECONDS, seconds, calls / 1e6, "a million a second", 1)

    frames = plan.frames(SHORT_CAPTURE_FRAMES)
    short, long = _check_peak(plan, frames), _check_peak(plan, 10 * frames)
    tools.discard_captures()
    title = f"Peak memory of check, {10 * frames:,} frames"
    yield Result(title, MEGABYTES, long, short, "a tenth as long", MEMORY_TARGET)


def _exact_result(plan: Plan, workload: str) -> Result:
    tools = plan.tools
    wall_seconds(tools.recorded(tools.workload(workload)))
    tools.require_capture()

    # The first run of each fills the cache.
    contenders = [tools.checked_exactly(), tools.replayed("executor")]
    for command in contenders:
        wall_seconds(command)
    title = f"Exact check of {workload}"
    checked, plain = plan.medians(title, lambda: [wall_seconds(command) for command in contenders])
    tools.discard_captures()
    return Result(title, SECONDS, checked, plain, "a plain replay", 3)


def exact(plan: Plan) -> Iterator[Result]:
    for workload in plan.workloads:
        yield _exact_result(plan, workload)


def _view_once(tools: Tools) -> list[float]:
    """In a real window, the time until it lists commands; then, with none, memory and the times of its frames."""
    text = tools.scratch / "window.txt"
    text.unlink(missing_ok=True)
    usable = seconds_until(tools.viewed(text), lambda: text.exists() and "\tCommands\tvkCmd" in text.read_text())
    times = json.loads(output_of(tools.view_frames()))
    return [usable, peak_bytes(tools.screenshot()), times["frame"], times["selection"]]


def view(plan: Plan) -> Iterator[Result]:
    tools = plan.tools
    frames = plan.frames(VIEW_FRAMES)
    calls = frames * COMMANDS_PER_FRAME
    wall_seconds(tools.recorded(tools.load("passes", frames, COMMANDS_PER_FRAME)))
    tools.require_capture(frames, calls)

    title = f"View of {calls:,} calls"
    usable, peak, frame, selection = plan.medians(title, lambda: _view_once(tools))
    tools.discard_captures()
    yield Result(f"{title}: usable after", SECONDS, usable, 2, "the limit", 1)
    yield Result(f"{title}: peak memory", MEGABYTES, peak, 2e9, "the limit", 1)
    yield Result(f"{title}: slowest frame", MILLISECONDS, frame, 8e-3, "the limit", 1)
    yield Result(f"{title}: slowest change of selection", MILLISECONDS, selection, 50e-3, "the limit", 1)


ROWS: dict[str, Callable[[Plan], Iterator[Result]]] = {
    "commands": commands,
    "mapping": mapping,
    "crowds": crowds,
    "size": size,
    "replay": replay,
    "memory": memory,
    "length": length,
    "partial": partial,
    "executor": executor,
    "kernels": kernels,
    "check": check,
    "exact": exact,
    "view": view,
}
