"""The keywords of `solve` and `count`."""

from __future__ import annotations

from datetime import timedelta
from difflib import get_close_matches
from os import PathLike
from typing import Literal, TextIO, TypedDict


class Options(TypedDict, total=False):
    """How to search. Each is as the flag of `dodona solve` with the same name, and `None` is its default."""

    threads: int | None
    search: Literal["deepening", "depth"] | None
    limit: int | None
    max_depth: int | None
    timeout: float | timedelta | str | None
    """Seconds, or a text such as `"300ms"`."""
    memory: int | str | None
    """Bytes, or a text such as `"64MiB"`."""
    distinct: bool | None
    unordered: bool | None
    explain: bool | None
    """Gives each answer its `derivation`."""
    profile: bool | None
    """Prints the steps of each predicate and function on `sys.stderr`."""
    engine: Literal["auto", "interpreter", "native"] | None
    confined: bool | None
    """For a program that is not trusted: bounds the work that `timeout` and `memory` cannot interrupt."""
    checkpoint: str | PathLike[str] | None
    """A file in which to save the search, and from which the same call resumes."""
    checkpoint_every: float | timedelta | str | None
    output: TextIO | bool | None
    """Where what the program writes goes: by default `sys.stdout`, and with `False` nowhere."""
    progress: bool | None
    """Shows a progress bar, which needs tqdm."""
    stats: bool | None
    """Prints what the search cost on `sys.stderr`."""


def search_keywords(options: Options) -> dict[str, object]:
    """Those of the options that the native search takes."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"there is no option {name!r}{_hint(name)}")
    if options.get("checkpoint") is None and options.get("checkpoint_every") is not None:
        raise TypeError("checkpoint_every needs checkpoint, the file to save in")
    output = options.get("output")
    if not isinstance(output, bool | None) and not hasattr(output, "write"):
        raise TypeError(f"output must be a file that is open for text, or False, not {output!r}")
    return {name: value for name, value in options.items() if name not in ("checkpoint", "output", "progress", "stats")}


def _hint(name: str) -> str:
    if name == "count":
        return "; call count() instead"
    if name[:1].isupper():
        return f"; a variable gets its value from bind={{{name!r}: ...}}"
    near = get_close_matches(name, [*Options.__annotations__, "bind"], n=1)
    return f"; did you mean {near[0]!r}?" if near else ""
