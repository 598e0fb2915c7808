"""Reads vk.xml, from 1.3.239 to today's, keeping only what belongs to the `vulkan` API."""

import re
from pathlib import Path
from typing import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .model import Command, Enum, Member, Provider, Requirement, Struct, declare

_FIRST_EXTENSION_VALUE = 1_000_000_000
_VALUES_PER_EXTENSION = 1000


def _vulkan(parent: Element, path: str) -> Iterator[Element]:
    """The matching elements, without their Vulkan SC twins."""
    for element in parent.iterfind(path):
        if "vulkan" in element.get("api", element.get("supported", "vulkan")).split(","):
            yield element


def _member(element: Element) -> Member:
    parts = [element.text or ""]
    for child in element:
        parts += ["" if child.tag == "comment" else child.text or "", child.tail or ""]
    member = declare(" ".join("".join(parts).split()))

    if member.pointers:
        # `len` may be LaTeX, and then `altlen` says the same in C.
        length = element.get("altlen") or element.get("len", "").split(",")[0]
        member.length = "" if length == "null-terminated" else length
    member.stride = element.get("stride", "")
    member.object_type = element.get("objecttype", "")
    member.optional = element.get("optional", "").startswith("true") or "noautovalidity" in element.attrib
    return member


def _condition(element: Element) -> str:
    """The dependency of an extension or of one of its parts, in the syntax of newer registries."""
    parts = [element.get("requires", "").replace(",", "+")]
    parts += [element.get(name, "") for name in ("depends", "extension", "feature")]
    return "+".join(f"({part})" for part in parts if part)


def _revision(extension: Element) -> int:
    return next(int(entry.attrib["value"]) for entry in extension.iterfind("require/enum[@value]")
                if entry.attrib["name"].endswith("_SPEC_VERSION"))


class Registry:
    def __init__(self, path: Path) -> None:
        self.root = ElementTree.parse(path).getroot()
        self.aliases: dict[str, str] = {}
        self.constants: dict[str, int] = {}
        self.structs: dict[str, Struct] = {}
        self.commands: dict[str, Command] = {}
        self.enums: dict[str, Enum] = {}
        self.flags: dict[str, tuple[int, str]] = {}  # a mask type's size, and the enumeration of its bits
        self.handles: dict[str, str] = {}  # a handle type's VkObjectType
        self.callbacks: set[str] = set()
        self.providers: dict[str, Provider] = {}
        self.own_values: dict[str, list[str]] = {}  # of each enumeration: those that come with it

        self._read_types()
        self._read_enums()
        self._read_commands()
        self._read_providers()

    def canonical(self, name: str) -> str:
        while name in self.aliases:
            name = self.aliases[name]
        return name

    def _read_types(self) -> None:
        for element in _vulkan(self.root, "types/type"):
            name = element.get("name") or element.findtext("name") or element.findtext("proto/name") or ""
            category = element.get("category")
            if alias := element.get("alias"):
                self.aliases[name] = alias
            elif category == "handle":
                self.handles[name] = element.attrib["objtypeenum"]
            elif category == "funcpointer":
                self.callbacks.add(name)
            elif category == "enum":
                self.enums[name] = Enum(name)
            elif category == "bitmask":
                size = 8 if element.findtext("type") == "VkFlags64" else 4
                self.flags[name] = (size, element.get("requires") or element.get("bitvalues") or "")
            elif category in ("struct", "union"):
                members = list(_vulkan(element, "member"))
                self.structs[name] = Struct(
                    name,
                    [_member(member) for member in members],
                    structure_type=members[0].get("values", ""),
                    is_union=category == "union",
                    is_chained="structextends" in element.attrib,
                    extends=element.get("structextends", "").split(","),
                )

    def _read_enums(self) -> None:
        for group in self.root.iterfind("enums"):
            name = group.attrib["name"]
            if name not in self.enums:
                values = {entry.attrib["name"]: entry.get("value", "") for entry in group.iterfind("enum")}
                self.constants |= {key: int(value) for key, value in values.items() if value.isdigit()}
                continue
            if group.get("type") == "bitmask":
                self.enums[name].is_flags = True
                self.flags[name] = (int(group.get("bitwidth", "32")) // 8, name)
            for entry in _vulkan(group, "enum"):
                self._add_value(self.enums[name], entry, 0)
            self.own_values[name] = list(self.enums[name].values)

    def _add_value(self, enum: Enum, entry: Element, extension_number: int) -> None:
        name = entry.attrib["name"]
        if alias := entry.get("alias"):
            self.aliases[name] = alias
        elif bit := entry.get("bitpos"):
            enum.values[name] = 1 << int(bit)
        elif offset := entry.get("offset"):
            number = int(entry.get("extnumber", extension_number))
            value = _FIRST_EXTENSION_VALUE + (number - 1) * _VALUES_PER_EXTENSION + int(offset)
            enum.values[name] = -value if entry.get("dir") == "-" else value
        else:
            enum.values[name] = int(entry.attrib["value"].rstrip("UL"), 0)

    def _read_commands(self) -> None:
        for element in _vulkan(self.root, "commands/command"):
            if alias := element.get("alias"):
                self.aliases[element.attrib["name"]] = alias
                continue
            name = element.findtext("proto/name", "")
            parameters = [_member(parameter) for parameter in _vulkan(element, "param")]
            self.commands[name] = Command(name, element.findtext("proto/type", ""), parameters)

    def _read_providers(self) -> None:
        for element in _vulkan(self.root, "feature"):
            # Newer registries split a version into internal parts, such as VK_BASE_VERSION_1_0.
            name = re.sub(r"^VK_\w+_VERSION", "VK_VERSION", element.attrib["name"])
            provider = self.providers.setdefault(name, Provider(name, True, []))
            provider.requirements += self._read_requirements(element, 0)

        for element in _vulkan(self.root, "extensions/extension"):
            name = element.attrib["name"]
            self.providers[name] = Provider(
                name,
                False,
                self._read_requirements(element, int(element.attrib["number"])),
                depends=_condition(element),
                platform=element.get("platform", ""),
                is_provisional=element.get("provisional") == "true",
                revision=_revision(element),
            )

    def _read_requirements(self, provider: Element, extension_number: int) -> list[Requirement]:
        requirements = []
        for block in _vulkan(provider, "require"):
            entries = [entry for entry in _vulkan(block, "*") if entry.tag in ("type", "command", "enum")]
            for entry in entries:
                if extended := entry.get("extends"):
                    self._add_value(self.enums[self.canonical(extended)], entry, extension_number)
            requirements.append(Requirement(_condition(block), [entry.attrib["name"] for entry in entries]))
        return requirements
