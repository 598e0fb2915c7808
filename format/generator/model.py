"""The declarations that the generator reads, from the registry or from Reprise's own records."""

import re
from dataclasses import dataclass, field

_DECLARATION = re.compile(
    r"(?P<const>const )?(?:struct )?(?P<type>\w+)(?P<stars>(?: ?\*| const\b)*) ?(?P<name>\w+)"
    r"(?P<extents>(?:\[\w+\])*)(?P<bits> ?: ?\d+)?"
)


@dataclass
class Member:
    """A member of a structure or a parameter of a command."""

    name: str
    type: str
    text: str  # the C declaration
    pointers: int = 0
    const: bool = False
    extents: list[str] = field(default_factory=list)
    bit_field: bool = False
    length: str = ""  # a C expression over the other members
    stride: str = ""  # the member that holds the distance between elements
    object_type: str = ""  # the member that says what an integer handle refers to
    optional: bool = True
    doc: str = ""


def declare(text: str, doc: str = "", length: str = "") -> Member:
    """Parses one C declaration, such as `const char* const* names` or `float color[4]`."""
    match = _DECLARATION.fullmatch(text)
    if match is None:
        raise ValueError(f"cannot parse the declaration '{text}'")
    return Member(
        name=match["name"],
        type=match["type"],
        text=text,
        pointers=match["stars"].count("*"),
        const=bool(match["const"]),
        extents=re.findall(r"\w+", match["extents"]),
        bit_field=bool(match["bits"]),
        length=length,
        doc=doc,
    )


@dataclass
class Struct:
    name: str
    members: list[Member]
    doc: str = ""
    structure_type: str = ""  # the value of sType
    is_union: bool = False
    is_chained: bool = False  # may stand in a pNext chain
    extends: list[str] = field(default_factory=list)  # the structures in whose chains it may
    is_growable: bool = False  # stored as a table even when it holds only scalars


@dataclass
class Command:
    name: str
    result: str
    parameters: list[Member]


@dataclass
class Enum:
    name: str
    is_flags: bool = False
    values: dict[str, int] = field(default_factory=dict)
    doc: str = ""


@dataclass
class Requirement:
    """The names that a version or extension brings, when `condition` holds."""

    condition: str
    names: list[str]


@dataclass
class Provider:
    """A core version or an extension."""

    name: str
    is_core: bool
    requirements: list[Requirement]
    depends: str = ""
    platform: str = ""
    is_provisional: bool = False
    revision: int = 0


def holds(expression: str, available: set[str]) -> bool:
    """Evaluates a registry dependency: `+` is and, `,` is or, and both group from the left."""
    tokens = re.findall(r"[\w:]+|[(),+]", expression)

    def operand() -> bool:
        token = tokens.pop(0)
        if token != "(":
            return token in available or "::" in token  # a feature bit is the device's business
        value = sequence()
        tokens.pop(0)
        return value

    def sequence() -> bool:
        value = operand()
        while tokens and tokens[0] != ")":
            operator, right = tokens.pop(0), operand()
            value = (value and right) if operator == "+" else (value or right)
        return value

    return sequence() if tokens else True
