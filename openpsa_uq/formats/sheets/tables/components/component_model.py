"""Which quantity a component row gives, and which component model it means."""

from __future__ import annotations

from functools import lru_cache

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.sheets.cells.text import shown
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.values import Value, row_unit, unit_of
from openpsa_uq.formats.sheets.recognition.headings import (
    COMPONENT_DATA,
    LABELS,
    MODEL_SPELLINGS,
    RATE_PARTS,
    UNCERTAINTY,
)
from openpsa_uq.formats.sheets.tables.distributions import Description
from openpsa_uq.formats.sheets.tables.parameters import (
    followed,
    is_per_year,
)
from openpsa_uq.formats.sheets.tables.records.supplied_values import Records
from openpsa_uq.model.components import FIELDS, MODELS
from openpsa_uq.model.elements import BasicEvent
from openpsa_uq.model.expressions.expression import Operation
from openpsa_uq.model.expressions.units import parse_unit
from openpsa_uq.model.records import estimates

QUANTITIES = ("probability", "frequency", "rate")  # a component has one, which its distribution describes
_SWITCHES = ("true", "false", "wahr", "falsch", "vrai", "faux")
_SIS_ONLY = {*MODELS["sis"][1], *RATE_PARTS, "device_type"} - {"repair_time", "beta"}
# Where the fields stand among the arguments of an expression that came from another format.
_SLOTS = {
    ("exponential", 2): {"rate": 0, "mission_time": 1},
    ("tested", 2): {"rate": 0, "test_interval": 1},
    ("GLM", 4): {"rate": 1, "mission_time": 3},
    ("periodic-test", 4): {"rate": 0, "test_interval": 1, "test_offset": 2},
    ("periodic-test", 5): {"rate": 0, "test_interval": 2, "test_offset": 3},
    ("periodic-test", 11): {"rate": 0, "test_interval": 3, "test_offset": 4},
}


def fields_of(model: str) -> tuple[str, ...]:
    return (*MODELS[model][0], *MODELS[model][1])


class Shape:
    """What the keys of a row's filled cells tell. The rows of a table have few shapes between them."""

    def __init__(self, keys: tuple[str, ...]) -> None:
        def among(*wanted: str) -> tuple[str, ...]:
            return tuple(key for key in wanted if key in keys)

        self.has_data = bool(among(*COMPONENT_DATA))
        self.stating = among(*QUANTITIES, "value", "mean")
        self.other_rates = among("mtbf", *RATE_PARTS)
        self.is_described = bool(set(among(*UNCERTAINTY)) - {"mean"})
        self.options = among("approximation", "device_type", "ccf_group", "beta", "systematic_capability")
        defined = (*keys, *QUANTITIES) if "distribution" in keys else keys
        self.parameters = [key for key in defined if key in FIELDS]  # that the row may define
        self.fields = frozenset(among(*FIELDS)).difference(QUANTITIES)
        if "repair_rate" in keys:
            self.fields |= {"repair_time"}
        # The key of the one figure in which rows of a kind differ, and the keys in which they agree.
        is_plain = len(self.stating) == 1 and not (self.other_rates or among("expression", "repair_rate"))
        self.figure = self.stating[0] if is_plain else ""
        self.others = tuple(key for key in keys if key not in (self.figure, "name", "group", *LABELS))


shape_of = lru_cache(maxsize=1024)(Shape)
NEW = BasicEvent("")  # what is known of an event that the model lacks


