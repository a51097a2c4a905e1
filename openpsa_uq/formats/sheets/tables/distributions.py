"""The distribution that a row's figures describe."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.stated import Span, report_difference
from openpsa_uq.formats.sheets.reading.values import Value, agreed, number, row_unit, unit_of, value_of
from openpsa_uq.formats.sheets.recognition.headings import (
    FIGURES,
)
from openpsa_uq.formats.sheets.tables.distribution_fits import (
    KINDS,
    Figures,
    around_mean,
    fit,
    fit_by_mean,
    is_like_median,
    quantile,
)
from openpsa_uq.model.expressions import fitting
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.units import Unit, convert, parse_unit
from openpsa_uq.model.point_values import PointValues

MEASURED = ("mean", "median", "min", "mode", "max", "percentile", "std", "scale")  # in the value's own unit
_LOOSELY = 0.1  # how near a further figure must be to the distribution that others fix


def _implied(figures: Figures) -> str:
    if "mode" in figures:
        return "triangular"
    if "max" in figures and "error_factor" not in figures:
        return "uniform"
    return "lognormal" if figures.keys() & {"error_factor", "std", "x1", "mu"} else ""


@lru_cache(maxsize=1024)
def _keys(filled: tuple[str, ...], prefix: str) -> tuple[list[str], list[str]]:
    """Of a row's keys, those of its figures, and those of the `MEASURED` ones."""
    figures = [key for key in FIGURES if prefix + key in filled and (prefix or key != "mean")]
    return [prefix + key for key in figures], [prefix + key for key in figures if key in MEASURED]


