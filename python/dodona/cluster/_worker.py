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


@dataclass(frozen=True)
class Site:
    """A search as one worker has compiled it. Dask holds it between shards, and frees it when the search is over."""

    worker: _native.Worker
    arguments: tuple[str, bytes, bytes]

    def __reduce__(self) -> tuple[Any, ...]:
        return prepare, self.arguments


def prepare(version: str, pickled: bytes, setup: bytes) -> Site:
    if version != _native.VERSION:
        raise refusal("cluster", f"the driver has Dodona {version}, but the worker has {_native.VERSION}", SAME_VERSION)
    query, worker = pickle.loads(pickled), get_worker()
    memory = worker.memory_manager.memory_limit
    native = query._native if isinstance(query, Query) else query.load()
    return Site(
        _native.Worker(native, setup, worker.state.nthreads, memory // 2 if memory else None), (version, pickled, setup)
    )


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

    return site.worker.run(work, is_wanted)
