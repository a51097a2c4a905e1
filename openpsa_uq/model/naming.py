"""Names for the elements that reading and lowering add."""

from __future__ import annotations

from collections.abc import Container


def first_free(wanted: str, *taken: Container[str], separator: str = "-") -> str:
    """The wanted name or, where it is taken, the first of `NAME-2`, `NAME-3` and so on that is not."""
    name, number = wanted, 1
    while any(name in names for names in taken):
        number += 1
        name = f"{wanted}{separator}{number}"
    return name
