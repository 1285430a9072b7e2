"""A line of status that updates in place while the user waits."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

# A terminal can have only one live display, so a line that starts within another joins it.
_open_displays: list["Progress"] = []


@contextmanager
def live() -> Iterator[Callable[[str], None]]:
    """Yield a function that sets the line's text. Only a terminal shows it."""
    with ExitStack() as stack:
        if not _open_displays:
            if sys.stderr is None or not sys.stderr.isatty():
                yield lambda _: None
                return
            _open_displays.append(stack.enter_context(_create_display()))
            stack.callback(_open_displays.clear)
        display = _open_displays[0]
        task = display.add_task("starting")
        stack.callback(display.remove_task, task)
        yield lambda text: display.update(task, description=text)


def _create_display() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
