"""What a column's heading means: its key, its unit and, for a percentile, its level."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from openpsa_uq.formats.sheets.cells.text import GREEK, squeezed
from openpsa_uq.formats.sheets.recognition.spellings import COMPLEMENTS, INVERSES, SPELLINGS
from openpsa_uq.model.components import FIELDS, MODELS
from openpsa_uq.model.expressions.units import Unit, parse_scale, parse_unit

# An `expression` is no component: its value is its Expression cell, or else its probability.
MODEL_SPELLINGS = {model: model for model in (*MODELS, "expression", "house")} | {
    **dict.fromkeys(("fixed", "constant", "demand", "ondemand", "prob"), "probability"),
    **dict.fromkeys(("initiator", "initiatingevent"), "frequency"),
    **dict.fromkeys(("exponential", "nonrepairable", "missiontime"), "mission"),
    **dict.fromkeys(("periodictest", "periodicallytested", "dormant", "standby"), "tested"),
    **dict.fromkeys(("markov", "monitored", "reparierbar", "reparable"), "repairable"),
    **dict.fromkeys(("getestet", "gepruft", "teste"), "tested"),
    **dict.fromkeys(("wahrscheinlichkeit", "probabilite"), "probability"),
    **dict.fromkeys(("haufigkeit", "frequence"), "frequency"),
    "houseevent": "house",
    "frequencyexpression": "frequency expression",
}
# What a distribution may be given by. In a records table, each may follow the word Prior.
FIGURES = (
    *("mean", "median", "error_factor", "std", "variance", "min", "mode", "max", "percentile"),
    *("shape", "second_shape", "scale", "mu", "sigma", "degrees_of_freedom"),
)
RATE_PARTS = ("rate_du", "rate_dd", "rate_su", "rate_sd", "rate_d", "rate_s")
UNCERTAINTY = ("distribution", *FIGURES)
EXTENTS = ("exposure", "unit_exposure", "time", "demands", "unit_demands")
COMPONENT_DATA = (
    *FIELDS,
    *RATE_PARTS,
    *UNCERTAINTY,
    *("value", "mtbf", "repair_rate", "model", "expression", "ccf_group", "correlation", "device_type"),
    *("approximation", "systematic_capability"),
)
LISTS = ("inputs", "input", "events", "cut_set", "event")  # columns that hold names
LABELS = ("description", "attributes")
_SELF_MEASURED = {  # headings that are their own unit
    **dict.fromkeys(("fit", "fits"), ("rate", "fit")),
    "fpmh": ("rate", "fpmh"),
    **dict.fromkeys(("annualfailurerate", "yearlyfailurerate", "afr"), ("rate", "per year")),
    **dict.fromkeys(("annualfrequency", "eventsperyear"), ("frequency", "per year")),
    "hourlyfailurerate": ("rate", "per hour"),
    "testsperyear": ("test_interval", "per year"),
    **dict.fromkeys(("hours", "operatinghours", "servicehours", "runninghours", "runhours"), ("time", "h")),
    **dict.fromkeys(("hoursinservice", "betriebsstunden", "heuresdefonctionnement"), ("time", "h")),
    **dict.fromkeys(("totalhours", "unithours", "componenthours", "totaloperatinghours"), ("exposure", "h")),
    "hoursperunit": ("unit_exposure", "h"),
}
# Headings whose unit tells their meaning, by the words and the unit's dimension: `Proof test (months)`, `CCF (%)`.
_BY_UNIT = {
    **{(words, "time"): "test interval" for words in ("prooftest", "inspection", "wiederholungsprufung")},
    ("repair", "time"): "repair time",
    ("failures", "rate"): "rate",
    ("ausfalle", "rate"): "rate",
    ("defaillances", "rate"): "rate",
    ("safe", "fraction"): "safe fraction",
    ("dangerous", "fraction"): "dangerous fraction",
    ("ccf", "fraction"): "beta",
    ("commoncause", "fraction"): "beta",
}
_NUMBERED_INPUT = re.compile(r"(input|child|in|eingang|entree)\d+|input[a-h]")
_NUMBERED_EVENT = re.compile(r"(event|basicevent|ereignis|evenement)\d+")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_WITHOUT_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
# What may stand in brackets after a heading and says nothing about its figures.
_IDLE_REMARK = re.compile(
    r"optional|required|input|assumed|typical|generic|vendor|avg|average|mean|dimensionless|unitless|moon|andor"
    r"|1oo1"
    r"|(comma|space)separated|(see)?notes?\d*|[1-9]?"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LOOSE_SCALE = re.compile(r" ([x×*] ?(?:1?[eE]|10\^?)[-⁻][\d⁰¹²³⁴⁵⁶⁷⁸⁹]+)(?=$| [(\[])")  # PFD x 1E-3
_QUANTITIES = ("failurerate", "rate", "lambda", "probability", "prob", "frequency", "pfd", "unavailability")
_QUANTITY = f"(?:{'|'.join(_QUANTITIES)})"
_PERCENTILE = re.compile(
    r"(?:lower|upper|percentile|quantile)?[pq]?(\d\d?(?:\.\d+)?)"
    r"(?:st|nd|rd|th)?%?(?:percentile|quantile|ile|pct)?"
)
# With which a numbered input or event, a percentile or a prior can start.
_PATTERN_WORDS = (
    "input",
    "child",
    "eingang",
    "entree",
    "event",
    "basicevent",
    "ereignis",
    "evenement",
    "lower",
    "upper",
    "percentile",
    "quantile",
    "prior",
)
BY_UNIT = 99  # the rank of a heading whose meaning only its unit tells
CONTINUED = " (continued)"  # follows the heading of a column that holds the rest of an overlong cell
RESULT = "Result: "  # starts the heading of a column that write-back added


class Heading(NamedTuple):
    """`key` is "" for an unknown heading. `remark` is a part of it that was not understood."""

    key: str = ""
    unit: Unit | None = None
    unit_text: str = ""
    level: float = 0.0
    rank: int = 0
    remark: str = ""
    quantity: str = ""  # what a heading such as `Rate min` says that its figure describes
    form: str = ""  # `inverse` or `complement`, for a heading such as RRF or Availability


def title(key: str) -> str:
    if key not in SPELLINGS:
        return "Prior" if key == "prior_distribution" else f"Prior {title(key[6:]).lower()}"
    return SPELLINGS[key].split(";")[0]


def _index(spellings: Mapping[str, str], form: str = "") -> dict[str, Heading]:
    return {
        squeezed(typed): Heading(key, rank=rank, form=form)
        for key, listed in spellings.items()
        for rank, spelling in reversed(list(enumerate([*listed.split(";"), key])))
        for typed in (spelling, spelling.translate(_WITHOUT_UMLAUTS))
        if key != "percentile"
    }


_SHARED = _index(SPELLINGS)
_DERIVED = _index(INVERSES, "inverse") | _index(COMPLEMENTS, "complement")


class Vocabulary:
    """The headings of some tables of spellings. Where two tables have one spelling, the later wins."""

    def __init__(self, *spellings: Mapping[str, str]) -> None:
        self._known = dict(_DERIVED)
        for table in spellings:
            self._known |= _SHARED if table is SPELLINGS else _index(table)
        self.titles = [listed.split(";")[0] for table in spellings for listed in table.values()]
        self.heading = lru_cache(maxsize=4096)(self._heading)

    @cached_property
    def _starts(self) -> set[str]:
        """The first three letters of all that `_words` and `_by_unit` know. A quantity may follow a short word."""
        words = [*self._known, *_SELF_MEASURED, *(word for word, _ in _BY_UNIT), *_PATTERN_WORDS]
        words += [word + quantity for word in words if len(word) < 3 for quantity in _QUANTITIES]
        return {word[:3] for word in words}

    def may_know(self, text: str) -> bool:
        """A quick test, as each row of a list of one column could be a heading."""
        start = text[:3].lower()
        return not (len(start) == 3 and start.isascii() and start.isalpha()) or start in self._starts

    def _words(self, text: str) -> Heading | None:
        """The meaning of a heading without a unit."""
        word = squeezed(text)
        if word in self._known:
            return self._known[word]
        if word in _SELF_MEASURED:
            key, unit = _SELF_MEASURED[word]
            return Heading(key, parse_unit(unit), unit)
        if prior := re.match(r"\W*prior", text, re.IGNORECASE):
            rest = self._words(text[prior.end() :] if word != "prior" else "distribution")
            if rest and rest.key == "beta":
                rest = Heading("second_shape")
            known = rest and rest.key in (*FIGURES, "distribution")
            return rest._replace(key=f"prior_{rest.key}") if rest and known else None
        if _NUMBERED_INPUT.fullmatch(word):
            return Heading("inputs")
        if _NUMBERED_EVENT.fullmatch(word):
            return Heading("events")
        spaceless = re.sub(r"[\s_,()\[\]-]", "", text.casefold().translate(GREEK))
        named = re.fullmatch(f"({_QUANTITY})(.+)|(.+?)({_QUANTITY})", spaceless)
        figure = (named[2] or named[3]) if named else spaceless
        quantity = self._known[named[1] or named[4]].key if named else ""
        if (level := _PERCENTILE.fullmatch(figure)) and not re.fullmatch(
            r"[\d.]+|[pq]\d", figure.replace("p5", "p05")
        ):
            return Heading("percentile", level=float(level[1]) / 100, quantity=quantity)
        found = self._known.get(squeezed(figure))
        if named and found and found.key == "mean":
            return Heading(quantity)
        return found._replace(quantity=quantity) if named and found and found.key in FIGURES else None

    def _before_unit(self, text: str) -> Heading | None:
        """The meaning of a heading that ends in a unit without brackets."""
        for split in re.finditer(r"[\s_,]+|(?=/)", text):
            tail = text[split.end() :].replace("_", " ")
            words, unit = text[: split.start()], parse_unit(tail)
            if unit and (found := _by_unit(words, [tail]) or self._words(words)):
                return found._replace(unit=unit, unit_text=tail)
        return None

    def _qualified(self, bare: str, remarks: list[str]) -> Heading | None:
        """The meaning of a heading whose remarks in brackets are no part of a known spelling."""
        found = self._words(bare) or self._before_unit(bare)
        if found is None:
            return None
        unread = []
        for remark in remarks:
            same = self._words(remark)
            if found.key.endswith("error_factor") and same and same.level:
                found = found._replace(level=same.level)
            elif same and (same.key, same.form) == (found.key, found.form):
                continue
            elif same and same.key in RATE_PARTS and found.key == "rate":  # Failure rate (λDU)
                found = found._replace(key=same.key)
            elif remark in ("M", "m") and found.key.endswith("interval"):  # no interval is in minutes
                found = found._replace(unit=parse_unit("months"), unit_text="months")
            elif not _IDLE_REMARK.fullmatch(squeezed(remark)):
                unread.append(remark)
        return found._replace(remark=", ".join(unread))

    def _heading(self, text: str) -> Heading:
        """Reads `Failure rate (per 1E6 h)`, `TI [months]`, `λ, FIT`, `beta_%`, `Input 3` or `P95`."""
        text = " ".join(text.translate(_FULL_WIDTH).split()).removesuffix(CONTINUED).rstrip(":* ")
        if not 0 < len(text) < 100 or text.startswith(RESULT):
            return Heading()
        text = _LOOSE_SCALE.sub(r" (\1)", text)
        measures, remarks = [], []
        for inner in map(str.strip, _BRACKETS.findall(text)):
            if parse_unit(inner) or parse_scale(inner):
                measures.append(inner)
            else:
                remarks.append(inner)
        bare = _BRACKETS.sub(" ", text).strip()
        worded = _BRACKETS.sub(lambda found: " " if found[1].strip() in measures else found[0], text).strip()
        signs = [sign for sign in "%‰" if sign in bare]
        found = _by_unit(worded, measures + signs) or self._words(worded) or self._qualified(bare, remarks)
        if found is None:
            return Heading()
        if found.key != "percentile":
            measures += [sign for sign in signs if sign != found.unit_text]
        return _measured(found, measures)


def _by_unit(words: str, measures: list[str]) -> Heading | None:
    for text in measures:
        unit = parse_unit(text)
        if unit and (meant := _BY_UNIT.get((squeezed(words), unit.dimension))):
            return (_SHARED.get(squeezed(meant)) or _DERIVED[squeezed(meant)])._replace(rank=BY_UNIT)
    return None


def _measured(found: Heading, measures: list[str]) -> Heading:
    """Adds the units and scales of a heading. A unit that contradicts an earlier one is a remark."""
    for text in measures:
        if (unit := parse_unit(text)) and found.unit in (None, unit):
            found = found._replace(unit=unit, unit_text=text)
        elif unit and found.unit and unit.dimension == "fraction" and found.unit.dimension == "rate":
            found = found._replace(
                unit=Unit("rate", found.unit.size * unit.size), unit_text=f"{text} {found.unit_text}"
            )
        elif unit and found.key in ("time", "exposure", "unit_exposure"):  # Operating hours (1E6 h)
            found = found._replace(unit=unit, unit_text=text)
        elif unit:
            return found._replace(unit=None, unit_text="", remark=f"{found.unit_text}, {text}")
    for text in measures:
        if scale := parse_scale(text):
            unit = found.unit or Unit("fraction", Fraction(1))
            scaled = Unit(unit.dimension, unit.size * scale)
            found = found._replace(unit=scaled, unit_text=f"{text} {found.unit_text}".strip())
    return found


heading = Vocabulary(SPELLINGS).heading  # by the spellings that all kinds of table share
