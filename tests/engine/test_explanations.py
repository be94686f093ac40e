"""Explanations as people read them, and proofs as checkers do."""

from xml.etree import ElementTree

import pytest

import inc2sat
from inc2sat import Search, Solver
from support import oracles
from support.checks import check_explanation, drup_is_valid
from support.formulas import chain
from support.settings import FAST

SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def test_conflicting_assumptions_in_words():
    solver = Solver([[-1, 2], [4, 5], [-2, -3]])
    solver.solve([1, 4, 3])
    assert str(solver.explain().named({1: "Sunroof", 3: "Roof box"})).splitlines() == [
        "You cannot choose both Sunroof and Roof box.",
        "You chose Sunroof.",
        "  Then x2 is needed, by the clause (not Sunroof or x2).",
        "  Then Roof box is ruled out, by the clause (not x2 or not Roof box).",
        "  But you chose Roof box.",
    ]


def test_unit_clauses_are_told_as_facts():
    solver = Solver([[1], [-1, 2]])
    assert str(solver.why(2)).splitlines() == [
        "x2 is needed.",
        "We know that x1 is needed, by the clause (x1).",
        "  Then x2 is needed, by the clause (not x1 or x2).",
    ]
    solver.add_clause([-2])
    assert "Suppose" not in str(solver.explain())
    assert "the empty clause can never hold" in str(Solver([[]]).explain())


def test_a_short_cut_is_taken():
    solver = Solver([*chain(1, 500), [-1, 499]])
    assert solver.why(500, [1]).chains == [[1, 499, 500]]


@pytest.mark.slow
def test_a_long_chain_is_whole_but_printed_abridged():
    size = 50_000 if FAST else 5000
    solver = Solver([[1], *chain(1, size), [-size]])
    explanation = solver.explain(minimal=True)
    assert len(explanation.clauses) == size + 1
    assert f"{size - 13:,} more steps" in str(explanation) and len(str(explanation)) < 2000
    assert len(explanation.to_dot()) < 5000
    assert sum(map(len, solver.get_proof("lrat"))) < 10 * size


ODD_NAMES = {1: 'a"];b->c[label="<b>&amp;\\N\\', 2: "red\x1b[31m\nline"}


def test_names_stay_text_in_words():
    explanation = Solver(SQUARE).explain().named(ODD_NAMES)
    assert "\x1b" not in str(explanation) and r"red\x1b[31m\nline" in str(explanation)


@pytest.mark.needs_graphviz
def test_names_stay_text_in_pictures():
    explanation = Solver(SQUARE).explain().named(ODD_NAMES)
    picture = ElementTree.fromstring(explanation.to_svg())
    texts = " ".join(node.text for node in picture.iter("{http://www.w3.org/2000/svg}text"))
    assert ODD_NAMES[1] in texts and r"red\x1b[31m\nline" in texts
    assert explanation._repr_mimebundle_()["image/svg+xml"] == explanation.to_svg()


def test_without_graphviz_there_is_a_clear_message(monkeypatch):
    monkeypatch.setenv("PATH", "")
    explanation = Solver(SQUARE).explain()
    with pytest.raises(inc2sat.Error, match="needs Graphviz"):
        explanation.to_svg()
    assert list(explanation._repr_mimebundle_()) == ["text/plain"]


@pytest.mark.parametrize(
    ("clauses", "assumptions"),
    [
        (SQUARE, []),
        (SQUARE, [5]),
        ([[1, 2], [], [3]], []),
        ([[1], [-1]], []),
        ([[3, -3, 1], [1, 1, 2], [-1, -1], [4, -4], [-2, -2, 1]], []),
        ([[1, 2]], [3, -1, -1, -2]),
        ([], [1, -1]),
        ([[-1, 2], [-2, 3], [-2, -3]], [1]),
    ],
)
def test_proofs_of_awkward_formulas(clauses, assumptions):
    solver = Solver([[9, 8], *clauses])
    solver.remove_clause([9, 8])
    assert not solver.solve(assumptions)
    refuted = clauses + [[literal] for literal in assumptions]
    assert oracles.lrat_is_valid(refuted, solver.get_proof("lrat"))
    assert drup_is_valid(refuted, solver.get_proof())
    check_explanation(solver.explain(minimal=True), solver.clauses(), assumptions, minimal=True)


def test_there_is_no_proof_of_a_yes():
    assert Solver([[1]]).get_proof() is None


@pytest.mark.parametrize(
    "proof",
    [
        ["5 1 0 1 2 0"],
        ["5 -1 0 1 2 0", "6 0 5 3 4 0"],
        ["5 1 0 1 0", "6 0 5 3 4 0"],
        ["5 1 0 1 2 0", "6 0 3 5 4 0"],
        ["5 1 0 1 2 0", "6 0 7 3 4 0"],
        ["4 1 0 1 2 0", "6 0 4 3 4 0"],
        ["5 0 0"],
    ],
)
def test_the_lrat_checker_rejects_corrupted_proofs(proof):
    assert oracles.lrat_is_valid(SQUARE, ["5 1 0 1 2 0", "6 0 5 3 4 0"])
    assert not oracles.lrat_is_valid(SQUARE, proof)


@pytest.mark.parametrize(
    ("clauses", "proof"),
    [
        pytest.param(SQUARE, ["1 0"], id="no empty clause"),
        pytest.param(SQUARE, ["0"], id="a lemma left out"),
        pytest.param(SQUARE, ["3 0", "0"], id="a lemma that does not help"),
        pytest.param(SQUARE, ["d 1 2 0", "1 0", "0"], id="a clause deleted too early"),
        pytest.param(SQUARE[:3], ["1 0", "0"], id="a satisfiable formula"),
        pytest.param(SQUARE[:3], ["-1 0", "0"], id="a lemma that does not follow"),
    ],
)
def test_the_drup_checker_rejects_corrupted_proofs(clauses, proof):
    assert drup_is_valid(SQUARE, ["1 0", "0"])
    assert not drup_is_valid(clauses, proof)


def test_a_shortened_clause_keeps_the_literal_that_it_proves():
    explanation = Search([range(1, 31), [-25, 40]]).why(40, [-v for v in range(1, 31) if v != 25])
    clause = "(x1 or x2 or x3 or x4 or x5 or x6 or x7 or x8 or x9 or x25 or 20 more)"
    assert f"Then x25 is needed, by the clause {clause}." in str(explanation)
    assert "x25 or 20 more" in explanation.to_dot().replace("\\l&nbsp;&nbsp;", " ")


@pytest.mark.parametrize("size", [12, 30])
def test_a_drawing_keeps_that_literal_among_long_names(size):
    names = {**{variable: f"{'part ' * 40}{variable}" for variable in range(1, size)}, size: "roof"}
    explanation = Search([range(1, size + 1)]).why(size, range(-1, -size, -1))
    assert "the clause (roof or" in explanation.named(names).to_dot()


def test_a_shortened_clause_keeps_its_cases():
    clauses = [range(1, 31), *([-v, a, b] for v in (20, 30) for a in (41, -41) for b in (42, -42))]
    search = Search(clauses)
    assert not search.solve([-v for v in range(1, 30) if v != 20])
    assert "x8 or x20 or x30 or 20 more) leaves 2 cases" in str(search.explain())


def test_a_listing_of_clauses_keeps_the_literal_asked_about():
    search = Search([*([-v] for v in range(1, 100)), range(1, 101)])
    text = str(search.why(100))
    assert "too many steps" in text and "x9 or x100 or 90 more" in text
