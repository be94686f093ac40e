"""Feed the readers mangled files. In `tests`: `python -m support.fuzz_dimacs [ROUNDS [SEED]]`.

Each must be refused with a `FormatError`, or read the same however it is cut into chunks. One that
is nothing but numbers must also be read as a plain split would read it.
"""

import bz2
import gzip
import io
import lzma
import random
import re
import sys
import warnings

from inc2sat import FormatError, Search, Solver, read_dimacs, read_icnf
from support.checks import check

SEEDS = [
    b"c 1 one\np cnf 4 4\n1 -2 0\n3 0\n1 -1 4 0\n2 3 4 0\n%\n0\n",
    b"p inccnf\n1 2 0\na -1 0\n-2 3 0\na 0\n",
    b"2\n\n2 1\n1 -2\n\n3 0\n",
    b"c 2 variables\nc 3$ x\n1 0c end\n2 3 0 cut\n",
    b"3 2\n1 2\r\n-3 1\n",
    b"1 2 0 -1 3 0\n-3 -2 0\n4 0\n",
    b"c ind 3 1 0\np cnf 3 2\n1 2 0 c p show 2 0\nc indeed\n-3 0\nc p show 0",
]
PIECES = [
    b"0",
    b" ",
    b"\n",
    b"\r",
    b"-",
    b"+",
    b"c ",
    b"a ",
    b"c ind ",
    b"c",
    b"$",
    b"p cnf ",
    b"\0",
    b"\xff",
    b"7",
    b" 0 ",
    b"9" * 10,
]


class Ragged(io.BytesIO):
    def read1(self, size):
        return self.read(1 + self.tell() % 5)


def packed(data, rng):
    compress = rng.choice([gzip.compress, bz2.compress, lambda part: lzma.compress(part, preset=0)])
    cut = rng.randint(0, len(data))
    return compress(data[:cut]) + bytes(rng.choice([0, 0, 3, 4])) + compress(data[cut:])


def mangled(rng):
    data = bytearray(rng.choice(SEEDS))
    for _ in range(rng.randint(0, 4)):
        at = rng.randint(0, len(data))
        data[at : at + rng.choice([0, 0, 1, 4])] = rng.choice([*PIECES, rng.randbytes(1), b""])
    if rng.random() < 0.1:
        data = bytearray(rng.choice([packed(data, rng), data.decode("latin-1").encode("utf-16")]))
        data[rng.randrange(len(data))] ^= rng.choice([0, 1, 128])
    return bytes(data[: rng.choice([None, None, rng.randint(0, len(data))])])


def outcome(stream, kind, long):
    options = {"max_vars": 1000, **dict.fromkeys(long, True)}
    try:
        if kind == "icnf":
            parts = read_icnf(stream, **options)
            return [(list(clauses), clauses.projection, query) for clauses, query in parts]
        formula = read_dimacs(stream, format=kind, **options)
    except FormatError:
        return None
    check((Search if "keep_long_clauses" in long else Solver)(formula))
    assert all(0 < variable <= formula.nof_vars() for variable in formula.projection or ())
    return list(formula), formula.names, formula.projection


def plainly_read(data):
    clauses = [[]]
    for number in map(int, data.split()):
        if not number:
            clauses.append([])
        elif number not in clauses[-1]:
            clauses[-1].append(number)
    return clauses if clauses[-1] else clauses[:-1]


def fuzz(rounds, seed):
    """Return how many of the files were read."""
    rng, accepted = random.Random(seed), 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for _ in range(rounds):
            data, kind, long = (
                mangled(rng),
                rng.choice(["dimacs", "icnf", "pairs"]),
                rng.choice([[], ["skip_long_clauses"], ["keep_long_clauses"]]),
            )
            result = outcome(io.BytesIO(data), kind, long)
            assert result == outcome(Ragged(data), kind, long), data
            accepted += result is not None
            if (
                result is not None
                and kind == "dimacs"
                and "skip_long_clauses" not in long
                and re.fullmatch(rb"[-+\d\s]*", data)
            ):
                assert result[0] == plainly_read(data), data
    return accepted


if __name__ == "__main__":
    rounds, seed = [*map(int, sys.argv[1:]), *[300_000, 1][len(sys.argv) - 1 :]]
    print(f"{rounds:,} files, {fuzz(rounds, seed):,} of them read, no fault")
