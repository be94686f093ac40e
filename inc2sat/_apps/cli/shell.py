"""The shell's commands. Each checks all its words before it changes anything."""

from __future__ import annotations

import argparse
import difflib
import os
import sys
import textwrap
from collections.abc import Callable, Sequence
from itertools import islice

from inc2sat import Explanation
from inc2sat._apps.cli.loading import identity, load, new_solver
from inc2sat._apps.cli.names import Names, Word, split
from inc2sat._apps.cli.output import WIDTH, show_words, wrapped
from inc2sat._base.errors import InvalidValueError, TimeLimitError, UnsatisfiableError
from inc2sat._base.intake import as_literal, as_literals
from inc2sat._base.text import counted, in_quotes, plain
from inc2sat._files.api import write_dimacs

_MOST_WORDS = 60  # that are shown of a list that is cut
_SHORT = 2  # lines, up to which an answer has no counts or headings
_ROOM = 17  # lines of literals; with the counts, headings and prompts, they fill a screen of 24
_INDENT = "  "
_SHOWN_CLAUSES = 20
_ANY = 1 << 30
# By command: how its arguments are written, their least and greatest number, and what it does.
COMMANDS = {
    "add": ("A [B]", 1, _ANY, "add the clause: A or B; with --search, of any length"),
    "remove": ("A [B]", 1, _ANY, "remove that clause, from whichever scope"),
    "new": ("NAME...", 1, _ANY, "make named variables"),
    "push": ("", 0, 0, "open a scope"),
    "pop": ("[N]", 0, 1, "close N scopes, dropping their clauses"),
    "assume": ("[A...]", 0, _ANY, "add to the assumptions, and show them"),
    "unassume": ("[A...]", 0, _ANY, "drop these assumptions, or all"),
    "prefer": ("A...", 1, _ANY, "move the model so that these hold, where they can"),
    "solve": ("", 0, 0, "show the verdict under the assumptions"),
    "model": ("[all]", 0, 1, "show a model"),
    "value": ("A...", 1, _ANY, "show these in that model"),
    "changes": ("[all]", 0, 1, "show what the assumptions change in the model"),
    "forced": ("[all]", 0, 1, "show what holds in every model"),
    "follows": ("[all]", 0, 1, "show what the newest assumption alone has forced"),
    "why": ("[A]", 0, 1, "say why A is forced, or why there is no model"),
    "clauses": ("[all]", 0, 1, "show the clauses"),
    "load": ("FILE", 1, 1, "start again from a file"),
    "save": ("FILE", 1, 1, "write the clauses, names and projection as DIMACS"),
    "help": ("[COMMAND]", 0, 1, "show this"),
    "quit": ("", 0, 0, "leave; so does Ctrl-D"),
}
# By command: what a long answer says of its variables, and the answer if there are none.
_ANSWERS = {
    "model": ("", "no variables"),
    "changes": (" changed", "the assumptions change nothing"),
    "forced": (" forced", "nothing is forced"),
    "follows": (" newly forced", "nothing more is forced"),
}
_CHANGES = ("add", "remove", "new", "push", "pop")
_ALIASES = {"backbone": "forced", "explain": "why", "exit": "quit", "?": "help"}
_LITERALS = (
    "A literal is a name or a number, with - before it for not: Sunroof, -Sunroof, 12, -12. "
    'Quote a name that has spaces or looks like a number: -"Tow bar", -"4". '
    "Tab completes, and # starts a comment line."
)


def parse(line: str) -> tuple[str, list[Word]]:
    """Return a line's command, which is empty if there is none, and its words."""
    typed = [] if line.lstrip().startswith("#") else split(line)
    if not typed:
        return "", []
    command, words = _command(typed[0].text), typed[1:]
    usage, least, most, _ = COMMANDS[command]
    is_stray = usage == "[all]" and any(word.text != "all" for word in words)
    if is_stray or not least <= len(words) <= most:
        raise InvalidValueError(f"usage: {command} {usage}".strip())
    return command, words


def _command(word: str) -> str:
    command = _ALIASES.get(word.lower(), word.lower())
    if command not in COMMANDS:
        close = difflib.get_close_matches(command, COMMANDS, 1)
        raise InvalidValueError(
            f"no command {in_quotes(word)}; {f'did you mean {close[0]}?' if close else 'try help'}"
        )
    return command


