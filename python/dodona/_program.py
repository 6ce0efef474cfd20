"""Programs, and the queries that can be put to them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from dodona import _native
from dodona._answers import Answers, Run
from dodona._errors import Diagnostic, warn
from dodona._functions import Functions, HostFunctions
from dodona._options import Options
from dodona._values import Term

if TYPE_CHECKING:
    from typing_extensions import Unpack

Dialect = Literal["dod", "prolog"]


class Program:
    """A checked program. It never changes, any number of threads may use it, and it pickles with all of its texts."""

    def __init__(
        self, text: str, *, dialect: Dialect = "dod", name: str = "<program>", functions: HostFunctions | None = None
    ) -> None:
        """Reads a text, which diagnostics will call `name`. It can include no file.

        `functions` maps declarations, such as `"gcd(int, int) =>> int"`, to the Python functions that compute them.
        A search may call one on any thread, and more than once for the same arguments.
        """
        if not isinstance(text, str):
            raise TypeError(f"a program's text is a str, not {type(text).__name__}; Program.load reads a file")
        self._functions = Functions(functions)
        self._native = _native.Program.from_text(name, text, dialect, self._functions)
        warn(self.warnings)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *more: str | os.PathLike[str],
        dialect: Dialect | None = None,
        functions: HostFunctions | None = None,
    ) -> Program:
        """Reads files as one program. By default their extensions give the dialect."""
        program = cls.__new__(cls)
        program._functions = Functions(functions)
        program._native = _native.Program.from_files(
            [os.fspath(part) for part in (path, *more)], dialect, program._functions
        )
        warn(program.warnings)
        return program

    def __getstate__(self) -> tuple[bytes, Functions]:
        return self._native.to_bytes(), self._functions

    def __setstate__(self, state: tuple[bytes, Functions]) -> None:
        texts, self._functions = state
        self._native = _native.Program.from_bytes(texts, self._functions)

    @property
    def dialect(self) -> Dialect:
        return self._native.dialect()

    @property
    def warnings(self) -> list[Diagnostic]:
        """The warnings from loading it."""
        return self._native.warnings()

    def query(self, text: str, bind: Mapping[str, object] | None = None) -> Query:
        """Checks a query, in which the variables of `bind` have those values."""
        values = [] if bind is None else list(dict(bind).items())
        for name, _ in values:
            if not isinstance(name, str):
                raise TypeError(f"the keys of bind are the names of variables, not {name!r}")
        query = Query(self, self._native.query(text, values), text)
        warn(query.warnings)
        return query

    def queries(self) -> list[Query]:
        """The program's own `?-` queries. In Prolog, the goals of its directives come first."""
        return [Query(self, native, index) for index, native in enumerate(self._native.queries())]

    def solve(self, query: str, bind: Mapping[str, object] | None = None, **options: Unpack[Options]) -> Answers:
        """Starts a search for the answers of a query."""
        return self.query(query, bind).solve(**options)

    def count(self, query: str, bind: Mapping[str, object] | None = None, **options: Unpack[Options]) -> int:
        """The number of a query's answers."""
        return self.query(query, bind).count(**options)

    def show(self, value: object) -> str:
        """A value as `writeq` would write it, under this program's operators."""
        return _native.show(value, self._native)


class Query:
    """A checked query, which can be run any number of times. `Program.query` makes one."""

    def __init__(self, program: Program, native: _native.Query, source: str | int) -> None:
        # The source is its text, or its place among the program's own queries.
        self.program, self._native, self._source = program, native, source

    def __reduce__(self) -> tuple[Any, ...]:
        # Inside a term, a list of any depth can be pickled.
        bound = [Term(name, [value]) for name, value in self._native.values()]
        return _restore, (self.program, self._source, bound)

    @property
    def variables(self) -> list[str]:
        """The variables that its answers show, in order."""
        return self._native.variables()

    @property
    def warnings(self) -> list[Diagnostic]:
        return self._native.warnings()

    def solve(self, **options: Unpack[Options]) -> Answers:
        """Starts a search for its answers."""
        return Answers(Run(self, options, {}))

    def count(self, **options: Unpack[Options]) -> int:
        """The number of its answers. It raises what `solve` would."""
        return Run(self, options, {"count": True}).count()


def _restore(program: Program, source: str | int, bound: list[Term]) -> Query:
    if isinstance(source, int):
        return program.queries()[source]
    return Query(program, program._native.query(source, [(term.name, term.args[0]) for term in bound]), source)
