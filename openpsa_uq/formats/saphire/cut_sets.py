"""Stored cut sets: .FTC, .SQC, .ESC and .ENC."""

from __future__ import annotations

import re

from openpsa_uq.errors import InputError
from openpsa_uq.formats.saphire.export import CONSTANTS, Export, Names
from openpsa_uq.formats.saphire.syntax import MardSection
from openpsa_uq.model.elements import CutSetList

CutSets = tuple[tuple[str, ...], ...]
_LITERAL = re.compile(r"\s*(/\s*)?([^\s,=/][^\s,=]*)\s*")
_VALUES = {**CONSTANTS, **{f"/{name}": not state for name, state in CONSTANTS.items()}}


class _Literals(dict[str, str]):
    """From the text between two operators to the literal, so that a million of them share a few strings."""

    def __init__(self, names: Names, first_use: dict[str, str]) -> None:
        super().__init__()
        self.place = ""
        self._names = names
        self._first_use = first_use

    def __missing__(self, text: str) -> str:
        found = _LITERAL.fullmatch(text)
        if not found:
            raise KeyError(text)
        name = self._names[found[2]]
        if name not in CONSTANTS:
            self._first_use.setdefault(name, self.place)
        self[text] = f"/{name}" if found[1] else name
        return self[text]


def without_constants(cut_sets: CutSets) -> CutSets:
    """<TRUE> and <PASS> leave their cut set, and <FALSE> removes it."""
    return tuple(
        tuple(literal for literal in events if literal not in _VALUES)
        for events in cut_sets
        if all(_VALUES.get(literal, True) for literal in events)
    )


class CutSetReader:
    def __init__(self, export: Export) -> None:
        self.events: dict[str, str] = {}  # each with the place of its first use
        self._export = export
        self._literals = _Literals(export.names, self.events)

    def lists(self, kind: str, name_fields: int) -> list[tuple[MardSection, CutSetList]]:
        """The lists of the chosen model type. A heading is the project, `name_fields` names and the type."""
        found = []
        for section in self._export.sections(kind):
            if not (name := section.header[name_fields]):
                raise InputError("the heading does not say whose cut sets follow.", section.place)
            if self._export.is_chosen(section.header[name_fields + 1]):
                found.append((section, CutSetList(self._parse(section, name), place=section.place)))
        return found

    def _parse(self, section: MardSection, name: str) -> CutSets:
        body = section.body.rstrip()
        if not body and section.closed:
            return ()
        if not body.endswith("."):
            raise InputError(
                f"the cut sets of {name} do not end with a period. The file may be cut off.",
                section.source.line(section.first_line + body.count("\n")),
            )
        self._literals.place = section.place
        literal = self._literals.__getitem__
        parts = body[:-1].split("+") if body[:-1].strip() else []
        try:
            cut_sets = tuple([tuple(map(literal, part.split("*"))) for part in parts])
        except KeyError as error:
            raise self._fault(section, body[:-1], error.args[0]) from None
        if sum(map(len, map(set, cut_sets))) < sum(map(len, cut_sets)):  # some cut set repeats an event
            cut_sets = tuple(tuple(dict.fromkeys(events)) for events in cut_sets)
        return without_constants(cut_sets) if "<" in body else cut_sets

    def _fault(self, section: MardSection, body: str, text: str) -> InputError:
        pieces = re.split(r"[*+]", body)
        before = "".join(pieces[: pieces.index(text)]) + text[: len(text) - len(text.lstrip())]
        shown = " ".join(text.split())[:80]
        cause = (
            f"`{shown}` is not one event; a `*`, `+` or ^EOS is missing" if shown else "an event is missing"
        )
        return InputError(
            f"in these cut sets, {cause}.", section.source.line(section.first_line + before.count("\n"))
        )
