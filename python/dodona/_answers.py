"""A running search, as an iterator of its answers."""

from __future__ import annotations

import os
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TYPE_CHECKING, Literal, TextIO
from weakref import WeakSet

from dodona import _native
from dodona._checkpoint import CheckpointFile
from dodona._errors import Error, ProgramError, SearchError, unplaced
from dodona._insight import Profile
from dodona._options import Options, search_keywords
from dodona._progress import ProgressBar
from dodona._values import Answer

if TYPE_CHECKING:
    from dodona._program import Query


@dataclass(frozen=True)
class Stats:
    """What a search cost. These vary from run to run."""

    steps: int
    bands: int
    steals: int
    bytes_copied: int
    idle_seconds: float


@dataclass(frozen=True)
class End:
    """How a search ended. `answers` includes those before a checkpoint that it resumed from."""

    status: Literal["exhausted", "limit", "max_depth", "timeout", "memory", "cancelled", "error"]
    answers: int
    stats: Stats = field(compare=False)
    profile: Profile | None = field(compare=False)
    error: Error | None = field(compare=False)


class Run:
    """One search. Its answers come from a generator, which ends it however the reader leaves."""

    def __init__(self, query: Query, options: Options, extra: dict[str, object]) -> None:
        keywords = search_keywords(options) | extra
        path = options.get("checkpoint")
        self._file = None if path is None else CheckpointFile(path)
        if self._file:
            every = options.get("checkpoint_every")
            keywords |= {"checkpoint_every": 1 if every is None else every, "resume": self._file.point}
        try:
            self._search = query._native.search(_native.Options(keywords))
        except BaseException as error:
            if self._file:
                # The traceback may be kept for long, and must not hold the file.
                self._file.close()
                if isinstance(error, ProgramError):
                    raise self._file.naming(error) from None
            raise
        self._options, self._functions = options, query.program._functions
        self.resumed = self._file.answers if self._file else 0
        self.end: End | None = None
        self.is_cancelled = False
        self.is_inherited = False
        _RUNS.add(self)

    def answers(self) -> Generator[Answer, None, None]:
        search, file = self._search, self._file
        with ExitStack() as on_leaving:
            on_leaving.callback(self.close)
            bar = ProgressBar(self._options.get("limit")) if self._options.get("progress") else None
            if bar:
                on_leaving.callback(lambda: bar.close(self.end.answers if self.end else None))
            if file:
                file.point = file.point or search.origin()
                file.save()
                on_leaving.callback(file.save)
            while self.end is None:
                if self.is_inherited:
                    self._refuse_inherited()
                if self.is_cancelled:
                    search.cancel()
                for event in search.take():
                    if type(event) is not Answer:
                        self._handle(event)
                    elif file is None or file.is_new(is_answer=True):
                        yield event
                        if self.is_inherited:
                            self._refuse_inherited()
                if bar:
                    bar.update(search)
        if self._options.get("stats"):
            print(self.end.stats, file=sys.stderr)
        if self.end.profile:
            print(self.end.profile, file=sys.stderr)
        if self.end.error:
            raise self.end.error from self._functions.cause(self.end.error.message)

    def count(self) -> int:
        """Follows a search that counts, and so gives no answers, to its end."""
        next(self.answers(), None)
        assert self.end is not None
        return self.end.answers

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._search.close()

    def disown(self) -> None:
        """In a forked child: leaves the search and its checkpoint to the parent."""
        self.is_inherited = True
        if self._file:
            self._file.close()

    def _refuse_inherited(self) -> None:
        message = "this search was started before the process was forked, so only the parent can read it"
        raise unplaced(SearchError, "forked", message, "start another search in the child")

    def _handle(self, event: object) -> None:
        output = self._output()
        if isinstance(event, str):
            if (self._file is None or self._file.is_new(is_answer=False)) and output:
                output.write(event)
        elif isinstance(event, End):
            self.end = event
            is_cut_short = event.status in ("timeout", "memory", "cancelled")
            if self._file and not is_cut_short and not (event.error and event.error.code == "cluster"):
                self._file.finish()
        elif isinstance(event, _native.Checkpoint) and self._file:
            if output:
                output.flush()
            self._file.advance(event)

    def _output(self) -> TextIO | None:
        output = self._options.get("output")
        if output is None or output is True:
            return sys.stdout
        return None if output is False else output


_RUNS: WeakSet[Run] = WeakSet()


def _disown_runs() -> None:
    for run in list(_RUNS):
        run.disown()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_runs)


class Answers(Iterator[Answer]):
    """The answers of a running search, in order. Dropping it, `close` and the end of a `with` all stop the search."""

    __slots__ = ("_answers", "_next", "_run")

    def __init__(self, run: Run) -> None:
        self._run, self._answers = run, run.answers()
        self._next = self._answers.__next__

    if TYPE_CHECKING:

        def __next__(self) -> Answer: ...

    else:
        # Ctrl-C could land in a method here, outside the generator, and would leave the search running.
        __next__ = property(attrgetter("_next"))

    def __enter__(self) -> Answers:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops the search, and gives no more answers."""
        if not self._run.is_inherited:
            self._answers.close()
            self._run.close()

    def cancel(self) -> None:
        """Stops the search from another thread. The thread that reads the answers gets `Cancelled`."""
        self._run.is_cancelled = True

    @property
    def end(self) -> End | None:
        """How the search ended, once the iterator has."""
        return self._run.end

    @property
    def resumed(self) -> int:
        """How many answers earlier runs gave, if it resumed from a checkpoint."""
        return self._run.resumed
