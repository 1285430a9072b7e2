"""Handing the summary so far to a user's callback."""

import threading
import time
from collections.abc import Callable

from coclust.summary.summary import Summary

# Assembling summaries for the callback may take so many seconds, and that share of the time so far.
_FREE_SECONDS = 0.1
_SHARE = 0.1


class Reporter:
    """Reports each improvement at once, or later if reports have taken too much of the time."""

    def __init__(
        self, assemble: Callable[[], Summary | None], callback: Callable[[Summary], object]
    ) -> None:
        self._assemble = assemble
        self._callback = callback
        self._lock = threading.Lock()
        self._started = time.monotonic()
        self._spent = 0.0
        self._has_news = False

    def note_progress(self) -> None:
        """Record that the summary or its bound has improved."""
        self._has_news = True
        self.report_if_due()

    def report_if_due(self) -> None:
        """Report what has improved since the last report, if there is time for that."""
        with self._lock:
            now = time.monotonic()
            if not self._has_news or self._spent > _FREE_SECONDS + _SHARE * (now - self._started):
                return
            self._has_news = False
            summary = self._assemble()
            self._spent += time.monotonic() - now
            if summary is not None:
                self._callback(summary)
