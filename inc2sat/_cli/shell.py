"""The shell's commands. Each checks all its words before it changes anything."""

from __future__ import annotations

import argparse
import difflib
import os
import shlex
import sys
import textwrap
from collections.abc import Callable, Sequence

from inc2sat._cli.loading import identity, load, new_solver
from inc2sat._cli.names import Names
from inc2sat._cli.output import show_words
from inc2sat._errors import InvalidValueError, TimeLimitError, UnsatisfiableError
from inc2sat._explanation import Explanation
from inc2sat._files.api import write_dimacs
from inc2sat._intake import as_literal, as_literals
from inc2sat._text import counted, in_quotes, plain

_SHOWN = 60  # items of a long answer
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
    "save": ("FILE", 1, 1, "write the clauses and names as DIMACS"),
    "help": ("[COMMAND]", 0, 1, "show this"),
    "quit": ("", 0, 0, "leave; so does Ctrl-D"),
}
_CHANGES = ("add", "remove", "new", "push", "pop")
_ALIASES = {"backbone": "forced", "explain": "why", "exit": "quit", "?": "help"}
_LITERALS = (
    "A literal is a name or a number, with - before it for not: Sunroof, -Sunroof, 12, -12. "
    'Quote a name that has spaces: -"Tow bar". Tab completes, and # starts a comment line.'
)


