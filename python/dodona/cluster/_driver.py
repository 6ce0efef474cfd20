"""Carries a search's shards to Dask's workers, and their results back. What to run next is the native driver's to say.

A shard uses all of its worker's threads, so each is pinned to a worker that has no other. When a worker goes, its shard
is put back. All of this runs on the client's event loop.
"""

from __future__ import annotations

import asyncio
import concurrent.futures
import threading
import uuid
from collections.abc import Callable
from typing import Any

import cloudpickle
from distributed import Client, Future, KilledWorker

from dodona import _native
from dodona._errors import Diagnostic, Error, refusal
from dodona.cluster import _worker

# Seconds between looks at the search, whose reader may have made room or left, and at the workers and the client.
TICK = 0.1
CENSUS = 0.5
CLOSED = ("closing", "closed")
DISCONNECTED = "the client has lost its scheduler, or was closed"
RESUME = "with a checkpoint, the search goes on where it stopped"
MISSING = f"{_worker.SAME_VERSION}, with the modules that host functions come from"

Report = Callable[[list[Diagnostic]], None]


def check_client(client: object) -> None:
    if not isinstance(client, Client):
        raise TypeError(f"the first argument is a distributed.Client, not {type(client).__name__}")
    if client.asynchronous:
        raise TypeError("a search would block the client's event loop; call it through asyncio.to_thread")


def pack(query: object) -> bytes:
    try:
        return bytes(cloudpickle.dumps(query))
    except Exception as error:
        hint = "its host functions, and all that they refer to, must pickle"
        raise refusal("cluster", f"the program cannot be sent to the workers: {error}", hint) from error


class Link:
    """Runs searches on a client's workers, one after another."""

    def __init__(self, client: Client, report: Report) -> None:
        self._client, self._report = client, report
        self._watcher: threading.Thread | None = None

    def drive(self, query: bytes, driver: _native.Driver) -> None:
        """Starts to feed the workers, until the search is over."""
        client = self._client

        def watch() -> None:
            # A client that closes stops its loop, and whatever runs there.
            while concurrent.futures.wait([feeding], CENSUS).not_done and client.status not in CLOSED:
                pass
            driver.fail(DISCONNECTED, RESUME)

        if client.status in CLOSED:
            driver.fail("the client is closed", "keep it open until the search is over")
            return
        feeder = Feeder(client, query, self._report, driver)
        feeding = asyncio.run_coroutine_threadsafe(feeder.run(), client.loop.asyncio_loop)
        self._watcher = threading.Thread(target=watch, name="dodona-driver", daemon=True)
        self._watcher.start()

    def settle(self) -> None:
        """After a search, waits until its tasks have been let go. Dask complains if the client closes before."""
        if self._watcher and self._watcher is not threading.current_thread() and not self._client.asynchronous:
            self._watcher.join(CENSUS)


class Feeder:
    """Keeps each worker busy with a shard of one search."""

    def __init__(self, client: Client, query: bytes, report: Report, driver: _native.Driver) -> None:
        self._client, self._report, self._driver = client, report, driver
        # A task, unlike scattered data, is made again if its worker dies; and it asks an adaptive cluster for one.
        self._query = self._submit(bytes, query, key="dodona-query")
        # By address: the compiled search on each worker that has had a shard, and those that have none now.
        self._sites: dict[str, Future[Any]] = {}
        self._idle: dict[str, None] = {}
        self._running: dict[int, tuple[str, asyncio.Task[None]]] = {}
        self._is_over = asyncio.Event()

    async def run(self) -> None:
        census = asyncio.create_task(self._follow_workers())
        ending = asyncio.create_task(self._is_over.wait())
        try:
            while not self._is_over.is_set():
                await asyncio.wait([census, ending], timeout=TICK, return_when=asyncio.FIRST_COMPLETED)
                if census.done():
                    census.result()
                self._dispatch()
        except Exception as error:
            self._fail("the scheduler does not answer", error)
        finally:
            tasks = [census, ending, *(task for _, task in self._running.values())]
            for task in tasks:
                task.cancel()
            for future in (self._query, *self._sites.values()):
                future.release()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _follow_workers(self) -> None:
        while True:
            present = await self._client.scheduler.ncores_running()
            for number, (address, task) in list(self._running.items()):
                if address not in present:
                    del self._running[number]
                    task.cancel()
                    self._driver.put_back(number)
            for address in self._sites.keys() - present.keys():
                self._sites.pop(address).release()
            busy = {address for address, _ in self._running.values()}
            self._idle = {address: None for address in present if address not in busy}
            self._dispatch()
            await asyncio.sleep(CENSUS)

    def _dispatch(self) -> None:
        while order := self._driver.next(len(self._idle) + len(self._running)):
            number, work = order
            if work is None:
                address, task = self._running.pop(number)
                task.cancel()
                self._idle[address] = None
            else:
                address, _ = self._idle.popitem()
                self._running[number] = address, asyncio.create_task(self._run_shard(number, work, address))
        if self._driver.is_over():
            self._is_over.set()

    async def _run_shard(self, number: int, work: bytes, address: str) -> None:
        try:
            result = await self._result(work, address)
            del self._running[number]
            if result is None:
                # The next census says whether the worker is still there.
                self._driver.put_back(number)
            else:
                self._driver.complete(number, result)
                self._idle[address] = None
                self._report(self._driver.warnings())
            self._dispatch()
        except Exception as error:
            self._fail(f"the search cannot go on with the worker {address}", error)

    async def _result(self, work: bytes, address: str) -> bytes | None:
        if address not in self._sites:
            arguments = _native.VERSION, self._query, self._driver.setup()
            self._sites[address] = self._submit(_worker.prepare, *arguments, key="dodona-prepare", workers=[address])
        future = self._submit(_worker.shard, self._sites[address], work, key="dodona-shard", workers=[address])
        try:
            result: bytes | None = await future
        except KilledWorker:
            self._sites.pop(address, None)
            return None
        finally:
            future.release()
        return result

    def _submit(self, function: Callable[..., object], *arguments: object, key: str, **where: Any) -> Future[Any]:
        return self._client.submit(function, *arguments, key=f"{key}-{uuid.uuid4().hex}", **where)

    def _fail(self, what: str, error: Exception) -> None:
        if self._client.status != "running":
            self._driver.fail(DISCONNECTED, RESUME)
        elif isinstance(error, Error):
            self._driver.fail(f"{what}: {error.message}", error.hint or RESUME)
        else:
            hint = MISSING if isinstance(error, ImportError | AttributeError) else RESUME
            self._driver.fail(f"{what}: {type(error).__name__}: {error}", hint)
