"""The flag sets that sequences and fault trees name, as elements of the model."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from dataclasses import replace

from openpsa_uq.errors import some
from openpsa_uq.findings import risk
from openpsa_uq.formats.saphire.definitions import define
from openpsa_uq.formats.saphire.export import Export
from openpsa_uq.formats.saphire.records import HOUSE_STATES
from openpsa_uq.formats.saphire.set_file import SetFile
from openpsa_uq.model.naming import first_free
from openpsa_uq.model.post_processing.rules import FlagSet

PATH_FLAGS = "FLAGS"  # our writer's name, and then FLAGS-1 and so on, for the flags of a single path
Flags = tuple[tuple[str, bool | None], ...]


class FlagSets:
    def __init__(self, export: Export, file: SetFile) -> None:
        self._export, self.file = export, file
        self._found: dict[str, FlagSet] = {}
        self._unions: dict[tuple[tuple[str, ...], Flags], str] = {}

    def use(self, name: str) -> str:
        """Read the set and all that it includes, and give its name in the model."""
        names = self._export.names
        pending = [name] if name else []
        while pending:
            written = pending.pop()
            if names[written] in self._found:
                continue
            one = FlagSet(names[written], missing=True)
            if written in self.file:
                included = self.file.included(written)
                includes = tuple(names[part] for part in included)
                one = FlagSet(one.name, self._settings(written), includes, place=self.file.place(written))
                pending += included
            self._found[one.name] = one
        return names[name]

    def use_for_tree(self, name: str, tree: str) -> None:
        one = self._found[self.use(name)]
        self._found[one.name] = replace(one, fault_trees=tuple(dict.fromkeys([*one.fault_trees, tree])))

    def flags_of_path(self, name: str) -> tuple[tuple[str, bool], ...] | None:
        """The flags, if this set of an export of ours stands for those of one path, and is no set of the model."""
        if not re.fullmatch(rf"{PATH_FLAGS}(-[0-9]+)?", name) or name not in self.file:
            return None
        settings = self._found.pop(self.use(name)).settings
        return tuple((event, state) for event, state in settings if state is not None)

    def union(self, parts: Sequence[str], flags: Flags = (), name: str = "") -> str:
        """The set that holds all the parts and flags. SAPHIRE makes one, `HFS-A-B`, where a path meets several."""
        includes = tuple(map(self.use, parts))
        if len(includes) < 2 and not flags:
            return includes[0] if includes else ""
        if (includes, flags) not in self._unions:
            name = name or ("LINKED-FLAGS" if flags else "-".join(["HFS", *includes]))
            name = first_free(name, self._found, self.file.sections)
            self._found[name] = FlagSet(name, flags, includes)
            self._unions[includes, flags] = name
        return self._unions[includes, flags]

    def _settings(self, name: str) -> Flags:
        states = {event: row[1].upper() for event, row in self.file.changes(name)}
        if others := [event for event, state in states.items() if state not in HOUSE_STATES]:
            message = (
                f"the flag set {name} changes {some(others)} to something other than true, false or "
                "ignored. Solving from logic does not apply that."
            )
            self._export.model.report(risk("flag-set-not-applied", message, self.file.place(name)))
        return tuple((event, HOUSE_STATES[state]) for event, state in states.items() if state in HOUSE_STATES)

    def add_to_model(self, unused: Container[str]) -> None:
        """`unused` are events of the export that no logic has, and that are therefore not in the model."""
        export, model = self._export, self._export.model
        for name, one in self._found.items():
            settings = tuple(setting for setting in one.settings if setting[0] not in unused)
            one = replace(one, settings=settings)
            define(model.flag_sets, name, one, f"the flag set {name}", export.reading)
            if one.missing:
                export.account("left behind", f"flag set {name}", "named by the export, but not in it (.CSI)")
