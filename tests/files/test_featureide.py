"""Reading FeatureIDE's XML: its meaning, files as people save them, faults and limits."""

import bz2
import codecs
import gzip
import io
import lzma
import pickle
import random
import re
import warnings
from unittest import mock

import pytest

import inc2sat
from inc2sat import FormatError, FormatWarning, read_dimacs, read_feature_model, read_uvl
from inc2sat._features import document
from support.fuzz_dimacs import Ragged
from support.fuzz_models import fuzz
from support.measures import lines_run
from support.settings import FAST, LONG, ROOT
from support.xml_models import Meaning, model, random_model

pytestmark = pytest.mark.filterwarnings("error")

BIKE = ROOT / "examples" / "bike.xml"
THREE = '<and name="R"><feature name="A"/><feature name="B"/><feature name="C"/></and>'
A, B, C = (f"<var>{name}</var>" for name in "ABC")


def read(text):
    return read_feature_model(io.StringIO(text) if isinstance(text, str) else io.BytesIO(text))


def facts(model):
    features = [(x, y.parent and y.parent.name, y.attributes) for x, y in model.features.items()]
    return features, [rule.label.rpartition(" (")[0] for rule in model.rules], model.analyze()


def refusal(text):
    with pytest.raises(FormatError) as caught:
        read(text)
    return str(caught.value)


