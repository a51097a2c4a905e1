"""Numbers as people write them in cells: with footnote marks, as bounds, as odds, or as words."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from openpsa_uq.formats.grid import Cell, Percentage
from openpsa_uq.formats.sheets.cells.text import is_number, shown, squeezed
from openpsa_uq.model.expressions.units import Unit, parse_unit, split_quantity

# Biannual, bimonthly and biweekly are left out: each means twice in the period, or once in two.
_PERIODS = {
    squeezed(word): period
    for period, words in {
        "1 day": "daily täglich quotidien quotidienne",
        "1 week": "weekly wöchentlich hebdomadaire",
        "2 weeks": "fortnightly",
        "1 month": "monthly monatlich mensuel mensuelle",
        "3 months": "quarterly vierteljährlich trimestriel trimestrielle",
        "6 months": "semiannual semiannually halfyearly twiceayear halbjährlich semestriel semestrielle",
        "1 year": "annual annually yearly jährlich annuel annuelle",
        "2 years": "biennial biennially zweijährlich biennal biennale",
        "3 years": "triennial triennal triennale",
    }.items()
    for word in words.split()
}
PLAIN_NUMBER = re.compile(r"[0-9](?:\.[0-9]{1,20})?[eE][-+]?[0-9][0-9]?|0\.[0-9]{1,20}|[0-9]{1,15}")
_WITH_POINT = re.compile(r"[0-9]\.[0-9]+[eE][-+]?[0-9]+|0\.[0-9]+")
_BOUND = re.compile(r"(?i)(<=?|≤|>=?|≥|~|≈|ca\.?|approx\.?|about|env\.)\s*")
_FOOTNOTE = re.compile(
    r"(?i)\s*([*†‡]{1,3}|[(\[](?:(?:see )?(?:note|ref)\.? ?)?(?:[1-9]\d?|[a-z])[)\]]"
    r"|(?<=[\d %a-z])⁽?[¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ]⁾?)$"
)
_REWRITTEN = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"^(?:every|alle|tous les) (?=\d)", ""),
        (r"^(?:every|tous les|jedes|jeden) ", "1 "),
        (r"^(\d+)[- ](week|month|year|day)(?:ly)?$", r"\1 \2"),
        (r"^once (?:a|an|per|every|in) ", "1 per "),
        (r"^twice (?:a|per) ", "2 per "),
        (r"^1 in (?=[\d, ]+[a-z]+$)", "1 per "),
        (r"^([\d.]+) ?\((-\d\d?)\)$", r"\1e\2"),  # 1.2(-3), as older tables print 1.2E-3
    )
]


class Typed(NamedTuple):
    """`bound` is `<`, `>` or `~` where such a sign stood before the number; `footnote` is a mark after it.

    `is_plain` is whether there is nothing to tell of the way it is written.
    """

    number: float
    unit: Unit | None = None
    bound: str = ""
    footnote: str = ""
    is_plain: bool = False


def _quantity(text: str, decimal: str) -> tuple[float, Unit | None] | None:
    if re.fullmatch(r"[\w -]+", text):
        text = _PERIODS.get(squeezed(text), text)
    if odds := re.fullmatch(r"1 in ([1-9]\d{0,11}|[1-9]\d{0,2}(?:[, ]\d{3}){1,3})", text):
        return 1 / int(re.sub(r"\D", "", odds[1])), None
    if odds := re.fullmatch(r"1 ?: ?([1-9]\d{2,11})", text):  # 1:50 may be hours and minutes
        return 1 / int(odds[1]), None
    if rate := re.fullmatch(r"(?i)(?:1|once) (?:in|per|every) ([1-9]\d{0,8}) (years|yrs?|months)", text):
        return 1 / int(rate[1]), parse_unit(f"per {rate[2]}")
    for pattern, replacement in _REWRITTEN:
        text = pattern.sub(replacement, text)
    return split_quantity(text, decimal)


@lru_cache(maxsize=256)
def typed_number(text: str, decimal: str = ".") -> Typed | None:
    """None for text that is no number. `decimal` is as for `split_quantity`."""
    if PLAIN_NUMBER.fullmatch(text):  # most cells of a large table
        return Typed(float(text))
    if plain := split_quantity(text, decimal):
        return Typed(*plain)
    if len(text) > 60:
        return None
    bound = footnote = ""
    if sign := _BOUND.match(text):
        bound = {"<": "<", "≤": "<", ">": ">", "≥": ">"}.get(sign[1][0], "~")
        text = text[sign.end() :]
    if mark := _FOOTNOTE.search(text):
        footnote, text = mark[1], text[: mark.start()]
    found = _quantity(text, decimal)
    return Typed(*found, bound, footnote) if found else None


@lru_cache(maxsize=256, typed=True)
def rounding(cell: Cell) -> float:
    """The relative error that rounding may have given a stated figure, taken to have two digits or more."""
    text = repr(cell.fraction) if isinstance(cell, Percentage) else shown(cell)
    mantissa = re.search(r"[1-9][\d.,]*", text[:60])
    if not mantissa:
        return 0.0
    digits = re.sub(r"\D", "", mantissa[0])
    if mantissa[0].isdigit() and not re.search("[.,]", text):
        digits = digits.rstrip("0")  # 1200 may be 1234 rounded
    return 0.5 / int(digits.ljust(2, "0"))


def decimal_mark(cells: Iterable[Cell], delimiter: str) -> str:
    """The decimal mark that the numbers of a table show, or "" where they leave it open.

    A mark that surely groups thousands, as in 500,000 or 8,760 hours, follows it: ".," or ",.".
    """
    texts = {cell for cell in cells if isinstance(cell, str)}
    others = list(filterfalse(_WITH_POINT.fullmatch, texts))  # few, in a large table
    decimal, grouping = {"."} if len(others) < len(texts) else set(), set()
    for text in map(shown, others):
        if text.isdigit() or not is_number(text):
            continue
        if grouped := re.fullmatch(r"[1-9]\d{0,2}([.,])(\d{3}(?:\1\d{3})*)", text):
            is_months = grouped[1] == "," and int(text[:20].replace(",", "")) % 730 == 0
            if len(grouped[2]) > 3 or is_months or (grouped[2] == "000" and text[1] != grouped[1]):
                grouping.add(grouped[1])
        elif found := re.search(r"([.,])\d*(?:[eE].*|\s*%)?$", text):
            decimal.add(found[1])
            grouping |= set(text[: found.start()]) & set(".,")  # 2.200,5
    if len(decimal) > 1 or (not decimal and delimiter == ";"):
        return ""
    mark = decimal.pop() if decimal else "."
    return mark + "".join(grouping - {mark})
