"""Writes records.h: each kind of record as a C++ structure."""

from . import records
from .api import Api, Record
from .layout import Layout

_PREAMBLE = """\
// Generated from vk.xml and format/generator/records.py, where the members are documented.
#pragma once

#include "format/api/ids.h"
#include "format/api/vulkan.h"

namespace reprise::format {
"""


def camel_case(name: str) -> str:
    return name.title().replace("_", "")


def _struct(layout: Layout, record: Record | None) -> list[str]:
    name = layout.struct.name
    lines = [f"struct {name} {{"]
    if record:
        lines.append(f"  static constexpr RecordId kId = RecordId::{name};")
    if record and record.command:
        lines.append(f"  using Function = PFN_{name};")
        lines.append(f"  static constexpr bool kIsRecording = {str(name.startswith('vkCmd')).lower()};")
    return [*lines, *(f"  {member.member.text};" for member in layout.fields), "};"]


def header(api: Api) -> str:
    lines = [_PREAMBLE, "enum class RecordId : uint16_t {"]
    lines += [f"  {record.name} = {record.wire_id}," for record in api.records]
    lines += ["};", f"inline constexpr size_t kRecordIdCount = {len(api.ids.records)};", ""]

    for enum in records.ENUMS:
        values = ", ".join("k" + camel_case(value) for value in enum.values)
        lines.append(f"enum class {enum.name} : int32_t {{ {values} }};")

    events = {record.name: record for record in api.records if not record.command}
    for struct in [*records.PARTS, *records.EVENTS, records.INDEX]:
        lines += _struct(api.structs[struct.name], events.get(struct.name))

    commands = [record for record in api.records if record.command]
    lines += ["", "namespace args {"]
    for record in commands:
        lines += _struct(record.layout, record)
    lines += ["}  // namespace args", ""]

    constant = "inline constexpr VkStructureType kStructureType"
    lines.append(f"template <class T> {constant} = T::kNone;")
    for layout in api.structs.values():
        if value := layout.struct.structure_type:
            lines.append(f"template <> {constant}<{layout.struct.name}> = {value};")

    lines += ["", "}  // namespace reprise::format", "", "#define REPRISE_FOR_EACH_COMMAND(X) \\"]
    lines += [f"  X({record.name}) \\" for record in commands]
    return "\n".join(lines) + "\n\n"
