"""Classifies each member, and lays structures out as FlatBuffers structs and tables."""

import re
from dataclasses import dataclass, field, replace
from math import prod

from . import records, rules
from .model import Command, Enum, Member, Struct, declare
from .registry import Registry

_SCALARS = {
    **{f"uint{bits}_t": ("Unsigned", bits // 8) for bits in (8, 16, 32, 64)},
    **{f"int{bits}_t": ("Signed", bits // 8) for bits in (8, 16, 32, 64)},
    **{name: ("Unsigned", 4) for name in ("VkSampleMask", "xcb_window_t", "xcb_visualid_t")},
    **{name: ("Unsigned", 8) for name in ("size_t", "VkDeviceSize", "VkDeviceAddress", "ObjectId")},
    **{name: ("Unsigned", 8) for name in ("Window", "VisualID", "RROutput")},
    "int": ("Signed", 4),
    "float": ("Float", 4),
    "double": ("Float", 8),
    "VkBool32": ("Bool", 4),
}
_OFFSET_SIZE = 4


class Unclassified(Exception):
    """A member that the tables cannot describe. Its extension is hidden, never guessed at."""


def round_up(value: int, alignment: int) -> int:
    return -(-value // alignment) * alignment


@dataclass
class Field:
    """A member, as format/api/tables.h describes it."""

    member: Member
    kind: str
    size: int
    shape: str = "Value"
    count: int = 0  # of a fixed array
    layout: "Layout | None" = None
    enum: Enum | None = None
    object_type: str = ""
    length: str = ""
    condition: str = ""
    roles: set[str] = field(default_factory=set)
    wire_offset: int = 0

    @property
    def alignment(self) -> int:
        return self.layout.alignment if self.layout else self.size

    @property
    def is_plain(self) -> bool:
        """Whether it can be part of a FlatBuffers struct."""
        in_place = self.shape == "Value" or (self.shape == "FixedArray" and not self.length)
        return in_place and self.kind != "Token" and (self.layout is None or self.layout.is_plain)

    @property
    def is_inline(self) -> bool:
        """Whether a table holds it, and not an offset to it."""
        return self.shape in ("Value", "Pointer") and (self.layout is None or self.layout.is_plain)


@dataclass
class Layout:
    struct: Struct
    fields: list[Field]
    is_plain: bool = False  # a FlatBuffers struct, laid out as in C
    is_bytes: bool = False  # plain, with no handle, padding, rule or named value: it can be copied whole
    size: int = 0  # of the struct, or of the table with its vtable
    alignment: int = 8
    table_start: int = 0  # where the table begins, after its vtable


class Layouts:
    """Lays out structures and commands on demand."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        own = [*records.PARTS, *records.EVENTS, records.INDEX]
        self._structs = registry.structs | {struct.name: struct for struct in own}
        self._enums = registry.enums | {enum.name: enum for enum in records.ENUMS}
        self._done: dict[str, Layout] = {}
        self._open: set[str] = set()
        self._conditions = {self._key(name): text for name, text in rules.READ_ONLY_WHEN.items()}
        self._counted = {self._key(name): count for name, count in rules.COUNTED_ARRAYS.items()}
        self._tokens = {self._key(name) for name in rules.TOKEN_MEMBERS}
        self._filled_in = {self._key(name) for name in rules.FILLED_IN}

    def _key(self, qualified: str) -> str:
        owner, member = qualified.split(".")
        return f"{self._registry.canonical(owner)}.{member}"

    def of_struct(self, name: str) -> Layout:
        name = self._registry.canonical(name)
        if name in self._open:
            raise Unclassified(f"{name} contains itself")
        if name not in self._done:
            self._open.add(name)
            try:
                self._done[name] = self._lay_out(self._structs[name])
            finally:
                self._open.remove(name)
        return self._done[name]

    def of_command(self, name: str, command: Command) -> Layout:
        """A call as one structure: its parameters, its result, and what the layer adds. `name` is the file's name."""
        members = [_decayed(parameter) for parameter in command.parameters]
        if command.result != "void":
            members.append(declare(f"{command.result} result"))
        added = (records.TIMES if name in rules.TIMED else []) + records.ADDITIONS.get(name, [])
        layout = self._lay_out(Struct(name, members + added, is_growable=bool(added)))

        parameters = layout.fields[:len(command.parameters)]
        for parameter in parameters:
            if parameter.member.pointers and not parameter.member.const and parameter.shape != "Value":
                parameter.roles.add("Output")
        if name.startswith(("vkDestroy", "vkFree")):
            [parameter for parameter in parameters if parameter.kind == "Handle"][-1].roles.add("Destroyed")
        return layout

    def _lay_out(self, struct: Struct) -> Layout:
        members = struct.members[1:] if struct.structure_type else struct.members
        fields = [self._classify(struct, member) for member in members]
        for array in fields:
            _link_length(array, fields)

        layout = Layout(struct, fields)
        layout.is_plain = not struct.structure_type and not struct.is_growable and all(f.is_plain for f in fields)
        if layout.is_plain:
            _place_struct(layout)
        elif struct.is_union:
            raise Unclassified(f"the union {struct.name} holds pointers")
        else:
            _place_table(layout)
        return layout

    def _classify(self, struct: Struct, member: Member) -> Field:
        key = self._key(f"{struct.name}.{member.name}")
        try:
            result = self._classify_shape(struct, member, key)
        except KeyError:
            raise Unclassified(f"no rule says how to store {struct.name}::{member.name}") from None
        result.condition = self._conditions.get(key, "")
        if key in self._filled_in:
            result.roles.add("FilledIn")
        elif result.shape in ("Pointer", "Array", "StringArray") and member.const:
            if not member.optional and not result.condition:
                result.roles.add("Required")
        return result

    def _classify_shape(self, struct: Struct, member: Member, key: str) -> Field:
        """Raises KeyError for a member of no known kind."""
        if member.name == "pNext" and struct.structure_type:
            return Field(member, "Struct", 8, "Chain")
        if member.type in self._registry.callbacks:
            return Field(member, "Token", 8)
        if member.type in rules.TOKEN_TYPES or member.name in rules.TOKEN_NAMES or key in self._tokens:
            return Field(member, "Token", 8, "Array", length="1") if member.pointers == 2 else Field(member, "Token", 8)
        if member.type == "char":
            shape = {0: "FixedString", 1: "String", 2: "StringArray"}[member.pointers]
            return Field(member, "Byte", 1, shape, count=self._count(member), length=member.length)
        if member.type == "void" and member.pointers == 1 and member.length:
            return Field(member, "Byte", 1, "Array", length=member.length)
        if member.pointers > 1 or member.bit_field:
            raise KeyError(key)

        result = self._classify_type(member)
        if member.extents:
            result.shape, result.count, result.length = "FixedArray", self._count(member), self._counted.get(key, "")
        elif member.pointers and result.layout and member.length in ("", "1"):
            result.shape = "Pointer"
        elif member.pointers:
            result.shape, result.length = "Array", member.length or "1"
        return result

    def _classify_type(self, member: Member) -> Field:
        name = self._registry.canonical(member.type)
        if member.object_type:
            return Field(member, "AnyHandle", 8)
        if name in _SCALARS:
            return Field(member, *_SCALARS[name])
        if name in self._registry.handles:
            return Field(member, "Handle", 8, object_type=self._registry.handles[name])
        if name in self._registry.flags:
            size, bits = self._registry.flags[name]
            return Field(member, "Flags", size, enum=self._enums.get(self._registry.canonical(bits)))
        if name in self._enums:
            return Field(member, "Enum", 4, enum=self._enums[name])
        layout = self.of_struct(name)
        return Field(member, "Struct", layout.size, layout=layout)

    def _count(self, member: Member) -> int:
        counts = [int(e) if e.isdigit() else self._registry.constants[self._registry.canonical(e)]
                  for e in member.extents]
        return prod(counts) if counts else 0


def _decayed(parameter: Member) -> Member:
    """An array parameter is a pointer."""
    if not parameter.extents:
        return parameter
    text = f"const {parameter.type}* {parameter.name}"
    return replace(parameter, text=text, pointers=1, extents=[], length=parameter.extents[0])


def _link_length(array: Field, siblings: list[Field]) -> None:
    """Rewrites the length of `array` as C++ over the structure `s`, and marks the members that it reads."""
    by_name = {sibling.member.name: sibling for sibling in siblings}

    def rewrite(match: re.Match[str]) -> str:
        name, nested = match[1], match[2]
        if name not in by_name:
            return match[0]
        source = by_name[name]
        if nested and source.layout:
            next(f for f in source.layout.fields if f.member.name == nested).roles.add("Count")
            return f"(s.{name} ? s.{name}->{nested} : 0)"
        source.roles.add("Count")
        return f"(s.{name} ? *s.{name} : 0)" if source.member.pointers else f"s.{name}"

    array.length = re.sub(r"(\w+)(?:->(\w+))?", rewrite, array.length)


def _place_struct(layout: Layout) -> None:
    end = used = 0
    for member in layout.fields:
        size = member.size * max(member.count, 1)
        member.wire_offset = 0 if layout.struct.is_union else round_up(end, member.alignment)
        end = max(end, member.wire_offset + size)
        used += size
    layout.alignment = max(member.alignment for member in layout.fields)
    layout.size = round_up(end, layout.alignment)

    def is_bytes(member: Field) -> bool:
        simple = member.layout.is_bytes if member.layout else member.kind in ("Unsigned", "Signed", "Float", "Bool")
        return simple and not member.condition

    layout.is_bytes = layout.struct.is_union or (used == layout.size and all(map(is_bytes, layout.fields)))


def _place_table(layout: Layout) -> None:
    """Each table follows its own vtable, so that equal calls are equal bytes wherever they stand."""
    vtable_size = 2 * (2 + len(layout.fields))
    end = round_up(vtable_size + _OFFSET_SIZE, 8)
    layout.table_start = end - _OFFSET_SIZE
    for member in sorted(layout.fields, key=lambda f: -(f.alignment if f.is_inline else _OFFSET_SIZE)):
        member.wire_offset = end - layout.table_start
        end += member.size if member.is_inline else _OFFSET_SIZE
    layout.size = end
