"""Writes capture.fbs, the FlatBuffers schema of a chunk and of the index."""

import textwrap

from .api import Api
from .layout import Field, Layout
from .model import Enum

UNION_CAPACITY = 255

_INTEGERS = {1: "byte", 2: "short", 4: "int", 8: "long"}

_PREAMBLE = """\
// The schema of a Reprise capture, generated from vk.xml. docs/format.md describes the file around it.
// A handle is stored as its object's id, and a mask as its number.

namespace reprise;

file_identifier "RPRS";
"""

_ROOT = """\
/// One zstd frame. It holds records or payloads.
table Chunk {
  format_version:uint;
  sequence:Sequence;
  records:Records;
  payloads:[ubyte];
}

root_type Chunk;
"""


def _comment(doc: str, indent: str = "") -> list[str]:
    return textwrap.wrap(doc, 120, initial_indent=indent + "/// ", subsequent_indent=indent + "/// ")


def _element(member: Field) -> str:
    if member.layout:
        return member.layout.struct.name
    if member.kind == "Enum" and member.enum and member.enum.values:
        return member.enum.name
    if member.kind == "Float":
        return "float" if member.size == 4 else "double"
    return ("" if member.kind in ("Signed", "Enum") else "u") + _INTEGERS[member.size]


def _type(member: Field, in_struct: bool) -> str:
    special = {"Chain": "[Link]", "String": "string", "FixedString": "string", "StringArray": "[string]"}
    if member.shape in special:
        return special[member.shape]
    if member.shape in ("Array", "FixedArray"):
        return f"[{_element(member)}:{member.count}]" if in_struct else f"[{_element(member)}]"
    return _element(member)


def _enum(enum: Enum) -> list[str]:
    names = {value: name for name, value in reversed(enum.values.items())}
    names.setdefault(0, "UNSET")  # a field's default must be a value
    values = [f"  {name} = {value}," for value, name in sorted(names.items())]
    return [*_comment(enum.doc), f"enum {enum.name} : int {{", *values, "}", ""]


def _struct(layout: Layout) -> list[str]:
    lines = [*_comment(layout.struct.doc), f"{'struct' if layout.is_plain else 'table'} {layout.struct.name} {{"]
    if layout.struct.is_union:
        lines.append(f"  bits:[u{_INTEGERS[layout.alignment]}:{layout.size // layout.alignment}];")
    else:
        for member in layout.fields:
            lines += [*_comment(member.member.doc, "  "), f"  {member.member.name}:{_type(member, layout.is_plain)};"]
    return [*lines, "}", ""]


def _link(api: Api) -> list[str]:
    groups: list[list[str]] = [[] for _ in range(0, len(api.ids.structures), UNION_CAPACITY)]
    for name, wire_id in api.chained.items():
        groups[wire_id // UNION_CAPACITY].append(f"  {name} = {wire_id % UNION_CAPACITY + 1},")

    lines = []
    for number, group in enumerate(groups):
        lines += [f"union Chained{number} {{", *group, "}", ""]
    lines += ["/// One structure of a pNext chain. A union has at most 255 members, so one of several is set."]
    lines += ["table Link {", "  sType:VkStructureType;"]
    return lines + [f"  structure{number}:Chained{number};" for number in range(len(groups))] + ["}", ""]


def _records(api: Api) -> list[str]:
    fields = [f"  unknown_{wire_id}:[ubyte] (deprecated);" for wire_id in range(len(api.ids.records))]
    for record in api.records:
        fields[record.wire_id] = f"  {record.name[0].lower() + record.name[1:]}_records:[{record.name}];"
    return ["/// A chunk's records, one vector for each kind.", "table Records {", *fields, "}", ""]


def schema(api: Api) -> str:
    lines = [_PREAMBLE]
    for enum in api.enums.values():
        if enum.values and not enum.is_flags:
            lines += _enum(enum)
    lines += _link(api)
    for layout in api.structs.values():
        lines += _struct(layout)
    return "\n".join([*lines, *_records(api), _ROOT])
