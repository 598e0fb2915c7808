"""The append-only list that gives records and chained structures their ids in the file."""

from dataclasses import dataclass
from pathlib import Path


@dataclass
class WireIds:
    records: list[str]
    structures: list[str]


def read(path: Path) -> WireIds:
    sections: dict[str, list[str]] = {"records": [], "structures": []}
    current: list[str] = []
    for line in path.read_text().splitlines():
        if line.startswith("["):
            current = sections[line.strip("[]")]
        elif line and not line.startswith("#"):
            current.append(line)
    return WireIds(**sections)


def write(path: Path, ids: WireIds) -> None:
    comments = [line for line in path.read_text().splitlines() if line.startswith("#")]
    lines = [*comments, "", "[records]", *ids.records, "", "[structures]", *ids.structures]
    path.write_text("\n".join(lines) + "\n")
