"""Unpacking gzip, bzip2 and xz, stream after stream, without passing over any byte.

The standard library's file classes stop in silence at whatever follows a stream and is not one
itself, which could drop half of a formula. So this drives their decompressors directly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from inc2sat._base.errors import FormatError

SIGNATURE = 6  # bytes, enough to tell any of these
_CHUNK = 1 << 18
_UNREADABLE = {
    b"PK\x03\x04": "zip",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!\x1a": "RAR",
    b"\x04\x22\x4d\x18": "LZ4",
    b"LZIP": "lzip",
    b"\x1f\x9d": "compress (.Z)",
}


class Kind(NamedTuple):
    name: str
    signature: bytes
    padding: int  # zero bytes may follow a stream in multiples of this; 0 if not at all


_KINDS = (
    Kind("gzip", b"\x1f\x8b", 1),
    Kind("bzip2", b"BZh", 0),
    Kind("xz", b"\xfd7zXZ\0", 4),
    Kind("lzma", b"]\0\0", 0),
)


def kind_of(head: bytes, name: str) -> Kind | None:
    """Return the kind of archive that starts with these bytes, or None for plain text."""
    for signature, other in _UNREADABLE.items():
        if head.startswith(signature):
            raise FormatError(
                f"{name}: this is a {other} archive; unpack it, or use gzip, bzip2 or xz"
            )
    return next((kind for kind in _KINDS if head.startswith(kind.signature)), None)


def unpacked(
    chunks: Iterator[bytes], kind: Kind, name: str, remark: Callable[[str], None]
) -> Iterator[bytes]:
    data, zeros_in_all = next(chunks), 0
    while data:
        decompressor = _Inflater() if kind.name == "gzip" else _decompressor(kind)
        while not decompressor.eof:
            if decompressor.needs_input and not data and not (data := next(chunks, b"")):
                raise FormatError(f"{name}: the archive is cut off before its end")
            if text := _decompress(decompressor, data, name):
                yield text
            data = b""
        data, zeros = _skip_zeros(decompressor.unused_data, chunks)
        zeros_in_all += zeros
        if kind.padding and zeros % kind.padding:
            raise FormatError(f"{name}: the archive is damaged (its padding has a wrong length)")
        if not kind.signature.startswith(data[: len(kind.signature)]):
            raise FormatError(
                f"{name}: the archive is damaged (what follows a stream is not {kind.name} data)"
            )
    if zeros_in_all and not kind.padding:
        remark(f"passed over zero bytes that are no part of the {kind.name} format")


def _skip_zeros(data: bytes, chunks: Iterator[bytes]) -> tuple[bytes, int]:
    """Return what follows the zero bytes at the start, and how many those are."""
    zeros = 0
    data = data or next(chunks, b"")
    while data and not data.lstrip(b"\0"):
        zeros, data = zeros + len(data), next(chunks, b"")
    rest = data.lstrip(b"\0")
    return rest, zeros + len(data) - len(rest)


def _decompressor(kind: Kind) -> Any:
    if kind.name == "bzip2":
        import bz2

        return bz2.BZ2Decompressor()
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ if kind.name == "xz" else lzma.FORMAT_ALONE)


def _decompress(decompressor: Any, data: bytes, name: str) -> bytes:
    try:
        text: bytes = decompressor.decompress(data, _CHUNK)
    except MemoryError:
        raise
    except Exception as error:  # each library has its own
        raise FormatError(f"{name}: the archive is damaged ({error})") from None
    return text


class _Inflater:
    """zlib's decompressor for one gzip member, with the interface of the other two."""

    def __init__(self) -> None:
        import zlib

        self._zlib = zlib.decompressobj(zlib.MAX_WBITS | 16)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, limit: int) -> bytes:
        text = self._zlib.decompress(self._zlib.unconsumed_tail + data, limit)
        self.needs_input = len(text) < limit
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return text
