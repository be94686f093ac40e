"""No byte of an archive is passed over in silence."""

import bz2
import gzip
import io
import lzma
import tarfile
from functools import partial

import pytest

from inc2sat import FormatError, FormatWarning, read_dimacs
from support.dimacs_files import Trickle, read

PACKERS = {
    "gzip": partial(gzip.compress, mtime=0),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "lzma": partial(lzma.compress, format=lzma.FORMAT_ALONE),
}
FIRST, SECOND, CLAUSES = b"1 2 0\n-1 0\n", b"-2 0\n", [[1, 2], [-1], [-2]]


@pytest.mark.parametrize("kind", PACKERS)
def test_all_streams_are_read(kind):
    streams = [FIRST, b"", b" " * 700_000, SECOND]
    assert list(read(b"".join(map(PACKERS[kind], streams)), strict=True)) == CLAUSES


@pytest.mark.parametrize("kind", PACKERS)
def test_zero_padding_hides_no_stream(kind):
    data = PACKERS[kind](FIRST) + bytes(4) + PACKERS[kind](SECOND) + bytes(8)
    if kind in ("gzip", "xz"):
        assert list(read(data, strict=True)) == CLAUSES
    else:
        with pytest.warns(FormatWarning, match="zero bytes"):
            assert list(read(data)) == CLAUSES


@pytest.mark.parametrize("kind", PACKERS)
def test_whatever_else_follows_a_stream_is_refused(kind):
    first, second = PACKERS[kind](FIRST), PACKERS[kind](SECOND)
    others = [pack(SECOND) for other, pack in PACKERS.items() if other != kind]
    for tail in [SECOND, bytes(4) + SECOND, *others, *(second[:n] for n in range(1, len(second)))]:
        for stream in (io.BytesIO(first + tail), Trickle(first + tail)):
            with pytest.raises(FormatError, match=r"damaged|cut off"):
                read_dimacs(stream)


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "xz"])
def test_damage_to_a_later_stream_is_refused_unless_it_is_harmless(kind):
    first, second, refused = PACKERS[kind](FIRST), PACKERS[kind](SECOND), 0
    for index in range(len(second)):
        data = first + second[:index] + bytes([second[index] ^ 0x55]) + second[index + 1 :]
        try:
            assert list(read_dimacs(io.BytesIO(data))) == CLAUSES
        except FormatError:
            refused += 1
    assert refused > len(second) // 2


def test_xz_padding_comes_in_fours():
    with pytest.raises(FormatError, match="padding"):
        read(lzma.compress(FIRST) + bytes(3))


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_a_tar_archive_is_named(mode):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode=mode) as archive:
        archive.addfile(tarfile.TarInfo("clauses.cnf"))
    for source in (io.BytesIO(stream.getvalue()), Trickle(stream.getvalue())):
        with pytest.raises(FormatError, match="tar archive"):
            read_dimacs(source)


def test_an_archive_in_an_archive_is_named():
    with pytest.raises(FormatError, match="xz inside gzip"):
        read(gzip.compress(lzma.compress(FIRST)))
