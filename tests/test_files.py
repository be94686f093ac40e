"""Files as people really save them."""

import bz2
import gzip
import io
import lzma
import os
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inc2sat import FormatError, FormatWarning, Solver, read_dimacs, read_icnf, write_dimacs

CLAUSES = [[2, -3], [-1], [1, 3]]
BODY = b"2 -3 0\n-1 0\n1 3 0\n"
TEXT = b"p cnf 3 3\n" + BODY


class Trickle(io.BytesIO):
    def read1(self, size):
        return self.read(1)


def read(data, **options):
    """Read at once, and a byte at a time, which must make no difference."""
    formula = read_dimacs(io.BytesIO(data), **options)
    assert list(read_dimacs(Trickle(data), **options)) == list(formula)
    return formula


GOOD = {
    "plain": TEXT,
    "gzip": gzip.compress(TEXT),
    "two gzip members": gzip.compress(TEXT[:13]) + gzip.compress(TEXT[13:]),
    "bzip2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "lzma": lzma.compress(TEXT, lzma.FORMAT_ALONE),
    "Windows": b"\xef\xbb\xbf" + TEXT.replace(b"\n", b"\r\n") + b"\x1a",
    "old Mac": (b"c note\n" + TEXT).replace(b"\n", b"\r"),
    **{name: TEXT.decode().encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "compressed UTF-16": gzip.compress(TEXT.decode().encode("utf-16")),
    "Latin-1 comment": b"c caf\xe9\n" + TEXT,
    "free layout": b"\nP CNF\t3  3 +2 -3\n0 -1 c aside\n comment\n0 01\t3 0",
    "SATLIB trailer": TEXT + b"%\n0\n\n",
    "no header": BODY,
    "repeats": b"p cnf 3 3\n2 2 -3 2 0\n-1 -1 0\n1 3 1 0\n",
    "comment last": TEXT + b"c end",
}


@pytest.mark.parametrize("name", GOOD)
def test_good_files(name):
    assert list(read(GOOD[name], strict=True)) == CLAUSES


@pytest.mark.parametrize(
    ("data", "clauses", "text"),
    [
        (TEXT + b"0\n", CLAUSES, "line 5: a stray 0"),
        (TEXT[:-3], CLAUSES, "line 4: the last clause has no closing 0"),
        (b"p cnf 3 8\n" + BODY, CLAUSES, "declares 8 clauses, but has 3, so it may be cut off"),
        (b"p cnf 1 3\n" + BODY, CLAUSES, "declares 1 variable, but uses variable 3"),
        (b"p cnf 3 3\n0\n" + BODY, [[], *CLAUSES], "declares 3 clauses, but has 4"),
        (BODY + b"0\n", [*CLAUSES, []], "lone last 0 is read as the empty clause"),
        (b"", [], "empty formula"),
    ],
)
def test_oddities_warn_and_strict_refuses_them(data, clauses, text):
    with pytest.warns(FormatWarning, match=text):
        assert list(read(data)) == clauses
    with pytest.raises(FormatError, match=text):
        read(data, strict=True)


BAD = [
    (TEXT + b"\n1 2\n3 0\n", "line 6: the clause '1 2 3' has three literals"),
    (b"1 0\r\n2 y7 0\r\n", "line 2: 'y7' is not a literal"),
    (b"1 c2 0\n", "'c2' is not a literal"),
    (b"1 2-3 0\n", "'2-3' is not a literal"),
    (b"1 -0\n", "'-0' is not a literal"),
    (b"1 - 2 0\n", "'-' is not a literal"),
    (b"1.0 2 0\n", "'1.0' is not a literal"),
    (b"1 \x1b[2J 0\n", r"'\\x1b\[2J' is not"),
    (b"p cnf 9000000000 1\n", "limit of 50,000,000 variables; raise it with --max-vars"),
    (b"1 4294967297 0\n", "'4294967297' is beyond the limit"),
    (b"p wcnf 1 1 5\n5 1 0\n", "weighted"),
    (b"h 1 2 0\n", "weighted"),
    (b"p cnf 2 1\ne 1 0\n1 2 0\n", "quantified"),
    (b"p cnf 2 1\nx1 2 0\n", "XOR"),
    (b"p cnf 3\n" + BODY, "expected the header"),
    (b"p cnf 3 3 7\n" + BODY, "expected the header"),
    (TEXT + TEXT, "line 5: a second header"),
    (b"1 0\n" + TEXT, "header must come before"),
    (TEXT + b"%\n1 0\n", "follows the end mark"),
    (b"2\n1 2\n-1 2\n", "--format pairs"),
    (b"p cnf 3 3\n1 0\n1 2\n-1 3\n", "line 3: from here on no 0"),
    (b"p inccnf\na 1 0\n", "read_icnf"),
    (gzip.compress(TEXT)[:-9], "cut off"),
    (bz2.compress(TEXT)[:-9], "cut off"),
    (lzma.compress(TEXT)[:-9], "cut off"),
    (gzip.compress(TEXT)[:-8] + bytes(8), "damaged"),
    (TEXT.decode().encode("utf-16")[:-1], "UTF-16 but is damaged"),
    (b"PK\x03\x04 and so on", "zip archive"),
]


@pytest.mark.parametrize(("data", "text"), BAD, ids=range(len(BAD)))
def test_bad_files_are_refused_with_the_cause(data, text):
    for stream in (io.BytesIO(data), Trickle(data)):
        with pytest.raises(FormatError, match=text):
            read_dimacs(stream)


def test_declared_variables_the_empty_clause_and_tautologies():
    assert Solver(read(b"p cnf 3 1\n2 0\n")).get_model() == [-1, 2, -3]
    assert Solver(read(b"p cnf 3 0\n")).nof_vars() == 3
    assert list(read(b"p cnf 3 2\n1 2 3 -2 0\n0\n")) == [[1, 2, 3, -2], []]


def test_skipping_long_clauses():
    with pytest.warns(FormatWarning, match="left out 2 clauses"):
        formula = read(b"1 2 3 0\n1 0\n4 5 6 7 0\n", skip_long_clauses=True, strict=True)
    assert (list(formula), formula.skipped, formula.nof_vars()) == ([[1]], 2, 7)


@pytest.mark.parametrize(("counts", "variables"), [(b"4", 4), (b"2", 3), (b"5 2", 5), (b"2 5", 5)])
def test_pairs(counts, variables):
    formula = read(counts + b"\n1 -2\n\n3 3", format="pairs", strict=True)
    assert (list(formula), formula.nof_vars()) == ([[1, -2], [3]], variables)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"2\n1\n2 1\n", "line 2: expected two literals"),
        (b"3\n1 2 3\n", "line 2: expected two literals"),
        (b"2\n1 2 0\n", "0 is not a literal"),
        (b"-1 2\n", "one or two counts"),
    ],
)
def test_bad_pairs(data, text):
    with pytest.raises(FormatError, match=text):
        read(data, format="pairs")


