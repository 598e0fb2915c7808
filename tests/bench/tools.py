"""The command lines of Reprise, of GFXReconstruct (the peer) and of the programs that they record."""

import json
import os
import re
import shutil
import signal
from dataclasses import dataclass, replace
from pathlib import Path

from .processes import BenchError, Command, output_of

WORKLOAD_LAUNCHER = Path(__file__).resolve().parent.parent / "workloads" / "run"
SYSTEM_LAYER_FOLDERS = ["/usr/local/share/vulkan/explicit_layer.d", "/usr/share/vulkan/explicit_layer.d"]


@dataclass(frozen=True)
class Tools:
    build: Path
    # Holds the captures. Each recording replaces the last one of its tool.
    scratch: Path

    @property
    def capture(self) -> Path:
        return self.scratch / "capture.rpr"

    @property
    def peer_capture(self) -> Path:
        return self.scratch / "capture.gfxr"

    @property
    def cache(self) -> Path:
        """Of the code that the executor and Mesa compile in a replay."""
        return self.scratch / "cache"

    def load(self, *arguments: str | int) -> Command:
        return Command([self.build / "bin" / "reprise-load", *map(str, arguments)])

    def workload(self, name: str) -> Command:
        folders = {"WORKLOAD_HOME": self.scratch / "home", "WORKLOAD_QUIRKS": self.build / "tests/programs/quirks"}
        environment = {variable: str(folder) for variable, folder in folders.items()}
        is_killed = name in ("d3d12", "arena")
        return Command([WORKLOAD_LAUNCHER, name], environment, 128 + signal.SIGKILL if is_killed else 0)

    def on_stand_in(self, program: Command, memory_properties: int, gpu: str = "no-import") -> Command:
        settings = {
            "VK_ICD_FILENAMES": str(self.build / "tests/programs/stand_in.json"),
            "REPRISE_TEST_GPU": gpu,
            "REPRISE_TEST_MEMORY": str(memory_properties),
        }
        return replace(program, environment={**program.environment, **settings})

    def reprise(self, *arguments: str | Path) -> Command:
        return Command([self.build / "bin" / "reprise", *arguments])

    def recorded(self, program: Command, *options: str) -> Command:
        return replace(program, words=self.reprise("record", "-o", self.capture, *options, "--", *program.words).words)

    def recorded_by_peer(self, program: Command, compression: str = "LZ4") -> Command:
        """LZ4 is the peer's default, and faster than its zstd."""
        settings = {
            "VK_INSTANCE_LAYERS": "VK_LAYER_LUNARG_gfxreconstruct",
            "GFXRECON_CAPTURE_FILE": str(self.peer_capture),
            "GFXRECON_CAPTURE_FILE_TIMESTAMP": "false",
            "GFXRECON_CAPTURE_COMPRESSION_TYPE": compression,
        }
        return Command(program.words, {**program.environment, **settings})

    def recorded_by_both(self, program: Command) -> Command:
        """With the peer's layer nearer to the program, both files come out as large as when each tool records alone.

        The other way round, our reads of mapped memory trip the peer's page guard and its file grows up to 13-fold.
        Loader 1.3.239 orders layers by their folders and not by their names, so the system's folders are put first.
        """
        stacked = self.recorded(self.recorded_by_peer(program, "ZSTD"))
        folders = [*filter(None, [os.environ.get("VK_ADD_LAYER_PATH")]), *SYSTEM_LAYER_FOLDERS]
        return Command(stacked.words, {**stacked.environment, "VK_ADD_LAYER_PATH": ":".join(folders)})

    def checked(self) -> Command:
        return self.reprise("check", self.capture, "--json")

    def checked_exactly(self) -> Command:
        command = self.reprise("check", self.capture, "--exact", "--json")
        return Command(command.words, {"REPRISE_CACHE": str(self.cache)}, may_find_errors=True)

    def viewed(self, text: Path) -> Command:
        """The window's text goes to `text`. It runs until it is killed."""
        settings = {"REPRISE_VIEW_TEXT": str(text), "XDG_CONFIG_HOME": str(self.scratch)}
        return Command(self.reprise("view", self.capture).words, settings, -signal.SIGKILL)

    def screenshot(self) -> Command:
        return self.reprise("view", self.capture, "--screenshot", self.scratch / "window.png")

    def view_frames(self) -> Command:
        return Command([self.build / "bin" / "reprise-view-frames", self.capture])

    def under_khronos_layer(self, program: Command) -> Command:
        """With its synchronization validation on, and its other checks off."""
        others = ("THREAD_SAFETY", "API_PARAMETERS", "OBJECT_LIFETIMES", "CORE_CHECKS")
        settings = {
            "VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation",
            "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT",
            "VK_LAYER_DISABLES": ":".join(f"VK_VALIDATION_FEATURE_DISABLE_{name}_EXT" for name in others),
        }
        return Command(program.words, {**program.environment, **settings})

    def with_cache(self, command: Command, **settings: str) -> Command:
        caches = {"REPRISE_CACHE": str(self.cache), "MESA_SHADER_CACHE_DIR": str(self.cache)}
        return Command(command.words, {**command.environment, **caches, **settings})

    def replayed(self, driver: str, capture: Path | None = None) -> Command:
        return self.with_cache(self.reprise("replay", capture or self.capture, "--driver", driver))

    def kernel(self, driver: str, name: str, repeats: int) -> Command:
        words = [str(self.build / "bin" / "reprise-kernel"), name, str(repeats)]
        return self.with_cache(self.reprise("run", "--", *words) if driver == "executor" else Command(words))

    def empty_cache(self) -> None:
        shutil.rmtree(self.cache, ignore_errors=True)

    def replayed_by_peer(self) -> Command:
        return Command(["gfxrecon-replay", self.peer_capture])

    def discard_captures(self) -> None:
        """Keeps the freeing of an old file out of the next recording's time, and its dirty pages off the disk."""
        for path in self.scratch.glob("capture*"):
            path.unlink()

    def require_capture(self, frames: int = 1, calls: int = 1) -> None:
        """A recording that fails lets the program go on, and would pass for a very fast one."""
        info = json.loads(output_of(self.reprise("info", self.capture, "--json")))
        if not info["complete"] or info["frames"] < frames or info["calls"] < calls:
            found = {key: info[key] for key in ("complete", "frames", "calls")}
            raise BenchError(f"expected a complete capture of at least {frames} frames and {calls} calls, not {found}")

    def require_peer_capture(self) -> None:
        if not self.peer_capture.exists() or self.peer_capture.stat().st_size == 0:
            raise BenchError("GFXReconstruct recorded nothing; install the package gfxreconstruct")

    def version(self) -> str:
        return output_of(self.reprise("--version")).strip()

    def peer_version(self) -> str:
        text = output_of(Command(["gfxrecon-replay", "--version"]))
        match = re.search(r"GFXReconstruct Version\s+([\d.]+)", text)
        if not match:
            raise BenchError(f"gfxrecon-replay --version names no version:\n{text}")
        return f"GFXReconstruct {match[1]}"
