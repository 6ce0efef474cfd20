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
    """Follows one search, and saves it."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path).absolute()
        self.point: _native.Checkpoint | None = None
        self.answers = 0
        # The events since the checkpoint: those that the reader has had in any run, and those met in this one.
        self._taken = self._met = 0
        self._has_warned = False
        if self._path.exists():
            self._read()

    def _read(self) -> None:
        try:
            self.point = _native.Checkpoint(self._path.read_bytes())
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
        if self.point is None:
            return
        draft = self._path.with_name(self._path.name + ".part")
        with draft.open("wb") as file:
            file.write(self.point.to_bytes(json.dumps({"events": self._taken, "answers": self.answers})))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._path)

    def finish(self) -> None:
        """Removes the file of a search that is complete."""
        self.point = None
        self._path.unlink(missing_ok=True)
