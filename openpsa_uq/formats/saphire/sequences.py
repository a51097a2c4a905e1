"""Sequences and end states: their logic, initiators, flag sets and stored results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain

from openpsa_uq.errors import InputError, some
from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.saphire.cut_sets import CutSetReader
from openpsa_uq.formats.saphire.definitions import conflict, define
from openpsa_uq.formats.saphire.end_states import add_end_states
from openpsa_uq.formats.saphire.event_trees import read_event_trees
from openpsa_uq.formats.saphire.export import CONSTANTS, Export
from openpsa_uq.formats.saphire.fault_trees import FaultTrees
from openpsa_uq.formats.saphire.flag_sets import FlagSets
from openpsa_uq.formats.saphire.gates import path_of
from openpsa_uq.formats.saphire.linkage import LinkedSequence, Linker
from openpsa_uq.formats.saphire.records import Record
from openpsa_uq.model.elements import CutSetList, Path, Sequence, Target
from openpsa_uq.model.expressions.expression import Expression

Tops = tuple[tuple[str, bool], ...]  # fault trees, each with whether it succeeds


@dataclass
class _Entry:
    """What the files say of one sequence."""

    name: str
    place: str
    tops: Tops | None = None
    end_state: str = ""
    flag_set: str = ""
    linked: LinkedSequence | None = None
    value: float | None = (
        None  # 0 where SAPHIRE found no cut set, and None where it never solved the sequence
    )
    cutoff: float | None = None
    cut_sets: CutSetList | None = None


def _is_absent_union(name: str, flag_sets: FlagSets) -> bool:
    return name.upper().startswith("HFS-") and name not in flag_sets.file


def _flag_set_of(entry: _Entry, flag_sets: FlagSets) -> str:
    """The set that .SQA names, or else what the linkage rules give."""
    parts, flags = (entry.linked.flag_sets, entry.linked.flags) if entry.linked else ((), ())
    if entry.flag_set and not (len(parts) > 1 and _is_absent_union(entry.flag_set, flag_sets)):
        return flag_sets.use(entry.flag_set)
    return flag_sets.union(parts, flags, entry.flag_set)


@dataclass
class Sequences:
    export: Export
    records: Mapping[str, Record]
    cut_sets: CutSetReader
    initiators: dict[str, str] = field(default_factory=dict)  # by event tree
    events: dict[str, str] = field(default_factory=dict)  # each with the place of its first use
    _entries: dict[tuple[str, str], _Entry] = field(default_factory=dict)  # by names as written, in capitals
    _unlinked: list[str] = field(default_factory=list)  # event trees whose sequences are in .SQL and .SQA

    def __post_init__(self) -> None:
        names = self.export.names
        self.initiators = {row[0].upper(): names[row[1]] for row in self.export.rows("ETA")}
        self._read_logic()
        self._read_event_trees()
        for section, stored in self.cut_sets.lists("SQC", 2):
            entry = self._entry(section.header[1], section.header[2], section.place)
            if entry.cut_sets is not None and entry.cut_sets != stored:
                conflict(
                    self.export.reading,
                    f"the sequence {section.header[2]}",
                    stored.place,
                    entry.cut_sets.place,
                )
            entry.cut_sets = stored
        self._listed = set(self.cut_sets.events)  # before the end states' lists add the initiators
        self._read_attributes()
        self._trees = {tree for tree, _ in self._entries}

    def _entry(self, tree: str, sequence: str, place: str) -> _Entry:
        name = f"{self.export.names[tree]}:{self.export.names[sequence]}"
        return self._entries.setdefault((tree.upper(), sequence.upper()), _Entry(name, place))

    def _read_logic(self) -> None:
        export = self.export
        for section in export.sections("SQL"):
            if not section.header[2]:
                raise InputError(
                    "the heading of a sequence is `project, event tree, sequence =`.", section.place
                )
            body = section.body.rstrip()
            if not section.closed and not body.endswith(".") and (section.ends_abruptly or not body):
                raise InputError(
                    "this sequence does not end with a period. The file may be cut off.", section.place
                )
            words = body.removesuffix(".").split()
            tops = tuple((export.names[word.removeprefix("/")], word.startswith("/")) for word in words)
            entry = self._entry(section.header[1], section.header[2], section.place)
            if entry.tops not in (None, tops):
                conflict(export.reading, f"the sequence {section.header[2]}", section.place, entry.place)
            entry.tops = tops

    def _read_event_trees(self) -> None:
        """Sequence logic has linkage rules applied, so a tree only supplies what the other files lack."""
        export = self.export
        linked = {tree for tree, _ in self._entries}
        trees = read_event_trees(export)
        targets = {branch.end for tree in trees.values() for branch in tree.branches if branch.transfer}
        self._linker = Linker(export, trees)
        for name, tree in trees.items():
            key, record = name.upper(), self.records.get(tree.initiator)
            if not tree.continues and (name not in targets or (record and record.initiating)):
                self.initiators.setdefault(key, tree.initiator)
            if not self.initiators.get(key):
                continue
            if key in linked and export.files["SQA"]:
                self._unlinked.append(name)
                continue
            for sequence in self._linker.sequences(name, self.initiators[key]):
                if key not in linked:
                    self._entry(name, sequence.name, sequence.place).tops = sequence.tops
                if entry := self._entries.get((key, sequence.name)):
                    entry.end_state, entry.linked = sequence.end_state, sequence

    def _find_parts_of_flag_sets(self, flag_sets: FlagSets) -> None:
        """An export may lack the sets that SAPHIRE combines by itself. The linkage rules give their parts."""
        lacking = {
            tree for (tree, _), entry in self._entries.items() if _is_absent_union(entry.flag_set, flag_sets)
        }
        for name in self._unlinked if flag_sets.file.sections else ():
            if name.upper() in lacking:
                with suppress(InputError):  # the set is then missing, which is reported
                    for sequence in self._linker.sequences(name, self.initiators[name.upper()]):
                        if entry := self._entries.get((name.upper(), sequence.name)):
                            entry.linked = sequence

    def _read_attributes(self) -> None:
        export = self.export
        stored_lists = any(entry.cut_sets is not None for entry in self._entries.values())
        absent = []
        for section in export.sections("SQA"):
            tree = section.header[1]
            chosen = export.is_chosen(section.header[2])
            for row in section.rows():
                entry = self._entries.get((tree.upper(), row[0].upper()))
                value = row.number(2, "result") if chosen else None
                if value and (entry is None or (stored_lists and entry.cut_sets is None)):
                    absent.append(f"{tree}:{row[0]}")
                if entry and (chosen or not entry.end_state):
                    entry.end_state, entry.flag_set, entry.value = export.names[row[1]], row[19], value
                    entry.cutoff = row.number(4, "cutoff")
        if absent:
            export.model.report(
                risk(
                    "cut-sets-missing",
                    f"SAPHIRE has results for sequences whose cut sets are not in the export, so the total lacks "
                    f"them: {some(absent)}. The .SQC file may be cut off.",
                )
            )

    def used_initiators(self) -> set[str]:
        return {name for tree, name in self.initiators.items() if name and tree in self._trees}

    def find_events(self, trees: FaultTrees) -> None:
        """Note the events that sequences use: initiators, and tops that stand for no logic."""
        gates = self.export.model.gates
        for (tree, _), entry in self._entries.items():
            if initiator := self.initiators.get(tree):
                self.events.setdefault(initiator, entry.place)
            for top, success in entry.tops or ():
                flag = self.records[top].process_flag if top in self.records else ""
                as_event = top not in gates or flag in (("W", "Y") if success else ("X", "Y"))
                if as_event and top not in CONSTANTS and top not in trees.ignored:
                    self.events.setdefault(top, entry.place)

    def add(self, trees: FaultTrees, flag_sets: FlagSets, weights: Mapping[str, Expression]) -> None:
        export, model, names = self.export, self.export.model, self.export.names
        described = export.descriptions("SQD")
        self._find_parts_of_flag_sets(flag_sets)
        found: dict[str, Sequence] = {}
        end_states: dict[str, dict[str, None]] = defaultdict(dict)
        uninitiated: dict[str, None] = {}
        for (tree, short), entry in self._entries.items():
            exact = f"{tree}:{short}" in export.notes.exact
            name = export.notes.names.get(f"{tree}:{short}", entry.name)
            initiator = self.initiators.get(tree, "")
            if not initiator and not export.notes.ours:
                uninitiated[names[tree]] = None
            paths: tuple[Path, ...] = (
                () if entry.tops is None else (self._path(entry.tops, trees, weights, exact),)
            )
            flag_set = _flag_set_of(entry, flag_sets)
            if export.notes.ours and (flags := flag_sets.flags_of_path(entry.flag_set)) is not None:
                paths, flag_set = tuple(replace(path, flags=flags) for path in paths), ""
            if name in found:  # our writer gives each path of a sequence a row
                found[name] = replace(found[name], paths=found[name].paths + paths)
            else:
                text = described.get(entry.name, "")
                found[name] = Sequence(
                    name, paths, initiator, not exact, flag_set, description=text, place=entry.place
                )
            target = Target("sequence", name)
            if entry.cut_sets is not None:
                stored = entry.cut_sets
                if initiator in self._listed and initiator in chain.from_iterable(stored.cut_sets):
                    rest = tuple(tuple(e for e in events if e != initiator) for events in stored.cut_sets)
                    stored = replace(stored, cut_sets=rest)
                define(model.cut_sets, target, stored, f"the cut-set list of {name}", export.reading)
            if entry.value is not None:
                model.provenance.stored_values[target] = entry.value
                if entry.cutoff is not None and entry.cutoff >= 0:
                    model.provenance.stored_cutoffs[target] = entry.cutoff
            if entry.end_state:
                end_states[entry.end_state][name] = None
        for name, sequence in found.items():
            define(model.sequences, name, sequence, f"the sequence {name}", export.reading)
        model.total = model.total or (bool(found) and export.notes.total)
        add_end_states(export, end_states)
        if uninitiated:
            model.report(
                assumption(
                    "initiator-missing",
                    f"the export names no initiating event (.ETA) for the event trees {some(uninitiated)}, so "
                    "their sequences are conditional probabilities and not frequencies.",
                )
            )

    def tell_of_unnamed_flag_sets(self, unused: list[str]) -> None:
        """Without .SQA or linkage rules, nothing says which sequence has which of the sets in .CSI."""
        files = self.export.files
        has_logic = any(entry.tops is not None for entry in self._entries.values())
        if unused and has_logic and not (files["SQA"] or files["ETR"] or files["FAL"]):
            message = (
                "the export has neither .SQA nor linkage rules (.ETR), so no sequence gets a flag set. If any of "
                f"these is one, results solved from logic can be far too high or too low: {some(unused)}."
            )
            self.export.model.report(risk("flag-sets-unassigned", message))

    def _path(self, tops: Tops, trees: FaultTrees, weights: Mapping[str, Expression], exact: bool) -> Path:
        asked = []
        weight: Expression = 1.0
        for top, success in tops:
            if top in weights:
                weight = weights[top]
            elif top not in trees.ignored:
                flag = self.records[top].process_flag if top in self.records and not exact else ""
                asked.append((CONSTANTS.get(top, top), trees.event(top) if flag else top, success, flag))
        return replace(path_of(asked), weight=weight)
