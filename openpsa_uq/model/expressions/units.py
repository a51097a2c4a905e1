"""Numbers with units, as people type them: `12 months`, `8e-6 /h`, `5 %`, `300 FIT`."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from openpsa_uq.errors import InputError

HOURS_PER_YEAR = 8760
HIGHEST_BARE_RATE = 1e-2  # per hour; above it, a rate without a unit is surely per year, per 1E6 h or in FIT
SHORTEST_BARE_INTERVAL = 60  # hours; up to it, a test interval without a unit may be months or years

# How each dimension is held in a model. These are the `unit` labels of parameters.
BASE_UNITS = {"time": "hours", "rate": "per hour", "frequency": "per year", "fraction": "", "number": ""}


class Unit(NamedTuple):
    """`dimension` is time, rate or fraction. One of this unit is `size` hours, `size` per hour, or `size`."""

    dimension: str
    size: Fraction


_HOURS = {
    spelling: Fraction(hours)
    for hours, spellings in {
        "1/3600": "s sec secs second seconds sekunden secondes",
        "1/60": "min mins minute minutes minuten",
        "1": "h hr hrs hour hours std stunde stunden betriebsstunden heure heures",
        "24": "d day days tag tage tagen jour jours",
        "168": "wk wks week weeks woche wochen semaine semaines",
        "730": "mo mos mon mth mths month months monat monate monaten mois",
        "8760": "a y yr yrs year years annum ry rcy jahr jahre jahren an ans annee annees",
    }.items()
    for spelling in spellings.split()
}
_NAMED = {
    **dict.fromkeys(("%", "percent", "per cent", "pct", "prozent"), Unit("fraction", Fraction(1, 100))),
    **dict.fromkeys(
        (
            "fraction",
            "probability",
            "0-1",
            "per demand",
            "/demand",
            "1/demand",
            "on demand",
            "per anforderung",
            "per sollicitation",
        ),
        Unit("fraction", Fraction(1)),
    ),
    **dict.fromkeys(("‰", "per mille", "promille"), Unit("fraction", Fraction(1, 1000))),
    "ppm": Unit("fraction", Fraction(1, 10**6)),
    **dict.fromkeys(("fit", "fits"), Unit("rate", Fraction(1, 10**9))),
    "fpmh": Unit("rate", Fraction(1, 10**6)),
    "fph": Unit("rate", Fraction(1)),
    **dict.fromkeys(("pa", "p.a.", "fpy"), Unit("rate", Fraction(1, HOURS_PER_YEAR))),
}
_MULTIPLES = {"thousand": "1e3", "millionen": "1e6", "million": "1e6", "mio": "1e6", "billion": "1e9"}
_SCALE = r"(?:[x*]\s*)?((?!10e)\d*e[-+]?\d{1,2}|1[0, ]{0,14})?"
_RATE = re.compile(rf"{_SCALE}\s*(?:failures?|events?|f)?\s*(?:per|/)\s*{_SCALE}\s*([a-z]+)")
_SPAN = re.compile(rf"{_SCALE}\s*([a-z]+)(\s*\^?-1)?")
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_NUMBER = re.compile(r"([-+]?)\s*((?:\d|[.,]\d)(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)(?:\s*[ed]([-+]?\d+))?")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}


def _plain(text: str) -> str:
    """Lower case, with one spelling of spaces, minus signs and powers of ten."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(lambda found: f"^{found[0]}", text))
        text = re.sub("[×·⋅]", "x", re.sub("[−–‑]", "-", text)).replace("é", "e")
    text = " ".join(text.lower().split())
    text = text.replace("x 10 -", "x 10-")
    if "10-" in text:  # a superscript that was pasted as plain text: 1.2x10-3, or 10-6/h
        text = re.sub(r"([x*] ?10)(?=-\d)", r"\1^", text)
    if "^" in text or "**" in text:
        text = re.sub(r"(?<=\^) ?\(([-+]?\d+)\)", r"\1", text)
        text = re.sub(r"(?<=\d) ?[x*] ?10(?:\^|\*\*)", "e", text)
        text = re.sub(r"(?<![\d.,])10(?:\^|\*\*)", "1e", text)
    return text


def _scale(text: str | None) -> Fraction:
    digits = re.sub("[, ]", "", text or "1")
    return Fraction("1" + digits if digits.startswith("e") else digits)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """The unit that the text spells, such as `per 1E6 h`, `1/yr`, `h⁻¹` or `months`; else None."""
    if len(text) > 60:
        return None
    text = re.sub(r"^(in|en) |\bof operation$", "", _plain(text)).strip()
    text = re.sub(r"\b(pro|je|par)\b", "per", text)
    text = re.sub(r"^10(?=-\d\d? ?(/|per))", "1e", text)
    if named := _NAMED.get(text.replace("/ ", "/")):
        return named
    if re.match("% ?(/|per)", text) and (per_time := parse_unit(text[1:])) and per_time.dimension == "rate":
        return Unit("rate", per_time.size / 100)
    text = re.sub(r"(?<=/)m(?=h(rs?)?$)|(?<=per )m(?=h(rs?)?$)|\bmill?\b\.?", "1e6 ", text)
    for word, digits in _MULTIPLES.items():
        text = text.replace(word, digits)
    text = re.sub(r"(operating|calendar|reactor)[ -]", "", text).rstrip(".")
    rate = _RATE.fullmatch(text)
    if rate and rate[3] in ("demand", "demands") and 0 < _scale(rate[1]) <= 1 <= _scale(rate[2]):
        return Unit("fraction", _scale(rate[1]) / _scale(rate[2]))
    if rate and rate[3] in _HOURS and _scale(rate[1]) * _scale(rate[2]):
        if rate[3] == "d" or _scale(rate[1]) > 1 or _scale(rate[2]) < 1:
            return None  # see `why_no_unit`
        return Unit("rate", _scale(rate[1]) / _scale(rate[2]) / _HOURS[rate[3]])
    if (span := _SPAN.fullmatch(text)) and span[2] in _HOURS and _scale(span[1]):
        hours = _HOURS[span[2]]
        return Unit("rate", _scale(span[1]) / hours) if span[3] else Unit("time", _scale(span[1]) * hours)
    return None


