"""What a cluster costs: two workers of one thread against two threads in one process, and the driver's time per shard.

    python/develop --release && PYTHONPATH=python python benches/cluster.py [--size N] [compare | driver]

It fails if the workers take more than 15% longer. The comparison needs two idle cores; the costs are CPU time.
"""

import argparse
import logging
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from distributed import Client, LocalCluster

import dodona
from dodona import cluster

QUEENS = Path(__file__).parent / "programs/queens.dod"
MOST_RATIO = 1.15
SHARD_SECONDS = 2


@contextmanager
def two_workers() -> Iterator[str]:
    """The address of a scheduler in this process."""
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        silence_logs=logging.ERROR,
    ) as workers:
        yield workers.scheduler_address


def shards_run(client: Client) -> int:
    def finished(dask_scheduler):
        prefix = dask_scheduler.task_prefixes.get("dodona-shard")
        return prefix.state_counts["memory"] if prefix else 0

    return client.run_on_scheduler(finished)


def timed(search: Callable[[], dodona.Answers]) -> tuple[float, int, dodona.End]:
    """The seconds that taking all answers takes, a hash of them in order, and the end."""
    started, digest = time.perf_counter(), 0
    answers = search()
    for answer in answers:
        digest = hash((digest, *answer["B"]))
    return time.perf_counter() - started, digest, answers.end


def compare(address: str, size: int) -> bool:
    program, query, is_close = dodona.Program.load(QUEENS), f"queens({size}, B)", True
    print(f"| {query} | two threads | two workers | ratio | shards | workers idle | steps, to those of threads |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    with Client(address) as client:
        cluster.count(client, program, "queens(8, B)")
        for search in ["deepening", "depth"]:
            alone, expected, whole = timed(partial(program.solve, query, search=search, threads=2))
            before = shards_run(client)
            spread, digest, end = timed(partial(cluster.solve, client, program, query, search=search))
            assert (digest, end) == (expected, whole), "the answers differ"
            print(
                f"| {search} | {alone:.1f} s | {spread:.1f} s | {spread / alone:.2f} | {shards_run(client) - before} "
                f"| {end.stats.idle_seconds:.1f} s | {end.stats.steps / whole.stats.steps:.2f} |"
            )
            is_close &= spread <= MOST_RATIO * alone
    return is_close


def measure_driver(address: str) -> None:
    """Runs in a process of its own, so that its CPU time is not the scheduler's."""
    queens, empty = dodona.Program.load(QUEENS), dodona.Program("", dialect="prolog")
    with Client(address) as client:

        def costs(search: Callable[[], object]) -> tuple[float, float, int]:
            def now() -> tuple[float, float, int]:
                return time.process_time(), client.run_on_scheduler(time.process_time), shards_run(client)

            before = now()
            search()
            return tuple(after - start for after, start in zip(now(), before, strict=True))

        cluster.count(client, queens, "queens(8, B)")
        driver, scheduler, shards = costs(lambda: cluster.count(client, queens, "queens(13, B)", shard_time=0.02))
        print(f"\n{shards} short shards: {1e3 * driver / shards:.2f} ms each in the driver, ", end="")
        print(f"{1e3 * scheduler / shards:.2f} ms in the scheduler")
        print(f"workers that shards of {SHARD_SECONDS} s allow: {SHARD_SECONDS * shards / max(driver, scheduler):.0f}")

        answers, query = 2_000_000, "between(1, 2000, X), between(1, 1000, Y)"
        driver, scheduler, shards = costs(lambda: sum(1 for _ in cluster.solve(client, empty, query)))
        print(
            f"{answers} small answers in {shards} shards: {1e6 * driver / answers:.2f} µs each in the driver, ", end=""
        )
        print(f"as Python values, and {1e6 * scheduler / answers:.2f} µs in the scheduler")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["compare", "driver"], help="just this part")
    parser.add_argument("--size", type=int, default=15, help="of the board; choose one that takes about a minute")
    parser.add_argument("--driver-for", metavar="ADDRESS", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.driver_for:
        measure_driver(arguments.driver_for)
        return 0
    with two_workers() as address:
        is_close = arguments.part == "driver" or compare(address, arguments.size)
        if arguments.part != "compare":
            sys.stdout.flush()
            subprocess.run([sys.executable, __file__, "--driver-for", address], check=True)
    return 0 if is_close else 1


if __name__ == "__main__":
    sys.exit(main())
