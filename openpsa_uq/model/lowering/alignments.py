"""Event trees as sequences and end states: once, or for each phase of each alignment and weighted by time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, note, risk
from openpsa_uq.model.elements import BasicEvent, EndState, Path, Sequence
from openpsa_uq.model.event_trees import (
    Alignment,
    Jump,
    Phase,
    SetLogic,
    SetValue,
    tested_state,
)
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression
from openpsa_uq.model.logic import Formula, Logic, names, rewrite
from openpsa_uq.model.lowering.event_tree_checks import all_steps, sequence_homes, tree_problems
from openpsa_uq.model.lowering.event_trees import Walker
from openpsa_uq.model.lowering.initiating_events import Ending, Starter
from openpsa_uq.model.lowering.variants import Variant, Variants, key_of, names_behind, unused_name
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import direct_needs


class _Period(NamedTuple):
    """A phase, or the whole mission."""

    alignment: str
    fraction: float
    variant: Variant


def expand_event_trees(model: Model) -> None:
    if problems := tree_problems(model):
        raise InputError(problems)
    if model.alignments and (model.cut_sets or model.total):
        place = next(iter(model.alignments.values())).place
        raise InputError("an alignment cannot be applied to stored cut sets or to a total.", place)
    tops = [target.name for target in model.targets() if target.kind == "gate"]
    variants = Variants(model, _settable(model))
    walker = Walker(model, variants)
    starter = Starter(model, variants, walker)
    periods = [
        _Period(alignment.name, phase.fraction, _phase_variant(walker, alignment, phase))
        for alignment in model.alignments.values()
        for phase in alignment.phases
    ] or [_Period("", 1.0, variants.variant({}))]
    unstarted = _unstarted(model)
    walks = [starter.walk(period.variant, unstarted) for period in periods]
    labels = _names(model, dict.fromkeys(ending for walk in walks for ending in walk))
    _add_end_states(model, starter, walker.links, labels)
    homes = sequence_homes(model)
    by_period = []
    for period, walk in zip(periods, walks, strict=True):
        sequences = {name: _in_variant(s, variants, period.variant) for name, s in model.sequences.items()}
        for ending, name in labels.items():
            end = homes[ending.sequence][ending.home]
            sequences[name] = Sequence(
                name,
                walker.paths(walk[ending]) if ending in walk else (Path((False,)),),
                _initiator(ending.initiator, variants, period.variant),
                description=end.description,
                attributes=end.attributes,
                place=end.place,
            )
        by_period.append(sequences)
    _keep_tops(model, tops)
    if model.alignments:
        _align(model, tops, variants, periods, by_period)
    else:
        model.sequences = by_period[0]
    _check_substitutions(model, variants)
    model.event_trees, model.initiating_events, model.rules = {}, {}, {}
    model.consequences, model.alignments = {}, {}


def _phase_variant(walker: Walker, alignment: Alignment, phase: Phase) -> Variant:
    return walker.phase(f"{alignment.name}.{phase.name}", phase.fraction, phase.instructions, phase.place)


def _settable(model: Model) -> list[str]:
    keys = [f"parameter {name}" for name in model.parameters if tested_state(name)]
    if model.alignments:
        keys.append(f"parameter {MISSION_TIME.name}")
    for step in all_steps(model):
        if isinstance(step, SetLogic | SetValue):
            is_member = step.kind == "basic-event" and step.name not in model.events
            if is_member and step.name not in model.gates:
                raise InputError(f"{step.name} is a house event, not a basic event.", step.place)
            keys.append(f"{'gate' if is_member else step.kind} {step.name}")
    return keys


def _unstarted(model: Model) -> list[str]:
    started = {event.event_tree for event in model.initiating_events.values()}
    started |= {
        step.name for step in all_steps(model) if isinstance(step, Jump) and step.kind == "event-tree"
    }
    unstarted = [name for name in model.event_trees if name not in started]
    for name in unstarted:
        message = f"the event tree {name} has no initiating event, so its sequences are conditional."
        model.report(assumption("initiator-missing", message, model.event_trees[name].place))
    return unstarted


def _names(model: Model, endings: Iterable[Ending]) -> dict[Ending, str]:
    """`TREE:SEQUENCE`; `TREE:LINKED-TREE.SEQUENCE` and `...@INITIATING-EVENT` where that is not enough."""
    places = {name: index for index, name in enumerate(model.event_trees)}
    rank = {
        (t.name, s.name): index for t in model.event_trees.values() for index, s in enumerate(t.sequences)
    }
    ordered = sorted(endings, key=lambda e: (places[e.tree], places[e.home], rank[e.home, e.sequence]))
    homes = Counter(key[:2] for key in {(e.tree, e.sequence, e.home) for e in ordered})
    events = Counter(tree for tree, _ in {(e.tree, e.initiating_event) for e in ordered})
    causes = Counter(ending[:4] for ending in ordered)
    labels = {}
    for ending in ordered:
        tree, event, home, sequence, initiator = ending
        linked = f"{home}." if home != tree and homes[tree, sequence] > 1 else ""
        name = f"{tree}:{linked}{sequence}" + (f"@{event}" if events[tree] > 1 else "")
        labels[ending] = name + (f"@{initiator}" if causes[ending[:4]] > 1 and initiator else "")
    for name, times in Counter([*labels.values(), *model.sequences]).items():
        if times > 1:
            raise InputError(f"two sequences would have the name {name}.")
    return labels


def _add_end_states(model: Model, starter: Starter, links: set[str], labels: dict[Ending, str]) -> None:
    for name, end in model.consequences.items():
        endings = starter.endings_of(name, labels)
        if not endings and end.sequence in links:
            message = f"{end.sequence} goes on in another event tree. Name one of that tree's sequences."
            raise InputError(message, end.place)
        if name in model.end_states:
            raise InputError(f"{name} is an end state already.", end.place)
        if not endings:
            model.report(
                note("consequence-unreached", f"no path leads to the consequence {name}.", end.place)
            )
        if len({bool(ending.initiator) for ending in endings}) > 1:
            model.report(
                risk(
                    "units-mixed",
                    f"{name} adds sequences without a frequency to sequences with one.",
                    end.place,
                )
            )
        sequences = tuple(labels[ending] for ending in endings)
        model.end_states[name] = EndState(
            name, sequences, description=end.description, attributes=end.attributes, place=end.place
        )


def _initiator(name: str, variants: Variants, variant: Variant) -> str:
    if not name:
        return name
    changed, _ = next(names(variants.logic(Formula("event", (name,)), variant)))
    return changed


def _in_variant(sequence: Sequence, variants: Variants, variant: Variant) -> Sequence:
    if not variant.settings:
        return sequence
    if any(path.flags for path in sequence.paths):
        raise InputError(
            f"an alignment cannot be applied to {sequence.name}, which has flags.", sequence.place
        )
    paths = tuple(
        Path(
            tuple(variants.logic(logic, variant) for logic in path.failures),
            tuple(variants.logic(logic, variant) for logic in path.successes),
            variants.value(path.weight, variant),
        )
        for path in sequence.paths
    )
    return replace(sequence, paths=paths, initiator=_initiator(sequence.initiator, variants, variant))


def _check_substitutions(model: Model, variants: Variants) -> None:
    """A substitution knows its events by name, so it would miss their copies."""
    for rule in model.substitutions.values():
        for name in names_behind(model, (rule.hypothesis, *rule.source, rule.target)):
            if {key_of(model, name), f"gate {name}"} & variants.changed:
                message = f"{rule.name} cannot be applied, since a phase or an event tree changes {name}."
                raise InputError(f"the substitution {message}", rule.place)


def _keep_tops(model: Model, tops: list[str]) -> None:
    """A top gate stays one, though the copy of a gate that was set may use it."""
    if any(isinstance(step, SetLogic) and step.kind == "gate" for step in all_steps(model)):
        model.gates |= {name: replace(model.gates[name], top=True) for name in tops}


def _align(
    model: Model,
    tops: list[str],
    variants: Variants,
    periods: list[_Period],
    by_period: list[dict[str, Sequence]],
) -> None:
    """`NAME@ALIGNMENT.PHASE` for each phase. The weighted sum is `NAME`, or `NAME@ALIGNMENT` among several."""
    end_states, model.end_states, model.sequences = model.end_states, {}, {}

    def add(suffix: str, sequences: Iterable[Sequence]) -> None:
        model.sequences |= {s.name + suffix: replace(s, name=s.name + suffix) for s in sequences}
        for state in end_states.values():
            members = tuple(name + suffix for name in state.sequences)
            model.end_states[state.name + suffix] = replace(
                state, name=state.name + suffix, sequences=members
            )

    for name in tops:
        model.gates[name] = replace(model.gates[name], top=False)
    for alignment in model.alignments:
        phases = [(p, s) for p, s in zip(periods, by_period, strict=True) if p.alignment == alignment]
        weighted = []
        for name in tops:
            gate, paths = model.gates[name], []
            for period, _ in phases:
                logic = variants.logic(name, period.variant)
                label = unused_name(model, f"{name}@{period.variant.label}")
                model.gates[label] = replace(gate, name=label, logic=logic, top=True)
                paths.append(Path((logic,), weight=period.fraction))
            weighted.append(Sequence(name, tuple(paths), description=gate.description, place=gate.place))
        for name in by_period[0]:
            weighted.append(_weighted(model, alignment, [(p.fraction, s[name]) for p, s in phases]))
        add(f"@{alignment}" if len(model.alignments) > 1 else "", weighted)
        for period, sequences in phases:
            add(f"@{period.variant.label}", sequences.values())
    values = [e.value for e in model.events.values()] + [p.value for p in model.parameters.values()]
    timed = (
        name.startswith(f"{MISSION_TIME.name}@") for v in values if v is not None for name in direct_needs(v)
    )
    if any(timed):
        place = next(iter(model.alignments.values())).place
        model.report(
            assumption(
                "phase-mission-time",
                "in each phase, the mission time is the phase's fraction of the whole, as in SCRAM.",
                place,
            )
        )
    changed = [name for name in model.gates if f"gate {name}" in variants.changed]
    _free_names(model, [*tops, *changed])


def _free_names(model: Model, nominal: list[str]) -> None:
    """A plain name means the weighted sum, so a gate as it is outside any phase takes another."""
    renamed = {name: unused_name(model, f"{name}@nominal") for name in nominal}

    def changed(*logics: Logic) -> tuple[Logic, ...]:
        return tuple(rewrite(logic, lambda n, only: n if only else renamed.get(n, n)) for logic in logics)

    gates = (
        replace(g, name=renamed.get(g.name, g.name), logic=changed(g.logic)[0]) for g in model.gates.values()
    )
    model.gates = {gate.name: gate for gate in gates}
    for name, sequence in model.sequences.items():
        paths = (
            replace(p, failures=changed(*p.failures), successes=changed(*p.successes)) for p in sequence.paths
        )
        model.sequences[name] = replace(sequence, paths=tuple(paths))


def _weighted(model: Model, alignment: str, phases: list[tuple[float, Sequence]]) -> Sequence:
    first = phases[0][1]
    initiator = first.initiator
    varies = any(sequence.initiator != initiator for _, sequence in phases)
    if varies:  # a sequence has one initiator, so the frequencies go into the weights
        initiator = f"per-year@{alignment}"
        model.events[initiator] = BasicEvent(initiator, 1.0, frequency=True)
    paths = []
    for fraction, sequence in phases:
        share: Expression = fraction
        if varies and (frequency := model.events[sequence.initiator].value) is not None:
            share = fraction * frequency
        paths += [replace(path, weight=share * path.weight) for path in sequence.paths]
    return replace(first, paths=tuple(paths), initiator=initiator)
