"""The tasks that run on Dask's workers. `prepare` keeps its name and arguments in every version."""

from __future__ import annotations

import pickle
from dataclasses import dataclass
from typing import Any

from distributed import get_worker
from distributed.core import Status

from dodona import _native
from dodona._errors import refusal
from dodona._functions import Functions
from dodona._program import Query

SAME_VERSION = "install the same build of Dodona for the driver, the scheduler and every worker"


class Site:
    """A search on one worker. Dask holds it between shards, and frees it when the search is over.

    Dask may also spill it to disk or copy it, and then unpickles it on its event loop, outside any task. So unpickling
    does no work, and the next shard compiles the search again.
    """

    def __init__(self, version: str, pickled: bytes, setup: bytes) -> None:
        self._arguments = version, pickled, setup
        self._compiled: _native.Worker | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Site, self._arguments

    def compiled(self) -> _native.Worker:
        """It must be called within a task."""
        if self._compiled is None:
            self._compiled = _compile(*self._arguments)
        return self._compiled


def prepare(version: str, pickled: bytes, setup: bytes) -> Site:
    site = Site(version, pickled, setup)
    site.compiled()
    return site


def _compile(version: str, pickled: bytes, setup: bytes) -> _native.Worker:
    if version != _native.VERSION:
        raise refusal("cluster", f"the driver has Dodona {version}, but the worker has {_native.VERSION}", SAME_VERSION)
    query, worker = pickle.loads(pickled), get_worker()
    memory = worker.memory_manager.memory_limit
    native = query._native if isinstance(query, Query) else query.load()
    return _native.Worker(native, setup, worker.state.nthreads, memory // 2 if memory else None)


@dataclass(frozen=True)
class Source:
    """The query of the command: its program's texts, and its own text or its place in the program."""

    program: bytes
    query: str | int

    def load(self) -> _native.Query:
        program = _native.Program.from_bytes(self.program, Functions(None))
        return program.query(self.query, []) if isinstance(self.query, str) else program.queries()[self.query]


def shard(site: Site, work: bytes) -> bytes | None:
    """The result of a shard, or `None` if it stopped because nobody waits for that."""
    worker = get_worker()
    key = worker.get_current_task()

    def is_wanted() -> bool:
        # Dask cannot interrupt a task, and a shard in an endless branch would never end.
        task = worker.state.tasks.get(key)
        return task is not None and task.state != "cancelled" and worker.status not in (Status.closing, Status.closed)

    return site.compiled().run(work, is_wanted)
