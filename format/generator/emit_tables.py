"""Writes table_data.h: the structures, enumerations and records behind format/api/tables.h, as constants."""

import json

from . import commands, rules
from .api import Api, Record
from .emit_schema import UNION_CAPACITY
from .layout import Field, Layout

_PREAMBLE = """\
// Generated from vk.xml.
#pragma once

#include <cstddef>

#include "format/api/ignored_members.h"
#include "format/api/tables.h"

namespace reprise::format::data {
"""
_INSTANCE_HANDLES = ("VkInstance", "VkPhysicalDevice")
_DEVICE_HANDLES = ("VkDevice", "VkQueue", "VkCommandBuffer")


def _traits(record: Record, kind: commands.Kind) -> list[str]:
    tests = {
        "Recording": kind.is_recorded,
        "RunsShaders": bool(kind.bind_point),
        "TouchesMemory": kind.touches_memory,
        "HasFootprint": bool(kind.bind_point) or kind.name == "EndFeedback",
        "Query": kind.name in ("Query", "Poll"),
        "Destroys": kind.name == "Destroy",
        "OutputsSurviveErrors": record.name in rules.OUTPUTS_SURVIVE_ERRORS,
    }
    return [trait for trait, applies in tests.items() if applies]


def _structures_of_work(api: Api) -> set[str]:
    """Those that recorded commands, submits, render passes and descriptor updates take, with all that they chain."""
    found: set[str] = set()
    left = [parameter.type for record in api.records if record.command
            if record.name in commands.DESCRIBE_WORK or commands.kind_of(record.name).is_recorded
            for parameter in record.command.parameters]
    while left:
        name = api.registry.canonical(left.pop())
        if name in api.registry.structs and name not in found:
            found.add(name)
            left += [member.type for member in api.registry.structs[name].members]
            left += [other.name for other in api.registry.structs.values() if name in other.extends]
    return found


def _level(record: Record) -> str:
    if record.command is None:
        return "Event"
    first = record.command.parameters[0].type
    return "Instance" if first in _INSTANCE_HANDLES else "Device" if first in _DEVICE_HANDLES else "Global"


def _mask(scope: str, names: list[str]) -> str:
    return " | ".join(f"{scope}::k{name}" for name in names) or "0"


