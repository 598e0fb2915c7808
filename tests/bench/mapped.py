"""What recording costs a program that maps memory, on the stand-in GPU, and how that grows with a game's size."""

from collections.abc import Iterator

from .plan import TIME_TARGET, Plan
from .processes import Command, processor_seconds
from .recording import time_recorders
from .report import MILLISECONDS, SECONDS, Result

# The moving window goes round its mapping four times.
WINDOW_FRAMES = 512
UNIFORM_FRAMES = 2000

# VkMemoryPropertyFlags
MEMORY = {"cached": 14, "uncached": 6, "the GPU's own": 7}


def _frame_cost(plan: Plan, title: str, program: Command, frames: int, target: float) -> Result:
    title = f"Time added to a frame: {title}"
    bare, ours, peers = plan.medians(title, lambda: time_recorders(plan.tools, program, frames, frames))
    return Result(title, MILLISECONDS, ours / frames, peers / frames, "peer", target, bare / frames)


def _uniforms(plan: Plan, memory: str, mebibytes: int, submits: int, gpu: str = "no-import") -> Result:
    frames = plan.frames(UNIFORM_FRAMES)
    program = plan.tools.on_stand_in(plan.tools.load("uniforms", frames, mebibytes, submits), MEMORY[memory], gpu)
    title = f"{mebibytes} MiB, {memory}{', imported' if gpu == 'import' else ''}, submits: {submits}"
    return _frame_cost(plan, title, program, frames, 1 / 2)


def mapping(plan: Plan) -> Iterator[Result]:
    yield _uniforms(plan, "cached", 256, 1, "import")
    yield _uniforms(plan, "cached", 256, 1)
    yield _uniforms(plan, "uncached", 256, 1)
    yield _uniforms(plan, "the GPU's own", 64, 1)

    large, small = _uniforms(plan, "uncached", 1024, 8), _uniforms(plan, "uncached", 256, 8)
    yield large
    yield Result("The same", MILLISECONDS, large.value, small.value, "a quarter as much mapped", 1.5)

    frames = plan.frames(WINDOW_FRAMES)
    for contents in ("fill", "vertices"):
        for window in ("fixed", "moving"):
            program = plan.tools.on_stand_in(plan.tools.load("mapping", frames, window, contents), MEMORY["uncached"])
            yield _frame_cost(plan, f"{window} window, {contents}", program, frames, 1 / 2)


def _recording_seconds(plan: Plan, title: str, loads: list[tuple[str | int, ...]], *options: str) -> list[float]:
    tools = plan.tools

    def record(load: tuple[str | int, ...]) -> float:
        seconds = processor_seconds(tools.recorded(tools.on_stand_in(tools.load(*load), MEMORY["uncached"]), *options))
        tools.require_capture()
        tools.discard_captures()
        return seconds

    return plan.medians(title, lambda: [record(load) for load in loads])


def _growth(plan: Plan, what: str, load: str, count: int, *options: str) -> Result:
    count = plan.frames(count)
    title = f"Processor time to record {10 * count:,} {what}"
    large, small = _recording_seconds(plan, title, [(load, 10 * count), (load, count)], *options)
    return Result(title, SECONDS, large, small, "a tenth as many", TIME_TARGET)


def crowds(plan: Plan) -> Iterator[Result]:
    yield _growth(plan, "mapped buffers with addresses", "addresses", 10_000)
    yield _growth(plan, "uploads without a wait", "streaming", 10_000)
    yield _growth(plan, "images in a snapshot", "images", 4000, "--frames", "3")

    count = plan.frames(200)
    title = f"Processor time to record {10 * count:,} small mappings"
    loads: list[tuple[str | int, ...]] = [("mappings", 10 * count, 1), ("mappings", count, 1),
                                          ("mappings", 1, 10 * count)]
    many, fewer, one = _recording_seconds(plan, title, loads)
    yield Result(title, SECONDS, many, fewer, "a tenth as many", TIME_TARGET)
    yield Result("The same", SECONDS, many, one, "one large mapping", 3)