class Description:
    """What a row says of the uncertainty of one quantity. With a `prefix`, of its prior."""

    def __init__(self, row: SheetRow, context: SheetContext, name: str, prefix: str = "") -> None:
        self._row, self._context, self._name, self._prefix = row, context, name, prefix
        self._unit = row_unit(row, f"{prefix}unit")
        self.named = row.one(f"{prefix}distribution")
        figures, measured = _keys(tuple(row.entries), prefix)
        self.entries = row.all(*figures)
        self.measured = row.all(*measured)  # the entries that are in the unit of the quantity
        self.kind = ""
        # Once `value` has run: what it would give for another stated number, if that changes nothing else.
        self.with_mean: Callable[[float], Value] | None = None
        if self.named and "(" not in (text := self.named.text):
            self.kind = self.named.choice("distribution", KINDS, text.lower().removesuffix("distribution"))

    def __bool__(self) -> bool:
        return bool(self.named or self.entries)

    @property
    def needs_mean(self) -> bool:
        """Whether the row gives a spread, but nothing that could place it."""
        keys = {entry.meaning.key for entry in self.entries}
        return bool(keys) and keys <= {"error_factor", "std", "variance", "degrees_of_freedom"}

    def _rebased(self, entry: Entry, figure: float, dimension: str, unit: Unit | None) -> float:
        """μ is of the logarithm of the value in its unit; a gamma's second shape is in the inverse unit."""
        own = unit_of(entry)
        with entry.blamed():
            size = convert(1.0, own if own and own.dimension == "rate" else unit, dimension)
        if entry.meaning.key.endswith("mu"):
            return figure + math.log(size)
        if self.kind != "gamma":
            return figure
        return figure / (
            convert(1.0, parse_unit("per hour"), dimension) if own and own.dimension == "time" else size
        )

    def _levels(self) -> list[float]:
        """Of the percentiles other than the median. The outermost two come first."""
        levels = sorted({e.meaning.level for e in self._row.all(f"{self._prefix}percentile")} - {0.5})
        return [*levels[:1], *levels[:0:-1]]

    def _figures(self, dimension: str, unit: Unit | None) -> tuple[Figures, dict[str, Entry]]:
        given: dict[str, list[tuple[Entry, Value]]] = {}
        figures: Figures = {}
        for entry in self.entries:
            key = entry.column.meaning.key.removeprefix(self._prefix)
            key = "std" if (key, self.kind) == ("sigma", "normal") else key
            if key in MEASURED:
                own = unit_of(entry, self._unit, unit)
                if key == "std" and "%" in entry.text:
                    self._context.report_once(
                        assumption(
                            "percent-deviation",
                            "a deviation in percent is of 1, not of the mean",
                            entry.place,
                        ),
                        self._name,
                    )
                value = value_of(entry, dimension, own, self._context, self._name)
            else:
                own = unit_of(
                    entry
                )  # a rate's unit in the heading is that of the quantity, not of this figure
                own = None if own and own.dimension == "rate" else own
                value = value_of(entry, "number", own, self._context, self._name)
            if key == "variance":
                size = convert(1.0, unit, dimension) if entry.meaning.unit is None else 1.0
                if number(value, entry) < 0 or entry.meaning.unit:
                    raise entry.fault(
                        "a variance must be 0 or more, and takes the square of the value's unit."
                    )
                key, value = "std", math.sqrt(number(value, entry)) * size
            elif key in ("mu", "second_shape"):
                value = self._rebased(entry, number(value, entry), dimension, self._unit or unit)
            elif key == "percentile" and entry.meaning.level == 0.5:
                key = "median"
            elif key == "percentile":
                if not 0 < entry.meaning.level < 1:
                    raise entry.fault("a percentile must lie between 0 % and 100 %.")
                key = f"x{self._levels().index(entry.meaning.level) + 1}"
                figures[f"p{key[1:]}"] = entry.meaning.level
            elif key == "error_factor" and entry.meaning.level:
                figures["level"] = entry.meaning.level
            given.setdefault(key, []).append((entry, value))
        entries = {}
        for key, values in given.items():
            entries[key] = values[0][0]
            figures[key] = number(agreed(values, self._name), entries[key])
        return figures, entries

    def value(
        self, stated: Value | None, inherited: float | None, dimension: str, unit: Unit | None
    ) -> Value | None:
        """The distribution, or else the `stated` value of the row. `inherited` is the model's present mean."""
        context, name, named = self._context, self._name, self.named
        if named and not self.kind:
            called = value_of(named, dimension, self._unit or unit, context, name)
            if not isinstance(called, Distribution):
                raise named.fault(f"'{named.text[:60]}' is no distribution.")
            return self._reconciled(called, stated, named, {})
        figures, entries = self._figures(dimension, unit) if self.kind != "none" else ({}, {})
        kind = self.kind or _implied(figures)
        if kind in ("", "none"):
            if not kind and self.entries:
                raise self.entries[0].fault(f"name the distribution of {name} that this figure belongs to.")
            self.with_mean = float
            return stated
        anchor = named or self.entries[0]
        if isinstance(stated, Distribution):
            raise anchor.fault(f"{name} has a distribution in its value already.")
        if stated is not None and not isinstance(stated, float):
            return self._around(stated, kind, figures, entries, anchor)
        if stated is not None:
            figures["mean"] = figures.get("mean", stated)
        elif inherited is not None and "median" not in figures:
            figures.setdefault("mean", inherited)
        bounded = self._bounds_as_percentiles(kind, stated is not None, figures, entries)
        bounded = bounded or self._percentiles_beside_mean(figures)
        is_guessed = bounded and "mean" in figures and not self.kind and "error_factor" not in figures
        try:
            if is_guessed:
                distribution, used = around_mean(figures)
                kind = distribution.kind
            else:
                distribution, used = fit(kind, figures, dimension == "fraction")
        except InputError as error:
            raise self._placed(error.problems[0].message, figures, entries, anchor) from None
        if not self.kind and not figures.keys() & {"error_factor", "mode"}:
            message = f"no distribution is named, so it is taken to be {kind}"
            context.report_once(assumption("distribution-assumed", message, anchor.place), name)
        spare = {key: entries[key] for key in entries if key not in used}
        is_rough = is_guessed and "std" not in figures and not is_like_median(figures)
        self._compare(distribution, figures, spare, is_rough)
        if "mean" in used and not spare and entries.keys().isdisjoint(("max", "x1", "x2")):
            self.with_mean = fit_by_mean(kind, figures, dimension == "fraction")
        return distribution if "mean" in used else self._reconciled(distribution, stated, anchor, figures)

    def _percentiles_beside_mean(self, figures: Figures) -> bool:
        """Whether a heading says that the value is the mean, and it stands between a 5th and a 95th percentile."""
        if (figures.get("p1"), figures.get("p2")) != (0.05, 0.95) or "mean" not in figures:
            return False
        values = self._row.all("mean", "probability", "frequency", "rate")
        is_mean = any(e.meaning.key == "mean" or "mean" in e.column.text.lower() for e in values)
        return is_mean and figures["x1"] <= figures["mean"] <= figures["x2"]

    def _bounds_as_percentiles(
        self, kind: str, has_mean: bool, figures: Figures, entries: dict[str, Entry]
    ) -> bool:
        """Lower and Upper are the 5th and 95th percentiles, unless they are the ends of the distribution."""
        if "max" not in figures or "x1" in figures or kind in ("triangular", "log-uniform"):
            return False
        if kind == "uniform" and (self.kind or not has_mean):
            return False
        if kind == "uniform" and "std" not in figures:
            mean, high = figures["mean"], figures["max"]
            if math.isclose(mean, (figures.get("min", max(2 * mean - high, 0)) + high) / 2, rel_tol=0.01):
                return False
        if "min" not in figures and (self.kind or "error_factor" in figures):
            return False
        for bound, key, level in (("min", "1", 0.05), ("max", "2", 0.95)):
            if bound in figures:
                figures |= {f"p{key}": level, f"x{key}": figures.pop(bound)}
                entries[f"x{key}"] = entries.pop(bound)
        if has_mean and not figures.get("x1", 0) <= figures["mean"] <= figures["x2"] and "std" not in figures:
            raise entries["x2" if figures["mean"] > figures["x2"] or "x1" not in entries else "x1"].fault(
                f"the value of {self._name} lies outside its bounds. Check the units, or clear one of them."
            )
        message = "the lower and upper bounds are read as the 5th and 95th percentiles"
        self._context.report_once(
            assumption("bounds-as-percentiles", message, entries["x2"].place), self._name
        )
        return True

    def _placed(self, message: str, figures: Figures, entries: dict[str, Entry], anchor: Entry) -> InputError:
        """A fault of the fit, at the cell that it is about and with the figures as they were typed."""
        words = (("mode", "mode"), ("factor", "error_factor"), ("deviation", "std"), ("minimum", "min"))
        culprit = next((entries[k] for word, k in words if f"{word} (" in message and k in entries), anchor)
        for key, entry in entries.items():
            message = message.replace(f"({figures[key]:g})", f"({entry.text})")
        if ") is" in message:
            return culprit.fault(message.replace(") ", f") of {self._name} ", 1))
        return culprit.fault(f"for {self._name}, {message}")

    def _report_spare(self, kind: str, entry: Entry) -> None:
        message = f"'{entry.column.text}' is not used, since other figures fix the {kind} distribution"
        self._context.report_once(
            risk("cell-unused", message, entry.place), f"{self._name} ({entry.address})"
        )

    def _compare(
        self, distribution: Distribution, figures: Figures, spare: dict[str, Entry], is_rough: bool
    ) -> None:
        """Figures that the fit did not need must agree with it; only roughly, if its shape is our guess."""
        for key, entry in spare.items():
            if key == "median" or key.startswith("x"):
                own = quantile(distribution, figures.get(f"p{key[1:]}", 0.5))
            elif key == "error_factor" and (median := quantile(distribution, 0.5)):
                own = quantile(distribution, figures.get("level", fitting.LEVEL)) / median
            else:
                self._report_spare(distribution.kind, entry)
                continue
            is_rounded_to_zero = figures[key] == 0 and own < 0.01 * quantile(distribution, 0.95)
            if not is_rounded_to_zero and not Span.of(own).holds(figures[key], entry.cell, _LOOSELY):
                message = (
                    f"'{entry.column.text}' of {self._name} is {figures[key]:.3g}, but the {distribution.kind} "
                    f"distribution that is used, with the mean {PointValues(self._context.model)(distribution):.3g}, "
                    f"has {own:.3g}. Check that the stated value is the mean, not the median."
                )
                if is_rough and own / 2 <= figures[key] <= 2 * own:
                    message = (
                        "the mean is kept, so the distribution meets the bounds only within a factor of 2"
                    )
                    self._context.report_once(
                        assumption("bounds-as-percentiles", message, entry.place), self._name
                    )
                else:
                    report_difference(self._context, entry.place, message)

    def _around(
        self, mean: Value, kind: str, figures: Figures, entries: dict[str, Entry], anchor: Entry
    ) -> Distribution:
        """A distribution whose mean is a parameter or an expression."""
        assert not isinstance(mean, Distribution)
        spread = {"lognormal": "error_factor", "normal": "std"}.get(kind)
        if spread in figures:
            for key in entries.keys() - {spread}:
                self._report_spare(kind, entries[key])
            if kind == "normal":
                return Distribution(kind, (mean, figures["std"]))
            return Distribution(kind, (mean, figures["error_factor"], figures.get("level", fitting.LEVEL)))
        raise anchor.fault(
            f"the value of {self._name} is a parameter or an expression. Give the distribution in the "
            "parameter's row, or give an error factor."
        )

    def _reconciled(
        self, distribution: Distribution, stated: Value | None, anchor: Entry, figures: Figures
    ) -> Value:
        """The point value is the distribution's mean, whatever else the row states."""
        if stated is None:
            return distribution
        points = PointValues(self._context.model)
        mean, point = points(distribution), points(stated)
        if not math.isclose(mean, point, rel_tol=0.01):
            low, high = (
                distribution.family.quantile(u, *points.arguments(distribution)) for u in (1e-3, 0.999)
            )
            if not low <= point <= high and point not in (figures.get(key) for key in ("min", "mode", "max")):
                raise anchor.fault(
                    f"the value of {self._name} ({point:g}) lies outside its distribution, whose mean is "
                    f"{mean:g}. Check the units, or clear one of them."
                )
            message = "the stated value is not the mean of the row's distribution; the mean is used"
            self._context.report_once(
                risk("stated-value-differs", message, anchor.place),
                f"{self._name} ({mean:.4g} for {point:.4g})",
            )
        return distribution