class Shell:
    def __init__(self, options: argparse.Namespace) -> None:
        self.names = Names({})
        self.finished = False
        self._options = options
        self._solver = new_solver(options)
        self._assumed: list[int] = []
        self._projection: list[int] | None = None  # the file's, for `save`
        self._verdict = "sat"  # the last one found
        # The files that `save` must not replace, each with what it alone holds.
        self._irreplaceable = {} if options.file == "-" else {identity("-"): "commands"}

    def prompt(self) -> str:
        assuming = f", assuming {len(self._assumed)}" if self._assumed else ""
        return f"[depth {self._solver.level}, {self._verdict}{assuming}]> "

    def is_quick(self, command: str) -> bool:
        """Whether a command is a change that cannot take long, and so is not to be interrupted."""
        return command in _CHANGES and not self._options.search

    def run(self, command: str, words: list[Word]) -> None:
        action: Callable[[list[Word]], None] = getattr(self, f"do_{command}")
        action(words)

    def _holds(self) -> bool:
        self._verdict = "unknown"
        holds = self._solver.solve(self._assumed)
        self._verdict = "sat" if holds else "UNSAT"
        return holds

    def _require_model(self) -> None:
        if not self._holds():
            raise UnsatisfiableError("there is no model; type why for the reason")

    def _literals(self, words: list[Word]) -> list[int]:
        if len(words) > 1 and words[-1].text == "0" and not self.names.is_quoted_name(words[-1]):
            words = words[:-1]  # as in a DIMACS line
        return as_literals(list(map(self.names.literal, words)), self._options.max_vars)

    def _show(self, literals: Sequence[int], words: list[Word], command: str) -> None:
        verb, nothing = _ANSWERS[command]
        if literals:
            _show_answer(literals, self.names, verb, "" if words else f"{command} all")
        else:
            print(nothing)

    def do_add(self, words: list[Word]) -> None:
        clause = self._literals(words)
        if len(set(clause)) == len(set(map(abs, clause))) > 2 and not self._options.search:
            raise InvalidValueError(
                f"that clause has {len(set(clause))} distinct literals; start the shell with "
                "--search for such clauses, since 2-SAT allows at most two"
            )
        self._solver.add_clause(clause)
        self.do_solve([])

    def do_remove(self, words: list[Word]) -> None:
        self._solver.remove_clause(self._literals(words))
        self.do_solve([])

    def do_new(self, words: list[Word]) -> None:
        fresh, names = Names({}), {word.text: word for word in words}
        for name, word in names.items():
            self.names.check_new(word)
            fresh.check_new(word)
            fresh.add(0, name)
        as_literal(self._solver.nof_vars() + len(words), self._options.max_vars)
        for name in names:
            self.names.add(self._solver.new_var(), name)

    def do_push(self, words: list[Word]) -> None:
        self._solver.push()

    def do_pop(self, words: list[Word]) -> None:
        count = words[0].text if words else "1"
        if not (count.isdecimal() and len(count) < 20):
            raise InvalidValueError(f"expected a number of scopes, not {in_quotes(count)}")
        self._solver.pop(int(count))
        self.do_solve([])

    def do_assume(self, words: list[Word]) -> None:
        self._assumed = list(dict.fromkeys(self._assumed + self._literals(words)))
        if not words:
            show_words(list(map(self.names.word, self._assumed)) or ["no assumptions"])
        self.do_solve([])

    def do_unassume(self, words: list[Word]) -> None:
        dropped = set(map(abs, self._literals(words) or self._assumed))
        if absent := dropped - set(map(abs, self._assumed)):
            raise InvalidValueError(f"nothing is assumed about {self.names.word(min(absent))}")
        self._assumed = [literal for literal in self._assumed if abs(literal) not in dropped]
        self.do_solve([])

    def do_prefer(self, words: list[Word]) -> None:
        wishes = self._literals(words)
        self._require_model()
        if refused := self._solver.prefer(self._assumed + wishes):
            print("cannot hold:", end=" ")
        show_words(list(map(self.names.word, refused[:_MOST_WORDS])) or ["all hold"])
        if len(refused) > _MOST_WORDS:
            print(f"... and {len(refused) - _MOST_WORDS:,} more")

    def do_solve(self, words: list[Word]) -> None:
        try:
            verdict = "satisfiable" if self._holds() else "unsatisfiable"
        except TimeLimitError:
            verdict = "unknown within the time limit"
        under = f" under {counted(len(self._assumed), 'assumption')}" if self._assumed else ""
        print(verdict + under)

    def do_model(self, words: list[Word]) -> None:
        self._require_model()
        self._show(self._solver.get_model() or [], words, "model")

    def do_value(self, words: list[Word]) -> None:
        literals = self._literals(words)
        self._require_model()
        for literal, word in zip(literals, words, strict=False):
            shown = self.names.word(literal, word.is_quoted)
            print(shown, "is", str(self._solver.value(literal)).lower())

    def do_changes(self, words: list[Word]) -> None:
        self._require_model()
        self._show(self._solver.get_changes(), words, "changes")

    def do_forced(self, words: list[Word]) -> None:
        self._require_model()
        self._show(self._solver.backbone(self._assumed) or [], words, "forced")

    def do_follows(self, words: list[Word]) -> None:
        self._require_model()
        known = {*(self._solver.backbone(self._assumed[:-1]) or ()), *self._assumed}
        news = [each for each in self._solver.backbone(self._assumed) or () if each not in known]
        self._show(news, words, "follows")

    def do_why(self, words: list[Word]) -> None:
        explanation: Explanation | None
        if not self._holds():
            self._literals(words)
            explanation = self._solver.explain(minimal=not self._options.search)
        elif words:
            [literal] = self._literals(words)
            why = self._solver.why
            explanation = why(literal, self._assumed) or why(-literal, self._assumed)
        else:
            print("there is a model; ask why of a forced literal")
            return
        if explanation is None:
            [word] = words
            needs_quotes = word.is_quoted and self.names.needs_quotes("", word.text)
            print(f"{plain(word.typed if needs_quotes else word.text)} is not forced either way")
        else:
            print(explanation.named(self.names.in_sentences()))

    def do_clauses(self, words: list[Word]) -> None:
        clauses = self._solver.clauses()
        shown = clauses if words else clauses[-_SHOWN_CLAUSES:]
        if len(shown) < len(clauses):
            print(f"... {len(clauses) - len(shown):,} earlier (type: clauses all)")
        lines = (" or ".join(map(self.names.word, clause)) or "(empty)" for clause in shown)
        print("\n".join(lines) or "no clauses")

    def do_load(self, words: list[Word]) -> None:
        if words[0].text == "-":
            raise InvalidValueError("standard input is where the commands come from: name a file")
        self.open(os.path.expanduser(words[0].text))

    def open(self, path: str) -> None:
        solver, formula, queries = load(path, self._options)
        if formula.skipped or queries:
            self._irreplaceable[identity(path)] = "long clauses" if formula.skipped else "queries"
        self._solver, self.names, self._assumed = solver, Names(formula.names), []
        self._projection = formula.projection
        print(
            f"{counted(solver.nof_vars(), 'variable')}, {counted(len(formula), 'clause')}:", end=" "
        )
        self.do_solve([])

    def do_save(self, words: list[Word]) -> None:
        path = os.path.expanduser(words[0].text)
        if path != "-" and (file := identity(path)) and file in self._irreplaceable:
            raise InvalidValueError(
                f"that would lose the file's {self._irreplaceable[file]}: choose another name"
            )
        write_dimacs(
            self._solver,
            sys.stdout if path == "-" else path,
            names=self.names.by_variable,
            projection=self._projection,
        )
        clauses = counted(self._solver.nof_clauses(), "clause")
        names = counted(len(self.names.by_variable), "name")
        has_more = self._solver.level or self._assumed
        lost = "; scopes and assumptions are not saved" if has_more else ""
        print(f"saved {clauses} and {names}{lost}")

    def do_help(self, words: list[Word]) -> None:
        for command in [_command(word.text) for word in words] or COMMANDS:
            usage, _, _, summary = COMMANDS[command]
            print(f"  {f'{command} {usage}':20}{summary}")
        print(textwrap.fill(_LITERALS, WIDTH))

    def do_quit(self, words: list[Word]) -> None:
        self.finished = True


