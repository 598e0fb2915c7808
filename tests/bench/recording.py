"""The one measurement that several rows share: what each recorder adds to a program."""

from .processes import Command, wall_seconds
from .tools import Tools


def time_recorders(tools: Tools, program: Command, frames: int, calls: int) -> list[float]:
    """The program's wall time bare, and what Reprise and the peer add to it, until their files are closed."""
    bare = wall_seconds(program)

    ours = wall_seconds(tools.recorded(program))
    tools.require_capture(frames, calls)
    tools.discard_captures()

    peers = wall_seconds(tools.recorded_by_peer(program))
    tools.require_peer_capture()
    tools.discard_captures()
    return [bare, ours - bare, peers - bare]
