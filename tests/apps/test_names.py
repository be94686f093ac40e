"""Users' names are shown as typed, can be typed again, and never look like each other."""

import enum
import io

import numpy as np
import pytest

from inc2sat import Problem, Solver, write_dimacs
from inc2sat._apps.cli.names import Names, split
from inc2sat._apps.cli.terminal import completions
from support.dimacs_files import read
from support.processes import cli

HARMLESS = [
    "会議室\u3000東",
    "10\xa0kg",
    "می\u200cخواهم",  # noqa: RUF001
    "👩\u200d🔧",
    "ก\u200bข",
    "\U0001f3f4\U000e0067\U000e0062\U000e0077\U000e006c\U000e0073\U000e007f",
]
UNSAFE = {"a\x1bb": r"a\x1bb", "a\u202eb": r"a\u202eb", "a\x85b": r"a\x85b", "a\u2066": r"a\u2066"}


@pytest.mark.parametrize(("name", "shown"), [*((name, name) for name in HARMLESS), *UNSAFE.items()])
def test_a_name_in_words_pictures_errors_and_the_shell(tmp_path, name, shown):
    explanation = Solver([[1], [-1]]).explain().named({1: name})
    assert f"{shown} is needed" in str(explanation)
    assert shown.replace("\\", "\\\\") in explanation.to_dot()
    with pytest.raises(KeyError) as caught:
        Problem()[name]
    assert shown in str(caught.value)
    (tmp_path / "in.cnf").write_text(f"c 1 {name}\n1 0\n", encoding="utf-8")
    result = cli("shell", tmp_path / "in.cnf", input=f'value "{shown}"\n', encoding="utf-8")
    assert result.stdout.splitlines()[-1].replace('"', "") == f"{shown} is true"


def test_the_shell_makes_names_of_any_script_and_finds_them_by_their_looks():
    script = (
        f'new "{HARMLESS[0]}" "10\xa0kg" café\nadd "10 kg"\nadd cafe\u0301\nforced\nnew a\x1b\n'
    )
    result = cli("shell", input=script, encoding="utf-8")
    assert result.stdout.splitlines()[-1] == '"10\xa0kg" café'
    assert result.stderr.count("\n") == 1 and r"'a\x1b' cannot be a name" in result.stderr


def test_the_shell_shows_a_number_where_a_name_could_mislead(tmp_path):
    (tmp_path / "in.cnf").write_text("c 1 -a\nc 2 a\nc 3 1\n1 0 -2 0 3 0\n")
    assert cli("shell", tmp_path / "in.cnf", input="model\n").stdout.endswith("-a -2 3\n")


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        ("c 3$ helper", {3: "helper"}),
        ("c 2 variables, 3 clauses", {}),
        ("c 3 Vars 12 binary clauses.\nc 2 clauses", {}),
        ("c 3 variables and 1,200 clauses in total", {}),
        ("c 2 Sunroof\nc 2 variables", {2: "Sunroof"}),
        ("c 2 variables\nc 2 old\nc 2 new", {2: "new"}),
        ("c 2 Variable valve timing\nc 3 clause", {2: "Variable valve timing", 3: "clause"}),
        ("c 4 beyond\nc 0 none\nc1 glued\nc 1st place\nc 2", {}),
        ("1 0 c 2 more to come", {}),
    ],
)
def test_which_comments_name_a_variable(comments, names):
    assert read(f"{comments}\n1 3 0\n".encode()).names == names


@pytest.mark.parametrize(
    "names",
    [
        {1: "x2"},
        {1: "x2", 3: "variable 2"},
        {1: "twin", 2: "twin", 3: "twin (variable 1)"},
        {1: "é", 2: "e\u0301", 3: "é\u200d"},
        {1: "\x1b", 2: r"\x1b"},
    ],
)
def test_no_two_variables_are_shown_alike(names):
    lines = str(Solver([[-1, 2], [-2, 3]]).why(3, [1]).named(names)).splitlines()[1:]
    shown = [line.replace("You chose", "Then").split(" is needed")[0].strip(" .") for line in lines]
    assert len({text.replace("e\u0301", "é").replace("\u200d", "") for text in shown}) == 3


LIKE_NUMBERS = ["2", "0", "x4", "-2", "+1", "all", "~3", "-a", "a", "007", "1 2", "--2", "it's"]
NAMES = Names(dict(enumerate(LIKE_NUMBERS, 1)))


def meanings(line):
    return list(map(NAMES.literal, split(line)))


def test_in_quotes_a_word_is_a_name():
    for variable, name in enumerate(LIKE_NUMBERS, 1):
        assert meanings(f'"{name}" -"{name}" !"{name}"') == [variable, -variable, -variable]
    assert meanings("2 -2 ~3 007 x2 +2") == [2, -2, -3, 7, 2, 2]
    assert meanings('"5" "-5" -"5" "x5" "-1 2" \'2\'') == [5, -5, -5, 5, -11, 1]


def test_what_is_printed_or_completed_can_be_typed_back():
    for variable, name in enumerate(LIKE_NUMBERS, 1):
        for literal in (variable, -variable):
            assert meanings(f"{NAMES.word(literal)} {NAMES.word(literal, True)}") == [literal] * 2
        for start, literal in [('"', variable), ('-"', -variable), ("-", -variable)]:
            offers = completions(f"add {start}{name[:1]}", NAMES)[1]
            assert literal in meanings("".join(offers))
    assert completions("add 0", NAMES) == ("add ", ['"0" ', '"007" '])
    assert sorted(meanings("".join(completions("add ", NAMES)[1]))) == sorted(NAMES.by_variable)


def test_names_like_numbers_in_each_command():
    script = """
        new "2" "0" "-2" all
        add -"2" "0"
        add -"0" "-2" 0
        clauses
        assume "2"
        value "0" -"-2" "all"
        why "0"
        unassume "2"
        why "2"
        remove -"2" "0"
        prefer "2" -"0"
        add "4" -4
        model all
    """
    result = cli("shell", input=script)
    assert (result.returncode, result.stderr) == (0, "")
    lines = result.stdout.splitlines()
    assert lines[2:4] == ["-1 or 2", "-2 or 3"] and lines[-1].startswith("1 -2 ")
    assert lines[5:7] == ['"0" is true', '-"-2" is false']
    assert '"0" is needed if you choose "2".' in lines and '"2" is not forced either way' in lines
    assert cli("shell", input='add 1 2 "0"\nclauses\n').stdout.endswith("1 or 2\n")


class Part(str, enum.Enum):
    ROOF = "roof"


@pytest.mark.parametrize("name", [Part.ROOF, np.str_("roof")])
def test_a_subclass_of_str_is_written_and_shown_by_its_text(name):
    output, explanation = io.StringIO(), Solver([[1], [-1]]).explain()
    write_dimacs([[1]], output, names={1: name})
    assert output.getvalue() == "c 1 roof\np cnf 1 1\n1 0\n"
    assert str(explanation.named({1: name})) == str(explanation.named({1: "roof"}))
    assert "roof (variable 1)" in explanation.named({1: "roof", 2: name}).to_dot()
