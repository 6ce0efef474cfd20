"""`python -m dodona.cluster`: connects to a cluster, or starts one, and runs `dodona solve` on it."""

from __future__ import annotations

import logging
import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING

from dodona import _native
from dodona._errors import Diagnostic

if TYPE_CHECKING:
    from distributed import Client

INTERRUPTED = 130


def main(words: list[str]) -> int:
    command = _native.Command(words)
    try:
        from dodona.cluster._driver import Link, pack
        from dodona.cluster._worker import Source
    except ImportError as error:
        return command.refuse(f"Dask cannot be imported: {error}", "install it with the extra dodona[cluster]")
    scheduler, local, threads = command.place()
    with ExitStack() as on_leaving:
        try:
            client = connect(scheduler, local or 1, threads, on_leaving)
        except (OSError, ValueError, RuntimeError) as error:
            what = "start the local workers" if scheduler is None else f"reach the scheduler {scheduler}"
            return command.refuse(f"cannot {what}: {error}", "an address is written as in tcp://head:8786")
        link = Link(client, show)
        on_leaving.callback(link.settle)
        return command.run(lambda driver: link.drive(pack(Source(*driver.source())), driver))


def connect(scheduler: str | None, local: int, threads: int | None, on_leaving: ExitStack) -> Client:
    from dask.system import CPU_COUNT
    from distributed import Client, LocalCluster

    if scheduler is not None:
        return on_leaving.enter_context(Client(scheduler))
    cluster = LocalCluster(
        n_workers=local,
        threads_per_worker=threads or max(1, CPU_COUNT // local),
        host="127.0.0.1",
        protocol="tcp://",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        silence_logs=logging.CRITICAL,
    )
    return on_leaving.enter_context(Client(on_leaving.enter_context(cluster)))


def show(warnings: list[Diagnostic]) -> None:
    for warning in warnings:
        print(warning, end="\n\n", file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
