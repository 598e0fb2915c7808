"""Runs clang-tidy on sources, several to a translation unit. scripts/lint calls it.

clang-tidy spends nearly all its time walking the standard, Vulkan and GoogleTest headers. So sources that are compiled
alike are joined end to end, and the headers are walked once. The text is joined, not included, since some checks look
only at the main file. A source that a joined unit complains of is checked again by itself, and that verdict counts.

    tidy.py BUILD_FOLDER JOBS SOURCE...
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

# Past this, the headers are a small part of the time, and smaller units share the processors better.
MOST_LINES = 6000

ANONYMOUS_NAMESPACE = re.compile(r"^namespace \{$(.*?)^\}  // namespace$", re.MULTILINE | re.DOTALL)
# clang-format starts whatever is declared in a namespace in the first column.
DECLARATION = re.compile(
    r"^(?:(?:struct|class|union|enum class|enum) (?:\[\[.*?\]\] )?(?P<type>\w+)"
    r"|using (?P<alias>\w+ = .*)"
    r"|(?!using |namespace |template |static_assert)[\w\[][^=(\n]*?[ *&](?P<other>\w+)(?:\(|\[| =|\{|;))",
    re.MULTILINE,
)
USING_DECLARATION = re.compile(r"^ *using [\w:]+::(\w+);$", re.MULTILINE)
PRECOMPILED_HEADER = re.compile(r' -fpch-preprocess| -Winvalid-pch| -include (?:"[^"]*|\S*)cmake_pch\.hxx"?')
COMMENT_OR_STRING = re.compile(r'//.*|"(?:\\.|[^"\\\n])*"')


@dataclass(frozen=True)
class Compilation:
    """What sources must share to be joined."""

    target: str
    folder: str
    words: tuple[str, ...]
    configuration: Path


class Source:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = path.read_text().rstrip("\n") + "\n"
        self.lines = self.text.count("\n")

        # By name, what makes each declaration differ from another source's. An alias may be repeated.
        self.private_names: dict[str, str] = {}
        for body in ANONYMOUS_NAMESPACE.findall(self.text):
            for match in DECLARATION.finditer(body):
                name, _, meaning = (match["type"] or match["alias"] or match["other"]).partition(" = ")
                self.private_names[name] = meaning or str(path)

    def collides_with(self, other: "Source") -> bool:
        return any(other.private_names.get(name, meaning) != meaning for name, meaning in self.private_names.items())

    def must_be_alone(self) -> bool:
        """A macro would reach into later sources, and they could make a using-declaration look used."""
        defined, undefined = (set(re.findall(rf"^#{word} (\w+)", self.text, re.M)) for word in ("define", "undef"))
        code = COMMENT_OR_STRING.sub("", self.text)
        is_unused = (not re.search(rf"(?<![\w:.]){name}\b", code) for name in USING_DECLARATION.findall(code))
        return bool(defined - undefined) or any(is_unused)


def read_compilations(build: Path) -> dict[Path, Compilation]:
    compilations = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        path = Path(entry["file"]).resolve()
        words = shlex.split(PRECOMPILED_HEADER.sub("", entry["command"]))
        # CMake ends each command with `-o FOLDER/TARGET.dir/OBJECT -c SOURCE`.
        end = words.index("-o")
        target = words[end + 1].partition(".dir/")[0]
        nearest = next((folder for folder in path.parents if (folder / ".clang-tidy").exists()), Path.cwd())
        compilations[path] = Compilation(target, entry["directory"], tuple(words[:end]), nearest / ".clang-tidy")
    return compilations


def partition(sources: list[Source]) -> list[list[Source]]:
    units: list[list[Source]] = []
    alone = [source for source in sources if source.must_be_alone()]
    for source in sources:
        if source in alone:
            continue
        for unit in units:
            if sum(other.lines for other in unit) < MOST_LINES and not any(map(source.collides_with, unit)):
                unit.append(source)
                break
        else:
            units.append([source])
    return units + [[source] for source in alone]


def tidy(path: Path, compilation: Compilation) -> str:
    """Returns the complaints, if there are any."""
    command = ["clang-tidy", "--quiet", f"--config-file={compilation.configuration}", str(path), "--"]
    result = subprocess.run(
        [*command, *compilation.words[1:]],
        cwd=compilation.folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    return "" if result.returncode == 0 else result.stdout or f"clang-tidy failed on {path}\n"


def blame(unit: list[Source], lines: set[int]) -> list[Source]:
    blamed = []
    first = 1
    for source in unit:
        if any(first <= line < first + source.lines for line in lines):
            blamed.append(source)
        first += source.lines
    return blamed


def check(unit: list[Source], compilation: Compilation) -> str:
    if len(unit) <= 1:
        return "".join(tidy(source.path, compilation) for source in unit)

    with tempfile.TemporaryDirectory(prefix="reprise-tidy-") as folder:
        joined = Path(folder) / "joined.cpp"
        joined.write_text("".join(source.text for source in unit))
        complaints = tidy(joined, compilation)
    if not complaints:
        return ""

    lines = re.findall(r"/joined\.cpp:(\d+):\d+: (?:fatal )?error", complaints)
    blamed = blame(unit, set(map(int, lines)))
    if not blamed and "clang-diagnostic-error" not in complaints and re.search(r"\.h:\d+:\d+: error", complaints):
        return complaints

    # The rest is checked again, since an error in compiling hides findings.
    blamed = blamed or unit
    verdicts = [check([source], compilation) for source in blamed]
    for source, verdict in zip(blamed, verdicts):
        if not verdict:
            print(f"note: {source.path} had to be checked by itself, which is slower", file=sys.stderr)
    return "".join(verdicts) + check([source for source in unit if source not in blamed], compilation)


def main() -> int:
    build, jobs, *names = sys.argv[1:]
    compilations = read_compilations(Path(build))

    alike: defaultdict[Compilation, list[Source]] = defaultdict(list)
    for name in names:
        path = Path(name).resolve()
        if path not in compilations:
            remedy = "Run scripts/test, or add the file to a target."
            print(f"{name} is not part of the build in {build}. {remedy}", file=sys.stderr)
            return 1
        alike[compilations[path]].append(Source(path))

    work = [(unit, compilation) for compilation, sources in alike.items() for unit in partition(sources)]
    work.sort(key=lambda item: sum(source.lines for source in item[0]), reverse=True)

    status = 0
    with ThreadPoolExecutor(int(jobs)) as pool:
        for complaints in pool.map(lambda item: check(*item), work):
            print(complaints, end="", flush=True)
            status |= bool(complaints)
    return status


if __name__ == "__main__":
    sys.exit(main())