def _show_answer(literals: Sequence[int], names: Names, verb: str, see_all: str) -> None:
    """Print a short list of literals as it is, and a long one as counts, on and off.

    `see_all` is the command that shows the whole list. Unless it is empty, a long list is cut to
    fit one screen.
    """
    start = list(islice(wrapped(map(names.word, literals)), _SHORT + 1))
    if len(start) <= _SHORT:
        print("\n".join(" ".join(line) for line in start))
        return
    on, off = [each for each in literals if each > 0], [each for each in literals if each < 0]
    print(f"{counted(len(literals), 'variable')}{verb}: {len(on):,} on, {len(off):,} off")
    if not see_all:
        on_lines, off_lines = _lines(on, names), _lines(off, names)
    else:
        on_lines, off_lines = _lines(on[:_MOST_WORDS], names), _lines(off[:_MOST_WORDS], names)
        on_lines = _fitting(on_lines, _ROOM - min(_height(off_lines), _ROOM // 2))
        off_lines = _fitting(off_lines, _ROOM - _height(on_lines))
    for heading, group, lines in (("on:", on, on_lines), ("off:", off, off_lines)):
        if group:
            print(heading, *(_INDENT + " ".join(line) for line in lines), sep="\n")
        if hidden := len(group) - sum(map(len, lines)):
            print(f"{_INDENT}... and {hidden:,} more (type: {see_all})")


def _lines(literals: list[int], names: Names) -> list[list[str]]:
    return list(wrapped(map(names.word, literals), WIDTH - len(_INDENT)))


def _height(lines: list[list[str]]) -> int:
    """Return the rows that lines take on a screen, where a very long name takes several."""
    return sum(1 + (len(_INDENT + " ".join(line)) - 1) // WIDTH for line in lines)


def _fitting(lines: list[list[str]], room: int) -> list[list[str]]:
    while len(lines) > 1 and _height(lines) > room:
        lines = lines[:-1]
    return lines
