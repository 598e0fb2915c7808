"""How time and memory grow with a capture, up to 100,000 frames and up to more than 4 GiB."""

from collections.abc import Iterator

from .plan import MEMORY_TARGET, TIME_TARGET, Plan
from .processes import Command, peak_bytes, wall_seconds
from .report import MEGABYTES, SECONDS, Result

JOBS = ["record", "replay", "check", "info", "view"]
MANY_FRAMES = 100_000
# Each writes 2 MiB that do not compress.
HEAVY_FRAMES = 2200


def _measure(plan: Plan, program: Command, frames: int) -> list[float]:
    """The time and the peak memory of each job."""
    tools = plan.tools
    figures = []
    for command in (tools.recorded(program), tools.replayed("executor"), tools.checked(),
                    tools.reprise("info", tools.capture), tools.screenshot()):
        figures += [wall_seconds(command), peak_bytes(command)]
    tools.require_capture(frames)
    tools.discard_captures()
    return figures


def _growth(plan: Plan, title: str, frames: int, load: str, *arguments: str | int) -> Iterator[Result]:
    def medians(count: int) -> list[float]:
        program = plan.tools.load(load, count, *arguments)
        return plan.medians(f"{count:,} {title}", lambda: _measure(plan, program, count))

    short, long = medians(frames), medians(10 * frames)
    for number, job in enumerate(JOBS):
        name = f"{job} of {10 * frames:,} {title}"
        time, peak = 2 * number, 2 * number + 1
        yield Result(f"Time of {name}", SECONDS, long[time], short[time], "a tenth as long", TIME_TARGET)
        yield Result(f"Peak memory of {name}", MEGABYTES, long[peak], short[peak], "a tenth as long", MEMORY_TARGET)


def length(plan: Plan) -> Iterator[Result]:
    yield from _growth(plan, "small frames", plan.frames(MANY_FRAMES // 10), "passes", 50)
    yield from _growth(plan, "frames of 2 MiB", plan.frames(HEAVY_FRAMES // 10), "mapping", "moving", "vertices")
