"""Feeding the shell from a terminal, with history and completion, or from a script."""

from __future__ import annotations

import argparse
import glob
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

from inc2sat._cli.output import describe, report
from inc2sat._cli.shell import CHANGES, COMMANDS, Shell, parse
from inc2sat._errors import Error, UsageError

_HISTORY_LENGTH = 1000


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
            with _uninterrupted() if command in CHANGES else nullcontext():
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
    matches: list[str] = []

    def complete(text: str, index: int) -> str | None:
        if not index:
            matches[:] = _completions(
                shell, readline.get_line_buffer()[: readline.get_begidx()], text
            )
        return matches[index] if index < len(matches) else None

    readline.set_completer(complete)
    readline.set_completer_delims(" \t")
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


def _completions(shell: Shell, before: str, text: str) -> list[str]:
    words = before.split()
    if words[:1] in ([], ["help"]):
        return [f"{command} " for command in COMMANDS if command.startswith(text)]
    if words[0] in ("load", "save"):
        paths = glob.glob(glob.escape(os.path.expanduser(text)) + "*")
        return sorted(path + os.sep * os.path.isdir(path) for path in paths if path.isprintable())
    return [f"{name} " for name in shell.names.completions(text)]
