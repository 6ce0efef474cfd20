"""What a cluster costs: two workers of one thread against two threads in one process, and the driver's time per shard.

    python/develop --release && PYTHONPATH=python python benches/cluster.py [--size N] [compare | driver]

It fails if the workers take more than 15% longer. The comparison needs two idle cores; the costs are CPU time.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from distributed import Client

import dodona
from dodona import cluster
from dodona.cluster._local import local_workers

QUEENS = Path(__file__).parent / "programs/queens.dod"
MOST_RATIO = 1.15
SHARD_SECONDS = 2


def shards_run(client: Client) -> int:
    """With the three tasks that prepare each search."""
    return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)


def timed(search: Callable[[], dodona.Answers], cpu: Callable[[], float]) -> tuple[float, float, int, dodona.End]:
    """The seconds that taking all answers takes, those of CPU, a hash of the answers in order, and the end."""
    used, started, digest = cpu(), time.perf_counter(), 0
    answers = search()
    for answer in answers:
        digest = hash((digest, *answer["B"]))
    return time.perf_counter() - started, cpu() - used, digest, answers.end


def compare(size: int, search: str) -> bool:
    """The threads run before the cluster starts, so that they do not pay for it."""
    program, query = dodona.Program.load(QUEENS), f"queens({size}, B)"
    alone, own_cpu, expected, whole = timed(partial(program.solve, query, search=search, threads=2), time.process_time)
    with local_workers(2, 1) as address, Client(address) as client:
        cluster.count(client, program, "queens(8, B)")
        before = shards_run(client)
        spread, cpu, digest, end = timed(
            partial(cluster.solve, client, program, query, search=search),
            lambda: time.process_time() + sum(client.run(time.process_time).values()),
        )
        shards = shards_run(client) - before
    assert (digest, end) == (expected, whole), "the answers differ"
    print(
        f"| {search} | {alone:.1f} s | {spread:.1f} s | {spread / alone:.2f} | {cpu / own_cpu:.2f} | {shards} "
        f"| {end.stats.idle_seconds:.1f} s |",
        flush=True,
    )
    return spread <= MOST_RATIO * alone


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
    is_close = True
    if arguments.part != "driver":
        print(
            f"| queens({arguments.size}, B) | two threads | two workers | ratio | in CPU time | shards | workers idle |"
        )
        print("| --- | --- | --- | --- | --- | --- | --- |")
        for search in ["deepening", "depth"]:
            is_close &= compare(arguments.size, search)
    if arguments.part != "compare":
        with local_workers(2, 1) as address:
            subprocess.run([sys.executable, __file__, "--driver-for", address], check=True)
    return 0 if is_close else 1


if __name__ == "__main__":
    sys.exit(main())
