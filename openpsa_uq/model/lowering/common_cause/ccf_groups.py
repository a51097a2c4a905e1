"""A common-cause group as events: one for each set of members that can fail together.

With total probability Q, n members and C = C(n − 1, k − 1), an event of k members has
    beta-factor   (1 − β)Q for k = 1, βQ for k = n
    MGL           ρ₂ ⋯ ρₖ (1 − ρₖ₊₁) Q / C
    alpha-factor  k αₖ Q / (C Σ i αᵢ)
    phi-factor    φₖ Q
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations

from openpsa_uq import limits
from openpsa_uq.errors import InputError, Problem
from openpsa_uq.findings import assumption, risk
from openpsa_uq.model.ccf import CcfGroup
from openpsa_uq.model.elements import BasicEvent, Gate, Parameter
from openpsa_uq.model.expressions.expression import Expression, Reference, operation
from openpsa_uq.model.logic import Formula, Logic, names, rewrite
from openpsa_uq.model.lowering.variants import unused_name
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues


def expand_ccf_groups(model: Model) -> None:
    """Each member becomes a gate over the events that it takes part in."""
    owners: dict[str, str] = {}
    points = PointValues(model)
    found = [
        Problem(f"the common-cause group {group.name} {fault}.", group.place)
        for group in model.ccf_groups.values()
        for fault in chain(_member_faults(model, group, owners), _factor_faults(model, group, points))
    ]
    listed = {name.removeprefix("/") for s in model.cut_sets.values() for c in s.cut_sets for name in c}
    for rule in model.substitutions.values():
        if rule.source:
            listed.update(
                rule.source, (name for name, _ in chain(names(rule.hypothesis), names(rule.target)))
            )
    found += [
        Problem(
            f"{name} is in a stored cut set or a substitution with a source, so it cannot be in {owner}.",
            model.ccf_groups[owner].place,
        )
        for name, owner in owners.items()
        if name in listed
    ]
    if found:
        raise InputError(found)
    for group in model.ccf_groups.values():
        _expand(model, group, points)
    model.ccf_groups = {}
    for gate in list(model.gates.values()):
        if any(event_only and name in owners for name, event_only in names(gate.logic)):
            logic = rewrite(
                gate.logic, lambda n, only: Formula("event", (n,)) if only and n not in owners else n
            )
            model.gates[gate.name] = replace(gate, logic=logic)


def _member_faults(model: Model, group: CcfGroup, owners: dict[str, str]) -> Iterator[str]:
    size = len(group.members)
    if size < 2:
        yield "needs at least 2 members"
    if size > limits.CCF_GROUP_SIZE and group.model != "beta-factor":
        yield f"has {size} members, above the limit of {limits.CCF_GROUP_SIZE}"
    for member in group.members:
        if member in owners:
            yield f"holds {member}, which is in {owners[member]} already"
        elif member not in model.events or member in model.gates or member in model.house_events:
            yield f"holds {member}, which must be a basic event and nothing else"
        owners[member] = group.name


def _factor_faults(model: Model, group: CcfGroup, points: PointValues) -> Iterator[str]:
    levels, size = [level for level, _ in group.factors], len(group.members)
    first = 2 if group.model == "MGL" else 1
    if group.model not in ("beta-factor", "MGL", "alpha-factor", "phi-factor"):
        yield f"has the unknown model {group.model}"
    elif group.model == "beta-factor":
        if len(levels) != 1 or not 2 <= levels[0] <= max(size, 2):
            yield f"needs one factor, of level {size}"
    elif not levels or levels != list(range(first, first + len(levels))) or levels[-1] > size:
        yield f"needs one factor for each level from {first} up to {size} at most, and has the levels {levels}"
    try:
        total, factors = points(group.probability), [points(factor) for _, factor in group.factors]
    except InputError as error:
        yield f"cannot be evaluated: {error.problems[0].message.rstrip('.')}"
        return
    if not 0 <= total <= 1:
        yield f"has the probability {total:g}, which is not between 0 and 1"
    for level, factor in zip(levels, factors, strict=True):
        if not 0 <= factor <= 1:
            yield f"has the factor {factor:g} at level {level}, which is not between 0 and 1"
    if group.model in ("alpha-factor", "phi-factor") and not math.isclose(sum(factors), 1, abs_tol=1e-3):
        model.report(
            risk(
                "ccf-factors-sum",
                f"the factors of {group.name} add up to {sum(factors):g}, not to 1.",
                group.place,
            )
        )


def shares(model: str, size: int, factors: dict[int, Expression]) -> dict[int, Expression]:
    """For each number of members, the share of Q that one event of that many has. `factors` are by level."""
    if model == "beta-factor":
        beta = next(iter(factors.values()))
        return {1: 1 - beta, size: beta}
    if model == "phi-factor":
        return factors
    if model == "alpha-factor":
        total = operation("add", *(level * alpha for level, alpha in factors.items()))
        return {
            k: operation("div", alpha * (k / math.comb(size - 1, k - 1)), total)
            for k, alpha in factors.items()
        }
    return {
        k: operation(
            "mul",
            1 / math.comb(size - 1, k - 1),
            *(factors[level] for level in range(2, k + 1)),
            1 - factors.get(k + 1, 0.0),
        )
        for k in range(1, len(factors) + 2)
    }


def _expand(model: Model, group: CcfGroup, points: PointValues) -> None:
    members = {name: model.events.pop(name) for name in group.members}
    own = {n: e.value for n, e in members.items() if e.value is not None and e.value != group.probability}
    differing = [name for name, value in own.items() if points(value) != points(group.probability)]
    if differing:
        model.report(
            assumption(
                "ccf-members-differ",
                f"in the common-cause group {group.name}, the probability of {', '.join(differing)} is not "
                "the group's. Each failure of several members is taken from the mean of their probabilities.",
                group.place,
            )
        )
    causes: dict[str, list[Logic]] = {name: [] for name in members}
    for size, share in shares(group.model, len(group.members), dict(group.factors)).items():
        common = unused_name(model, f"{group.name}.Q_{size}")
        model.parameters[common] = Parameter(common, share * group.probability, place=group.place)
        for failed in combinations(members, size):
            value: Expression = Reference(common)
            if not own.keys().isdisjoint(failed):
                totals = [own.get(name, group.probability) for name in failed]
                value = share * operation("mean", *totals)
            if size == 1:
                event = replace(members[failed[0]], name=f"{failed[0]}.independent", component=None)
            else:
                listed = "all" if size == len(members) > 4 else "+".join(failed)
                described = f"Common-cause failure of {', '.join(failed)}"
                event = BasicEvent(f"{group.name}({listed})", description=described, place=group.place)
            name = unused_name(model, event.name)
            model.events[name] = replace(event, name=name, value=value)
            for member in failed:
                causes[member].append(name)
    for name, event in members.items():
        logic = Formula("or", tuple(causes[name]))
        model.gates[name] = Gate(name, logic, top=False, description=event.description, place=group.place)
