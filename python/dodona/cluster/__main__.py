"""`python -m dodona.cluster`: connects to a cluster, or starts one, and runs `dodona solve` on it."""

from __future__ import annotations

import sys
from contextlib import ExitStack

from dodona import _native
from dodona._errors import Diagnostic

INTERRUPTED = 130
ADDRESS = "--scheduler takes an address such as tcp://head:8786, and --local a number of workers"


def main(words: list[str]) -> int:
    command = _native.Command(words)
    try:
        from distributed import Client

        from dodona.cluster._driver import Link, pack
        from dodona.cluster._local import local_workers
        from dodona.cluster._worker import Source
    except ImportError as error:
        return command.refuse(f"Dask cannot be imported: {error}", "install it with the extra dodona[cluster]")
    scheduler, local, threads = command.place()
    if not local and not scheduler:
        # Without an address, Dask would start a cluster of its own.
        return command.refuse("the scheduler's address is empty", ADDRESS)
    with ExitStack() as on_leaving:
        try:
            address = on_leaving.enter_context(local_workers(local, threads)) if local else scheduler
            client = on_leaving.enter_context(Client(address))
        except (OSError, ValueError, RuntimeError) as error:
            what = "start the local workers" if scheduler is None else f"reach the scheduler {scheduler}"
            return command.refuse(f"cannot {what}: {error}", ADDRESS)
        link = Link(client, show)
        on_leaving.callback(link.settle)
        return command.run(lambda driver: link.drive(pack(Source(*driver.source())), driver))


def show(warnings: list[Diagnostic]) -> None:
    for warning in warnings:
        print(warning, end="\n\n", file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
