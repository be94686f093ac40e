"""Users' names are shown as typed, can be typed again, and never look like each other."""

import pytest
from support import cli
from test_files import read

from inc2sat import Problem, Solver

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
    assert f"{shown} is true" in str(explanation)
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
    shown = [line.replace("We assume that", "Then").split(" is true")[0].strip() for line in lines]
    assert len({text.replace("e\u0301", "é").replace("\u200d", "") for text in shown}) == 3