class _Tables:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._commands = {record.name for record in api.records if record.command}
        self._of_work = _structures_of_work(api)
        self.lines: list[str] = []

    def _type(self, layout: Layout) -> str:
        return ("args::" if layout.struct.name in self._commands else "") + layout.struct.name

    def _providers(self, name: str) -> str:
        return json.dumps(" ".join(self._api.providers.get(self._api.registry.canonical(name), [])))

    def enums(self) -> None:
        for enum in self._api.enums.values():
            names = {value: name for name, value in reversed(enum.values.items())}
            values = [f'{{{value}, "{name}", {self._providers(name)}}}' if value < 1 << 63 else
                      f'{{INT64_MIN, "{name}", {self._providers(name)}}}' for value, name in sorted(names.items())]
            span = f"kValues{enum.name}" if values else "{}"
            if values:
                self.lines.append(f"inline constexpr EnumValue {span}[] = {{{', '.join(values)}}};")
            index = list(self._api.enums).index(enum.name)
            self.lines.append(f'inline constexpr Enum kEnum{enum.name} = {{"{enum.name}", {index}, {span}}};')

    def _member(self, owner: str, member: Field) -> str:
        name = member.member.name
        cast = f"[[maybe_unused]] const auto& s = *static_cast<const {owner}*>"
        parts = [f'.name = "{name}"', f".kind = Kind::k{member.kind}", f".shape = Shape::k{member.shape}",
                 f".roles = {_mask('Member', sorted(member.roles))}", f".offset = offsetof({owner}, {name})",
                 f".wire_offset = {member.wire_offset}"]
        parts.append(f".size = sizeof({self._type(member.layout)})" if member.layout else f".size = {member.size}")
        parts.append(f".count = {member.count}")
        if sibling := member.member.stride or member.member.object_type:
            parts.append(f".sibling_offset = offsetof({owner}, {sibling})")
        if member.object_type:
            parts.append(f".object_type = {member.object_type}")
        if member.layout:
            parts.append(f".structure = &kStruct{member.layout.struct.name}")
        if member.enum:
            parts.append(f".enumeration = &kEnum{member.enum.name}")
        if member.length:
            parts.append(f".length = [](const void* owner) -> uint64_t {{ {cast}(owner); return {member.length}; }}")
        if member.condition:
            parts.append(f".is_read = [](const Scope& scope) -> bool {{ {cast}(scope.object); "
                         f"return {member.condition}; }}")
        return f"  {{{', '.join(parts)}}},"

    def structs(self) -> None:
        for index, (name, layout) in enumerate(self._api.structs.items()):
            owner = self._type(layout)
            if layout.is_plain:
                self.lines.append(f"static_assert(sizeof({owner}) == {layout.size});")
            self.lines += [f"inline constexpr Member kMembers{name}[] = {{"]
            self.lines += [*(self._member(owner, member) for member in layout.fields), "};"]

            form = "Bytes" if layout.is_bytes else "Plain" if layout.is_plain else "Table"
            parts = [f'.name = "{name}"', f".index = {index}", f".form = Form::k{form}", f".size = sizeof({owner})",
                     f".wire_size = {layout.size}", f".wire_alignment = {layout.alignment}",
                     f".table_start = {layout.table_start}", f".members = kMembers{name}",
                     f".providers = {self._providers(name)}"]
            if layout.struct.structure_type:
                parts.append(f".structure_type = {layout.struct.structure_type}")
            if (wire_id := self._api.chained.get(name)) is not None:
                parts += [f".link_union = {wire_id // UNION_CAPACITY}", f".link_tag = {wire_id % UNION_CAPACITY + 1}"]
            if name in self._of_work:
                parts.append(".describes_work = true")
            self.lines.append(f"inline constexpr Struct kStruct{name} = {{{', '.join(parts)}}};")

        values = self._api.registry.enums["VkStructureType"].values
        chained = sorted(self._api.chained, key=lambda name: values[
            self._api.registry.canonical(self._api.structs[name].struct.structure_type)])
        addresses = ", ".join("&kStruct" + name for name in chained)
        self.lines.append(f"inline constexpr const Struct* kChained[] = {{{addresses}}};")

    def _record(self, record: Record) -> str:
        owner = self._type(record.layout)
        kind = commands.kind_of(record.name) if record.command else commands.Kind("None", "")
        parts = [f".id = RecordId::{record.name}", f".level = Level::k{_level(record)}",
                 f".kind = CommandKind::k{kind.name}", f".traits = {_mask('RecordType', _traits(record, kind))}"]
        if kind.bind_point:
            parts.append(f".bind_point = VK_PIPELINE_BIND_POINT_{kind.bind_point}")
        if record.command and record.command.result == "VkResult":
            parts.append(f".result_offset = offsetof({owner}, result)")
        if record.name in rules.TIMED:
            parts.append(f".times_offset = offsetof({owner}, startTime)")
        parts.append(f".structure = &kStruct{record.name}")
        if record.command:
            names = self._api.command_names[record.command.name]
            entries = ", ".join(f'{{"{name}", "{provider}"}}' for name, provider in names)
            self.lines.append(f"inline constexpr CommandName kNames{record.name}[] = {{{entries}}};")
            call = ", ".join(f"s.{parameter.name}" for parameter in record.command.parameters)
            store = "" if record.command.result == "void" else "s.result = "
            parts += [f".names = kNames{record.name}",
                      f".invoke = [](PFN_vkVoidFunction function, void* args) {{ auto& s = *static_cast<{owner}*>"
                      f"(args); {store}reinterpret_cast<{owner}::Function>(function)({call}); }}"]
        return f"  {{{', '.join(parts)}}},"

    def records(self) -> None:
        rows = ["  {},"] * len(self._api.ids.records)
        for record in self._api.records:
            rows[record.wire_id] = self._record(record)
        self.lines += ["inline constexpr RecordType kRecords[] = {", *rows, "};"]


def tables(api: Api) -> str:
    output = _Tables(api)
    output.enums()
    output.structs()
    output.records()
    return "\n".join([
        _PREAMBLE,
        *output.lines,
        f"inline constexpr size_t kStructCount = {len(api.structs)};",
        f"inline constexpr size_t kEnumCount = {len(api.enums)};",
        "}  // namespace reprise::format::data",
        "",
    ])
