"""Searches on the workers of a Dask cluster, with the answers of one machine in the same order.

It needs the extra `dodona[cluster]`, and the same version of Dodona for the scheduler and every worker.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING

from dodona._answers import Answers, Run
from dodona._errors import warn
from dodona._options import Options
from dodona._program import Program, Query
from dodona._values import Answer

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

__all__ = ["count", "solve"]


def solve(
    client: Client,
    program: Program,
    query: str,
    bind: Mapping[str, object] | None = None,
    *,
    shard_time: float | timedelta | str | None = None,
    **options: Unpack[Options],
) -> Answers:
    """`Program.solve` on the client's workers. `threads` and `memory` hold for each of them.

    `shard_time` is how long a worker searches before it reports, once the search is under way: by default 2 s.
    """
    return Answers(_Run(client, program.query(query, bind), options, shard_time, count=False))


def count(
    client: Client,
    program: Program,
    query: str,
    bind: Mapping[str, object] | None = None,
    *,
    shard_time: float | timedelta | str | None = None,
    **options: Unpack[Options],
) -> int:
    """`Program.count` on the client's workers. It takes what `solve` takes."""
    return _Run(client, program.query(query, bind), options, shard_time, count=True).count()


class _Run(Run):
    def __init__(self, client: Client, query: Query, options: Options, shard_time: object, count: bool) -> None:
        # Dask is imported only now, so that `python -m dodona.cluster` can say that it is missing.
        from dodona.cluster._driver import Link, check_client, pack

        check_client(client)
        self._link = Link(client, warn)
        drive = partial(self._link.drive, pack(query))
        super().__init__(query, options, {"count": count, "cluster": (drive, shard_time)})

    def answers(self) -> Generator[Answer, None, None]:
        try:
            yield from super().answers()
        finally:
            self._link.settle()
