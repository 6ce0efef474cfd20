"""Workers on this machine, bound to loopback alone."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dask.config
from dask.system import CPU_COUNT
from distributed import LocalCluster

# Dask watches itself up to a hundred times a second, which takes some percent of a core in each process.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "2s",
    "distributed.worker.memory.monitor-interval": "500ms",
}


@contextmanager
def local_workers(workers: int, threads: int | None) -> Iterator[str]:
    """Gives the address of their scheduler, which runs in this process. By default they share the cores."""
    with (
        dask.config.set(QUIET),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=threads or max(1, CPU_COUNT // workers),
            host="127.0.0.1",
            protocol="tcp://",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address=None,
            silence_logs=logging.CRITICAL,
            # A terminal sends Ctrl-C to the workers too, but it is for this process to stop them.
            preload="import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)",
        ) as cluster,
    ):
        yield cluster.scheduler_address
