"""Keeping users' names plain text wherever they are written."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def printable(text: str) -> str:
    """The text with breaks, escape codes and direction overrides spelled out."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def for_spreadsheet(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky and not _NUMBER.fullmatch(text) else text
