"""What a heading means in any kind of table, and what the user says that it means."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

from openpsa_uq.errors import InputError, suggestion
from openpsa_uq.formats.sheets.recognition.headings import (
    Heading,
    Vocabulary,
)
from openpsa_uq.formats.sheets.recognition.kind import Kind
from openpsa_uq.formats.sheets.recognition.spellings import SPELLINGS
from openpsa_uq.formats.sheets.recognition.table import Column
from openpsa_uq.model.expressions.units import parse_unit


@cache
def _vocabulary_of(kinds: tuple[Kind, ...]) -> Vocabulary:
    return Vocabulary(*(kind.spellings for kind in kinds), SPELLINGS)


class Mappings:
    """The user's `--column 'Name=TC'`: what a heading means, then the heading as the sheet has it."""

    def __init__(self, given: Iterable[str], kinds: Sequence[Kind]) -> None:
        self.kinds = kinds
        vocabulary = _vocabulary_of(tuple(kinds))
        self._vocabulary = vocabulary
        self._patterns = [kind.patterned for kind in self.kinds if kind.patterned]
        heading = self.heading
        self._meanings: dict[str, str] = {}
        self.unused: dict[str, str] = {}
        for mapping in given:
            ours, _, theirs = mapping.partition("=")
            meaning = heading(ours)
            if not theirs.strip():
                raise InputError(f"--column '{mapping}' must read MEANING=HEADING, such as 'Name=Tag no'.")
            if not meaning.key or meaning.remark:
                hint = suggestion(ours, vocabulary.titles)
                hint = f" Write '{theirs}={ours}'." if heading(theirs).key else hint
                raise InputError(f"in --column '{mapping}', '{ours}' is no known column or unit.{hint}")
            self._meanings[self._key(theirs)] = ours
            self.unused[self._key(theirs)] = mapping

    def heading(self, text: str) -> Heading:
        """What the heading means in any kind of table."""
        shared = self._vocabulary.heading(text)
        if shared.key or not text:
            return shared
        return next((found for pattern in self._patterns if (found := pattern(text))), shared)

    def may_head(self, text: str) -> bool:
        """A quick test: every row of headings has one that is listed or mapped."""
        return (
            bool(text)
            and not text[0].isdigit()
            and bool(
                self._meanings or (self._vocabulary.may_know(text) and self._vocabulary.heading(text).key)
            )
        )

    @staticmethod
    def _key(text: str) -> str:
        return " ".join(text.casefold().split())

    def column(self, index: int, text: str) -> Column:
        if not self._meanings:
            return Column(index, text, self.heading(text))
        bracketed = re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]", text[:200])
        for key in (self._key(text), self._key(bracketed[1]) if bracketed else ""):
            if ours := self._meanings.get(key):
                meaning = self.heading(ours)
                self.unused.pop(key, None)
                unit = (
                    bracketed[2] if bracketed and parse_unit(bracketed[2]) else self.heading(text).unit_text
                )
                if unit and not meaning.unit:
                    meaning = meaning._replace(unit=parse_unit(unit), unit_text=unit)
                return Column(index, text, meaning, mapped=ours)
        return Column(index, text, self.heading(text))
