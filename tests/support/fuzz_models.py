"""Feed the readers of feature models and of choices mangled files.

In `tests`: `python -m support.fuzz_models [ROUNDS [SEED]]`. Each file must be refused with a
`FormatError` that names it in plain text, or read the same however it is cut into chunks. XML that
is read must mean what brute force says. A round that hangs ends the process with a traceback.
"""

import faulthandler
import io
import random
import re
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import ParseError

from inc2sat import FormatError, read_choices, read_feature_model
from support.feature_models import Model
from support.fuzz_dimacs import Ragged, packed
from support.settings import ROOT
from support.xml_models import Meaning, random_model

SEEDS = [
    b"namespace Car\ninclude\n\tBoolean.*\nfeatures\n\tCar {abstract}\n\t\t[1..2]\n\t\t\tA\n"
    b'\t\t\t"B c"\n\t\t\tBoolean D\nconstraints\n\t!(A & "B c") => D | A <=> Car\n',
    b"features\n  A {n -1.5, s 'x', t \"y\", l [1, [true], {k 2}],\n m {o}}\n    or\n      B\n",
    b"features\n A {constraint B => C, constraints [A, (B |\n C)]}\n  optional\n   B\n   C\n",
    b"/* a\n car */ features // all\r\n\tA\r\n\t\talternative\r\n            B\r\n\t\t\tC",
    b"imports\n part as p\n sub.inner\nfeatures\n A\n  optional\n   p.P {x 1}\n    or\n     B\n"
    b"   sub.inner.I\nconstraints\n p.Q => sub.inner.I & p.i.I\n",
]
IMPORTED = {
    "part.uvl": "imports\n sub.inner as i\nfeatures\n P\n  or\n   Q\n   i.I\nconstraints\n Q | i.I",
    "sub/inner.uvl": "features\n I {cost 2}",
}
PIECES = [
    *(bytes([byte]) for byte in b" \t\n\r\f\0\x1b\xff\"'()[]{},.!&|*-/\\01A"),
    *b"=> <=> .. // /* */ == 1e999 as or optional features constraints imports constraint".split(),
    *b"cardinality Integer Boolean true main part p. sum( \xc2\xa0 \xe2\x80\x9c".split(b" "),
    b"9" * 200,
]
XML_PIECES = [
    *(bytes([byte]) for byte in b" \n\r\0\x1b\xff\"'<>/&=?!"),
    *b"and or alt feature rule var not imp eq conj disj atmost1 struct constraints true".split(),
    *b"<!-- --> <![CDATA[ ]]> <!DOCTYPE &amp; &#10; &x; UTF-16 latin-1 cp037 utf-7 idna".split(),
    *b"<rule/> <disj/> <var>F0</var> <description/> <struct/> <attribute/>".split(),
    b'<feature name="F9"/>',
    b' mandatory="true"',
]
BIKE = (ROOT / "examples" / "bike.xml").read_bytes()
CHOICES = [
    b'{\n  "A": true,\n  "B c": -3,\n  "D": {"min": 1, "max": 20}\n}\n',
    b'<?xml version="1.0" encoding="UTF-8"?>\n<configuration>\n<feature name="A" automatic='
    b'"selected"/>\n<feature manual="unselected" name="B"><attribute/></feature></configuration>',
]
KINDS = {  # each with what makes a whole file, and the pieces to mangle it with
    "uvl": (lambda rng: rng.choice([*SEEDS, Model(rng).text.encode()]), PIECES),
    "xml": (lambda rng: BIKE if rng.random() < 0.2 else random_model(rng).encode(), XML_PIECES),
    "choices": (lambda rng: rng.choice(CHOICES), PIECES + XML_PIECES),
}
ROUNDS, SECONDS = 500, 120  # so many may take so long


def mangled(rng, kind):
    make, pieces = KINDS[kind]
    by_tags = kind == "xml" and rng.random() < 0.5  # which more often leaves it well-formed
    words = re.findall(rb"<[^>]*>|[^<]+" if by_tags else rb"\w+|\s+|.", make(rng))
    for _ in range(rng.randint(0, 3)):
        at = rng.randint(0, len(words))
        piece = rng.choice([rng.choice(pieces), rng.choice(words), rng.randbytes(1), b""])
        words[at : at + rng.choice([0, 0, 1, 3])] = [piece]
    lines = b"".join(words).split(b"\n")
    if rng.random() < 0.2:
        at = rng.randrange(len(lines))
        lines[at : at + rng.randint(0, 1)] = [rng.choice(lines)]
    data = bytearray(b"\n".join(lines))
    if rng.random() < 0.05:
        data = bytearray(packed(data, rng))
        data[rng.randrange(len(data))] ^= rng.choice([0, 1, 128])
    elif rng.random() < 0.05:
        data = bytearray(data.decode("latin-1").encode("utf-16"))
    return bytes(data[: rng.choice([None, None, None, rng.randint(0, len(data))])])


def outcome(stream, path, kind):
    stream.name = str(path)  # which gives the imports their folder
    try:
        if kind == "choices":
            return read_choices(stream)
        model = read_feature_model(stream)
    except FormatError as error:
        assert str(error).startswith(str(path)) and not re.search("[\0-\x1f]", str(error))
        return None
    assert list(model) == list(model.features) and model.root.parent is None
    features = [(name, each.attributes) for name, each in model.features.items()]
    return features, [rule.label for rule in model.rules], model.analyze()


def check_meaning(data, analysis):
    with suppress(ParseError):  # the standard library knows no archives, and few encodings
        assert analysis == Meaning(data).analysis()


def fuzz(rounds, seed, kind="uvl"):
    """Return how many of the files were read."""
    rng, accepted = random.Random(seed), 0
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("ignore")
        Path(folder, "sub").mkdir()
        for name, text in {"main.uvl": "", **IMPORTED}.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        path = Path(folder, "main.uvl")
        try:
            for number in range(rounds):
                if number % ROUNDS == 0:
                    faulthandler.dump_traceback_later(SECONDS, exit=True, file=sys.__stderr__)
                data = mangled(rng, kind)
                try:
                    result = outcome(io.BytesIO(data), path, kind)
                    assert result == outcome(Ragged(data), path, kind)
                    if result and kind == "xml":
                        check_meaning(data, result[-1])
                except Exception as error:
                    raise AssertionError(data) from error
                accepted += result is not None
        finally:
            faulthandler.cancel_dump_traceback_later()
    return accepted


if __name__ == "__main__":
    rounds, seed = [*map(int, sys.argv[1:]), *[200_000, 1][len(sys.argv) - 1 :]]
    for kind in KINDS:
        print(f"{kind}: {rounds:,} files, {fuzz(rounds, seed, kind):,} of them read, no fault")
