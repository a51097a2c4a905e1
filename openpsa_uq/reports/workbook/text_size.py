"""How much room a text takes in a cell."""

from __future__ import annotations

import re
import string
import textwrap
from functools import lru_cache

_CAPITALS, _SMALL_LETTERS = string.ascii_uppercase.encode(), string.ascii_lowercase.encode()
# As in textwrap, a line may end after a hyphen that has two letters on each side.
_BREAKING_HYPHEN = re.compile(r"(?:(?<=LL)|(?<=L-L))-(?=L-?L)".replace("L", r"[^\d\W]"))


@lru_cache(maxsize=2**15)  # a name stands in many tables, and is measured for its column and its row
def text_width(text: str) -> float:
    """In Excel's unit, the width of a digit. Capitals are wider, and East Asian characters twice as wide."""
    if text.isascii():
        letters, size = text.encode(), len(text)
        capitals = size - len(letters.translate(None, _CAPITALS))
        small = size - len(letters.translate(None, _SMALL_LETTERS))
        return size + 0.25 * capitals - 0.12 * small
    wide = sum(ord(character) > 0x2E7F for character in text)
    return len(text) + wide + 0.3 * sum(map(str.isupper, text))


def fits(text: str, width: float) -> bool:
    return "\n" not in text and text_width(text) <= width


def lines(text: str, width: float) -> int:
    """How many lines the text takes in a cell of this width."""
    if fits(text, width):
        return 1
    text = text[:4000]  # more than the highest row can show
    room = max(int(width * len(text) / text_width(text)), 1)
    return sum(wrapped_lines(part, room) for part in text.split("\n"))


def wrapped_lines(text: str, room: int) -> int:
    """The number of lines that `textwrap.wrap` gives. For plain words, only the ends of lines are looked at."""
    words = text.split()
    if not words or " ".join(words) != text or "--" in text or max(map(len, words)) > room:
        return len(textwrap.wrap(text, room)) or 1
    count, start = 1, 0
    while len(text) - start > room:
        space = text.rfind(" ", start, start + room + 1)
        word = max(space + 1, start)  # the one that does not fit
        hyphen = text.rfind("-", word, start + room)
        while hyphen >= 0 and not _BREAKING_HYPHEN.match(text, hyphen):
            hyphen = text.rfind("-", word, hyphen)
        count, start = count + 1, max(space, hyphen) + 1
    return count