def remarks(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = read(text)
    assert {(x.category, x.filename) for x in caught} <= {(FormatWarning, __file__)}
    return result, [str(each.message).removeprefix("<stream>, ") for each in caught]


# The meaning.


@pytest.mark.parametrize("block", range(2))
def test_products_and_analysis_are_those_of_brute_force(block):
    for seed in range(block, 20_000 if LONG else 600 if FAST else 100, 2):
        text = random_model(random.Random(seed))
        expected, found = Meaning(text), read(text)
        products = {frozenset(filter(each.__getitem__, found)) for each in found.solutions()}
        assert (list(found), products) == (expected.names, expected.products), text
        assert found.analyze() == expected.analysis(), text


def test_a_model_is_the_same_as_its_twin_in_uvl():
    twin = """features
     Bike {price 420.0, abstract}
      mandatory
       Frame {abstract}
        alternative
         Steel
         Carbon {price 899.5, description 'It is light, but has no eyelets.'}
      optional
       Lights {abstract}
        or
         Dynamo {price 89.9}
         Battery {price 24.9}
       Rack {price 35.0}
       "Child seat" {price 79.0}\nconstraints
     "Child seat" => Rack & Lights
     !(Carbon & Rack)"""
    found, expected = facts(read_feature_model(BIKE)), facts(read(twin))
    assert found[1].pop() == "every product has at most one of Carbon and Rack"
    assert expected[1].pop() == "Carbon rules out Rack"
    assert found == expected


def test_reasons_cite_lines_and_outlast_a_pickle():
    bike = pickle.loads(pickle.dumps(read_feature_model(BIKE)))
    assert [int(re.search(r"line (\d+)", x.label)[1]) for x in bike.rules] == [
        4,
        6,
        13,
        6,
        13,
        30,
        39,
    ]
    assert bike.why(bike["Steel"], {"Child seat": True}).labels == [
        "every product has Bike (line 4)",
        "Bike comes with Frame (line 6)",
        "Frame has exactly one of 2 options (line 6)",
        "Child seat needs Rack and Lights (line 30)",
        "every product has at most one of Carbon and Rack (line 39)",
    ]


@pytest.mark.parametrize(
    ("rule", "label"),
    [
        (f"<disj>{A}<disj>{B}<disj>{C}</disj></disj></disj>", "every product has A, B or C"),
        (f"<disj><not>{A}</not></disj>", "no product has A"),
        (
            f"<not><atmost1>{A}{B}{C}</atmost1></not>",
            "every product has more than one of A, B and C",
        ),
        (f"<imp>{A}<atmost1>{B}{C}</atmost1></imp>", "A needs at most one of B and C"),
        (f"<atmost1><not>{A}</not>{B}</atmost1>", "every product has at most one of no A and B"),
        (
            f"<atmost1><conj>{A}{B}</conj>{C}</atmost1>",
            "every product has at most one of (A and B) and C",
        ),
        (f"<eq>{A}<not>{B}</not></eq>", "A goes together with no B"),
    ],
)
def test_a_constraint_is_put_into_words(rule, label):
    assert read(model(THREE, rule)).rules[-1].label == f"{label} (line 6)"


@pytest.mark.parametrize("tag", ["or", "alt"])
def test_an_only_child_is_mandatory(tag):
    found = read(model(f'<{tag} name="R"><feature name="A"/></{tag}>'))
    assert found.analyze() == (["R", "A"], [], []) and found.root.groups[0].kind == "mandatory"


def test_attributes_have_their_types():
    rows = [
        'name="price" type="double" unit="€" recursive="true" value="1.25E3"',
        'name="seats" type="long" configurable="true" value="-12345678901234567890"',
        'name="new" type="boolean" value="false"',
        'name="code" type="string" value="007"',
        'name="note" type="string" value=""',
        'name="unset" type="double"',
        'name="blank" type="long" value=""',
    ]
    inner = "".join(f"<attribute {each}/>" for each in rows)
    inner += "<description>\n\t\tOne <b>&lt;2&gt;</b>\n\t\t<![CDATA[& three]]>\n\t</description>"
    found = read(model(f'<feature name="R" hidden="true" abstract="false">{inner}</feature>'))
    assert repr(found.root.attributes) == repr(
        {"price": 1250.0, "seats": -12345678901234567890, "new": False, "code": "007", "note": ""}
        | {"hidden": True, "description": "One <2>\n& three"}
    )


def test_a_recursive_attribute_has_its_type_from_above():
    def feature(name, attribute, inner=""):
        return f'<and name="{name}"><attribute name="n" {attribute}/>{inner}</and>'

    declared = feature(
        "A", 'recursive="true" type="long"', feature("B", "", feature("C", 'value="7"'))
    )
    found, said = remarks(
        model(feature("R", 'type="double"', declared + feature("D", 'value="8"')))
    )
    assert [each.attributes for each in found.features.values()] == [
        {},
        {},
        {},
        {"n": 7},
        {"n": "8"},
    ]
    assert said == ["line 3: the value '8' of 'n' has no type, and is kept as text"]


def test_names_may_be_what_uvl_cannot_hold():
    names = ['2.5" disk', "A", "A ", "or", "a.b", "x\ny"]
    written = [each.replace('"', "&quot;").replace("\n", "&#10;") for each in names]
    tree = '<and name="R">' + "".join(f'<feature name="{x}"/>' for x in written) + "</and>"
    found = read(model(tree, "<var>A </var>", "<var>\n  a.b\n</var>", "<var>x&#10;y</var>"))
    assert list(found)[1:] == names and list(found.forced()) == ["R", "A ", "a.b", "x\ny"]


# Files as people save them.

OLD = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
  <featureModel chosenLayoutAlgorithm="0" horizontalLayout="true" showHiddenFeatures="false">
    <properties><feature name="A"><property key="k" data-type="STRING"/></feature></properties>
    <struct><and coordinates="10, 20" mandatory="true" name="R"><description/>
      <feature name="A" coordinates="0, 0"/><feature name="B"/><feature name="C"/></and></struct>
    <constraints><rule coordinates="1, 2"><imp><var>A</var><var>B</var></imp></rule></constraints>
    <calculations Auto="true" Constraints="true"/><comments><c>A comment</c></comments>
    <featureOrder userDefined="true"><feature name="C"/><feature name="A"/></featureOrder>
  </featureModel>"""
NEW = """<featureModel xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
    <properties><graphics key="legendhidden" value="false"/><calculations key="Auto" value="true"/>
    </properties><constraints><rule><description>Why</description><tags>a,b</tags>
      <graphics key="position" value="1,2"/><property key="k" value="v"/>
      <imp><var>A</var><var>B</var></imp></rule></constraints>
    <struct><and name="R"><graphics key="collapsed" value="false"/><property key="k" value="v"/>
      <feature name="A"><graphics key="color" value="Red"/></feature>
      <feature name="B"/><feature name="C"/></and></struct>
</featureModel>"""


@pytest.mark.parametrize("text", [OLD, NEW], ids=["old", "new"])
def test_layout_and_colours_are_passed_over(text):
    assert facts(read(text)) == facts(read(model(THREE, f"<imp>{A}{B}</imp>")))


def declared(encoding, name="Größe"):
    tree = f'<and name="R">\n<feature name="{name}"/></and>'
    return f"<?xml version='1.0' encoding='{encoding}'?>\n" + model(tree, f"<var>{name}</var>")


TEXT = declared("UTF-8")
SAVED = {
    "UTF-8": TEXT.encode(),
    "Windows": codecs.BOM_UTF8 + TEXT.replace("\n", "\r\n").encode() + b"\x1a",
    "old Mac": TEXT.replace("\n", "\r").encode(),
    "no declaration": ("<!-- a\n-->" + TEXT.partition("\n")[2]).encode(),
    "blank line first": ("\n" + " " * 9 + declared("cp850").replace("\n", "", 1)).encode("cp850"),
    "Java's name": declared("x-MacRoman").encode("mac_roman"),
    "instruction": TEXT.replace("?>", "?><?xml-stylesheet href='a.xsl'?><!-- <a> -->").encode(),
    "long comment": TEXT.replace("?>", f"?><!--{'x' * 70_000}-->").encode(),
    "references": TEXT.replace("ö", "&#246;").replace("ß", "&#xDF;").encode(),
    **{x.__name__: x.compress(TEXT.encode()) for x in (gzip, bz2, lzma)},
    **{
        name: declared(name).encode(name)
        for name in [
            "ISO-8859-1",
            "windows-1252",
            "MacRoman",
            "GB18030",
            "UTF-7",
            "IBM037",
            "UTF-16",
            "UTF-32",
        ]
    },
    **{
        f"UTF-{x}": declared("UTF-" + x).encode("UTF-" + x)
        for x in ["16LE", "16BE", "32LE", "32BE"]
    },
    "compressed Latin-1": gzip.compress(declared("ISO-8859-1").encode("latin-1")),
    "saved again as UTF-16": declared("ISO-8859-1").encode("utf-16"),
    "saved again with a mark": declared("ISO-8859-1").encode("utf-8-sig"),
    "UTF-16 only by name": declared("utf-16").encode(),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_it_may_be_saved(name, tmp_path):
    (path := tmp_path / "model").write_bytes(SAVED[name])
    for source in (path, Ragged(SAVED[name])):
        found = read_feature_model(source)
        assert found.forced() == {"R": True, "Größe": True}
        assert found.rules[-1].label == "every product has Größe (line 8)"


@pytest.mark.parametrize("encoding", ["Shift_JIS", "EUC-JP", "ISO-2022-JP", "GBK", "Big5"])
def test_an_encoding_of_several_bytes_a_character(encoding):
    assert list(read(declared(encoding, "自動車").encode(encoding))) == ["R", "自動車"]


def test_text_has_been_decoded_whatever_it_declares(tmp_path):
    (path := tmp_path / "model.xml").write_text(declared("ISO-8859-1"), encoding="latin-1")
    with path.open(encoding="latin-1") as stream:
        assert list(read_feature_model(stream)) == ["R", "Größe"]


def test_windows_text_that_declares_utf_8_gets_a_warning():
    found, said = remarks(TEXT.encode("cp1252"))
    assert list(found) == ["R", "Größe"]
    assert said == ["line 5: this is not UTF-8, so the file was read as Windows-1252"]


@pytest.mark.parametrize(
    ("text", "oddity"),
    [
        (
            model('<feature name="R" mandatroy="true"/>'),
            "3: the unknown attribute 'mandatroy' of <feature>",
        ),
        (model(THREE, '<var not="true">A</var>'), "6: the unknown attribute 'not' of <var>"),
        (model(THREE, "<description>To do</description>"), "6: an empty <rule> is left out"),
        (model('<and name="R">\nRadio</and>'), "3: the text 'Radio' in <and> is left out"),
        (model(THREE).replace("constraints", "constraint"), "5: the unknown section <constraint>"),
    ],
)
def test_what_is_left_out_gets_a_warning(text, oddity):
    [said] = remarks(text)[1]
    assert said.startswith(f"line {oddity}")


@pytest.mark.parametrize(
    ("kind", "value"),
    [("double", "4,50"), ("double", "1e999"), ("long", "1.5"), ("long", "9" * 101), ("date", "1")],
)
def test_a_value_that_is_not_of_its_type_is_kept_as_text(kind, value):
    row = f'<attribute name="price" type="{kind}" value="{value}"/>'
    found, [said] = remarks(model(f'<feature name="R">{row}</feature>'))
    assert found.root.attributes == {"price": value} and f"as the type '{kind}'" in said


def test_warnings_are_few():
    children = "".join(f'<feature name="F{i}" same="1" odd{i}="1"/>' for i in range(99))
    said = remarks(model(f'<and name="R">{children}</and>'))[1]
    assert len(set(said)) == len(said) == 11 and said[-1].endswith(
        "further oddities get no warning"
    )


# Faults.


def below_root(inner):
    return model(f'<and name="R">\n{inner}\n</and>')


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (model(THREE)[:40], 3, "cut off, and the <and> of line 3 is never closed"),
        (model(THREE, A)[:-15], 7, "cut off, and the <featureModel> of line 1 is never closed"),
        ("<?xml version='1.0'?>\n", 2, "the file is cut off"),
        (model(THREE) + "\n" + model(THREE), 7, "there is more after the end"),
        (below_root('<feature name="A">'), 5, "does not close the <feature> of line 4"),
        (below_root('<feature name="R&D"/>'), 4, "write & as &amp;"),
        (below_root('<feature name="&nbsp;"/>'), 4, "this entity is not one of XML's own"),
        (below_root('<feature name="A" name="B"/>'), 4, "malformed (duplicate attribute)"),
        ("404: Not Found", 1, "this is not XML"),
        ("version 1\nsize 5", 1, "this is not XML"),
        (below_root('<graphics>\n<feature name="A"/></graphics>'), 5, "<graphics> cannot hold"),
        (
            model(THREE, f"<disj>{A}<description>{B}</description></disj>"),
            6,
            "<description> cannot",
        ),
        ("<featureModel/>", 1, "there are no features"),
        (model(""), 1, "there are no features"),
        (model(THREE + '\n<feature name="S"/>'), 4, "beside the root 'R'"),
        (below_root('<feature name="R"/>'), 4, "'R' is repeated: line 3 has it already"),
        (below_root("<feature/>"), 4, "this <feature> has no name"),
        (below_root('<feature name=" "/>'), 4, "not only spaces"),
        (
            below_root('<xor name="A"/>'),
            4,
            "<and> cannot hold the element <xor>; did you mean 'or'",
        ),
        (below_root("<rule/>"), 4, "<and> cannot hold the element <rule>"),
        (below_root('<feature name="A" mandatory="True"/>'), 4, "'true' or 'false', not 'True'"),
        (
            below_root("\n".join(f'<attribute name="a" type="long" value="{x}"/>' for x in "12")),
            5,
            "twice",
        ),
        (
            below_root('<attribute name="a"><feature name="A"/></attribute>'),
            4,
            "<attribute> cannot",
        ),
        (model(THREE, "<not>\n<var>a</var></not>"), 7, "unknown feature 'a'; did you mean 'A'?"),
        (model(THREE, "<var/>"), 6, "unknown feature ''"),
        (model(THREE, f"<xor>{A}{B}</xor>"), 6, "<rule> cannot hold the element <xor>"),
        (model(THREE, f"<not>\n<unknown>{A}</unknown></not>"), 7, "the element <unknown>"),
        (model(THREE, f"<var>{A}</var>"), 6, "<var> cannot hold the element <var>"),
        (model(THREE, "A => B"), 6, "<rule> cannot hold the text 'A => B'"),
        (model(THREE, f"<disj>{A}B</disj>"), 6, "<disj> cannot hold the text 'B'"),
        (model(THREE, A + B), 6, "<rule> needs 1 operand, but has 2"),
        (model(THREE, f"<not>{A}{B}</not>"), 6, "<not> needs 1 operand, but has 2"),
        (model(THREE, f"<imp>{A}</imp>"), 6, "<imp> needs 2 operands, but has 1"),
        (model(THREE, f"<eq>{A}{B}{C}</eq>"), 6, "<eq> needs 2 operands, but has 3"),
        (model(THREE, f"<disj>{A}\n<disj/></disj>"), 7, "<disj> needs operands, but has none"),
        (model(THREE, A).replace("rule", "rules"), 6, "did you mean 'rule'?"),
        (model(THREE, A).replace("constraints", "comments"), 6, "<comments> cannot hold"),
        (model(THREE).replace("<constraints>", f"<rule>{A}</rule><constraints>"), 5, "<rule>"),
        (declared("klingon").encode(), 1, "the encoding 'klingon' is unknown"),
        (declared("zlib").encode(), 1, "the encoding 'zlib' is unknown"),
        (declared("US-ASCII").encode(), 5, "this is not US-ASCII, which the file declares"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, text, line, cause):
    (path := tmp_path / "car.xml").write_bytes(text if isinstance(text, bytes) else text.encode())
    with pytest.raises(FormatError) as caught:
        read_feature_model(path)
    assert str(caught.value).startswith(f"{path}, line {line}: ") and cause in str(caught.value)


def test_a_file_cut_off_anywhere_is_refused():
    text = BIKE.read_text(encoding="utf-8").rstrip()
    assert all("is cut off" in refusal(text[:end]) for end in range(2, len(text), 7))


@pytest.mark.parametrize(
    "doctype",
    [
        "<!DOCTYPE featureModel>",
        '<!DOCTYPE featureModel SYSTEM "{}">',
        '<!DOCTYPE featureModel [<!ENTITY name SYSTEM "{}">]>',
        '<!DOCTYPE featureModel [<!ENTITY a "aaaa"><!ENTITY name "&a;&a;">]>',
    ],
)
def test_a_document_type_is_refused(doctype, tmp_path):
    (other := tmp_path / "other").write_text("secret")
    text = f"<?xml version='1.0'?>\n{doctype.format(other)}" + model('<feature name="&name;"/>')
    assert refusal(text).startswith("<stream>, line 2: a document type (<!DOCTYPE) is refused")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('<feature_model name="Car"><feature_tree>:r Car', "SXFM"),
        ("<?xml version='1.0'?><project/>", "XML of another kind, with the root <project>"),
        ("<configuration/>", "a FeatureIDE configuration; give it to --assume or read_choices"),
        ("p cnf 1 1\n1 0\n", "a formula in DIMACS, not a feature model; read it with read_dimacs"),
    ],
)
def test_another_kind_of_file_is_refused_by_name(text, kind):
    assert f"this is {kind}" in refusal(text)


@pytest.mark.parametrize("reader", [read_uvl, read_dimacs])
def test_the_other_readers_point_here(reader):
    with pytest.raises(
        FormatError, match=r"FeatureIDE's XML, not \w+; read it with read_feature_model$"
    ):
        reader(BIKE)


@pytest.mark.parametrize(
    "text",
    [
        model(THREE, "<var>@</var>"),
        model(THREE, "@"),
        below_root('<feature name="@"/><feature name="@"/>'),
        below_root('<feature name="A" hidden="@"/>'),
    ],
)
def test_errors_show_the_files_text_as_text(text):
    message = refusal(text.replace("@", "x\x9b2J\u202e&#10;x"))
    assert message.isprintable() and r"\x9b" in message


def test_a_short_fuzz():
    assert fuzz(1000, seed=2, kind="xml") > 150


# Limits.


def nested(tag, depth, inner, before=""):
    return f"<{tag}>{before}" * depth + inner + f"</{tag}>" * depth


NESTED = {
    "DEEPEST_TREE": lambda n: model("".join(f'<or name="F{i}">' for i in range(n)) + "</or>" * n),
    "DEEPEST_BRACKETS": lambda n: model(THREE, nested("imp", n, B, A)),
    "LONGEST_NAME": lambda n: model(f'<feature name="{"A" * n}"/>'),
}


@pytest.mark.parametrize("name", NESTED)
def test_a_model_at_a_limit_works_and_one_beyond_is_refused(name):
    limit = getattr(document, name)
    assert re.match(rf"<stream>, line \d+: .* {limit:,}\b", refusal(NESTED[name](limit + 1)))
    found = read(NESTED[name](limit))
    assert facts(pickle.loads(pickle.dumps(found))) == facts(found) and found.to_formula()


@pytest.mark.parametrize("tag", ["not", "atmost1", "conj"])
def test_operators_of_one_operand_nest_to_the_limit(tag):
    found = read(model(THREE, nested(tag, document.DEEPEST_BRACKETS, A)))
    assert found.forced().get("A") is (None if tag == "atmost1" else True)


def test_a_chain_may_be_longer_than_brackets_may_nest():
    assert read(model(THREE, nested("conj", 5000, B, A))).forced() == dict.fromkeys("RAB", True)


def test_the_numbers_of_features_and_of_open_elements_are_limited():
    with mock.patch("inc2sat._features.document.MOST_FEATURES", 3):
        assert "line 3: there are more features than" in refusal(model(THREE))
    with mock.patch("inc2sat._features.featureide._DEEPEST_ELEMENTS", 50):
        assert "nest deeper than the limit of 50" in refusal(below_root(nested("tags", 50, "")))


def wide(n, tag="and"):
    flags = ["", ' mandatory="true"']
    children = "".join(f'<feature name="F{i}"{flags[i % 2]}/>' for i in range(n))
    return f'<{tag} name="R">{children}</{tag}>'


SHAPES = {
    "runs": lambda n: model(wide(n)),
    "deep": NESTED["DEEPEST_TREE"],
    "chain": lambda n: model(THREE, nested("disj", n, B, A)),
    "brackets": NESTED["DEEPEST_BRACKETS"],
    "atmost1": lambda n: model(
        wide(n, "or"), f"<atmost1>{''.join(f'<var>F{i}</var>' for i in range(n))}</atmost1>"
    ),
}


@pytest.mark.skipif(not FAST, reason="only the lines outside the compiled engine are to be counted")
@pytest.mark.parametrize("shape", SHAPES)
def test_the_work_of_reading_is_linear(shape):
    read(small := SHAPES[shape](40))  # so that no import is counted
    most = 13 * lines_run(inc2sat, lambda: read(small), 10**9)
    assert lines_run(inc2sat, lambda: read(SHAPES[shape](400)), most) > most / 13
