"""An .RSR file as a model: a top gate over its cut sets, a gate for each module, and the events' data."""

from __future__ import annotations

import math
from pathlib import PureWindowsPath
from typing import NamedTuple

from openpsa_uq.errors import InputError, some
from openpsa_uq.findings import risk
from openpsa_uq.formats.binary import damaged
from openpsa_uq.formats.riskspectrum import blocks
from openpsa_uq.formats.riskspectrum.blocks import Blocks, Record
from openpsa_uq.formats.riskspectrum.events import (
    FREQUENCY_MODEL,
    PARAMETER_KINDS,
    Share,
    StoredEvent,
    rebuilt,
    unit_of,
)
from openpsa_uq.formats.riskspectrum.remarks import report_missing_distributions, report_on_case
from openpsa_uq.formats.saphire.definitions import constant_event, define, define_event
from openpsa_uq.formats.sources import Reading, Source
from openpsa_uq.model.elements import Gate, Parameter, Target
from openpsa_uq.model.logic import Formula, Logic, negation
from openpsa_uq.model.model import AccountEntry, Model
from openpsa_uq.model.modular import MODULAR_CUT_SETS
from openpsa_uq.model.naming import first_free
from openpsa_uq.model.point_values import PointValues

_BLOCK_OF_KIND = {5: blocks.BASIC_EVENTS, 12: blocks.CCF_EVENTS, 99: blocks.MODULES}
_CONNECTIVES = {100: "or", 200: "and"}
_TOLERANCE = 1e-5  # the file's parameters have single precision


class _Member(NamedTuple):
    """What a cut set or a module can hold."""

    name: str
    value: float
    block: int
    row: int


def read_results(sources: list[Source], model: Model, reading: Reading) -> None:
    uncertain: dict[str, None] = {}
    for source in sources:
        case = _Case(Blocks(source), model, reading, several=len(sources) > 1)
        case.read()
        uncertain |= dict.fromkeys(case.uncertain)
    reading.afterwards.append(lambda: report_missing_distributions(list(uncertain), model))


