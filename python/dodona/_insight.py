"""What the options `explain` and `profile` give. Each prints as on the command line."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Step:
    """One step of a derivation. Its parent is the last one before it with a lower `level`."""

    level: int
    kind: Literal["clause", "rule", "lambda", "guess"]
    goal: str
    value: str | None
    cost: int
    file: str | None
    line: int | None


@dataclass(frozen=True)
class Derivation:
    """The clauses and rules that led to an answer. `omitted` counts the steps after those that are kept."""

    steps: tuple[Step, ...]
    omitted: int
    lost: bool
    rendered: str = field(repr=False)

    def __str__(self) -> str:
        return self.rendered


@dataclass(frozen=True)
class Profile:
    """The steps that each predicate and function took, the most first."""

    costs: tuple[tuple[str, int], ...]
    rendered: str = field(repr=False)

    def __str__(self) -> str:
        return self.rendered
