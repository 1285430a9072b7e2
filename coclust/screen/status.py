"""A line of status that updates in place while the user waits."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

# Seconds between the lines of a log. Each pause doubles the time so far, up to the longest.
_FIRST_PAUSE = 3.0
_LONGEST_PAUSE = 60.0

# A terminal can have only one live display, so a line that starts within another joins it.
_open_displays: list["Progress"] = []


@contextmanager
def live(logs: bool = False) -> Iterator[Callable[[str], None]]:
    """Yield a function that sets the line's text, which a terminal shows.

    With `logs`, any other standard error gets a copy of the line now and then.
    """
    with ExitStack() as stack:
        if not _open_displays:
            if sys.stderr is None or not sys.stderr.isatty():
                is_logged = logs and sys.stderr is not None
                yield stack.enter_context(_log_occasionally()) if is_logged else lambda _: None
                return
            _open_displays.append(stack.enter_context(_create_display()))
            stack.callback(_open_displays.clear)
        display = _open_displays[0]
        task = display.add_task("starting")
        stack.callback(display.remove_task, task)
        yield lambda text: display.update(task, description=text)


@contextmanager
def _log_occasionally() -> Iterator[Callable[[str], None]]:
    """Print from a thread, since a search can go on for long with nothing new to say."""
    started = time.monotonic()
    has_ended = threading.Event()
    latest = "starting"

    def keep(text: str) -> None:
        nonlocal latest
        latest = text

    def log() -> None:
        pause = _FIRST_PAUSE
        while not has_ended.wait(pause):
            seconds = time.monotonic() - started
            with suppress(OSError):  # A closed pipe must not end the search.
                print(f"coclust: after {seconds:.0f} s: {latest}", file=sys.stderr, flush=True)
            pause = min(seconds, _LONGEST_PAUSE)

    thread = threading.Thread(target=log, daemon=True)
    thread.start()
    try:
        yield keep
    finally:
        has_ended.set()
        thread.join()


def _create_display() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
