"""The rates and probabilities that failure records supply to components, groups and parameters."""

from __future__ import annotations

from dataclasses import replace

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.sheets.cells.expression_text import spell
from openpsa_uq.formats.sheets.reading.context import Names, SheetContext
from openpsa_uq.formats.sheets.reading.values import Value
from openpsa_uq.formats.sheets.recognition.headings import RATE_PARTS
from openpsa_uq.formats.sheets.tables.parameters import followed, marked_hourly, store
from openpsa_uq.formats.sheets.tables.records.records_table import read_record_tables
from openpsa_uq.model.components import FIELDS, channel, components_of
from openpsa_uq.model.elements import FailureRecord, Parameter
from openpsa_uq.model.expressions import fitting
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import Reference
from openpsa_uq.model.expressions.units import BASE_UNITS, HOURS_PER_YEAR
from openpsa_uq.model.point_values import PointValues
from openpsa_uq.model.records import estimates
from openpsa_uq.wording import percent


class Records:
    """Reads the records into the model. One supplies the component, group or parameter of its name."""

    def __init__(self, context: SheetContext) -> None:
        self._records = context.model.records
        self._records.update(read_record_tables(context))
        self._names = Names(self._records)
        self._posteriors: dict[str, Distribution] = {}
        self._supplied: dict[str, FailureRecord] = {}  # by component
        for record in self._records.values():
            if (name := context.parameters(record.name) or "") in context.model.parameters:
                with context.reading.going_on():
                    old = context.model.parameters[name]
                    field = "frequency" if old.unit == BASE_UNITS["frequency"] else estimates.field(record)
                    value = self._posterior(record, field, name, context)
                    new = replace(old, value=value, place=record.place)
                    if field == "frequency" and estimates.CALENDAR in record.attributes:
                        new = marked_hourly(new, False)
                    store(new, context)

    def of(self, name: str, group: str) -> FailureRecord | None:
        if not self._records:
            return None
        found = self._names(name) or self._names(group)
        return self._records[found] if found else None

    def _posterior(self, record: FailureRecord, field: str, user: str, context: SheetContext) -> Distribution:
        if (field == "probability") != (record.demands is not None):
            raise InputError(
                f"the record {record.name} gives a {estimates.field(record)}, but {user} needs a {field}.",
                record.place,
            )
        if record.name not in self._posteriors:
            try:
                self._posteriors[record.name] = estimates.distribution(record)
            except InputError as error:
                raise InputError(error.problems[0].message, record.place) from None
            for finding in estimates.findings(record):
                context.model.report(finding)
        posterior, points = self._posteriors[record.name], PointValues(context.model)
        if field == "frequency":
            posterior = fitting.scaled(posterior.kind, points.arguments(posterior), HOURS_PER_YEAR)
        mean = f"{points(posterior):.4g} {BASE_UNITS[FIELDS[field]]}".strip()
        context.report_once(
            assumption("value-from-records", "failure records supply the values of", record.place),
            f"{user} ({mean}, {estimates.basis(record)})",
        )
        return posterior

    def suits(self, record: FailureRecord, name: str, field: str) -> bool:
        """A group's record of demands is not for its members that have a rate, nor the other way round."""
        return self._names(name) == record.name or (field == "probability") == (record.demands is not None)

    def supply(
        self, record: FailureRecord, name: str, field: str, stated: Value | None, context: SheetContext
    ) -> Value:
        """The components of a group share one parameter, since one body of evidence stands behind them."""
        value: Value = self._posterior(record, field, name, context)
        self._supplied[name] = record
        if self._names(name) != record.name:
            shared = f"{record.name}.{field}"
            unit = BASE_UNITS[FIELDS[field]]
            old = context.model.parameters.get(shared) or Parameter(shared, value, unit, group=record.name)
            store(replace(old, value=value, place=record.place), context)
            value = Reference(shared)
        if stated is not None and followed(stated, context.model) != followed(value, context.model):
            context.override(f"{name}.{field}", spell(stated), spell(value), record.place)
        return value

    def report_split(self, context: SheetContext) -> None:
        """A record gives the rate of all failures, but many count only those that proof tests find."""
        if not self._supplied or context.reading.problems:
            return
        channels, points = components_of(context.model, "sis"), PointValues(context.model)
        for name, record in self._supplied.items():
            if name not in channels:
                continue
            device = channel(context.model, name)
            share = points((1 - device.field("safe_fraction")) * (1 - device.field("dangerous_coverage")))
            if share == 1:
                continue
            message = "a record is taken to count all failures, so only a share of its rate is λDU"
            finding = assumption("record-of-all-failures", message, record.place)
            if name in context.component_rows and context.component_rows[name].all(*RATE_PARTS):
                message += (
                    ". If it counts only undetected dangerous ones, write its estimate under λDU and remove it. "
                    "Otherwise give a safe fraction and coverages in place of the rates of"
                )
                finding = risk("record-beside-rates", message, record.place)
            context.report_once(finding, f"{name} ({percent(share)})")

    def report_unused(self, context: SheetContext) -> None:
        model = context.model
        if self._records and (model.gates or model.cut_sets or model.sequences):
            known = sorted({*model.events, *(event.group for event in model.events.values())})
            for name, record in self._records.items():
                if name not in self._posteriors:
                    hint = context.nearest(name, known)
                    model.report(
                        risk(
                            "record-unused",
                            f"the record {name} matches no component, group or parameter.{hint}",
                            record.place,
                        )
                    )


def read_records(context: SheetContext) -> Records:
    return Records(context)
