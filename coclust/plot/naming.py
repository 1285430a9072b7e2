"""Users' names on an axis: short, still distinct, and in a font that has their letters."""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from matplotlib import font_manager, rcParams

from coclust.result import name_sides_in_order
from coclust.text import printable

_LONGEST = 24


def order_of(result: Any) -> str:
    """For a title: an optimum with a side in order is not that of free blocks."""
    side = name_sides_in_order(result)
    return f", {side} in order" if side else ""


def shortened(names: list[str]) -> list[str]:
    """Long names lose what they share with the others, and not what tells them apart."""
    names = list(map(printable, names))
    long = sorted({name for name in names if len(name) > _LONGEST})
    short = {}
    for at, name in enumerate(long):
        neighbours = long[max(at - 1, 0) : at] + long[at + 1 : at + 2]
        parts_at = max((_shared(name, other) for other in neighbours), default=0)
        if parts_at < _LONGEST - 4:
            short[name] = f"{name[: _LONGEST - 1]}…"
        else:
            start = min(parts_at - 6, len(name) - (_LONGEST - 7))
            rest = (
                name[start:]
                if len(name) - start <= _LONGEST - 7
                else f"{name[start : start + 16]}…"
            )
            short[name] = f"{name[:6]}…{rest}"
    taken = Counter([*short.values(), *set(names).difference(long)])
    numbers = {name: number for number, name in enumerate(long, 1) if taken[short[name]] > 1}
    return [
        f"{short[name]} ({numbers[name]})" if name in numbers else short.get(name, name)
        for name in names
    ]


def _shared(a: str, b: str) -> int:
    return next(
        (at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b))
    )


def with_fonts(names: list[str], stand_ins: list[str]) -> tuple[list[str], list[str]]:
    """The names, and the font families that draw them. One that none can draw gets its stand-in."""
    families = list(rcParams["font.family"])
    lacking = {letter for letter in "".join(names) if not letter.isascii()}
    for family in families:
        lacking -= _letters_in(
            font_manager.findfont(font_manager.FontProperties(family=[family])), lacking
        )
    for family, path in _installed() if lacking else ():
        if _letters_in(path, lacking):
            # matplotlib chooses the family's file by itself, and that one must have them.
            chosen = font_manager.findfont(font_manager.FontProperties(family=[family]))
            families += [family] if (found := _letters_in(chosen, lacking)) else []
            lacking -= found
        if not lacking:
            break
    if not lacking:
        return names, families
    example = next(name for name in names if lacking & set(name))
    warnings.warn(
        f"no installed font has the letters of {example!r}, so such names are shown by number; "
        "install one that does, such as a Noto Sans, and delete matplotlib's cache of fonts",
        stacklevel=2,
    )
    pairs = zip(names, stand_ins, strict=True)
    return [stand_in if lacking & set(name) else name for name, stand_in in pairs], families


def _installed() -> Iterator[tuple[str, str]]:
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname)):
        # These have a box for every letter, symbols in odd places, or only pictures.
        if not font.name.startswith(("Last Resort", "cm", "STIX")) and "Color" not in font.name:
            yield font.name, font.fname


def _letters_in(path: str, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError):  # a font that was removed, or that cannot be scaled
        font = font_manager.get_font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()
