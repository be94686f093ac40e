"""Reading choices, from the page and from FeatureIDE."""

import gzip
import io

import pytest

from inc2sat import FormatError, FormatWarning, Problem, read_choices, read_feature_model
from support.fuzz_models import fuzz
from support.settings import ROOT

pytestmark = pytest.mark.filterwarnings("error")

EXAMPLES = ROOT / "examples"
DOWNLOAD = (
    '{\n  "cellar": true,\n  "Größe": -12345678901234567890,\n  "moving in": {"max": 88}\n}\n'
)
CHOICES = {"cellar": True, "Größe": -12345678901234567890, "moving in": {"max": 88}}
CONFIGURATION = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<configuration>
    <feature automatic="selected" name="Bike"/>
    <feature automatic="selected" manual="undefined" name="Rack"/>
    <feature automatic="undefined" manual="selected" name="Child seat"/>
    <feature manual="unselected" name="Battery"/>
    <feature automatic="unselected" name="Carbon"/>
</configuration>"""


def read(text):
    return read_choices(io.StringIO(text) if isinstance(text, str) else io.BytesIO(text))


@pytest.mark.parametrize(
    "data",
    [
        DOWNLOAD,
        DOWNLOAD.replace("\n", "\r\n").encode("utf-8-sig"),
        DOWNLOAD.encode("utf-16"),
        gzip.compress(DOWNLOAD.encode()),
        DOWNLOAD.replace("88", "88.0"),
        f"http://127.0.0.1:8123/0a1b/\r\n{DOWNLOAD}".encode("utf-16"),
    ],
    ids=["text", "Windows", "UTF-16", "gzip", "decimal point", "the command's output"],
)
def test_a_download_as_it_may_be_saved(data):
    assert repr(read(data)) == repr(CHOICES)


def test_choices_are_what_assume_takes():
    plan = Problem.load(EXAMPLES / "house.json")
    assert plan.bounds("walls", read('{"cellar": true, "moving in": {"max": 88}}')) == (38, 41)
    assert read("{}") == read("<configuration/>") == {}


def test_a_configuration_gives_what_the_person_chose():
    assert (choices := read(CONFIGURATION)) == {"Child seat": True, "Battery": False}
    assert read_feature_model(EXAMPLES / "bike.xml").forced(choices)["Dynamo"]
    extended = CONFIGURATION.replace("configuration", "extendedConfiguration").replace(
        'name="Battery"/>', 'name="Battery"><attribute name="price" value="3"/></feature>'
    )
    assert read(extended.encode("utf-16")) == choices


def test_an_unknown_attribute_gets_a_warning():
    with pytest.warns(FormatWarning, match="line 6: the unknown attribute 'manuel'") as caught:
        assert read(CONFIGURATION.replace('manual="uns', 'manuel="uns')) == {"Child seat": True}
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", ": the file is empty"),
        (DOWNLOAD[:-3], ", line 4: the file is cut off"),
        (DOWNLOAD[:8], ", line 2: the file is cut off"),
        (DOWNLOAD.replace("true", "True"), ", line 2: the JSON is malformed"),
        ('{"a": true, "a": false}', "has the key 'a' twice"),
        ('{"a": null}', "the value of 'a' must be true, false, a whole number, or bounds"),
        ('{"a": "true"}', 'and not "true"'),
        ('{"a": 1.5}', "and not 1.5"),
        ('{"a": {"min": true}}', 'and not {"min": true}'),
        ('{"a": {"least": 1}}', 'and not {"least": 1}'),
        ('{"\\u001b": ["\\u202e"]}', r"""'\x1b' must be"""),
        ('{"a": ' + "[" * 500 + "]" * 500 + "}", "and not [[[["),
        ('{"a": ' + "[" * 100_000, "these choices are damaged"),
        ('["Radio"]', "this is no file of choices"),
        ("Bike\nFrame\n", "saved as XML, and not as a list of names"),
        ((EXAMPLES / "house.json").read_text("utf-8"), "this is a saved problem, not choices"),
        ((EXAMPLES / "camper.uvl").read_text("utf-8"), "this is a feature model in UVL, not"),
        ((EXAMPLES / "bike.xml").read_text("utf-8"), "this is a feature model in FeatureIDE's"),
        ("<html/>", "expected choices, but this is XML of another kind, with the root <html>"),
        (CONFIGURATION[:-5], ", line 8: the file is cut off"),
        (CONFIGURATION.replace("Carbon", "Rack"), ", line 7: the name 'Rack' is repeated: line 4"),
        (CONFIGURATION.replace('"selected" name="C', '"yes" name="C'), ", line 5: manual must be"),
        (CONFIGURATION.replace(' name="Bike"', ""), ", line 3: this <feature> has no name"),
        ("<configuration><appender/></configuration>", "cannot hold the element <appender>"),
        ("<!DOCTYPE configuration><configuration/>", "a document type"),
    ],
    ids=lambda each: each[:30],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(FormatError) as caught:
        read(text)
    message = str(caught.value)
    assert message.startswith("<stream>") and cause in message and message.isprintable()


def test_a_short_fuzz():
    assert fuzz(1000, seed=2, kind="choices") > 100


def test_a_download_of_release_0_3_is_read_whole():
    assert read_choices(ROOT / "tests" / "fixtures" / "0.3" / "choices.json") == {
        "cellar": True,
        'Größe "XL"': False,
        "walls": {"min": 30, "max": 40},
        "moving in": {"max": 88},
        "serial": -(10**21) - 1,
    }
