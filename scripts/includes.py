"""Checks that includes point one way. scripts/lint calls it, in the root folder.

    includes.py FILE...
"""

import re
import sys
from pathlib import Path

# Each of these may include those before it.
ORDER = ["format", "state", "snapshot", "analysis", "replayer", "viewer", "cli"]
ALLOWED = {
    **{folder: [f"{each}/" for each in ORDER[: place + 1]] for place, folder in enumerate(ORDER)},
    "analysis": ["analysis/", "format/", "state/"],
    "capture_layer": ["capture_layer/", "format/", "state/", "snapshot/"],
    # The description of the API, and four small headers that have nothing to do with captures.
    "executor": [
        "executor/",
        "format/api/",
        "format/records.h",
        "format/error.h",
        "format/file/descriptor.h",
        "format/text/escape.h",
        "format/thread.h",
    ],
}
# A name with no folder is a compiled shader.
INCLUDE = re.compile(r'\s*#\s*include "(.*/.*)"')


def complaints_of(path: Path) -> list[str]:
    allowed = tuple(ALLOWED.get(path.parts[0], [""]))
    return [
        f"{path}:{number}: {path.parts[0]}/ may include only {', '.join(allowed)}; not {match[1]}"
        for number, match in enumerate(map(INCLUDE.match, path.read_text().splitlines()), 1)
        if match and (not match[1].startswith(allowed) or ".." in match[1])
    ]


if __name__ == "__main__":
    sys.exit("\n".join(complaint for name in sys.argv[1:] for complaint in complaints_of(Path(name))) or None)
