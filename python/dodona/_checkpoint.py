"""The file of the option `checkpoint`.

A search gives checkpoints only now and then, and its reader may stop between two. So the file's note says how many
events the reader has had since the checkpoint, which a resumed search passes over, and how many answers in all.
"""

from __future__ import annotations

import json
import os
from pathlib import Path

from dodona import _native
from dodona._errors import ProgramError, refusal, warn


class CheckpointFile:
    """Follows one search, and saves it. No other search can use the file until this is closed or dropped."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path).absolute()
        self.point: _native.Checkpoint | None = None
        self.answers = 0
        # The events since the checkpoint: those that the reader has had in any run, and those met in this one.
        self._taken = self._met = 0
        self._has_warned = False
        self._process = os.getpid()
        self._file: _native.CheckpointFile | None = None
        try:
            self._file = _native.CheckpointFile(str(self._path))
        except BlockingIOError:
            hint = "close that one's Answers or wait for it to end, or name another file"
            raise refusal("in-use", f"cannot write {self._path}: another search is using it", hint) from None
        try:
            self._read(self._file)
        except BaseException:
            self.close()
            raise

    def _read(self, file: _native.CheckpointFile) -> None:
        try:
            self.point = file.read()
            if self.point:
                note = json.loads(self.point.note())
                self._taken, self.answers = note["events"], note["answers"]
        except ProgramError as error:
            raise self.naming(error) from None
        except (ValueError, TypeError, KeyError):
            raise self._refusal("bad-checkpoint", "the checkpoint was not made from Python") from None

    def naming(self, error: ProgramError) -> ProgramError:
        """Names the file in an error about the checkpoint. Other errors pass."""
        if error.code and error.code.endswith("-checkpoint"):
            return self._refusal(error.code, error.message + (f": {error.hint}" if error.hint else ""))
        return error

    def _refusal(self, code: str, why: str) -> ProgramError:
        hint = "it is left as it is: remove it, or name another file, to start afresh"
        return refusal(code, f"cannot resume from {self._path}: {why}", hint)

    def is_new(self, is_answer: bool) -> bool:
        """Counts an event, and says whether the reader is yet to have it."""
        self._met += 1
        if self._met <= self._taken:
            return False
        self._taken, self.answers = self._met, self.answers + is_answer
        return True

    def advance(self, point: _native.Checkpoint) -> None:
        """Saves a checkpoint that covers the events so far."""
        self.point, self._taken, self._met = point, self._taken - self._met, 0
        self.save()
        if not self._has_warned and (warnings := point.warnings()):
            self._has_warned = True
            warn(warnings)

    def save(self) -> None:
        """Replaces the file in one step."""
        if self._file and self.point:
            self._file.save(self.point, json.dumps({"events": self._taken, "answers": self.answers}))

    def finish(self) -> None:
        """Removes the file of a search that is complete."""
        self.point = None
        if self._file:
            self._file.remove()

    def close(self) -> None:
        """Leaves the file to other searches, and writes to it no more."""
        file, self._file = self._file, None
        # In a forked child, a thread that is gone may have been saving, and would seem to be at it for ever.
        if file and self._process == os.getpid():
            file.close()
