#!/usr/bin/env python3
"""A reader written from docs/format.md, with stock zstd and flatc. Prints each record of a capture as a line of JSON.

usage: read.py capture.fbs CAPTURE
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Table = dict[str, Any]


def chunks_of(schema: Path, capture: Path) -> Iterator[Table]:
    rest = subprocess.run(["zstd", "-dc", capture], check=True, stdout=subprocess.PIPE).stdout
    with tempfile.TemporaryDirectory() as folder:
        files: list[Path] = []
        while rest:
            size = 4 + int.from_bytes(rest[:4], "little")
            files.append(Path(folder, f"{len(files)}.bin"))
            files[-1].write_bytes(rest[:size])
            rest = rest[size:]

        options = "--json --strict-json --defaults-json --size-prefixed --raw-binary --no-warnings".split()
        subprocess.run(["flatc", *options, "-o", folder, schema, "--", *files], check=True)
        for file in files:
            # flatc prints what is not a number as C does.
            yield json.loads(re.sub(r"(?<= )-?(nan|inf)\b(?=,?$)", "null", file.with_suffix(".json").read_text(),
                                    flags=re.MULTILINE))


def record_kinds(schema: Path) -> list[tuple[str, str]]:
    """The field and the type of each vector of Records, by field id."""
    table = schema.read_text().split("table Records {")[1].split("}")[0]
    return re.findall(r"(\w+):\[(\w+)\]", table)


def bytes_of(record: Table, chunks: list[Table]) -> bytes:
    pieces = [chunks[piece["chunk"]]["payloads"][piece["offset"]:piece["offset"] + piece["size"]]
              for piece in record.get("pieces", [])]
    return b"".join(map(bytes, pieces or [record.get("data", [])]))


def records_of(chunks: list[Table], kinds: list[tuple[str, str]]) -> Iterator[Table]:
    first_frame = chunks[0]["records"]["header_records"][0]["first_frame"]
    for chunk in chunks:
        if "records" not in chunk:
            continue

        sequence = chunk["sequence"]
        call, frame = sequence["first_call"], sequence["first_frame"]
        vectors = {field: iter(vector) for field, vector in chunk["records"].items()}
        threads = (run["thread"] for run in sequence["threads"] for _ in range(run["records"]))

        for position, field_id in enumerate(sequence["order"]):
            field, name = kinds[field_id]
            record = next(vectors[field])
            line = {"frame": frame, "thread": next(threads)}
            if name.startswith("vk"):
                line |= {"call": call, "name": name}
                call += 1
            else:
                line["record"] = name
            if name in ("MemoryWrite", "ResourceData"):
                line["args"] = {"data": bytes_of(record, chunks).hex()}
            yield line

            frame += position in sequence.get("frame_ends", [])
            if name == "Boundary" and record["kind"] == "snapshot_end":
                frame = first_frame


def main() -> None:
    schema, capture = map(Path, sys.argv[1:])
    for line in records_of(list(chunks_of(schema, capture)), record_kinds(schema)):
        print(json.dumps(line))


if __name__ == "__main__":
    main()
