"""Decides which versions and extensions the layer exposes, and gathers everything that they use."""

from dataclasses import dataclass
from typing import Iterator

from . import records, rules
from .layout import Layout, Layouts, Unclassified
from .model import Command, Enum, Provider, holds
from .registry import Registry
from .wire_ids import WireIds


@dataclass
class Record:
    """A command or an event. Its name is the one on the wire list, whatever the registry now calls it."""

    name: str
    wire_id: int
    layout: Layout
    command: Command | None


class Api:
    def __init__(self, registry: Registry, ids: WireIds, extend_ids: bool = False) -> None:
        """With `extend_ids`, what lacks an id is appended to `ids`; without, its extension is hidden."""
        self.registry = registry
        self.ids = ids
        self.layouts = Layouts(registry)
        self._extend_ids = extend_ids
        self._numbered = {registry.canonical(name) for name in ids.records + ids.structures}

        self.hidden: dict[str, str] = {}  # why
        self.exposed = set(registry.providers)
        self._hide_what_cannot_be_recorded()

        self.providers: dict[str, list[str]] = {}  # of each command, type and value
        self.command_names: dict[str, list[tuple[str, str]]] = {}  # each name of a command, with its provider
        self._gather_providers()

        self.records = self._gather_records()
        self.chained = self._gather_chained()
        self.structs: dict[str, Layout] = {}  # each after those that it contains
        self.enums: dict[str, Enum] = {}
        self._gather_types()

    @property
    def version(self) -> str:
        """The newest core version that is exposed."""
        return max(name for name in self.exposed if self.registry.providers[name].is_core)

    def _names(self, provider: Provider) -> Iterator[str]:
        for requirement in provider.requirements:
            if holds(requirement.condition, self.exposed):
                yield from (name for name in requirement.names if name not in rules.NOT_RECORDED)

    def _is_chained(self, name: str) -> bool:
        return name in self.registry.structs and self.registry.structs[name].is_chained

    def _hide_what_cannot_be_recorded(self) -> None:
        # Reasons that stand alone come first, so that the conditional parts of other extensions drop out.
        for check in (self._excluded, self._lacks_dependency, self._unclassified, self._lacks_dependency):
            while found := {name: why for name in self.exposed if (why := check(self.registry.providers[name]))}:
                self.hidden |= found
                self.exposed -= set(found)

    def _excluded(self, provider: Provider) -> str:
        if provider.is_provisional:
            return "it is provisional"
        if provider.platform not in rules.PLATFORMS:
            return "it is for another platform"
        return rules.HIDDEN.get(provider.name, "")

    def _lacks_dependency(self, provider: Provider) -> str:
        if holds(provider.depends, self.exposed):
            return ""
        return "it depends on " + min(name for name in self.hidden if name in provider.depends)

    def _unclassified(self, provider: Provider) -> str:
        for name in map(self.registry.canonical, self._names(provider)):
            try:
                if name in self.registry.commands:
                    self.layouts.of_command(name, self.registry.commands[name])
                elif self._is_chained(name):
                    self.layouts.of_struct(name)
                else:
                    continue
            except Unclassified as error:
                return str(error)
            # A newer extension may chain a core structure that used to stand alone. It is then that one which is new.
            is_old = provider.is_core and name not in self.registry.commands
            if name not in self._numbered and not is_old and not self._extend_ids:
                return f"{name} is newer than the file format"
        return ""

    def _gather_providers(self) -> None:
        for provider in self.registry.providers.values():
            if provider.name in self.exposed:
                self._provide(provider, self._names(provider))

        # A promoted enumeration brings its values to the core, while its extension names each of them by an alias.
        for enumeration, values in self.registry.own_values.items():
            core = [name for name in self.providers.get(enumeration, []) if self.registry.providers[name].is_core]
            for value in filter(self.providers.__contains__, values):
                self.providers[value] = list(dict.fromkeys(core + self.providers[value]))

        # An extension that has outgrown its ids is hidden, but older captures of it must still open.
        orphans = self._numbered - set(self.providers)
        for name in sorted(self.hidden):
            provider = self.registry.providers[name]
            self._provide(provider, (own for own in self._names(provider) if self.registry.canonical(own) in orphans))

    def _provide(self, provider: Provider, names: Iterator[str]) -> None:
        for name in dict.fromkeys(names):
            canonical = self.registry.canonical(name)
            if provider.name not in self.providers.setdefault(canonical, []):
                self.providers[canonical].append(provider.name)
            if canonical in self.registry.commands:
                self.command_names.setdefault(canonical, []).append((name, provider.name))

    def _append_ids(self, listed: list[str], wanted: list[str]) -> None:
        known = set(map(self.registry.canonical, listed))
        listed += [name for name in wanted if name not in known and self._extend_ids]

    def _gather_records(self) -> list[Record]:
        events = [event.name for event in records.EVENTS]
        self._append_ids(self.ids.records, events + list(self.command_names))
        if missing := set(events) - set(self.ids.records):
            raise SystemExit(f"no wire id for {', '.join(sorted(missing))}: run the generator with --extend-wire-ids")

        result = []
        for wire_id, name in enumerate(self.ids.records):
            canonical = self.registry.canonical(name)
            if name in events:
                result.append(Record(name, wire_id, self.layouts.of_struct(name), None))
            elif canonical in self.command_names:
                command = self.registry.commands[canonical]
                result.append(Record(name, wire_id, self.layouts.of_command(name, command), command))
        return result

    def _gather_chained(self) -> dict[str, int]:
        wanted = [name for name in self.providers if self._is_chained(name)]
        self._append_ids(self.ids.structures, wanted)
        canonical = map(self.registry.canonical, self.ids.structures)
        return {name: wire_id for wire_id, name in enumerate(canonical) if name in wanted}

    def _gather_types(self) -> None:
        def visit(layout: Layout) -> None:
            if layout.struct.name in self.structs:
                return
            for member in layout.fields:
                if member.layout:
                    visit(member.layout)
                if member.enum:
                    self.enums[member.enum.name] = member.enum
            self.structs[layout.struct.name] = layout

        for record in self.records:
            visit(record.layout)
        for name in [*self.chained, *(part.name for part in records.PARTS), records.INDEX.name]:
            visit(self.layouts.of_struct(name))
        self.enums["VkStructureType"] = self.registry.enums["VkStructureType"]
