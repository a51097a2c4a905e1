"""The cases of a run, from the options and from the model's table, and the model that each one makes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from openpsa_uq.analysis.options import Options, assignments
from openpsa_uq.analysis.study import adjusted
from openpsa_uq.errors import InputError, Problem
from openpsa_uq.model.cases import CaseChange, WhatIfCase
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.lowering import changes
from openpsa_uq.model.lowering.overridden_failures import overridden_failures
from openpsa_uq.model.lowering.patterns import own_value, resolve
from openpsa_uq.model.lowering.states import resolve_states, state_of
from openpsa_uq.model.model import Model

ReadAgain = Callable[[Sequence[str]], Model]  # gives the model with these change sets applied
_SET = "the option set"


@dataclass(frozen=True)
class Variation:
    """A case, ready to apply. `model` stands in for the base, where the case is given as a model of its own."""

    case: WhatIfCase
    model: Model | None = None

    def words(self) -> str:
        told = [f"change set {name}" for name in self.case.change_sets]
        return "; ".join([*told, *map(_words, self.case.changes)]) or "another model"


def _words(change: CaseChange) -> str:
    value = change.value
    if isinstance(value, Distribution):
        value = f"{value.kind}({', '.join(map(str, value.arguments))})"
    return f"{change.pattern}={value}"


def _changes(given: Any, place: str) -> tuple[CaseChange, ...]:
    """Each text is read by itself, so that a second change of one name does not hide the first."""
    items = [given] if isinstance(given, str | Mapping) or not isinstance(given, Iterable) else given
    found = []
    for item in items:
        for pattern, value in assignments(item, place).items():
            text = str(value).lower() if isinstance(value, bool) else str(value)
            found.append(CaseChange(pattern, value if isinstance(value, Distribution) else text, place=place))
    return tuple(found)


def gathered(
    model: Model, given: Any, change_sets: Sequence[str], cases: Mapping[str, Any], duration: float | None
) -> list[Variation]:
    """`given` is the option set, which makes one case with the `change_sets`. `duration` is a default."""
    found = []
    if given or change_sets:
        case = WhatIfCase("", _changes(given or (), _SET), tuple(change_sets))
        found.append(Variation(replace(case, name=Variation(case).words())))
    if not isinstance(cases, Mapping):
        raise InputError("cases takes a dictionary: the changes of each case, or its model, by its name.")
    for name, content in cases.items():
        if isinstance(content, Model):
            found.append(Variation(WhatIfCase(str(name)), content))
        else:
            found.append(Variation(WhatIfCase(str(name), _changes(content, f"the case {name}"))))
    taken = {one.case.name for one in found}
    if twice := [case for case in model.cases.values() if case.name in taken]:
        raise InputError(f"two cases have the name {twice[0].name}.", twice[0].place)
    found += map(Variation, model.cases.values())
    if not found:
        raise InputError("say what changes, as in --set PUMP-A=true; or give --change-set, or a Cases table.")
    return [replace(one, case=replace(one.case, duration=one.case.duration or duration)) for one in found]


def check(model: Model, variations: Iterable[Variation]) -> None:
    """Refuse unknown names, bad values and contradictions in all cases together, before the long work."""
    problems: list[Problem] = []
    for variation in variations:
        earlier: dict[str, tuple[object, CaseChange]] = {}
        for change in variation.case.changes:
            try:
                _check_change(variation.model or model, change, earlier)
            except InputError as error:
                problems += _placed(error, change.place)
    if problems:
        raise InputError(problems)


def problems_of_table(model: Model, read_again: ReadAgain) -> list[Problem]:
    """What `what-if` would refuse in the model's own cases. Each list of change sets is read once."""
    problems: list[Problem] = []
    try:
        check(model, map(Variation, model.cases.values()))
    except InputError as error:
        problems += error.problems
    places = {case.change_sets: case.place for case in model.cases.values() if case.change_sets}
    for change_sets, place in places.items():
        try:
            read_again(change_sets)
        except InputError as error:
            problems += _placed(error, place)
    return problems


def _placed(error: InputError, place: str) -> list[Problem]:
    return [Problem(problem.message, problem.place or place) for problem in error.problems]


def _check_change(model: Model, change: CaseChange, earlier: dict[str, tuple[object, CaseChange]]) -> None:
    """`earlier` has the value that each name has got so far. An event goes by the name of its probability."""
    meaning: object = state_of(change.value)
    if meaning:
        names = resolve_states(model, change.pattern)
        names = [own_value(model, name) if name in model.events else name for name in names]
    else:
        names, dimension = resolve(model, change.pattern)
        meaning = change.value
        if dimension == "state":
            meaning = state_of(changes.house_state(change.value, change.pattern))
        elif isinstance(change.value, str):
            meaning = changes.quantity(change.value, dimension, change.pattern)
    for name in names:
        first_meaning, first = earlier.setdefault(name, (meaning, change))
        if first_meaning != meaning:
            where = f" at {first.place}" if first.place != change.place else ""
            raise InputError(f"{_words(change)} contradicts {_words(first)}{where}.")


def applied(variation: Variation, base: Model, options: Options, read_again: ReadAgain | None) -> Model:
    """The model of the case. `base` is adjusted to the options already."""
    case, model = variation.case, base.copy()
    if variation.model:
        model = adjusted(variation.model, options)
    elif case.change_sets:
        try:
            if read_again is None:
                raise InputError("change sets need the files of a SAPHIRE export.")
            model = adjusted(read_again(case.change_sets), options)
        except InputError as error:
            raise InputError(_placed(error, case.place)) from None
    # Values come before states, since an event that is in a state has no value to change.
    done: set[str] = set()
    before = model.copy()
    for change in sorted(case.changes, key=lambda one: state_of(one.value) is not None):
        try:
            if change.pattern not in done:
                changes.change(model, change.pattern, change.value)
            done.add(change.pattern)
        except InputError as error:
            raise InputError(_placed(error, change.place)) from None
    model.provenance.findings += overridden_failures(before, model)
    return model
