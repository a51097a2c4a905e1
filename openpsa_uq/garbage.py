"""Fewer passes of Python's garbage collector, while a model is read, analysed or reported."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 200_000  # between two passes; Python's own choice is 700 to 2,000


@contextmanager
def collected_rarely(new_objects: int = _NEW_OBJECTS) -> Iterator[None]:
    """A plant is a million objects that all stay alive, so each pass over them is in vain."""
    before = gc.get_threshold()
    if not 0 < before[0] < new_objects:  # the user's choice, or that of a call that is still running
        yield
        return
    gc.set_threshold(new_objects)
    try:
        yield
    finally:
        if gc.get_count()[0] > _NEW_OBJECTS and not gc.get_freeze_count():
            # Together, these two move all objects to the oldest generation without a pass over them.
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*before)
