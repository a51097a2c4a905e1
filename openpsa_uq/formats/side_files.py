"""Files that lie beside a model and are no part of it: our own reports, and documentation."""

from __future__ import annotations

import re
from pathlib import PureWindowsPath

from openpsa_uq.errors import InputError
from openpsa_uq.formats.sources import Source, open_archive, unpack

_HEAD = 20_000
_PROPERTIES = "docProps/custom.xml"
_WORKBOOK_MARK = re.compile(rb'name="openpsa-uq"[^>]{0,200}>\s*<[^>]{0,200}>results<')
_TEXT_MARK = re.compile(
    rb"""(?x) \s*\{\s*"format"\s*:\s*"openpsa-uq\ results"                                       # JSON
    | \s*(?:<\?[^>]*>\s*)?<report\b.{0,2000}<software\b[^>]{0,200}name="openpsa-uq"               # XML
    | \s*(?i:<!doctype\ html|<html).{0,2000}<meta\ name="generator"\ content="openpsa-uq          # HTML
    | [^\r\n]*openpsa-uq\ results\ \d{1,9}[",;\t\ ]{0,200}(?:[\r\n]|\Z)                           # CSV
    """,
    re.DOTALL,
)
_DOCUMENTATION = re.compile(
    r"(?i)(?:read[ _-]?me|licen[cs]e|copying|copyright|notice|authors|change(?:s|log)|citation)"
    r"(?:[_-][\w.-]{0,40})?(?:\.(?:txt|md|rst|cff|html?|pdf|docx?|rtf))?"
)
_LICENCE = re.compile(r"(?i)(?:licen[cs]e|copying)(?:\.txt)?")


def is_licence(name: str) -> bool:
    return bool(_LICENCE.fullmatch(PureWindowsPath(name).name))


def is_documentation(name: str) -> bool:
    return bool(_DOCUMENTATION.fullmatch(PureWindowsPath(name).name))


def is_report(source: Source) -> bool:
    """Whether these are our own results, whose tables would pass for a model's."""
    if not source.data.startswith(b"PK\x03\x04"):
        # Without zero bytes and marks, what PowerShell's `>` wrote as UTF-16 is recognised too.
        return bool(_TEXT_MARK.match(source.data[:_HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")))
    try:
        with open_archive(source) as archive:
            marked = _PROPERTIES in archive.namelist()
            return marked and bool(_WORKBOOK_MARK.search(unpack(archive, _PROPERTIES)[:_HEAD]))
    except InputError:  # the workbook's reader tells of the damage
        return False
