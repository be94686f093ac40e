"""Running Python and the command line in a child process."""

import os
import subprocess
import sys
from pathlib import Path

import inc2sat
from support.settings import ROOT


def environment(**extra):
    """An environment in which a child process imports the same inc2sat as this one."""
    paths = [Path(inc2sat.__file__).parent.parent, ROOT / "tests"]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, paths)), **extra}


def python(*arguments, **options):
    options.setdefault("env", environment())
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("cwd", ROOT / "tests")
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=300, **options)


def cli(*arguments, **options):
    return python("-m", "inc2sat", *arguments, **options)
