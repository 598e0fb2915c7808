#!/usr/bin/env python3
"""Writes what is expected of a frozen capture, beside it.

    tests/frozen/pin.py REPRISE CAPTURE
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

# Sentences, paths, and figures that follow from the build or the machine. Only their presence is pinned.
FREE = {"why", "text", "unchecked", "records", "hidden", "stack", "source", "difference", "file", "how", "command"}


def loosened(value):
    if isinstance(value, dict):
        return {key: "*" if key in FREE else loosened(each) for key, each in value.items()}
    return [loosened(each) for each in value] if isinstance(value, list) else value


def main(program, capture):
    def reprise(*words):
        return subprocess.run([program, *words, capture], stdout=subprocess.PIPE, text=True)

    def report(*words):
        outcome = reprise(*words, "--json")
        return {"status": outcome.returncode, "output": loosened(json.loads(outcome.stdout))}

    with tempfile.TemporaryDirectory() as folder:
        pinned = {
            "info": report("info")["output"],
            "dump": [json.loads(line) for line in reprise("dump", "--all").stdout.splitlines()],
            "check": report("check"),
            "prove": report("prove", "--out", folder),
            "diff": report("diff", "--driver", "executor", "--driver", "executor"),
        }
    subprocess.run(["zstd", "-19qfo", capture.with_suffix(".json.zst")], input=json.dumps(pinned).encode(), check=True)
    capture.with_suffix(".hashes").write_text(reprise("replay", "--hashes").stdout)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