class RowModel:
    """One row, with what the model knew of its event before. An empty cell keeps what was known."""

    def __init__(self, name: str, row: SheetRow, context: SheetContext, records: Records) -> None:
        self.name, self.row, self.context, self.records = name, row, context, records
        self.model = context.model
        self.shape = shape_of(tuple(row.entries))
        self.old = self.model.events.get(name, NEW)
        self.group = row.text("group", self.old.group)
        self.record = records.of(name, self.group)
        self.shared = context.shared.get(self.group.casefold(), "")
        if row.entries:
            self.place = row.first.place
        else:
            self.place = (self.record or self.model.parameters[self.shared]).place
        self.unit = row_unit(row)
        self.description = Description(row, context, name) if self.shape.is_described else None
        self.fields = self.shape.fields
        self.formula = None if self.old.value is None else followed(self.old.value, self.model)
        self.slots: dict[str, int] = {}
        if isinstance(self.formula, Operation) and not self.old.component:
            self.slots = _SLOTS.get((self.formula.operator, len(self.formula.arguments)), {})
        self.known = self._known() if self.formula is not None or name in context.owners else {}
        self.assumed = ""  # the model, where nothing in the row speaks for it
        self.hourly: bool | None = None  # whether the row gives its frequency per hour

    def _known(self) -> dict[str, Value]:
        known: dict[str, Value] = {}
        if isinstance(self.formula, Operation):
            known |= {field: self.formula.arguments[index] for field, index in self.slots.items()}
        if self.old.value is not None and not self.old.component:
            known["frequency" if self.old.frequency else "probability"] = self.old.value
        parameters, stem = self.model.parameters, f"{self.name}."
        return known | {
            field: parameters[stem + field].value for field in FIELDS if stem + field in parameters
        }

    def _stated(self) -> dict[str, list[Entry]]:
        """The entries that state a probability, a frequency or a rate; under "" those that do not say."""
        stated: dict[str, list[Entry]] = {}
        entries = self.row.all(*self.shape.stating)
        if len(entries) > 1:
            entries.sort(key=lambda entry: entry.meaning.form)
        for entry in entries:
            quantity, unit = entry.column.meaning.key, unit_of(entry, self.unit)
            if (
                quantity == "rate"
                and unit == parse_unit("per demand")
                and isinstance(entry.cell, str | float)
            ):
                quantity = "probability"  # a "rate" per demand
            elif quantity not in QUANTITIES:
                quantity = ""
            stated.setdefault(quantity, []).append(entry)
        return stated

    def _quantity(self, stated: dict[str, list[Entry]]) -> str:
        """Which of probability, frequency and rate a row without a model is about."""
        measured = self.description.measured if self.description else []
        has_others = measured or self.shape.other_rates or "" in stated
        if len(stated) == 1 and not (has_others or self.old.frequency):
            return next(iter(stated))
        said = set(stated) - {""}
        if self.shape.other_rates:
            said.add("rate")
        timed = self.fields - {"beta"}
        if said == {"rate", "probability"} and timed:
            said = {"rate"}  # the probability follows from it, and the two are compared
        if len(said) > 1:
            raise InputError(
                f"{self.name} has a {' and a '.join(sorted(said))}. Say in a Model column which counts."
            )
        vague = [*stated.get("", ()), *measured]
        units = [unit for entry in vague if (unit := unit_of(entry, self.unit))]
        if not said and units:
            if is_per_year(units[0]) and not timed and "rate" not in self.known:
                said = {"frequency"}
            else:
                said = {"rate" if units[0].dimension == "rate" else "probability"}
        said = said or {entry.meaning.quantity for entry in vague} - {""}
        figures = self.description.entries if self.description else []
        if not said and not self.record and (vague or not self.known) and figures:
            headed = {column.meaning.key for column in figures[0].table.having(*QUANTITIES)}
            if len(headed) == 1 and (not timed or "rate" in headed):
                said = headed
        if self.old.frequency:
            return "frequency"
        if self.shared and not (said or vague or self.record):
            return self.shared.rpartition(".")[2]
        if said:
            return said.pop()
        if self.record:
            return estimates.field(self.record)
        if vague and "rate" in self.known and not timed:
            raise vague[0].fault(
                f"this figure may be the rate of {self.name} or its probability. Give its unit, or a Model."
            )
        if timed or "rate" in self.known:
            return "rate"
        return "frequency" if "frequency" in self.known else "probability"

    def _model(self, stated: dict[str, list[Entry]]) -> str:
        """The row's model; "" to change the arguments of the event's present expression."""
        if entry := self.row.one("model"):
            ignore = f"If the column means something else, give --column 'Ignore={entry.column.text}'."
            return entry.choice("model", MODEL_SPELLINGS, advice=ignore)
        for entries in stated.values():
            for entry in entries:
                if not entry.typed and entry.shown.lower() in _SWITCHES:
                    return "house"
        if self.name in self.model.house_events and self.name not in self.model.events:
            return "house"
        if not stated and "expression" in self.row:
            return "expression"
        quantity = self._quantity(stated)
        if quantity != "rate":
            return quantity
        old = self.old.component.model if self.old.component else ""
        if (
            self.slots
            and self.fields <= self.slots.keys()
            and not self.row.all("approximation", "ccf_group", *RATE_PARTS)
        ):
            return ""
        if _SIS_ONLY & self.row.entries.keys():
            return "sis"
        if (
            old
            and "rate" in fields_of(old)
            and (self.fields <= set(fields_of(old)) or old in ("tested", "sis"))
        ):
            return old
        if "test_interval" in self.fields:
            return "tested"
        model = "repairable" if "repair_time" in self.fields else "mission"
        if "mission_time" not in self.fields:
            self.assumed = model
            report_assumed(model, self.name, self.row, self.place, self.context)
        return model


def report_assumed(model: str, name: str, row: SheetRow, place: str, context: SheetContext) -> None:
    """Among tested components, an empty test interval is more likely forgotten than meant."""
    if model == "mission":
        message = (
            "a rate with no model, test interval or repair time is taken to fail within the mission time"
        )
        context.report_once(assumption("model-assumed", message, place), name)
    for named in row.all("name"):
        table = named.table
        for column in table.having("test_interval"):
            cell = table.grid.rows[named.row][column.index : column.index + 1]
            if table.cells(column) and not any(map(shown, cell)):
                message = (
                    f"'{column.text}' is empty, though other rows have one, so the model is taken to be {model}. "
                    "Fill it in, or write - if there is no test, for"
                )
                place = table.grid.place(named.row, column.index)
                context.report_once(risk("test-interval-empty", message, place), name)
