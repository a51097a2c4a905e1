"""A quicker `__init__` for the frozen dataclasses of which a large model has a million."""

from __future__ import annotations

from dataclasses import fields
from functools import update_wrapper
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type[Any])


def quickly_built(cls: _Class) -> _Class:
    """For a class with slots, and with neither a default factory nor `__post_init__`.

    The `__init__` that dataclasses write sets each field by name through `object.__setattr__`. This one is
    written the same way, but goes straight to the slots, which takes half the time.
    """
    positional = [field.name for field in fields(cls) if not field.kw_only]
    keywords = [field.name for field in fields(cls) if field.kw_only]
    signature = ", ".join(["self", *positional, *(["*", *keywords] if keywords else [])])
    body = "; ".join(f"set_{name}(self, {name})" for name in (*positional, *keywords))
    scope = {f"set_{name}": getattr(cls, name).__set__ for name in (*positional, *keywords)}
    exec(f"def __init__({signature}): {body}", scope)
    quick, plain = scope["__init__"], cls.__init__
    quick.__defaults__, quick.__kwdefaults__ = plain.__defaults__, plain.__kwdefaults__
    cls.__init__ = update_wrapper(quick, plain)
    return cls