class _Case:
    def __init__(self, file: Blocks, model: Model, reading: Reading, *, several: bool) -> None:
        self.uncertain: list[str] = []  # the parameters that have a distribution in RiskSpectrum
        self._file, self._source = file, file.source
        self._model, self._reading = model, reading
        self._name = PureWindowsPath(file.source.name).stem
        self._several = several
        self._differing: list[str] = []  # where a stored value is not what its parts give
        self._summary = file.summary()
        self._named = {
            blocks.BASIC_EVENTS: file.named_records(blocks.BASIC_EVENTS, "HI2x"),
            blocks.CCF_EVENTS: file.named_records(blocks.CCF_EVENTS, "4HI"),
            blocks.MODULES: file.named_records(blocks.MODULES, "HI"),
        }
        self._members = self._read_members()

    def read(self) -> None:
        self._add_events()
        self._add_modules()
        count = self._add_top()
        report_on_case(self._file, count, self._differing, self._model)

    def _read_members(self) -> dict[int, _Member]:
        members: dict[int, _Member] = {}
        names = set()
        for number, (offset, (row, kind, value), _) in self._file.records(blocks.EVENTS, "<IHd10x").items():
            block = _BLOCK_OF_KIND.get(kind)
            if block is None:
                raise damaged(
                    self._source, offset, f"event {number} is of the kind {kind}, which is not known"
                )
            if row not in self._named[block]:
                raise damaged(
                    self._source, offset, f"event {number} refers to row {row}, which block {block} lacks"
                )
            name = self._named[block][row].name
            if block == blocks.MODULES and self._several:  # each case has its own modules
                name = f"{name}@{self._name}"
            if name in names:
                raise damaged(self._source, offset, f"two events are called {name}")
            names.add(name)
            members[number] = _Member(
                name, self._file.value(value, offset, f"the value of {name}"), block, row
            )
        return members

    def _add_parameters(self) -> tuple[dict[int, tuple[str, str]], dict[str, Parameter]]:
        """The kind and name of each row, and the parameters by name."""
        rows: dict[int, tuple[str, str]] = {}
        parameters: dict[str, Parameter] = {}
        for row, (offset, fields, name) in self._file.named_records(blocks.PARAMETERS, "HHd4x").items():
            code, distribution, value = fields
            kind = PARAMETER_KINDS.get(code, f"kind_{code}")
            if name in parameters:  # parameters of different kinds may share a name
                name = f"{name}.{kind}"
            if name in parameters:
                raise damaged(self._source, offset, f"two parameters are called {name}")
            value = self._file.value(value, offset, f"the parameter {name}")
            parameters[name] = Parameter(name, value, unit_of(kind), place=self._source.byte(offset))
            define(self._model.parameters, name, parameters[name], f"the parameter {name}", self._reading)
            rows[row] = kind, name
            if distribution:
                self.uncertain.append(name)
        return rows, parameters

    def _stored_event(
        self, record: Record, block: int, used: list[int], rows: dict[int, tuple[str, str]]
    ) -> StoredEvent:
        if not all(row in rows for row in used):
            raise damaged(
                self._source, record.offset, f"{record.name} refers to a parameter that the file lacks"
            )
        if block == blocks.CCF_EVENTS:
            group_model, model, failed, size, _ = record.fields
            share = Share(group_model, failed, size)
        else:
            model, share = record.fields[0], None
        return StoredEvent(
            record.name, model, [rows[row] for row in used], share, self._source.byte(record.offset)
        )

    def _add_events(self) -> None:
        rows, parameters = self._add_parameters()
        lists = {
            blocks.BASIC_EVENTS: self._file.lists(self._named[blocks.BASIC_EVENTS], blocks.BASIC_PARAMETERS),
            blocks.CCF_EVENTS: self._file.lists(self._named[blocks.CCF_EVENTS], blocks.CCF_PARAMETERS),
        }
        points = PointValues(Model(parameters=parameters))
        kept: dict[str, str] = {}
        for name, value, block, row in self._members.values():
            if block == blocks.MODULES:
                continue
            stored = self._stored_event(self._named[block][row], block, lists[block][row], rows)
            try:
                event, own = rebuilt(stored)
                parameters |= {parameter.name: parameter for parameter in own}
                computed = points(event.value or 0.0)
                if not math.isclose(computed, value, rel_tol=_TOLERANCE):
                    raise InputError(
                        f"its parameters give {computed:.6g}, but RiskSpectrum stored {value:.6g}."
                    )
            except InputError as error:
                kept[name] = error.problems[0].message
                frequency = stored.model == FREQUENCY_MODEL
                event, constant = constant_event(name, value, stored.place, frequency=frequency)
                own = [constant]
            for parameter in own:
                define(self._model.parameters, parameter.name, parameter, f"the event {name}", self._reading)
            define_event(self._model, event, self._reading)
        self._model.provenance.account += (
            AccountEntry("approximated", name, f"keeps RiskSpectrum's value: {cause}")
            for name, cause in kept.items()
        )
        if kept:
            first, cause = next(iter(kept.items()))
            message = (
                f"these events keep RiskSpectrum's value, and do not follow their parameters: {some(kept, 3)}. "
                f"For {first}, {cause}"
            )
            self._model.report(risk("value-kept", message, self._source.name))

    def _literals(self, numbers: list[int], offset: int, owner: str) -> tuple[tuple[Logic, ...], list[float]]:
        """The logic and the stored value of each; a negative number is a complement."""
        if not numbers:
            raise damaged(self._source, offset, f"{owner} is empty")
        logic: list[Logic] = []
        values = []
        for number in numbers:
            if (member := self._members.get(abs(number))) is None:
                raise damaged(
                    self._source, offset, f"{owner} holds event {abs(number)}, which the file lacks"
                )
            logic.append(member.name if number > 0 else negation(member.name))
            values.append(member.value if number > 0 else 1 - member.value)
        return tuple(logic), values

    def _compare(self, what: str, stored: float, computed: float) -> None:
        if not math.isclose(stored, computed, rel_tol=_TOLERANCE):
            self._differing.append(f"{what} ({stored:.6g}, not {computed:.6g})")

    def _add_modules(self) -> None:
        records = self._named[blocks.MODULES]
        inputs = self._file.lists(records, blocks.MODULE_INPUTS)
        for name, value, block, row in self._members.values():
            if block != blocks.MODULES:
                continue
            offset, (kind, _), _ = records[row]
            if kind not in _CONNECTIVES:
                raise damaged(
                    self._source, offset, f"the module {name} is of the kind {kind}, which is not known"
                )
            logic, values = self._literals(inputs[row], offset, f"the module {name}")
            if _CONNECTIVES[kind] == "and":
                self._compare(name, value, math.prod(values))
            else:
                union = 0.0
                for one in values:
                    union += one * (1 - union)
                self._compare(name, value, union)
            gate = Gate(name, Formula(_CONNECTIVES[kind], logic), top=False, place=self._source.byte(offset))
            define(self._model.gates, name, gate, f"the gate {name}", self._reading)

    def _cut_sets(self, block: int, members_block: int) -> list[Logic]:
        numbers = self._file.numbers(members_block)
        cut_sets: list[Logic] = []
        taken = 0
        records = self._file.records(block, "<dII", blocks.MOST_CUT_SETS)
        for row, (offset, (value, first, last), _) in records.items():
            taken += max(last + 1 - first, 0)
            if first < 1 or max(last, taken) >= len(numbers):
                raise damaged(self._source, offset, f"cut set {row} does not lie in block {members_block}")
            logic, values = self._literals(numbers[first : last + 1], offset, f"cut set {row}")
            self._compare(f"cut set {row}", value, math.prod(values))
            cut_sets.append(Formula("and", logic))
        return cut_sets

    def _add_top(self) -> int:
        """RiskSpectrum's result is that of the cut sets with modules. The expanded ones are cut off once more."""
        cut_sets = self._cut_sets(blocks.CUT_SETS, blocks.CUT_SET_MEMBERS) or self._cut_sets(
            blocks.EXPANDED_CUT_SETS, blocks.EXPANDED_MEMBERS
        )
        if not cut_sets:
            raise InputError(
                "holds no cut sets. Run the case with a lower cutoff, and save them.", self._source.name
            )
        model = self._model
        name = first_free(self._name, model.events, model.gates)
        logic = Formula("or", tuple(cut_sets))
        model.gates[name] = Gate(
            name, logic, top=True, attributes=(MODULAR_CUT_SETS,), place=self._source.name
        )
        model.provenance.stored_values[Target("gate", name)] = self._summary.upper_bound
        return len(cut_sets)
