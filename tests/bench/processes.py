"""Runs one command to its end, and measures its time or its memory."""

import contextlib
import os
import resource
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

TIMEOUT_SECONDS = 600
POLL_SECONDS = 0.005


class BenchError(Exception):
    """A measurement could not be made. The text is for the user."""


@dataclass(frozen=True)
class Command:
    words: Sequence[str | Path]
    # Added to this process's own environment.
    environment: Mapping[str, str] = field(default_factory=dict)
    # The one that it is meant to end with.
    status: int = 0
    may_find_errors: bool = False

    def __str__(self) -> str:
        settings = [f"{name}={shlex.quote(value)}" for name, value in self.environment.items()]
        return " ".join([*settings, shlex.join(map(str, self.words))])


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


@contextlib.contextmanager
def _running(command: Command, output: IO[bytes] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """Starts the command in a session of its own. Leaving the block waits for it, and requires that it succeeded."""
    with tempfile.TemporaryFile() as messages:
        try:
            process = subprocess.Popen(
                command.words,
                env={**os.environ, **command.environment},
                stdin=subprocess.DEVNULL,
                stdout=output or subprocess.DEVNULL,
                stderr=messages,
                start_new_session=True,
            )
        except OSError as error:
            raise BenchError(f"cannot start {command.words[0]}: {error.strerror}") from error

        # Popen.wait() polls when it is given a timeout, which would blur the times.
        watchdog = threading.Timer(TIMEOUT_SECONDS, _kill_group, [process])
        watchdog.start()
        try:
            yield process
            process.wait()
        finally:
            watchdog.cancel()
            if process.poll() is None:
                _kill_group(process)
                process.wait()

        if process.returncode != command.status and not (command.may_find_errors and process.returncode == 1):
            messages.seek(0)
            last_words = messages.read().decode(errors="replace")[-2000:]
            raise BenchError(f"this ended with status {process.returncode}:\n  {command}\n{last_words}")


def output_of(command: Command) -> str:
    with tempfile.TemporaryFile() as output:
        with _running(command, output):
            pass
        output.seek(0)
        return output.read().decode(errors="replace")


def wall_seconds(command: Command) -> float:
    """From before the process starts until it has ended."""
    start = time.perf_counter()
    with _running(command):
        pass
    return time.perf_counter() - start


def pair_seconds(command: Command) -> float:
    """Until two that are started together have both ended."""
    start = time.perf_counter()
    with _running(command), _running(command):
        pass
    return time.perf_counter() - start


def processor_seconds(command: Command) -> float:
    """Of the process and all of its descendants, in the program and in the kernel."""

    def of_children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = of_children()
    wall_seconds(command)
    return of_children() - before


def seconds_until(command: Command, condition: Callable[[], bool]) -> float:
    """From before the process starts. It is then killed."""
    start = time.perf_counter()
    with _running(command) as process:
        while process.poll() is None and not condition():
            time.sleep(POLL_SECONDS)
        seconds = time.perf_counter() - start
        _kill_group(process)

    if not condition():
        raise BenchError(f"this never showed what was waited for:\n  {command}")
    return seconds


def _session_peaks(session: int) -> Iterator[tuple[int, int]]:
    """Each living process of the session, with the most bytes that it has had resident."""
    for pid in (int(name) for name in os.listdir("/proc") if name.isdigit()):
        try:
            if os.getsid(pid) != session:
                continue
            status = Path(f"/proc/{pid}/status").read_text()
        except OSError:
            continue  # It has just ended.

        for line in status.splitlines():
            if line.startswith("VmHWM:"):
                yield pid, int(line.split()[1]) * 1024


def peak_bytes(command: Command) -> float:
    """The sum of the peak resident sizes of the process and its descendants. Shared pages count once for each.

    getrusage() would give only the largest of them, and would hide a recorder that grows beside a larger program. It
    serves only for a process that ends before the first look.
    """
    peaks: dict[int, int] = {}
    with _running(command) as process:
        while True:
            ended, status, usage = os.wait4(process.pid, os.WNOHANG)
            if ended:
                process.returncode = os.waitstatus_to_exitcode(status)
                break
            peaks.update(_session_peaks(process.pid))
            time.sleep(POLL_SECONDS)
    return sum(peaks.values()) or usage.ru_maxrss * 1024