def parse(line: str) -> tuple[str, list[str]]:
    """Return a line's command, which is empty if there is none, and its words."""
    lexer = shlex.shlex("" if line.lstrip().startswith("#") else line, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    try:
        typed = list(lexer)
    except ValueError:
        raise InvalidValueError("a quotation mark is not closed") from None
    if not typed:
        return "", []
    command, words = _command(typed[0]), typed[1:]
    usage, least, most, _ = COMMANDS[command]
    if not least <= len(words) <= most or (usage == "[all]" and words not in ([], ["all"])):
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
        self._verdict = "sat"  # the last one found
        # The files that `save` must not replace, each with what it alone holds.
        self._irreplaceable = {} if options.file == "-" else {identity("-"): "commands"}

    def prompt(self) -> str:
        assuming = f", assuming {len(self._assumed)}" if self._assumed else ""
        return f"[depth {self._solver.level}, {self._verdict}{assuming}]> "

    def is_quick(self, command: str) -> bool:
        """Whether a command is a change that cannot take long, and so is not to be interrupted."""
        return command in _CHANGES and not self._options.search

    def run(self, command: str, words: list[str]) -> None:
        action: Callable[[list[str]], None] = getattr(self, f"do_{command}")
        action(words)

    def _holds(self) -> bool:
        self._verdict = "unknown"
        holds = self._solver.solve(self._assumed)
        self._verdict = "sat" if holds else "UNSAT"
        return holds

    def _require_model(self) -> None:
        if not self._holds():
            raise UnsatisfiableError("there is no model; type why for the reason")

    def _literals(self, words: list[str]) -> list[int]:
        if len(words) > 1 and words[-1] == "0":  # as in a DIMACS line
            words = words[:-1]
        return as_literals(list(map(self.names.literal, words)), self._options.max_vars)

    def _show(self, literals: Sequence[int], words: list[str], command: str, nothing: str) -> None:
        shown = literals if words == ["all"] else literals[:_SHOWN]
        show_words(list(map(self.names.word, shown)) or [nothing])
        if len(shown) < len(literals):
            hint = f" (type: {command} all)" if command else ""
            print(f"... and {len(literals) - len(shown):,} more{hint}")

    def do_add(self, words: list[str]) -> None:
        clause = self._literals(words)
        if len(set(clause)) == len(set(map(abs, clause))) > 2 and not self._options.search:
            raise InvalidValueError(
                f"that clause has {len(set(clause))} distinct literals; start the shell with "
                "--search for such clauses, since 2-SAT allows at most two"
            )
        self._solver.add_clause(clause)
        self.do_solve([])

    def do_remove(self, words: list[str]) -> None:
        self._solver.remove_clause(self._literals(words))
        self.do_solve([])

    def do_new(self, words: list[str]) -> None:
        fresh = Names({})
        for name in dict.fromkeys(words):
            self.names.check_new(name)
            fresh.check_new(name)
            fresh.add(0, name)
        as_literal(self._solver.nof_vars() + len(words), self._options.max_vars)
        for name in dict.fromkeys(words):
            self.names.add(self._solver.new_var(), name)

    def do_push(self, words: list[str]) -> None:
        self._solver.push()

    def do_pop(self, words: list[str]) -> None:
        count = words[0] if words else "1"
        if not (count.isdecimal() and len(count) < 20):
            raise InvalidValueError(f"expected a number of scopes, not {in_quotes(count)}")
        self._solver.pop(int(count))
        self.do_solve([])

    def do_assume(self, words: list[str]) -> None:
        self._assumed = list(dict.fromkeys(self._assumed + self._literals(words)))
        if not words:
            self._show(self._assumed, ["all"], "", "no assumptions")
        self.do_solve([])

    def do_unassume(self, words: list[str]) -> None:
        dropped = set(map(abs, self._literals(words) or self._assumed))
        if absent := dropped - set(map(abs, self._assumed)):
            raise InvalidValueError(f"nothing is assumed about {self.names.word(min(absent))}")
        self._assumed = [literal for literal in self._assumed if abs(literal) not in dropped]
        self.do_solve([])

    def do_prefer(self, words: list[str]) -> None:
        wishes = self._literals(words)
        self._require_model()
        if refused := self._solver.prefer(self._assumed + wishes):
            print("cannot hold:", end=" ")
        self._show(refused, [], "", "all hold")

    def do_solve(self, words: list[str]) -> None:
        try:
            verdict = "satisfiable" if self._holds() else "unsatisfiable"
        except TimeLimitError:
            verdict = "unknown within the time limit"
        print(
            verdict
            + (f" under {counted(len(self._assumed), 'assumption')}" if self._assumed else "")
        )

    def do_model(self, words: list[str]) -> None:
        self._require_model()
        self._show(self._solver.get_model() or [], words, "model", "no variables")

    def do_value(self, words: list[str]) -> None:
        literals = self._literals(words)
        self._require_model()
        for literal in literals:
            print(self.names.word(literal), "is", str(self._solver.value(literal)).lower())

    def do_changes(self, words: list[str]) -> None:
        self._require_model()
        self._show(self._solver.get_changes(), words, "changes", "the assumptions change nothing")

    def do_forced(self, words: list[str]) -> None:
        self._require_model()
        self._show(self._solver.backbone(self._assumed) or [], words, "forced", "nothing is forced")

    def do_follows(self, words: list[str]) -> None:
        self._require_model()
        known = {*(self._solver.backbone(self._assumed[:-1]) or ()), *self._assumed}
        news = [each for each in self._solver.backbone(self._assumed) or () if each not in known]
        self._show(news, words, "follows", "nothing more is forced")

    def do_why(self, words: list[str]) -> None:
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
            print(f"{plain(words[0])} is not forced either way")
        else:
            print(explanation.named(self.names.by_variable))

    def do_clauses(self, words: list[str]) -> None:
        clauses = self._solver.clauses()
        shown = clauses if words else clauses[-_SHOWN_CLAUSES:]
        if len(shown) < len(clauses):
            print(f"... {len(clauses) - len(shown):,} earlier (type: clauses all)")
        lines = (" or ".join(map(self.names.word, clause)) or "(empty)" for clause in shown)
        print("\n".join(lines) or "no clauses")

    def do_load(self, words: list[str]) -> None:
        if words == ["-"]:
            raise InvalidValueError("standard input is where the commands come from: name a file")
        self.open(os.path.expanduser(words[0]))

    def open(self, path: str) -> None:
        solver, formula, queries = load(path, self._options)
        if formula.skipped or queries:
            self._irreplaceable[identity(path)] = "long clauses" if formula.skipped else "queries"
        self._solver, self.names, self._assumed = solver, Names(formula.names), []
        print(
            f"{counted(solver.nof_vars(), 'variable')}, {counted(len(formula), 'clause')}:", end=" "
        )
        self.do_solve([])

    def do_save(self, words: list[str]) -> None:
        path = os.path.expanduser(words[0])
        if path != "-" and (file := identity(path)) and file in self._irreplaceable:
            raise InvalidValueError(
                f"that would lose the file's {self._irreplaceable[file]}: choose another name"
            )
        write_dimacs(
            self._solver, sys.stdout if path == "-" else path, names=self.names.by_variable
        )
        clauses, names = (
            counted(self._solver.nof_clauses(), "clause"),
            counted(len(self.names.by_variable), "name"),
        )
        lost = (
            "; scopes and assumptions are not saved" if self._solver.level or self._assumed else ""
        )
        print(f"saved {clauses} and {names}{lost}")

    def do_help(self, words: list[str]) -> None:
        for command in map(_command, words) if words else COMMANDS:
            usage, _, _, summary = COMMANDS[command]
            print(f"  {f'{command} {usage}':20}{summary}")
        print(textwrap.fill(_LITERALS, 80))

    def do_quit(self, words: list[str]) -> None:
        self.finished = True
