"""The progress bar."""

from __future__ import annotations

from time import monotonic

from dodona import _native

_REDRAW_SECONDS = 0.1


class ProgressBar:
    """Shows a search's answers, steps and depth with tqdm. `total` is its limit on answers."""

    def __init__(self, total: int | None) -> None:
        try:
            from tqdm.auto import tqdm
        except ImportError as error:
            raise ImportError("progress=True needs tqdm: pip install 'dodona[progress]'") from error
        self._bar = tqdm(total=total, desc="searching", unit=" answers", miniters=0)
        self._due = 0.0

    def update(self, search: _native.Search) -> None:
        if monotonic() >= self._due and (progress := search.progress()):
            answers, steps, depth = progress
            self._due = monotonic() + _REDRAW_SECONDS
            self._bar.set_postfix_str(f"{steps:,} steps" + (f", to depth {depth}" if depth else ""), refresh=False)
            self._bar.update(max(0, answers - self._bar.n))

    def close(self, answers: int | None) -> None:
        if answers is not None:
            self._bar.n = answers
        self._bar.close()
