"""The `coclust` command."""

import sys
from collections.abc import Sequence

from coclust.cli import commands
from coclust.cli.arguments import parser
from coclust.screen.prose import after_closed_pipe, allow_any_name, warn

_MISTAKE = 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. A mistake is one message, not a traceback."""
    allow_any_name()
    options = parser().parse_args(arguments)
    try:
        status = int(getattr(commands, options.command)(options))
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        warn("coclust: interrupted")
        return commands.INTERRUPTED
    except BrokenPipeError:
        return after_closed_pipe()
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, MemoryError, ImportError) as error:
        cause = str(error) or "out of memory"
    warn(f"coclust: error: {cause}")
    return _MISTAKE
