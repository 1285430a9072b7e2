"""The `coclust` command."""

import os
import sys
from collections.abc import Sequence

from coclust.cli import commands
from coclust.cli.arguments import parser
from coclust.text import printable

_MISTAKE, _CLOSED_PIPE = 2, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. A mistake is one message, not a traceback."""
    for stream in (
        sys.stdout,
        sys.stderr,
    ):  # a name that the terminal lacks must not lose the answer
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    options = parser().parse_args(arguments)
    try:
        status = int(getattr(commands, options.command)(options))
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("coclust: interrupted", file=sys.stderr)
        return commands.INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, MemoryError, ImportError) as error:
        cause = str(error) or "out of memory"
    print(f"coclust: error: {printable(cause)}", file=sys.stderr)
    return _MISTAKE
