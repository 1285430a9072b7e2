"""The encoding of a text file."""

import codecs
import re
from contextlib import suppress

from coclust.io.advice import Advice
from coclust.io.reading import Reading

_BYTE_ORDER_MARKS = (
    *((codecs.BOM_UTF32_LE, "UTF-32"), (codecs.BOM_UTF32_BE, "UTF-32")),
    *((codecs.BOM_UTF16_LE, "UTF-16"), (codecs.BOM_UTF16_BE, "UTF-16")),
)
_WESTERN = "Windows-1252"
_LEGACY = ("cp1251", "koi8-r", "cp866", "cp1250", "cp1253", "gb18030", "big5", "cp932", "cp949")
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
# Western text has its accents one or two at a time among plain letters, and few of these signs.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])|[ƒ‚†‡ˆ‰‹›˜¤¦¨¬¯¸¶÷]|[a-z][ŽŠŸŒ]"
    r"|[£¥§©«®°-¿][À-ÿ]|[À-ÿ][¡-©¯-³¹¼-¿]|[a-z][¹³¿][a-z]"
)


def as_utf8(data: bytes, reading: Reading) -> tuple[bytes, str]:
    """The text in UTF-8 with plain line ends, and the name of the encoding that it had."""
    given = reading.options.encoding
    encoding = given or _marked(data) or "UTF-8"
    if encoding != "UTF-8" or not data.isascii():
        try:
            text = data.decode(encoding)
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}") from None
        except UnicodeDecodeError as error:
            if encoding != "UTF-8" or given:
                raise _undecodable(data, encoding, error) from None
            encoding, text = _WESTERN, _western(data, error, reading)
        data = text.removeprefix("\ufeff").encode(errors="replace")
    if (zero := data.find(b"\0")) >= 0:
        if len(_BINARY.findall(data[:4096])) > 2:
            raise _binary()
        raise ValueError(f"{_place(data, zero)} has a zero byte, so the text is damaged there")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), encoding


def _marked(data: bytes) -> str | None:
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    odd, even = head[1::2].count(0), head[::2].count(0)
    if odd + even > len(head) // 4 and max(odd, even) > 4 * min(odd, even):
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def _place(data: bytes, at: int) -> str:
    return "line " + str(data.count(b"\n", 0, at) + 1)


def _binary() -> ValueError:
    return ValueError(
        "this is not text, nor a binary format that coclust reads; save the matrix as CSV or npy"
    )


def _undecodable(data: bytes, encoding: str, error: UnicodeError) -> ValueError:
    if _BINARY.search(data[:4096]) and not _marked(data):
        return _binary()
    return ValueError(f"this is not {encoding} text, or it is cut short: {error}")


def _western(data: bytes, error: UnicodeDecodeError, reading: Reading) -> str:
    """Nothing in a file tells one legacy code page from another, so only the user can."""
    if _BINARY.search(data[:4096]):
        raise _binary()
    text = data.decode(_WESTERN, errors="replace")  # one character for each byte
    is_broken = "\ufffd" in text
    if odd := re.search("\ufffd", text) or _NOT_WESTERN.search(text):
        start = max(text.rfind(mark, 0, odd.start()) for mark in '\t\r\n ,;"') + 1
        word = re.split(rb'[\t\r\n ,;"]', data[start : start + 24])[0]
        readings = []
        for name in _LEGACY:
            with suppress(UnicodeError):
                data.decode(name)
                readings.append(f"{word.decode(name, errors='ignore')!r} in {name}")
        rest = data.decode(errors="ignore")
        if len(data) - len(rest.encode()) <= min(3, len(rest.encode()) - len(rest)):
            cause = f"{_place(data, error.start)} has a byte that is not UTF-8, as the rest is"
            reading.doubt(
                f"{cause}, so names come out garbled",
                Advice("correct it"),
                Advice("to read it all the same, say {}", {"encoding": "latin-1"}),
                stops=is_broken,
            )
            return text
        reading.doubt(
            f"the text is not UTF-8, and as {_WESTERN} it looks garbled: "
            f"{word.decode(_WESTERN, errors='replace')!r} is "
            f"{', '.join(readings) or 'unknown'}",
            Advice("say which is right with {}", *({"encoding": name} for name in _LEGACY)),
            stops=is_broken,
        )
    return text