def parse_scale(text: str) -> Fraction | None:
    """The factor that a heading gives as `x 1E-3`, `×10⁻⁶` or `E-6`; else None.

    A factor above 1 is none: under `rate × 10⁶`, the figures have been multiplied, or are yet to be.
    """
    found = re.fullmatch(r"[x*]? ?(?:1?e|10)(-\d\d?)", _plain(text[:30]))
    return Fraction(f"1e{found[1]}") if found else None


def why_no_unit(text: str) -> str:
    """A sentence, after a space, on what is ambiguous in a text that is nearly a unit; else nothing."""
    text = _plain(text[:60])
    if power := re.search(r"(?<![\d.])10e([-+]?\d\d?)", text):
        exponent = int(power[1])
        return (
            f" 10E{exponent} is 1E{exponent + 1}, but is often written for 1E{exponent}. Write one of these."
        )
    if power := re.search(r"(?:per|/) ?10([3-9]) ?h", text):
        return f" If 10{power[1]} is a power of ten, write 1E{power[1]}."
    if re.search(r"(per |/ ?)d$", text):
        return " It may be per day or per demand; write that out."
    if re.match(r"[x*] ?1e\+?\d|1e-?\d+ ?/ ?1e-", text) or re.search(r"(per|/) ?1?e-\d", text):
        return " The figures may have been multiplied by this factor, or be meant to be. Write per 1E6 h or the like."
    return ""


def _digits(text: str, decimal: str, exponent: bool) -> str:
    """The digits with a decimal point and no thousands marks."""
    text = re.sub("[ '’]", "", text)
    marks = [character for character in text if character in ".,"]
    if len(marks) == 1:
        if not exponent and marks[0] != decimal[:1] and _GROUPED[marks[0]].fullmatch(text):
            if marks[0] == decimal[1:]:
                return text.replace(marks[0], "")
            raise InputError(
                f"'{text}' is ambiguous: the {'point' if marks[0] == '.' else 'comma'} may mark thousands or "
                f"decimals. Write {text.replace(marks[0], '')} or {text.replace(',', '.')}0."
            )
        return text.replace(",", ".")
    if not marks:
        return text
    whole, _, decimals = text.rpartition(marks[-1]) if marks[0] != marks[-1] else (text, "", "")
    if not _GROUPED[marks[0]].fullmatch(whole) or marks[0] in decimals:
        raise InputError(f"'{text[:60]}' is not a number.")
    return f"{whole.replace(marks[0], '')}.{decimals}"


@lru_cache(maxsize=256)
def split_quantity(text: str, decimal: str = ".") -> tuple[float, Unit | None] | None:
    """The number and its unit, if it has one; None for text that is no quantity.

    Either decimal mark is read. `1,234` and `1.234` are ambiguous unless `decimal` holds their mark:
    its first character is the decimal mark, and its second, if any, the mark between thousands.
    """
    if len(text) > 400:
        return None
    plain = _plain(text)
    found = _NUMBER.match(plain)
    if not found:
        return None
    rest = plain[found.end() :].strip(" ()[]")
    unit = parse_unit(rest) if rest else None
    if rest and unit is None:
        return None
    digits = _digits(found[2], decimal, bool(found[3]))
    number = float(f"{found[1]}{digits}e{found[3] or 0}")
    if not math.isfinite(number) or (number == 0 and float(digits) != 0):
        raise InputError(f"'{text[:60]}' is beyond the range of numbers.")
    return number, unit


def convert(number: float, unit: Unit | None, dimension: str) -> float:
    """The number in the base unit of the dimension, which a number without a unit is taken to have."""
    if unit is None:
        return number
    wanted = "rate" if dimension == "frequency" else dimension
    if dimension != "number" and unit.dimension != wanted:
        raise InputError(f"the unit is that of a {unit.dimension}, but a {dimension} is needed.")
    size = unit.size * HOURS_PER_YEAR if dimension == "frequency" else unit.size
    if size == 1:
        return number
    try:
        # In decimal arithmetic, so that 2.9 per 1E6 h is the very same float as 2.9e-6.
        above, below = Decimal(repr(number)).as_integer_ratio()
        return above * size.numerator / (below * size.denominator)
    except (OverflowError, ValueError):
        raise InputError(f"{number:g} is beyond the range of numbers.") from None


def parse_quantity(text: str, dimension: str) -> float:
    """The value in hours (`time`), per hour (`rate`), per year (`frequency`) or as a `fraction`.

    The dimension `number` takes any unit, and gives hours, per hour or a fraction.
    """
    quantity = split_quantity(text)
    if quantity is None:
        example = {"time": "12 months", "rate": "8e-6 /h", "frequency": "0.1 /yr"}.get(dimension, "5 %")
        raise InputError(f"'{text[:60]}' is not a number, or a number with a unit such as '{example}'.")
    try:
        return convert(*quantity, dimension)
    except InputError as error:
        raise InputError(f"in '{text}', {error}") from None