def test_icnf_is_answered_as_it_is_read():
    stream = Trickle(b"p inccnf\n1 2 0\na -1 0\na 0\n-2 0 a 1\n2 0\n3 0\n")
    parts = read_icnf(stream)
    clauses, assumptions = next(parts)
    assert (list(clauses), assumptions, stream.tell()) == ([[1, 2]], [-1], 22)
    assert [(list(c), a) for c, a in parts] == [([], []), ([[-2]], [1, 2]), ([[3]], None)]


@pytest.mark.parametrize(
    "middle", [b"c" + b"x" * 5_000_000, b" " * 600_000 + b"1 " * 100_000 + b"0"], ids=[1, 2]
)
def test_an_endless_line_is_streamed(middle):
    stream = io.BytesIO(gzip.compress(middle + b"\n2 0\n"))
    tracemalloc.start()
    try:
        assert list(read_dimacs(stream))[-1] == [2]
        assert tracemalloc.get_traced_memory()[1] < 2_500_000
    finally:
        tracemalloc.stop()


def test_an_endless_token_is_refused():
    with pytest.raises(FormatError, match="beyond the limit"):
        read_dimacs(io.BytesIO(b"7" * 3_000_000))


@pytest.mark.parametrize("name", ["out.cnf", "out.cnf.gz", "out.cnf.bz2", "out.cnf.xz"])
def test_what_is_written_reads_back(tmp_path, name):
    solver = Solver([*CLAUSES, [], [4, -4, 5]])
    solver.new_var()
    names = {1: "Tow bar", 6: "café ☕"}
    write_dimacs(solver, tmp_path / name, names=names)
    formula = read_dimacs(tmp_path / name, strict=True)
    assert (list(formula), formula.names, formula.nof_vars()) == (solver.clauses(), names, 6)
    assert os.listdir(tmp_path) == [name]


def test_writing_to_open_files():
    text, binary = io.StringIO(), io.BytesIO()
    write_dimacs(CLAUSES, text)
    write_dimacs(read(b"c 2 two\n" + TEXT), binary)
    assert (text.getvalue(), binary.getvalue()) == (TEXT.decode(), b"c 2 two\n" + TEXT)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "old.cnf"
    path.write_bytes(TEXT)
    with pytest.raises(ValueError, match="one line"):
        write_dimacs([[1]], path, names={1: "two\nlines"})

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"old\.cnf"):
        write_dimacs([[1]], path)
    assert path.read_bytes() == TEXT and os.listdir(tmp_path) == ["old.cnf"]


def test_writing_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real.cnf", tmp_path / "link.cnf"
    real.touch(0o600)
    link.symlink_to(real)
    write_dimacs(CLAUSES, link)
    assert link.is_symlink() and real.read_bytes() == TEXT and real.stat().st_mode & 0o777 == 0o600


@given(
    st.lists(
        st.lists(st.integers(-999, 999).filter(bool), min_size=1, max_size=2, unique=True),
        min_size=1,
    ),
    st.randoms(use_true_random=False),
)
def test_layout_means_nothing(clauses, rng):
    gaps = [" ", "\t", "\n", "\r\n", "\r", " c 1 2 0\n", "\nc\n"]
    text = "".join(f"{number}{rng.choice(gaps)}" for clause in clauses for number in [*clause, 0])
    assert list(read(text.encode())) == clauses
