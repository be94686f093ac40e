"""From a path or stream to chunks of UTF-8, whatever its compression and encoding."""

from __future__ import annotations

import codecs
import io
import itertools
import os
from collections.abc import Callable, Generator, Iterator
from typing import IO, Any

from inc2sat._errors import FormatError, InvalidTypeError, shown
from inc2sat._text import plain

Source = str | os.PathLike[str] | IO[bytes] | IO[str]
_CHUNK = 1 << 18
_SIGNATURE = 6  # bytes, enough to tell any of these
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNREADABLE = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip"}


def name_of(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return plain(os.fsdecode(name)) if isinstance(name, str | os.PathLike) else "<stream>"


def read_chunks(source: Source, progress: Callable[[int], None]) -> Generator[bytes]:
    """Yield a source's text as it arrives, telling `progress` how many raw bytes have been read."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            try:
                yield from read_chunks(stream, progress)
            except OSError as error:
                error.filename = os.fspath(source)
                raise
    elif hasattr(source, "read"):
        name = name_of(source)
        yield from _decoded(_decompressed(_raw(source, progress), name), name)
    else:
        raise InvalidTypeError(f"expected a path or an open file, not {shown(source)}")


def _raw(stream: Any, progress: Callable[[int], None]) -> Iterator[bytes]:
    read = (
        stream.readline
        if isinstance(stream, io.TextIOBase)
        else getattr(stream, "read1", stream.read)
    )
    total = 0
    while chunk := read(_CHUNK):
        total += len(chunk)
        progress(total)
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


def _peek(chunks: Iterator[bytes]) -> bytes:
    """Consume and return enough chunks to hold a signature."""
    head = b""
    while len(head) < _SIGNATURE and (chunk := next(chunks, None)) is not None:
        head += chunk
    return head


class _Stream(io.RawIOBase):
    """Chunks as the file that the standard decompressors want."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size] = self._rest[:size]
        self._rest = self._rest[size:]
        return size


def _decompressed(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head = _peek(chunks)
    chunks = itertools.chain([head], chunks)
    for signature, kind in _UNREADABLE.items():
        if head.startswith(signature):
            raise FormatError(
                f"{name}: this is a {kind} archive; unpack it, or use gzip, bzip2 or xz"
            )
    if not head.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ\0", b"]\0\0")):
        yield from chunks
        return
    import bz2
    import gzip
    import lzma
    import zlib

    openers: dict[bytes, Callable[..., Any]] = {b"\x1f": gzip.open, b"B": bz2.open}
    try:
        with openers.get(head[:1], lzma.open)(io.BufferedReader(_Stream(chunks))) as archive:
            while chunk := archive.read1(_CHUNK):
                yield chunk
    except EOFError:
        raise FormatError(f"{name}: the archive is cut off before its end") from None
    except (OSError, lzma.LZMAError, zlib.error) as error:
        if getattr(error, "errno", None):
            raise
        raise FormatError(f"{name}: the archive is damaged ({error})") from None


def _decoded(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head = _peek(chunks)
    encoding = next((codec for mark, codec in _MARKS.items() if head.startswith(mark)), None)
    if encoding is None and len(head) >= 4:  # UTF-16 without a mark: every other byte is zero
        zeros = "".join("x" if byte else "0" for byte in head[:4])
        encoding = {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)
    if encoding is None:
        yield head.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    try:
        for text in codecs.iterdecode(itertools.chain([head], chunks), encoding):
            yield text.encode()
    except UnicodeError as error:
        reason = getattr(error, "reason", error)
        raise FormatError(
            f"{name}: it starts as {encoding.upper()} but is damaged ({reason})"
        ) from None
