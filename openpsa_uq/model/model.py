"""The model, and the record of where it came from."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Self

from openpsa_uq.errors import InputError, Problem, suggestion
from openpsa_uq.findings import Finding, assumption
from openpsa_uq.model.cases import WhatIfCase
from openpsa_uq.model.ccf import CcfGroup
from openpsa_uq.model.elements import (
    TOTAL,
    BasicEvent,
    CutSetList,
    Element,
    EndState,
    FailureRecord,
    Gate,
    HouseEvent,
    Parameter,
    Requirement,
    Sequence,
    Substitution,
    Target,
)
from openpsa_uq.model.event_trees import Alignment, Consequence, EventTree, InitiatingEvent, Rule
from openpsa_uq.model.logic import names_in
from openpsa_uq.model.post_processing.rules import Convolution, FlagSet, RuleScope, RuleSet
from openpsa_uq.wording import counted


class InputFile(NamedTuple):
    name: str
    sha256: str
    format: str
    path: str  # of the file on disk, which is the archive for a member of one; empty for a frame


class Override(NamedTuple):
    name: str
    before: str
    after: str
    place: str


class ColumnReading(NamedTuple):
    place: str
    heading: str
    meaning: str
    unit: str


class AccountEntry(NamedTuple):
    """One line of a migration account. `outcome` is carried over, renamed, approximated or left behind."""

    outcome: str
    subject: str
    detail: str = ""


@dataclass
class Provenance:
    """What reading found out beside the model itself."""

    options: dict[str, Any] = field(default_factory=dict)  # those of `read` that were given
    files: list[InputFile] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    overrides: list[Override] = field(default_factory=list)
    columns: list[ColumnReading] = field(default_factory=list)
    account: list[AccountEntry] = field(default_factory=list)
    # As the source tool computed them; 0 where it solved a target and found nothing.
    stored_values: dict[Target, float] = field(default_factory=dict)
    stored_cutoffs: dict[Target, float] = field(default_factory=dict)  # at which the source tool solved them
    gate_readings: dict[str, str] = field(default_factory=dict)  # how each voting gate was understood
    cut_set_logic: str = ""  # what the stored cut sets were found from; see the module of that name
    # Rules that could not be read. Only stored cut sets can be quantified where they apply.
    unread_rules: dict[RuleScope, list[Problem]] = field(default_factory=dict)

    @property
    def rule_problems(self) -> list[Problem]:
        return [problem for problems in self.unread_rules.values() for problem in problems]

    @property
    def warnings(self) -> list[str]:
        """The findings as text."""
        return [str(finding) for finding in self.findings]

    @property
    def paths(self) -> list[str]:
        """The inputs on disk, which no output may replace."""
        return [file.path for file in self.files if file.path]


@dataclass(repr=False)
class Model:
    """A risk model, whatever its format. Each dictionary is keyed by the names of its elements."""

    name: str = ""
    parameters: dict[str, Parameter] = field(default_factory=dict)
    events: dict[str, BasicEvent] = field(default_factory=dict)
    house_events: dict[str, HouseEvent] = field(default_factory=dict)
    gates: dict[str, Gate] = field(default_factory=dict)
    sequences: dict[str, Sequence] = field(default_factory=dict)
    end_states: dict[str, EndState] = field(default_factory=dict)
    cut_sets: dict[Target, CutSetList] = field(default_factory=dict)
    ccf_groups: dict[str, CcfGroup] = field(default_factory=dict)
    substitutions: dict[str, Substitution] = field(default_factory=dict)
    event_trees: dict[str, EventTree] = field(default_factory=dict)
    initiating_events: dict[str, InitiatingEvent] = field(default_factory=dict)
    rules: dict[str, Rule] = field(default_factory=dict)
    consequences: dict[str, Consequence] = field(default_factory=dict)
    alignments: dict[str, Alignment] = field(default_factory=dict)
    # Of fault trees, of their components as TREE/COMPONENT, and under "" of the model.
    labels: dict[str, Element] = field(default_factory=dict)
    records: dict[str, FailureRecord] = field(default_factory=dict)
    mission_time: float = 8760.0  # hours
    total: bool = False  # whether the sum of the quantified sequences is a target
    settings: dict[str, Any] = field(default_factory=dict)  # the study's own, by keyword of `analyze`
    provenance: Provenance = field(default_factory=Provenance, compare=False)
    requirements: dict[str, Requirement] = field(default_factory=dict)  # by the name of the target
    rule_sets: dict[RuleScope, RuleSet] = field(default_factory=dict)  # post-processing and partition rules
    convolutions: dict[str, Convolution] = field(default_factory=dict)
    flag_sets: dict[str, FlagSet] = field(default_factory=dict)
    cases: dict[str, WhatIfCase] = field(default_factory=dict)  # for `what-if`; no other command applies them

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self.contents()}>"

    def contents(self) -> str:
        sizes = {
            "event": len(self.events),
            "gate": len(self.gates),
            "event tree": len(self.event_trees),
            "sequence": len(self.sequences),
            "stored cut set": sum(len(stored.cut_sets) for stored in self.cut_sets.values()),
            "failure record": len(self.records),
        }
        if not any(sizes.values()):
            sizes = {
                "parameter": len(self.parameters),
                "house event": len(self.house_events),
                "substitution": len(self.substitutions),
            }
        return ", ".join(counted(n, kind) for kind, n in sizes.items() if n) or "nothing"

    def copy(self) -> Self:
        """A model that can be changed without touching this one. Elements are immutable, so are shared."""
        twin = type(self)(**{f.name: copy.copy(getattr(self, f.name)) for f in fields(self)})
        twin.provenance = Provenance(
            **{key: copy.copy(value) for key, value in vars(self.provenance).items()}
        )
        return twin

    def report(self, finding: Finding) -> None:
        self.provenance.findings.append(finding)

    def warn(self, message: str, place: str = "") -> None:
        """Report an assumption of your own; it appears in every report of this model."""
        self.report(assumption("user", message, place))

    def targets(self) -> list[Target]:
        """The total, the end states, the top gates and the sequences. Expand the model first."""
        used, _ = names_in(gate.logic for gate in self.gates.values())
        tops = [g.name for g in self.gates.values() if g.top or (g.top is None and g.name not in used)]
        found = [
            *([TOTAL] if self.total else []),
            *(Target("end-state", name) for name in self.end_states),
            *(Target("gate", name) for name in tops),
            *(target for target in self.cut_sets if target.kind != "sequence"),
            *(Target("sequence", name) for name in self.sequences),
        ]
        return list(dict.fromkeys(found))

    def target(self, name: str) -> Target:
        """The target or gate of this name. `KIND=NAME` tells apart two of one name."""
        known = list(dict.fromkeys([*self.targets(), *(Target("gate", gate) for gate in self.gates)]))
        matches = [t for t in known if name in (t.name, f"{t.kind}={t.name}")]
        matches = matches or [t for t in known if t.name.casefold() == name.casefold()]
        if not matches:
            raise InputError(f"the model has no target {name}.{suggestion(name, (t.name for t in known))}")
        if len(matches) > 1:
            choices = " or ".join(f"{t.kind}={t.name}" for t in matches)
            raise InputError(f"{name} names more than one target. Write {choices}.")
        return matches[0]
