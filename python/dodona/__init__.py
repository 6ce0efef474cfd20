"""A parallel solver for logic programs with lazy functions.

>>> program = Program("road(1, 2). road(2, 3).")
>>> list(program.solve("road(From, Via), road(Via, To)", bind={"From": 1}))
[{'Via': 2, 'To': 3}]
"""

from dodona._answers import Answers, End, Stats
from dodona._errors import (
    Cancelled,
    Diagnostic,
    Error,
    Halted,
    OutOfMemory,
    ProgramError,
    ProgramWarning,
    SearchError,
    Timeout,
)
from dodona._insight import Derivation, Profile, Step
from dodona._native import VERSION as __version__
from dodona._options import Options
from dodona._program import Program, Query
from dodona._values import Answer, Atom, Term, Value, Var

__all__ = [
    "Answer",
    "Answers",
    "Atom",
    "Cancelled",
    "Derivation",
    "Diagnostic",
    "End",
    "Error",
    "Halted",
    "Options",
    "OutOfMemory",
    "Profile",
    "Program",
    "ProgramError",
    "ProgramWarning",
    "Query",
    "SearchError",
    "Stats",
    "Step",
    "Term",
    "Timeout",
    "Value",
    "Var",
    "__version__",
]
