"""Diagnostics, and the exceptions and warnings that carry them."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import FrameType
from typing import Literal, TypeVar


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. `str` gives it with its source lines; `line` and `column` count from 1."""

    severity: Literal["error", "warning"]
    code: str
    message: str
    hint: str | None
    file: str | None
    line: int | None
    column: int | None
    rendered: str = field(repr=False)

    def __str__(self) -> str:
        return self.rendered


class _Diagnosed(Exception):
    """An exception with diagnostics. Its other attributes are those of the first error, or else the first warning."""

    def __init__(self, text: str, diagnostics: Iterable[Diagnostic] = ()) -> None:
        super().__init__(text)
        self.diagnostics = tuple(diagnostics)
        first = min(self.diagnostics, key=lambda diagnostic: diagnostic.severity != "error", default=None)
        self.code = first.code if first else None
        self.message = first.message if first else text
        self.hint = first.hint if first else None
        self.file = first.file if first else None
        self.line = first.line if first else None
        self.column = first.column if first else None


class Error(_Diagnosed):
    """The base of Dodona's exceptions."""


class ProgramError(Error):
    """The program, the query, a bound value or a checkpoint is at fault."""


class SearchError(Error):
    """The search met a run-time error. The answers before it have been given."""


class Timeout(Error, TimeoutError):
    """The search ran out of time."""


class OutOfMemory(Error, MemoryError):
    """The search ran out of memory."""


class Cancelled(Error):
    """The search was stopped by `Answers.cancel`."""


class Halted(Error):
    """The program halted with a `status` other than 0."""

    status: int


class ProgramWarning(_Diagnosed, UserWarning):
    """A warning about a program, a query or its search."""


_E = TypeVar("_E", bound=Error)


def refusal(code: str, message: str, hint: str) -> ProgramError:
    return unplaced(ProgramError, code, message, hint)


def unplaced(kind: type[_E], code: str, message: str, hint: str) -> _E:
    """An error that has no place in a source text."""
    text = f"{message}; {hint}"
    return kind(text, [Diagnostic("error", code, message, hint, None, None, None, text)])


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Issues warnings, as coming from the first caller outside this package."""
    for diagnostic in diagnostics:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "dodona":
            frame, level = frame.f_back, level + 1
        warnings.warn(ProgramWarning(str(diagnostic), [diagnostic]), stacklevel=level)
