"""Writes the tables of extensions, formats and SPIR-V names that format/api/catalog.h declares."""

import json
import re
from pathlib import Path
from xml.etree.ElementTree import Element

from . import rules
from .api import Api

_PREAMBLE = """\
// Generated from vk.xml and the SPIR-V grammar.
#include "format/api/catalog.h"
#include "format/api/feature_gates.h"

namespace reprise::format {
namespace {
"""


def _extensions(api: Api) -> list[str]:
    rows = []
    for name, provider in sorted(api.registry.providers.items()):
        if not provider.is_core:
            hidden = json.dumps(api.hidden[name]) if name in api.hidden else "nullptr"
            rows.append(f'  {{"{name}", {hidden}, {provider.revision}}},')
    return rows


def _components(element: Element) -> list[list[str]]:
    name = element.attrib["name"]
    if name in rules.COMPONENTS:
        return [component.split() for component in rules.COMPONENTS[name].split(",")]

    # Only newer registries call the alpha of an sRGB format UNORM.
    return [[c.attrib["name"], c.attrib["bits"].replace("compressed", "0"),
             "SRGB" if "_SRGB" in name else c.attrib["numericFormat"]] for c in element.iterfind("component")]


def _format(element: Element) -> str:
    extent = element.get("blockExtent", "1,1,1")
    components = [f"{{'{name}', {bits}, Numeric::k{numeric.title()}}}" for name, bits, numeric in _components(element)]
    planes = [plane.attrib["compatible"] for plane in element.iterfind("plane")]
    packed = "true" if "packed" in element.attrib else "false"
    return (f"  {{{element.attrib['name']}, {element.attrib['blockSize']}, {{{extent}}}, {packed}, "
            f"{{{', '.join(components)}}}, {{{', '.join(planes)}}}}},")


def _formats(api: Api) -> list[str]:
    values = api.registry.enums["VkFormat"].values
    elements = [e for e in api.registry.root.iterfind("formats/format") if e.attrib["name"] in values]
    return [_format(element) for element in sorted(elements, key=lambda e: values[e.attrib["name"]])]


def _providers(element: Element) -> str:
    """The versions and extensions that a SPIR-V capability or extension can come from."""
    text = " ".join(enable.get(key, "") for enable in element for key in ("version", "extension", "requires"))
    return " ".join(dict.fromkeys(re.findall(r"VK_\w+", text.replace("VK_API_VERSION", "VK_VERSION"))))


def _capabilities(api: Api, grammar: Path) -> list[str]:
    providers = {e.attrib["name"]: _providers(e) for e in api.registry.root.iterfind("spirvcapabilities/*")}
    kinds = json.loads(grammar.read_text())["operand_kinds"]
    enumerants = next(kind["enumerants"] for kind in kinds if kind["kind"] == "Capability")
    names = {entry["value"]: name for entry in enumerants
             for name in [entry["enumerant"], *entry.get("aliases", [])] if name in providers}
    return [f'  {{{value}, "{name}", "{providers[name]}"}},' for value, name in sorted(names.items())]


def _capability_gates(api: Api) -> list[str]:
    """The capabilities that nothing but a feature can give."""
    rows = []
    for element in api.registry.root.iterfind("spirvcapabilities/*"):
        features = dict.fromkeys(enable.get("feature", "") for enable in element)
        if "" not in features:
            rows.append(f'  {{"{element.attrib["name"]}", "{" ".join(features)}"}},')
    return rows


def catalog(api: Api, grammar: Path) -> str:
    spirv_extensions = [f'  {{0, "{element.attrib["name"]}", "{_providers(element)}"}},'
                        for element in api.registry.root.iterfind("spirvextensions/*")]
    arrays = {
        ("Extension", "Extensions"): _extensions(api),
        ("FormatInfo", "Formats"): _formats(api),
        ("EnumValue", "SpirvCapabilities"): _capabilities(api, grammar),
        ("EnumValue", "SpirvExtensions"): spirv_extensions,
        ("FeatureGate", "CapabilityGates"): _capability_gates(api),
    }
    lines = [_PREAMBLE]
    for (element, name), rows in arrays.items():
        lines += [f"constexpr {element} kAll{name}[] = {{", *rows, "};"]
    lines.append("}  // namespace")
    lines += [f"constinit const std::span<const {element}> k{name} = kAll{name};" for element, name in arrays]
    lines.append(f"constinit const uint32_t kNewestApiVersion = {api.version.replace('VK_', 'VK_API_')};")
    return "\n".join([*lines, "}  // namespace reprise::format", ""])
