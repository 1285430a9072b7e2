"""Fitting an answer on one screen, by cutting its longest parts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len

from coclust.screen.prose import width

HEIGHT = 45
"""In lines. With what a command says before its answer, that makes at most 50."""


@dataclass(frozen=True)
class Section:
    """Lines that are always shown, and then items that may be cut."""

    head: list[str]
    items: list[list[str]] = field(default_factory=list)
    """Each is a few lines, which are shown whole or not at all."""
    rest: str = "--all shows them"
    """Where the items are that were cut."""
    keeps_end: bool = False
    """Whether the first items are cut, as of a log, and not the last."""

    def lines(self, count: int | None = None) -> list[str]:
        """With all of its items, or with so many."""
        count = len(self.items) if count is None else count
        start = len(self.items) - count if self.keeps_end else 0
        shown = [line for item in self.items[start : start + count] for line in item]
        cut = sum(map(len, self.items)) - len(shown)
        note = [f"  … {cut:,} more line{'s' * (cut > 1)}; {self.rest}"] if cut else []
        return [*self.head, *note, *shown] if self.keeps_end else [*self.head, *shown, *note]


def height_of(lines: Sequence[str]) -> int:
    """A terminal folds a line that holds one very long word."""
    room = width()
    return sum(max(1, -(-cell_len(line) // room)) for line in lines)


def fitted(sections: Sequence[Section], height: int | None = HEIGHT) -> list[str]:
    """The sections with an empty line between them, in at most so many lines. None cuts nothing."""
    sections = [section for section in sections if section.head or section.items]
    counts = [len(s.items) if height is None else min(len(s.items), height) for s in sections]
    while True:
        texts = [section.lines(count) for section, count in zip(sections, counts, strict=True)]
        heights = list(map(height_of, texts))
        can_shrink = [at for at, count in enumerate(counts) if count]
        if height is None or sum(heights) + len(texts) - 1 <= height or not can_shrink:
            return [line for text in texts for line in ("", *text)][1:]
        counts[max(can_shrink, key=lambda at: (heights[at] - len(sections[at].head), at))] -= 1
