"""Independent tasks, on the cores of this machine or on a Dask cluster. The results are the same."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from openpsa_uq.errors import InputError

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_thread = threading.local()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stop_if_abandoned() -> None:
    """In a task, end it once nobody waits for its result, as after Ctrl-C."""
    if any(signal.is_set() for signal in getattr(_thread, "signals", ())):
        raise KeyboardInterrupt


def _in_order(submit: Callable[[Item], Any], items: Iterable[Item], ahead: int) -> Iterator[Any]:
    """Results in the order of the items. Only a few tasks are in flight, so memory stays flat."""
    waiting: deque[Any] = deque()
    for item in items:
        waiting.append(submit(item))
        if len(waiting) > ahead:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


class Workers:
    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        self.jobs = jobs or cores()
        self.scheduler = scheduler

    def map(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        """`task(shared, item)` for each item, in order. For a cluster, all three must be picklable."""
        if self.scheduler is None:
            yield from self.map_locally(lambda item: task(shared, item), items)
            return
        with self._client() as client:
            [sent] = client.scatter([[shared]], broadcast=True, hash=False)
            ahead = 2 * max(sum(client.nthreads().values()), 1)
            yield from _in_order(
                lambda item: client.submit(_call, task, sent, item, pure=False), items, ahead
            )

    def map_locally(self, task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """For tasks that share this process's memory."""
        if self.jobs == 1:
            yield from map(task, items)
            return
        with self._pool() as pool:
            yield from _in_order(lambda item: pool.submit(task, item), items, 4 * self.jobs)

    @contextmanager
    def started(self, task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Iterator[Result]]:
        """As `map_locally`, but the tasks run while the caller does other work. Leaving the block abandons them."""
        if self.jobs == 1:
            yield map(task, items)
            return
        with self._pool() as pool:
            yield pool.map(task, items)

    @contextmanager
    def _pool(self) -> Iterator[ThreadPoolExecutor]:
        abandoned = threading.Event()
        signals = (*getattr(_thread, "signals", ()), abandoned)
        pool = ThreadPoolExecutor(self.jobs, initializer=lambda: setattr(_thread, "signals", signals))
        try:
            yield pool
        finally:
            abandoned.set()
            pool.shutdown(wait=False, cancel_futures=True)

    @contextmanager
    def _client(self) -> Iterator[Any]:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError("a scheduler needs Dask: install this package with its `dask` extra.") from error
        try:
            client = Client(self.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {self.scheduler}.") from error
        with client:
            yield client


def _call(task: Callable[[Any, Any], Any], shared: list[Any], item: Any) -> Any:
    return task(shared[0], item)
