"""Run from format/ as `python3 -m generator`. The build does so."""

import argparse
from pathlib import Path

from . import emit_catalog, emit_header, emit_schema, emit_tables, wire_ids
from .api import Api
from .registry import Registry

_WIRE_IDS = Path(__file__).parent.parent / "wire_ids.txt"


def main() -> None:
    parser = argparse.ArgumentParser(prog="generator", description="Generates the API tables and the schema.")
    parser.add_argument("--registry", type=Path, required=True, help="vk.xml")
    parser.add_argument("--grammar", type=Path, required=True, help="spirv.core.grammar.json")
    parser.add_argument("--out", type=Path, required=True, help="the folder to write to")
    parser.add_argument("--extend-wire-ids", action="store_true",
                        help="append to wire_ids.txt what has no id yet; read rules.py against the new members first")
    options = parser.parse_args()

    ids = wire_ids.read(_WIRE_IDS)
    api = Api(Registry(options.registry), ids, options.extend_wire_ids)
    if options.extend_wire_ids:
        wire_ids.write(_WIRE_IDS, ids)

    options.out.mkdir(parents=True, exist_ok=True)
    (options.out / "records.h").write_text(emit_header.header(api))
    (options.out / "table_data.h").write_text(emit_tables.tables(api))
    (options.out / "catalog.cpp").write_text(emit_catalog.catalog(api, options.grammar))
    (options.out / "capture.fbs").write_text(emit_schema.schema(api))


if __name__ == "__main__":
    main()
