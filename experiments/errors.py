"""Errors that the command line shows as one message, without a traceback."""

import difflib
from collections.abc import Iterable

USAGE_ERROR, INTERRUPTED = 2, 130  # exit statuses


class UsageError(Exception):
    """Something that the user can put right."""


def unknown(what: str, name: object, valid: Iterable[str]) -> UsageError:
    """The error for a name that is not among the valid ones, with the likeliest one meant."""
    choices = sorted(valid)
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return UsageError(f"unknown {what} {name!r}{hint}; valid: {', '.join(choices) or 'none'}")
