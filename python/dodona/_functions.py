"""A program's Python functions, and the exceptions that they raise.

The engine knows a failure only as a message, and reports the first in the order of the search, whichever thread met
it. So recent exceptions are kept by their messages, until one is wanted as the cause of an error.
"""

from __future__ import annotations

import atexit
import reprlib
from collections.abc import Callable, Mapping
from typing import Any

from dodona import _native

HostFunctions = Mapping[str, Callable[..., object]]

_KEPT_FAILURES = 4096

atexit.register(_native.end_calls)


class Functions:
    """Callables by their declarations."""

    def __init__(self, declared: HostFunctions | None) -> None:
        self.declared = dict(declared or {})
        self._failures: dict[str, BaseException] = {}
        for declaration, function in self.declared.items():
            if not isinstance(declaration, str) or not callable(function):
                example = "{'half(int) =>> int': lambda n: n // 2}"
                raise TypeError(f"functions is like {example}, but has {declaration!r}: {function!r}")

    def __reduce__(self) -> tuple[Any, ...]:
        return Functions, (self.declared,)

    def note_failure(self, error: BaseException, arguments: tuple[object, ...]) -> str:
        """Keeps an exception, and gives its message."""
        shown = ", ".join(map(reprlib.repr, arguments))
        message = f"{type(error).__name__}: {error} (called with {shown or 'no arguments'})"
        self._failures.pop(message, None)
        self._failures[message] = error
        if len(self._failures) > _KEPT_FAILURES:
            for oldest in list(self._failures)[: _KEPT_FAILURES // 2]:
                self._failures.pop(oldest, None)
        return message

    def cause(self, message: str) -> BaseException | None:
        """The exception behind the message of a search's error."""
        failures = self._failures.copy()
        return failures.get(max((known for known in failures if known in message), key=len, default=""))
