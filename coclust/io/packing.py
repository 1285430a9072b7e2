"""Opening a file, and taking off gzip, bz2, xz and zip."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import IO, Any

from coclust.io.advice import Unreadable, advise_sheets
from coclust.io.axis import listed
from coclust.io.limits import check_bytes
from coclust.io.reading import Reading

_STREAMS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_SUFFIX = re.compile(r"\.(gz|bz2|xz)$", re.IGNORECASE)
_DOCUMENT = re.compile(r"\[Content_Types\]\.xml|mimetype|xl/workbook\.xml|Index/.*\.iwa")
_BY_THE_WAY = re.compile(r"(?i)\..*|(readme|licen[cs]e|metadata_).*|.*\.(pdf|md|html|names)")
_MOST_LAYERS = 4


@dataclass(frozen=True)
class File:
    """The contents of a file, and a way to those beside it."""

    name: str
    data: bytes
    beside: Callable[[str], bytes | None] = lambda _: None

    def neighbour(self, name: str) -> bytes | None:
        """The contents of the file of that name in the same folder, compressed or not."""
        found = (self.beside(name + suffix) for suffix in ("", ".gz", ".bz2", ".xz"))
        data = next((data for data in found if data is not None), None)
        return None if data is None else _inflated(data, _stream_of(data))

    def members(self) -> list[str]:
        """What it holds, if it is a zip archive."""
        if not self.data.startswith(b"PK\x03\x04"):
            return []
        with _unpacking("xlsx or zip"):
            return zipfile.ZipFile(io.BytesIO(self.data)).namelist()

    def archive(self) -> zipfile.ZipFile:
        """As a zip archive, all of which is within the limit when unpacked."""
        archive = zipfile.ZipFile(io.BytesIO(self.data))
        check_bytes(sum(member.file_size for member in archive.infolist()), "the unpacked file")
        return archive


def load_file(path: str | PathLike[str]) -> File:
    """Load the file as it is stored; "-" is standard input."""
    if path == "-":
        return File("", _limited(sys.stdin.buffer))
    place = Path(path).expanduser()
    return File(
        place.name,
        _contents(place),
        lambda name: _contents(other) if (other := place.parent / name).is_file() else None,
    )


def unpack(file: File, reading: Reading) -> File:
    """Return the innermost file. A zip archive that is a format, such as xlsx, stays shut."""
    for _ in range(_MOST_LAYERS):
        members = file.members()
        if stream := _stream_of(file.data):
            file = replace(file, name=_SUFFIX.sub("", file.name), data=_inflated(file.data, stream))
        elif members and not _is_a_format(members):
            file = _member(file, reading)
        else:
            return file
    raise ValueError("it is packed too many times over; unpack it first")


def _contents(path: Path) -> bytes:
    check_bytes(size := path.stat().st_size, "the file")
    with path.open("rb") as file:
        return _limited(file, size)


def _limited(stream: IO[bytes], expected: int = 0) -> bytes:
    """In pieces, since `read` reserves all that it is asked for."""
    pieces: list[bytes] = []
    while piece := stream.read(1 << 20 if pieces or not expected else expected):
        pieces.append(piece)
        check_bytes(sum(map(len, pieces)), "the content")
    return b"".join(pieces)


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise ValueError(f"cannot be read as {kind}: damaged or cut short ({error})") from error
    except RuntimeError as error:  # also for a way of compressing that Python lacks
        cause = "it needs a password" if "password" in str(error) else str(error)
        raise ValueError(f"the {kind} archive cannot be opened: {cause}; unpack it") from error


def _stream_of(data: bytes) -> str | None:
    return next((kind for kind, (mark, _) in _STREAMS.items() if re.match(mark, data)), None)


def _inflated(data: bytes, stream: str | None) -> bytes:
    if stream is None:
        return data
    with _unpacking(stream), _STREAMS[stream][1](io.BytesIO(data)) as file:
        return _limited(file)


def _is_a_format(members: list[str]) -> bool:
    is_npz = all(name.endswith(".npy") for name in members)
    return is_npz or any(
        _DOCUMENT.fullmatch(name) or name.endswith("/data.pkl") for name in members
    )


def _member(file: File, reading: Reading) -> File:
    """The one data file of an archive, or the one that `sheet` names."""
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX/" not in n]

    def read(name: str) -> bytes:
        check_bytes(archive.getinfo(name).file_size, "the unpacked file")
        with _unpacking("zip"), archive.open(name) as member:
            return _limited(member)

    asked = [name for name in names if reading.options.sheet in (name, PurePosixPath(name).name)]
    if asked:
        reading.options = replace(reading.options, sheet=None)
    likely = [name for name in names if not _BY_THE_WAY.fullmatch(PurePosixPath(name).name)]
    matrix_market = [name for name in likely if _SUFFIX.sub("", name).endswith(".mtx")]
    chosen = asked or matrix_market or likely or names
    if len(chosen) != 1:
        held = listed(chosen) or "no file"
        raise Unreadable(f"the zip archive holds {held}", *advise_sheets(chosen))
    path = PurePosixPath(chosen[0])
    reading.notes.append(f"{chosen[0]!r} from a zip archive")
    return File(
        path.name,
        read(chosen[0]),
        lambda name: read(other) if (other := str(path.parent / name)) in names else None,
    )
