"""Feeding the shell from a terminal, with history and completion, or from a script."""

from __future__ import annotations

import argparse
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

from inc2sat._apps.cli.completion import completions
from inc2sat._apps.cli.output import describe, report, show_words
from inc2sat._apps.cli.shell import Shell, parse
from inc2sat._base.errors import Error, UsageError

_HISTORY_LENGTH = 1000
_MOST_CHOICES = 60


def run_shell(options: argparse.Namespace) -> int:
    if not isinstance(sys.stdin, io.TextIOWrapper):
        raise UsageError("standard input is closed")
    sys.stdin.reconfigure(errors="replace")
    shell = Shell(options)
    if options.file:
        shell.open(options.file)
    if options.file == "-":  # the formula has used standard input up; go on at the terminal, if any
        with suppress(OSError), open("/dev/tty") as terminal:
            os.dup2(terminal.fileno(), sys.stdin.fileno())
    if not sys.stdin.isatty():
        return _run_script(shell)
    with _line_editing(shell):
        print("Type help for the commands.")
        while not shell.finished:
            try:
                _converse(shell)
            except KeyboardInterrupt:
                print()
    return 0


def _converse(shell: Shell) -> None:
    while not shell.finished:
        try:
            line = input(shell.prompt())
        except EOFError:
            print()
            line = "quit"
        _execute(shell, line, "")


def _run_script(shell: Shell) -> int:
    failed = False
    for number, line in enumerate(sys.stdin, 1):
        failed |= not _execute(shell, line.removeprefix("\ufeff"), f"line {number}: ")
        if shell.finished:
            break
    return int(failed)


def _execute(shell: Shell, line: str, where: str) -> bool:
    try:
        command, words = parse(line)
        if command:
            with _uninterrupted() if shell.is_quick(command) else nullcontext():
                shell.run(command, words)
    except (Error, OSError, MemoryError, ValueError) as error:
        if isinstance(error, OSError) and error.filename is None:  # the output itself has failed
            raise
        sys.stdout.flush()
        report("error", where + describe(error))
        return False
    sys.stdout.flush()
    return True


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """So that Ctrl-C never leaves it unclear whether a change was made."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if sys.stdin.isatty() else None
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


@contextmanager
def _line_editing(shell: Shell) -> Iterator[None]:
    try:
        import readline
    except ImportError:  # as on Windows, whose console keeps a history of its own
        yield
        return
    before, words = "", list[str]()

    def complete(line: str, index: int) -> str | None:
        nonlocal before, words
        if not index:
            before, words = completions(line, shell.names)
        return before + words[index] if index < len(words) else None

    def show_choices(line: str, matches: object, width: int) -> None:
        print()
        show_words([word.rstrip() for word in words[:_MOST_CHOICES]])
        if len(words) > _MOST_CHOICES:
            print(f"... and {len(words) - _MOST_CHOICES:,} more")
        print(shell.prompt() + readline.get_line_buffer(), end="", flush=True)

    readline.set_completer(complete)
    readline.set_completer_delims("")  # a word can have spaces, so take the whole line
    readline.set_completion_display_matches_hook(show_choices)
    readline.parse_and_bind(
        "bind ^I rl_complete" if "libedit" in (readline.__doc__ or "") else "tab: complete"
    )
    history = os.environ.get("INC2SAT_HISTORY", os.path.expanduser("~/.inc2sat_history"))
    with suppress(OSError):
        readline.read_history_file(history)
    readline.set_history_length(_HISTORY_LENGTH)
    try:
        yield
    finally:
        if history:
            with suppress(OSError):
                readline.write_history_file(history)
