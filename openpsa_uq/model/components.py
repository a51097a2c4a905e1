"""Component models: how a row of failure data becomes an event's expression."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from openpsa_uq.errors import InputError
from openpsa_uq.model.channel import Channel, Share
from openpsa_uq.model.elements import Component
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression, Reference, operation
from openpsa_uq.model.model import Model

# A component's parameters are `NAME.<field>`. Each field has a dimension: a rate per hour, a time in hours,
# a fraction in [0, 1], or a frequency per year.
FIELDS = {
    "probability": "fraction",
    "frequency": "frequency",
    "rate": "rate",
    "mission_time": "time",
    "test_interval": "time",
    "repair_time": "time",  # MTTR
    "safe_fraction": "fraction",
    "safe_coverage": "fraction",  # diagnostic coverage of safe failures
    "dangerous_coverage": "fraction",  # diagnostic coverage of dangerous failures
    "proof_test_coverage": "fraction",
    "replacement_interval": "time",
    "test_offset": "time",  # time of the first proof test, to stagger tests
    "test_repair_time": "time",  # MRT: repair of what a proof test reveals
    "partial_test_interval": "time",
    "partial_test_coverage": "fraction",
    "beta": "fraction",
    "beta_detected": "fraction",
}

# The fields that each model needs, and those that it can use as well.
MODELS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "probability": (("probability",), ("beta",)),
    "frequency": (("frequency",), ()),
    "mission": (("rate",), ("mission_time", "beta")),
    "tested": (("rate", "test_interval"), ("beta",)),
    "repairable": (("rate", "repair_time"), ("mission_time", "beta")),
    "sis": (("rate", "test_interval"), tuple(list(FIELDS)[5:])),
}


def component_value(name: str, component: Component, given: Collection[str]) -> Expression:
    """The expression of the event `name`, over the parameters `name.<field>` of the `given` fields."""
    if component.model in FIELDS and component.model in given:  # a plain probability or frequency
        return Reference(f"{name}.{component.model}")
    missing = [field for field in MODELS[component.model][0] if field not in given]
    if missing:
        wanted = " and a ".join(field.replace("_", " ") for field in missing)
        raise InputError(f"{name} has the model {component.model}, which needs a {wanted}.")

    def field(key: str) -> Reference:
        return Reference(f"{name}.{key}")

    rate = field("rate")
    time = field("mission_time") if "mission_time" in given else MISSION_TIME
    match component.model, component.linear:
        case "mission", True:
            return rate * time
        case "mission", False:
            return operation("exponential", rate, time)
        case "sis", _:
            return Channel(name, given).unavailability(component.linear)
        case "tested", True:
            return rate * field("test_interval") / 2
        case "tested", False:
            return operation("tested", rate, field("test_interval"))
        case "repairable", True:
            return rate * field("repair_time")
    return operation("GLM", 0.0, rate, 1 / field("repair_time"), time)


def given_fields(model: Model, name: str) -> list[str]:
    return [key for key in FIELDS if f"{name}.{key}" in model.parameters]


def channel(model: Model, name: str, share: Share = "whole", *, safe: bool = False) -> Channel:
    return Channel(name, given_fields(model, name), share, safe)


def components_of(model: Model, *kinds: str) -> dict[str, Component]:
    """The events that follow one of these component models; all components when none is named."""
    return {
        event.name: event.component
        for event in model.events.values()
        if event.component and (not kinds or event.component.model in kinds)
    }


def common_cause_groups(model: Model) -> dict[str, list[str]]:
    """The members of each group of components, by the name of the event that fails them all."""
    groups: dict[str, list[str]] = defaultdict(list)
    for name, component in components_of(model).items():
        if component.ccf_group:
            groups[f"{component.ccf_group}.CCF"].append(name)
    return dict(groups)
